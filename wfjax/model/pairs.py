"""A problem's qualified (worker, job) pairs as flat arrays."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.model.calendar import calendar_of
from wfjax.model.entries import ProblemFields, Worker, once_for_each_problem
from wfjax.model.errors import raise_faults
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rules import hours_of
from wfjax.model.skills import Skills
from wfjax.model.validation import size_faults

_BLOCK_ENTRIES = 1 << 16  # the arrays of a block stay in the cache


class Pairs(NamedTuple):
    """Sorted by worker, then job, so that nothing depends on the order of a map's keys."""

    worker: Indices
    job: Indices
    cost: Floats
    rate: Floats
    duration: Floats | None = None  # the worker's hours for the job; None where all take the job's own

    def take(self, which: Indices | Flags) -> "Pairs":
        duration = None if self.duration is None else self.duration[which]
        return Pairs(self.worker[which], self.job[which], self.cost[which], self.rate[which], duration)


@once_for_each_problem
def pairs_of(problem: ProblemFields) -> Pairs:
    """All whose worker is qualified for the job, and is there for it."""
    workers, columns = problem.workers, {job.id: index for index, job in enumerate(problem.jobs)}
    absent = {"costs": np.zeros(len(columns)), "rates": np.zeros(len(columns))}
    if any(worker.durations for worker in workers):
        absent["durations"] = np.array([hours_of(problem, job) for job in problem.jobs], float)
    sizes = [max(len(worker.costs), len(worker.rates), len(worker.durations)) for worker in workers]
    skills = None
    if any(job.skills for job in problem.jobs) or any(worker.rate is not None for worker in workers):
        skills = Skills(problem.jobs)
        sizes = [size if one.rate is None else skills.count(one) for one, size in zip(workers, sizes, strict=True)]
        raise_faults(size_faults(len(workers), len(columns), sum(sizes)))
    firsts = np.unique(np.append(0, np.flatnonzero(np.diff(np.cumsum(sizes) // _BLOCK_ENTRIES)) + 1)).tolist()
    spans = pairwise([*firsts, len(workers)])
    blocks = [_block(workers[first:last], first, columns, absent, skills) for first, last in spans]
    pairs = Pairs(*(np.concatenate(part) for part in zip(*blocks, strict=True)))
    calendar = calendar_of(problem)
    return pairs if calendar is None else pairs.take(calendar.can_work(pairs.worker, pairs.job))


def _block(
    workers: Sequence[Worker], first: int, columns: dict[str, int], absent: dict[str, Floats], skills: Skills | None
) -> list[NDArray[Any]]:
    """The fields of `Pairs` for some workers."""
    width = max(len(columns), 1)
    entries = [_entries([getattr(worker, name) for worker in workers], columns) for name in absent]
    listed = [own_keys for own_keys, _ in entries]
    if skills is not None:
        listed += [row * width + skills.jobs_of(one) for row, one in enumerate(workers) if one.rate is not None]
    keys = np.sort(np.concatenate(listed), kind="stable")
    keys = keys[np.diff(keys, prepend=-1) > 0]
    rows, jobs = np.divmod(keys, width)
    fields = {name: default[jobs] for name, default in absent.items()}
    if skills is not None:
        fields["rates"] = np.array([worker.rate or 0 for worker in workers], float)[rows]
    for field, (own_keys, values) in zip(fields.values(), entries, strict=True):
        field[slice(None) if np.array_equal(own_keys, keys) else np.searchsorted(keys, own_keys)] = values
    block = [first + rows, jobs, *fields.values()]
    if skills is None or not workers:
        return block
    own_jobs = np.split(jobs, np.searchsorted(rows, np.arange(1, len(workers))))
    is_skilled = np.concatenate([skills.allow(*own) for own in zip(workers, own_jobs, strict=True)])
    return [field[is_skilled] for field in block]


def _entries(maps: list[Mapping[str, float]], columns: dict[str, int]) -> tuple[Indices, Floats]:
    """Each entry's place in a table of these workers by all jobs, and its value."""
    rows = np.repeat(np.arange(len(maps)), np.fromiter(map(len, maps), np.intp))
    jobs = np.fromiter(map(columns.__getitem__, chain.from_iterable(maps)), np.intp, len(rows))
    values = np.fromiter(chain.from_iterable(one.values() for one in maps), float, len(rows))
    return rows * len(columns) + jobs, values
