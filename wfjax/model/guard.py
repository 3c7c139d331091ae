"""A quick test on arrays, for the many plans that a search makes. It can only say yes; the checker judges the rest."""

import numpy as np

from wfjax.model.features import HOURS_MODEL, TABLES, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import Table

_GATE = Gate(HOURS_MODEL)
_SLACK = HOURS_TOLERANCE / 4  # the rest of the tolerance is for rounding


def surely_keeps_rules(instance: Instance, stints: Stints) -> bool:
    """Whether the plan is well inside every limit. What it leaves uncovered or owes is not looked at."""
    if isinstance(instance, TableInstance) and TABLES.admits(instance.features):
        return _keeps_shape(instance.table, stints)
    if not _GATE.admits(instance.features):
        return False
    (pair, hours), pairs = stints, instance.pairs.take(stints.pair)
    held = np.bincount(pairs.worker, minlength=len(instance.hours))
    covered = np.bincount(pairs.job, hours * instance.speed[pair], len(instance.demand))
    longest = np.where(instance.is_capped[pairs.job], instance.longest[pair], np.inf)
    return bool(
        len(np.unique(pair)) == len(pair)
        and ((hours > 0) & (hours >= instance.shortest[pair] - _SLACK) & (hours <= longest + _SLACK)).all()
        and (instance.booked(stints) <= instance.hours + _SLACK).all()
        and (held <= instance.slots).all()
        and np.count_nonzero((held > 0) | instance.committed) <= instance.seats
        and (covered <= instance.demand + _SLACK)[instance.is_capped].all()
    )


def _keeps_shape(table: Table, stints: Stints) -> bool:
    """Any row that it breaks counts as owed."""
    pair, hours = stints
    is_in_range = (hours > 0) & (hours >= table.shortest[pair] - _SLACK) & (hours <= table.longest[pair] + _SLACK)
    return len(np.unique(pair)) == len(pair) and bool(is_in_range.all())
