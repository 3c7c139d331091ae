"""A problem's qualified (worker, job) pairs as flat arrays."""

from collections.abc import Mapping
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

    def take(self, which: Indices | Flags) -> "Pairs":
        return Pairs(self.worker[which], self.job[which], self.cost[which], self.rate[which])


def collect_pairs(problem: "Problem") -> Pairs:
    column = {job.id: index for index, job in enumerate(problem.jobs)}

    def arrays(prices: Mapping[str, float]) -> tuple[Indices, Floats]:
        jobs = np.fromiter(map(column.__getitem__, prices), np.intp, len(prices))
        return jobs, np.fromiter(prices.values(), float, len(prices))

    rows = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
    for index, worker in enumerate(problem.workers):
        qualified, prices = np.zeros(len(column), bool), np.zeros((2, len(column)))
        for kind, (jobs, values) in enumerate((arrays(worker.costs), arrays(worker.rates))):
            qualified[jobs], prices[kind, jobs] = True, values
        jobs = np.flatnonzero(qualified)
        rows.append((np.full(len(jobs), index), jobs, prices[0, jobs], prices[1, jobs]))
    return Pairs(*(np.concatenate(part) for part in zip(*rows, strict=True)))
