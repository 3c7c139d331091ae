"""How a table's workers, jobs and pairs are numbered and padded for its ants."""

from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import as_input, coarse_bucket, padded
from wfjax.engine.rows.scales import Scale
from wfjax.engine.rows.state import WORD_BITS, Terms
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.tuning import ROWS
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import group_order
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import Matrix, Table, row_of_terms

_FEWEST = 64  # of each axis, so that small problems share one compiled search
_FEWEST_WORDS = 4, 8


class Layout:
    """The board's pairs are in order of worker, and then of time. The sizes are the padded ones."""

    def __init__(self, instance: TableInstance, advice: Advice) -> None:
        self.table = table = instance.table
        self.lists = Shortlists(instance, advice, _jobs_in_order(table))
        worker, job = self.lists.places(slice(None))
        self.pair = np.lexsort((job, worker))  # the table's, in the board's order
        self.place = np.argsort(self.pair)  # the way back
        self.worker, self.job = worker[self.pair], job[self.pair]
        self.of_column = self.place[np.append(np.arange(table.pairs), table.varies)]  # the pair of a switch or hours

        self.pairs, self.workers = padded_size(table.pairs), padded_size(len(self.lists.roster))
        self.rows, self.flags = padded_size(len(table.rows.low)), padded_size(len(table.threshold))
        words = len(self.lists.job_list) // WORD_BITS + 1
        self.words = next((size for size in _FEWEST_WORDS if words <= size), coarse_bucket(words))
        self.jobs = WORD_BITS * self.words

    def by_pair(self, values: NDArray[Any], fill: float = 0) -> Array:
        return padded(values[self.pair], self.pairs, fill)

    def pair_index(self) -> tuple[Array, Array]:
        """The board's `able` and `first_pair`."""
        cell = self.worker * self.words + self.job // WORD_BITS
        able = np.bincount(cell, 2.0 ** (self.job % WORD_BITS), self.workers * self.words).astype(np.uint32)
        first = np.searchsorted(cell, np.arange(len(able))).astype(np.int32)
        return as_input(able.reshape(-1, self.words)), as_input(first.reshape(-1, self.words))

    def terms(self, by_column: Matrix, scale: Scale, sums: int) -> Terms:
        """Of the pairs, in a matrix of sums. A pair's switch and its hours share a term."""
        own = by_column[:, : self.table.first_flag]
        column, row = row_of_terms(own), own.indices
        pair, value, is_hours = self.of_column[column], own.data * scale.units[row], column >= self.table.pairs
        if not is_hours.any():
            order = group_order(pair)
            return Terms(*as_lists(pair[order], self.pairs, row[order], sums - 1, value[order].round()))
        keys, term = np.unique(pair * sums + row, return_inverse=True)
        switch, hours = (np.bincount(term, value * is_part).astype(float) for is_part in (~is_hours, is_hours))
        return Terms(*as_lists(keys // sums, self.pairs, keys % sums, sums - 1, switch.round(), hours))

    def members(self) -> Indices:
        """A pair for each term of the table. That of a flag is its middle one."""
        own = self.table.flag_terms
        middle = self.of_column[own.indices[(own.indptr[:-1] + own.indptr[1:]) // 2]]
        return np.asarray(np.append(self.of_column, middle)[self.table.terms.indices])

    def room(self) -> tuple[int, int, int, int]:
        """The shape of the board's `room`. It is enough for two items at least, and seldom for all."""
        table = self.table
        flags, terms = np.diff(table.flags_by_column.indptr), np.diff(table.by_column.indptr)
        own, of_flags = terms[: table.first_flag], terms[table.first_flag :]
        flag_room = 0
        if len(table.threshold):
            usual = ROWS.flag_room_share * ROWS.items * flags.sum() / table.pairs
            flag_room = _room_for(usual, 4 * flags.max(), len(table.threshold), ROWS.flag_rooms)
        flip_room = min(flag_room, max(ROWS.flip_room, flag_room // 2)) if of_flags.any() else 0
        touched = ROWS.items * own.sum() / table.pairs + flip_room * of_flags.sum() / max(len(of_flags), 1) / 2
        of_one = own.max(initial=0) + flags.max(initial=0) * of_flags.max(initial=0)
        row_room = _room_for(ROWS.row_room_share * touched, 2.5 * of_one, len(table.rows.low), ROWS.row_rooms)
        return row_room, flag_room, flip_room, ROWS.meetings


def padded_size(count: int, fewest: int = _FEWEST) -> int:
    """With one more for padding, and a multiple of 32 from 64 on."""
    return fewest if count < fewest else coarse_bucket(count + 1)


def as_lists(owner: Indices, owners: int, place: Indices, padding: int, *values: Floats) -> list[Array]:
    """[owners, terms] arrays of places and of values, from terms in order of owner."""
    position = np.arange(len(owner)) - np.searchsorted(owner, owner)
    shape = owners, (int(position.max(initial=0)) // 2 + 1) * 2
    lists: list[NDArray[Any]] = [np.full(shape, padding, np.int32), *(np.zeros(shape, np.float32) for _ in values)]
    for filled, given in zip(lists, (place, *values), strict=True):
        filled[owner, position] = given
    return [as_input(filled) for filled in lists]


def _room_for(usual: float, least: float, at_most: int, rooms: tuple[int, ...]) -> int:
    wanted = min(max(min(usual, rooms[-1]), least), at_most)
    return next((room for room in rooms if room >= wanted), coarse_bucket(int(wanted)))


def _jobs_in_order(table: Table) -> Indices:
    """Those that have a pair: shifts by their start, and then the others by their first day."""
    timeline = table.timeline
    jobs, pair = np.unique(timeline.job, return_index=True)
    return jobs[np.lexsort((timeline.first_day[pair], timeline.start[pair], ~timeline.is_shift[pair]))]
