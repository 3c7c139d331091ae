"""What the exchange search knows and holds.

An ant is a row of seats, one for each worker that a plan may use. A seat has a worker and slots of
(job, amount). Every job is always covered. Overload, unmet floors and missing qualifications are allowed
at a price, and a plan counts once none is left. Arrays over seats hold all ants end to end.

A rule that the problem does not use is None on the board, and so leaves nothing in the compiled search.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from wfjax.engine.arrays import at, barrier, fold
from wfjax.engine.bits import Whole, halves, high_half, index_bits, low_bits, low_half
from wfjax.engine.contest import pick
from wfjax.engine.fines import burden, overload, unqualified_fine
from wfjax.engine.pair_tables import PairIndex, cell_of
from wfjax.engine.pheromone import Guide

DEEP = 16  # slots; past this many, a seat's slots are looked up and not compared


def amount_bits(jobs: int) -> int:
    """Those of a slot that the job leaves."""
    return 31 - index_bits(jobs)


class Board(NamedTuple):
    """An encoded instance. Hours are in whole units, and money is scaled to about 1 per assignment."""

    pair_index: PairIndex | None
    cost: Array  # a table of pairs, infinite where not qualified
    rate: Array | None  # the same; None where nobody is paid by the hour
    hours: Array  # [workers]
    max_slots: Array  # [workers]
    base_price: Array  # [workers]: what the LP says a unit of their hours is worth
    reluctance: Array  # [workers]: who is seated first; minus infinity for those who never leave their seat
    demand: Array  # [jobs]: an amount; for a job with a crew, that of one share
    job_order: Array  # the jobs and shares that `start` leaves open, the longest first
    open_jobs: Array  # how many of those there are
    workers: Array  # how many are real; past them come the stand-ins, who hold the uncovered hours of a partial plan
    seats: Array  # how many are not padding
    min_hours: Array
    stint: Array  # a typical assignment's hours
    dearest: Array  # no assignment costs more
    scarcity: Array  # 1 where every hour that a seat gains covers one more; else 0
    start: Array  # [slots, workers]: what a new ant begins with
    guide: Guide
    restaffs: Array | None  # None where all are seated for good, and too laden for two to swap all their jobs
    slow: Array | None  # like `cost`: the worker's hours for an amount of 1
    span: Array | None  # [workers]: their hours less their floor, or `NO_FLOOR`
    hire: Array | None  # [workers]
    is_teamed: Array | None  # [jobs]: 1 for a crew of several, of which nobody may hold two shares
    team_shares: Array  # how many shares those crews have in all
    bans_padding: Array | None  # not None where no job may be overbooked to make up `min_hours`

    @property
    def amount_bits(self) -> int:
        return amount_bits(len(self.demand))

    def job_of(self, slot: Whole) -> Whole:
        return slot >> self.amount_bits

    def amount_of(self, slot: Whole) -> Whole:
        return low_bits(slot, self.amount_bits)

    def slot(self, job: Array, amount: Array) -> Array:
        return job << self.amount_bits | amount

    def shortest(self, worker: Array) -> Array:
        return jnp.where(worker < self.workers, self.min_hours, 0)

    def cell(self, worker: Array, job: Array) -> Array:
        return cell_of(self.cost, self.pair_index, worker, job)

    def fee(self, worker: Array, job: Array, price: Array | float) -> Array:
        """The one-off cost, or a fine that follows the worker's price where they are not qualified."""
        fine = unqualified_fine(self.dearest, price, self.stint)
        return jnp.minimum(at(self.cost, self.cell(worker, job)), fine)

    def hourly(self, worker: Array, job: Array) -> Array | None:
        return None if self.rate is None else at(self.rate, self.cell(worker, job))

    def slowness(self, worker: Array, job: Array) -> Array | None:
        return None if self.slow is None else at(self.slow, self.cell(worker, job))

    def span_of(self, worker: Array) -> Array | None:
        return None if self.span is None else at(self.span, worker)

    def burden(self, room: Array, span: Array | None) -> Array:
        return burden(room, span, self.stint)

    def padding(self, worker: Array, hours: Array) -> Array:
        """What the price is paid on for a stint that is too short."""
        return jnp.where(hours > 0, overload(hours - self.shortest(worker), self.stint), 0)


class StoredAnts(NamedTuple):
    """All ants of a squad, as they are kept between iterations."""

    slots: Array  # [ants, slots, seats]: job and amount in one word, the filled ones first, then 0
    worker: Array  # [ants, seats]
    price: Array  # [ants, workers], for a unit of overload


