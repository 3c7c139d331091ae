"""A roster in which a few workers at a time plan their own days anew, at what each shift would add to its cost."""

import numpy as np
from numpy.random import Generator

from wfjax.exact.days.chart import Chart
from wfjax.exact.days.paths import path_finders
from wfjax.exact.tuning import DAYS
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE, row_of_terms

_TERM_WORK = 30  # entries of arrays, for the price of one term


class Responses:
    """A worker's own row that their diagram does not keep has a toll, which steers their paths to within its ends."""

    def __init__(self, instance: TableInstance, chart: Chart, plan: Stints) -> None:
        self._table = table = instance.table
        self._chart, self._days = chart, (len(instance.hours), len(chart.layers))
        self._columns = table.columns(plan)
        self._sums, rows = table.terms @ self._columns, table.rows
        bottom, top = (np.append(end, 0)[rows.band] for end in table.band_ends(self._sums))
        self._low, self._high = rows.low + bottom, rows.high + top  # a band may not grow

        money = (table.dearest or 1) / abs(table.terms).max(1).toarray().clip(1e-9)  # for a unit of each row
        self._weight, self._noise = DAYS.hard_fine * money, DAYS.response_noise * (table.dearest or 1)
        is_own = chart.worker_of_row != NONE
        self._own_row, self._shared_row = (np.flatnonzero(~chart.is_kept & side) for side in (is_own, ~is_own))
        self._own, self._shared = table.terms[self._own_row], table.terms[self._shared_row]
        self._toll, self._toll_step = np.zeros(len(self._own_row)), DAYS.toll_step * money[self._own_row]
        self._last_side = np.zeros(len(self._own_row))
        flag_worker = table.timeline.worker[table.flag_terms.indices[table.flag_terms.indptr[:-1]]]
        self._worker = np.append(table.timeline.worker, flag_worker)  # per column
        self.work = 0.0

    def plan(self) -> Stints:
        return self._table.stints(self._columns)

    def at_fault(self) -> Indices:
        """The workers who break a hard row of their own, or who are in a shared one that is too full."""
        own, shared, rows = self._own_row, self._shared_row, self._table.rows
        is_too_full = (self._sums[shared] > self._high[shared] + HOURS_TOLERANCE) & (rows.over[shared] == HARD)
        crowding = self._worker[(is_too_full @ self._shared) * self._columns > 0]
        return np.union1d(self._chart.worker_of_row[own[self._sides(self._sums[own]) != 0]], crowding)

    def _sides(self, sums: Floats) -> Floats:
        """Per row of `_own_row`: 1 if it is hard and over, and -1 if under."""
        rows, row = self._table.rows, self._own_row
        is_under = (sums < self._low[row] - HOURS_TOLERANCE) & (rows.under[row] == HARD)
        is_over = (sums > self._high[row] + HOURS_TOLERANCE) & (rows.over[row] == HARD)
        return np.where(is_over, 1.0, np.where(is_under, -1.0, 0.0))

    def _move_tolls(self, workers: Indices, wished: Floats) -> None:
        """A toll rises where the cheapest path would break its row. Its step halves each time that it overshoots."""
        sums, row = self._own @ wished, self._own_row
        side = self._sides(sums)
        is_slack = (side == 0) & (sums < self._high[row]) & (sums > self._low[row])
        side = np.where(is_slack, -np.sign(self._toll) * DAYS.toll_ease, side)
        side *= np.isin(self._chart.worker_of_row[row], workers)
        self._toll_step *= np.choose(np.sign(side * self._last_side).astype(int) + 1, DAYS.toll_factors)
        moved = self._toll + side * self._toll_step
        self._toll = np.where(is_slack & (moved * self._toll < 0), 0, moved)
        self._last_side = np.where(side != 0, side, self._last_side)

    def respond(self, workers: Indices, random: Generator) -> None:
        """Each takes their cheapest path, if it still gains once those before them have moved."""
        everything = np.ones(len(self._columns) + 1, bool)
        for finder in path_finders(self._chart, workers, everything, np.ones(self._days, bool)):
            paths = finder.cheapest(self._prices(random), DAYS.paths_each)
            cheapest = paths.columns[np.unique(paths.worker, return_index=True)[1]]
            self._move_tolls(finder.workers, self._columns_of(cheapest))
            for worker, columns in zip(paths.worker, paths.columns, strict=True):
                self._try(worker, self._columns_of(columns))
            self.work += 2 * finder.work + _TERM_WORK * self._shared.nnz

    def _columns_of(self, paths: Indices) -> Floats:
        return np.asarray(self._chart.folding @ np.bincount(paths.ravel(), minlength=len(self._columns) + 1)[:-1])

    def _prices(self, random: Generator) -> Floats:
        """Per column of a path: what it would add to the cost if it came alone, or save if it went alone."""
        terms, row = self._shared, self._shared_row[row_of_terms(self._shared)]
        without = self._sums[row] - terms.data * self._columns[terms.indices]
        fines = self._fines(row, without + terms.data) - self._fines(row, without)
        prices = self._table.cost + np.bincount(terms.indices, fines, len(self._columns)) + self._toll @ self._own
        prices += self._noise * random.random(len(prices))
        return np.append(self._chart.folding.T @ prices, 0)

    def _fines(self, row: Indices, sums: Floats) -> Floats:
        rows, weight = self._table.rows, self._weight[row]
        under, over = (np.where(price[row] < HARD, price[row], weight) for price in (rows.under, rows.over))
        return np.asarray((self._low[row] - sums).clip(0) * under + (sums - self._high[row]).clip(0) * over)

    def _try(self, worker: int, columns: Floats) -> None:
        own = np.flatnonzero(self._worker == worker)
        change = columns[own] - self._columns[own]
        own, change = own[change != 0], change[change != 0]
        added = self._table.by_column[:, own] @ change
        row = np.flatnonzero(added)
        before, after = self._fines(row, self._sums[row]), self._fines(row, self._sums[row] + added[row])
        if (after - before).sum() + self._table.cost[own] @ change <= 0:
            self._columns[own] += change
            self._sums += added
