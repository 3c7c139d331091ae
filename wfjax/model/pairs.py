"""A problem's qualified (worker, job) pairs as flat arrays."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from wfjax.model.problem import Problem

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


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


def collect_pairs(problem: "Problem") -> Pairs:
    column = {job.id: index for index, job in enumerate(problem.jobs)}
    absent = {"costs": np.zeros(len(column)), "rates": np.zeros(len(column))}
    if any(worker.durations for worker in problem.workers):
        absent["durations"] = np.array([job.hours for job in problem.jobs], float)

    rows = [[np.zeros(0, np.intp)] * 2 + [np.zeros(0)] * len(absent)]
    for index, worker in enumerate(problem.workers):
        qualified, values = np.zeros(len(column), bool), np.array(list(absent.values()))
        for name, own in zip(absent, values, strict=True):
            by_job = getattr(worker, name)
            jobs = np.fromiter(map(column.__getitem__, by_job), np.intp, len(by_job))
            qualified[jobs], own[jobs] = True, np.fromiter(by_job.values(), float, len(by_job))
        jobs = np.flatnonzero(qualified)
        rows.append([np.full(len(jobs), index), jobs, *values[:, jobs]])
    return Pairs(*(np.concatenate(part) for part in zip(*rows, strict=True)))  # type: ignore[arg-type]
