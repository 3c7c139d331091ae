"""One step: every meeting weighs many sets of its lots at once, and the best trades that touch no common sum happen.

The rows that a meeting touches are numbered afresh for it. So its items become a small dense matrix, and all its
choices are weighed by one product.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, take_rows
from wfjax.engine.chance import below, branch, draw, exponential
from wfjax.engine.rows.job_sets import running_sum
from wfjax.engine.rows.offers import Hints, Offer, make_offer
from wfjax.engine.rows.state import (
    WORD_BITS,
    Board,
    FlagArrays,
    Prices,
    Standing,
    Terms,
    add_at,
    bit_of,
    pay,
    set_at,
)
from wfjax.engine.tuning import ROWS

_NEVER = 1e30  # the cost of a choice for whose sums there is no room
_BLOCKS = 4  # of items, each with its share of the flags; where there is too little room, the last ones are left out


_Part = tuple[Array, Array, Array]  # some terms: their sums, their values and their columns


class Conditions(NamedTuple):
    """For all steps of one round."""

    prices: Prices
    hints: Hints
    heat: Array
    hire_fade: Array


class Scratch(NamedTuple):
    """Each entry is written before it is read, so none needs clearing."""

    rows: Array  # [meetings, rows]
    flags: Array
    claims: Array  # per row, flag and worker: the highest bid so far; each step's bids are higher than the last one's


class _Local(NamedTuple):
    """The sums that one meeting touches."""

    place: Array  # [meetings, room]: which they are
    matrix: Array  # [meetings, columns, room]: what each column adds to them
    is_cut: Array  # [meetings, columns]: whether there was no room for one of its terms


class _Effect(NamedTuple):
    place: Array  # [meetings, room]: of sums
    added: Array  # [meetings, choices, room]


def new_scratch(board: Board) -> Scratch:
    meetings = board.room.shape[-1]
    rows, flags = len(board.rows.low), 1 if board.flags is None else len(board.flags.cost)
    claims = jnp.zeros(rows + flags + len(board.able), jnp.int32)
    return Scratch(jnp.zeros((meetings, rows), jnp.int16), jnp.zeros((meetings, flags), jnp.int16), claims)


def step(
    board: Board, conditions: Conditions, standing: Standing, scratch: Scratch, key: Array, count: Array
) -> tuple[Standing, Scratch, Array]:
    """And how many meetings chose a trade that costs something."""
    meetings, heat = board.room.shape[-1], conditions.heat
    offer = make_offer(board, standing, conditions.hints, branch(key, 0), meetings)
    chosen, is_choice, moves = barrier(_choices(offer, branch(key, 1)))
    cost, by_rows, by_flags, scratch = _weigh(board, conditions, standing, scratch, offer, chosen, moves)

    score = cost - heat * exponential(draw(branch(key, 2), *cost.shape))
    score = barrier(jnp.where(is_choice, score, jnp.inf))
    best = barrier(jnp.where(score == score.min(1, keepdims=True), jnp.arange(ROWS.choices), 0).max(1))
    best += jnp.arange(meetings) * ROWS.choices
    is_bid = at(score, best) < 0

    def of_best(values: Array) -> Array:
        return barrier(take_rows(values.reshape(-1, values.shape[-1]), best))

    # Rows, flags and workers are claimed on one axis, where the last row stands for nothing.
    rows, flags, to_sums = len(standing.sums), len(standing.counts), of_best(by_rows.added)
    touched = [jnp.where(to_sums != 0, by_rows.place, rows - 1), rows + flags + offer.worker]
    if by_flags is not None:
        to_counts = of_best(by_flags.added)
        touched.append(jnp.where(to_counts != 0, rows + by_flags.place, rows - 1))
    wins, claims = _contest(scratch.claims, jnp.concatenate(touched, 1), is_bid, count, rows - 1)

    standing = _traded(board, standing, offer, (of_best(chosen) > 0) & wins[:, None])
    standing = standing._replace(sums=add_at(standing.sums, by_rows.place, to_sums * wins[:, None]))
    if by_flags is not None:
        standing = standing._replace(counts=add_at(standing.counts, by_flags.place, to_counts * wins[:, None]))
    climbs = (is_bid & (at(cost, best) > heat * ROWS.least_climb)).sum()
    return standing, scratch._replace(claims=claims), climbs


def _weigh(
    board: Board,
    conditions: Conditions,
    standing: Standing,
    scratch: Scratch,
    offer: Offer,
    chosen: Array,
    moves: Array,
) -> tuple[Array, _Effect, _Effect | None, Scratch]:
    """[meetings, choices]: what each costs. And what it does to the rows, and to the flags."""
    row_room, flag_room, flip_room, _ = board.room.shape
    after = barrier(jnp.where(moves[..., None], offer.after, offer.before))
    item_cost = barrier((pay(board, offer.pair, after) - pay(board, offer.pair, offer.before)).sum(-1))

    def of_items(terms: Terms) -> _Part:
        own = terms.of(offer.pair)
        return own.place, own.value(after) - own.value(offer.before), jnp.arange(ROWS.items)[:, None, None]

    # The columns of a meeting's matrix are its items, and then the flags that may flip.
    parts, columns, flag_cost, by_flags = [of_items(board.terms)], chosen, jnp.zeros(()), None
    if (flags := board.flags) is not None:
        local, flag_scratch = _localise(scratch.flags, [of_items(flags.of_pair)], ROWS.items, flag_room)
        scratch, by_flags = scratch._replace(flags=flag_scratch), _Effect(local.place, _product(chosen, local.matrix))
        flips, flag_cost = barrier(_flips(flags, standing, *by_flags, conditions.hire_fade))
        item_cost = jnp.where(local.is_cut, _NEVER, item_cost)
        if flip_room:
            flipped, flips, is_cut = _few_flips(local.place, flips, flip_room, len(flags.cost) - 1)
            own, flag_cost = flags.terms.of(flipped), jnp.where(is_cut, _NEVER, flag_cost)
            parts.insert(0, (own.place, own.switch, ROWS.items + jnp.arange(flip_room)[:, None]))
            columns = barrier(jnp.concatenate([chosen, flips], -1))

    local, row_scratch = _localise(scratch.rows, parts, ROWS.items + flip_room, row_room)
    by_rows = _Effect(local.place, _product(columns, local.matrix))
    column_cost = barrier(jnp.where(local.is_cut, _NEVER, jnp.pad(item_cost, ((0, 0), (0, flip_room)))))
    own_cost = barrier((jnp.abs(columns) * column_cost[:, None, :]).sum(-1))
    cost = barrier(own_cost + flag_cost + _fines(conditions.prices, standing, *by_rows))
    return cost, by_rows, by_flags, scratch._replace(rows=row_scratch)


def _localise(scratch: Array, parts: list[_Part], columns: int, room: int) -> tuple[_Local, Array]:
    """The last sum of all is padding."""
    meetings, sums = scratch.shape
    place, value, column = (
        jnp.concatenate(
            [jnp.broadcast_to(part[k], part[0].shape).reshape(meetings, _BLOCKS, -1) for part in parts], 2
        ).reshape(meetings, -1)
        for k in range(3)
    )
    meeting, size = jnp.arange(meetings)[:, None], place.shape[1]
    value = barrier(value)
    place = barrier(jnp.where(value != 0, place, sums - 1))

    # Of the terms of one sum, whichever is written last stands for them all.
    backwards = lax.broadcasted_iota(jnp.int32, place.shape, 1)[:, ::-1]
    scratch = set_at(scratch, (meeting * sums + place)[:, ::-1], backwards)
    leader = barrier(at(scratch, meeting * sums + place).astype(jnp.int32))
    number = barrier(running_sum((leader == jnp.arange(size)) & (value != 0)))
    number = barrier(at(number, meeting * size + leader) - 1)

    fits = (number < room) & (value != 0)
    cell = jnp.where(fits, (meeting * columns + column) * room + number, 0)
    matrix = add_at(jnp.zeros((meetings, columns, room)), cell, jnp.where(fits, value, 0))
    places = set_at(
        jnp.full((meetings, room + 1), sums - 1), meeting * (room + 1) + jnp.where(fits, number, room), place
    )
    is_cut = ((number >= room) & (value != 0)).reshape(meetings, _BLOCKS, -1)
    ends = np.cumsum([part[0][0].size // _BLOCKS for part in parts])[:-1]
    by_part = [
        cut.reshape(meetings, part[0].shape[1], -1).any(2)
        for cut, part in zip(jnp.split(is_cut, ends, 2), parts, strict=True)
    ]
    return barrier(_Local(places[:, :room], matrix, jnp.concatenate(by_part[::-1], 1))), scratch


def _choices(offer: Offer, key: Array) -> tuple[Array, Array, Array]:
    """[meetings, choices, items]: which items change hands. Each lot alone, stretches of lots, and two stretches."""
    is_mate = offer.lot[:, :, None] == offer.lot[:, None, :]
    moves = barrier((offer.after != offer.before).any(-1) & ~(is_mate & offer.is_stuck[:, None, :]).any(2))
    is_first = moves & ~(is_mate & np.tri(ROWS.items, k=-1, dtype=bool) & moves[:, None, :]).any(2)
    running = barrier(running_sum(is_first))
    lot, lots = jnp.where(moves, running - 1, -ROWS.items), running[:, -1:]

    word, other = draw(key, 2, len(lot), ROWS.choices)
    choice = jnp.arange(ROWS.choices)
    is_single, is_double = choice < lots, choice >= ROWS.choices // 2
    length = jnp.where(is_double, 1 + below(word, 4) // 3, 2 + below(word, ROWS.longest_stretch - 1))
    first = jnp.where(is_single, choice, below(word, jnp.maximum(lots - length + 1, 1), 16))
    length = jnp.where(is_single, 1, length)
    second = jnp.where(is_double, below(other, lots, 16), first)
    ends = barrier((first, first + length, second, second + jnp.where(is_double, 1 + below(other, 4) // 3, 0)))
    first, after, second, after_second = (end[..., None] for end in ends)
    lot = barrier(lot)[:, None, :]
    chosen = ((lot >= first) & (lot < after)) | ((lot >= second) & (lot < after_second))
    return chosen.astype(jnp.float32), jnp.broadcast_to(lots > 0, word.shape), moves


def _product(chosen: Array, matrix: Array) -> Array:
    """Of whole numbers, and exact."""
    return jnp.matmul(chosen, matrix, precision="highest")


def _flips(flags: FlagArrays, standing: Standing, place: Array, counted: Array, fade: Array) -> tuple[Array, Array]:
    """For each choice: 1 for a flag that goes on and -1 for one that goes off, and what that costs."""
    excess, cost = barrier(
        ((at(standing.counts, place) - at(flags.threshold, place)).astype(jnp.float32), at(flags.cost, place))
    )
    excess, cost = excess[:, None, :], cost[:, None, :]
    flips = (excess + counted > 0).astype(jnp.float32) - (excess > 0)

    def faded(count: Array) -> Array:
        """A hire costs the same until the last job goes. So a part of it fades as the worker empties."""
        return jnp.where(count > 0, 1 / jnp.maximum(count, 1), 0)

    return flips, (cost * flips - jnp.maximum(cost, 0) * fade * (faded(excess + counted) - faded(excess))).sum(-1)


def _few_flips(place: Array, flips: Array, room: int, padding: int) -> tuple[Array, Array, Array]:
    """The first flags that some choice changes, with their flips. And whether a choice changes any other."""
    if room == place.shape[1]:
        return place, flips, jnp.zeros((), bool)
    changes = barrier(_product(jnp.ones((len(flips), 1, flips.shape[1])), jnp.abs(flips))[:, 0] > 0)
    number = barrier(jnp.where(changes, running_sum(changes) - 1, -1))
    is_kept = barrier(number[:, :, None] == jnp.arange(room))
    is_cut = (jnp.abs(flips) * (number >= room)[:, None, :]).sum(-1) > 0
    kept = padding + jnp.where(is_kept, place[:, :, None] - padding, 0).sum(1)
    return barrier((kept, _product(flips, is_kept.astype(jnp.float32)), is_cut))


def _fines(prices: Prices, standing: Standing, place: Array, summed: Array) -> Array:
    """What each choice adds to the prices and weights of the rows that are passed."""
    now = at(standing.sums, place)
    rooms = (at(prices.high, place) - now).astype(jnp.float32), (at(prices.low, place) - now).astype(jnp.float32)
    up, down, over, under = (
        part[:, None, :] for part in barrier((*rooms, at(prices.over, place), at(prices.under, place)))
    )

    def fine(change: Array | float) -> Array:
        return jnp.maximum(change - up, 0) * over + jnp.maximum(down - change, 0) * under

    return (fine(summed) - barrier(fine(0.0))).sum(-1)


def _contest(claims: Array, touched: Array, is_bid: Array, count: Array, nothing: int) -> tuple[Array, Array]:
    """Which meetings have the highest bid for all that they touch. Everybody may share the pool."""
    bid = jnp.where(is_bid, (count + 1) * len(is_bid) + jnp.arange(len(is_bid)), 0)[:, None]
    touched = barrier(touched)
    bids = jnp.broadcast_to(bid, touched.shape).ravel()
    claims = claims.at[touched.ravel()].max(bids, mode="promise_in_bounds", wrap_negative_indices=False)
    is_free = (touched == nothing) | (touched == len(claims) - 1)
    return barrier(is_bid & (is_free | (at(claims, touched) == bid)).all(1)), claims


def _traded(board: Board, standing: Standing, offer: Offer, is_traded: Array) -> Standing:
    is_changed = barrier(is_traded[..., None] & (offer.after != offer.before))
    comes, goes = is_changed & (offer.before == 0), is_changed & (offer.after == 0)
    bit, worker = bit_of(offer.job)[..., None], jnp.broadcast_to(offer.worker[:, None, :], comes.shape)
    word = worker * board.able.shape[1] + (offer.job // WORD_BITS)[..., None]
    covered = (jnp.where(is_changed, offer.after - offer.before, 0) * at(board.speed, offer.pair)).sum(-1)
    return standing._replace(
        hours=set_at(standing.hours, jnp.where(is_changed, offer.pair, len(board.job) - 1), offer.after * is_changed),
        held=add_at(standing.held, word, bit * comes - bit * goes),
        holder=set_at(standing.holder, jnp.where(comes, offer.job[..., None], len(standing.holder) - 1), worker),
        covered=add_at(standing.covered, offer.job, covered),
    )
