"""Among a table's plans of one cost, one with fewer changes from the start, and then with fewer assignments."""

import dataclasses

import numpy as np

from wfjax.exact.highs import load
from wfjax.exact.program import Shortfall
from wfjax.exact.rows.program import TableFormulation
from wfjax.exact.rows.timing import settle_rows
from wfjax.exact.tuning import NEIGHBOURHOODS, TIES
from wfjax.model.instance import Stints
from wfjax.model.rows.instance import TableInstance


def tidier_rows(instance: TableInstance, plan: Stints, start: Stints, seconds: float) -> Stints | None:
    """By one MILP on the pairs of both plans, whose costs are nudged by less than any real difference."""
    part = instance.restrict(np.union1d(plan.pair, start.pair))
    table, is_wanted = part.instance.table, np.isin(part.pair, start.pair)
    prices = np.abs(np.concatenate([table.cost, table.rows.under, table.rows.over]))
    nudge = TIES.table_nudge * float(prices.min(initial=table.dearest or 1, where=prices > 0))
    cost = table.cost.copy()
    cost[: table.pairs] += nudge * np.where(is_wanted, -1, 1 if len(start.pair) else (table.longest > table.shortest))
    nudged = dataclasses.replace(part.instance, table=dataclasses.replace(table, cost=cost))

    formulation = TableFormulation(nudged)
    highs = load(formulation.program(Shortfall(instance.uncovered(plan))), formulation.columns(part.own(plan)))
    columns = highs.run(nudge / 2, time_limit=seconds, mip_max_nodes=NEIGHBOURHOODS.most_nodes).columns
    stints = None if columns is None else settle_rows(part.instance, formulation, columns)
    return None if stints is None else part.whole(stints)
