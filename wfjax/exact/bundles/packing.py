"""Prices for problems in which every job has a crew, with each worker's hours packed exactly.

The LP fills a worker's last hours with a part of a share. Here each worker takes the best shares that really fit,
which is a knapsack. Limits on jobs per worker and floors are left out, so the bound holds without them too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.prices import best_staff
from wfjax.exact.volume import Gait, Response, ascend
from wfjax.model.instance import Instance
from wfjax.model.pairs import Flags, Floats, Indices

_GAIT = Gait(steps=300, first_pace=0.02, faster=1.1, patience=6, turns=(0.2, 0.05), is_careful=True)
_RIVALS = 2.5  # shares that pay for a worker, for each one that they take
ROUNDING = 1e-13  # of float64 sums, with room to spare


class Packing(NamedTuple):
    """The workers' best loads at some prices for the jobs."""

    bound: float
    gain: Floats  # [workers, jobs]: what a share earns over its cost
    need: Indices  # [workers, jobs]: its units of hours
    room: Indices  # [workers]: their units of hours
    most_gain: Floats  # [workers, units]: what shares can earn in so many units
    hiring: Floats  # [workers]: what using them adds to the bound

    def pair_regrets(self, instance: Instance) -> Floats:
        """Per pair: no more than what using it adds to the bound."""
        worker, job = instance.pairs.worker, instance.pairs.job
        best_load = self.most_gain[worker, self.room[worker]]
        # The rest of the load may hold the same share again, which only makes the regret lower.
        with_pair = self.gain[worker, job] + self.most_gain[worker, self.room[worker] - self.need[worker, job]]
        regret = np.maximum(best_load - with_pair, 0) + self.hiring[worker]
        return np.asarray(regret - ROUNDING * (best_load + regret))


def climb_cells(instance: Instance) -> float:
    """About how much work a climb is. It is infinite for a problem that cannot be packed."""
    if not instance.is_all_crews or not instance.unit:
        return np.inf
    most_hours = instance.hours.max()
    shares_each = min(_RIVALS * most_hours / instance.shortest.mean(), len(instance.demand))
    cells_each = len(instance.demand) + most_hours / instance.unit * max(shares_each, 1)
    return float(_GAIT.steps * len(instance.hours) * cells_each)


class Packer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.cells = 0  # a measure of its work so far, which no clock affects
        self._need = np.rint(instance.grid(instance.shortest / instance.unit, 0)).astype(np.intp)
        self._room = np.rint(instance.hours / instance.unit).astype(np.intp)

    def bound_at(self, job_price: Floats) -> float:
        return self._respond(job_price).bound

    def climb(self, job_price: Floats, spent: Callable[[], float]) -> tuple[Packing, Floats]:
        """The second result has each pair's share of the last steps in which it was taken."""
        summit = ascend(self._instance, self._respond, job_price, _GAIT, spent)
        return self._pack(summit.job_price)[0], summit.usage

    def _respond(self, job_price: Floats) -> Response:
        packing, is_taken = self._pack(job_price)
        pairs, covered = self._instance.pairs, is_taken.sum(0) * self._instance.piece
        return Response(packing.bound, covered, is_taken[pairs.worker, pairs.job].astype(float))

    def _pack(self, job_price: Floats) -> tuple[Packing, Flags]:
        """All workers' knapsacks at once, by dynamic programming over the shares that pay.

        The flags [workers, jobs] are for the shares that count in the bound.
        """
        instance, everyone = self._instance, np.arange(len(self._room))
        gain = job_price * instance.piece - instance.cost_grid
        paying = np.argsort(-gain, 1, kind="stable")[:, : np.count_nonzero(gain > 0, 1).max()]
        gains, needs = (np.take_along_axis(table, paying, 1).T for table in (gain, self._need))

        # A margin stands for negative room, so that a share which does not fit needs no test.
        margin, width = int(self._need.max()), int(self._room.max()) + 1
        table = np.zeros((len(everyone), margin + width))
        table[:, :margin] = -np.inf
        most_gain, cell = table[:, margin:], np.arange(table.size).reshape(table.shape)[:, margin:]
        self.cells += len(gains) * most_gain.size
        is_better = []
        for own_gain, need in zip(gains, needs, strict=True):
            with_share = table.take(cell - need[:, None]) + own_gain[:, None]
            is_better.append(with_share > most_gain)
            np.maximum(most_gain, with_share, out=most_gain)

        is_taken, room = np.zeros(gain.shape, bool), self._room
        for rank in reversed(range(len(gains))):
            takes = is_better[rank][everyone, room]
            is_taken[everyone, paying[:, rank]] = takes
            room = room - takes * needs[rank]
        worth = instance.hire - most_gain[everyone, self._room]
        staff = best_staff(instance, job_price, np.zeros(len(worth)), worth)
        hiring = np.where(staff.used, 0, np.maximum(staff.regret, 0))
        packing = Packing(staff.bound + instance.offset, gain, self._need, self._room, most_gain, hiring)
        return packing, is_taken & staff.used[:, None]
