"""How much money matters to one move of an ant, which sets the search's heat."""

from typing import NamedTuple

import numpy as np

from wfjax.engine.shortlists import NOISE, Shortlists
from wfjax.engine.tuning import LISTS, TRADES
from wfjax.model.instance import Instance, Stints


class Scales(NamedTuple):
    money: float  # what an assignment is worth to the search; 1 on the board
    grain: float  # how much rival assignments differ, beside what they cost
    warmth: float  # the share of an assignment's worth that is at stake in a move


def money_scales(instance: Instance, lists: Shortlists, fractional: Stints | None, stint: float) -> Scales:
    """Where the LP is nearly whole, a move only costs the regret of a job's next best worker.

    A heat from whole costs would melt the LP's solution. But where the LP cuts many stints short, the ants
    must open and close stints at their whole cost.
    """
    typical, grain = _typical_cost(instance, lists, stint)
    split = 1.0 if fractional is None else float(np.mean(fractional.hours < 0.999 * instance.longest[fractional.pair]))
    regret = _next_regret(lists, LISTS.outlier * typical)
    warmth = max(regret / typical, split / TRADES.much_split, TRADES.least_scale)
    return Scales(typical, grain / typical or TRADES.least_scale, min(warmth, 1))


def _next_regret(lists: Shortlists, most: float) -> float:
    """The mean, over the jobs, of how much worse the best worker is whom the job does not need."""
    job = np.flatnonzero(lists.hands < lists.is_listed.sum(1))
    regrets = lists.regret[job, lists.hands[job]] - lists.regret[job, lists.hands[job] - 1]
    usual = regrets[regrets <= most]
    return float(usual.clip(0).mean()) if len(usual) else 0.0


def _typical_cost(instance: Instance, lists: Shortlists, stint: float) -> tuple[float, float]:
    """What a promising assignment costs, and how much such assignments differ."""
    job, rank = np.nonzero(lists.is_listed[:, : TRADES.rivals])
    pairs = instance.pairs.take(lists.pairs(lists.workers[job, rank], job))
    hire_share = instance.hire[pairs.worker] * np.minimum(stint / instance.hours[pairs.worker], 1)
    pairs = pairs._replace(cost=pairs.cost + hire_share)
    cost = pairs.cost + pairs.rate * stint
    if cost.any():  # a cost that only says "never" must not set the temperature
        usual = np.abs(cost) <= LISTS.outlier * np.quantile(np.abs(cost[cost != 0]), 0.3)
        pairs, cost = pairs.take(usual), cost[usual]
    centred = cost
    for group in pairs.job, pairs.worker, pairs.job:
        centred = centred - (np.bincount(group, centred) / np.maximum(np.bincount(group), 1))[group]
    grain = float(np.median(np.where(np.abs(centred) > NOISE * np.abs(cost), np.abs(centred), 0)))
    fees = np.abs(pairs.cost[pairs.cost != 0])
    fee = float(np.median(fees)) if len(fees) else 0.0
    return max(fee, grain) or float(np.abs(cost).mean()) or 1.0, grain
