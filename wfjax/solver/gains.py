"""What counts of a small MILP's outcome."""

import math

import numpy as np

from wfjax.model.instance import Stints
from wfjax.runtime.task import Found, Task
from wfjax.solver.keeper import Keeper


def better(task: Task, origin: Found, stints: Stints) -> Found:
    """The new plan, if it beats its origin by more than rounding and is valid."""
    found = task.assess(stints, "milp")._replace(seed=origin.seed, iteration=origin.iteration)
    is_gain = (
        found.owed < origin.owed or found.uncovered < origin.uncovered or not task.money.meets(origin.cost, found.cost)
    )
    return found if is_gain and found.beats(origin) and task.allows(found) else origin


def carried_over(keeper: Keeper, origin: Found, found: Found) -> list[Found]:
    """A plan made in the background, and the same change made to a best plan that has moved on elsewhere meanwhile."""
    best = keeper.best
    if found is origin or best is None or best is origin:
        return [found]
    pair, place = np.unique(np.concatenate([plan.stints.pair for plan in (best, found, origin)]), return_inverse=True)
    changes = np.concatenate([best.stints.hours, found.stints.hours, -origin.stints.hours])
    hours = np.bincount(place, changes).astype(float).round(9)
    if hours.min(initial=math.inf) < 0:
        return [found]
    return [found, better(keeper.task, best, Stints(pair, hours).take(hours > 0))]
