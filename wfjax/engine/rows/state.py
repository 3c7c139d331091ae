"""The board of the ants for a table of rows, and how one ant stands on it.

Jobs are numbered in order of time, shifts first, and a worker's jobs are a set of bits. Sums are whole numbers, so
that millions of moves leave no drift in them. The last row, flag, pair and worker are padding that nothing affects.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, take_rows
from wfjax.engine.pheromone import Guide
from wfjax.engine.tuning import ROWS

WORD_BITS = 32
FAR = 1 << 30  # past any sum, and any second of a calendar


class Terms(NamedTuple):
    """[columns, terms]: the sums that each column is in."""

    place: Array
    switch: Array  # its factor, when it is on
    hours: Array | None = None  # and for each of its hours

    def of(self, column: Array) -> "Terms":
        return Terms._make(None if part is None else take_rows(part, column) for part in self)

    def value(self, hours: Array) -> Array:
        """Whole numbers, as floats."""
        value = jnp.where(hours[..., None] > 0, self.switch, 0)
        return value if self.hours is None else value + jnp.round(self.hours * hours[..., None])


class RowArrays(NamedTuple):
    low: Array
    high: Array
    under: Array  # the price of a unit; infinite for a hard row
    over: Array
    stiffness: Array  # the least weight of a hard row's unit, for each unit of heat
    lightest: Array  # and whatever the heat
    heaviest: Array
    uncovered: Array | None  # the hours that a partial plan leaves for a unit under `low`
    first_member: Array  # of each row among the board's `members`; a further entry ends the last


class FlagArrays(NamedTuple):
    threshold: Array
    cost: Array
    of_pair: Terms
    terms: Terms


class BandArrays(NamedTuple):
    row: Array  # of each member
    band: Array
    width: Array  # of each band
    price: Array
    stride: Array  # by which it moves


class Timetable(NamedTuple):
    """In seconds. A job that is no shift starts at FAR and ends at -FAR."""

    start: Array
    end: Array
    day_end: Array  # until which another shift would be the second of a day, where workers have only one
    rest: Array  # per worker


class SplitJobs(NamedTuple):
    """For stints that can vary."""

    longest: Array  # per pair
    rate: Array
    quantum: Array  # hours move in multiples of this
    usual: Array  # of a stint


class Staffing(NamedTuple):
    """Where hires are nearly all the cost."""

    hire: Array  # per worker
    fewest: Array  # workers that a plan could have


class Board(NamedTuple):
    able: Array  # [workers, words] of bits
    first_pair: Array  # [workers, words]: that of the word's lowest bit
    worker: Array  # per pair
    job: Array
    shortest: Array
    speed: Array
    cost: Array
    extra: Array  # over the cheapest pair of its job
    terms: Terms
    pairs: Array  # how many are no padding
    by_job: Array  # the pairs, in order of job
    first_of_job: Array
    capacity: Array  # per job, in its own hours
    needs: Array  # [jobs, rows] that ask for people on that job alone
    members: Array  # pairs that stand for each row's terms
    rows: RowArrays
    loose_share: Array  # of the moves that take on jobs or give them up, in place of trading them
    start: Array  # per pair: the hours that new ants begin with
    origin: Array  # the number of that start
    start_heat: Array  # the weights begin no lower than for this heat, which keeps a good start whole
    heats: Array  # the lowest, the highest, and that of a new ant
    guide: Guide
    room: Array  # its shape: the rows and the flags that a meeting may touch, the flags that may flip, the meetings
    flags: FlagArrays | None
    bands: BandArrays | None
    timetable: Timetable | None
    split: SplitJobs | None
    projects: Array | None  # per pair: its flag that earns a reward
    staffing: Staffing | None


class Ant(NamedTuple):
    hours: Array  # per pair
    weight: Array  # per row, for a unit by which a hard end is passed
    bottom: Array  # of each band
    heat: Array
    origin: Array  # the number of the start that it stems from; 0 before it is built
    is_staff: Array  # per worker: whether they may take work
    idle: Array  # iterations since its last plan; negative before the first
    zone: Array  # the first pair that it may change and their number, or 0 for all; see `zones.py`


class Standing(NamedTuple):
    """What moves change."""

    hours: Array
    held: Array  # [workers, words] of bits
    holder: Array  # per job: the last worker to take it
    covered: Array  # per job
    sums: Array  # per row
    counts: Array  # per flag


class Prices(NamedTuple):
    """Per row, as moves see them until the next review."""

    low: Array
    high: Array
    under: Array
    over: Array


def haste(board: Board) -> int:
    """How many times the usual steps a round has. It is a power of 2."""
    return min(1 << (len(board.job) // ROWS.review_pairs).bit_length(), ROWS.most_haste)


def zone_size(board: Board, zone: Array) -> Array:
    return jnp.where(zone[1] > 0, zone[1], board.pairs)


def is_in_zone(board: Board, zone: Array, pair: Array) -> Array:
    return jnp.where(pair < zone[0], pair + board.pairs, pair) - zone[0] < zone_size(board, zone)


def add_at(values: Array, index: Array, change: Array) -> Array:
    flat = values.ravel().at[index.ravel()]
    added = flat.add(change.ravel().astype(values.dtype), mode="promise_in_bounds", wrap_negative_indices=False)
    return added.reshape(values.shape)


def set_at(values: Array, index: Array, new: Array) -> Array:
    flat = values.ravel().at[index.ravel()]
    return flat.set(new.ravel().astype(values.dtype), mode="promise_in_bounds", wrap_negative_indices=False).reshape(
        values.shape
    )


def bit_of(job: Array) -> Array:
    return jnp.left_shift(jnp.uint32(1), (job % WORD_BITS).astype(jnp.uint32))


def pay(board: Board, pair: Array, hours: Array) -> Array:
    cost = jnp.where(hours > 0, at(board.cost, pair), 0)
    return cost if board.split is None else cost + at(board.split.rate, pair) * hours


def survey(board: Board, hours: Array) -> Standing:
    is_on, jobs = hours > 0, len(board.capacity)
    sums = add_at(jnp.zeros(len(board.rows.low), jnp.int32), board.terms.place, board.terms.value(hours))
    counts = jnp.zeros(1, jnp.int32)
    if (flags := board.flags) is not None:
        counts = add_at(jnp.zeros(len(flags.cost), jnp.int32), flags.of_pair.place, flags.of_pair.value(hours))
        sums = add_at(sums, flags.terms.place, flags.terms.value(counts - flags.threshold))
    word = board.worker * board.able.shape[1] + board.job // WORD_BITS
    return Standing(
        hours=hours,
        held=add_at(jnp.zeros_like(board.able), word, bit_of(board.job) * is_on),
        holder=set_at(jnp.zeros(jobs, jnp.int32), jnp.where(is_on, board.job, jobs - 1), board.worker),
        covered=add_at(jnp.zeros(jobs), board.job, hours * board.speed),
        sums=sums,
        counts=counts,
    )
