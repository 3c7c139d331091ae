"""Prices by subgradient steps, where the LP would take too long. They come close to the LP's.

The prices climb in float32, on a core of promising pairs.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wfjax.exact.prices import Climb, Menu, best_pairs, best_staff, blocks, idle_worth, menu
from wfjax.exact.relaxation import WORKER_WEIGHT
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_FIRST_STEP, _LAST_STEP = 0.15, 0.0012  # as shares of a price
_FEWEST_STEPS, _MOST_STEPS, _STEP_CELLS = 100, 240, 3e6
_CORE = 24  # pairs for each worker, where there are as many workers as jobs
_CORE_RENEWALS = (0, 0.3)  # shares of the climb
_SAMPLE = 20_000


class _Prices(NamedTuple):
    job: Floats
    hour: Floats
    limit: Floats  # per worker: the value under which a pair is among their best


def climb_prices(instance: Instance, spent: Callable[[], float]) -> tuple[Floats, Floats]:
    """For an hour of each job, and of each worker. `spent` gives the share of the time that is gone."""
    workers, jobs = instance.cost_grid.shape
    cost, first_price, mean_price = _starting_point(instance)
    by_job = Climb(first_price, instance.demand, instance.is_capped)
    by_worker = Climb(np.zeros(workers), instance.hours, instance.floor > 0)
    width = math.ceil(_CORE * max(jobs / workers, 1))
    width, renewals = (width, list(_CORE_RENEWALS)) if jobs > 2 * width else (jobs, [])
    core = _core(instance, cost, width, first_price, by_worker.prices, None) if renewals else menu(instance, cost)
    steps = int(np.clip(_STEP_CELLS / core.cost.size, _FEWEST_STEPS, _MOST_STEPS))
    best, found = -np.inf, _Prices(first_price, by_worker.prices, np.zeros(workers))
    setup = min(spent(), 0.99)  # the share of the time that is gone already
    for step in range(steps):
        if (progress := max(step / steps, (spent() - setup) / (1 - setup))) >= 1 and step:
            break
        if renewals[1:] and progress >= renewals[1] and spent() + setup < 0.9:
            core = _core(instance, cost, width, *found)
            best, renewals = -np.inf, renewals[1:]
        value, hours = core.values(by_job.prices, by_worker.prices)
        cutoff, total = best_pairs(value, instance.slots)
        worth = total + idle_worth(instance, by_worker.prices)
        bound, used, regret = best_staff(instance, by_job.prices, by_worker.prices, worth)
        if bound > best:
            limit = cutoff - WORKER_WEIGHT * np.maximum(regret, 0)
            best, found = bound, _Prices(by_job.prices, by_worker.prices, limit)
        hours *= value <= cutoff[:, None]
        useful = core.cover(hours) * used[:, None]
        covered = np.bincount(np.broadcast_to(core.job, useful.shape).ravel(), useful.ravel(), jobs)
        reach = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** min(progress, 1)
        typical = min(mean_price, float(np.abs(by_job.prices).mean())) or mean_price
        by_job.step(instance.demand - covered, reach, typical)
        by_worker.step(_excess_hours(instance, hours.sum(1), by_worker.prices), reach, typical * instance.usual_speed)
    job_price = _capped(instance, cost, core, *found) if width < jobs else found.job
    return job_price, found.hour


def _excess_hours(instance: Instance, booked: Floats, hour_price: Floats) -> Floats:
    """Per worker: over their hours, or over their floor where that is the limit at stake."""
    is_low = (hour_price < 0) | ((hour_price == 0) & (booked < instance.floor))
    return np.where(is_low, booked - instance.floor, booked - instance.hours)


def _starting_point(instance: Instance) -> tuple[Floats, Floats, float]:
    """The costs in float32, each job's cheapest cost per hour, and the mean cost per hour."""
    cost: Any = instance.cost_grid.astype(np.float32)
    cheapest: Floats = np.full(len(instance.demand), np.inf)
    for block in blocks(instance, cost):
        hourly_hire = (instance.hire / np.maximum(instance.hours, 1e-9))[block.rows, None].astype(np.float32)
        pay, useful = np.abs(block.cost) + (block.rate + hourly_hire) * block.longest, block.cover(block.longest)
        cheapest = np.minimum(cheapest, (pay / np.maximum(useful, 1e-9)).min(0))
    cheapest[np.isinf(cheapest)] = 0
    sample = np.arange(0, len(instance.pairs.job), len(instance.pairs.job) // _SAMPLE + 1)
    pairs = instance.pairs.take(sample)
    longest = instance.longest[sample]
    paid = float((np.abs(pairs.cost) + pairs.rate * longest + instance.hire_shares[sample]).mean())
    # A little noise breaks ties, which would make a worker take more pairs than they have slots.
    noise = np.random.default_rng(0).random(cost.shape, np.float32)
    noise *= 1e-4 * (float(np.median(cheapest * instance.demand)) or paid)
    cost += noise
    return cost, cheapest, paid / float(instance.cover(sample, longest).mean())


def _core(
    instance: Instance, cost: Floats, width: int, job_price: Floats, hour_price: Floats, limit: Floats | None
) -> Menu:
    """Each worker's `width` best pairs, after levelling the jobs so that each gets its share of the core."""
    grid = np.empty_like(cost)
    for block in blocks(instance, cost):
        value = block.values(job_price, hour_price).value
        own = np.partition(value, width // 2, 1)[:, width // 2] if limit is None else limit[block.rows]
        grid[block.rows] = value - np.where(own < np.inf, own, 0).astype(np.float32)[:, None]
    # The middle one of eight minima stands for a job's fifth best pair, and needs no sorting down the columns.
    minima = np.sort([grid[first::8].min(0) for first in range(min(8, len(grid)))], 0)
    grid -= minima[np.isfinite(minima).sum(0) // 2, np.arange(grid.shape[1])].clip(max=1e30)
    job = [np.argpartition(rows, width, 1)[:, :width].copy() for rows in np.array_split(grid, len(grid) // 32 + 1)]
    return menu(instance, cost, np.concatenate(job))


def _capped(
    instance: Instance, cost: Floats, core: Menu, job_price: Floats, hour_price: Floats, limit: Floats
) -> Floats:
    """Lower each job's price until no pair outside the core pays. One that is too high would count for every worker."""
    excess = np.zeros(len(job_price))
    for block in blocks(instance, cost):
        value, hours = block.values(job_price, hour_price)
        np.put_along_axis(value, core.job[block.rows], np.inf, 1)
        gain = limit[block.rows, None].astype(np.float32) - value
        useful = np.maximum(block.cover(hours), block.cover(block.longest) / 8 + 1e-9)
        excess = np.maximum(excess, (gain / useful).max(0))
    return np.maximum(job_price - excess, np.where(instance.is_capped, -np.inf, 0))
