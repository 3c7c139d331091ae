"""The LP of a table, and a bound from any prices on its rows, which owes nothing to the tolerances of their source."""

import numpy as np

from wfjax.exact.program import Entries, Program, Shortfall
from wfjax.exact.rows.guide import RowGuide, pair_values
from wfjax.exact.rows.program import TableFormulation
from wfjax.exact.tuning import TABLE_LP
from wfjax.model.numbers import Floats
from wfjax.model.rows.flags import worker_hires
from wfjax.model.rows.instance import TableInstance

_ROUNDING = 1e-12  # of float64 sums, with room to spare


def priced_bound(program: Program, prices: Floats) -> tuple[float, Floats]:
    """And each column's cost at those prices. A price is what a unit more of a row's sum costs."""
    row, column, value = program.entries
    prices = prices.clip(np.where(program.least > -np.inf, -np.inf, 0), np.where(program.limit < np.inf, np.inf, 0))
    reduced = program.cost + np.bincount(column, value * prices[row], len(program.cost))
    ends = np.where(prices > 0, program.limit, np.where(prices < 0, program.least, 0))
    terms = np.append(reduced * np.where(reduced < 0, program.upper, program.lower), -prices * ends)
    return float(terms.sum() - _ROUNDING * np.abs(terms).sum()), reduced


class TableLp:
    """Where many stints can vary, their switches are left out with every row that has one. Few of those rows bind."""

    def __init__(self, instance: TableInstance, shortfall: Shortfall) -> None:
        self._table = table = instance.table
        formulation = TableFormulation(instance, relaxed=True, lenient=True)
        self._own = formulation.first_pair_column + np.arange(len(table.cost))
        self.program = formulation.program(shortfall)
        self.is_thinned = len(table.varies) > TABLE_LP.most_switched_stints
        if self.is_thinned:
            self.program = self._without_switches(self.program)

    def _without_switches(self, program: Program) -> Program:
        table, (row, column, value) = self._table, program.entries
        switch, hours = self._own[table.varies], self._own[table.pairs : table.first_flag]
        is_kept = np.bincount(row, np.isin(column, switch), len(program.limit)) == 0
        cost, charge = program.cost.copy(), np.maximum(program.cost[switch], 0)
        cost[switch] -= charge
        cost[hours] += charge / table.longest[table.varies]
        entries = Entries((np.cumsum(is_kept) - 1)[row[is_kept[row]]], column[is_kept[row]], value[is_kept[row]])
        return program._replace(cost=cost, entries=entries, least=program.least[is_kept], limit=program.limit[is_kept])

    def guide(self, prices: Floats, columns: Floats | None) -> RowGuide:
        table = self._table
        bound, reduced = priced_bound(self.program, prices)
        extra = np.maximum(reduced[self._own], 0)
        regret = pair_values(table, extra, table.shortest)
        return RowGuide(regret, bound, None if columns is None else columns[self._own])


def hires_bound(instance: TableInstance) -> float:
    """Shifts that must all be staffed at one moment need as many workers, who cost at least the cheapest hires."""
    table, hire = instance.table, worker_hires(instance.table, len(instance.hours))
    cheapest = np.sort(hire[hire < np.inf])[: table.most_at_once]
    return table.least_cost + float(cheapest.sum())
