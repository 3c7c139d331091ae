"""Many problems in one call, or one problem and its variants; and the answers to them."""

import dataclasses
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from wfjax.model.check import judge
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import counted
from wfjax.model.limits import MAX_FAULTS, MAX_PROBLEMS
from wfjax.model.options import EXCHANGE, Options
from wfjax.model.problem import Problem, as_problem
from wfjax.model.record import Record, money
from wfjax.model.result import Result, is_full
from wfjax.model.rules import added_rules, balance_refusals
from wfjax.model.variants import Variant

INVALID = "invalid"  # the status of a variant that makes no valid problem

T = TypeVar("T")

_WHOLE_ENTRY, _FIELD = re.compile(r"^(problem|variant): "), re.compile(r"[a-z_]+[:.\[]")  # at the head of a fault


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer(Record):
    """To one problem of many, or to one variant."""

    index: int  # among the problems; with variants, 0 is the base and they count from 1
    name: str = ""
    result: Result
    difference: float | None = None  # of a variant: its cost less the base's, where both have a full plan
    is_certain: bool = False  # whether that difference is larger than their gaps, or both are optimal


@dataclass(frozen=True, slots=True)
class BatchProgress(Record):
    answers: tuple[Answer, ...] = ()  # those that have just become ready
    done: float = 0  # the share of the answers that are ready


@dataclass(frozen=True, slots=True)
class WhatIf(Record):
    base: Result
    variants: tuple[Answer, ...]

    def __repr__(self) -> str:
        return f"<WhatIf: {counted(len(self.variants), 'variant')} of {self.base!r}>"


@dataclass(frozen=True, kw_only=True)
class Batch(Record):
    """With `variants` there is one problem, and an empty `start` stands for the plan that it will get."""

    problems: tuple[Problem, ...]
    options: Options
    variants: tuple[Variant, ...] = ()

    def __post_init__(self) -> None:
        if self.variants and len(self.problems) != 1:
            raise InputError(f"problems: variants need just one, but there are {len(self.problems)}")
        if self.options.algorithm != EXCHANGE or self.options.balances:
            raise_faults(fault for index in range(len(self.problems)) for fault in self._refusals(index))
        if self.variants and self.options.start:
            violations = judge(self.problems[0], self.options.start, partial=self.options.partial).violations
            raise_faults(f"start: cannot be the base, as {rule}; mend it with solve first" for rule in violations)

    def __len__(self) -> int:
        return len(self.problems) + len(self.variants)

    def name_of(self, index: int) -> str:
        if self.variants and index:
            return self.variants[index - 1].name or f"variant {index}"
        return self.problems[index].name

    def _refusals(self, index: int) -> Iterator[str]:
        problem = self.problems[index]
        unbalanced = balance_refusals(problem) if self.options.balances else ()
        return (f"problems[{index}]: {one}" for one in (*self.options.refusals(added_rules(problem)), *unbalanced))


def batch_of(problems: Any, options: Mapping[str, Any], variants: Any = ()) -> Batch:
    """Here a variant of a wrong form is an error."""
    asked = each("variants", listed("variants", variants), Variant.from_dict)
    settings = variant_options(options) if asked else Options.from_dict(options)
    return Batch(problems=each("problems", listed("problems", problems), as_problem), options=settings, variants=asked)


def listed(field: str, entries: Any) -> list[Any]:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError(f"{field}: give a list, not a {type(entries).__name__}")
    taken = [entry for entry, _ in zip(entries, range(MAX_PROBLEMS + 1), strict=False)]
    if len(taken) > MAX_PROBLEMS:
        raise InputError(f"{field}: there are more than the limit of {MAX_PROBLEMS:,}; split them over several calls")
    return taken


def each(field: str, entries: Iterable[Any], read: Callable[[Any], T]) -> tuple[T, ...]:
    """Raises the faults of all entries, each with its place."""
    records, faults = [], list[str]()
    for index, entry in enumerate(entries):
        try:
            records.append(read(entry))
        except InputError as error:
            faults += [_placed(f"{field}[{index}]", fault) for fault in error.faults]
        if len(faults) > MAX_FAULTS:
            break
    raise_faults(faults)
    return tuple(records)


def _placed(place: str, fault: str) -> str:
    inner = _WHOLE_ENTRY.sub("", fault)
    return f"{place}.{fault}" if inner == fault and _FIELD.match(fault) else f"{place}: {inner}"


def variant_options(given: Mapping[str, Any]) -> Options:
    """A change cost needs no start here, as the base's plan will be one."""
    needs_start = given.get("change_cost") is not None and given.get("start") is None
    return Options.from_dict({**given, "start": ()} if needs_start else given)


def answers_in(events: Iterable[BatchProgress]) -> Iterator[Answer]:
    return (answer for event in events for answer in event.answers)


def in_order(answers: Iterable[Answer]) -> list[Answer]:
    return sorted(answers, key=lambda answer: answer.index)


def invalid(error: InputError, options: Options) -> Result:
    return Result(status=INVALID, message=str(error), stop_reason=INVALID, algorithm=options.algorithm, device="cpu")


def compared(answer: Answer, base: Result) -> Answer:
    """A variant's, with its difference from the base."""
    result = answer.result
    if not is_full(base) or not is_full(result) or base.maximize != result.maximize:
        return answer
    difference, doubt = money(round((result.cost or 0) - (base.cost or 0), 9)), _doubt(base) + _doubt(result)
    return dataclasses.replace(answer, difference=difference, is_certain=not doubt or abs(difference) > doubt)


def _doubt(result: Result) -> float:
    """In money: by how much a better plan might beat this one."""
    bound = result.upper_bound if result.maximize else result.lower_bound
    if result.status == "optimal" or bound is None:
        return 0 if result.status == "optimal" else math.inf
    return abs((result.cost or 0) + (result.change_charge or 0) * (-1 if result.maximize else 1) - bound)


class Questions:
    """A problem and its variants as the user gave them. One of a wrong form is answered here, and never asked."""

    def __init__(self, problem: Any, variants: Any, options: Mapping[str, Any]) -> None:
        settings, base = variant_options(options), as_problem(problem)
        self._wrong: list[Answer] = []
        asked: dict[int, Variant] = {}
        for index, data in enumerate(listed("variants", variants), 1):
            try:
                variant = Variant.from_dict(data)
                asked[index] = dataclasses.replace(variant, name=variant.name or f"variant {index}")
            except InputError as error:
                name = data.get("name") if isinstance(data, Mapping) else None
                name = name if isinstance(name, str) and name else f"variant {index}"
                self._wrong.append(Answer(index=index, name=name, result=invalid(error, settings)))
        self._indices: Sequence[int] = [0, *asked]
        # Without a variant it would be an ordinary batch, in which the start is improved on.
        self.batch = Batch(problems=(base,), options=settings, variants=tuple(asked.values()) or (Variant(),))

    def answered(self, answers: Iterable[Answer]) -> WhatIf:
        base, *rest = (
            dataclasses.replace(answer, index=index)
            for index, answer in zip(self._indices, in_order(answers), strict=False)
        )
        return WhatIf(base.result, tuple(in_order([*rest, *self._wrong])))
