"""Each worker's most gainful stints that fit their hours: a knapsack over whole units, for all workers at once."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wfjax.model.features import HOURS_MODEL, SPEEDS, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Flags, Floats, Indices

GATE = Gate(HOURS_MODEL - {SPEEDS})
_CALL_CELLS = 4000  # what NumPy's calls on a table cost, beside its cells


class Gains(NamedTuple):
    """Per pair, over its cost. Only the first is needed where no stint can vary."""

    shortest: Floats  # of that stint
    margin: Floats | float = 0.0  # of each further unit, if that is worth booking
    longest: Floats | float = -np.inf  # of that stint, where it earns more than the margins add up to


class Packing(NamedTuple):
    stints: Stints
    gain: Floats  # per worker


class _Lengthening(NamedTuple):
    """Where in the rows of one turn a stint was worth making longer."""

    pieces: list[tuple[Indices, Flags]]  # of further hours: their units, and where each was worth adding
    is_longest: Flags


class _Table:
    """[workers, units]: the most that can be earned in so many units.

    Rows are shifted in a copy, whose margin stands for negative room. NumPy compares far faster without a margin.
    """

    def __init__(self, workers: int, width: int) -> None:
        self.gain = np.zeros((workers, width))
        padded = np.full((workers, 2 * width), -np.inf)
        self._copy = padded[:, width:]
        self.row_start = np.arange(workers) * 2 * width + width
        self.windows = sliding_window_view(padded.ravel(), width)

    def set(self, rows: Floats) -> None:
        """The first ones."""
        self.gain[: len(rows)] = self._copy[: len(rows)] = rows

    def after(self, units: Indices, gain: Floats) -> Floats:
        """The first rows, if each of those workers also gets this gain for these units."""
        rows: Floats = self.windows[self.row_start[: len(units)] - units]
        rows += gain[:, None]
        return rows

    def raise_to(self, rows: Floats) -> Flags:
        """Returns where the first rows were lower."""
        own = self.gain[: len(rows)]
        is_better = rows > own
        self._copy[: len(rows)] = np.maximum(own, rows, out=own)
        return is_better


class Knapsacks:
    """For an instance with a `unit`. It keeps the floors that are tight, but no limit on the jobs of a worker.

    In each turn, every worker weighs one more of their pairs. Those with the most pairs have the first rows.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.cells = 0  # a measure of its work so far, which no clock affects
        self._room = self._units(instance.hours)
        self._need = self._units(instance.shortest)
        self.further = self._units(instance.longest) - self._need
        self._width = int(self._room.max()) + 1
        is_tight = (instance.floor > 0) & (instance.hours - instance.floor < instance.longest_by_worker)
        most_idle = np.where(is_tight, self._room - self._units(instance.floor), self._width)
        self._empty = np.where(np.arange(self._width) <= most_idle[:, None], 0, -np.inf)
        self.may_lose = is_tight[instance.pairs.worker]  # a loss on such a pair may be the only way to the floor
        self._table = _Table(len(self._room), self._width)
        self._with_pair = _Table(len(self._room), self._width)
        self._row = np.arange(len(self._room))  # of each worker

    def pack(self, gains: Gains, is_offered: Flags | bool = True) -> Packing:
        """`is_offered` is for each pair. A worker who cannot reach their floor gains minus infinity."""
        most = gains.shortest
        if not self._instance.is_all_crews:
            most = np.maximum(most + gains.margin * self.further, gains.longest)
        pair, turns = self._in_turns(np.flatnonzero(((most > 0) | self.may_lose) & is_offered))
        is_taken, lengthenings = self._fill(pair, turns, gains)
        stints = self._unpack(pair, turns, is_taken, lengthenings)
        return Packing(stints, self._table.gain[self._row, self._room])

    def gain_with_each_pair(self, gains: Gains) -> Floats:
        """After `pack`: no less than a worker can gain with the pair. The rest of the load may hold it again."""
        worker = self._instance.pairs.worker
        rest, row, left = self._table.gain, self._row[worker], self._room[worker] - self._need
        gain = np.maximum(gains.shortest + rest[row, left], gains.longest + rest[row, left - self.further])
        margin = np.broadcast_to(gains.margin, len(gain))
        longer = np.flatnonzero((margin > 0) | self.may_lose)
        for units in range(1, int(self.further.max()) + 1):
            longer = longer[self.further[longer] >= units]
            earned = gains.shortest[longer] + units * margin[longer] + rest[row[longer], left[longer] - units]
            gain[longer] = np.maximum(gain[longer], earned)
        return np.asarray(gain)

    def _in_turns(self, offered: Indices) -> tuple[Indices, list[slice]]:
        """Give each worker an empty row. Returns the pairs by turn and then by row, and each turn's slice of them."""
        worker = self._instance.pairs.worker[offered]
        counts = np.bincount(worker, minlength=len(self._room))
        by_count = np.argsort(-counts, kind="stable")
        self._row[by_count] = np.arange(len(counts))
        self._table.set(self._empty[by_count])
        rows_in_turn = len(counts) - np.cumsum(np.bincount(counts))[:-1]
        starts = np.append(0, np.cumsum(rows_in_turn))
        turn = np.arange(len(offered)) - (np.cumsum(counts) - counts)[worker]
        pair = np.empty_like(offered)
        pair[starts[turn] + self._row[worker]] = offered
        return pair, [slice(*ends) for ends in pairwise(starts.tolist())]

    def _fill(self, pair: Indices, turns: list[slice], gains: Gains) -> tuple[Flags, list[_Lengthening | None]]:
        """Returns [pairs, units]: where each pair was worth taking."""
        table, varies = self._table, self.further[pair].any()
        window = table.row_start[self._row[self._instance.pairs.worker[pair]]] - self._need[pair]
        gain = gains.shortest[pair, None]
        is_taken, lengthenings = np.empty((len(pair), self._width), bool), []
        for turn in turns:
            rows = table.windows[window[turn]]
            rows += gain[turn]
            lengthenings.append(self._lengthen(rows, pair[turn], gains) if varies else None)
            is_taken[turn] = table.raise_to(rows)
        self.cells += is_taken.size + _CALL_CELLS * len(turns)
        return is_taken, lengthenings

    def _lengthen(self, rows: Floats, pair: Indices, gains: Gains) -> _Lengthening:
        """Raises the rows in place. Further hours come in pieces of 1, 2, 4 and so on, which add up to any length."""
        assert isinstance(gains.margin, np.ndarray)
        assert isinstance(gains.longest, np.ndarray)
        with_pair, margin, further, pieces = self._with_pair, gains.margin[pair], self.further[pair], []
        longest = self._table.after(self._need[pair] + further, gains.longest[pair])
        with_pair.set(rows)
        for bit in range(int(further.max()).bit_length()):
            units = np.minimum(further, 1 << bit)
            pieces.append((units, with_pair.raise_to(with_pair.after(units, units * margin))))
            further = further - units
        is_longest = with_pair.raise_to(longest)
        rows[:] = with_pair.gain[: len(pair)]
        self.cells += len(pieces) * (rows.size + _CALL_CELLS)
        return _Lengthening(pieces, is_longest)

    def _unpack(
        self, pair: Indices, turns: list[slice], is_taken: Flags, lengthenings: list[_Lengthening | None]
    ) -> Stints:
        room = np.empty_like(self._room)
        room[self._row] = self._room
        first_cell, cells = np.arange(len(pair)) * self._width, is_taken.ravel()
        units, is_chosen = self._need[pair], np.empty(len(pair), bool)
        for turn, lengthening in zip(reversed(turns), reversed(lengthenings), strict=True):
            left = room[: turn.stop - turn.start]
            is_chosen[turn] = takes = cells[first_cell[turn] + left]
            if lengthening is not None:
                units[turn] += self._further_units(pair[turn], left, lengthening)
            left -= units[turn] * takes
        return Stints(pair, units.astype(float) * self._instance.unit).take(is_chosen)

    def _further_units(self, pair: Indices, room: Indices, lengthening: _Lengthening) -> Indices:
        row, left = np.arange(len(pair)), room.copy()
        for units, is_added in reversed(lengthening.pieces):
            left -= units * is_added[row, left]
        return np.where(lengthening.is_longest[row, room], self.further[pair], room - left)

    def _units(self, hours: Floats) -> Indices:
        return np.rint(hours / self._instance.unit).astype(np.intp)


def step_cells(instance: Instance) -> float:
    """About the least work that one packing can be. It is infinite for an instance that cannot be packed."""
    if not GATE.admits(instance.features) or not instance.unit:
        return np.inf
    stints, width = instance.shares.sum() + len(instance.hours), instance.hours.max() / instance.unit
    pieces = 1 + np.log2(1 + (instance.longest - instance.shortest).max() / instance.unit)
    return float(2 * stints * width * pieces + 10 * len(instance.pairs.job))
