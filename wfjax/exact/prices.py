"""What pairs and workers are worth once each job's demand and each worker's hours have a price."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.pairs import Flags, Floats, Indices

_BLOCK_CELLS = 1 << 15  # the arrays of a block stay in the cache
_MOMENTUM = 0.8
_STEEPEST = 3  # times a job's demand
_ROUNDING = 1e-13  # of float64 sums, with room to spare


class Priced(NamedTuple):
    """[workers, choices]"""

    value: Floats  # each pair's priced cost at its better stint
    hours: Floats  # that stint


class Slots(NamedTuple):
    """[workers]"""

    cutoff: Floats  # the value that a pair must beat to get a slot
    total: Floats  # the sum of those that do


class Staff(NamedTuple):
    bound: float
    used: Flags  # [workers] those who count in the bound
    regret: Floats  # [workers] how far each is from counting: negative for those who do


class Menu(NamedTuple):
    """A row of jobs for each of some workers. The arrays broadcast to [workers, choices]."""

    rows: slice
    job: Indices
    cost: Floats  # infinite where not qualified
    rate: Floats
    demand: Floats
    longest: Floats
    shortest: Floats
    speed: Floats | None  # None where it is 1 throughout

    def values(self, job_price: Floats, hour_price: Floats) -> Priced:
        kind = self.cost.dtype
        reward, hourly = job_price.astype(kind)[self.job], self.rate + hour_price.astype(kind)[..., self.rows, None]
        pays = (reward if self.speed is None else reward * self.speed) > hourly
        hours = np.where(pays, self.longest, self.shortest)
        return Priced(self.cost + hourly * hours - reward * self.cover(hours), hours)

    def cover(self, hours: Floats) -> Floats:
        return np.minimum(hours if self.speed is None else hours * self.speed, self.demand)


def menu(instance: Instance, cost: Floats, job: Indices | None = None, rows: slice = slice(None)) -> Menu:
    """Of the jobs in `job`, or of all, in the precision of the grid `cost`."""

    def chosen(grid: Floats) -> Floats:
        own = grid[rows] if job is None or grid.shape[1] == 1 else np.take_along_axis(grid[rows], job, 1)
        return own.astype(cost.dtype, copy=False)

    kind, jobs = cost.dtype, np.arange(len(instance.demand))[None] if job is None else job
    demand, hours = instance.demand.astype(kind)[jobs], instance.hours[rows, None].astype(kind)
    speed = None if instance.speed_grid is None else chosen(instance.speed_grid)
    shortest = np.asarray(instance.min_hours, kind)
    longest = np.maximum(np.minimum(hours, demand if speed is None else demand / speed), shortest)
    if speed is not None and instance.has_crews:
        share, is_crewed = instance.piece.astype(kind)[jobs] / speed, instance.is_crewed[jobs]
        shortest, longest = np.where(is_crewed, share, shortest), np.where(is_crewed, share, longest)
    return Menu(rows, jobs, chosen(cost), chosen(instance.rate_grid), demand, longest, shortest, speed)


def blocks(instance: Instance, cost: Floats) -> Iterator[Menu]:
    """All pairs, a few workers at a time."""
    step = max(_BLOCK_CELLS // cost.shape[1], 1)
    return (menu(instance, cost, rows=slice(first, first + step)) for first in range(0, len(cost), step))


def best_pairs(value: Floats, slots: Indices) -> Slots:
    most = max(int(slots.max()), 1)
    if value.shape[1] > 4 * most + 32:  # only then does a partition save time over a sort
        value = np.partition(value, most, 1)[:, :most]
    best = np.minimum(np.sort(value, 1)[:, :most], 0)
    last = np.arange(len(best)), np.maximum(np.minimum(slots, best.shape[1]) - 1, 0)
    return Slots(best[last], best.cumsum(1, dtype=float)[last])


def idle_worth(instance: Instance, hour_price: Floats) -> Floats:
    """Per worker: their priced cost if they are used, before any pair."""
    return instance.hire - hour_price * np.where(hour_price < 0, instance.floor, instance.hours)


def best_staff(instance: Instance, job_price: Floats, hour_price: Floats, worth: Floats) -> Staff:
    order = np.argsort(np.where(instance.committed, -np.inf, worth), kind="stable")
    used = np.zeros(len(worth), bool)
    used[order[: instance.seats]] = True
    used &= instance.committed | (worth <= 0)
    threshold = min(worth[order[instance.seats]], 0.0) if instance.seats < len(worth) else 0.0
    income, outlay = job_price * instance.demand, worth[used]
    sizes = income, outlay, hour_price * instance.hours, instance.hire[used]
    largest_sum = sum(float(np.abs(terms).sum()) for terms in sizes)
    bound = float(income.sum()) + float(outlay.sum()) - _ROUNDING * largest_sum
    return Staff(bound, used, worth - threshold)


class Climb:
    """Subgradient steps with momentum, on prices for the quantities `sizes`. Only the `signed` may be negative."""

    def __init__(self, prices: Floats, sizes: Floats, signed: Flags | bool = False) -> None:
        self.prices = prices
        self._sizes = np.maximum(sizes, 1e-9)
        self._total = self._sizes.sum()
        self._direction = np.zeros_like(prices)
        self._lowest = np.where(signed, -np.inf, 0)

    def step(self, excess: Floats, reach: float, typical: float) -> None:
        slope = excess / self._sizes
        # A job that everyone wants must not lose its price in one step. What is cut off there is spread over
        # all prices, which would otherwise drift upwards together.
        clipped = np.maximum(np.minimum(slope, _STEEPEST), -_STEEPEST)
        clipped += min(max(((slope - clipped) * self._sizes).sum() / self._total, -1), 0)
        self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * clipped
        # Prices can end far from the typical one, so each one's step follows its own size too.
        stride = reach * (np.abs(self.prices) + typical) / 2
        self.prices = np.maximum(self.prices + stride * self._direction, self._lowest)
