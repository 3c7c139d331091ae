"""Every set of whole jobs that one worker could take."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices

GATE = Gate(HOURS_MODEL)


class Bundles(NamedTuple):
    worker: Indices
    jobs: Flags  # [bundles, jobs]
    hours: Floats  # the worker's own
    cost: Floats  # with the hire

    def take(self, which: Indices | Flags) -> "Bundles":
        return Bundles(self.worker[which], self.jobs[which], self.hours[which], self.cost[which])

    def stints(self, instance: Instance) -> Stints:
        bundle, job = np.nonzero(self.jobs)
        pair = np.sort(instance.locate(self.worker[bundle], job))
        return Stints(pair, instance.longest[pair])


def joined(parts: Iterable[Bundles]) -> Bundles:
    return Bundles._make(np.concatenate(field) for field in zip(*parts, strict=True))


def are_all_plans_bundles(instance: Instance) -> bool:
    """Whether every job must go whole to one worker. Only then does a bound on bundles hold for every plan."""
    return instance.is_all_crews and bool((instance.demand <= instance.piece + HOURS_TOLERANCE).all())


def list_bundles(instance: Instance, most: float) -> Bundles | None:
    """None where there are more than `most`, or where some job is too much for any one worker."""
    workers, jobs, pairs = len(instance.hours), len(instance.demand), instance.pairs
    if not len(pairs.job):
        return None
    is_whole = instance.cover(slice(None), instance.longest) >= instance.demand[pairs.job] - HOURS_TOLERANCE
    if len(np.unique(pairs.job[is_whole])) < np.count_nonzero(instance.demand):
        return None
    hours = instance.grid(np.where(is_whole, instance.longest, np.inf), np.inf)
    cost = instance.grid(pairs.cost + pairs.rate * instance.longest, 0)

    # Each step adds one more job, and only a later one, so that no set comes up twice.
    latest = Bundles(np.arange(workers), np.zeros((workers, jobs), bool), np.zeros(workers), instance.hire)
    last_job, by_size = np.full(workers, -1), []
    slack = np.maximum(instance.leeway.worker, HOURS_TOLERANCE)
    for size in range(int(instance.slots.max())):
        room = (instance.hours + slack)[latest.worker] - latest.hours
        fits = (hours[latest.worker] <= room[:, None]) & (np.arange(jobs) > last_job[:, None])
        fits &= (size < instance.slots[latest.worker])[:, None]
        most -= np.count_nonzero(fits)
        if most < 0:
            return None
        parent, last_job = np.nonzero(fits)
        smaller = latest.take(parent)
        latest = smaller._replace(
            jobs=smaller.jobs | (np.arange(jobs) == last_job[:, None]),
            hours=smaller.hours + hours[smaller.worker, last_job],
            cost=smaller.cost + cost[smaller.worker, last_job],
        )
        by_size.append(latest)

    bundles = joined(by_size)
    return bundles.take(bundles.hours >= (instance.floor - slack)[bundles.worker])
