"""A lower bound, and a guide for the searches, from prices on each job's demand and each worker's hours.

With Eq. 2 and 3 priced, the rest falls apart: each worker takes their most profitable pairs, and the most
profitable workers count. Any prices give a valid bound, so it owes nothing to the tolerances of whatever found them.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.exact.bundles.packing import Packing
from wfjax.exact.prices import best_pairs, best_staff, blocks, idle_worth
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Floats

WORKER_WEIGHT = 0.3  # of a worker's own regret, beside the pair's
_TELLING_SHARE = 1 / 3  # of a pair's longest stint; on a stint of no length, every rate would look alike


class Relaxation(NamedTuple):
    bound: float
    job_price: Floats
    hour_price: Floats
    pair_regret: NDArray[np.float32]  # [workers, jobs]: how far a pair is from being one of a used worker's best
    worker_regret: Floats  # how far a worker is from being used; negative for those who are
    stints: Stints | None = None  # the LP's own hours, which may break the limits on counts and on short stints
    stint_prices: tuple[Floats, Floats] | None = None  # those of jobs and hours that go with them, if they are others
    packing: Packing | None = None  # with prices of its own, and a tighter bound

    @property
    def guiding_prices(self) -> tuple[Floats, Floats]:
        """For a search that begins from the stints."""
        return self.stint_prices or (self.job_price, self.hour_price)


def relax(instance: Instance, job_price: Floats, hour_price: Floats) -> Relaxation:
    regret, worth = np.empty(instance.cost_grid.shape, np.float32), idle_worth(instance, hour_price)
    is_telling = instance.min_hours >= _TELLING_SHARE * instance.longest.mean()
    for block in blocks(instance, instance.cost_grid):
        value = block.values(job_price, hour_price).value
        cutoff, total = best_pairs(value, instance.slots[block.rows])
        worth[block.rows] += total
        if not is_telling:
            telling = block._replace(shortest=np.maximum(block.shortest, _TELLING_SHARE * block.longest))
            value = telling.values(job_price, hour_price).value
        regret[block.rows] = value - cutoff[:, None]
    bound, _, worker_regret = best_staff(instance, job_price, hour_price, worth)
    regret += (WORKER_WEIGHT * np.maximum(worker_regret, 0)).astype(np.float32)[:, None]
    return Relaxation(max(bound + instance.offset, 0), job_price, hour_price, regret, worker_regret)


def bounds_with_each_pair(instance: Instance, relaxation: Relaxation) -> Floats:
    """Per pair: a bound on the plans that use it."""
    job_price, hour_price = relaxation.job_price, relaxation.hour_price
    extra, worth = np.empty(instance.cost_grid.shape), idle_worth(instance, hour_price)
    for block in blocks(instance, instance.cost_grid):
        value = block.values(job_price, hour_price).value
        cutoff, total = best_pairs(value, instance.slots[block.rows])
        worth[block.rows] += total
        extra[block.rows] = np.maximum(value - cutoff[:, None], 0)
    bound, used, worker_regret = best_staff(instance, job_price, hour_price, worth)
    pairs = instance.pairs
    hiring = np.where(used, 0, np.maximum(worker_regret, 0))
    bounds = bound + instance.offset + (extra[pairs.worker, pairs.job] + hiring[pairs.worker]) * (1 - 1e-12)
    packing = relaxation.packing
    return bounds if packing is None else np.maximum(bounds, packing.bound + packing.pair_regrets(instance))


def least_uncovered(instance: Instance, job_price: Floats, hour_price: Floats) -> float:
    """Hours that no plan can cover: the same bound without costs. Infinite if even a partial plan is ruled out."""
    scale = float(max(np.abs(job_price).max(initial=0), np.abs(hour_price).max(initial=0)))
    if not scale:
        return 0.0
    job_price, hour_price = job_price / scale, hour_price / scale
    free = dataclasses.replace(instance, hire=np.zeros_like(instance.hire))
    worth = idle_worth(free, hour_price)
    for block in blocks(instance, np.where(np.isfinite(instance.cost_grid), 0, np.inf)):
        value = block._replace(rate=np.zeros(1)).values(job_price, hour_price).value
        worth[block.rows] += best_pairs(value, instance.slots[block.rows]).total
    # Uncovered hours must make up for the bound, and each does so by at most the highest price.
    bound, highest = best_staff(free, job_price, hour_price, worth).bound, float(job_price.max())
    if bound > float(job_price.clip(0) @ instance.demand) + HOURS_TOLERANCE * (len(job_price) + len(hour_price)):
        return math.inf
    return max(bound / highest, 0.0) if highest > 0 else 0.0
