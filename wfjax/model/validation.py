"""The one validation of a problem, whichever file, message or call it came from."""

from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from wfjax.model import limits
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import number_faults, repeated_key_faults, text_faults
from wfjax.model.plan import as_plan, assignment_faults
from wfjax.model.rules import broken_rules

if TYPE_CHECKING:
    from wfjax.model.problem import Problem


def problem_faults(problem: "Problem") -> list[str]:
    faults = list(islice(_field_faults(problem), limits.MAX_FAULTS))
    if faults or not problem.pinned:
        return faults
    return [f"pinned: {rule}" for rule in broken_rules(problem, as_plan(problem.pinned))]


def size_faults(workers: int, jobs: int) -> Iterator[str]:
    for name, size, most in (
        ("workers", workers, limits.MAX_WORKERS),
        ("jobs", jobs, limits.MAX_JOBS),
        ("workers x jobs", workers * jobs, limits.MAX_PAIRS),
    ):
        if size > most:
            yield f"{name}: {size:,} is past the limit of {most:,}; split the problem"


def place_of(field: str, index: int, name: Any) -> str:
    """Where an entry is: by the user's own id, or by position if it has none."""
    return f"{field}[{quote(name) if isinstance(name, str) and name.strip() else index}]"


def _field_faults(problem: "Problem") -> Iterator[str]:
    if problem.name != "" and not (isinstance(problem.name, str) and problem.name.isspace()):
        yield from text_faults("name", problem.name)
    if problem.min_hours is not None:
        yield from number_faults("min_hours", problem.min_hours, limits.MAX_HOURS)
    for name in "max_jobs", "max_workers":
        if (limit := getattr(problem, name)) is not None:
            yield from number_faults(name, limit, 2**31 - 1, whole=True)
    lists: dict[str, Any] = {}
    for name in "jobs", "workers", "pinned":
        lists[name] = getattr(problem, name)
        if not isinstance(lists[name], list | tuple):
            lists[name] = ()
            yield f"{name}: must be a list, as in [{{...}}, {{...}}]"
    if too_large := list(size_faults(len(lists["workers"]), len(lists["jobs"]))):
        yield from too_large
        return
    yield from _entry_faults("jobs", lists["jobs"], ("id", "hours"))
    yield from _entry_faults("workers", lists["workers"], ("id", "hours", "costs", "rates"))
    job_ids = {job.id for job in lists["jobs"] if isinstance(getattr(job, "id", None), str)}
    hints = count()
    for index, worker in enumerate(lists["workers"]):
        for name in "costs", "rates":
            place = f"{place_of('workers', index, getattr(worker, 'id', None))}.{name}"
            yield from _price_faults(place, getattr(worker, name, {}), job_ids, hints)
    yield from assignment_faults("pinned", lists["pinned"])


def _entry_faults(field: str, entries: Any, keys: tuple[str, ...]) -> Iterator[str]:
    seen: set[str] = set()
    for index, entry in enumerate(entries):
        if not all(hasattr(entry, key) for key in keys):
            yield f"{field}[{index}]: must be an object with id and hours"
            continue
        place = place_of(field, index, entry.id)
        yield from text_faults(f"{place}.id", entry.id)
        if isinstance(entry.id, str):
            if entry.id in seen:
                yield f"{place}.id: is repeated; give each its own id"
            seen.add(entry.id)
        yield from number_faults(f"{place}.hours", entry.hours, limits.MAX_HOURS)


def _price_faults(place: str, prices: Any, job_ids: set[str], hints: Iterator[int]) -> Iterator[str]:
    if not isinstance(prices, Mapping):
        yield f'{place}: must map job ids to numbers, as in {{"wiring": 45}}'
        return
    yield from repeated_key_faults(place, prices)
    values = prices.values()
    # Millions of prices pass through here: settle the usual, clean map without a Python loop.
    plain = job_ids.issuperset(prices) and set(map(type, values)) <= {int, float}
    if plain and min(values, default=0) >= 0 and max(values, default=0) <= limits.MAX_MONEY and sum(values) >= 0:
        return
    for job, price in prices.items():
        if job not in job_ids:
            hint = suggest(job, job_ids) if next(hints) < limits.MAX_HINTS else ""
            yield f"{place}: unknown job {quote(job)}{hint or '; add it to jobs or remove it here'}"
        yield from number_faults(f"{place}[{quote(job)}]", price, limits.MAX_MONEY)
