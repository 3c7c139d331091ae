"""A lower bound, and a guide for the searches, from prices on each job's demand and each worker's hours.

With Eq. 2 and 3 priced, the rest falls apart: each worker takes their most profitable pairs, and the most
profitable workers count. Any prices give a valid bound, so it owes nothing to the tolerances of whatever found them.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from wfjax.exact.tuning import GUIDE
from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Part, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import lowest_of_each, ranked, untied

GATE = Gate(HOURS_MODEL)
ROUNDING = 1e-13  # of float64 sums, with room to spare
_BLOCK_PAIRS = 1 << 15  # the arrays of a block stay in the cache


class Prices(NamedTuple):
    job: Floats  # for an hour of each job
    hour: Floats  # for an hour of each worker; negative where their floor binds


class Staff(NamedTuple):
    """Whom a bound counts, once each worker has answered the prices of the jobs."""

    bound: float  # without the instance's offset
    used: Flags  # per worker
    regret: Floats  # per worker: how far they are from counting; negative for those who do
    job_terms: Floats  # the bound is the sum of these and of the next
    worker_terms: Floats

    def bound_of(self, part: Part[Instance]) -> float:
        """On a part that shares no worker, job or seat with the rest."""
        return float(self.job_terms[part.job].sum() + self.worker_terms[part.worker].sum())

    @property
    def hiring(self) -> Floats:
        """Per worker: what using them adds to the bound."""
        return np.where(self.used, 0, np.maximum(self.regret, 0))


class Relaxation(NamedTuple):
    bound: float
    prices: Prices
    staff: Staff
    pair_regret: Floats  # in float32: how far a pair is from being one of a used worker's best
    entry_value: Floats  # per worker: the priced cost at which a pair of theirs has no regret
    stints: Stints | None = None  # a fractional plan, which may break the limits on counts and on short stints
    stint_prices: Prices | None = None  # those that go with it, if they are others
    is_lp_optimum: bool = False

    @property
    def guiding_prices(self) -> Prices:
        """For a search that begins from the stints."""
        return self.stint_prices or self.prices


def relax(instance: Instance, prices: Prices) -> Relaxation:
    value = pair_values(instance, prices)
    cutoff, staff = _answer(instance, prices, value)
    if instance.min_hours < GUIDE.telling_share * instance.longest.mean():
        value = pair_values(instance, prices, GUIDE.telling_share)
    entry_value = cutoff - GUIDE.worker_weight * np.maximum(staff.regret, 0)
    value -= entry_value[instance.pairs.worker]
    return Relaxation(max(staff.bound + instance.offset, 0), prices, staff, value.astype(np.float32), entry_value)


def pair_extras(instance: Instance, prices: Prices) -> Floats:
    """Per pair: no more than what using it adds to the bound."""
    value, worker = pair_values(instance, prices), instance.pairs.worker
    cutoff, staff = _answer(instance, prices, value)
    regret = np.maximum(value - cutoff[worker], 0) + staff.hiring[worker]
    return np.asarray(regret * (1 - ROUNDING))


def favoured_pairs(instance: Instance, relaxation: Relaxation, count: int) -> Indices:
    """In order: the pairs of the fractional plan, and so many of least regret for each worker and each job."""
    regret = untied(relaxation.pair_regret, relaxation.prices.job * instance.demand)
    is_favoured = lowest_of_each(regret, (instance.pairs.worker, instance.pairs.job), count)
    if relaxation.stints is not None:
        is_favoured[relaxation.stints.pair] = True
    return np.flatnonzero(is_favoured)


def leeway_worth(instance: Instance, relaxation: Relaxation) -> float:
    """How much lower the bound is for the checker's tolerance."""
    (job_price, hour_price), leeway = relaxation.prices, instance.leeway
    return float(
        (np.abs(job_price) * leeway.job).sum() + (np.abs(hour_price) * leeway.worker)[relaxation.staff.used].sum()
    )


def least_uncovered(instance: Instance, prices: Prices) -> float:
    """Hours that no plan can cover: the same bound without costs. Infinite if even a partial plan is ruled out."""
    scale = float(max(np.abs(prices.job).max(initial=0), np.abs(prices.hour).max(initial=0)))
    if not scale:
        return 0.0
    prices, nothing = Prices(prices.job / scale, prices.hour / scale), np.zeros(len(instance.pairs.job))
    free = dataclasses.replace(
        instance, hire=0 * instance.hire, pairs=instance.pairs._replace(cost=nothing, rate=nothing)
    )
    bound, highest = _answer(free, prices, pair_values(free, prices))[1].bound, float(prices.job.max())
    if bound > float(prices.job.clip(0) @ instance.demand) + HOURS_TOLERANCE * (len(prices.job) + len(prices.hour)):
        return math.inf
    # Uncovered hours must make up for the bound, and each does so by at most the highest price.
    return max(bound / highest, 0.0) if highest > 0 else 0.0


def pair_values(instance: Instance, prices: Prices, least_share: float = 0) -> Floats:
    """Per pair: its priced cost at its better stint, of those that are at least this share of its longest."""
    pairs, value = instance.pairs, np.empty(len(instance.pairs.job))
    for first in range(0, len(value), _BLOCK_PAIRS):
        block = slice(first, first + _BLOCK_PAIRS)
        reward, hourly = prices.job[pairs.job[block]], pairs.rate[block] + prices.hour[pairs.worker[block]]
        longest = instance.longest[block]
        shortest = np.maximum(instance.shortest[block], least_share * longest)
        hours = np.where(reward * instance.speed[block] > hourly, longest, shortest)
        value[block] = pairs.cost[block] + hourly * hours - reward * instance.cover(block, hours)
    return value


def best_staff(
    instance: Instance, job_price: Floats, worth: Floats, worth_scale: Floats, income: Floats | float = 0
) -> Staff:
    """`worth` is each worker's least priced cost if they are used, and `worth_scale` the size of the terms in it.

    `income` is what each job adds to the bound beside the price of its hours.
    """
    used, threshold = instance.committed | (worth <= 0), 0.0
    if instance.seats < len(worth):
        order = np.argsort(np.where(instance.committed, -np.inf, worth), kind="stable")
        used[order[instance.seats :]] = False
        threshold = min(worth[order[instance.seats]], 0.0)
    job_terms = job_price * instance.demand - np.abs(job_price) * (instance.leeway.job + ROUNDING * instance.demand)
    job_terms += income * (1 - ROUNDING)
    worker_terms = used * (worth - ROUNDING * (np.abs(worth) + worth_scale + instance.hire))
    return Staff(float(job_terms.sum() + worker_terms.sum()), used, worth - threshold, job_terms, worker_terms)


def _answer(instance: Instance, prices: Prices, value: Floats) -> tuple[Floats, Staff]:
    """Per worker, the value that a pair must beat to get a slot; and the staff if each takes the pairs that do."""
    workers, paying = len(instance.hours), np.flatnonzero(value < 0)
    order, place = ranked(value[paying], instance.pairs.worker[paying])
    value, worker = value[paying[order]], instance.pairs.worker[paying[order]]
    slots_left = instance.slots[worker] - place
    cutoff = np.bincount(worker, value * (slots_left == 1), workers).astype(float)

    limit = np.where(prices.hour < 0, instance.floor - instance.leeway.worker, instance.hours + instance.leeway.worker)
    worth = instance.hire - prices.hour * limit + np.bincount(worker, value * (slots_left > 0), workers)
    return cutoff, best_staff(instance, prices.job, worth, np.abs(prices.hour) * instance.hours)
