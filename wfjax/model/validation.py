"""The one validation of a problem, whichever file, message or call it came from."""

from collections.abc import Iterator, Mapping, Sized
from itertools import count, islice
from typing import Any

from wfjax.model import limits
from wfjax.model.entries import Job, ProblemFields, Worker, given_numbers
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import RepeatedKeys, number_faults, repeated_key_faults, text_faults
from wfjax.model.plan import assignment_faults
from wfjax.model.rules import broken_rules, crew_of
from wfjax.model.schema import HOURS, JOB_NUMBERS, PROBLEM_NUMBERS, WORKER_MAPS, WORKER_NUMBERS, Range

_NEEDED = {Job: ("id", "hours"), Worker: ("id", "hours", "costs", "rates")}  # of a caller's own class in its place


def field_faults(problem: ProblemFields) -> Iterator[str]:
    """Of each value by itself."""
    return islice(_field_faults(problem), limits.MAX_FAULTS)


def clash_faults(problem: ProblemFields) -> Iterator[str]:
    """Between values that are each valid."""
    if problem.maximize:
        yield from islice(_repeatable_rewards(problem), limits.MAX_FAULTS)
    if problem.pinned:
        yield from (f"pinned: {rule}" for rule in broken_rules(problem, tuple(problem.pinned)))


def range_faults(place: str, value: Any, allowed: Range) -> Iterator[str]:
    return number_faults(
        place, value, allowed.most, least=allowed.least, whole=allowed.whole, positive=allowed.positive
    )


def size_faults(workers: int, jobs: int, pairs: int | None = None) -> Iterator[str]:
    """Without a count of the qualified `pairs`, it is for a full table."""
    for name, size, most in (
        ("workers", workers, limits.MAX_WORKERS),
        ("jobs", jobs, limits.MAX_JOBS),
        ("workers x jobs", workers * jobs, limits.MAX_PAIRS) if pairs is None else ("pairs", pairs, limits.MAX_PAIRS),
    ):
        if size > most:
            yield f"{name}: {size:,} is past the limit of {most:,}; split the problem"


def place_of(field: str, index: int, name: Any) -> str:
    """Where an entry is: by the user's own id, or by position if it has none."""
    return f"{field}[{quote(name) if isinstance(name, str) and name.strip() else index}]"


def _field_faults(problem: ProblemFields) -> Iterator[str]:
    if problem.name != "" and not (isinstance(problem.name, str) and problem.name.isspace()):
        yield from text_faults("name", problem.name)
    yield from _optional_faults("", problem, PROBLEM_NUMBERS)
    if problem.maximize not in (True, False):
        yield f"maximize: must be true or false, not {quote(problem.maximize)}"
    lists: dict[str, Any] = {}
    for name in "jobs", "workers", "pinned":
        lists[name] = getattr(problem, name)
        if not isinstance(lists[name], list | tuple):
            lists[name] = ()
            yield f"{name}: must be a list, as in [{{...}}, {{...}}]"
    pairs = sum(map(_listed_jobs, lists["workers"]))
    if too_large := list(size_faults(len(lists["workers"]), len(lists["jobs"]), pairs)):
        yield from too_large
        return
    yield from _entry_faults("jobs", lists["jobs"], Job, JOB_NUMBERS)
    yield from _entry_faults("workers", lists["workers"], Worker, WORKER_NUMBERS)
    job_ids = {job.id for job in lists["jobs"] if isinstance(getattr(job, "id", None), str)}
    hints = count()
    for index, worker in enumerate(lists["workers"]):
        for name, allowed in WORKER_MAPS.items():
            by_job = getattr(worker, name, {})
            if not _is_clean(by_job, allowed, job_ids):
                place = f"{place_of('workers', index, getattr(worker, 'id', None))}.{name}"
                yield from _map_faults(place, by_job, allowed, job_ids, hints)
    yield from assignment_faults("pinned", lists["pinned"])


def _listed_jobs(worker: Any) -> int:
    """How many jobs the longest of the worker's maps names."""
    maps = (getattr(worker, name, None) for name in WORKER_MAPS)
    return max((len(by_job) for by_job in maps if isinstance(by_job, Sized)), default=0)


def _entry_faults(field: str, entries: Any, kind: type[Job | Worker], numbers: Mapping[str, Range]) -> Iterator[str]:
    seen: set[str] = set()
    for index, entry in enumerate(entries):
        if _is_plain_entry(entry, kind, numbers) and entry.id not in seen:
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
        yield from range_faults(f"{place}.hours", entry.hours, HOURS)
        yield from _optional_faults(f"{place}.", entry, numbers)


def _is_plain_entry(entry: Any, kind: type[Job | Worker], numbers: Mapping[str, Range]) -> bool:
    """The usual one, whose faults need not be looked for one by one."""
    if type(entry) is not kind:
        return False
    name, hours = entry.id, entry.hours
    has_plain_name = type(name) is str and name.isascii() and name.strip() != ""
    has_plain_hours = type(hours) in (int, float) and 0 <= hours <= HOURS.most
    return has_plain_name and has_plain_hours and not given_numbers(entry, numbers)


def _optional_faults(prefix: str, record: Any, numbers: Mapping[str, Range]) -> Iterator[str]:
    for name, value in given_numbers(record, numbers).items():
        yield from range_faults(prefix + name, value, numbers[name])


def _is_clean(by_job: Any, allowed: Range, job_ids: set[str]) -> bool:
    """Millions of prices pass through here: this settles the usual map without a Python loop."""
    if not isinstance(by_job, dict | Mapping) or isinstance(by_job, RepeatedKeys):
        return False
    values = by_job.values()
    if not values:
        return True
    is_plain = job_ids.issuperset(by_job) and set(map(type, values)) <= {int, float}
    is_in_range = is_plain and allowed.least <= min(values) and max(values) <= allowed.most
    return is_in_range and sum(values) >= 0  # which a NaN among them is not


def _map_faults(place: str, by_job: Any, allowed: Range, job_ids: set[str], hints: Iterator[int]) -> Iterator[str]:
    if not isinstance(by_job, Mapping):
        yield f'{place}: must map job ids to numbers, as in {{"wiring": 45}}'
        return
    yield from repeated_key_faults(place, by_job)
    for job, value in by_job.items():
        if job not in job_ids:
            hint = suggest(job, job_ids) if next(hints) < limits.MAX_HINTS else ""
            yield f"{place}: unknown job {quote(job)}{hint or '; add it to jobs or remove it here'}"
        yield from range_faults(f"{place}[{quote(job)}]", value, allowed)


def _repeatable_rewards(problem: ProblemFields) -> Iterator[str]:
    """One fault for each job that may be split and has a one-off price."""
    splittable = {job.id for job in problem.jobs if not crew_of(problem, job)}
    for worker in problem.workers if splittable else ():
        for job in [job for job, price in worker.costs.items() if price and job in splittable]:
            splittable.remove(job)
            yield (
                f"workers[{quote(worker.id)}].costs[{quote(job)}]: with maximize, splitting the job would earn a "
                "one-off price again and again; give the job a crew (1 for one worker), or give the price as a rate"
            )
