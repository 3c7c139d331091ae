"""The validation of a problem's dates."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from wfjax.model import limits
from wfjax.model.calendar import calendar_span
from wfjax.model.entries import ProblemFields
from wfjax.model.errors import quote
from wfjax.model.fields import choice_faults, place_of, word_faults
from wfjax.model.schema import WEEKDAYS
from wfjax.model.times import day_of, end_instant, has_time, instant, iso_text, time_fault, zone_faults, zone_of


def date_faults(problem: ProblemFields, jobs: Sequence[tuple[int, Any]], workers: Sequence[Any]) -> Iterator[str]:
    """Of each date by itself, and of each start beside its end. `jobs` are those with a date, by their place."""
    zone = problem.time_zone
    if zone is not None and (faults := list(zone_faults(zone))):
        yield from faults
        return
    for name in "start", "end":
        if (day := getattr(problem, name)) is None:
            continue
        if fault := time_fault(day, zone):
            yield f"{name}: {fault}"
        elif has_time(iso_text(day)):
            yield f"{name}: {quote(day)} has a time; give the calendar's days as dates, as in 2027-03-01"
    for index, job in jobs:
        yield from _span_faults(place_of("jobs", index, job.id), job, zone, may_mix=False)
    for index, worker in enumerate(workers):
        away, workdays = getattr(worker, "away", ()), getattr(worker, "workdays", None)
        if type(away) is not tuple or away or workdays is not None:
            place = place_of("workers", index, getattr(worker, "id", None))
            yield from _away_faults(f"{place}.away", away, zone)
            yield from _workday_faults(f"{place}.workdays", workdays)


def _span_faults(place: str, entry: Any, zone_name: str | None, *, may_mix: bool) -> Iterator[str]:
    given = {name: getattr(entry, name, None) for name in ("start", "end")}
    faults = {
        name: "is missing; give both a start and an end" if value is None else time_fault(value, zone_name)
        for name, value in given.items()
    }
    if any(faults.values()):
        yield from (f"{place}.{name}: {fault}" for name, fault in faults.items() if fault)
        return
    start, end, zone = iso_text(given["start"]), iso_text(given["end"]), zone_of(zone_name)
    if has_time(start) != has_time(end) and not may_mix:
        yield f"{place}: has a date and a time; give two times for a shift, or two dates for a dated job"
    elif end_instant(end, zone) <= instant(start, zone):
        is_night = has_time(end) and day_of(start, zone) == day_of(end, zone)
        fix = "if it runs past midnight, give the next day's date" if is_night else "swap or mend them"
        order = "not after" if has_time(end) else "before"
        yield f"{place}.end: {quote(end)} is {order} its start, {quote(start)}; {fix}"


def _away_faults(place: str, away: Any, zone_name: str | None) -> Iterator[str]:
    example = '{"start": "2027-03-01", "end": "2027-03-05"}'
    if not isinstance(away, list | tuple):
        yield f"{place}: must be a list, as in [{example}]"
        return
    for index, entry in enumerate(away):
        if hasattr(entry, "start") and hasattr(entry, "end"):
            yield from _span_faults(f"{place}[{index}]", entry, zone_name, may_mix=True)
        else:
            yield f"{place}[{index}]: must be an object with start and end, as in {example}"


def _workday_faults(place: str, workdays: Any) -> Iterator[str]:
    if workdays is None:
        return
    if faults := list(word_faults(place, workdays)):
        yield from faults
    elif not workdays:
        yield f"{place}: is empty; name some of {', '.join(WEEKDAYS)}, or leave it out for the usual days"
    else:
        yield from (fault for day in workdays for fault in choice_faults(place, day, WEEKDAYS))


def calendar_faults(problem: ProblemFields) -> Iterator[str]:
    """Of dates that are each valid."""
    if (span := calendar_span(problem)) is None:
        if problem.start or problem.end:
            yield f"{'end' if problem.start else 'start'}: is missing, and no job has dates; give both start and end"
        return
    zone, (first, last) = zone_of(problem.time_zone), span
    opening, closing = date.fromordinal(first), date.fromordinal(last)
    if last < first and problem.start and problem.end:
        yield f"end: {closing} is before the start, {opening}; swap or mend them"
    elif (days := last - first + 1) > limits.MAX_DAYS:
        fix = "check the years, or split the problem"
        yield f"calendar: {days:,} days, from {opening} to {closing}, is past the limit of {limits.MAX_DAYS:,}; {fix}"
    elif (cells := days * len(problem.workers)) > limits.MAX_WORKER_DAYS:
        yield f"workers x days: {cells:,} is past the limit of {limits.MAX_WORKER_DAYS:,}; split the problem"
    else:
        for job in problem.jobs if problem.start or problem.end else ():
            if job.start and day_of(job.start, zone) < first:
                yield f"jobs[{quote(job.id)}].start: is before the calendar's start, {opening}; move one of them"
            elif job.start and day_of(job.start if has_time(job.start) else job.end, zone) > last:
                name = "start" if has_time(job.start) else "end"
                yield f"jobs[{quote(job.id)}].{name}: is after the calendar's end, {closing}; move one of them"
