"""Prices for problems that are about whom to use, by Barahona and Anbil's volume algorithm.

Only the jobs' prices climb. A worker's price follows from them: it is the margin of the last job that still fits
their hours. The bound then nears that of an LP which ties each pair to its worker's hire, and would take far longer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.prices import best_staff, idle_worth
from wfjax.exact.ranking import group_order
from wfjax.model.instance import Instance
from wfjax.model.pairs import Flags, Floats

_MOST_STEPS, _STEP_PAIRS = 400, 2e7  # and the pairs that all steps together may look at
_FEWEST_STEPS = 100
_NEW_WEIGHT = 0.1  # of a step's own slope, in the direction
_USAGE_WEIGHT = 0.02
_FIRST_PACE, _FASTEST, _SLOWEST = 0.1, 2.0, 1e-4
_FASTER, _SLOWER, _PATIENCE = 1.3, 0.66, 8
_AMBITION = 0.1  # a step aims this far above the bound


class StaffPrices(NamedTuple):
    job_price: Floats  # for an hour
    hour_price: Floats
    usage: Floats  # per worker: the share of the last steps in which they were used


class _Response(NamedTuple):
    """Of the workers, to prices for the jobs."""

    bound: float  # but for the limits on jobs per worker
    job_price: Floats
    hour_price: Floats
    lacking: Floats  # per job: the share of it that they leave, or overbook
    used: Flags


def staff_prices(instance: Instance, job_price: Floats, spent: Callable[[], float]) -> StaffPrices:
    """The climb starts from the LP's prices. `spent` gives the share of the time that is gone."""
    pairs, demand = instance.pairs, np.maximum(instance.demand, 1e-9)
    pay, cover = pairs.cost + pairs.rate * instance.longest, instance.cover(slice(None), instance.longest)
    best = _respond(instance, pay, cover, job_price)
    least_aim = float(np.median(np.abs(pay)) + instance.hire.max())
    direction, pace, failures = best.lacking, _FIRST_PACE, 0
    usage = best.used.astype(float)
    for _ in range(int(np.clip(_STEP_PAIRS / len(pay), _FEWEST_STEPS, _MOST_STEPS))):
        if spent() >= 1 or pace < _SLOWEST or not direction.any():
            break
        stride = pace * max(_AMBITION * abs(best.bound), least_aim) / float(np.square(direction).sum())
        prices = np.maximum(best.job_price + stride * direction / demand, np.where(instance.is_capped, -np.inf, 0))
        response = _respond(instance, pay, cover, prices)
        direction = direction + _NEW_WEIGHT * (response.lacking - direction)
        usage += _USAGE_WEIGHT * (response.used - usage)
        if response.bound > best.bound:
            best, pace, failures = response, min(_FASTER * pace, _FASTEST), 0
        elif (failures := failures + 1) % _PATIENCE == 0:
            pace *= _SLOWER
    return StaffPrices(best.job_price, best.hour_price, usage)


def _respond(instance: Instance, pay: Floats, cover: Floats, job_price: Floats) -> _Response:
    """Each worker fills their hours with the pairs that pay most by the hour, and the most profitable workers count."""
    pairs, workers = instance.pairs, len(instance.hours)
    gain = job_price[pairs.job] * cover - pay
    paying = np.flatnonzero(gain > 0)
    margin = gain[paying] / instance.longest[paying]
    order = np.argsort(-margin.astype(np.float32))
    order = order[group_order(pairs.worker[paying[order]])]
    paying, margin = paying[order], margin[order]
    worker, hours = pairs.worker[paying], instance.longest[paying]
    before = np.cumsum(hours) - hours
    before -= np.append(before, 0)[np.searchsorted(worker, np.arange(workers))][worker]
    taken = np.clip((instance.hours[worker] - before) / hours, 0, 1)

    hour_price = np.zeros(workers)
    is_last = (taken < 1) & (before <= instance.hours[worker])
    hour_price[worker[is_last]] = margin[is_last]
    worth = idle_worth(instance, hour_price) - np.bincount(
        worker, (margin - hour_price[worker]).clip(0) * hours, workers
    )
    bound, used, _ = best_staff(instance, job_price, hour_price, worth)
    covered = np.bincount(pairs.job[paying], cover[paying] * taken * used[worker], len(job_price))
    return _Response(
        bound, job_price, hour_price, (instance.demand - covered) / np.maximum(instance.demand, 1e-9), used
    )
