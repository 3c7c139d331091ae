"""What each seat offers in one step of trades: to whom, against what, and in which parts."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, wall
from wfjax.engine.chance import below, draw, mix
from wfjax.engine.exchange.state import Ants, Board, Seats, held, slot_at, slots_of
from wfjax.engine.fines import NO_FLOOR

OFFERS = 8
_SHARED_OFFERS = 3  # these go to someone who holds the same job, since merging saves a fee
# An offer's own random choices, in the low bits of its word.
_BY_THEIR_ROOM, _KEEPS_MIN_HOURS, _AIMS_AT_FLOOR = 0b1, 0b1110, 0b10000


class Slows(NamedTuple):
    """Of the four (worker, job) pairs that a trade can change."""

    me_mine: Array
    me_theirs: Array
    them_mine: Array
    them_theirs: Array


class Offer(NamedTuple):
    """A seat's slot `mine`, set against the slot `theirs` of the seat `partner`."""

    word: Array
    mine: Array
    partner: Array
    theirs: Array
    they_hold: Array  # the partner's amount of my job
    i_hold: Array  # my amount of their job
    their_room: Array
    their_badge: Array
    their_span: Array | None
    slows: Slows | None


def find_holders(board: Board, ants: Ants, key: Array) -> Array:
    """For each ant and job, one of the slots that hold the job, at random, as an index into the flattened slots."""
    depth, seats, jobs = *ants.slots.shape, len(board.demand)
    bits = (ants.slots.size - 1).bit_length()
    ticket = (draw(key, depth, seats) >> 1).astype(jnp.int32) >> bits << bits
    ticket = wall(jnp.where(ants.slots != 0, ticket | jnp.arange(ants.slots.size).reshape(depth, seats), 0))
    table = jnp.zeros(len(ants.price) * jobs, jnp.int32).at[wall(ants.row_start(jobs) + board.job_of(ants.slots))]
    return wall(table.max(ticket, mode="promise_in_bounds", wrap_negative_indices=False) & (1 << bits) - 1)


def make_offers(board: Board, ants: Ants, seats: Seats, suggested: Array, holders: Array, key: Array) -> Offer:
    size, draws = len(ants.worker), suggested.shape[1]
    here, row = jnp.arange(size), jnp.arange(OFFERS)[:, None]
    word = wall(draw(key, OFFERS, size))
    mine = wall(slot_at(ants.slots, below(word, seats.filled)))
    job, other = board.job_of(mine), mix(word)
    worker = wall(at(suggested, job * draws + below(other, draws)))
    guided = wall(at(ants.seat_of, ants.row_start(len(board.hours)) + worker))
    holder = wall(at(holders, ants.row_start(len(board.demand)) + job))
    holding, holder = wall(at(ants.slots, holder)), lax.rem(holder, size)
    shares = (row < _SHARED_OFFERS) & (holder != here) & (mine != 0) & (board.job_of(holding) == job)
    if board.is_teamed is not None:
        shares &= at(board.is_teamed, job) == 0
    anyone = ants.row_start(ants.seats) + below(other, board.seats, 16)
    partner = jnp.where((guided < 0) | (guided == here) | (row == OFFERS - 1), anyone, guided)
    partner = wall(jnp.where(shares, holder, partner))
    # Another partner may hold the job too. Without crews, missing that only understates the gain.
    if board.is_teamed is None:
        they_hold = wall(jnp.where(shares, board.amount_of(holding), 0))
    else:
        they_hold = wall(held(board, slots_of(ants.slots, partner), job))
    their_badge = wall(at(seats.badge, partner))
    theirs = wall(at(ants.slots, below(word, their_badge >> 1 & 0x7FFF, 16) * size + partner))
    them, their_job = their_badge >> 16, board.job_of(theirs)
    slows = [board.slowness(who, what) for who in (ants.worker, them) for what in (job, their_job)]
    return Offer(
        word=word,
        mine=mine,
        partner=partner,
        theirs=theirs,
        they_hold=they_hold,
        i_hold=wall(held(board, ants.slots[:, None], their_job)),
        their_room=wall(at(seats.room, partner)),
        their_badge=their_badge,
        their_span=wall(board.span_of(them)),
        slows=None if board.slow is None else wall(Slows._make(slows)),
    )


