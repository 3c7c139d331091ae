"""Prices near the LP's by a climb, where the LP would take too long or would hire slivers of many workers."""

from collections.abc import Callable

import numpy as np

from wfjax.exact.climb import StepSchedule, ascend, first_offer
from wfjax.exact.parts import whole_of
from wfjax.exact.relaxation import Prices, Relaxation, pair_values, relax
from wfjax.exact.responses import FractionalLoads
from wfjax.exact.tuning import CLIMB
from wfjax.model.instance import Instance, Part
from wfjax.model.numbers import Flags, Floats
from wfjax.model.ranking import lowest_of_each, untied


def fractional_climb(
    instance: Instance, prices: Prices | None, spent: Callable[[], float]
) -> tuple[Relaxation, Floats]:
    """The relaxation at the top of the climb, and how often each worker was used on the way.

    Without `prices` to start from, each job's is its cheapest cost for an hour. A large instance climbs on a core of
    its pairs, which the prices on the way widen.
    """
    prices, nodes = prices or _cheapest_prices(instance), len(instance.hours) + len(instance.demand)
    count = max(CLIMB.core, CLIMB.core_pairs // nodes)
    if len(instance.pairs.job) <= 4 * count * nodes:
        prices, usage = _climb(instance, whole_of(instance), prices, (0, 1), spent)
        return relax(instance, prices), usage

    is_core = np.zeros(len(instance.pairs.job), bool)
    for stretch in (0, CLIMB.renewal), (CLIMB.renewal, 1):
        if stretch[0] == 0 or spent() < 1:
            is_core |= _promising(instance, prices, count)
            prices, usage = _climb(instance, instance.restrict(np.flatnonzero(is_core)), prices, stretch, spent)
    return relax(instance, _capped(instance, is_core, prices)), usage


def _climb(
    instance: Instance, core: Part[Instance], prices: Prices, stretch: tuple[float, float], spent: Callable[[], float]
) -> tuple[Prices, Floats]:
    responder, usage = FractionalLoads(core.instance), np.zeros(len(instance.hours))
    steps = int(np.clip(CLIMB.step_pairs // len(core.pair), *CLIMB.steps))
    offer = first_offer(core.instance, Prices(prices.job[core.job], prices.hour[core.worker]))
    solution = ascend(core.instance, responder, offer, StepSchedule(steps, *stretch), spent)
    job_price, hour_price = prices.job.copy(), prices.hour.copy()
    job_price[core.job], hour_price[core.worker] = solution.offer.job, responder.hour_prices(solution.offer)
    usage[core.worker] = solution.usage
    return Prices(job_price, hour_price), usage


def _cheapest_prices(instance: Instance) -> Prices:
    pairs, cheapest = instance.pairs, np.full(len(instance.demand), np.inf)
    pay = np.abs(pairs.cost) + pairs.rate * instance.longest + instance.hire_shares
    np.minimum.at(cheapest, pairs.job, pay / instance.cover(slice(None), instance.longest))
    return Prices(np.where(cheapest < np.inf, cheapest, 0), np.zeros(len(instance.hours)))


def _promising(instance: Instance, prices: Prices, count: int) -> Flags:
    """The best pairs of each worker and of each job, once a worker who is cheap or dear for all jobs is levelled."""
    value, groups = pair_values(instance, prices), (instance.pairs.worker, instance.pairs.job)
    for group in groups:
        best = np.full(group.max() + 1, np.inf)
        np.minimum.at(best, group, value)
        value -= best[group]
    return lowest_of_each(untied(value, prices.job * instance.demand), groups, count)


def _capped(instance: Instance, is_core: Flags, prices: Prices) -> Prices:
    """Each job's price, lowered until no pair outside the core pays. One that is too high counts for every worker."""
    value, worker = pair_values(instance, prices), instance.pairs.worker
    core = instance.restrict(np.flatnonzero(is_core))
    limit = np.zeros(len(instance.hours))
    limit[core.worker] = relax(core.instance, Prices(prices.job[core.job], prices.hour[core.worker])).entry_value
    pair = np.flatnonzero((value < limit[worker]) & ~is_core)
    excess = np.zeros(len(prices.job))
    gain = (limit[worker[pair]] - value[pair]) / instance.cover(pair, instance.longest[pair])
    np.maximum.at(excess, instance.pairs.job[pair], gain)
    return prices._replace(job=np.maximum(prices.job - excess, np.where(instance.is_capped, -np.inf, 0)))
