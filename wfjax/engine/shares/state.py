"""What the ants that move whole shares know and hold.

An ant names a worker for each share of each job's crew. Overload, unmet floors, too many jobs and missing
qualifications are allowed at a price, and a plan counts once none is left. `max_workers` is never broken.
A rule that the problem does not use is None on the board, and so leaves nothing in the compiled search.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, fold
from wfjax.engine.fines import burden, felt_hire, unqualified_fine
from wfjax.engine.pair_tables import PairIndex, cell_of
from wfjax.engine.pheromone import Guide

ALWAYS_USED = 2**30  # an `idle_room` that no room reaches


class Board(NamedTuple):
    """Hours are in whole units, and money is scaled to about 1 for what a usual move puts at stake."""

    pair_index: PairIndex | None
    cost: Array  # a table of pairs, infinite where not qualified
    need: Array  # the same: the worker's hours for a share
    job: Array  # [shares]
    shares: Array  # how many are not padding
    hours: Array  # [workers]
    base_price: Array  # [workers]: what the LP says a unit of their hours is worth
    stint: Array  # a typical share's hours
    dearest: Array  # no share costs more
    start: Array  # [shares]: what a new ant begins with
    guide: Guide
    mates: Array | None  # [the largest crew - 1, shares]: the job's other shares, and then the share itself
    span: Array | None  # [workers]: their hours less their floor, or `NO_FLOOR`
    max_jobs: Array | None  # [workers]
    hire: Array | None  # [workers]
    idle_room: Array | None  # [workers]: the room at which they count as unused; None where using them is free
    seats: Array | None  # how many workers may be used beside those who always are

    def cell(self, worker: Array, job: Array) -> Array:
        return cell_of(self.cost, self.pair_index, worker, job)

    def fee(self, cell: Array, price: Array) -> Array:
        return jnp.minimum(at(self.cost, cell), unqualified_fine(self.dearest, price, self.stint))


class Ant(NamedTuple):
    """As it is kept between iterations."""

    owner: Array  # [shares]
    price: Array  # [workers], for a unit of overload


class Standing(NamedTuple):
    """What a move needs to know of each worker. All are [workers]."""

    room: Array  # their hours less those booked
    spare: Array | None  # how many more jobs they may take
    price: Array
    span: Array | None
    hire: Array | None
    idle_room: Array | None

    def of(self, worker: Array) -> "Standing":
        own: Standing = jax.tree.map(lambda values: at(values, worker), self)
        return barrier(own)

    def given(self, hours: Array, jobs: Array | int) -> "Standing":
        return self._replace(room=self.room - hours, spare=None if self.spare is None else self.spare - jobs)

    @property
    def is_idle(self) -> Array:
        assert self.idle_room is not None
        return self.room >= self.idle_room

    def fault(self, stint: Array) -> Array:
        """What the price is paid on."""
        hours = burden(self.room, self.span, stint)
        return hours if self.spare is None else hours + stint * jnp.maximum(-self.spare, 0)

    def charge(self, stint: Array, hire_fade: Array) -> Array:
        fine = self.price * self.fault(stint)
        if self.hire is None or self.idle_room is None:
            return fine
        return fine + self.hire * felt_hire(self.room, self.idle_room, hire_fade)


def survey(board: Board, ant: Ant) -> Standing:
    booked = by_worker(board, ant.owner, at(board.need, board.cell(ant.owner, board.job)))
    spare = None if board.max_jobs is None else board.max_jobs - by_worker(board, ant.owner, jnp.ones_like(ant.owner))
    return Standing(board.hours - booked, spare, ant.price, board.span, board.hire, board.idle_room)


def by_worker(board: Board, owner: Array, values: Array) -> Array:
    """The sum over each worker's shares."""
    sums = jnp.zeros(len(board.hours), values.dtype).at[owner]
    return barrier(sums.add(barrier(values), mode="promise_in_bounds", wrap_negative_indices=False))


def has_mate(board: Board, owner: Array, share: Array, worker: Array) -> Array:
    """Whether this worker holds a share of the same job."""
    if board.mates is None:
        return jnp.zeros(share.shape, bool)
    mates = at(board.mates, jnp.arange(len(board.mates))[:, None] * len(owner) + share)
    return fold(jnp.maximum, at(owner, mates) == worker)
