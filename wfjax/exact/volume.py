"""Barahona and Anbil's volume algorithm: a climb of the jobs' prices that also averages the workers' responses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_USAGE_WEIGHT = 0.02
_FASTEST, _SLOWEST, _SLOWER = 2.0, 1e-4, 0.66  # of the pace
_AMBITION = 0.1  # a step aims this far above the bound
_LEAST_TURN = 0.1  # of the most


class Gait(NamedTuple):
    steps: int
    first_pace: float
    faster: float  # after a step that gains
    patience: int  # steps in vain, after which the pace slows
    turns: tuple[float, float]  # the most weight of a step's own slope in the direction, at the start and at the end
    is_careful: bool  # it turns no more than shortens the direction, and speeds up only along the slope


class Response(NamedTuple):
    """Of the workers, to prices for the jobs."""

    bound: float
    covered: Floats  # per job: the hours that they take, which may be too few or too many
    used: Floats  # 1 for each worker, or each pair, that takes part


class Summit(NamedTuple):
    job_price: Floats  # for an hour
    usage: Floats  # the mean of what was `used` in the last steps


def ascend(
    instance: Instance, respond: Callable[[Floats], Response], job_price: Floats, gait: Gait, spent: Callable[[], float]
) -> Summit:
    """`spent` gives the share of the time that is gone."""
    pairs, demand = instance.pairs, np.maximum(instance.demand, 1e-9)
    least_aim = float(np.median(np.abs(pairs.cost + pairs.rate * instance.longest)) + instance.hire.max())
    lowest_price = np.where(instance.is_capped, -np.inf, 0)

    first = respond(job_price)
    bound, direction, usage = first.bound, (instance.demand - first.covered) / demand, first.used
    pace, failures = gait.first_pace, 0
    for turn in np.geomspace(*gait.turns, gait.steps).tolist():
        if spent() >= 1 or pace < _SLOWEST or not direction.any():
            break
        stride = pace * max(_AMBITION * abs(bound), least_aim) / float(np.square(direction).sum())
        prices = np.maximum(job_price + stride * direction / demand, lowest_price)
        response = respond(prices)
        slope = (instance.demand - response.covered) / demand
        if response.bound > bound:
            job_price, bound, failures = prices, response.bound, 0
            if not gait.is_careful or slope @ direction >= 0:
                pace = min(gait.faster * pace, _FASTEST)
        elif (failures := failures + 1) % gait.patience == 0:
            pace *= _SLOWER
        weight = _shortening_turn(direction, slope, turn) if gait.is_careful else turn
        direction = direction + weight * (slope - direction)
        usage = usage + _USAGE_WEIGHT * (response.used - usage)
    return Summit(job_price, usage)


def _shortening_turn(direction: Floats, slope: Floats, most: float) -> float:
    change = slope - direction
    shortest = -float(direction @ change) / (float(change @ change) or 1.0)
    return min(max(shortest, _LEAST_TURN * most), most)
