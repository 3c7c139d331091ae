"""Every set of whole jobs that one worker could take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Flags, Floats, Indices

Sets = NDArray[np.uint64]  # with a bit for each job, or for each worker
_SET_SIZE = 64


class Bundles(NamedTuple):
    worker: Indices
    jobs: Sets
    hours: Floats  # the worker's own
    cost: Floats  # with the hire

    def take(self, which: Indices | Flags) -> "Bundles":
        return Bundles(self.worker[which], self.jobs[which], self.hours[which], self.cost[which])

    def members(self, instance: Instance) -> Flags:
        """[bundles, jobs]."""
        return np.asarray(self.jobs[:, None] & bits(np.arange(len(instance.demand))) != 0)

    def stints(self, instance: Instance) -> Stints:
        bundle, job = np.nonzero(self.members(instance))
        pair = np.sort(instance.locate(self.worker[bundle], job))
        return Stints(pair, instance.longest[pair])


def bits(indices: Indices) -> Sets:
    return np.uint64(1) << indices.astype(np.uint64)


def are_all_plans_bundles(instance: Instance) -> bool:
    """Whether every job must go whole to one worker. Only then does a bound on bundles hold for every plan."""
    return instance.is_all_crews and bool((instance.demand <= instance.piece + HOURS_TOLERANCE).all())


def list_bundles(instance: Instance, most: float) -> Bundles | None:
    """None where there are more than `most`, or where some job is too much for any one worker."""
    workers, jobs, pairs = len(instance.hours), len(instance.demand), instance.pairs
    if max(workers, jobs) > _SET_SIZE or not len(pairs.job):
        return None
    is_whole = instance.cover(slice(None), instance.longest) >= instance.demand[pairs.job] - HOURS_TOLERANCE
    if len(np.unique(pairs.job[is_whole])) < np.count_nonzero(instance.demand):
        return None
    hours = instance.grid(np.where(is_whole, instance.longest, np.inf), np.inf)
    cost = instance.grid(pairs.cost + pairs.rate * instance.longest, 0)

    # Each step adds one more job, and only a later one, so that no set comes up twice.
    latest = Bundles(np.arange(workers), np.zeros(workers, np.uint64), np.zeros(workers), instance.hire)
    last_job, by_size = np.full(workers, -1), []
    for size in range(int(instance.slots.max())):
        room = instance.hours[latest.worker] - latest.hours + HOURS_TOLERANCE
        fits = (hours[latest.worker] <= room[:, None]) & (np.arange(jobs) > last_job[:, None])
        fits &= (size < instance.slots[latest.worker])[:, None]
        most -= np.count_nonzero(fits)
        if most < 0:
            return None
        parent, last_job = np.nonzero(fits)
        smaller = latest.take(parent)
        latest = smaller._replace(
            jobs=smaller.jobs | bits(last_job),
            hours=smaller.hours + hours[smaller.worker, last_job],
            cost=smaller.cost + cost[smaller.worker, last_job],
        )
        by_size.append(latest)

    bundles = Bundles._make(np.concatenate(parts) for parts in zip(*by_size, strict=True))
    return bundles.take(bundles.hours >= instance.floor[bundles.worker] - HOURS_TOLERANCE)
