"""A lower bound from prices on each job's demand and each worker's hours.

With Eq. 2 and 3 priced, the rest falls apart: each worker takes their most profitable pairs, and
the most profitable workers count. Any prices give a valid bound; the best give the LP's.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.pairs import Flags, Floats, Indices
from wfjax.model.record import money

_STEPS = 240
_MOMENTUM = 0.8
_FIRST_STEP, _LAST_STEP = 0.05, 0.0004  # as shares of the mean price
_CORE = 12  # pairs kept for each job and each worker between passes over all pairs
_CORE_STEPS = 40


class Relaxation(NamedTuple):
    """The bound, and what its prices say about each choice; the search takes that as a guide."""

    bound: float
    pair_regret: Floats  # how far a pair is from being one of its worker's best
    worker_regret: Floats  # how far a worker is from being used; negative for those who are


class _Columns(NamedTuple):
    worker: Indices
    job: Indices
    cost: Floats
    rate: Floats
    longest: Floats
    most_useful: Floats  # hours that count towards the demand, at the longest stint
    least_useful: Floats  # and at the shortest


class _Priced(NamedTuple):
    bound: float
    value: Floats  # per pair
    cutoff: Floats  # per worker: the value that a pair must beat
    regret: Floats  # per worker
    covered: Floats  # per job
    load: Floats  # per worker, whether or not they are used


def relax(instance: Instance, spent: Callable[[], float] = lambda: 0.0) -> Relaxation:
    """Climb the prices. `spent` gives the share of the time allowed that is gone, and hurries the climb."""
    pairs, demand = instance.pairs, instance.demand[instance.pairs.job]
    longest = instance.longest
    everything = _Columns(*pairs, longest, np.minimum(longest, demand), np.minimum(instance.min_hours, demand))
    job_price = np.full(len(instance.demand), np.inf)
    np.minimum.at(job_price, pairs.job, (np.abs(pairs.cost) + pairs.rate * longest) / everything.most_useful)
    job_price[np.isinf(job_price)] = 0
    prices = np.concatenate([job_price, np.zeros(len(instance.hours))])
    jobs, large = len(job_price), len(demand) > 4 * _CORE * len(prices)
    sizes = np.maximum(np.concatenate([instance.demand, instance.hours]), 1e-9)
    mean_price = float((np.abs(pairs.cost) + pairs.rate * longest).sum() / max(everything.most_useful.sum(), 1e-9))

    core, direction = everything, np.zeros_like(prices)
    best, best_prices, next_pass = -np.inf, prices, 0.0
    for step in range(_STEPS):
        progress = max(step / _STEPS, spent())
        if progress >= 1:
            break
        if large and progress >= next_pass:
            kept = _core(instance, everything, prices)
            core = _Columns._make(column[kept] for column in everything)
            best, next_pass = -np.inf, max(progress, spent()) + _CORE_STEPS / _STEPS
        priced = _price(instance, core, prices)
        if priced.bound > best:
            best, best_prices = priced.bound, prices
        slope = np.concatenate([instance.demand - priced.covered, priced.load - instance.hours]) / sizes
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * np.clip(slope, -3, 3)
        # Prices can end far from the mean cost per hour, so each one's step follows its own size.
        typical = min(mean_price, float(prices[:jobs].mean())) if prices[:jobs].any() else mean_price
        reach = 3 * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress * (prices + typical) / 2
        prices = np.maximum(prices + reach * direction, 0)

    final = _price(instance, everything, best_prices)
    rounding = 1e-12 * float(best_prices @ sizes)
    bound = max(final.bound - rounding, float(np.minimum(pairs.cost, 0).sum())) + instance.offset
    return Relaxation(max(bound, 0.0), final.value - final.cutoff[pairs.worker], final.regret)


def _values(instance: Instance, columns: _Columns, prices: Floats) -> tuple[Floats, Flags]:
    """Each pair's priced cost at its better stint, and whether that is the longest."""
    reward, hourly = prices[columns.job], prices[len(instance.demand) :][columns.worker] + columns.rate
    long = hourly * columns.longest - reward * columns.most_useful
    short = hourly * instance.min_hours - reward * columns.least_useful
    return columns.cost + np.minimum(long, short), long <= short


