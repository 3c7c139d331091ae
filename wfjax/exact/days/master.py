"""The LP that mixes whole paths: each worker's add up to one, and the rows that no diagram keeps are shared.

It is solved only roughly, by a first-order method. That is quicker than the simplex method, and its mix lies amid the
best ones and not at a corner. So what it is sure of is safer to fix.
"""

import dataclasses

import numpy as np

from wfjax.exact.days.chart import Chart
from wfjax.exact.days.paths import Paths
from wfjax.exact.first_order import Iterate, Lp, advance, fitting_weight
from wfjax.exact.program import Entries, Program, Shortfall
from wfjax.exact.rows.program import TableFormulation
from wfjax.exact.rows.relaxation import priced_bound
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import Matrix, fingerprints


class Master:
    """A hard row may be broken at the `fine`, so that there is always a solution. Its arrays are never changed."""

    def __init__(self, instance: TableInstance, chart: Chart, workers: Indices, fine: float) -> None:
        from scipy.sparse import csr_array

        table = instance.table
        shared = dataclasses.replace(table, terms=table.terms[~chart.is_kept], rows=table.rows.take(~chart.is_kept))
        formulation = TableFormulation(dataclasses.replace(instance, table=shared), relaxed=True, lenient=True)
        program = formulation.rows_alone(Shortfall(np.inf, fine / table.job_unit, np.inf, fine))
        (row, column, value), self._rows = program.entries, len(program.limit)
        matrix = csr_array((value, (column, row)), (len(program.cost), self._rows + len(instance.hours)))
        own = formulation.first_pair_column + np.arange(len(table.cost))
        self._terms, self._cost = (chart.folding.T @ matrix[own]).tocsr(), chart.folding.T @ table.cost

        slack = np.setdiff1d(np.flatnonzero(np.diff(matrix.indptr)), own)
        needed = np.bincount(workers, minlength=len(instance.hours)).astype(float)
        ends = np.append(program.least, needed), np.append(program.limit, needed)
        self._slack = Lp(matrix[slack], program.cost[slack], program.lower[slack], program.upper[slack], *ends)
        self.worker = np.zeros(0, np.intp)  # per path
        self.paths: Matrix = csr_array((0, len(table.cost)))  # [paths, columns]
        self._path_terms, self._path_cost = matrix[:0], np.zeros(0)
        self._now = Iterate(np.zeros(len(slack)), np.zeros(len(ends[0])))

    @property
    def share(self) -> Floats:
        """Of each path."""
        return self._now.columns[len(self._slack.cost) :]

    @property
    def value(self) -> float:
        return float(np.append(self._slack.cost, self._path_cost) @ self._now.columns)

    @property
    def entries(self) -> int:
        """That one step looks at."""
        return int(self._path_terms.nnz + self._slack.matrix.nnz + 4 * sum(map(len, self._now)))

    def column_prices(self) -> Floats:
        """With a 0 for no column."""
        return np.append(self._cost + self._terms @ self._now.prices, 0)

    def bound(self, cheapest_paths: float) -> float:
        """From what the workers' cheapest paths add up to at the prices."""
        slack, terms = self._slack, self._slack.matrix.tocoo()
        ends = slack.least[: self._rows], slack.limit[: self._rows]
        program = Program(
            slack.cost, slack.lower, slack.upper, slack.cost < 0, Entries(terms.col, terms.row, terms.data), *ends
        )
        return priced_bound(program, self._now.prices[: self._rows])[0] + cheapest_paths

    def add(self, paths: Paths) -> int:
        """Those that are new, and no dearer at the prices than their worker's best. Returns how many."""
        from scipy.sparse import csr_array, vstack

        count = len(paths.worker)
        path, day, place = np.nonzero(paths.columns < len(self._cost))
        own = csr_array((np.ones(len(path)), (path, paths.columns[path, day, place])), (count, len(self._cost)))
        lowest = self._lowest_values(self.worker, self._path_values())
        is_known = np.isin(fingerprints(own) + paths.worker, fingerprints(self.paths) + self.worker)
        new = np.flatnonzero(~is_known & (paths.value <= lowest[paths.worker]))
        own, ones = own[new], np.ones(len(new))
        terms = own @ self._terms + csr_array(
            (ones, (np.arange(len(new)), self._rows + paths.worker[new])), (len(new), self._terms.shape[1])
        )
        self.worker, self.paths = np.append(self.worker, paths.worker[new]), vstack([self.paths, own], format="csr")
        self._path_terms = vstack([self._path_terms, terms], format="csr")
        self._path_cost = np.append(self._path_cost, own @ self._cost + paths.own_cost[new])
        self._now = self._now._replace(columns=np.append(self._now.columns, 0 * ones))
        return len(new)

    def begin_at(self, other: "Master") -> None:
        """The other has one path for each of its workers. They join, and take all of those workers' shares."""
        from scipy.sparse import vstack

        slack = self._now.columns[: len(self._slack.cost)]
        share = np.where(np.isin(self.worker, other.worker), 0, self.share)
        self._now = self._now._replace(columns=np.concatenate([slack, share, np.ones(len(other.worker))]))
        self.worker, self.paths = np.append(self.worker, other.worker), vstack([self.paths, other.paths], format="csr")
        self._path_terms = vstack([self._path_terms, other._path_terms], format="csr")
        self._path_cost = np.append(self._path_cost, other._path_cost)

    def _path_values(self) -> Floats:
        return np.asarray(
            self._path_cost + self._path_terms @ self._now.prices - self._now.prices[self._rows + self.worker]
        )

    def _lowest_values(self, worker: Indices, values: Floats) -> Floats:
        lowest = np.full(len(self._now.prices) - self._rows, np.inf)
        np.minimum.at(lowest, worker, values)
        return lowest

    def improve(self, weight: float, steps: int) -> float:
        """Returns the weight that would have suited these steps."""
        from scipy.sparse import vstack

        slack, none = self._slack, np.zeros(len(self.worker))
        matrix = vstack([slack.matrix, self._path_terms], format="csr")
        lp = Lp(
            matrix,
            np.append(slack.cost, self._path_cost),
            np.append(slack.lower, none),
            np.append(slack.upper, none + 1),
            slack.least,
            slack.limit,
        )
        before, self._now = self._now, advance(lp, self._now, weight, steps)
        return fitting_weight(lp, before, self._now)

    def forget(self, spare: int) -> None:
        """Keep the paths in use, and so many more for each worker."""
        order = np.lexsort((self._path_values(), self.share > 0, self.worker))
        place = np.empty_like(order)
        place[order] = np.arange(len(order)) - np.searchsorted(self.worker[order], self.worker[order])
        self.keep((self.share > 0) | (place < spare))

    def keep(self, is_kept: Flags) -> None:
        self._now = self._now._replace(
            columns=np.append(self._now.columns[: len(self._slack.cost)], self.share[is_kept])
        )
        self.worker, self.paths = self.worker[is_kept], self.paths[is_kept]
        self._path_terms, self._path_cost = self._path_terms[is_kept], self._path_cost[is_kept]
