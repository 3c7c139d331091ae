"""Limits for each worker that stand as a column of the staff list or a line of the settings, and overtime."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from wfjax.formats.cells.cell import Row, is_numeric
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.calendar_words import OVERTIME
from wfjax.formats.tables.columns import Columns, mostly
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Cell, Draft
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.quantities import read_in_range, read_optional
from wfjax.formats.tables.rule_words import NIGHT, Rule, rule_named
from wfjax.model.errors import quote
from wfjax.model.record import money
from wfjax.model.schema import HOURS, MONEY, Range
from wfjax.model.times import has_time

_WEEKLY = Rule("hours", "week", "max")
_OVERTIME_FIELDS = {
    "overtime_hours": "hours",
    "overtime_rate": "rate",
    "overtime_factor": "hire_cost",
}  # for their units


@dataclass
class _Stated:
    """One rule, or one figure of overtime."""

    sheet: Sheet
    header: Cell
    usual: float | None = None  # from the settings
    own: dict[str, float] = field(default_factory=dict)  # by worker

    @property
    def name(self) -> str:
        return str(self.sheet.text(*self.header))

    def of(self, worker: str) -> float | None:
        return self.own.get(worker, self.usual)


def limit_named(text: str) -> Rule | str | None:
    """A rule, or one of the figures of overtime."""
    return next((name for name, spellings in OVERTIME.items() if text in spellings), None) or rule_named(text)


def claim_limit_columns(columns: Columns, *, is_dated: bool) -> None:
    """Without dates, a week's hours are all the hours."""
    sheet, header, index = columns
    rows = sheet.below(header)
    named = {column: limit_named(sheet.text(header, column)) for column in columns.free()}
    has_price = not {"overtime_rate", "overtime_factor"}.isdisjoint(named.values())
    for column, limit in named.items():
        if limit and (is_dated or (has_price and limit in OVERTIME)) and mostly(rows, column, is_numeric, or_none=True):
            index[f"limit {column}"] = column


