"""Even loads below the peak: work moves from fuller workers to emptier ones, wherever that costs nothing."""

from collections.abc import Callable

import numpy as np

from wfjax.exact.neighbourhoods import Links
from wfjax.exact.tuning import TIES
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.reduction import pinned_hours

_NOISE = 1e-9


def level(instance: Instance, plan: Stints, go_on: Callable[[], bool]) -> Stints:
    """Each move lowers the higher of two workers' loads, so the moves come to an end."""
    loads = _Loads(instance, plan)
    for _ in range(TIES.rounds):
        pair, moves = loads.stints().pair, 0
        for fullest in pair[np.argsort(-loads.load(instance.pairs.worker[pair]), kind="stable")].tolist():
            if not go_on():
                return loads.stints()
            moves += loads.hand_over(fullest)
        if not moves:
            break
    return loads.stints()


class _Loads:
    def __init__(self, instance: Instance, plan: Stints) -> None:
        self._instance, self._links = instance, Links(instance, np.arange(len(instance.pairs.job)))
        self._hours = np.bincount(plan.pair, plan.hours, len(instance.pairs.job))
        self._booked = instance.booked(plan)
        self._held = np.bincount(instance.pairs.worker[plan.pair], minlength=len(instance.hours))
        self._available = np.array([worker.hours for worker in instance.problem.workers], float)
        self._pinned = pinned_hours(instance.problem)

    def stints(self) -> Stints:
        pair = np.flatnonzero(self._hours)
        return Stints(pair, self._hours[pair].astype(float))

    def load(self, worker: Indices, more_hours: Floats | float = 0) -> Floats:
        return np.asarray((self._booked[worker] + self._pinned[worker] + more_hours) / self._available[worker])

    def hand_over(self, pair: int) -> bool:
        """Give all of a stint, or else a part, to whoever is left with the lowest load. Returns whether anybody is."""
        instance, hours = self._instance, float(self._hours[pair])
        giver = instance.pairs.worker[pair : pair + 1]
        others = self._links.of_jobs(instance.pairs.job[pair : pair + 1])
        others = others[self.load(instance.pairs.worker[others]) < self.load(giver) - _NOISE]
        if not hours or not len(others):
            return False
        pace = instance.speed[pair] / instance.speed[others]  # a taker's hours for one of the giver's
        for given in np.full(len(others), hours), self._evening_part(pair, others, pace):
            higher = np.maximum(self.load(giver, -given), self.load(instance.pairs.worker[others], given * pace))
            is_allowed = self._is_allowed(pair, others, given, given * pace) & (higher < self.load(giver) - _NOISE)
            if is_allowed.any():
                best = int(
                    np.where(is_allowed, self.load(instance.pairs.worker[others], given * pace), np.inf).argmin()
                )
                self._book(pair, -given[best])
                self._book(int(others[best]), given[best] * pace[best])
                return True
        return False

    def _evening_part(self, pair: int, others: Indices, pace: Floats) -> Floats:
        """For each taker: the giver's hours that would make their loads most alike, or 0."""
        instance = self._instance
        giver, taker = instance.pairs.worker[pair : pair + 1], instance.pairs.worker[others]
        difference = self.load(giver) - self.load(taker)
        part = difference / (1 / self._available[giver] + pace / self._available[taker])
        part = np.maximum(
            np.floor(part / TIES.part_hours + _NOISE) * TIES.part_hours,
            instance.min_hours / pace * (self._hours[others] == 0),
        )
        part = np.minimum(
            part, np.minimum(self._hours[pair] - instance.min_hours, self._booked[giver] - instance.floor[giver])
        )
        is_worthwhile = (difference >= TIES.least_difference) & ~instance.is_crewed[instance.pairs.job[pair]]
        return np.where(is_worthwhile, part, 0)

    def _is_allowed(self, pair: int, others: Indices, given: Floats, taken: Floats) -> Flags:
        instance, pairs = self._instance, self._instance.pairs
        giver, taker = pairs.worker[pair], pairs.worker[others]
        is_new, is_all = self._hours[others] == 0, given == self._hours[pair]
        joins = (self._held[taker] == 0) & ~instance.committed[taker]
        leaves = is_all & (self._held[giver] == 1) & ~instance.committed[giver]
        paid = pairs.cost[others] * is_new + pairs.rate[others] * taken + instance.hire[taker] * joins
        saved = pairs.cost[pair] * is_all + pairs.rate[pair] * given + instance.hire[giver] * leaves
        has_seat = np.count_nonzero((self._held > 0) | instance.committed) < instance.seats
        return np.asarray(
            (given > _NOISE)
            & (paid <= saved + 1e-12 * np.abs(saved))
            & (self._booked[giver] - given >= instance.floor[giver] - _NOISE)
            & (self._booked[taker] + taken <= instance.hours[taker] + _NOISE)
            & (self._hours[others] + taken >= instance.shortest[others] - _NOISE)
            & np.where(is_new, self._held[taker] < instance.slots[taker], ~instance.is_crewed[pairs.job[pair]])
            & (~joins | leaves | has_seat)
        )

    def _book(self, pair: int, hours: float) -> None:
        worker, before = self._instance.pairs.worker[pair], self._hours[pair]
        self._hours[pair] += hours
        self._booked[worker] += hours
        self._held[worker] += int(self._hours[pair] > 0) - int(before > 0)
