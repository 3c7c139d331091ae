"""The hours of a plan whose pairs are already chosen."""

import numpy as np

from wfjax.exact.highs import Highs
from wfjax.exact.program import Entries, Formulation, Program
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Floats

_NOISE = 1e-9
_RATE_RANGE = 1e9
_SLIVER = 1e-5  # hours that are only HiGHS's tolerance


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
    rows = np.concatenate([pairs.worker, workers + pairs.job])
    program = Program(
        cost=pairs.rate,
        lower=np.full(len(column), float(instance.min_hours)),
        upper=instance.longest[stints.pair],
        whole=np.zeros(len(column), bool),
        entries=Entries(rows, np.tile(column, 2), np.repeat([1.0, -1.0], len(column))),
        limit=np.concatenate([instance.hours, lacking - instance.demand]),
    )
    hours = Highs(program, _ceiling(pairs.rate)).run().columns if len(column) else None
    return None if hours is None else Stints(stints.pair, hours).take(hours > _NOISE)


def _ceiling(rates: Floats) -> float:
    """Rates that only say "never" must not hide the differences between the others."""
    return float(min(rates.max(), _RATE_RANGE * rates.min(initial=np.inf, where=rates > 0)))


def settle(instance: Instance, formulation: Formulation, columns: Floats) -> Stints | None:
    """The plan in a MILP's solution. Tolerances leave 79.999998 for 80 hours, so such a plan is timed again."""
    stints, lacking = formulation.stints(columns[formulation.first_pair_column :]), formulation.lacking(columns)
    lacking = np.where(lacking > _SLIVER, lacking, 0)
    if instance.unit > _SLIVER:
        lacking = (lacking / instance.unit).round() * instance.unit
        whole = Stints(stints.pair, (stints.hours / instance.unit).round() * instance.unit)
        if np.abs(whole.hours - stints.hours).max(initial=0) < _NOISE:
            return whole.take(whole.hours > 0)
    return retime(instance, stints, lacking)
