"""How much money a move of a share puts at stake, and how the ants that move shares anneal."""

import numpy as np

from wfjax.engine.cooling import Climate
from wfjax.engine.shares.colony import PASSES
from wfjax.engine.shortlists import Shortlists
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats, Indices

_HEATS = 0.3, 0.02  # in what a move puts at stake
_LONGEST_ROUNDS = 30  # for each share
_RISE, _RISE_WITH_HIRES = 0.008, 0.03  # of a price in one pass; overload must soon cost more than it saves in hires
_LEAST_RISE = 20
_EARLY_AT_FAULT, _LATE_AT_FAULT, _MOST_AT_FAULT = 4, 1, 0.2  # numbers of workers, and a share of them
_LURES = 0.5, 0.05
_HIRE_AT_STAKE, _COST_AT_STAKE = 0.1, 0.01  # of a share's, where the workers cost alike otherwise
_OUTLIER, _USUAL_QUANTILE = 30, 0.3  # a regret that only says "never" must not set the temperature


def climate(instance: Instance, used: int, dearest: float) -> Climate:
    """`used` is about how many workers a plan has."""
    return Climate(
        longest=_LONGEST_ROUNDS * int(instance.shares.sum()),
        heats=lambda _: _HEATS,
        rise=_RISE_WITH_HIRES if instance.hire.any() else _RISE,
        least_rise=_LEAST_RISE,
        changes=PASSES,
        early_at_fault=min(_EARLY_AT_FAULT / used, _MOST_AT_FAULT),
        late_at_fault=min(_LATE_AT_FAULT / used, _MOST_AT_FAULT),
        lures=_LURES,
        dearest=dearest,
    )


def at_stake(instance: Instance, lists: Shortlists, hour_price: Floats, owners: Indices, held: Indices) -> float:
    """In a usual move from a plan with these `owners`, who hold these pairs."""
    regrets = _next_regrets(instance, lists, hour_price, owners)
    regret = 0.0
    if regrets.any():
        regret = float(regrets[regrets <= _OUTLIER * np.quantile(regrets[regrets > 0], _USUAL_QUANTILE)].mean())
    hire_share = _HIRE_AT_STAKE * float(np.median(instance.hire_shares[held]))
    usual_cost = _COST_AT_STAKE * float(np.median(np.abs(instance.pairs.cost[held])))
    return max(regret, hire_share) or usual_cost or float(np.abs(instance.pairs.cost).mean()) or 1.0


def _next_regrets(instance: Instance, lists: Shortlists, hour_price: Floats, owners: Indices) -> Floats:
    """For each job with a choice: how much dearer its next best worker in use is, at the LP's prices."""
    is_rival = lists.is_listed & (np.isin(lists.workers, owners) | (not instance.chooses_staff))
    priced = np.where(is_rival, lists.regret, np.inf).astype(float)
    if not instance.is_counted.any():  # otherwise slots have prices too, which only the regrets know
        pair = lists.pairs(lists.workers[is_rival], np.nonzero(is_rival)[0])
        priced[is_rival] = instance.pairs.cost[pair] + hour_price[instance.pairs.worker[pair]] * instance.shortest[pair]
    priced.sort(1)
    crew = instance.shares[lists.job_list]
    job = np.flatnonzero(crew < is_rival.sum(1))
    regrets = priced[job, crew[job]] - priced[job, crew[job] - 1]
    return np.where(regrets > lists.noise[job], regrets, 0)
