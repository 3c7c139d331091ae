"""One step of trades: every seat weighs several partners at once, and the best compatible trades happen."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, fold, wall
from wfjax.engine.chance import below, branch, draw, exponential, mix
from wfjax.engine.exchange.contest import best_of, settle, tagged
from wfjax.engine.exchange.state import Ants, Board, Seats, booked, survey

import os
OFFERS = int(os.environ.get("OFFERS", 8))
_TAG_BITS = 8
_SHARED_OFFERS = int(os.environ.get("SHARED", 3))  # these go to someone who holds the same job, since merging saves a fee


class _Offer(NamedTuple):
    """A seat's slot `mine`, set against the slot `theirs` of the seat `partner`."""

    word: Array
    mine: Array
    partner: Array
    theirs: Array
    they_hold: Array  # the partner's hours on my job
    i_hold: Array  # my hours on their job


def trade(board: Board, ants: Ants, suggested: Array, holders: Array, key: Array, heat: Array) -> Ants:
    """`suggested` [jobs, draws] has workers drawn from the pheromone; `holders` [ants, jobs] a seat on each job."""
    seats, here = survey(board, ants), jnp.arange(len(ants.worker))
    offers = _offers(board, ants, seats, suggested, holders, key)
    score = best_of(_scores(board, ants, seats, offers, heat))
    row = (score & (1 << _TAG_BITS) - 1) >> 3
    chosen = wall(_Offer._make(at(part, row * len(here) + here) for part in offers))
    shapes = _shapes(board, seats, chosen)
    give, take = wall(tuple(jnp.select([score & 7 == k for k in range(len(shapes))], side) for side in zip(*shapes)))
    won, granted = settle(score, here, chosen.partner, len(here))

    # Each seat now reads the trade that it granted, as its maker or as its partner.
    granted = wall(granted)
    maker = granted == here
    active = at(won, granted) & (maker | (at(chosen.partner, granted) == here))
    mine, theirs, give, take = (at(part, granted) for part in (chosen.mine, chosen.theirs, give, take))
    lost = jnp.where(maker, mine, theirs)
    lose, gain = (jnp.where(active, jnp.where(maker, x, y), 0) for x, y in ((give, take), (take, give)))
    gained = board.job_of(jnp.where(maker, theirs, mine))
    return ants._replace(slots=_apply(board, ants.slots, seats.count, *wall((board.job_of(lost), lose, gained, gain))))


def find_holders(board: Board, ants: Ants, key: Array) -> Array:
    """For each ant and job, one of the seats that hold the job, at random."""
    seats, jobs = len(ants.worker), len(board.demand)
    bits = (seats - 1).bit_length()
    ticket = (draw(key, *ants.slots.shape) >> 1).astype(jnp.int32) >> bits << bits | jnp.arange(seats)
    ticket, place = wall((jnp.where(ants.slots != 0, ticket, 0), ants.row_start(jobs) + board.job_of(ants.slots)))
    table = jnp.zeros(len(ants.price) * jobs, jnp.int32).at[place.ravel()]
    return wall(table.max(ticket.ravel(), mode="promise_in_bounds", wrap_negative_indices=False) & (1 << bits) - 1)


def _offers(board: Board, ants: Ants, seats: Seats, suggested: Array, holders: Array, key: Array) -> _Offer:
    size, draws = len(ants.worker), suggested.shape[1]
    here, row = jnp.arange(size), jnp.arange(OFFERS)[:, None]
    word = wall(draw(key, OFFERS, size))
    mine = wall(at(ants.slots, below(word, seats.count) * size + here))
    job, other = board.job_of(mine), mix(word)
    worker = at(suggested, job * draws + below(other, draws))
    partner = wall(at(ants.seat_of, ants.row_start(len(board.hours)) + worker))
    holder = at(holders, ants.row_start(len(board.demand)) + job)
    anyone = ants.row_start(ants.seats) + below(other, board.seats, 16)
    partner = jnp.where((partner < 0) | (partner == here) | (row == OFFERS - 1), anyone, partner)
    partner = wall(jnp.where((row < _SHARED_OFFERS) & (holder != here) & (mine != 0), holder, partner))
    theirs = wall(at(ants.slots, below(word, at(seats.count, partner), 16) * size + partner))
    their_slots = at(ants.slots, jnp.arange(len(ants.slots))[:, None, None] * size + partner)
    they_hold, i_hold = _held(board, their_slots, job), _held(board, ants.slots[:, None], board.job_of(theirs))
    return _Offer(word, mine, partner, theirs, wall(they_hold), wall(i_hold))


def _held(board: Board, slots: Array, job: Array) -> Array:
    return fold(jnp.add, jnp.where(board.job_of(slots) == job, board.hours_of(slots), 0))


def _shapes(board: Board, seats: Seats, offer: _Offer) -> list[tuple[Array, Array]]:
    """The hours given and taken by each kind of trade. A kind that does not apply gives 0."""
    x, y, zero = board.hours_of(offer.mine), board.hours_of(offer.theirs), jnp.zeros_like(offer.mine)
    # The fines bend where my overload is just shed and where the partner is just full.
    flow = jnp.where(offer.word & 1 == 0, -seats.room, at(seats.room, offer.partner))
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
    me, them = ants.worker, wall(at(ants.worker, offer.partner))
    spare = wall(at(board.max_slots, me) - seats.count)
    their_spare, their_room, their_price = wall(tuple(at(x, offer.partner) for x in (spare, seats.room, seats.price)))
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
        change, longer, opened = -allowance, [0, 0], [0, 0]
        for index, moved in enumerate((-give, take, give, -take)):
            if kind < 2 and index % 2:
                continue
            worker, _, before, _ = pairs[index]
            more = booked(before + moved, board.shortest(worker)) - booked(before, board.shortest(worker))
            opens = (before + moved > 0).astype(jnp.int32) - (before > 0)
            change += opens * fees[index] + (0 if rates[index] is None else more * rates[index])
            longer[index // 2] += more
            opened[index // 2] += opens
        change += seats.price * board.overload(seats.room - longer[0])
        change += their_price * board.overload(their_room - longer[1])
        allowed = open_offer & (give != 0) & (opened[0] <= spare) & (opened[1] <= their_spare)
        tag = jnp.arange(OFFERS)[:, None] << 3 | kind
        best = jnp.minimum(best, tagged(jnp.where(allowed, change, 0), tag, _TAG_BITS))
    return best


def _apply(board: Board, slots: Array, count: Array, lost: Array, lose: Array, gained: Array, gain: Array) -> Array:
    """Move hours out of the job `lost` and into the job `gained`, keeping the filled slots first."""
    job, filled, row = board.job_of(slots), slots != 0, jnp.arange(len(slots))[:, None]
    drops = (lose > 0) & (_held(board, slots, lost) == lose)
    opens = (gain > 0) & (_held(board, slots, gained) == 0)
    last = at(slots, jnp.maximum(count - 1, 0) * len(count) + jnp.arange(len(count)))
    last += jnp.where(board.job_of(last) == gained, gain, 0)
    filler = wall(jnp.where(opens, board.slot(gained, gain), last))
    growth = wall(opens.astype(jnp.int32) - drops)
    changed = slots + jnp.where(filled & (job == gained), gain, 0) - jnp.where(filled & (job == lost), lose, 0)
    return wall(jnp.where(row < count + growth, jnp.where(board.hours_of(changed) == 0, filler, changed), 0))