class WorkerLimits:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._stated: dict[Rule | str, _Stated] = {}

    def take_setting(self, sheet: Sheet, row: Row, key_column: int, column: int) -> None:
        limit = limit_named(sheet.text(row, key_column))
        assert limit is not None
        if limit in self._stated:
            sheet.fault(row, key_column, f"says the same as {quote(self._stated[limit].name)}; keep one")
        self._stated[limit] = _Stated(sheet, (row, key_column), _value(sheet, row, column, limit))

    def take_columns(self, workers: Listing) -> None:
        sheet, header, index, rows, _ = workers
        for column in (column for name, column in index.items() if name.startswith("limit ")):
            limit = limit_named(sheet.text(header, column))
            assert limit is not None
            earlier = self._stated.get(limit)
            if earlier and earlier.own:
                choices = " or ".join(read_flag(name, "ignore") for name in (earlier.name, sheet.text(header, column)))
                sheet.fault(header, column, f"says the same as {quote(earlier.name)}; give {choices}")
            own = {
                name: value for name, row in rows.items() if (value := _value(sheet, row, column, limit)) is not None
            }
            self._stated[limit] = _Stated(sheet, (header, column), earlier.usual if earlier else None, own)

    def limits(self) -> Iterator[dict[str, Any]]:
        """Once the rates are read. Workers with the same numbers share a limit."""
        groups: dict[tuple[str, Rule, float, float | None], list[str]] = defaultdict(list)
        for worker in self._draft.workers:
            for key in self._limits_of(worker):
                groups[key].append(worker)
        if any(rule.is_for_nights for _, rule, *_ in groups) and not self._tag_nights():
            groups = {key: members for key, members in groups.items() if not key[1].is_for_nights}
        shared = {word for fields in self._draft.fields["worker"].values() for word in words_of_entry(fields)}
        for (name, rule, value, price), members in groups.items():
            chosen = [self._only(worker) if worker in shared else worker for worker in members]
            is_for_all = len(members) == len(self._draft.workers)
            yield {"name": name, "workers": None if is_for_all else chosen, "price": price} | rule.limit(value)

    def _limits_of(self, worker: str) -> Iterator[tuple[str, Rule, float, float | None]]:
        values = {rule: stated.of(worker) for rule, stated in self._stated.items() if isinstance(rule, Rule)}
        if (premium := self._premium(worker)) is not None:
            yield from self._overtime(worker, premium, values)
        for rule, value in values.items():
            if value is not None:
                yield self._stated[rule].name, rule, value, None

    def _overtime(
        self, worker: str, premium: float, values: dict[Rule, float | None]
    ) -> Iterator[tuple[str, Rule, float, float]]:
        """The usual hours get a price, and the hard limit moves up by the hours of overtime, or goes."""
        fields, extra = self._draft.fields["worker"][worker], self._figure("overtime_hours", worker)
        if extra == 0:
            return
        if (weekly := values.get(_WEEKLY)) is not None:
            yield "overtime", _WEEKLY, weekly, premium
            values[_WEEKLY] = None if extra is None else weekly + extra
        elif (hours := fields.get("hours")) is not None:
            yield "overtime", _WEEKLY._replace(period=""), hours, premium
            all_work = sum(job.get("hours") or 0 for job in self._draft.fields["job"].values())
            most = None if self._draft.is_dated else max(hours, min(all_work, HOURS.most))
            fields["hours"] = most if extra is None else hours + extra

    def _premium(self, worker: str) -> float | None:
        """What an hour of overtime costs beyond the worker's rate."""
        name = next((name for name in ("overtime_rate", "overtime_factor") if self._figure(name, worker)), None)
        if name is None:
            return None
        stated, figure, rate = self._stated[name], self._figure(name, worker) or 0, self._draft.rates.get(worker)
        pay = figure if name == "overtime_rate" else figure * (rate or 0)
        if rate is None:
            fix = f"give each worker one rate, or give {read_flag(stated.name, 'ignore')}"
            stated.sheet.fault(*stated.header, f"{quote(worker)} has overtime, but no hourly rate; {fix}")
        elif pay < rate:
            fix = f"if it is a factor on the rate, as 1.5 is, give {read_flag(stated.name, 'overtime_factor')}"
            stated.sheet.fault(
                *stated.header, f"the overtime of {quote(worker)} would cost less than their rate; {fix}"
            )
        return money(max(pay - (rate or 0), 0))

    def _figure(self, name: str, worker: str) -> float | None:
        return self._stated[name].of(worker) if name in self._stated else None

    def _only(self, worker: str) -> str:
        """A word for this worker alone, whose id is also somebody's skill or tag."""
        tags, word = self._draft.fields["worker"][worker].setdefault("tags", []), f"only {worker}"
        tags += [word] * (word not in tags)
        return word

    def _tag_nights(self) -> bool:
        """Shifts that are called so, or that pass midnight. Whether there are any."""
        shifts = {name: job for name, job in self._draft.fields["job"].items() if has_time(job.get("start"))}
        nights = [job for name, job in shifts.items() if NIGHT in name.casefold() or _passes_midnight(job)]
        for job in nights:
            job["tags"] = list(dict.fromkeys([*job.get("tags", ()), NIGHT]))
        return bool(nights)


def words_of_entry(fields: dict[str, Any]) -> list[str]:
    """Those beside its id by which a limit can choose a worker or a job."""
    return [*fields.get("skills", ()), *fields.get("tags", ()), *filter(None, [fields.get("project")])]


def _passes_midnight(shift: dict[str, Any]) -> bool:
    (first, _, _), (last, _, end) = shift["start"].partition("T"), shift["end"].partition("T")
    return bool(last > first and not end.startswith("00:00"))


def _value(sheet: Sheet, row: Row, column: int, limit: Rule | str) -> float | None:
    if isinstance(limit, str):
        return read_optional(sheet, row, column, _OVERTIME_FIELDS[limit], MONEY)
    if limit.unit == "hours":
        return read_optional(sheet, row, column, "hours", HOURS)
    allowed = Range(7 if limit.counts_days_off else HOURS.most, whole=True)
    return None if says_no_value(row.cell(column)) else read_in_range(sheet, row, column, "the limit", allowed)
