"""How many seats an ant has, and how many slots each seat."""

import math

import numpy as np

from wfjax.engine.arrays import power_of_two
from wfjax.engine.exchange.state import DEEP
from wfjax.engine.tuning import TRADES
from wfjax.model.instance import NO_STINTS, Instance, Stints

_SHALLOW_DEPTHS = (5, 10)


def seats_and_depth(instance: Instance, fractional: Stints | None, start: Stints | None) -> tuple[int, int]:
    seats = instance.seats - int(np.count_nonzero(instance.committed & (instance.slots == 0)))
    depth = _depth(instance, seats, fractional, start)
    if depth <= DEEP or fractional is None or not instance.hire.any():
        return seats, depth
    # A few are hired for many jobs each. Deep seats for all the others would stay empty, and take most of the time.
    hired = max(
        np.count_nonzero(instance.booked(plan) + instance.committed) for plan in (fractional, start or NO_STINTS)
    )
    seats = min(seats, math.ceil(TRADES.margin * hired) + 2)
    return seats, _depth(instance, seats, fractional, start)


def _depth(instance: Instance, seats: int, fractional: Stints | None, start: Stints | None) -> int:
    """As many slots as the rules allow, or as the data could plausibly use."""

    def most_jobs(stints: Stints) -> int:
        return int(np.bincount(instance.pairs.worker[stints.pair], minlength=1).max())

    wanted = min(int(instance.slots.max()), _jobs_that_fit(instance) + 2)
    if fractional is not None and not instance.has_bench:
        wanted = min(wanted, max(int(TRADES.margin * most_jobs(fractional)), _SHALLOW_DEPTHS[-1]))
    wanted = max(wanted, most_jobs(start or NO_STINTS))
    depth = next((depth for depth in _SHALLOW_DEPTHS if wanted <= depth), power_of_two(wanted, DEEP))

    # A new ant needs a slot for every share, if the rules give that many.
    limits = np.sort(instance.free_jobs[instance.slots > 0])[::-1][:seats]
    while np.minimum(limits, depth).sum() < min(instance.shares.sum(), limits.sum()):
        depth = _SHALLOW_DEPTHS[-1] if depth < _SHALLOW_DEPTHS[-1] else power_of_two(depth + 1, DEEP)
    return depth


def _jobs_that_fit(instance: Instance) -> int:
    """In the most hours that anybody has, at the best speeds."""
    hours = np.where(instance.is_crewed, instance.piece, instance.demand)
    if instance.pairs.duration is not None:
        fastest = np.zeros(len(hours))
        np.maximum.at(fastest, instance.pairs.job, instance.speed)
        hours = hours / np.where(fastest > 0, fastest, 1)
    shortest_first = np.sort(np.maximum(hours[instance.demand > 0], instance.min_hours))
    return int(np.searchsorted(np.cumsum(shortest_first), instance.hours.max(), "right"))
