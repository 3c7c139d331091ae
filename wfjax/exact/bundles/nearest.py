"""The bundles that come nearest to each worker's best load, where there are far too many to list them all."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.exact.bundles.listing import Bundles, joined
from wfjax.exact.bundles.packing import ROUNDING, Packing
from wfjax.exact.ranking import lowest_of_each
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Flags, Floats, Indices

_UNEVENNESS, _MOST_EACH = 5, 1000  # a worker may have so many times their even part of the bundles, and so many in all
_MOST_JOBS = 64  # from which one worker's bundles are made


class Nearest(NamedTuple):
    bundles: Bundles  # the least regretted first
    bounds: Floats  # on the plans that use each
    bound_of_others: float  # on the plans that use any bundle which is not here


def nearest_bundles(instance: Instance, packing: Packing, ceiling: float, count: int) -> Nearest:
    """Up to `count` of those that a plan which costs at most `ceiling` could use."""
    pair_bounds = packing.bound + packing.pair_regrets(instance)
    is_open = (pair_bounds <= ceiling) & lowest_of_each(pair_bounds, (instance.pairs.worker,), _MOST_JOBS)
    pairs, workers = instance.pairs.take(is_open), len(instance.hours)
    most_each = min(math.ceil(_UNEVENNESS * count / workers), _MOST_EACH)
    parts = [
        _of_worker(instance, packing, worker, pairs.job[pairs.worker == worker], ceiling, most_each)
        for worker in range(workers)
    ]
    bundles, bounds = joined(part.bundles for part in parts), np.concatenate([part.bounds for part in parts])
    valid = np.flatnonzero(_are_valid(instance, bundles))
    order = valid[np.argsort(bounds[valid], kind="stable")]

    by_worker = np.array([part.bound_of_others for part in parts])
    left_out = [pair_bounds[~is_open], by_worker, bounds[order[count:]]]
    return Nearest(bundles.take(order[:count]), bounds[order[:count]], float(np.concatenate(left_out).min()))


def _are_valid(instance: Instance, bundles: Bundles) -> Flags:
    """By the rules that a packing leaves out."""
    sizes = bundles.jobs.sum(1)
    meets_floor = bundles.hours >= instance.floor[bundles.worker] - HOURS_TOLERANCE
    return np.asarray((sizes > 0) & (sizes <= instance.slots[bundles.worker]) & meets_floor)


def _of_worker(instance: Instance, packing: Packing, worker: int, jobs: Indices, ceiling: float, most: int) -> Nearest:
    """One job after another is left or taken. The best that the later ones can add is known, so the best sets stay."""
    gains, needs, room = packing.gain[worker, jobs], packing.need[worker, jobs], int(packing.room[worker])
    best_load = float(packing.most_gain[worker, room])
    least_bound = packing.bound + packing.hiring[worker] - ROUNDING * (best_load + packing.hiring[worker])
    later_gain = _later_gains(gains, needs, room)

    taken, gained, left = np.zeros((1, len(jobs)), bool), np.zeros(1), np.full(1, room)
    bounds, others = np.full(1, least_bound + best_load), math.inf
    for place, (gain, need) in enumerate(zip(gains, needs, strict=True)):
        fits = np.flatnonzero(left >= need)
        taken = np.concatenate([taken, taken[fits] | (np.arange(len(jobs)) == place)])
        gained, left = np.append(gained, gained[fits] + gain), np.append(left, left[fits] - need)
        bounds = least_bound + (best_load - gained - later_gain[place + 1, left]) * (1 - ROUNDING)
        order = np.argsort(bounds, kind="stable")
        count = min(int(np.count_nonzero(bounds <= ceiling)), most)
        others = float(bounds[order[count:]].min(initial=others))
        taken, gained, left, bounds = (part[order[:count]] for part in (taken, gained, left, bounds))

    members = np.zeros((len(taken), len(instance.demand)), bool)
    members[:, jobs] = taken
    cost = instance.hire[worker] + np.where(taken, instance.cost_grid[worker, jobs], 0).sum(1)
    return Nearest(Bundles(np.full(len(taken), worker), members, (room - left) * instance.unit, cost), bounds, others)


def _later_gains(gains: Floats, needs: Indices, room: int) -> Floats:
    """[jobs + 1, units]: the most that the jobs from each place on can earn in so many units."""
    table = np.zeros((len(gains) + 1, room + 1))
    for place in reversed(range(len(gains))):
        later, need = table[place + 1], needs[place]
        table[place] = later
        table[place, need:] = np.maximum(later[need:], later[: room + 1 - need] + gains[place])
    return table
