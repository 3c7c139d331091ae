"""One step of trades: every seat weighs several partners at once, and the best compatible trades happen."""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, fold, wall
from wfjax.engine.chance import branch, exponential
from wfjax.engine.contest import bidder, bids, grant, pick, tagged
from wfjax.engine.exchange.offers import OFFERS, Offer, make_offers, shapes
from wfjax.engine.exchange.state import Ants, Board, Seats, booked, held, hours_for, survey
from wfjax.engine.fines import felt_hire

_TAG_BITS = 8


def trade(board: Board, ants: Ants, suggested: Array, holders: Array, key: Array, heat: Array, lure: Array) -> Array:
    """The new slots. `suggested` [jobs, draws] has workers from the pheromone; `holders` is from `find_holders`."""
    seats = survey(board, ants)
    offers = make_offers(board, ants, seats, suggested, holders, key)
    score = wall(fold(jnp.minimum, wall(_scores(board, seats, offers, heat, lure))))
    chosen = jax.tree.map(lambda part: pick(part, score >> 3 & 31), offers)
    give, take = (pick(jnp.stack(side), score & 7) for side in zip(*shapes(board, seats, chosen), strict=True))
    my_job = board.job_of(chosen.mine)
    sent = wall(board.slot(my_job, jnp.maximum(give, 0)))
    returned = wall(jnp.where(give < 0, board.slot(my_job, -give), board.slot(board.job_of(chosen.theirs), take)))

    partner, bid = wall(chosen.partner), bids(score)
    granted = grant(bid, partner, bid)
    won = wall((bid < 0) & (granted == bid) & (at(granted, partner) == bid))
    rival = bidder(granted, bid)
    asked = wall((granted < 0) & at(won, rival))
    lost = wall(jnp.where(won, sent, jnp.where(asked, at(returned, rival), 0)))
    gained = wall(jnp.where(won, returned, jnp.where(asked, at(sent, rival), 0)))
    return _apply(board, ants.slots, seats.filled, lost, gained)


def _scores(board: Board, seats: Seats, offer: Offer, heat: Array, lure: Array) -> Array:
    """Each offer's best kind of trade, less the annealing allowance, tagged with its row and kind."""
    (me, spare), (them, their_spare) = ((badge >> 16, badge & 1) for badge in (seats.badge, offer.their_badge))
    their_price = wall(at(seats.price, offer.partner))
    my_job, their_job = board.job_of(offer.mine), board.job_of(offer.theirs)
    x, y = board.amount_of(offer.mine), board.amount_of(offer.theirs)
    # The four (worker, job) pairs that a trade can change, with their amounts before it.
    pairs = [(me, my_job, x, seats.price), (me, their_job, offer.i_hold, seats.price)]
    pairs += [(them, my_job, offer.they_hold, their_price), (them, their_job, y, their_price)]
    fees = wall([board.fee(worker, job, price) for worker, job, _, price in pairs])
    rates = wall([board.hourly(worker, job) for worker, job, _, _ in pairs])
    slows = offer.slows or [None] * len(pairs)
    hires = None if board.hire is None else wall([(at(board.hire, who), at(board.hours, who)) for who in (me, them)])

    def charges(my_room: Array, their_room: Array) -> Array:
        """What both pay for their loads as a whole."""
        total = seats.price * board.burden(my_room, seats.span) + their_price * board.burden(
            their_room, offer.their_span
        )
        for room, (hire, hours) in zip((my_room, their_room), hires or (), strict=False):
            total += hire * felt_hire(room, hours, lure)
        return total

    allowance = heat * exponential(branch(offer.word, 1)) + charges(seats.room, offer.their_room)
    open_offer = (x > 0) & (offer.partner != jnp.arange(len(me)))
    may_take: Any = True
    if board.is_teamed is not None:
        open_offer &= at(board.is_teamed, my_job) * offer.they_hold == 0
        may_take = at(board.is_teamed, their_job) * offer.i_hold == 0

    best = jnp.zeros_like(x)
    for kind, (give, take) in enumerate(shapes(board, seats, offer)):
        change, is_swap = -allowance, kind >= 2
        longer: list[Any] = [0, 0]  # mine, and the partner's
        opened: list[Any] = [0, 0]
        for index, moved in enumerate((-give, take, give, -take)):
            if index % 2 and not is_swap:
                continue
            worker, _, amount, price = pairs[index]
            before, after = hours_for(amount, slows[index]), hours_for(amount + moved, slows[index])
            more = booked(after, board.shortest(worker)) - booked(before, board.shortest(worker))
            opens = (amount + moved > 0).astype(jnp.int32) - (amount > 0)
            change += opens * fees[index] + (0 if (rate := rates[index]) is None else more * rate)
            if board.bans_padding is not None:
                change += price * (board.padding(worker, after) - board.padding(worker, before))
            longer[index // 2] += more
            opened[index // 2] += opens
        change += charges(seats.room - longer[0], offer.their_room - longer[1])
        allowed = (
            open_offer & (give != 0) & (opened[0] <= spare) & (opened[1] <= their_spare) & (may_take | (not is_swap))
        )
        tag = jnp.arange(OFFERS)[:, None] << 3 | kind
        best = jnp.minimum(best, tagged(jnp.where(allowed, change, 0), tag, _TAG_BITS))
    return best


def _apply(board: Board, slots: Array, count: Array, lost: Array, gained: Array) -> Array:
    """Move an amount out of the job `lost` and one into the job `gained`, keeping the filled slots first."""
    (lost, lose), (gained, gain) = ((board.job_of(slot), board.amount_of(slot)) for slot in (lost, gained))
    job, filled, row = board.job_of(slots), slots != 0, jnp.arange(len(slots))[:, None]
    drops = (lose > 0) & (held(board, slots, lost) == lose)
    opens = (gain > 0) & (held(board, slots, gained) == 0)
    last = pick(slots, count - 1)
    last += jnp.where(board.job_of(last) == gained, gain, 0)
    filler = wall(jnp.where(opens, board.slot(gained, gain), last))
    growth = wall(opens.astype(jnp.int32) - drops)
    changed = slots + jnp.where(filled & (job == gained), gain, 0) - jnp.where(filled & (job == lost), lose, 0)
    return wall(jnp.where(row < count + growth, jnp.where(board.amount_of(changed) == 0, filler, changed), 0))
