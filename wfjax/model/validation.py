"""The one validation of a problem, whichever file, message or call it came from."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from itertools import chain, count, islice
from typing import Any

from wfjax.model import limits
from wfjax.model.date_validation import calendar_faults, date_faults
from wfjax.model.entries import Job, ProblemFields, Worker, given_fields, is_bare
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import RepeatedKeys, place_of, range_faults, repeated_key_faults, text_faults, word_faults
from wfjax.model.limit_validation import limit_faults, scope_faults
from wfjax.model.plan import assignment_faults
from wfjax.model.rules import broken_rules, crew_of
from wfjax.model.schema import HOURS, JOB_NUMBERS, MONEY, PROBLEM_NUMBERS, WORKER_MAPS, WORKER_NUMBERS, Range
from wfjax.model.times import has_time, iso_text, time_fault

_NEEDED = {Job: ("id", "hours"), Worker: ("id", "hours", "costs", "rates")}  # of a caller's own class in its place
_SIGNED = MONEY._replace(least=-MONEY.most)


def field_faults(problem: ProblemFields) -> Iterator[str]:
    """Of each value by itself."""
    return islice(_field_faults(problem), limits.MAX_FAULTS)


def clash_faults(problem: ProblemFields) -> Iterator[str]:
    """Between values that are each valid. Limits rest on the calendar, and pins on both."""
    faults = list(islice(chain(calendar_faults(problem), _job_clashes(problem)), limits.MAX_FAULTS))
    faults = faults or list(islice(scope_faults(problem), limits.MAX_FAULTS))
    yield from faults
    if problem.maximize:
        yield from islice(_repeatable_rewards(problem), limits.MAX_FAULTS)
    if problem.pinned and not faults:
        yield from (f"pinned: {rule}" for rule in broken_rules(problem, tuple(problem.pinned)))


def size_faults(workers: int, jobs: int, pairs: int | None = None) -> Iterator[str]:
    """Without a count of the qualified `pairs`, it is for a full table."""
    for name, size, most in (
        ("workers", workers, limits.MAX_WORKERS),
        ("jobs", jobs, limits.MAX_JOBS),
        ("workers x jobs", workers * jobs, limits.MAX_PAIRS) if pairs is None else ("pairs", pairs, limits.MAX_PAIRS),
    ):
        if size > most:
            yield f"{name}: {size:,} is past the limit of {most:,}; split the problem"


def _field_faults(problem: ProblemFields) -> Iterator[str]:
    if problem.name != "" and not (isinstance(problem.name, str) and problem.name.isspace()):
        yield from text_faults("name", problem.name)
    yield from _optional_faults("", problem, PROBLEM_NUMBERS)
    if problem.maximize not in (True, False):
        yield f"maximize: must be true or false, not {quote(problem.maximize)}"
    lists: dict[str, Any] = {}
    for name in "jobs", "workers", "pinned", "limits":
        lists[name] = getattr(problem, name)
        if not isinstance(lists[name], list | tuple):
            lists[name] = ()
            yield f"{name}: must be a list, as in [{{...}}, {{...}}]"
    pairs = sum(map(_listed_jobs, lists["workers"]))
    if too_large := list(size_faults(len(lists["workers"]), len(lists["jobs"]), pairs)):
        yield from too_large
        return
    dated = [(index, job) for index, job in enumerate(lists["jobs"]) if _has_dates(job)]
    has_calendar = bool(dated) or _has_dates(problem)
    yield from _entry_faults("jobs", lists["jobs"], Job, JOB_NUMBERS, _may_be_shift)
    yield from _entry_faults("workers", lists["workers"], Worker, WORKER_NUMBERS, lambda _: has_calendar)
    yield from _price_faults(problem, lists["workers"], lists["jobs"])
    yield from date_faults(problem, [entry for entry in dated if hasattr(entry[1], "id")], lists["workers"])
    yield from limit_faults(lists["limits"])
    yield from assignment_faults("pinned", lists["pinned"])


def _has_dates(entry: Any) -> bool:
    return getattr(entry, "start", None) is not None or getattr(entry, "end", None) is not None


def _may_be_shift(job: Any) -> bool:
    """Whether it has dates, and they are not two plain days. Any that cannot be read have a fault of their own."""
    ends = [iso_text(getattr(job, name, None)) for name in ("start", "end")]
    return _has_dates(job) and any(time_fault(end, None) or has_time(end) for end in ends)


def _price_faults(problem: ProblemFields, workers: Sequence[Any], jobs: Sequence[Any]) -> Iterator[str]:
    named = {job.id: job for job in jobs if isinstance(getattr(job, "id", None), str)}
    hints, job_ids = count(), set(named)

    def has_crew(name: str) -> bool:
        job = named.get(name)
        return problem.crew is not None or getattr(job, "crew", None) is not None or _may_be_shift(job)

    for index, worker in enumerate(workers):
        for name, allowed in WORKER_MAPS.items():
            by_job = getattr(worker, name, {})
            if not _is_clean(by_job, allowed, job_ids, has_crew):
                place = f"{place_of('workers', index, getattr(worker, 'id', None))}.{name}"
                yield from _map_faults(place, by_job, allowed, job_ids, has_crew, hints)


def _listed_jobs(worker: Any) -> int:
    """How many jobs the longest of the worker's maps names."""
    maps = [getattr(worker, name, None) for name in WORKER_MAPS]
    return max([len(by_job) if isinstance(by_job, (dict, Sized)) else 0 for by_job in maps])


