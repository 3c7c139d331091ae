"""One step of trades: every seat weighs several partners at once, and the best compatible trades happen."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fold, wall
from wfjax.engine.chance import below, branch, draw, exponential, mix
from wfjax.engine.contest import bidder, bids, grant, pick, tagged
from wfjax.engine.exchange.state import Ants, Board, Seats, booked, slot_at, survey

_OFFERS = 8
_TAG_BITS = 8
_SHARED_OFFERS = 3  # these go to someone who holds the same job, since merging saves a fee


class _Offer(NamedTuple):
    """A seat's slot `mine`, set against the slot `theirs` of the seat `partner`."""

    word: Array
    mine: Array
    partner: Array
    theirs: Array
    they_hold: Array  # the partner's hours on my job
    i_hold: Array  # my hours on their job
    their_room: Array
    their_badge: Array


def trade(board: Board, ants: Ants, suggested: Array, holders: Array, key: Array, heat: Array) -> Array:
    """The new slots. `suggested` [jobs, draws] has workers from the pheromone; `holders` is from `find_holders`."""
    seats = survey(board, ants)
    offers = _offers(board, ants, seats, suggested, holders, key)
    score = wall(fold(jnp.minimum, wall(_scores(board, ants, seats, offers, heat))))
    chosen = _Offer._make(pick(part, score >> 3 & 31) for part in offers)
    give, take = (pick(jnp.stack(side), score & 7) for side in zip(*_shapes(board, seats, chosen), strict=True))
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


def find_holders(board: Board, ants: Ants, key: Array) -> Array:
    """For each ant and job, one of the slots that hold the job, at random, as an index into the flattened slots."""
    depth, seats, jobs = *ants.slots.shape, len(board.demand)
    bits = (ants.slots.size - 1).bit_length()
    ticket = (draw(key, depth, seats) >> 1).astype(jnp.int32) >> bits << bits
    ticket = wall(jnp.where(ants.slots != 0, ticket | jnp.arange(ants.slots.size).reshape(depth, seats), 0))
    table = jnp.zeros(len(ants.price) * jobs, jnp.int32).at[wall(ants.row_start(jobs) + board.job_of(ants.slots))]
    return wall(table.max(ticket, mode="promise_in_bounds", wrap_negative_indices=False) & (1 << bits) - 1)


def _offers(board: Board, ants: Ants, seats: Seats, suggested: Array, holders: Array, key: Array) -> _Offer:
    size, draws = len(ants.worker), suggested.shape[1]
    here, row = jnp.arange(size), jnp.arange(_OFFERS)[:, None]
    word = wall(draw(key, _OFFERS, size))
    mine = wall(slot_at(ants.slots, below(word, seats.filled)))
    job, other = board.job_of(mine), mix(word)
    worker = wall(at(suggested, job * draws + below(other, draws)))
    guided = wall(at(ants.seat_of, ants.row_start(len(board.hours)) + worker))
    holder = wall(at(holders, ants.row_start(len(board.demand)) + job))
    held, holder = wall(at(ants.slots, holder)), lax.rem(holder, size)
    shares = (row < _SHARED_OFFERS) & (holder != here) & (mine != 0) & (board.job_of(held) == job)
    anyone = ants.row_start(ants.seats) + below(other, board.seats, 16)
    partner = jnp.where((guided < 0) | (guided == here) | (row == _OFFERS - 1), anyone, guided)
    partner = wall(jnp.where(shares, holder, partner))
    # Another partner may hold the job too. Missing that only understates the gain.
    they_hold = wall(jnp.where(shares, board.hours_of(held), 0))
    their_badge = wall(at(seats.badge, partner))
    theirs = wall(at(ants.slots, below(word, their_badge >> 1 & 0x7FFF, 16) * size + partner))
    i_hold = wall(_held(board, ants.slots[:, None], board.job_of(theirs)))
    return _Offer(word, mine, partner, theirs, they_hold, i_hold, wall(at(seats.room, partner)), their_badge)


def _held(board: Board, slots: Array, job: Array) -> Array:
    return fold(jnp.add, jnp.where(board.job_of(slots) == job, board.hours_of(slots), 0))


