"""The hours of a plan whose pairs are already chosen."""

import numpy as np

from wfjax.exact.highs import Highs
from wfjax.exact.program import Entries, Formulation, Program
from wfjax.model.instance import Instance, Stints, joined
from wfjax.model.limits import HOURS_NOISE, HOURS_TOLERANCE, SLIVER
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import ranked

_MOST_OF_TOLERANCE = 0.85 * HOURS_TOLERANCE  # HiGHS may take a tenth of it too
_RATE_RANGE = 1e9
_BLUR = 1e-5  # hours that are only HiGHS's tolerance


def trim(instance: Instance, stints: Stints) -> Stints:
    """Remove needless hours, the dearest first. A share of a crew gets its exact length."""
    pairs = instance.pairs.take(stints.pair)
    speed, shortest = instance.speed[stints.pair], instance.shortest[stints.pair]
    hours = np.where(instance.is_crewed[pairs.job], shortest, stints.hours)
    surplus = np.bincount(pairs.job, hours * speed, len(instance.demand)) - instance.demand
    over = np.flatnonzero(surplus[pairs.job] > HOURS_NOISE)
    # A pair with a negative cost is one that a change cost asks to keep.
    cost = instance.one_off_cost[stints.pair]
    for index in over[np.argsort(-cost[over], kind="stable")]:
        covered = hours[index] * speed[index]
        if covered <= surplus[pairs.job[index]] + HOURS_NOISE and cost[index] >= 0:
            surplus[pairs.job[index]] -= covered
            hours[index] = 0
    shortest = np.maximum(shortest, SLIVER * (cost < 0))
    for index in over[np.argsort(-(pairs.rate / speed)[over], kind="stable")]:
        cut = max(min(surplus[pairs.job[index]] / speed[index], hours[index] - shortest[index]), 0)
        surplus[pairs.job[index]] -= cut * speed[index]
        hours[index] -= cut
    return Stints(stints.pair, hours).take(hours * np.maximum(speed, 1) > HOURS_NOISE)


def with_slivers(instance: Instance, stints: Stints) -> Stints:
    """The plan with a sliver of an hour on each further pair that a change cost pays it to keep."""
    pairs, workers = instance.pairs, len(instance.hours)
    held = np.bincount(pairs.worker[stints.pair], minlength=workers)
    pair = np.setdiff1d(np.flatnonzero((pairs.cost < 0) & (instance.shortest == 0)), stints.pair)
    order, place = ranked(pairs.cost[pair], pairs.worker[pair])
    pair = pair[order][place < (instance.slots - held)[pairs.worker[pair[order]]]]

    is_used = instance.committed | (held > 0)
    net = np.where(is_used, 0, instance.hire + np.bincount(pairs.worker[pair], pairs.cost[pair], workers))
    joiners = np.argsort(net, kind="stable")[: max(instance.seats - int(np.count_nonzero(is_used)), 0)]
    is_used[joiners[net[joiners] < 0]] = True
    pair = pair[is_used[pairs.worker[pair]]]
    return joined(stints, Stints(pair, np.full(len(pair), SLIVER)))


def retime(
    instance: Instance, stints: Stints, lacking: Floats, owing: Floats | float = 0, slack: float = 0
) -> Stints | None:
    """The cheapest hours on the same pairs that leave each job `lacking` and each floor `owing` no more, by LP.

    Each limit may be missed by the `slack`.
    """
    if not len(stints.pair):
        return None
    is_crewed = instance.is_crewed[instance.pairs.job[stints.pair]]
    lacking = np.where(instance.is_crewed, instance.lacking(stints), lacking)  # a crew is as complete as it was
    program = hours_program(instance, stints.pair, lacking, owing)
    program = program._replace(
        upper=program.upper + slack * ~is_crewed, least=program.least - slack, limit=program.limit + slack
    )
    hours = Highs(program, _ceiling(program.cost)).run().columns
    return None if hours is None else Stints(stints.pair, hours).take(hours > HOURS_NOISE)


def hours_program(instance: Instance, pair: Indices, lacking: Floats, owing: Floats | float = 0) -> Program:
    """An LP with a column for the hours on each of these pairs, and a row for each worker and each job."""
    pairs, column = instance.pairs.take(pair), np.arange(len(pair))
    rows = np.concatenate([pairs.worker, len(instance.hours) + pairs.job])
    return Program(
        cost=pairs.rate,
        lower=instance.shortest[pair],
        upper=instance.longest[pair],
        whole=np.zeros(len(pair), bool),
        entries=Entries(rows, np.tile(column, 2), np.concatenate([np.ones(len(pair)), -instance.speed[pair]])),
        least=np.concatenate([instance.floor - owing, np.where(instance.is_capped, -instance.demand, -np.inf)]),
        limit=np.concatenate([instance.hours, lacking - instance.demand]),
    )


def _ceiling(rates: Floats) -> float:
    """Rates that only say "never" must not hide the differences between the others."""
    return float(min(rates.max(), _RATE_RANGE * rates.min(initial=np.inf, where=rates > 0)))


def settle(instance: Instance, formulation: Formulation, columns: Floats) -> Stints | None:
    """The plan in a MILP's solution. Tolerances leave 79.999998 for 80 hours, so such a plan is timed again."""
    stints = formulation.stints(columns[formulation.first_pair_column :])
    if instance.is_all_crews or not len(stints.pair):
        return stints
    lacking, owing = _without_blur(formulation.lacking(columns)), _without_blur(formulation.owing(columns))
    if instance.unit > _BLUR:
        lacking, owing = _in_whole_units(instance, lacking), _in_whole_units(instance, owing)
        whole = Stints(stints.pair, _in_whole_units(instance, stints.hours))
        if np.abs(whole.hours - stints.hours).max(initial=0) < HOURS_NOISE:
            return whole.take(whole.hours > 0)
    timed = retime(instance, stints, lacking, owing)
    if timed is None and (lacking.any() or owing.any()):
        return retime(instance, stints, lacking + _BLUR * (lacking > 0), owing + _BLUR * (owing > 0))
    if timed is None and not instance.grain:
        return retime(instance, stints, lacking, owing, _MOST_OF_TOLERANCE)
    return timed


def _without_blur(hours: Floats) -> Floats:
    return np.where(hours > _BLUR, hours, 0)


def _in_whole_units(instance: Instance, hours: Floats) -> Floats:
    return (hours / instance.unit).round() * instance.unit
