"""Prices for problems that are about whom to use.

Only the jobs' prices climb. A worker's price follows from them: it is the margin of the last job that still fits
their hours. The bound then nears that of an LP which ties each pair to its worker's hire, and would take far longer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.prices import best_staff, idle_worth
from wfjax.exact.ranking import group_order
from wfjax.exact.volume import Gait, Response, ascend
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_GAIT = Gait(steps=400, first_pace=0.1, faster=1.3, patience=8, turns=(0.1, 0.1), is_careful=False)  # it starts far off
_STEP_PAIRS = 2e7  # that all steps together may look at
_FEWEST_STEPS = 100


class StaffPrices(NamedTuple):
    job_price: Floats  # for an hour
    hour_price: Floats
    usage: Floats  # per worker: the share of the last steps in which they were used


def staff_prices(instance: Instance, job_price: Floats, spent: Callable[[], float]) -> StaffPrices:
    """The climb starts from the LP's prices. `spent` gives the share of the time that is gone."""
    pairs = instance.pairs
    pay, cover = pairs.cost + pairs.rate * instance.longest, instance.cover(slice(None), instance.longest)
    steps = int(np.clip(_STEP_PAIRS / len(pay), _FEWEST_STEPS, _GAIT.steps))
    gait = _GAIT._replace(steps=steps)
    summit = ascend(instance, lambda prices: _respond(instance, pay, cover, prices)[0], job_price, gait, spent)
    _, hour_price = _respond(instance, pay, cover, summit.job_price)
    return StaffPrices(summit.job_price, hour_price, summit.usage)


def _respond(instance: Instance, pay: Floats, cover: Floats, job_price: Floats) -> tuple[Response, Floats]:
    """Each worker fills their hours with the pairs that pay most by the hour, and the most profitable workers count.

    The bound leaves out the limits on jobs per worker. The second result has the prices of the workers' hours.
    """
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
    return Response(bound, covered.astype(float), used.astype(float)), hour_price