def _shapes(board: Board, seats: Seats, offer: _Offer) -> list[tuple[Array, Array]]:
    """The hours given and taken by each kind of trade. A kind that does not apply gives 0."""
    x, y, zero = board.hours_of(offer.mine), board.hours_of(offer.theirs), jnp.zeros_like(offer.mine)
    # The fines bend where my overload is just shed and where the partner is just full.
    flow = jnp.where(offer.word & 1 == 0, -seats.room, offer.their_room)
    # Now and then a part may be shorter than min_hours, since some problems need overbooking.
    least = jnp.where(offer.word & 14 == 0, 1, jnp.maximum(board.min_hours, 1))

    def part(hours: Array, whole: Array, held: Array) -> Array:
        return jnp.where(whole + held >= 2 * least, jnp.clip(hours, least - held, whole - least), 0)

    swap = (y > 0) & (board.job_of(offer.mine) != board.job_of(offer.theirs))
    part_back, part_out = part(x - flow, y, offer.i_hold), part(y + flow, x, offer.they_hold)
    return [
        (x, zero),
        (part(flow, x, offer.they_hold), zero),
        (jnp.where(swap, x, 0), y),
        (jnp.where(swap & (part_back > 0), x, 0), part_back),
        (jnp.where(swap & (part_out > 0), part_out, 0), y),
    ]


def _scores(board: Board, ants: Ants, seats: Seats, offer: _Offer, heat: Array) -> Array:
    """Each offer's best kind of trade, less the annealing allowance, tagged with its row and kind."""
    (me, spare), (them, their_spare) = ((badge >> 16, badge & 1) for badge in (seats.badge, offer.their_badge))
    their_room, their_price = offer.their_room, wall(at(seats.price, offer.partner))
    my_job, their_job = board.job_of(offer.mine), board.job_of(offer.theirs)
    x, y = board.hours_of(offer.mine), board.hours_of(offer.theirs)
    # The four (worker, job) pairs that a trade can change, with their hours before it.
    pairs = [(me, my_job, x, seats.price), (me, their_job, offer.i_hold, seats.price)]
    pairs += [(them, my_job, offer.they_hold, their_price), (them, their_job, y, their_price)]
    fees = wall([board.fee(worker, job, price) for worker, job, _, price in pairs])
    rates = wall([board.hourly(worker, job) for worker, job, _, _ in pairs])
    allowance = heat * exponential(branch(offer.word, 1))
    allowance += seats.price * board.overload(seats.room) + their_price * board.overload(their_room)
    open_offer = (x > 0) & (offer.partner != jnp.arange(len(me)))

    best = jnp.zeros_like(x)
    for kind, (give, take) in enumerate(_shapes(board, seats, offer)):
        change = -allowance
        longer: list[Any] = [0, 0]  # mine, and the partner's
        opened: list[Any] = [0, 0]
        for index, moved in enumerate((-give, take, give, -take)):
            if kind < 2 and index % 2:
                continue
            worker, _, before, _ = pairs[index]
            more = booked(before + moved, board.shortest(worker)) - booked(before, board.shortest(worker))
            opens = (before + moved > 0).astype(jnp.int32) - (before > 0)
            change += opens * fees[index] + (0 if (rate := rates[index]) is None else more * rate)
            longer[index // 2] += more
            opened[index // 2] += opens
        change += seats.price * board.overload(seats.room - longer[0])
        change += their_price * board.overload(their_room - longer[1])
        allowed = open_offer & (give != 0) & (opened[0] <= spare) & (opened[1] <= their_spare)
        tag = jnp.arange(_OFFERS)[:, None] << 3 | kind
        best = jnp.minimum(best, tagged(jnp.where(allowed, change, 0), tag, _TAG_BITS))
    return best


def _apply(board: Board, slots: Array, count: Array, lost: Array, gained: Array) -> Array:
    """Move hours out of the job `lost` and into the job `gained`, keeping the filled slots first."""
    (lost, lose), (gained, gain) = ((board.job_of(slot), board.hours_of(slot)) for slot in (lost, gained))
    job, filled, row = board.job_of(slots), slots != 0, jnp.arange(len(slots))[:, None]
    drops = (lose > 0) & (_held(board, slots, lost) == lose)
    opens = (gain > 0) & (_held(board, slots, gained) == 0)
    last = pick(slots, count - 1)
    last += jnp.where(board.job_of(last) == gained, gain, 0)
    filler = wall(jnp.where(opens, board.slot(gained, gain), last))
    growth = wall(opens.astype(jnp.int32) - drops)
    changed = slots + jnp.where(filled & (job == gained), gain, 0) - jnp.where(filled & (job == lost), lose, 0)
    return wall(jnp.where(row < count + growth, jnp.where(board.hours_of(changed) == 0, filler, changed), 0))
