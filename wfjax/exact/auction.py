"""Plans of whole jobs from the knapsacks' prices, by an augmented Lagrangian that works like an auction.

At the best prices the workers' loads nearly fit together. Here a worker also earns a premium on each share that
nobody else holds, and pays as much for one too many. Of those who want to change the same job, the one who gains
most may do so. The prices go on moving, and the penalty grows for as long as more than a few limits are broken.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.knapsack_bound import ExactLoads, Loads
from wfjax.exact.knapsacks import Gains
from wfjax.exact.neighbourhoods import Sample
from wfjax.exact.tuning import AUCTION
from wfjax.model.features import HOURS_MODEL, SPEEDS, SPLIT_JOBS, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import lowest_of_each, untied

GATE = Gate(HOURS_MODEL - {SPLIT_JOBS, SPEEDS})


class Round(NamedTuple):
    stints: Stints
    is_plan: bool  # otherwise they still break a few limits
    samples: tuple[Sample, ...]  # the loads on the way that came nearest to a plan


def loads_agree(instance: Instance, mean_loads: Stints) -> bool:
    """Whether the loads of a climb mostly took the same pairs. Otherwise its prices say little about a plan."""
    usage = mean_loads.hours / instance.longest[mean_loads.pair]
    return bool(usage @ usage >= AUCTION.least_agreement * usage.sum())


class Auction:
    """On a core of the pairs that add least to the bound."""

    def __init__(self, instance: Instance, loads: Loads) -> None:
        extra = untied(loads.finite_extra, loads.offer.job * instance.demand)
        cheapest = np.argsort(extra)[: AUCTION.core * int(instance.shares.sum())]
        is_core = lowest_of_each(extra, (instance.pairs.job,), int(instance.shares.max()) + 1)
        is_core[cheapest] = True
        is_core[loads.pair_extra <= 0] = True  # so that everybody can reach their floor
        self._core = instance.restrict(np.flatnonzero(is_core))
        self._instance = core = self._core.instance
        self._offset = instance.offset
        self._responder = ExactLoads(core)
        self._first_offer = self._offer = loads.offer.of(self._core)
        self._stake = float(np.abs(np.median(extra[cheapest])))
        self._penalty = AUCTION.first_penalty * self._stake
        self._random = np.random.default_rng(0)
        self._is_held = np.zeros(len(core.pairs.job), bool)
        self._open_places = core.shares.astype(float)
        self._is_restless = np.ones(len(core.hours), bool)  # per worker: whether another load may suit them better

    @property
    def cells(self) -> int:
        return self._responder.knapsacks.cells

    def next_round(self, go_on: Callable[[], bool]) -> Round:
        """It goes on from the last round's plan, with a lower penalty and slightly other costs."""
        jitter = AUCTION.jitter * self._stake * (self._random.random(len(self._is_held)) - 0.5)
        self._is_restless[:] = True
        samples: list[Sample] = []
        for step in range(AUCTION.round_steps):
            if not go_on():
                break
            self._bid(jitter)
            faults = self._move_prices()
            if not faults:
                self._penalty /= AUCTION.relief
                return Round(self._core.whole(self._stints()), True, (*samples, self._sample()))
            if faults <= AUCTION.sample_faults and step % AUCTION.sample_steps == 0:
                samples.append(self._sample())
            self._penalty *= AUCTION.growth ** min(math.log(faults / AUCTION.few_faults), 2)
        self._offer, self._penalty = self._first_offer, AUCTION.first_penalty * self._stake
        return Round(self._core.whole(self._stints()), False, tuple(samples))

    def _bid(self, jitter: Floats) -> None:
        """Each worker packs their hours anew, and keeps that load if it wins every job that it changes."""
        instance, is_held = self._instance, self._is_held
        worker, job = instance.pairs.worker, instance.pairs.job
        premium = np.where(self._open_places[job] + is_held > 0, self._penalty, -self._penalty)
        gain = self._responder.gains(self._offer).shortest + jitter + premium
        is_offered = self._is_restless[worker]
        packing = self._responder.knapsacks.pack(Gains(gain), is_offered)

        idle_worth = self._offer.idle_worth(instance)
        profit_before = self._by_worker(gain * is_held) - idle_worth
        profit = np.where(self._is_restless, packing.gain - idle_worth, profit_before)
        is_used = self._staff(profit)
        is_wished = is_held & ~is_offered
        is_wished[packing.stints.pair] = True
        changed = np.flatnonzero((is_wished & is_used[worker]) != is_held)

        was_used = (self._by_worker(is_held) > 0) | instance.committed
        bid = np.where(is_used, profit, 0) - np.where(was_used, profit_before, 0)
        is_held[self._granted(changed, bid) if is_held.any() else changed] ^= True
        self._open_places = instance.shares - np.bincount(job, is_held, len(instance.demand))
        is_stirred = self._open_places != 0
        is_stirred[job[changed]] = True
        self._is_restless = self._by_worker(is_stirred[job]) > 0

    def _staff(self, profit: Floats) -> Flags:
        instance = self._instance
        is_used = (profit > 0) | instance.committed
        if np.count_nonzero(is_used) > instance.seats:
            is_used[np.argsort(np.where(instance.committed, -np.inf, -profit))[instance.seats :]] = False
        return is_used

    def _granted(self, changed: Indices, bid: Floats) -> Indices:
        """The changes of those workers who are outbid on none of them."""
        worker, job = self._instance.pairs.worker[changed], self._instance.pairs.job[changed]
        highest = np.full(len(self._instance.demand), -np.inf)
        np.maximum.at(highest, job, bid[worker])
        is_outbid = np.bincount(worker, bid[worker] < highest[job], len(bid)) > 0
        return changed[~is_outbid[worker]]

    def _move_prices(self) -> int:
        """Returns how many limits are broken."""
        instance, offer, step = self._instance, self._offer, AUCTION.price_step * self._penalty
        held = self._by_worker(self._is_held)
        extra_jobs = (held - instance.slots) * (held > 0)
        owed = instance.floor - self._by_worker(self._is_held * instance.shortest)
        self._offer = offer._replace(
            job=offer.job + step * np.sign(self._open_places) / instance.piece,
            slot=np.maximum(offer.slot + step * _pressure(extra_jobs), 0),
            floor=np.maximum(offer.floor + step * _pressure(owed) / instance.piece.mean(), 0),
        )
        is_at_fault = (extra_jobs > 0) | (owed > HOURS_TOLERANCE)
        self._is_restless |= is_at_fault
        extra_workers = max(np.count_nonzero((held > 0) | instance.committed) - instance.seats, 0)
        return int(np.abs(self._open_places).sum() + np.count_nonzero(is_at_fault) + extra_workers)

    def _stints(self) -> Stints:
        pair = np.flatnonzero(self._is_held)
        return Stints(pair, self._instance.shortest[pair])

    def _sample(self) -> Sample:
        """An open place counts at its price."""
        instance, stints = self._instance, self._stints()
        unpaid = float(self._first_offer.job * instance.piece @ self._open_places)
        return Sample(self._offset + instance.cost(stints) + unpaid, self._core.whole(stints).pair)

    def _by_worker(self, values: Floats | Flags) -> Floats:
        return np.bincount(self._instance.pairs.worker, values, len(self._instance.hours)).astype(float)


def _pressure(excess: Floats) -> Floats:
    return np.where(excess > HOURS_TOLERANCE, 1, -AUCTION.decay * (excess < 0))
