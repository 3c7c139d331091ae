"""The validation of a problem's `limits`."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from wfjax.model import limits
from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Limit, ProblemFields, given_fields
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import amount, choice_faults, place_of, range_faults, text_faults, word_faults
from wfjax.model.limit_scope import PERIOD, Scope, Words, period_word, scopes_of
from wfjax.model.rules import crew_of
from wfjax.model.schema import COUNTS, DAY_COUNTS, LIMIT_NUMBERS, RUN_COUNTS

_EACH = ("worker", "job", "day", "week", "month", "7 days")


def limit_faults(entries: Sequence[Any]) -> Iterator[str]:
    """Of each limit by itself."""
    if len(entries) > limits.MAX_LIMITS:
        yield f"limits: {len(entries):,} is past the limit of {limits.MAX_LIMITS:,}; use `each` to state many at once"
        return
    for index, limit in enumerate(entries):
        if not isinstance(limit, Limit):
            yield f'limits[{index}]: must be an object, as in {{"each": ["worker", "week"], "max": 40}}'
            continue
        place = place_of("limits", index, limit.name)
        yield from list(_value_faults(place, limit)) or _sense_faults(place, limit)


def _value_faults(place: str, limit: Limit) -> Iterator[str]:
    if limit.name is not None:
        yield from text_faults(f"{place}.name", limit.name)
    for name in "workers", "jobs", "when":
        if (words := getattr(limit, name)) is not None:
            faults = list(word_faults(f"{place}.{name}", words))
            yield from faults if faults or words else [f"{place}.{name}: is empty; name some, or leave it out"]
    if limit.count is not None:
        yield from choice_faults(f"{place}.count", limit.count, COUNTS)
    for name, value in given_fields(limit, LIMIT_NUMBERS).items():
        is_days = limit.count in RUN_COUNTS and name != "price"
        yield from range_faults(f"{place}.{name}", value, LIMIT_NUMBERS[name]._replace(whole=is_days))
    yield from list(word_faults(f"{place}.each", limit.each)) or (
        f"{place}.each: {quote(word)} is unknown; choose from {', '.join(_EACH)}{suggest(word, _EACH)}"
        for word in limit.each
        if word not in _EACH and not PERIOD.fullmatch(word)
    )


def _sense_faults(place: str, limit: Limit) -> Iterator[str]:
    if limit.min is None and limit.max is None and limit.max_spread is None:
        yield f"{place}: limits nothing; give it a min, a max or a max_spread"
    if limit.min is not None and limit.max is not None and limit.min > limit.max:
        yield f"{place}.min: {amount(limit.min)} is above its max, {amount(limit.max)}; lower it, or raise the max"
    if len(periods := sorted(set(filter(PERIOD.fullmatch, limit.each)))) > 1:
        yield f"{place}.each: has {' and '.join(map(quote, periods))}; keep one, and give each other its own limit"
    if limit.count in RUN_COUNTS:
        if set(limit.each) - {"worker"}:
            yield f'{place}.each: {limit.count} is counted for each worker alone; write ["worker"]'
        for name in given_fields(limit, ("max_spread", "when")):
            yield f"{place}.{name}: does not go with {limit.count}, which takes a min or a max; leave it out"
    elif limit.when is not None and "worker" in limit.each:
        yield f"{place}.when: needs sums of several workers; take worker out of each"
    elif limit.when is not None and limit.min is None:
        yield f"{place}.when: only says when a min holds; give a min, or leave it out"
    if limit.max_spread is not None and not limit.each and limit.count not in RUN_COUNTS:
        yield f'{place}.max_spread: compares several sums; say which in each, as in ["worker"]'


def scope_faults(problem: ProblemFields) -> Iterator[str]:
    """Of valid limits, beside the workers, the jobs and the calendar."""
    if not problem.limits:
        return
    if faults := list(_word_faults(problem)):
        yield from faults
        return
    scopes, calendar = scopes_of(problem), calendar_of(problem)
    is_split = [crew_of(problem, job) is None for job in problem.jobs]
    may_have_slivers = not problem.min_hours and any(is_split)
    for index, scope in enumerate(scopes):
        limit, place = scope.limit, place_of("limits", index, scope.limit.name)
        if calendar is None and (word := period_word(limit)):
            yield f"{place}.each: {quote(word)} needs a calendar; give the jobs, or the problem, a start and an end"
        elif limit.count in DAY_COUNTS and (calendar is None or not calendar.is_shift.any()):
            yield f"{place}.count: {limit.count} counts shifts, and there are none; give jobs times as start and end"
        elif (
            may_have_slivers
            and limit.count in ("assignments", "workers")
            and (limit.min or limit.max_spread is not None)
        ):
            for job in [job for job in scope.jobs.tolist() if is_split[job]][:1]:
                yield (
                    f"{place}: a sliver of an hour on {quote(problem.jobs[job].id)} would count as one of its "
                    f"{limit.count}; give the problem min_hours, or give such jobs a crew"
                )
    if (sums := sum(_count_sums(problem, scope) for scope in scopes)) > limits.MAX_SUMS:
        largest = max(range(len(scopes)), key=lambda index: _count_sums(problem, scopes[index]))
        place = place_of("limits", largest, scopes[largest].limit.name)
        fix = f"narrow {place}, which has the most"
        yield f"limits: their {sums:,} sums are past the limit of {limits.MAX_SUMS:,}; {fix}"


def _word_faults(problem: ProblemFields) -> Iterator[str]:
    workers, jobs, hints = Words(problem.workers).meaning, Words(problem.jobs).meaning, count()
    sides = {"workers": workers, "when": workers, "jobs": jobs}
    for index, limit in enumerate(problem.limits):
        for name, known in sides.items():
            for word in (word for word in getattr(limit, name) or () if word not in known):
                kinds = "job's id, tag, skill or project" if name == "jobs" else "worker's id, tag or skill"
                hint = suggest(word, known) if next(hints) < limits.MAX_HINTS else ""
                place = f"{place_of('limits', index, limit.name)}.{name}"
                yield f"{place}: {quote(word)} is no {kinds}{hint or '; add it to one, or remove it here'}"


def _count_sums(problem: ProblemFields, scope: Scope) -> int:
    """A limit on runs has one for each worker and day, and for each length that is too short."""
    calendar = calendar_of(problem)
    if scope.unit in RUN_COUNTS and calendar is not None:
        return len(scope.workers) * calendar.days * int(min(scope.limit.min or 1, calendar.days))
    sums = len(scope.jobs) if scope.is_by_job else 1
    if scope.periods is not None and calendar is not None:
        days = calendar.first_day[scope.jobs], calendar.last_day[scope.jobs]
        sums = int(scope.periods.meeting(*days)[1].sum()) if scope.is_by_job else len(scope.periods.first)
    return sums * (len(scope.workers) if scope.is_by_worker else 1)
