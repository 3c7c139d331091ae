"""The inputs and the outcome of an InterCriteria Analysis."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any, TypedDict

from wfjax.model import limits
from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.fields import choice_faults, number_faults
from wfjax.model.record import Record

VARIANTS = ("mu-biased", "unbiased", "nu-biased", "balanced", "weighted")
METHODS = ("standard", "average", "max-min", "min-max", "ordered-pair", "criteria-pair")
EMPTY_FIX = "fill it in, or skip empty cells pair by pair with skip_missing (--skip-missing)"

Matrix = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Table(Record):
    """Numbers with a row for each object and a column for each criterion. None or NaN is a missing value."""

    criteria: tuple[str, ...]
    objects: tuple[str, ...]
    values: Matrix

    def __post_init__(self) -> None:
        given: Any = self.values
        rows = given.tolist() if hasattr(given, "tolist") else given
        if not _is_list(rows) or not all(map(_is_list, rows)):
            raise InputError("table: give rows of numbers, with criteria in columns and objects in rows")
        width = len(self.criteria) or (len(rows[0]) if len(rows) else 0)
        criteria, objects = _names(self.criteria, "C", width), _names(self.objects, "O", len(rows))
        raise_faults(islice(_table_faults(criteria, objects, rows), limits.MAX_FAULTS))
        values = tuple(tuple(None if x is None or x != x else float(x) for x in row) for row in rows)
        for name, value in ("criteria", criteria), ("objects", objects), ("values", values):
            object.__setattr__(self, name, value)

    def transposed(self) -> "Table":
        return Table(self.objects, self.criteria, tuple(zip(*self.values, strict=True)))


class IcraOptions(TypedDict, total=False):
    """The keyword arguments of `icra`."""

    variant: str
    method: str
    paired: bool
    alpha: float
    beta: float
    skip_missing: bool
    resamples: int
    seed: int
    criteria: Sequence[str]  # the columns' names
    transpose: bool  # the criteria are in the rows
    sheet: str  # these three: for files
    encoding: str
    strict: bool  # each notice is an error


@dataclass(frozen=True, kw_only=True)
class IcraRequest(Record):
    """The arguments of `icra`, validated."""

    tables: tuple[Table, ...]
    variant: str = "mu-biased"
    method: str = "standard"
    paired: bool = False  # the first half of the tables holds each entry's m, the second half its n
    alpha: float = 0.75
    beta: float = 0.25
    skip_missing: bool = False
    resamples: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "paired", self.paired or self.method == "ordered-pair")
        raise_faults(islice(self._faults(), limits.MAX_FAULTS))
        for name in "resamples", "seed":
            object.__setattr__(self, name, int(getattr(self, name)))

    def _faults(self) -> Iterator[str]:
        yield from choice_faults("variant", self.variant, VARIANTS)
        yield from choice_faults("method", self.method, METHODS)
        yield from number_faults("alpha", self.alpha, 1, least=0.5)
        yield from number_faults("beta", self.beta, 0.5)
        yield from number_faults("resamples", self.resamples, limits.MAX_RESAMPLES, whole=True)
        yield from number_faults("seed", self.seed, limits.MAX_SEED, whole=True)
        count, unit = len(self.tables), 1 + self.paired
        if self.method in ("standard", "ordered-pair") and count != unit:
            fix = "pick one with --sheet, or choose a method such as average" if unit == 1 else "give M and N"
            yield f"tables: the method {self.method} takes {unit}, but there are {count}; {fix}"
        elif self.method in METHODS[1:4] + METHODS[5:] and (count < 2 * unit or count % unit):
            yield f"tables: the method {self.method} takes {2 * unit} or more of one shape, but there are {count}"
        for number, table in enumerate(self.tables, 1):
            place, first = "table" if count == 1 else f"table {number}", self.tables[0]
            least = 3 if self.method == "criteria-pair" else 2
            for names, what, fewest, most in (
                (table.criteria, "criteria", least, limits.MAX_CRITERIA),
                (table.objects, "objects", 2, limits.MAX_OBJECTS),
            ):
                if not fewest <= len(names) <= most:
                    yield f"{place}: has {len(names):,} {what}; give {fewest} to {most:,}, or transpose it"
            if (table.criteria, table.objects) != (first.criteria, first.objects):
                yield f"{place}: has other criteria or objects than table 1; give all the same names in the same order"
            for name, row in zip(table.objects, table.values, strict=True) if not self.skip_missing else ():
                for criterion, value in zip(table.criteria, row, strict=True) if None in row else ():
                    if value is None:
                        yield f"{place}: object {quote(name)}, criterion {quote(criterion)} is empty; {EMPTY_FIX}"


@dataclass(frozen=True, slots=True)
class CriteriaPair(Record):
    a: str
    b: str
    mu: float
    nu: float
    pi: float
    label: str  # on the paper's Table 9
    verdict: str  # by alpha and beta
    mu_low: float | None = None  # these four: a 95% bootstrap interval
    mu_high: float | None = None
    nu_low: float | None = None
    nu_high: float | None = None
    p_value: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Analysis(Record):
    criteria: tuple[str, ...]
    mu: Matrix
    nu: Matrix
    pairs: tuple[CriteriaPair, ...]
    variant: str
    method: str
    alpha: float
    beta: float
    objects: int
    resamples: int
    warning: str = ""  # where there are too few objects for the labels to mean much


def as_tables(table: Any, criteria: Sequence[str] | None) -> list[Table]:
    """`table` is one table or a list of them; each a `Table`, rows, an array, a data frame or columns by name."""
    several = _is_list(table) and len(table) > 0 and _is_table(table[0])
    return [_as_table(one, criteria) for one in (table if several else [table])]


def _as_table(table: Any, criteria: Sequence[str] | None) -> Table:
    if isinstance(table, Table):
        return table if criteria is None else Table(tuple(criteria), table.objects, table.values)
    if hasattr(table, "columns"):
        return Table(tuple(table.columns if criteria is None else criteria), tuple(table.index), table.to_numpy())
    if isinstance(table, Mapping):
        if not all(map(_is_list, table.values())) or len({len(column) for column in table.values()}) > 1:
            raise InputError("table: give each criterion a list of numbers, all of one length")
        table, criteria = list(zip(*table.values(), strict=True)), list(table) if criteria is None else criteria
    return Table(tuple(() if criteria is None else criteria), (), table)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (getattr(value, "ndim", 0) > 0 and not hasattr(value, "columns"))


def _is_table(value: Any) -> bool:
    if isinstance(value, Table | Mapping) or hasattr(value, "columns"):
        return True
    return _is_list(value) and len(value) > 0 and _is_list(value[0])


def _names(given: Sequence[Any], prefix: str, count: int) -> tuple[str, ...]:
    return tuple(map(str, given)) or tuple(f"{prefix}{k + 1:0{len(str(count))}}" for k in range(count))


def _is_huge(number: Any) -> bool:
    return bool(abs(number) > 1e308)


def _table_faults(criteria: tuple[str, ...], objects: tuple[str, ...], rows: Any) -> Iterator[str]:
    for name, times in Counter(criteria).items():
        if times > 1:
            yield f"table: the criterion {quote(name)} is repeated; give each its own name"
    if len(objects) != len(rows):
        yield f"table: has {len(rows)} rows but {len(objects)} names of objects; make them agree"
        return
    for name, row in zip(objects, rows, strict=True):
        if len(row) != len(criteria):
            yield f"table: object {quote(name)} has {len(row)} values for {len(criteria)} criteria; make them agree"
            continue
        for criterion, x in zip(criteria, row, strict=True):
            is_number = type(x) is float or (isinstance(x, Real) and not isinstance(x, bool) and not _is_huge(x))
            if x is not None and (not is_number or math.isinf(x)):
                yield f"table: object {quote(name)}, criterion {quote(criterion)}: {quote(x)} is not a finite number"
