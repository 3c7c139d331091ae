"""One step of staff changes: a seat hires from the bench, or swaps workers with another seat."""

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, wall
from wfjax.engine.chance import below, branch, draw, exponential, mix
from wfjax.engine.exchange.contest import best_of, settle, tagged
from wfjax.engine.exchange.state import Ants, Board, survey, wage

import os
_CANDIDATES = int(os.environ.get("CAND", 4))


def restaff(board: Board, ants: Ants, suggested: Array, key: Array, heat: Array) -> Ants:
    seats, size, draws = survey(board, ants), len(ants.worker), suggested.shape[1]
    here, row, start = jnp.arange(size), jnp.arange(_CANDIDATES)[:, None], ants.row_start(len(board.hours))
    me, word = ants.worker, wall(draw(key, _CANDIDATES, size))
    job = board.job_of(at(ants.slots, below(word, seats.count) * size + here))
    guided = (word >> 16 & 3 > 0) & (seats.count > 0)
    them = at(suggested, job * draws + below(mix(word), draws))
    them = wall(jnp.where(guided, them, below(mix(word), board.workers)))
    their_seat, their_price = wall((at(ants.seat_of, start + them), at(ants.price, start + them)))
    seated, partner = their_seat >= 0, jnp.maximum(their_seat, 0)

    paid = wall(wage(board, ants.slots, me, seats.price) + seats.price * board.overload(seats.room))
    extra = wall(at(board.hours, them) - at(board.hours, me))
    # Someone who comes off the bench takes over the seat's price, so that hiring is no way round a fine.
    their_price = wall(jnp.where(seated, their_price, seats.price))
    change = wall(wage(board, ants.slots[:, None], them, their_price))
    change += their_price * board.overload(seats.room + extra) - paid
    their_slots = wall(at(ants.slots, jnp.arange(len(ants.slots))[:, None, None] * size + partner))
    back = wall(wage(board, their_slots, me, seats.price))
    back += seats.price * board.overload(at(seats.room, partner) - extra) - at(paid, partner)
    change += jnp.where(seated, back, 0) - heat * exponential(branch(word, 1))
    free = jnp.where(seated, at(seats.count, partner) <= at(board.max_slots, me), at(board.reluctance, me) > -jnp.inf)
    allowed = free & (me < board.workers) & (them < board.workers) & (them != me)
    allowed &= seats.count <= at(board.max_slots, them)
    score = best_of(tagged(jnp.where(allowed, change, 0), row, 4))

    them, their_seat = wall(tuple(at(part, (score & 15) * size + here) for part in (them, their_seat)))
    won, granted = settle(score, start + me, start + them, ants.price.size)
    granted, everyone = wall(granted), jnp.arange(ants.price.size)
    leaves, comes = (at(won, granted) & (at(start + who, granted) == everyone) for who in (me, them))
    seat_of = jnp.where(comes, granted, jnp.where(leaves, at(their_seat, granted), ants.seat_of.ravel()))
    price = jnp.where(comes & (ants.seat_of.ravel() < 0), at(seats.price, granted), ants.price.ravel())
    rival = at(granted, start + me)
    swapped = at(won, rival) & (at(their_seat, rival) == here)
    worker = jnp.where(won, them, jnp.where(swapped, at(me, rival), me))
    return wall(Ants(ants.slots, worker, seat_of.reshape(ants.price.shape), price.reshape(ants.price.shape)))
