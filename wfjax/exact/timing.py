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
    """Remove needless hours, the dearest first. A share of a crew gets its exact length."""
    pairs = instance.pairs.take(stints.pair)
    speed, shortest = instance.speed[stints.pair], instance.shortest[stints.pair]
    hours = np.where(instance.is_crewed[pairs.job], shortest, stints.hours)
    surplus = np.bincount(pairs.job, hours * speed, len(instance.demand)) - instance.demand
    over = np.flatnonzero(surplus[pairs.job] > _NOISE)
    # A pair with a negative cost is one that a change cost asks to keep.
    for index in over[np.argsort(-pairs.cost[over], kind="stable")]:
        covered = hours[index] * speed[index]
        if covered <= surplus[pairs.job[index]] + _NOISE and pairs.cost[index] >= 0:
            surplus[pairs.job[index]] -= covered
            hours[index] = 0
    for index in over[np.argsort(-(pairs.rate / speed)[over], kind="stable")]:
        cut = max(min(surplus[pairs.job[index]] / speed[index], hours[index] - shortest[index]), 0)
        surplus[pairs.job[index]] -= cut * speed[index]
        hours[index] -= cut
    return Stints(stints.pair, hours).take(hours * np.maximum(speed, 1) > _NOISE)


def retime(instance: Instance, stints: Stints, lacking: Floats, owing: Floats | float = 0) -> Stints | None:
    """The cheapest hours on the same pairs that leave each job `lacking` and each floor `owing` no more, by LP."""
    pairs, column = instance.pairs.take(stints.pair), np.arange(len(stints.pair))
    rows = np.concatenate([pairs.worker, len(instance.hours) + pairs.job])
    covers = instance.speed[stints.pair] * ~instance.is_crewed[pairs.job]  # a crew is as complete as it was
    most, least = instance.demand * ~instance.is_crewed, (instance.demand - lacking) * ~instance.is_crewed
    program = Program(
        cost=pairs.rate,
        lower=instance.shortest[stints.pair],
        upper=instance.longest[stints.pair],
        whole=np.zeros(len(column), bool),
        entries=Entries(rows, np.tile(column, 2), np.concatenate([np.ones(len(column)), -covers])),
        least=np.concatenate([instance.floor - owing, np.where(instance.is_strict, -most, -np.inf)]),
        limit=np.concatenate([instance.hours, -least]),
    )
    hours = Highs(program, _ceiling(pairs.rate)).run().columns if len(column) else None
    return None if hours is None else Stints(stints.pair, hours).take(hours > _NOISE)


def _ceiling(rates: Floats) -> float:
    """Rates that only say "never" must not hide the differences between the others."""
    return float(min(rates.max(), _RATE_RANGE * rates.min(initial=np.inf, where=rates > 0)))


def settle(instance: Instance, formulation: Formulation, columns: Floats) -> Stints | None:
    """The plan in a MILP's solution. Tolerances leave 79.999998 for 80 hours, so such a plan is timed again."""
    stints = formulation.stints(columns[formulation.first_pair_column :])
    if instance.is_all_crews or not len(stints.pair):
        return stints
    lacking, owing = _without_slivers(formulation.lacking(columns)), _without_slivers(formulation.owing(columns))
    if instance.unit > _SLIVER:
        lacking, owing = _in_whole_units(instance, lacking), _in_whole_units(instance, owing)
        whole = Stints(stints.pair, _in_whole_units(instance, stints.hours))
        if np.abs(whole.hours - stints.hours).max(initial=0) < _NOISE:
            return whole.take(whole.hours > 0)
    timed = retime(instance, stints, lacking, owing)
    if timed is None and (lacking.any() or owing.any()):
        return retime(instance, stints, lacking + _SLIVER * (lacking > 0), owing + _SLIVER * (owing > 0))
    return timed


def _without_slivers(hours: Floats) -> Floats:
    return np.where(hours > _SLIVER, hours, 0)


def _in_whole_units(instance: Instance, hours: Floats) -> Floats:
    return (hours / instance.unit).round() * instance.unit
