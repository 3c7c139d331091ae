"""How much money a move of a share puts at stake, and how the ants that move shares anneal."""

from typing import NamedTuple

import numpy as np

from wfjax.engine.cooling import AnnealingSchedule
from wfjax.engine.shares.colony import PASSES
from wfjax.engine.shortlists import Shortlists
from wfjax.engine.tuning import LISTS, SHARES
from wfjax.model.instance import Instance
from wfjax.model.numbers import Floats, Indices


class Stakes(NamedTuple):
    money: float  # in a usual move
    least: float  # in one between workers in use, which the end of an anneal must still tell apart
    lone_share: float  # of the jobs that nobody else in use can do, so that any move of theirs takes a hire


def schedule(instance: Instance, stakes: Stakes, used: int, dearest: float) -> AnnealingSchedule:
    """`used` is about how many workers a plan has."""
    loneness = min(stakes.lone_share / SHARES.many_lone, 1)
    first_fade, last_fade = (fade + loneness * (SHARES.lone_fade - fade) for fade in SHARES.hire_fades)
    return AnnealingSchedule(
        longest=SHARES.longest_rounds * int(instance.shares.sum()),
        first_heat=SHARES.heats[0],
        last_heat=SHARES.heats[1] * stakes.least / stakes.money,
        rise=SHARES.rises[bool(instance.hire.any())],
        least_rise=SHARES.least_rise,
        changes=PASSES,
        early_at_fault=min(SHARES.at_fault[0] / used, SHARES.most_at_fault),
        late_at_fault=min(SHARES.at_fault[1] / used, SHARES.most_at_fault),
        first_hire_fade=first_fade,
        last_hire_fade=last_fade,
        dearest=dearest,
    )


def find_stakes(instance: Instance, lists: Shortlists, hour_price: Floats, owners: Indices, held: Indices) -> Stakes:
    """Of a usual move from a plan with these `owners`, who hold these pairs."""
    regrets = _next_regrets(instance, lists, hour_price, owners)
    lone_share = 1 - len(regrets) / len(lists.job_list) if instance.hire.any() else 0
    regret = 0.0
    if regrets.any():
        regret = float(regrets[regrets <= LISTS.outlier * np.quantile(regrets[regrets > 0], 0.3)].mean())
    hire_share = SHARES.hire_at_stake * float(np.median(instance.hire_shares[held]))
    whole_hire = lone_share / SHARES.many_lone / 2 * float(np.median(instance.hire[instance.pairs.worker[held]]))
    usual_cost = SHARES.cost_at_stake * float(np.median(np.abs(instance.pairs.cost[held])))
    money = max(regret, hire_share, whole_hire) or usual_cost or float(np.abs(instance.pairs.cost).mean()) or 1.0
    return Stakes(money, max(regret, hire_share) if regret else money, lone_share)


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
