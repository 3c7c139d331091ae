"""One step of trades: every seat weighs several partners at once, and the best compatible trades happen."""

from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, fold
from wfjax.engine.bits import low_bits
from wfjax.engine.chance import branch, exponential
from wfjax.engine.contest import bidder, bids, grant, pick, tagged
from wfjax.engine.exchange.offers import OFFERS, ONE_WAY_KINDS, Offer, make_offers, shapes
from wfjax.engine.exchange.state import Ants, Badge, Board, Seats, booked, held, hours_for, survey
from wfjax.engine.fines import felt_hire

_TAG_BITS, _KIND_BITS = 8, 3  # a score's tag is its offer's row, and then its kind of trade


class _Pair(NamedTuple):
    """A (worker, job) pair that a trade can change, as it is before the trade. All are [offers, ants x seats]."""

    worker: Array
    amount: Array
    price: Array
    fee: Array
    rate: Array | None
    slow: Array | None


class _Side(NamedTuple):
    """What a trade does to one of its two seats."""

    money: list[Array]  # terms to be added up
    hours: Array
    slots: Array


def trade(
    board: Board, ants: Ants, suggested: Array, holders: Array, key: Array, heat: Array, hire_fade: Array
) -> Array:
    """The new slots. `suggested` [jobs, draws] has workers from the pheromone; `holders` is from `find_holders`."""
    seats = survey(board, ants)
    offers = make_offers(board, ants, seats, suggested, holders, key)
    score = barrier(fold(jnp.minimum, barrier(_scores(board, seats, offers, heat, hire_fade))))
    row, kind = _untag(score)
    chosen = jax.tree.map(lambda part: pick(part, row), offers)
    give, take = (pick(jnp.stack(side), kind) for side in zip(*shapes(board, seats, chosen), strict=True))
    my_job = board.job_of(chosen.mine)
    sent = barrier(board.slot(my_job, jnp.maximum(give, 0)))
    returned = barrier(jnp.where(give < 0, board.slot(my_job, -give), board.slot(board.job_of(chosen.theirs), take)))

    partner, bid = barrier(chosen.partner), bids(score)
    granted = grant(bid, partner, bid)
    won = barrier((bid < 0) & (granted == bid) & (at(granted, partner) == bid))
    rival = bidder(granted, bid)
    asked = barrier((granted < 0) & at(won, rival))
    lost = barrier(jnp.where(won, sent, jnp.where(asked, at(returned, rival), 0)))
    gained = barrier(jnp.where(won, returned, jnp.where(asked, at(sent, rival), 0)))
    return _apply(board, ants.slots, seats.filled, lost, gained)


def _tag(row: Array, kind: int) -> Array:
    return row << _KIND_BITS | kind


def _untag(score: Array) -> tuple[Array, Array]:
    return low_bits(score, _TAG_BITS) >> _KIND_BITS, low_bits(score, _KIND_BITS)


def _scores(board: Board, seats: Seats, offer: Offer, heat: Array, hire_fade: Array) -> Array:
    """Each offer's best kind of trade, less the annealing allowance, tagged with its row and kind."""
    me, them = Badge.of(seats.badge), Badge.of(offer.their_badge)
    their_price = barrier(at(seats.price, offer.partner))
    me_mine, me_theirs, them_mine, them_theirs = _pairs(
        board, offer, (me.worker, seats.price), (them.worker, their_price)
    )
    hires = None
    if board.hire is not None:
        hires = barrier([(at(board.hire, seat.worker), at(board.hours, seat.worker)) for seat in (me, them)])

    def charges(my_room: Array, their_room: Array) -> Array:
        """What both pay for their loads as a whole."""
        my_fine = seats.price * board.burden(my_room, seats.span)
        total = my_fine + their_price * board.burden(their_room, offer.their_span)
        for room, (hire, hours) in zip((my_room, their_room), hires or (), strict=False):
            total += hire * felt_hire(room, hours, hire_fade)
        return total

    allowance = heat * exponential(branch(offer.word, 1)) + charges(seats.room, offer.their_room)
    may_give, may_swap = _openings(board, offer)
    best = jnp.zeros_like(offer.mine)
    for kind, (give, take) in enumerate(shapes(board, seats, offer)):
        is_swap = kind >= ONE_WAY_KINDS
        mine = _side(board, [(me_mine, -give), *([(me_theirs, take)] if is_swap else [])])
        theirs = _side(board, [(them_mine, give), *([(them_theirs, -take)] if is_swap else [])])
        change = sum(mine.money + theirs.money, -allowance)
        change += charges(seats.room - mine.hours, offer.their_room - theirs.hours)
        has_slots = (mine.slots <= me.spare) & (theirs.slots <= them.spare)
        allowed = (may_swap if is_swap else may_give) & (give != 0) & has_slots
        tag = _tag(jnp.arange(OFFERS)[:, None], kind)
        best = jnp.minimum(best, tagged(jnp.where(allowed, change, 0), tag, _TAG_BITS))
    return best


