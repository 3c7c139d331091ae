"""Ejection chains: a job that fits nowhere takes the place of a stint, which moves on to another worker, and so on."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wfjax.exact.tuning import ROUNDING
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Flags, Floats
from wfjax.model.ranking import group_order


class _Move(NamedTuple):
    """A new stint, in the place of one of its worker's."""

    pair: int
    hours: float
    ejected: int | None
    before: "_Move | None"


def make_room(instance: Instance, plan: Stints, staff: Flags, hour_price: Floats) -> Stints:
    """The plan with as many of its missing hours as short chains among the `staff` can add."""
    lacking = instance.lacking(plan)
    if not lacking.any():
        return plan
    roster, failures = _Roster(instance, plan, staff, hour_price), 0
    for job in np.flatnonzero(lacking).tolist():
        need = float(lacking[job])
        while need > HOURS_NOISE and (chain := roster.find_chain(job, need)):
            need -= roster.follow(chain)
        failures += need > HOURS_NOISE
        if failures == ROUNDING.failed_chains:
            break
    return roster.stints()


class _Roster:
    def __init__(self, instance: Instance, plan: Stints, staff: Flags, hour_price: Floats) -> None:
        self._instance, self._hour_price = instance, hour_price
        pairs = instance.pairs
        self._room, self._slots = (instance.hours - instance.booked(plan)).tolist(), instance.slots.tolist()
        self._held: list[dict[int, float]] = [{} for _ in instance.hours]  # each worker's hours by pair
        for worker, pair, hours in np.rec.fromarrays([pairs.worker[plan.pair], *plan]).tolist():
            self._held[worker][pair] = hours
        usable = np.flatnonzero(staff[pairs.worker])
        self._by_job = usable[group_order(pairs.job[usable])]
        self._starts = np.searchsorted(pairs.job[self._by_job], np.arange(len(instance.demand) + 1))

    def stints(self) -> Stints:
        hours = {pair: hours for held in self._held for pair, hours in held.items()}
        return Stints(np.fromiter(hours, np.intp), np.fromiter(hours.values(), float))

    def find_chain(self, job: int, need: float) -> _Move | None:
        """The last move of a shortest chain, by breadth first. No worker or job is in it twice."""
        instance, seen_workers, seen_jobs = self._instance, set[int](), {job}
        queue = deque[tuple[int, float, _Move | None]]([(job, need, None)])
        while queue and len(seen_workers) < ROUNDING.chain_workers:
            job, need, before = queue.popleft()
            for worker, pair, hours in self._offers(job, need):
                held, missing = self._held[worker], hours - self._room[worker] - HOURS_NOISE
                if worker in seen_workers or pair in held:
                    continue
                if missing <= 0 and len(held) < self._slots[worker]:
                    return _Move(pair, hours, None, before)
                for other in sorted(held, key=held.__getitem__):
                    other_job = int(instance.pairs.job[other])
                    if held[other] >= missing and other_job not in seen_jobs:
                        seen_workers.add(worker)
                        seen_jobs.add(other_job)
                        ejection = _Move(pair, hours, other, before)
                        queue.append((other_job, held[other] * instance.speed[other], ejection))
        return None

    def follow(self, move: _Move) -> float:
        """Returns the hours that the chain covers of its first job."""
        worker = self._instance.pairs.worker[move.pair]
        self._room[worker] += (0 if move.ejected is None else self._held[worker].pop(move.ejected)) - move.hours
        self._held[worker][move.pair] = move.hours
        return self.follow(move.before) if move.before else move.hours * float(self._instance.speed[move.pair])

    def _offers(self, job: int, need: float) -> Iterator[tuple[int, int, float]]:
        """The workers, pairs and hours that would meet the need or fill a place in the crew, from the cheapest."""
        instance = self._instance
        pair = self._by_job[self._starts[job] : self._starts[job + 1]]
        pairs, least, needed = instance.pairs.take(pair), instance.shortest[pair], need / instance.speed[pair]
        hours = least if instance.is_crewed[job] else np.maximum(needed, least)
        price = pairs.cost + (pairs.rate + self._hour_price[pairs.worker]) * hours
        allowed = np.flatnonzero((hours <= needed + HOURS_NOISE) | ~instance.is_capped[job])
        best = allowed[np.argsort(price[allowed], kind="stable")][: ROUNDING.enough_choices]
        return zip(pairs.worker[best].tolist(), pair[best].tolist(), hours[best].tolist(), strict=True)
