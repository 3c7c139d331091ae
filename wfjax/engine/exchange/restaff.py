"""One step of staff changes: a seat hires from the bench, or swaps workers with another seat."""

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, fold, wall
from wfjax.engine.chance import below, branch, draw, exponential, mix
from wfjax.engine.contest import bidder, bids, grant, pick, tagged
from wfjax.engine.exchange.state import Ants, Board, load, slot_at, slots_of, survey, wage

_CANDIDATES = 4


def restaff(board: Board, ants: Ants, suggested: Array, key: Array, heat: Array, hour_worth: Array) -> Ants:
    """`hour_worth` is credited for each unit of hours that a hire adds, since only a later trade can use them."""
    seats, size, draws = survey(board, ants), len(ants.worker), suggested.shape[1]
    here, row, start = jnp.arange(size), jnp.arange(_CANDIDATES)[:, None], ants.row_start(len(board.hours))
    me, word = ants.worker, wall(draw(key, _CANDIDATES, size))
    job = board.job_of(slot_at(ants.slots, below(word, seats.filled)))
    guided = (word >> 16 & 3 > 0) & (seats.filled > 0)
    them = at(suggested, job * draws + below(mix(word), draws))
    them = wall(jnp.where(guided, them, below(mix(word), board.workers)))
    their_seat, their_price = wall((at(ants.seat_of, start + them), at(ants.price, start + them)))
    seated, partner = their_seat >= 0, jnp.maximum(their_seat, 0)

    paid = wall(wage(board, ants.slots, me, seats.price) + seats.price * board.burden(seats.room, seats.span))
    extra = wall(at(board.hours, them) - at(board.hours, me))
    # Someone who comes off the bench takes over the seat's price, so that hiring is no way round a fine.
    their_price = wall(jnp.where(seated, their_price, seats.price))
    change = wall(wage(board, ants.slots[:, None], them, their_price))
    their_slots = slots_of(ants.slots, partner)
    their_room, my_room = seats.room + extra, at(seats.room, partner) - extra
    if board.slow is not None:
        their_room = wall(at(board.hours, them) - load(board, ants.slots[:, None], them))
        my_room = wall(at(board.hours, me) - load(board, their_slots, me))
    change += their_price * board.burden(their_room, board.span_of(them)) - paid
    back = wall(wage(board, their_slots, me, seats.price))
    back += seats.price * board.burden(my_room, seats.span) - at(paid, partner)
    change += jnp.where(seated, back, -hour_worth * extra) - heat * exponential(branch(word, 1))
    free = jnp.where(seated, at(seats.filled, partner) <= at(board.max_slots, me), at(board.reluctance, me) > -jnp.inf)
    allowed = free & (me < board.workers) & (them < board.workers) & (them != me)
    allowed &= seats.filled <= at(board.max_slots, them)
    score = wall(fold(jnp.minimum, wall(tagged(jnp.where(allowed, change, 0), row, 4))))

    them, bid, seat_of = wall(pick(them, score & 15)), bids(score), ants.seat_of.ravel()
    granted = grant(jnp.where(seat_of < 0, 0, at(bid, jnp.maximum(seat_of, 0))), start + them, bid)
    won = (bid < 0) & (at(granted, start + me) == bid) & (at(granted, start + them) == bid)
    hired = wall(jnp.where(won, them, -1))
    rival = bidder(at(granted, start + me), bid)
    worker = wall(
        jnp.where(
            hired >= 0, hired, jnp.where((at(hired, rival) == me) & (at(granted, start + me) < 0), at(me, rival), me)
        )
    )
    seat_of = jnp.full_like(seat_of, -1).at[start + worker].set(here, mode="promise_in_bounds")
    price = jnp.where(
        (seat_of >= 0) & (ants.seat_of.ravel() < 0), at(seats.price, jnp.maximum(seat_of, 0)), ants.price.ravel()
    )
    return wall(Ants(ants.slots, worker, seat_of.reshape(ants.price.shape), price.reshape(ants.price.shape)))