def _price(instance: Instance, columns: _Columns, prices: Floats) -> _Priced:
    jobs, workers = len(instance.demand), len(instance.hours)
    value, at_longest = _values(instance, columns, prices)
    taken = np.flatnonzero(value < 0)
    taken = taken[np.argsort(value[taken])]
    taken = taken[np.argsort(columns.worker[taken].astype(np.int16), kind="stable")]  # a radix sort
    who = columns.worker[taken]
    free = instance.slots[who] - (np.arange(len(who)) - np.searchsorted(who, np.arange(workers))[who])
    cutoff = np.zeros(workers)
    cutoff[who[free == 1]] = value[taken[free == 1]]
    taken, who = taken[free > 0], who[free > 0]

    worth = np.bincount(who, value[taken], workers) - prices[jobs:] * instance.hours
    order = np.argsort(np.where(instance.committed, -np.inf, worth), kind="stable")
    used = np.zeros(workers, bool)
    used[order[: instance.seats]] = True
    threshold = worth[order[instance.seats]] if instance.seats < workers else 0.0
    long = at_longest[taken]
    useful = np.where(long, columns.most_useful[taken], columns.least_useful[taken])
    return _Priced(
        bound=float(prices[:jobs] @ instance.demand + worth[used].sum()),
        value=value,
        cutoff=cutoff,
        regret=worth - threshold,
        covered=np.bincount(columns.job[taken], useful * used[who], jobs).astype(float),
        load=np.bincount(who, np.where(long, columns.longest[taken], instance.min_hours), workers).astype(float),
    )


def _core(instance: Instance, columns: _Columns, prices: Floats) -> Indices:
    """The pairs that are among the best few of their worker or of their job."""
    value = _values(instance, columns, prices)[0].astype(np.float32)
    # Without a little noise, a problem full of equal costs would keep every pair.
    value += np.random.default_rng(0).random(len(value), np.float32) * (1e-4 * np.abs(value).mean() + 1e-30)
    grid = np.full((len(instance.hours), len(instance.demand)), np.inf, np.float32)
    grid[columns.worker, columns.job] = value
    kept = np.zeros(len(value), bool)
    for table, owner in (grid, columns.worker), (np.ascontiguousarray(grid.T), columns.job):
        rank = min(_CORE, table.shape[1] - 1)
        kept |= value <= np.partition(table, rank)[:, rank][owner]
    return np.flatnonzero(kept)


def round_up(instance: Instance, bound: float) -> float:
    """Lift a bound to the next sum that a plan can cost, where all costs are whole units or whole cents."""
    pairs, hourly = instance.pairs, bool(instance.pairs.rate.any())
    # With whole hours, some cheapest plan books whole hours too: timing a set of pairs is a network flow.
    if hourly and (np.concatenate([instance.hours, instance.demand, [instance.min_hours]]) % 1).any():
        return bound
    amounts = np.concatenate([pairs.cost, pairs.rate]) if hourly else pairs.cost
    for scale in 1, 100:
        whole = np.rint(amounts * scale)
        if np.abs(whole).max() < 2**53 and (np.abs(amounts * scale - whole) <= 1e-14 * np.abs(whole)).all():
            step = (int(np.gcd.reduce(whole[:1000].astype(np.int64))) or 1) if scale == 1 else 1
            step = 1 if step > 1 and (whole % step).any() else step
            steps = (bound - instance.offset) * scale / step
            return money(instance.offset + math.ceil(steps - 1e-6 - 1e-10 * abs(steps)) * step / scale)
    return bound
