"""One step of staff changes: a seat hires from the bench, or swaps workers with another seat."""

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, fold
from wfjax.engine.bits import HALF_BITS, low_bits
from wfjax.engine.chance import below, branch, draw, exponential, mix
from wfjax.engine.contest import bidder, bids, grant, pick, tagged
from wfjax.engine.exchange.state import Ants, Board, Seats, load, slot_at, slots_of, survey, wage

_CANDIDATES = 4
_TAG_BITS = 4  # of a score, which hold its candidate's row
_IS_GUIDED = 0b11 << HALF_BITS  # any of these random bits: three candidates in four come from the pheromone


def restaff(board: Board, ants: Ants, suggested: Array, key: Array, heat: Array, hour_worth: Array) -> Ants:
    """`hour_worth` is credited for each unit of hours that a hire adds, since only a later trade can use them."""
    seats, start = survey(board, ants), ants.row_start(len(board.hours))
    size, draws = len(ants.worker), suggested.shape[1]
    row = jnp.arange(_CANDIDATES)[:, None]
    me, word = ants.worker, barrier(draw(key, _CANDIDATES, size))
    job = board.job_of(slot_at(ants.slots, below(word, seats.filled)))
    guided = (word & _IS_GUIDED != 0) & (seats.filled > 0)
    them = at(suggested, job * draws + below(mix(word), draws))
    them = barrier(jnp.where(guided, them, below(mix(word), board.workers)))
    their_seat, their_price = barrier((at(ants.seat_of, start + them), at(ants.price, start + them)))
    seated, partner = their_seat >= 0, jnp.maximum(their_seat, 0)

    paid = barrier(wage(board, ants.slots, me, seats.price) + seats.price * board.burden(seats.room, seats.span))
    extra = barrier(at(board.hours, them) - at(board.hours, me))
    # Someone who comes off the bench takes over the seat's price, so that hiring is no way round a fine.
    their_price = barrier(jnp.where(seated, their_price, seats.price))
    change = barrier(wage(board, ants.slots[:, None], them, their_price))
    their_slots = slots_of(ants.slots, partner)
    their_room, my_room = seats.room + extra, at(seats.room, partner) - extra
    if board.slow is not None:
        their_room = barrier(at(board.hours, them) - load(board, ants.slots[:, None], them))
        my_room = barrier(at(board.hours, me) - load(board, their_slots, me))
    change += their_price * board.burden(their_room, board.span_of(them)) - paid
    back = barrier(wage(board, their_slots, me, seats.price))
    back += seats.price * board.burden(my_room, seats.span) - at(paid, partner)
    change += jnp.where(seated, back, -hour_worth * extra) - heat * exponential(branch(word, 1))
    free = jnp.where(seated, at(seats.filled, partner) <= at(board.max_slots, me), at(board.reluctance, me) > -jnp.inf)
    allowed = free & (me < board.workers) & (them < board.workers) & (them != me)
    allowed &= seats.filled <= at(board.max_slots, them)
    score = barrier(fold(jnp.minimum, barrier(tagged(jnp.where(allowed, change, 0), row, _TAG_BITS))))
    return _hire(ants, seats, start, barrier(pick(them, low_bits(score, _TAG_BITS))), bids(score))


def _hire(ants: Ants, seats: Seats, start: Array, wanted: Array, bid: Array) -> Ants:
    """Each seat bids for the worker `wanted`, and gets them if its bid is the best that both workers see."""
    me, old_seat_of = ants.worker, ants.seat_of.ravel()
    own_bids = jnp.where(old_seat_of < 0, 0, at(bid, jnp.maximum(old_seat_of, 0)))
    granted = grant(own_bids, start + wanted, bid)
    for_me = at(granted, start + me)
    won = (bid < 0) & (for_me == bid) & (at(granted, start + wanted) == bid)
    hired = barrier(jnp.where(won, wanted, -1))
    # A seat whose worker another has won gets that seat's worker in return.
    rival = bidder(for_me, bid)
    is_taken = (at(hired, rival) == me) & (for_me < 0)
    worker = barrier(jnp.where(hired >= 0, hired, jnp.where(is_taken, at(me, rival), me)))
    seat_of = jnp.full_like(old_seat_of, -1).at[start + worker].set(jnp.arange(len(me)), mode="promise_in_bounds")
    is_newly_seated = (seat_of >= 0) & (old_seat_of < 0)
    price = jnp.where(is_newly_seated, at(seats.price, jnp.maximum(seat_of, 0)), ants.price.ravel())
    return barrier(Ants(ants.slots, worker, seat_of.reshape(ants.price.shape), price.reshape(ants.price.shape)))