def shapes(board: Board, seats: Seats, offer: Offer) -> list[tuple[Array, Array]]:
    """The amounts given and taken by each kind of trade. A kind that does not apply gives 0."""
    x, y, zero = board.amount_of(offer.mine), board.amount_of(offer.theirs), jnp.zeros_like(offer.mine)
    out, back_for_all, out_for_all = _aimed_amounts(seats, offer, x, y)
    # Now and then a part may be shorter than min_hours, since some problems need overbooking.
    hours = jnp.where(offer.word & _KEEPS_MIN_HOURS == 0, 1, jnp.maximum(board.min_hours, 1))
    least = Slows(hours, hours, hours, hours)
    if offer.slows is not None:
        least = Slows._make(_whole(jnp.ceil(hours / slow)) for slow in offer.slows)

    def part(wanted: Array, whole: Array, had: Array, least_left: Array, least_got: Array) -> Array:
        return jnp.where(
            whole + had >= least_left + least_got, jnp.clip(wanted, least_got - had, whole - least_left), 0
        )

    swap = (y > 0) & (board.job_of(offer.mine) != board.job_of(offer.theirs))
    part_back = part(back_for_all, y, offer.i_hold, least.them_theirs, least.me_theirs)
    part_out = part(out_for_all, x, offer.they_hold, least.me_mine, least.them_mine)
    return [
        (x, zero),
        (part(out, x, offer.they_hold, least.me_mine, least.them_mine), zero),
        (jnp.where(swap, x, 0), y),
        (jnp.where(swap & (part_back > 0), x, 0), part_back),
        (jnp.where(swap & (part_out > 0), part_out, 0), y),
    ]


def _aimed_amounts(seats: Seats, offer: Offer, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """What to give for nothing, what to take for all of mine, and what to give for all of theirs.

    The fines bend where a worker is just full or just at their floor, so each of these brings one side there.
    """
    is_theirs = offer.word & _BY_THEIR_ROOM != 0
    flow = jnp.where(is_theirs, offer.their_room, -seats.room)
    is_at_least = ~is_theirs  # whether a little more flow is safe, and not a little less
    if seats.span is not None and offer.their_span is not None:
        span = jnp.where(is_theirs, offer.their_span, seats.span)
        aims_at_floor = (offer.word & _AIMS_AT_FLOOR != 0) & (span < NO_FLOOR)
        flow += jnp.where(aims_at_floor, jnp.where(is_theirs, -span, span), 0)
        is_at_least ^= aims_at_floor
    if offer.slows is None:
        return flow, x - flow, y + flow

    slow_out = jnp.where(is_theirs, offer.slows.them_mine, offer.slows.me_mine)
    slow_back = jnp.where(is_theirs, offer.slows.them_theirs, offer.slows.me_theirs)
    side = jnp.where(is_at_least, 1.0, -1.0)

    def amount(hours: Array, slow: Array, side: Array) -> Array:
        """Rounded up or down, with a unit to spare where its hours will be rounded too."""
        return _whole(side * jnp.ceil((side * hours + (slow != 1)) / slow))

    all_out, all_back = jnp.ceil(x * slow_out), jnp.ceil(y * slow_back)
    return (
        amount(flow, slow_out, side),
        amount(all_out - flow, slow_back, -side),
        amount(all_back + flow, slow_out, side),
    )


def _whole(amount: Array) -> Array:
    """Small enough that sums of a few stay inside 32 bits."""
    return jnp.clip(amount, -(2**28), 2**28).astype(jnp.int32)
