"""What each seat offers in one step of trades: to whom, against what, and in which parts."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier
from wfjax.engine.bits import HALF_BITS, index_bits, low_bits
from wfjax.engine.chance import below, draw, mix, ticket
from wfjax.engine.exchange.state import Ants, Badge, Board, Seats, held, slot_at, slots_of
from wfjax.engine.fines import NO_FLOOR

OFFERS = 8
ONE_WAY_KINDS = 2  # of trades; the others are swaps
_LARGEST_AMOUNT = 2**28  # so that sums of a few stay inside 32 bits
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
    """A seat's slot `mine`, set against the slot `theirs` of the seat `partner`. All are [offers, ants x seats]."""

    word: Array  # of random bits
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
    depth, seats = ants.slots.shape
    jobs, bits = len(board.demand), index_bits(ants.slots.size)
    tickets = ticket(draw(key, depth, seats), jnp.arange(ants.slots.size).reshape(depth, seats), bits)
    tickets = barrier(jnp.where(ants.slots != 0, tickets, 0))
    table = jnp.zeros(len(ants.price) * jobs, jnp.int32).at[barrier(ants.row_start(jobs) + board.job_of(ants.slots))]
    return barrier(low_bits(table.max(tickets, mode="promise_in_bounds", wrap_negative_indices=False), bits))


def make_offers(board: Board, ants: Ants, seats: Seats, suggested: Array, holders: Array, key: Array) -> Offer:
    size, draws = len(ants.worker), suggested.shape[1]
    here, row = jnp.arange(size), jnp.arange(OFFERS)[:, None]
    word = barrier(draw(key, OFFERS, size))
    mine = barrier(slot_at(ants.slots, below(word, seats.filled)))
    job, other = board.job_of(mine), mix(word)
    worker = barrier(at(suggested, job * draws + below(other, draws)))
    guided = barrier(at(ants.seat_of, ants.row_start(len(board.hours)) + worker))
    holder = barrier(at(holders, ants.row_start(len(board.demand)) + job))
    holding, holder = barrier(at(ants.slots, holder)), lax.rem(holder, size)
    shares = (row < _SHARED_OFFERS) & (holder != here) & (mine != 0) & (board.job_of(holding) == job)
    if board.is_teamed is not None:
        shares &= at(board.is_teamed, job) == 0
    anyone = ants.row_start(ants.seats) + below(other, board.seats, HALF_BITS)
    partner = jnp.where((guided < 0) | (guided == here) | (row == OFFERS - 1), anyone, guided)
    partner = barrier(jnp.where(shares, holder, partner))
    # Another partner may hold the job too. Without crews, missing that only understates the gain.
    if board.is_teamed is None:
        they_hold = barrier(jnp.where(shares, board.amount_of(holding), 0))
    else:
        they_hold = barrier(held(board, slots_of(ants.slots, partner), job))
    their_badge = barrier(at(seats.badge, partner))
    theirs = barrier(at(ants.slots, below(word, Badge.of(their_badge).filled, HALF_BITS) * size + partner))
    them, their_job = Badge.of(their_badge).worker, board.job_of(theirs)
    slows = [board.slowness(who, what) for who in (ants.worker, them) for what in (job, their_job)]
    return Offer(
        word=word,
        mine=mine,
        partner=partner,
        theirs=theirs,
        they_hold=they_hold,
        i_hold=barrier(held(board, ants.slots[:, None], their_job)),
        their_room=barrier(at(seats.room, partner)),
        their_badge=their_badge,
        their_span=barrier(board.span_of(them)),
        slows=None if board.slow is None else barrier(Slows._make(slows)),
    )


def shapes(board: Board, seats: Seats, offer: Offer) -> list[tuple[Array, Array]]:
    """The amounts given and taken by each kind of trade. A kind that does not apply gives 0."""
    my_amount, their_amount = board.amount_of(offer.mine), board.amount_of(offer.theirs)
    zero = jnp.zeros_like(offer.mine)
    out, back_for_all, out_for_all = _aimed_amounts(seats, offer, my_amount, their_amount)
    # Now and then a part may be shorter than min_hours, since some problems need overbooking.
    hours = jnp.where(offer.word & _KEEPS_MIN_HOURS == 0, 1, jnp.maximum(board.min_hours, 1))
    least = Slows(hours, hours, hours, hours)
    if offer.slows is not None:
        least = Slows._make(_whole(jnp.ceil(hours / slow)) for slow in offer.slows)

    def part(wanted: Array, whole: Array, had: Array, least_left: Array, least_got: Array) -> Array:
        return jnp.where(
            whole + had >= least_left + least_got, jnp.clip(wanted, least_got - had, whole - least_left), 0
        )

    swap = (their_amount > 0) & (board.job_of(offer.mine) != board.job_of(offer.theirs))
    part_back = part(back_for_all, their_amount, offer.i_hold, least.them_theirs, least.me_theirs)
    part_out = part(out_for_all, my_amount, offer.they_hold, least.me_mine, least.them_mine)
    return [
        (my_amount, zero),
        (part(out, my_amount, offer.they_hold, least.me_mine, least.them_mine), zero),
        (jnp.where(swap, my_amount, 0), their_amount),
        (jnp.where(swap & (part_back > 0), my_amount, 0), part_back),
        (jnp.where(swap & (part_out > 0), part_out, 0), their_amount),
    ]


def _aimed_amounts(seats: Seats, offer: Offer, my_amount: Array, their_amount: Array) -> tuple[Array, Array, Array]:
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
        return flow, my_amount - flow, their_amount + flow

    slow_out = jnp.where(is_theirs, offer.slows.them_mine, offer.slows.me_mine)
    slow_back = jnp.where(is_theirs, offer.slows.them_theirs, offer.slows.me_theirs)
    side = jnp.where(is_at_least, 1.0, -1.0)

    def amount(hours: Array, slow: Array, side: Array) -> Array:
        """Rounded up or down, with a unit to spare where its hours will be rounded too."""
        return _whole(side * jnp.ceil((side * hours + (slow != 1)) / slow))

    all_out, all_back = jnp.ceil(my_amount * slow_out), jnp.ceil(their_amount * slow_back)
    return (
        amount(flow, slow_out, side),
        amount(all_out - flow, slow_back, -side),
        amount(all_back + flow, slow_out, side),
    )


def _whole(amount: Array) -> Array:
    return jnp.clip(amount, -_LARGEST_AMOUNT, _LARGEST_AMOUNT).astype(jnp.int32)