class Ants(NamedTuple):
    """The same at work."""

    slots: Array  # [slots, ants x seats]
    worker: Array  # [ants x seats]
    seat_of: Array  # [ants, workers]: an index into the arrays over seats, or -1 on the bench
    price: Array  # [ants, workers]

    def row_start(self, width: int) -> Array:
        """For each seat, where its ant's row starts in a flattened [ants, width] table."""
        return barrier(jnp.asarray(np.repeat(np.arange(len(self.price), dtype=np.int32) * width, self.seats)))

    @property
    def seats(self) -> int:
        return len(self.worker) // len(self.price)

    def by_ant(self, values: Array) -> Array:
        return values.reshape(*values.shape[:-1], len(self.price), self.seats)


def seat_workers(stored: StoredAnts) -> Ants:
    count, workers = stored.price.shape
    seats, worker = np.arange(stored.worker.size, dtype=np.int32), stored.worker.ravel()
    cell = seats // stored.worker.shape[1] * workers + worker
    seat_of = jnp.full(count * workers, -1).at[cell].set(seats, mode="promise_in_bounds", wrap_negative_indices=False)
    slots = stored.slots.swapaxes(0, 1).reshape(-1, len(worker))
    return barrier(Ants(slots, worker, seat_of.reshape(count, workers), stored.price))


class Badge(NamedTuple):
    """What a partner needs to know of a seat. As one word, one gather fetches it all."""

    worker: Array
    filled: Array
    spare: Array  # 1 where a slot is free

    def packed(self) -> Array:
        return halves(self.worker, self.filled << 1 | self.spare)

    @classmethod
    def of(cls, word: Array) -> "Badge":
        return cls(high_half(word), low_half(word) >> 1, low_bits(word, 1))


class Seats(NamedTuple):
    """What a step needs to know of each seat. All are [ants x seats]."""

    room: Array  # the worker's hours less those booked
    filled: Array  # slots
    price: Array
    badge: Array  # packed
    span: Array | None


def slot_at(slots: Array, place: Array) -> Array:
    """Each seat's slot at each of these places."""
    if len(slots) <= DEEP:
        return pick(slots[:, None], place)
    return at(slots, place * slots.shape[1] + jnp.arange(slots.shape[1]))


def hours_for(amount: Array, slow: Array | None) -> Array:
    return amount if slow is None else jnp.ceil(amount * slow).astype(jnp.int32)


def booked(hours: Array, shortest: Array) -> Array:
    """A stint under `min_hours` is overbooked to that length."""
    return jnp.where(hours > 0, jnp.maximum(hours, shortest), 0)


def load(board: Board, slots: Array, worker: Array) -> Array:
    """The hours that `worker` would be booked for these slots."""
    hours = hours_for(board.amount_of(slots), board.slowness(worker, board.job_of(slots)))
    return fold(jnp.add, booked(hours, board.shortest(worker)))


def held(board: Board, slots: Array, job: Array) -> Array:
    """The amount of this job in these slots."""
    return fold(jnp.add, jnp.where(board.job_of(slots) == job, board.amount_of(slots), 0))


def slots_of(slots: Array, seats: Array) -> Array:
    """All slots of each of these seats, along a new first axis."""
    return at(slots, jnp.arange(len(slots))[:, None, None] * slots.shape[1] + seats)


def survey(board: Board, ants: Ants) -> Seats:
    count = barrier(fold(jnp.add, (ants.slots != 0).astype(jnp.int32)))
    return barrier(
        Seats(
            room=at(board.hours, ants.worker) - load(board, ants.slots, ants.worker),
            filled=count,
            price=at(ants.price, ants.row_start(len(board.hours)) + ants.worker),
            badge=Badge(ants.worker, count, count < at(board.max_slots, ants.worker)).packed(),
            span=board.span_of(ants.worker),
        )
    )


def wage(board: Board, slots: Array, worker: Array, price: Array | float) -> Array:
    """What `worker` would be paid and fined for these slots."""
    job = board.job_of(slots)
    pay, hours = board.fee(worker, job, price), hours_for(board.amount_of(slots), board.slowness(worker, job))
    if (rate := board.hourly(worker, job)) is not None:
        pay += rate * jnp.maximum(hours, board.shortest(worker))
    if board.bans_padding is not None:
        padding = board.padding(worker, hours)
        pay += jnp.where(padding > 0, price, 0) * padding
    total = fold(jnp.add, jnp.where(slots != 0, pay, 0))
    return total if board.hire is None else total + jnp.where(slots[0] != 0, at(board.hire, worker), 0)
