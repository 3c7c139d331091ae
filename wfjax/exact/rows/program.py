"""A table of rows as a mixed-integer program."""

from functools import cached_property

import numpy as np

from wfjax.exact.program import Entries, Program, Shortfall
from wfjax.exact.rows.draft import Draft
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.flags import exclusive_flags, worker_flags
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE, row_of_terms

MOST_STINTS = 50  # of one row, whose tolerances could add up
_MINUTES = 60
CLEAR_STEP = 1e-3  # hours by which a plan keeps off a flag's threshold, as no solver can tell "just under" from "at"


class TableFormulation:
    """The columns are the jobs' shortfalls, the table's own, and the amounts by which rows and bands are passed.

    A `relaxed` program has no whole columns. A `lenient` one has every plan that the checker accepts, as a bound must.
    """

    def __init__(
        self, instance: TableInstance, chosen: Indices | None = None, *, relaxed: bool = False, lenient: bool = False
    ) -> None:
        self._instance, self._table, self._relaxed, self.is_lenient = instance, instance.table, relaxed, lenient
        self.chosen = np.arange(instance.table.pairs) if chosen is None else chosen
        self.first_pair_column = len(self._table.job_unit)
        self._own = self.first_pair_column + np.arange(len(self._table.cost))

    def program(self, shortfall: Shortfall) -> Program:
        draft = self._with_rows(shortfall)
        self._add_spans(draft)
        self._add_flags(draft)
        self._add_cliques(draft)
        return draft.program()

    def rows_alone(self, shortfall: Shortfall) -> Program:
        """For a caller whose own columns keep flags and overlaps right."""
        return self._with_rows(shortfall).program()

    def _with_rows(self, shortfall: Shortfall) -> Draft:
        table, draft = self._table, Draft()
        short = draft.columns(
            self.first_pair_column, shortfall.price, np.minimum(self._instance.demand, shortfall.most)
        )
        is_whole = np.ones(len(table.cost), bool)
        is_whole[table.pairs : table.first_flag] = False
        upper = np.append(np.bincount(self.chosen, minlength=table.pairs), table.upper[table.pairs :])
        draft.columns(len(table.cost), table.cost, upper, whole=is_whole & (not self._relaxed))
        self._add_rows(draft, short, shortfall)
        draft.add(draft.rows(1, high=shortfall.most), short, 0 < shortfall.most < self._instance.demand.sum())
        return draft

    def _add_rows(self, draft: Draft, short: Indices, shortfall: Shortfall) -> None:
        """The table's rows come first. One in a band has its lower end there, and its upper end in a later row."""
        table, rows, leeway = self._table, self._table.rows, self._leeway()
        lowest, highest = table.reach
        member = np.flatnonzero(rows.band != NONE)
        row = draft.rows(len(rows.low), rows.low - leeway, np.where(rows.band == NONE, rows.high + leeway, np.inf))
        draft.add(row[row_of_terms(table.terms)], self._own[table.terms.indices], table.terms.data)
        covers = np.flatnonzero(rows.job != NONE)
        draft.add(row[covers], short[rows.job[covers]], 1 / table.job_unit[rows.job[covers]])

        under, over = self._passable(may_break=shortfall.most_owed > 0)
        for which, price, room, sign in (
            (under, rows.under, rows.low - lowest, 1),
            (over, rows.over, highest - rows.high, -1),
        ):
            cost = np.where(price[which] == HARD, shortfall.owed_price, price[which])
            draft.add(row[which], draft.columns(len(which), cost, room[which].clip(0)), sign)

        bands, (least_end, most_end) = len(table.bands.width), self._band_range
        bottom = draft.columns(bands, 0, most_end, least_end)
        is_hard = table.bands.price == HARD
        room = np.where(is_hard & (not shortfall.most_owed), 0, most_end - least_end)
        wider = draft.columns(bands, np.where(is_hard, shortfall.owed_price, table.bands.price), room)
        band, own = rows.band[member], table.terms[member]
        draft.add(row[member], bottom[band], -1)
        top_row = draft.rows(len(member), high=(rows.high + leeway)[member] + table.bands.width[band])
        draft.add(top_row[row_of_terms(own)], self._own[own.indices], own.data)
        draft.add(top_row, bottom[band], -1)
        draft.add(top_row, wider[band], -1)

    @cached_property
    def _band_range(self) -> tuple[float, float]:
        """Within which every band lies."""
        (lowest, highest), rows = self._table.reach, self._table.rows
        ends = np.stack([lowest - rows.low, highest - rows.low, lowest - rows.high, highest - rows.high])
        is_end = np.isfinite(ends) & (rows.band != NONE)
        return float(ends.min(initial=0, where=is_end)), float(ends.max(initial=0, where=is_end))

    def _passable(self, *, may_break: bool) -> tuple[Indices, Indices]:
        """The rows that may be under their low end, and those that may be over their high one."""
        rows = self._table.rows
        is_free = rows.band == NONE
        under = is_free & (rows.low > -np.inf) & (rows.job == NONE) & ((rows.under < HARD) | may_break)
        return np.flatnonzero(under), np.flatnonzero(is_free & (rows.high < np.inf) & ((rows.over < HARD) | may_break))

    def _leeway(self) -> Floats:
        """Per row. None is needed where all is in whole minutes, and a priced row loses nothing that counts."""
        table, rows = self._table, self._table.rows
        if not self.is_lenient:
            return np.zeros(len(rows.low))
        column = table.terms.indices
        is_fine = ((column >= table.pairs) & (column < table.first_flag)) | _is_fine(table.terms.data)
        has_fine = np.bincount(row_of_terms(table.terms), is_fine, len(rows.low)) > 0
        has_fine |= _is_fine(rows.low) | _is_fine(rows.high) | _is_fine(np.append(table.bands.width, 0))[rows.band]
        is_hard = ((rows.low > -np.inf) & (rows.under == HARD)) | ((rows.high < np.inf) & (rows.over == HARD))
        stints = np.minimum(np.diff(table.terms.indptr), MOST_STINTS)
        return np.where(has_fine & is_hard, HOURS_TOLERANCE * (1 + stints), 0)

    def _add_spans(self, draft: Draft) -> None:
        """A pair's hours are 0, or else from its shortest stint to its longest."""
        table, hours = self._table, self._own[self._table.pairs : self._table.first_flag]
        has_least = table.shortest[table.varies] > HOURS_TOLERANCE
        for which, ends, sign in (slice(None), table.longest, 1), (has_least, table.shortest, -1):
            row = draft.rows(len(hours[which]), high=0)
            draft.add(row, hours[which], sign)
            draft.add(row, self._own[table.varies[which]], -sign * ends[table.varies[which]])

    def _add_flags(self, draft: Draft) -> None:
        table, own, flag_column = self._table, self._table.flag_terms, self._own[self._table.first_flag :]
        flag, flags = row_of_terms(own), len(flag_column)
        has_hours = np.bincount(flag, own.indices >= table.pairs, flags) > 0
        is_any = ~has_hours & (np.bincount(flag, own.data != 1, flags) == 0) & (table.threshold == 0)
        is_counted = ~has_hours & (np.bincount(flag, own.data % 1, flags) == 0) & (table.threshold % 1 == 0)
        is_exclusive = is_any & exclusive_flags(table)

        # A flag is on only past its threshold.
        passed = table.threshold + np.where(is_counted, 1, 0 if self.is_lenient else HOURS_TOLERANCE)
        row = draft.rows(flags, 0, np.where(is_exclusive, 0, np.inf))
        draft.add(row[flag], self._own[own.indices], own.data)
        draft.add(row, flag_column, -passed)

        # And it is off only up to there. For pairs of which any counts, each clique says so, which is far tighter.
        others, most = np.flatnonzero(~is_any), own @ table.upper[: table.first_flag]
        highest = (table.threshold - np.where(is_counted | self.is_lenient, 0, CLEAR_STEP)).clip(0)[others]
        row, rest = draft.rows(len(others), high=highest), own[others]
        draft.add(row[row_of_terms(rest)], self._own[rest.indices], rest.data)
        draft.add(row, flag_column[others], highest - most[others])

        is_tied = (is_any & ~is_exclusive)[flag]
        flag, pair = flag[is_tied], own.indices[is_tied].astype(np.intp)
        group = np.unique(flag * len(self._instance.hours) + table.timeline.worker[pair], return_inverse=True)[1]
        clique, member = table.timeline.cliques(pair, group)
        flag_of = np.zeros(clique.max(initial=-1) + 1, np.intp)
        flag_of[clique] = flag[member]
        row = draft.rows(len(flag_of), high=0)
        draft.add(row[clique], self._own[pair[member]], 1)
        draft.add(row, flag_column[flag_of], -1)

    def _add_cliques(self, draft: Draft) -> None:
        """But for workers with a flag over all their pairs, whose cliques have been added with it."""
        table, timeline = self._table, self._table.timeline
        pair = np.flatnonzero(
            timeline.is_shift & (worker_flags(table, len(self._instance.hours)) == NONE)[timeline.worker]
        )
        clique, member = timeline.cliques(pair, timeline.worker[pair])
        is_shared = np.bincount(clique)[clique] > 1
        cliques, clique = np.unique(clique[is_shared], return_inverse=True)
        draft.add(draft.rows(len(cliques), high=1)[clique], self._own[pair[member[is_shared]]], 1)

    def columns(self, stints: Stints) -> Floats:
        """A plan as a solution. One with faults is for a program whose shortfall lets rules be broken."""
        table, standing = self._table, self._instance.standing(stints)
        bottom, top = table.band_ends(standing.sums)
        bottom = np.minimum(bottom, top).clip(self._band_range[0])
        under, over = self._passable(may_break=standing.faults > 0)
        passed = standing.under[under], standing.over[over]
        return np.concatenate([standing.lacking, standing.columns, *passed, bottom, standing.spread])

    def stints(self, pair_columns: Floats) -> Stints:
        return self._table.stints(pair_columns)

    def lacking(self, columns: Floats) -> Floats:
        return columns[: self.first_pair_column]

    def booking(self) -> Entries:
        """Each worker's hours, as a row over the columns."""
        table = self._table
        worker, is_fixed = table.timeline.worker, table.longest == table.shortest
        hours = np.append(table.shortest * is_fixed, np.ones(len(table.varies)))
        return Entries(np.append(worker, worker[table.varies]), self._own[: table.first_flag], hours)


def _is_fine(hours: Floats) -> Flags:
    """Whether they are finite, and no whole number of minutes."""
    minutes = np.where(np.isfinite(hours), hours, 0) * _MINUTES
    return np.asarray(np.abs(minutes - minutes.round()) > 1e-9)
