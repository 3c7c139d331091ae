"""A tighter bound than the LP's, from packing each worker's hours exactly.

The LP fills a worker's last hours with a part of a stint, and lets them pay a part of its one-off cost. Here each
worker takes the best stints that really fit, which is a knapsack over whole units of hours.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wfjax.exact.relaxation import ROUNDING, Staff
from wfjax.exact.responses import Offer, Response, part_weights
from wfjax.model.features import HOURS_MODEL, SPEEDS, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Flags, Floats, Indices

GATE = Gate(HOURS_MODEL - {SPEEDS})
_CALL_CELLS = 4000  # what NumPy's calls on a table cost, beside its cells


class Loads(NamedTuple):
    """The workers' best loads at some prices."""

    bound: float
    staff: Staff
    pair_extra: Floats  # per pair: no more than what using it adds to the bound; infinite if no load holds it


class _Turn(NamedTuple):
    """One pair of each of the first workers in a table, and where in its rows the pair was worth taking."""

    pair: Indices
    is_taken: Flags  # [workers, units]
    pieces: list[tuple[Indices, Flags]]  # of further hours: their units, and where each was worth adding
    is_whole: Flags | None  # where its longest stint was better still


class _Gains(NamedTuple):
    """Per pair, over its cost."""

    shortest: Floats  # of that stint
    margin: Floats  # of each further unit, if that is worth booking
    whole: Floats  # of a longer stint that does all of the job; minus infinity where there is none


class _Table:
    """[workers, units]: the most that can be earned in so many units. A margin stands for negative room."""

    def __init__(self, workers: int, width: int) -> None:
        padded = np.zeros((workers, 2 * width))
        padded[:, :width] = -np.inf
        self.gain = padded[:, width:]
        self._windows = sliding_window_view(padded.ravel(), width)
        self._row_start = np.arange(workers) * 2 * width + width

    def after(self, units: Indices, gain: Floats) -> Floats:
        """The first rows, if each of those workers also gets this gain for these units."""
        rows: Floats = self._windows[self._row_start[: len(units)] - units]
        rows += gain[:, None]
        return rows

    def raise_to(self, rows: Floats) -> Flags:
        """Returns where the first rows were lower."""
        own = self.gain[: len(rows)]
        is_better = rows > own
        np.maximum(own, rows, out=own)
        return is_better


