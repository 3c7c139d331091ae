"""A lower bound from prices on each job's demand and each worker's hours.

With Eq. 2 and 3 priced, the rest falls apart: each worker takes their most profitable pairs, and
the most profitable workers count. Any prices give a valid bound; the best give the LP's.
The prices climb in float32 on a core of promising pairs; the bound is then taken in float64 on all.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.exact.knapsack import knapsack_width, tighten
from wfjax.exact.prices import Climb, Menu, best_pairs, best_staff, blocks, menu
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_FIRST_STEP, _LAST_STEP = 0.15, 0.0012  # as shares of a price
_FEWEST_STEPS, _MOST_STEPS, _STEP_CELLS = 100, 240, 3e6
_FIRST_SHARE = 0.45  # of the time, where a tighter bound follows
_CORE = 24  # pairs for each worker, where there are as many workers as jobs
_CORE_RENEWALS = (0, 0.3)  # shares of the climb
_SAMPLE = 20_000
_WORKER_WEIGHT = 0.3  # of a worker's own regret, beside the pair's


class Relaxation(NamedTuple):
    """The bound, and what its prices say about each choice; the search takes that as a guide."""

    bound: float
    pair_regret: NDArray[np.float32]  # [workers, jobs]: how far a pair is from being one of a used worker's best
    worker_regret: Floats  # how far a worker is from being used; negative for those who are


def relax(instance: Instance, spent: Callable[[], float] = lambda: 0.0, *, brief: bool = False) -> Relaxation:
    """`spent` gives the share of the time allowed that is gone, and hurries the climb."""
    width = 0 if brief else knapsack_width(instance)
    if width:  # a second climb goes on from a shorter first one
        job_price, hour_price = _climb(instance, _FEWEST_STEPS, lambda: spent() / _FIRST_SHARE)
    else:
        job_price, hour_price = _climb(instance, _FEWEST_STEPS if brief else _MOST_STEPS, spent)
    regret, worth = np.empty(instance.cost_grid.shape, np.float32), -hour_price * instance.hours
    for block in blocks(instance, instance.cost_grid):
        value = block.values(job_price, hour_price)[0]
        cutoff, total = best_pairs(value, instance.slots[block.rows])
        regret[block.rows] = value - cutoff[:, None]
        worth[block.rows] += total
    bound, _, worker_regret = best_staff(instance, job_price, worth)
    regret += (_WORKER_WEIGHT * np.maximum(worker_regret, 0)).astype(np.float32)[:, None]
    if width:
        bound = max(bound, tighten(instance, width, job_price, hour_price, spent))
    return Relaxation(max(bound + instance.offset, 0), regret, worker_regret)


def _climb(instance: Instance, most_steps: int, spent: Callable[[], float]) -> tuple[Floats, Floats]:
    workers, jobs = instance.cost_grid.shape
    cost, first_price, mean_price = _starting_point(instance)
    by_job, by_worker = Climb(first_price, instance.demand), Climb(np.zeros(workers), instance.hours)
    width = math.ceil(_CORE * max(jobs / workers, 1))
    width, renewals = (width, list(_CORE_RENEWALS)) if jobs > 2 * width else (jobs, [])
    core = _core(instance, cost, width, first_price, by_worker.prices, None) if renewals else menu(instance, cost)
    steps = int(np.clip(_STEP_CELLS / core.cost.size, _FEWEST_STEPS, most_steps))
    best, found, setup = -np.inf, (first_price, by_worker.prices, np.zeros(workers)), min(spent(), 0.99)
    for step in range(steps):
        if (progress := max(step / steps, (spent() - setup) / (1 - setup))) >= 1 and step:
            break
        if renewals[1:] and progress >= renewals[1] and spent() + setup < 0.9:
            core, best, renewals = _core(instance, cost, width, *found), -np.inf, renewals[1:]
        value, hours = core.values(by_job.prices, by_worker.prices)
        cutoff, total = best_pairs(value, instance.slots)
        bound, used, regret = best_staff(instance, by_job.prices, total - by_worker.prices * instance.hours)
        if bound > best:
            best, found = bound, (by_job.prices, by_worker.prices, cutoff - _WORKER_WEIGHT * np.maximum(regret, 0))
        hours *= value <= cutoff[:, None]
        useful = np.minimum(hours, core.demand) * used[:, None]
        covered = np.bincount(np.broadcast_to(core.job, useful.shape).ravel(), useful.ravel(), jobs)
        reach = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** min(progress, 1)
        typical = min(mean_price, float(by_job.prices.mean())) or mean_price
        by_job.step(instance.demand - covered, reach, typical)
        by_worker.step(hours.sum(1) - instance.hours, reach, typical)
    return _capped(instance, cost, core, *found) if width < jobs else found[0], found[1]


def _starting_point(instance: Instance) -> tuple[Floats, Floats, float]:
    """The costs in float32, each job's cheapest cost per hour, and the mean cost per hour."""
    cost: Any = instance.cost_grid.astype(np.float32)
    cheapest = np.full(len(instance.demand), np.inf)
    for block in blocks(instance, cost):
        pay, useful = np.abs(block.cost) + block.rate * block.longest, np.minimum(block.longest, block.demand)
        cheapest = np.minimum(cheapest, (pay / np.maximum(useful, 1e-9)).min(0))
    cheapest[np.isinf(cheapest)] = 0
    sample = np.arange(0, len(instance.pairs.job), len(instance.pairs.job) // _SAMPLE + 1)
    pairs = instance.pairs.take(sample)
    longest = np.maximum(np.minimum(instance.hours[pairs.worker], instance.demand[pairs.job]), instance.min_hours)
    paid = float((np.abs(pairs.cost) + pairs.rate * longest).mean())
    # A little noise breaks ties, which would make a worker take more pairs than they have slots.
    noise = np.random.default_rng(0).random(cost.shape, np.float32)
    noise *= 1e-4 * (float(np.median(cheapest * instance.demand)) or paid)
    cost += noise
    return cost, cheapest, paid / float(np.minimum(longest, instance.demand[pairs.job]).mean())


def _core(
    instance: Instance, cost: Floats, width: int, job_price: Floats, hour_price: Floats, limit: Floats | None
) -> Menu:
    """Each worker's `width` best pairs, after levelling the jobs so that each gets its share of the core."""
    grid = np.empty_like(cost)
    for block in blocks(instance, cost):
        value = block.values(job_price, hour_price)[0]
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
        excess = np.maximum(
            excess, (gain / np.maximum(np.minimum(hours, block.demand), block.longest / 8 + 1e-9)).max(0)
        )
    return np.maximum(job_price - excess, 0)