def _pairs(board: Board, offer: Offer, *workers_and_prices: tuple[Array, Array]) -> list[_Pair]:
    """In the order of `Slows`."""
    jobs = board.job_of(offer.mine), board.job_of(offer.theirs)
    cells = [(worker, job, price) for worker, price in workers_and_prices for job in jobs]
    amounts = board.amount_of(offer.mine), offer.i_hold, offer.they_hold, board.amount_of(offer.theirs)
    slows = offer.slows or [None] * len(cells)
    return [
        _Pair(worker, amount, price, barrier(board.fee(worker, job, price)), barrier(board.hourly(worker, job)), slow)
        for (worker, job, price), amount, slow in zip(cells, amounts, slows, strict=True)
    ]


def _openings(board: Board, offer: Offer) -> tuple[Array, Array]:
    """Whether my slot may go to the partner, and whether theirs may come back too. Nobody is in a crew twice."""
    may_give = (board.amount_of(offer.mine) > 0) & (offer.partner != jnp.arange(offer.partner.shape[-1]))
    if board.is_teamed is None:
        return may_give, may_give
    may_give &= at(board.is_teamed, board.job_of(offer.mine)) * offer.they_hold == 0
    return may_give, may_give & (at(board.is_teamed, board.job_of(offer.theirs)) * offer.i_hold == 0)


def _side(board: Board, moves: list[tuple[_Pair, Array]]) -> _Side:
    """`moves` has the amount that each of the seat's pairs gains."""
    money, hours, slots = [], [], []
    for pair, moved in moves:
        before, after = hours_for(pair.amount, pair.slow), hours_for(pair.amount + moved, pair.slow)
        more = booked(after, board.shortest(pair.worker)) - booked(before, board.shortest(pair.worker))
        opens = (pair.amount + moved > 0).astype(jnp.int32) - (pair.amount > 0)
        money.append(opens * pair.fee + (0 if pair.rate is None else more * pair.rate))
        if board.bans_padding is not None:
            money.append(pair.price * (board.padding(pair.worker, after) - board.padding(pair.worker, before)))
        hours.append(more)
        slots.append(opens)
    return _Side(money, reduce(jnp.add, hours), reduce(jnp.add, slots))


def _apply(board: Board, slots: Array, count: Array, lost: Array, gained: Array) -> Array:
    """Move an amount out of the job `lost` and one into the job `gained`, keeping the filled slots first."""
    (lost, lose), (gained, gain) = ((board.job_of(slot), board.amount_of(slot)) for slot in (lost, gained))
    job, filled, row = board.job_of(slots), slots != 0, jnp.arange(len(slots))[:, None]
    drops = (lose > 0) & (held(board, slots, lost) == lose)
    opens = (gain > 0) & (held(board, slots, gained) == 0)
    last = pick(slots, count - 1)
    last += jnp.where(board.job_of(last) == gained, gain, 0)
    filler = barrier(jnp.where(opens, board.slot(gained, gain), last))
    growth = barrier(opens.astype(jnp.int32) - drops)
    changed = slots + jnp.where(filled & (job == gained), gain, 0) - jnp.where(filled & (job == lost), lose, 0)
    return barrier(jnp.where(row < count + growth, jnp.where(board.amount_of(changed) == 0, filler, changed), 0))
