"""Each worker's possible days as a decision diagram, built from their own rows.

A state holds the sums so far of the rows that are still open, and the first shift for which the worker is rested.
A sum that no later day can take past an end is set to one fixed value, so that states with one future merge.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.exact.days.cells import Cells, CellTerms, open_sums
from wfjax.exact.days.own_rows import LARGEST_SUM, OwnRows
from wfjax.model.numbers import Floats, Indices, spread_out
from wfjax.model.rows.table import HARD, NONE, Table

Sums = NDArray[np.int16]  # [states or arcs, slots]

_FAR = 2 * LARGEST_SUM
_WORD = 4  # sums in 64 bits


class Layer(NamedTuple):
    """One day's arcs. The states before the first day are the workers."""

    source: Indices
    target: Indices
    columns: Indices  # [arcs, few]: the pair and the flags that an arc turns on; the number of columns stands for none
    cost: Floats  # of the priced rows that it passes
    worker: Indices  # per target


class TooManyStatesError(Exception):
    def __init__(self, rule: int) -> None:
        self.rule = rule  # whose sums vary most


class _States(NamedTuple):
    worker: Indices
    sums: Sums
    free_from: Indices  # see `_TimeOrder`


class _TimeOrder(NamedTuple):
    """Places among all pairs, by worker and start."""

    place: Indices  # per column
    rested_from: Indices  # per column: that of the first pair for which it leaves a rest
    first_after: Indices  # [workers, days]


def build_layers(
    table: Table, own: OwnRows, rows: Indices, workers: int, most_states: int, go_on: Callable[[], bool]
) -> list[Layer] | None:
    """For these own rows. A worker may have `most_states` on a day, on average."""
    cells, terms = open_sums(table, own, rows)
    days, pair_day = int(own.columns.last.max()) + 1, table.timeline.first_day
    time_order, by_day = _time_order(table, workers, days), np.argsort(pair_day, kind="stable")
    cell_ends, term_ends, pair_ends = (
        np.searchsorted(day_of, np.arange(days + 1)) for day_of in (cells.day, terms.day, pair_day[by_day])
    )
    states, layers = _States(np.arange(workers), np.zeros((workers, 0), np.int16), np.zeros(workers, np.intp)), []
    for day in range(days):
        if not go_on():
            return None
        today = _Day(own, Cells._make(part[cell_ends[day] : cell_ends[day + 1]] for part in cells), workers)
        todays_terms = CellTerms._make(part[term_ends[day] : term_ends[day + 1]] for part in terms)
        source, pair = _arcs(table, time_order, states, by_day[pair_ends[day] : pair_ends[day + 1]], workers)
        worker = states.worker[source]
        sums, columns = today.added_up(today.carried(states)[source], worker, pair, todays_terms)

        alive = today.alive(sums, worker)
        source, pair, worker = source[alive], pair[alive], worker[alive]
        sums, cost = today.paid(sums[alive], worker)
        sums = today.settled(sums, worker)
        free_from = np.maximum(states.free_from[source], time_order.rested_from[pair])
        free_from = np.maximum(free_from, time_order.first_after[worker, day])

        _, first, target = np.unique(_keys(sums, free_from * workers + worker), return_index=True, return_inverse=True)
        states = _States(worker[first], sums[first], free_from[first])
        if len(first) > most_states * workers:
            raise TooManyStatesError(_most_varied_rule(table, today.cells, states))
        layers.append(Layer(source, target, columns[alive], cost, states.worker))
    return layers


def _arcs(table: Table, order: _TimeOrder, states: _States, pairs: Indices, workers: int) -> tuple[Indices, Indices]:
    """Each state goes on with a day off, or with each of its worker's `pairs` for which they are rested."""
    owner = np.append(table.timeline.worker[pairs], np.arange(workers))
    choices = np.append(pairs, np.full(workers, len(table.cost)))[np.argsort(owner, kind="stable")]
    sizes = np.bincount(owner)
    source, choice = spread_out((np.cumsum(sizes) - sizes)[states.worker], sizes[states.worker])
    is_rested = order.place[choices[choice]] >= states.free_from[source]
    return source[is_rested], choices[choice[is_rested]]


