"""The hours of a plan whose pairs are already chosen."""

import numpy as np

from wfjax.exact.highs import optimise
from wfjax.exact.program import Program
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Floats

_NOISE = 1e-9


def trim(instance: Instance, stints: Stints) -> Stints:
    """Remove needless hours, the dearest first."""
    pairs, hours = instance.pairs.take(stints.pair), stints.hours.copy()
    surplus = np.bincount(pairs.job, hours, len(instance.demand)) - instance.demand
    over = np.flatnonzero(surplus[pairs.job] > _NOISE)
    # A pair with a negative cost is one that a change cost asks to keep.
    for index in over[np.argsort(-pairs.cost[over], kind="stable")]:
        if hours[index] <= surplus[pairs.job[index]] + _NOISE and pairs.cost[index] >= 0:
            surplus[pairs.job[index]] -= hours[index]
            hours[index] = 0
    for index in over[np.argsort(-pairs.rate[over], kind="stable")]:
        cut = max(min(surplus[pairs.job[index]], hours[index] - instance.min_hours), 0)
        surplus[pairs.job[index]] -= cut
        hours[index] -= cut
    return Stints(stints.pair[hours > _NOISE], hours[hours > _NOISE])


def retime(instance: Instance, stints: Stints, lacking: Floats) -> Stints | None:
    """The cheapest hours on the same pairs that leave each job `lacking` no more, by LP."""
    pairs, column, workers = instance.pairs.take(stints.pair), np.arange(len(stints.pair)), len(instance.hours)
    program = Program(
        cost=pairs.rate,
        offset=0,
        lower=np.full(len(column), instance.min_hours),
        upper=instance.longest[stints.pair],
        whole=np.zeros(len(column), bool),
        row=np.concatenate([pairs.worker, workers + pairs.job]),
        column=np.tile(column, 2),
        value=np.repeat([1.0, -1.0], len(column)),
        limit=np.concatenate([instance.hours, lacking - instance.demand]),
    )
    hours = optimise(program).columns if len(column) else None
    return None if hours is None else Stints(stints.pair, hours)
