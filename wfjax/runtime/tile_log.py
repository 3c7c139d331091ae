"""What the runs of a tile have found. It reads the device's costs, and fetches only the plans that are needed."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.result import Iteration
from wfjax.runtime.task import Moment, RunLog

_MOST_READ_AT_ONCE = 16  # runs. In a larger tile, to decode each better plan would keep the device waiting.


class Outcome(NamedTuple):
    """One iteration, with an entry for each run."""

    moment: Moment
    uncovered: Floats
    cost: Floats  # in the instance's money, by the device's sums; infinite without a plan
    feasible_ants: Indices
    stints: Callable[[int], Stints | None]  # fetches the plan of the run with this index; None if it is unusable


class TileLog:
    """In a large tile, a run's best plan stays on the device until it leads the tile, or until `settle`."""

    def __init__(self, runs: Sequence[RunLog], *, may_wait: bool = True) -> None:
        self.is_lazy = may_wait and len(runs) > _MOST_READ_AT_ONCE
        self._runs = runs
        self._uncovered, self._cost = np.full(len(runs), np.inf), np.full(len(runs), np.inf)  # of each one's best
        self._goal = np.array([run.rough_goal for run in runs])
        self._waiting: dict[int, Outcome] = {}

    def take(self, outcome: Outcome) -> list[Iteration]:
        runs, uncovered, cost = self._runs, outcome.uncovered, outcome.cost
        going = [index for index, run in enumerate(runs) if not run.over]
        is_cheaper = (uncovered == self._uncovered) & (cost < self._cost)
        is_better = (cost < np.inf) & ((uncovered < self._uncovered) | is_cheaper)
        better = np.array(going, np.intp)[is_better[going]]
        for index in self._put_off(outcome, better) if self.is_lazy else better.tolist():
            self._read(index, outcome)

        costs, feasible_ants = np.where(uncovered > 0, np.inf, cost).tolist(), outcome.feasible_ants.tolist()
        iteration, unread = outcome.moment.iteration, self._unread_costs()
        return [runs[index].row(iteration, costs[index], feasible_ants[index], unread[index]) for index in going]

    def settle(self) -> None:
        for index, outcome in list(self._waiting.items()):
            self._read(index, outcome)

    def _unread_costs(self) -> list[float]:
        """Of each run's best plan, if that is a full one and still on the device; else infinite."""
        costs = [math.inf] * len(self._runs)
        if self._waiting:
            full = np.where(self._uncovered > 0, np.inf, self._cost).tolist()
            for index in self._waiting:
                costs[index] = full[index]
        return costs

    def _put_off(self, outcome: Outcome, better: Indices) -> list[int]:
        """Returns the runs that cannot wait: a new leader, and any that may have met the goal."""
        self._uncovered[better], self._cost[better] = outcome.uncovered[better], outcome.cost[better]
        self._waiting |= dict.fromkeys(better.tolist(), outcome)
        leader = np.lexsort((self._cost, self._uncovered))[0]
        is_done = (outcome.uncovered[better] == 0) & (outcome.cost[better] <= self._goal[better])
        due: list[int] = better[is_done | (better == leader)].tolist()
        return due

    def _read(self, index: int, outcome: Outcome) -> None:
        self._waiting.pop(index, None)
        if (stints := outcome.stints(index)) is not None:
            self._uncovered[index], self._cost[index] = outcome.uncovered[index], outcome.cost[index]
            self._runs[index].offer(stints, outcome.moment)