def _entry_faults(
    field: str,
    entries: Any,
    kind: type[Job | Worker],
    numbers: Mapping[str, Range],
    may_lack_hours: Callable[[Any], bool],
) -> Iterator[str]:
    seen: set[str] = set()
    for index, entry in enumerate(entries):
        if _is_plain_entry(entry, kind) and entry.id not in seen:
            seen.add(entry.id)
            continue
        if not all(hasattr(entry, key) for key in _NEEDED[kind]):
            yield f"{field}[{index}]: must be an object with id and hours"
            continue
        place = place_of(field, index, entry.id)
        yield from text_faults(f"{place}.id", entry.id)
        if isinstance(entry.id, str):
            if entry.id in seen:
                yield f"{place}.id: is repeated; give each its own id"
            seen.add(entry.id)
        if entry.hours is not None or not may_lack_hours(entry):
            yield from range_faults(f"{place}.hours", entry.hours, HOURS)
        yield from _optional_faults(f"{place}.", entry, numbers)
        for name, words in given_fields(entry, ("skills", "tags")).items():
            yield from word_faults(f"{place}.{name}", words)
        if kind is Job and getattr(entry, "project", None) is not None:
            yield from text_faults(f"{place}.project", entry.project)


def _is_plain_entry(entry: Any, kind: type[Job | Worker]) -> bool:
    """The usual one, whose faults need not be looked for one by one."""
    if type(entry) is not kind:
        return False
    name, hours = entry.id, entry.hours
    has_plain_name = type(name) is str and name.isascii() and name.strip() != ""
    has_plain_hours = hours is not None and type(hours) in (int, float) and 0 <= hours <= HOURS.most
    return has_plain_name and has_plain_hours and is_bare(entry)


def _optional_faults(prefix: str, record: Any, numbers: Mapping[str, Range]) -> Iterator[str]:
    for name, value in given_fields(record, numbers).items():
        yield from range_faults(prefix + name, value, numbers[name])


def _is_clean(by_job: Any, allowed: Range, job_ids: set[str], has_crew: Callable[[str], bool]) -> bool:
    """Millions of prices pass through here: this settles the usual map without a Python loop."""
    if type(by_job) is not dict and (not isinstance(by_job, Mapping) or isinstance(by_job, RepeatedKeys)):
        return False
    values = by_job.values()
    if not values:
        return True
    is_plain = job_ids.issuperset(by_job) and set(map(type, values)) <= {int, float}
    if not is_plain or not max(values) <= allowed.most or not (lowest := min(values)) >= _SIGNED.least:
        return False
    may_be_negative = allowed is MONEY and lowest < 0 and all(has_crew(job) for job in by_job if by_job[job] < 0)
    return (lowest >= allowed.least or may_be_negative) and not math.isnan(sum(values))


def _map_faults(
    place: str, by_job: Any, allowed: Range, job_ids: set[str], has_crew: Callable[[str], bool], hints: Iterator[int]
) -> Iterator[str]:
    if not isinstance(by_job, Mapping):
        yield f'{place}: must map job ids to numbers, as in {{"wiring": 45}}'
        return
    yield from repeated_key_faults(place, by_job)
    for job, value in by_job.items():
        if job not in job_ids:
            hint = suggest(job, job_ids) if next(hints) < limits.MAX_HINTS else ""
            yield f"{place}: unknown job {quote(job)}{hint or '; add it to jobs or remove it here'}"
        for fault in range_faults(
            f"{place}[{quote(job)}]", value, _SIGNED if allowed is MONEY and has_crew(job) else allowed
        ):
            is_reward = allowed is MONEY and isinstance(value, int | float) and _SIGNED.least <= value < 0
            if isinstance(value, int | float) and allowed.most < value:
                fault = (
                    f"{fault.removesuffix('; give at most that')}; where a worker is not qualified, leave the job out"
                )
            yield fault + "; only a job with a crew may have a negative price" * is_reward


def _job_clashes(problem: ProblemFields) -> Iterator[str]:
    first_of_project: dict[str, Job] = {}
    for job in (job for job in problem.jobs if not is_bare(job)):
        place, crew = f"jobs[{quote(job.id)}]", crew_of(problem, job)
        if job.max_crew is not None and crew is None:
            yield f"{place}.max_crew: needs a crew; give the fewest who must take a share, which may be 0"
        elif job.max_crew is not None and job.max_crew < (crew or 0):
            yield f"{place}.max_crew: {job.max_crew} is under its crew, {crew}; raise it, or lower the crew"
        if job.shortage_rate is not None and job.drop_cost is not None:
            yield f"{place}: has a shortage_rate and a drop_cost; keep one, as it may be left either short or out"
        first = job if job.project is None else first_of_project.setdefault(job.project, job)
        if (job.drop_cost is None) != (first.drop_cost is None):
            yield (
                f"{place}.drop_cost: only one of it and {quote(first.id)} has one, but the jobs of the project "
                f"{quote(job.project)} are dropped together; give one to all of them, or to none"
            )


def _repeatable_rewards(problem: ProblemFields) -> Iterator[str]:
    """One fault for each job that may be split and has a one-off price."""
    splittable = {job.id for job in problem.jobs if crew_of(problem, job) is None}
    for worker in problem.workers if splittable else ():
        for job in [job for job, price in worker.costs.items() if price and job in splittable]:
            splittable.remove(job)
            yield (
                f"workers[{quote(worker.id)}].costs[{quote(job)}]: with maximize, splitting the job would earn a "
                "one-off price again and again; give the job a crew (1 for one worker), or give the price as a rate"
            )
