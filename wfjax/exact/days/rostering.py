"""Rosters by column generation and diving.

The master mixes whole paths, and its prices call up better ones. A dive then fixes the days on which the mix is
surest, and generates paths for the rest, until each worker has one.
"""

import copy

import numpy as np
from numpy.random import Generator

from wfjax.exact.days.chart import Chart
from wfjax.exact.days.master import Master
from wfjax.exact.days.paths import PathFinder, Paths, path_finders
from wfjax.exact.tuning import DAYS
from wfjax.model.instance import Stints
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE

_OPEN, _OFF = -2, -1  # in place of the pair that a worker's day is fixed to
# What NumPy's calls cost beside the entries that they go through: a round's, a step's, and the sorting of an arc.
_ROUND_STEPS, _STEP_WORK, _SORTING_WORK = 200, 6000, 100


class Rostering:
    def __init__(self, instance: TableInstance, chart: Chart) -> None:
        self._table, self._offset, self.chart = instance.table, instance.offset, chart
        self._workers = np.unique(self._table.timeline.worker)
        self.money = self._table.dearest or 1
        self.master = Master(instance, chart, self._workers, DAYS.fine * self.money)
        self._fixed = np.full((len(instance.hours), len(chart.layers)), _OFF)
        self._fixed[self._table.timeline.worker, self._table.timeline.first_day] = _OPEN
        self._finders: list[PathFinder] | None = None
        self.rounds, self.work = 0, 0.0  # work is in entries of arrays
        rows = self._table.rows.take(~chart.is_kept)
        self.has_hard_cover = bool(((rows.low > -np.inf) & (rows.under == HARD) & (rows.band == NONE)).any())
        self._least_weight = self.money * DAYS.least_weight * (DAYS.hard_stiffness if self.has_hard_cover else 1)
        self._weight, self._most_weight = self.money * DAYS.first_weight, self.money * DAYS.most_weight

    def branch(self) -> "Rostering":
        """A copy to dive from. Its prices move slowly, which keeps the mix near whole paths."""
        other = copy.copy(self)
        other.master, other.work = copy.copy(self.master), 0.0
        other._weight = other._most_weight = self._least_weight
        return other

    def around(self, plan: Stints, free_days: range) -> "Rostering":
        """A branch that begins at the plan, and keeps it on the other days.

        The ants know no corridor, so a worker's days may be no path of the chart. That worker is free on all days.
        """
        days, is_open = self._days_of(plan.pair), self._fixed == _OPEN
        whole, other = self.branch(), self.branch()
        whole._fix(is_open, days)
        whole._add_paths()
        has_path = np.isin(np.arange(len(days)), whole.master.worker)
        other._fix(is_open & has_path[:, None] & ~np.isin(np.arange(self.days), free_days), days)
        other.master.begin_at(whole.master)
        other.work += whole.work
        return other

    @property
    def days(self) -> int:
        return len(self.chart.layers)

    @property
    def open_days(self) -> int:
        return int(np.count_nonzero(self._fixed == _OPEN))

    @property
    def value(self) -> float:
        """What the mix costs."""
        return self.master.value + self._offset

    def generate(self) -> float:
        """One round: each worker's cheapest paths join the master, whose mix and prices then move on.

        While no day is fixed, the result is a bound.
        """
        master, finders = self.master, self._path_finders()
        bound, cells = master.bound(self._add_paths()), sum(finder.cells for finder in finders)

        steps = int(np.clip(DAYS.master_share * cells / master.entries, *DAYS.steps))
        fitting = master.improve(self._weight, steps)
        weight = self._weight ** (1 - DAYS.weight_pull) * fitting**DAYS.weight_pull
        self._weight = float(np.clip(weight, self._least_weight, self._most_weight))
        master.forget(DAYS.spare_paths)
        self.rounds += 1
        self.work += (steps + _ROUND_STEPS) * (master.entries + _STEP_WORK)
        return bound + self._offset

    def _add_paths(self) -> float:
        """Returns what the workers' cheapest paths add up to."""
        prices, finders = self.master.column_prices(), self._path_finders()
        lowest = np.full(len(self._fixed), np.inf)
        if found := [finder.cheapest(prices, DAYS.paths_each) for finder in finders]:
            paths = Paths._make(np.concatenate(part) for part in zip(*found, strict=True))
            np.minimum.at(lowest, paths.worker, paths.value)
            self.master.add(paths)
        self.work += sum(finder.work for finder in finders)
        return float(lowest[self._workers].sum())

    def _path_finders(self) -> list[PathFinder]:
        if self._finders is None:
            timeline, fixed = self._table.timeline, self._fixed
            own = fixed[timeline.worker, timeline.first_day]
            is_allowed = np.append(
                (own == _OPEN) | (own == np.arange(len(own))), np.ones(len(self._table.threshold) + 1, bool)
            )
            workers = self._workers[
                (fixed[self._workers] == _OPEN).any(1) | ~np.isin(self._workers, self.master.worker)
            ]
            self._finders = path_finders(self.chart, workers, is_allowed, fixed < 0) if len(workers) else []
            self.work += _SORTING_WORK * sum(finder.arcs for finder in self._finders)
        return self._finders

    def fractional_plan(self) -> Floats:
        """In the table's columns."""
        return np.asarray(self.chart.folding @ (self.master.paths.T @ self._shares()))

    def _shares(self) -> Floats:
        """Each worker's add up to 1, which the master's only nearly do."""
        share, worker = self.master.share + 1e-9, self.master.worker
        return np.asarray(share / np.bincount(worker, share)[worker])

    def plan(self) -> Stints:
        """Each worker on their leading path."""
        pair = (days := self._leading_days())[days >= 0]
        return Stints(pair, self._table.shortest[pair])

    def _leading_days(self) -> Indices:
        """[workers, days]: the pairs of the path that is most like each worker's mix."""
        master, pairs = self.master, self._table.pairs
        paths, shares = master.paths[:, :pairs], self._shares()
        likeness = paths @ (paths.T @ shares - 1 / 2) + shares
        order = np.lexsort((likeness, master.worker))
        return self._days_of(paths[order[np.diff(master.worker[order], append=-1) != 0]].indices)

    def _days_of(self, pair: Indices) -> Indices:
        days = np.full(self._fixed.shape, _OFF)
        days[self._table.timeline.worker[pair], self._table.timeline.first_day[pair]] = pair
        return days

    def fix_surest(self, share: float, random: Generator, *, with_sure: bool) -> None:
        """This share of the days on which the mix is in doubt go to the leading paths.

        To fix the sure days as well makes later rounds far quicker, and leaves them less room.
        """
        timeline, days = self._table.timeline, self._leading_days()
        on, worked = self.fractional_plan()[: self._table.pairs], np.zeros(days.shape)
        np.add.at(worked, (timeline.worker, timeline.first_day), on)
        sureness = np.where(days >= 0, on[days], 1 - worked)
        is_open = self._fixed == _OPEN
        in_doubt = is_open & (sureness < DAYS.sure)
        score = sureness + DAYS.jitter * random.random(days.shape) - DAYS.off_doubt * (days < 0)
        if not in_doubt.any():
            self._fix(is_open, days)
            return
        bar = np.quantile(score[in_doubt], 1 - share, method="higher")
        self._fix(is_open & (score >= bar) & (in_doubt | with_sure), days)

    def _fix(self, is_fixed: Flags, days: Indices) -> None:
        timeline, master = self._table.timeline, self.master
        self._fixed, self._finders = np.where(is_fixed, days, self._fixed), None
        own = self._fixed[timeline.worker, timeline.first_day]
        is_forced = own == np.arange(len(own))
        paths = master.paths[:, : len(own)]
        has_all = paths @ is_forced == np.bincount(timeline.worker, is_forced, len(days))[master.worker]
        master.keep(has_all & (paths @ ((own != _OPEN) & ~is_forced) == 0))
