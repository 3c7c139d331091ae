"""A tighter bound for small problems, with prices on the jobs alone.

Each worker takes the best set of jobs that really fits their hours, found by trying every set of
their most promising jobs at once. The LP would let them pay only a share of a job's one-off cost.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from wfjax.exact.prices import Climb, Menu, best_pairs, best_staff, menu
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_STEPS = 70
_FIRST_STEP, _LAST_STEP = 0.06, 0.002
_FEWEST_CHOICES, _MOST_CHOICES = 9, 14
_MOST_CELLS = 250_000  # workers x sets x prices of an hour, in one step
_MOST_JOBS = 32  # with more, too many jobs outside a worker's choices are as good as those inside
_ABSENT = 1e30  # a cost that can be multiplied by 0


def knapsack_width(instance: Instance) -> int:
    """How many choices each worker can be given; 0 for a problem that is too large, or not plain."""
    workers, jobs = instance.cost_grid.shape
    slots = int(instance.slots.max())
    if jobs > _MOST_JOBS or not instance.is_plain:
        return 0
    skills = int(np.bincount(instance.pairs.worker).max())
    widths = range(min(skills, _FEWEST_CHOICES), min(skills, _MOST_CHOICES) + 1)
    return max((k for k in widths if workers * (k + 1) * _sets(k, min(slots, k)).shape[1] <= _MOST_CELLS), default=0)


def tighten(instance: Instance, width: int, job_price: Floats, hour_price: Floats, spent: Callable[[], float]) -> float:
    """The climb starts from the LP's prices."""
    workers, jobs = instance.cost_grid.shape
    slots = int(instance.slots.max())
    everything, sets = menu(instance, instance.cost_grid), _sets(width, min(slots, width))
    climb = Climb(job_price, instance.demand)
    best, best_price = -math.inf, job_price
    setup = spent()
    too_many = np.where(sets.sum(0) > instance.slots[:, None], _ABSENT, 0)
    for step in range(_STEPS):
        if (progress := max(step / _STEPS, (spent() - setup) / max(1 - setup, 1e-9))) >= 1:
            break
        value = everything.values(climb.prices, hour_price).value
        order = np.argsort(value, 1, kind="stable")
        choices = menu(instance, instance.cost_grid, order[:, :width])
        worth, useful = _best_sets(instance, choices, climb.prices, sets, too_many)
        used = best_staff(instance, climb.prices, hour_price, worth).used
        if width < jobs:  # a set with any other job is worth no less than this
            rest = best_pairs(value, instance.slots - 1).total * (instance.slots > 1) - hour_price * instance.hours
            worth = np.minimum(worth, rest + value[np.arange(workers), order[:, width]])
        if (bound := best_staff(instance, climb.prices, hour_price, worth).bound) > best:
            best, best_price = bound, climb.prices
        covered = np.bincount(choices.job[used].ravel(), useful[used].ravel(), jobs)
        reach = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
        climb.step(instance.demand - covered, reach, float(best_price.mean()))
    return best


def _best_sets(
    instance: Instance, choices: Menu, job_price: Floats, sets: Floats, too_many: Floats
) -> tuple[Floats, Floats]:
    """Each worker's least priced cost, and the useful hours behind it.

    A set's hours are a small LP. Its value is the highest over the prices of an hour at which a job stops paying.
    """
    choices, everyone = choices._replace(cost=np.minimum(choices.cost, _ABSENT)), np.arange(len(instance.hours))
    margin = np.maximum(job_price[choices.job] - choices.rate, 0)
    hour_prices = np.concatenate([margin.T, np.zeros((1, len(margin)))])
    value = choices.values(job_price, hour_prices).value
    totals = value @ sets  # as many small products, since BLAS would start threads for a large one, which then spin
    totals -= (hour_prices * instance.hours)[..., None]
    worth = totals.max(0) + too_many
    best = worth.argmin(1)
    price, taken = hour_prices[totals[:, everyone, best].argmax(0), everyone, None], sets.T[best]
    hours = taken * np.where(margin > price, choices.longest, choices.shortest)
    spare = np.maximum(instance.hours - hours.sum(1), 0)[:, None]
    hours += taken * (margin == price) * np.minimum(spare, choices.longest - choices.shortest)
    return worth[everyone, best], np.minimum(hours, choices.demand)


@cache
def _sets(choices: int, most: int) -> Floats:
    """[choices, sets]: 1 where the set has the choice."""
    masks = [sum(1 << k for k in members) for size in range(most + 1) for members in combinations(range(choices), size)]
    return np.array(np.array(masks) >> np.arange(choices)[:, None] & 1, float)
