"""A problem's qualified (worker, job) pairs as flat arrays."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.model.entries import ProblemFields, Worker

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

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


def collect_pairs(problem: ProblemFields) -> Pairs:
    columns = {job.id: index for index, job in enumerate(problem.jobs)}
    absent = {"costs": np.zeros(len(columns)), "rates": np.zeros(len(columns))}
    if any(worker.durations for worker in problem.workers):
        absent["durations"] = np.array([job.hours for job in problem.jobs], float)
    ends = np.cumsum([len(worker.costs) + len(worker.rates) + len(worker.durations) for worker in problem.workers])
    firsts = np.unique(np.append(0, np.flatnonzero(np.diff(ends // _BLOCK_ENTRIES)) + 1)).tolist()
    spans = pairwise([*firsts, len(problem.workers)])
    blocks = [_block(problem.workers[first:last], first, columns, absent) for first, last in spans]
    return Pairs(*(np.concatenate(part) for part in zip(*blocks, strict=True)))


def _block(
    workers: Sequence[Worker], first: int, columns: dict[str, int], absent: dict[str, Floats]
) -> list[NDArray[Any]]:
    """The fields of `Pairs` for some workers."""
    width = max(len(columns), 1)
    entries = [_entries([getattr(worker, name) for worker in workers], columns) for name in absent]
    keys = np.sort(np.concatenate([own_keys for own_keys, _ in entries]), kind="stable")
    keys = keys[np.diff(keys, prepend=-1) > 0]
    rows, jobs = np.divmod(keys, width)
    fields = [default[jobs] for default in absent.values()]
    for field, (own_keys, values) in zip(fields, entries, strict=True):
        field[slice(None) if np.array_equal(own_keys, keys) else np.searchsorted(keys, own_keys)] = values
    return [first + rows, jobs, *fields]


def _entries(maps: list[Mapping[str, float]], columns: dict[str, int]) -> tuple[Indices, Floats]:
    """Each entry's place in a table of these workers by all jobs, and its value."""
    rows = np.repeat(np.arange(len(maps)), np.fromiter(map(len, maps), np.intp))
    jobs = np.fromiter(map(columns.__getitem__, chain.from_iterable(maps)), np.intp, len(rows))
    values = np.fromiter(chain.from_iterable(one.values() for one in maps), float, len(rows))
    return rows * len(columns) + jobs, values