class _Day:
    """What one day's open sums do to the sums of its arcs."""

    def __init__(self, own: OwnRows, cells: Cells, workers: int) -> None:
        self.cells, self._nothing = cells, own.terms.shape[1]
        self._shape = workers, (int(cells.slot.max(initial=0)) // _WORD + 1) * _WORD
        self._low = np.where(cells.row != NONE, own.low[cells.row], -np.inf)
        self._high = np.where(cells.row != NONE, own.high[cells.row], np.inf)
        self._under, self._over = own.under[cells.row], own.over[cells.row]
        # Outside of these, no days to come can bring a sum back within its ends.
        self._lowest = (self._low - cells.most_to_come).clip(-_FAR, _FAR)
        self._highest = (self._high - cells.least_to_come).clip(-_FAR, _FAR)

    def _grid(self, by_cell: Floats | Indices, absent: float, kind: type = np.int16) -> NDArray[Any]:
        """[workers, slots]"""
        filled: NDArray[Any] = np.full(self._shape, absent, kind)
        filled[self.cells.worker, self.cells.slot] = by_cell
        return filled

    def carried(self, states: _States) -> Sums:
        """Yesterday's sums in today's slots."""
        slot_before = self._grid(self.cells.slot_before, NONE, np.intp)[states.worker]
        return np.take_along_axis(np.pad(states.sums, ((0, 0), (0, 1))), slot_before, 1)

    def added_up(self, before: Sums, worker: Indices, pair: Indices, terms: CellTerms) -> tuple[Sums, Indices]:
        """And the columns that each arc turns on."""
        known, term_place = np.unique(np.append(terms.column, self._nothing), return_inverse=True)
        adds = np.zeros((len(known), self._shape[1]), np.int16)
        adds[term_place[:-1], terms.slot] = terms.value

        def added_by(column: Indices) -> Sums:
            place = np.searchsorted(known, column)
            return adds[np.where(known[place] == column, place, -1)]

        sums, columns = before + added_by(pair), [pair]
        flag_in_slot = self._grid(self.cells.flag, NONE, np.intp)
        for slot in range(int(self.cells.slot[self.cells.flag != NONE].max(initial=-1)) + 1):
            flag = flag_in_slot[worker, slot]
            turns_on = (flag != NONE) & (before[:, slot] == 0) & (sums[:, slot] > 0)
            columns.append(np.where(turns_on, flag, self._nothing))
            sums[turns_on] += added_by(flag[turns_on])
            sums[flag != NONE, slot] = sums[flag != NONE, slot].clip(max=1)
        return sums, np.stack(columns, 1)

    def alive(self, sums: Sums, worker: Indices) -> Indices:
        """The arcs that can still keep every hard row."""
        lowest = self._grid(np.where(self._under == HARD, self._lowest, -_FAR), -_FAR)
        highest = self._grid(np.where(self._over == HARD, self._highest, _FAR), _FAR)
        is_lost = np.ascontiguousarray((sums < lowest[worker]) | (sums > highest[worker]))
        return np.flatnonzero((is_lost.view(np.uint32) == 0).all(1))

    def paid(self, sums: Sums, worker: Indices) -> tuple[Sums, Floats]:
        """What is sure to be past a priced end is paid now, and taken off its sum."""
        is_priced = ((self._under < HARD) & (self._low > -np.inf)) | ((self._over < HARD) & (self._high < np.inf))
        if not is_priced.any():
            return sums, np.zeros(len(sums))
        within = sums.clip(self._grid(self._lowest, -_FAR)[worker], self._grid(self._highest, _FAR)[worker])
        arc, slot = np.nonzero(within != sums)
        under, over = (self._grid(price, 0, float)[worker[arc], slot] for price in (self._under, self._over))
        excess = (sums - within)[arc, slot]
        return within, np.bincount(arc, np.where(excess > 0, excess * over, -excess * under), len(sums)).astype(float)

    def settled(self, sums: Sums, worker: Indices) -> Sums:
        """With one value for all those of a sum that no days to come can take past an end."""
        cells = self.cells
        safe_from = (self._low - cells.least_to_come).clip(-_FAR, _FAR)
        safe_to = (self._high - cells.most_to_come).clip(-_FAR, _FAR)
        stand_in = np.where(cells.is_last, 0, np.clip(0, safe_from, safe_to))
        safe_to = np.where((cells.flag != NONE) & (cells.is_last == 0), -_FAR, safe_to)
        is_safe = (sums >= self._grid(safe_from, -_FAR)[worker]) & (sums <= self._grid(safe_to, _FAR)[worker])
        return np.where(is_safe, self._grid(stand_in, 0)[worker], sums)


def _time_order(table: Table, workers: int, days: int) -> _TimeOrder:
    timeline, other_columns = table.timeline, len(table.cost) + 1 - table.pairs
    origin = timeline.worker * (timeline.until.max() + 1)
    order = np.argsort(origin + timeline.start, kind="stable")
    starts, workers_day = (origin + timeline.start)[order], (timeline.worker * days + timeline.first_day)[order]
    return _TimeOrder(
        np.append(np.searchsorted(starts, origin + timeline.start), np.full(other_columns, table.pairs)),
        np.append(np.searchsorted(starts, origin + timeline.until), np.zeros(other_columns, np.intp)),
        np.searchsorted(workers_day, np.arange(workers * days), "right").reshape(workers, days),
    )


def _keys(sums: Sums, rest: Indices) -> Indices:
    """A hash of 64 bits for each state."""
    key = rest.astype(np.uint64)
    for word in np.ascontiguousarray(sums, np.int16).view(np.uint64).T:
        key = key * np.uint64(0x9E3779B97F4A7C15)
        key = (key ^ (key >> np.uint64(29))) + word
    return key.view(np.int64)


def _most_varied_rule(table: Table, cells: Cells, states: _States) -> int:
    worker = np.bincount(states.worker).argmax()
    is_own, sums = (cells.worker == worker) & (cells.row != NONE), states.sums[states.worker == worker]
    rules, slots = table.rows.rule[cells.row[is_own]], cells.slot[is_own]
    variety: dict[int, int] = {rule: len(np.unique(sums[:, slots[rules == rule]], axis=0)) for rule in rules.tolist()}
    return max(sorted(variety), key=variety.__getitem__, default=len(table.rows.rule))
