"""A problem's qualified (worker, job) pairs as flat arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.model.entries import ProblemFields, Worker

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_BLOCK_CELLS = 1 << 16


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
    height = max(_BLOCK_CELLS // max(len(columns), 1), 1)
    firsts = range(0, max(len(problem.workers), 1), height)
    blocks = [_block(problem.workers[first : first + height], first, columns, absent) for first in firsts]
    return Pairs(*(np.concatenate(part) for part in zip(*blocks, strict=True)))


def _block(
    workers: Sequence[Worker], first: int, columns: dict[str, int], absent: dict[str, Floats]
) -> list[NDArray[Any]]:
    """The fields of `Pairs` for some workers. A dense table of them sorts the pairs in passing."""
    qualified, tables = np.zeros((len(workers), len(columns)), bool), []
    for name, default in absent.items():
        maps = [getattr(worker, name) for worker in workers]
        rows = np.repeat(np.arange(len(maps)), np.fromiter(map(len, maps), np.intp))
        jobs = np.fromiter(map(columns.__getitem__, chain.from_iterable(maps)), np.intp, len(rows))
        table = np.tile(default, (len(workers), 1))
        table[rows, jobs] = np.fromiter(chain.from_iterable(one.values() for one in maps), float, len(rows))
        qualified[rows, jobs] = True
        tables.append(table)
    rows, jobs = np.nonzero(qualified)
    return [first + rows, jobs, *(table[qualified] for table in tables)]
