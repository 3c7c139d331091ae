"""The hours of a plan for a table of rows, once its pairs are chosen."""

import numpy as np

from wfjax.exact.highs import load
from wfjax.exact.program import Shortfall
from wfjax.exact.rows.program import CLEAR_STEP, TableFormulation
from wfjax.model.instance import Stints, joined
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Floats
from wfjax.model.rows.instance import TableInstance

_BLUR = 1e-5  # hours that are only HiGHS's tolerance


def retime_rows(instance: TableInstance, stints: Stints, uncovered: float | None) -> Stints | None:
    """The cheapest hours on the same pairs that leave no more uncovered. With None, they leave the least."""
    is_free = (instance.table.longest > instance.table.shortest)[stints.pair]
    if not is_free.any():
        return stints
    part = instance.restrict(np.sort(stints.pair[is_free]), stints.take(~is_free))
    formulation = TableFormulation(part.instance)
    first = formulation.first_pair_column
    if uncovered is None:
        shortfalls = [Shortfall(np.inf, part.instance.table.dearest or 1)]
    else:
        shortfalls = [Shortfall(uncovered), Shortfall(uncovered + _BLUR)] if uncovered else [Shortfall()]
    for shortfall in shortfalls:
        program = formulation.program(shortfall)
        program.lower[first : first + len(part.pair)] = 1
        # Only a flag with a threshold of hours is still a choice.
        program.whole[:] &= part.instance.table.threshold.any()
        if (columns := load(program).run().columns) is not None:
            return joined(stints.take(~is_free), part.whole(formulation.stints(columns[first:])))
    return None


def settle_rows(instance: TableInstance, formulation: TableFormulation, columns: Floats) -> Stints | None:
    """Tolerances leave 79.999998 for 80 hours, so such a plan is timed again."""
    stints, table = formulation.stints(columns[formulation.first_pair_column :]), instance.table
    if formulation.is_lenient:
        is_blurred = True
    else:
        hours = stints.hours[(table.longest > table.shortest)[stints.pair]]
        noise = np.abs(hours - hours.round(3))
        is_blurred = bool(((noise > HOURS_NOISE) & (noise < _BLUR)).any()) or instance.owed(stints) > 0
    if not is_blurred:
        return stints
    lacking = formulation.lacking(columns)
    uncovered = float(lacking[lacking > _BLUR].round(3).sum())
    is_off = columns[formulation.first_pair_column + table.first_flag :][: len(table.threshold)] < 1 / 2
    short_jobs = np.count_nonzero(is_off & (table.threshold > 0))
    if (timed := retime_rows(instance, stints, uncovered)) is None and short_jobs:
        # A job that is a hair short is rid of its `min`. It is then left short by an amount that shows.
        timed = retime_rows(instance, stints, uncovered + CLEAR_STEP * short_jobs)
    return timed or stints
