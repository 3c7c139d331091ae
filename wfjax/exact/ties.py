"""Among plans of one cost, one that a person would sign: fewer changes from the start, then fewer assignments.

Each is an LP over a few pairs, whose corner solutions use few of them. Where a solution breaks a rule that the LP
does not know, the pairs at fault are held to the given plan, and the LP goes on. So it can always end at that plan.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import Highs
from wfjax.exact.timing import hours_program
from wfjax.exact.tuning import TIES
from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_NOISE, HOURS_TOLERANCE, SLIVER
from wfjax.model.numbers import Flags, Floats, Indices

GATE = Gate(HOURS_MODEL)


class _Columns(NamedTuple):
    """Of the LP. Two columns may stand for one pair, whose hours are then their sum."""

    pair: Indices
    cost: Floats  # for an hour
    lower: Floats
    upper: Floats
    is_whole: Flags  # whether its hours must be at one of those limits


def count_changes(start: Stints, plan: Stints) -> int:
    """The pairs that are added, removed or retimed."""
    _, before, after = np.intersect1d(start.pair, plan.pair, return_indices=True)
    unchanged = np.count_nonzero(np.abs(start.hours[before] - plan.hours[after]) <= HOURS_TOLERANCE)
    return int(len(start.pair) + len(plan.pair) - len(before) - unchanged)


def nearer_to_start(
    instance: Instance, plan: Stints, start: Stints, others: Indices, go_on: Callable[[], bool]
) -> Stints | None:
    """A plan that keeps more of the start's hours, on the pairs of both plans and on these others."""
    pairs, plan = instance.pairs, plan.take(plan.hours > SLIVER)
    pair = np.unique(np.concatenate([plan.pair, start.pair, others]))
    if instance.chooses_staff:
        pair = pair[((instance.booked(plan) > 0) | instance.committed)[pairs.worker[pair]]]
    now, before = (_hours_on(pair, stints) for stints in (plan, start))
    before = np.where(before > 0, np.clip(before, instance.shortest[pair], instance.longest[pair]), 0)

    # A one-off cost is spread over one length of stint, which is then taken whole or not at all.
    is_whole = (pairs.cost[pair] != 0) | instance.is_crewed[pairs.job[pair]]
    usual = np.where(now > 0, now, np.where(before > 0, before, instance.longest[pair]))
    most = np.where(is_whole, usual, np.maximum(instance.longest[pair], now))
    hourly = pairs.rate[pair] + pairs.cost[pair] / usual
    kept = np.where(is_whole, most * (before > 0), before)
    nudge = TIES.nudge * (float(np.quantile(np.abs(hourly), 0.25)) or 1) * float(np.median(usual))
    columns = _Columns(
        pair=np.tile(pair, 2),
        cost=np.append(hourly - nudge / np.where(before > 0, before, 1), hourly + nudge / np.median(usual)),
        lower=np.zeros(2 * len(pair)),
        upper=np.append(kept, most - kept),
        is_whole=np.tile(is_whole, 2),
    )
    given = np.append(np.minimum(now, kept), np.maximum(now - kept, 0))
    return _dive(instance, plan, columns, given, go_on)


def fewer_assignments(instance: Instance, plan: Stints, held: Indices, go_on: Callable[[], bool]) -> Stints | None:
    """A plan on fewer of the same pairs. Those that are `held` keep their hours."""
    pair, hours = plan = plan.take(plan.hours > SLIVER)
    rate, is_held = instance.pairs.rate[pair], np.isin(pair, held) | instance.is_crewed[instance.pairs.job[pair]]
    # Hours drift from the short stints to the long ones.
    nudge = TIES.nudge * (float(np.quantile(rate, 0.25)) or 1) * hours.min() / hours
    upper = np.where(is_held, hours, np.maximum(instance.longest[pair], hours))
    return _dive(instance, plan, _Columns(pair, rate + nudge, hours * is_held, upper, is_held), hours, go_on)


def _dive(
    instance: Instance, plan: Stints, columns: _Columns, given: Floats, go_on: Callable[[], bool]
) -> Stints | None:
    """`given` is the plan as a solution. The result is None if the LP fails or the work is stopped."""
    program = hours_program(instance, columns.pair, instance.lacking(plan))
    lower, upper = columns.lower.copy(), columns.upper.copy()
    highs = Highs(program._replace(cost=columns.cost, lower=lower, upper=upper), float(np.abs(columns.cost).max()))
    highs.ask(go_on)
    pair, place = np.unique(columns.pair, return_inverse=True)
    worker, was_used = instance.pairs.worker[pair], np.bincount(place, given) > 0
    share_of_pair = given / np.bincount(place, given).clip(HOURS_NOISE)[place]
    least = np.minimum(given, instance.shortest[columns.pair] * share_of_pair)
    for _ in range(TIES.rounds):
        finding = highs.run(presolve="off")
        if finding.status != "optimal" or finding.columns is None:
            return None
        hours = np.bincount(place, finding.columns).astype(float)
        is_used = hours > HOURS_NOISE
        has_too_many = np.bincount(worker, is_used, len(instance.slots)) > instance.slots
        is_faulty = is_used & ((hours < instance.shortest[pair] - HOURS_NOISE) | (has_too_many[worker] & ~was_used))
        is_split = columns.is_whole & (finding.columns > lower + HOURS_NOISE) & (finding.columns < upper - HOURS_NOISE)
        faulty = is_faulty[place] | is_split
        if not faulty.any():
            return Stints(pair, hours).take(is_used)
        lower[faulty] = np.where(columns.is_whole, given, least)[faulty]
        upper[faulty & ~was_used[place]] = 0
        highs.limit_columns(lower, upper)
    return None


def _hours_on(pair: Indices, stints: Stints) -> Floats:
    """On each of these pairs, which are in order."""
    inside = stints.take(np.isin(stints.pair, pair))
    return np.bincount(np.searchsorted(pair, inside.pair), inside.hours, len(pair)).astype(float)