class ExactLoads:
    """For an instance with a `unit`. Limits on jobs per worker and floors are priced, and not packed."""

    counts_stints = True

    def __init__(self, instance: Instance) -> None:
        self._instance, pairs = instance, instance.pairs
        self.cells = 0  # a measure of its work so far, which no clock affects
        self._room, self._need = _units(instance, instance.hours), _units(instance, instance.shortest)
        self._further = _units(instance, instance.longest) - self._need
        self._pay = pairs.cost + pairs.rate * instance.shortest
        self._cover = instance.cover(slice(None), instance.shortest)
        demand = instance.demand[pairs.job] * (1 - 1e-9)
        self._weight = np.where(self._cover >= demand, 1, part_weights(instance)[pairs.job])
        self._can_be_whole = (self._further > 0) & (instance.longest >= demand)
        width = int(self._room.max()) + 1
        is_tight = (instance.floor > 0) & (instance.hours - instance.floor < instance.longest_by_worker)
        most_idle = np.where(is_tight, self._room - _units(instance, instance.floor), width)
        self._empty = np.where(np.arange(width) <= most_idle[:, None], 0, -np.inf)
        self._may_lose = is_tight[pairs.worker]  # a loss on such a pair may be the only way to reach the floor
        self._table, self._with_pair = _Table(len(self._room), width), _Table(len(self._room), width)

    def respond(self, offer: Offer) -> Response:
        worker, turns = self._pack(self._gains(offer))
        stints = self._unpack(worker, turns)
        return Response(offer.staff(self._instance, self._best_gain(worker)), stints, np.ones(len(stints.pair)))

    def loads(self, offer: Offer) -> Loads:
        instance, gains = self._instance, self._gains(offer)
        worker, _ = self._pack(gains)
        best_gain, owner = self._best_gain(worker), instance.pairs.worker
        staff = offer.staff(instance, best_gain)

        # The rest of the load may hold the same pair again, which only makes its regret lower.
        rest, row, left = self._table.gain, np.argsort(worker)[owner], self._room[owner] - self._need
        with_pair = np.maximum(gains.shortest + rest[row, left], gains.whole + rest[row, left - self._further])
        longer = np.flatnonzero((gains.margin > 0) | self._may_lose)
        for units in range(1, int(self._further.max()) + 1):
            longer = longer[self._further[longer] >= units]
            earned = gains.shortest[longer] + units * gains.margin[longer] + rest[row[longer], left[longer] - units]
            with_pair[longer] = np.maximum(with_pair[longer], earned)
        regret = np.maximum(best_gain[owner] - with_pair, 0) + staff.hiring[owner]
        return Loads(staff.bound + instance.offset, staff, (1 - ROUNDING) * regret - ROUNDING * best_gain[owner])

    def _gains(self, offer: Offer) -> _Gains:
        instance, pairs = self._instance, self._instance.pairs
        reward, subsidy = offer.job[pairs.job], offer.floor[pairs.worker]
        gain = reward * self._cover - self._pay - offer.slot[pairs.worker] + subsidy * instance.shortest
        if instance.is_all_crews:
            return _Gains(gain, np.zeros(len(gain)), np.full(len(gain), -np.inf))
        margin, bonus = (reward - pairs.rate + subsidy) * instance.unit, offer.stint[pairs.job]
        whole = np.where(self._can_be_whole & (bonus > 0), gain + margin * self._further + bonus, -np.inf)
        return _Gains(
            gain + bonus * self._weight, margin * ((margin > 0) | self._may_lose) * (self._further > 0), whole
        )

    def _pack(self, gains: _Gains) -> tuple[Indices, list[_Turn]]:
        """Fill the table, and return the worker of each row. Those with the most pairs that pay come first."""
        most = np.maximum(gains.shortest + gains.margin * self._further, gains.whole)
        paying = np.flatnonzero((most > 0) | self._may_lose)
        counts = np.bincount(self._instance.pairs.worker[paying], minlength=len(self._room))
        worker = np.argsort(-counts, kind="stable")
        first_pair, active = (np.cumsum(counts) - counts)[worker], len(counts) - np.cumsum(np.bincount(counts))[:-1]
        self._table.gain[:] = self._empty[worker]
        return worker, [self._turn(paying[first_pair[:rows] + turn], gains) for turn, rows in enumerate(active)]

    def _turn(self, pair: Indices, gains: _Gains) -> _Turn:
        """Further hours come in pieces of 1, 2, 4 and so on, which add up to any length."""
        rows, further = self._table.after(self._need[pair], gains.shortest[pair]), self._further[pair]
        bits = int(further.max()).bit_length()
        self.cells += (1 + bits) * (rows.size + _CALL_CELLS)
        if not bits:
            return _Turn(pair, self._table.raise_to(rows), [], None)
        with_pair, margin, pieces = self._with_pair, gains.margin[pair], []
        with_pair.gain[: len(pair)], whole = rows, self._table.after(self._need[pair] + further, gains.whole[pair])
        for bit in range(bits):
            units = np.minimum(further, 1 << bit)
            pieces.append((units, with_pair.raise_to(with_pair.after(units, units * margin))))
            further = further - units
        is_whole = with_pair.raise_to(whole)
        return _Turn(pair, self._table.raise_to(with_pair.gain[: len(pair)]), pieces, is_whole)

    def _unpack(self, worker: Indices, turns: list[_Turn]) -> Stints:
        room, everyone = self._room[worker], np.arange(len(worker))
        pairs, lengths = [everyone[:0]], [everyone[:0]]
        for pair, is_taken, pieces, is_whole in reversed(turns):
            row = np.flatnonzero(is_taken[everyone[: len(pair)], room[: len(pair)]])
            left = room[row]
            for units, is_added in reversed(pieces):
                left -= units[row] * is_added[row, left]
            if is_whole is not None:
                left = np.where(is_whole[row, room[row]], room[row] - self._further[pair[row]], left)
            left -= self._need[pair[row]]
            pairs.append(pair[row])
            lengths.append(room[row] - left)
            room[row] = left
        return Stints(np.concatenate(pairs), np.concatenate(lengths).astype(float) * self._instance.unit)

    def _best_gain(self, worker: Indices) -> Floats:
        return np.asarray(self._table.gain[np.argsort(worker), self._room])


def step_cells(instance: Instance) -> float:
    """About the least work that one response can be. It is infinite for an instance that cannot be packed."""
    if not GATE.admits(instance.features) or not instance.unit:
        return np.inf
    stints, width = instance.shares.sum() + len(instance.hours), instance.hours.max() / instance.unit
    pieces = 1 + np.log2(1 + (instance.longest - instance.shortest).max() / instance.unit)
    return float(2 * stints * width * pieces + 10 * len(instance.pairs.job))


def _units(instance: Instance, hours: Floats) -> Indices:
    return np.rint(hours / instance.unit).astype(np.intp)
