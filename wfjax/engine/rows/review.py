"""After a few steps an ant's plan is judged, its bands move, and its broken rows gain weight."""

import math
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier
from wfjax.engine.bits import index_bits, low_bits
from wfjax.engine.chance import branch, draw, uniform
from wfjax.engine.rows.job_sets import pack
from wfjax.engine.rows.offers import Hints, Territory
from wfjax.engine.rows.state import FAR, BandArrays, Board, Prices, Standing, add_at, haste, is_in_zone, set_at
from wfjax.engine.tuning import ROWS

_BUCKETS = 32
_HAIR = 1e-4  # hours


class Judgement(NamedTuple):
    uncovered: Array
    cost: Array  # infinite if a hard row is broken


def prices_of(board: Board, weight: Array, bottom: Array) -> Prices:
    rows = board.rows
    low, high = rows.low, rows.high
    if (bands := board.bands) is not None:
        own_low, own_high = _band_ends(board, bands, bottom)
        low, high = set_at(low, bands.row, own_low), set_at(high, bands.row, own_high)
    return Prices(low, high, *(jnp.where(price < jnp.inf, price, weight) for price in (rows.under, rows.over)))


def _band_ends(board: Board, bands: BandArrays, bottom: Array) -> tuple[Array, Array]:
    """Of each member."""
    low, high, own = at(board.rows.low, bands.row), at(board.rows.high, bands.row), at(bottom, bands.band)
    return jnp.where(low > -FAR, low + own, low), jnp.where(high < FAR, high + own + at(bands.width, bands.band), high)


def judge(board: Board, standing: Standing) -> Judgement:
    rows, hours = board.rows, standing.hours
    under, over = jnp.maximum(rows.low - standing.sums, 0), jnp.maximum(standing.sums - rows.high, 0)
    pay = jnp.where(hours > 0, board.cost, 0)
    cost = (pay if board.split is None else pay + board.split.rate * hours).sum()
    if (flags := board.flags) is not None:
        cost += jnp.where(standing.counts > flags.threshold, flags.cost, 0).sum()
    if (bands := board.bands) is not None:
        under, over = (set_at(part, bands.row, 0 * bands.row) for part in (under, over))
        sums, low, high = at(standing.sums, bands.row), at(rows.low, bands.row), at(rows.high, bands.row)
        bottom = jnp.full(len(bands.width), FAR // 2).at[bands.band].min(jnp.where(low > -FAR, sums - low, FAR))
        top = jnp.full(len(bands.width), -FAR // 2).at[bands.band].max(jnp.where(high < FAR, sums - high, -FAR))
        excess = top - bottom - bands.width
        cost += jnp.where(excess > 0, excess * bands.price, 0).sum()
    uncovered = jnp.float32(0)
    if rows.uncovered is not None:
        uncovered, under = (under * rows.uncovered).sum(), jnp.where(rows.uncovered > 0, 0, under)
    cost += (jnp.where(under > 0, under * rows.under, 0) + jnp.where(over > 0, over * rows.over, 0)).sum()
    return barrier(Judgement(uncovered, cost))


def moved_bands(board: Board, bands: BandArrays, standing: Standing, weight: Array, bottom: Array) -> Array:
    """Each band stays, takes a stride, or jumps to the mean of its sums: whichever leaves least weight outside."""
    sums, low, count = at(standing.sums, bands.row), at(board.rows.low, bands.row), len(bottom)
    is_counted = (low > -FAR) & (at(board.rows.high, bands.row) < FAR)
    total, members = (
        add_at(jnp.zeros(count), bands.band, part * is_counted) for part in ((sums - low).astype(jnp.float32), 1.0)
    )
    centred = (
        jnp.round((total / jnp.maximum(members, 1) - bands.width / 2) / bands.stride).astype(jnp.int32) * bands.stride
    )
    trials = jnp.stack([bottom, bottom - bands.stride, bottom + bands.stride, centred])

    def outside(trial: Array) -> Array:
        own_low, own_high = _band_ends(board, bands, trial)
        amount = jnp.maximum(jnp.maximum(own_low - sums, sums - own_high), 0)
        return add_at(jnp.zeros(count), bands.band, amount * at(weight, bands.row))

    return jnp.take_along_axis(trials, jnp.stack([outside(trial) for trial in trials]).argmin(0)[None], 0)[0]


def reweighed(
    board: Board, rise: Array, fall: Array, prices: Prices, standing: Standing, weight: Array, heat: Array
) -> Array:
    factor = jnp.where(_is_broken(board, prices, standing), rise, fall)
    return jnp.clip(weight * factor, least_weight(board, heat), board.rows.heaviest)


def least_weight(board: Board, heat: Array) -> Array:
    return jnp.maximum(board.rows.lightest, board.rows.stiffness * heat)


def _is_broken(board: Board, prices: Prices, standing: Standing) -> Array:
    is_under, is_over = standing.sums < prices.low, standing.sums > prices.high
    return (is_under & (board.rows.under == jnp.inf)) | (is_over & (board.rows.over == jnp.inf))


def hints_of(board: Board, prices: Prices, standing: Standing, territory: Territory, key: Array) -> Hints:
    is_under = barrier(standing.sums < prices.low)
    has_room = (standing.covered < board.capacity - _HAIR) & territory.has_job
    is_wanted = has_room & at(is_under, board.needs).any(1)

    at_broken, at_passed, at_dear, anywhere = (count * haste(board) for count in ROWS.aims)
    draw_some = partial(_draw, _BUCKETS * haste(board))
    broken = draw_some(_is_broken(board, prices, standing) & territory.has_row, at_broken, branch(key, 0))
    passed = draw_some((is_under | (standing.sums > prices.high)) & territory.has_row, at_passed, branch(key, 1))
    members = _members(board, barrier(jnp.concatenate([broken, passed])), branch(key, 2))
    is_held = (standing.hours > 0) & is_in_zone(board, territory.zone, jnp.arange(len(board.job)))
    dear = draw_some(is_held * board.extra, at_dear, branch(key, 3))
    aims = jnp.concatenate([members, dear, jnp.full(anywhere, -1)])
    return barrier(Hints(aims, pack(has_room), pack(is_wanted), territory))


def _members(board: Board, row: Array, key: Array) -> Array:
    """A pair of each row, or -1."""
    first, after = at(board.rows.first_member, row.clip(0)), at(board.rows.first_member, row.clip(0) + 1)
    member = first + (uniform(draw(key, len(row))) * (after - first)).astype(jnp.int32)
    return jnp.where((row >= 0) & (after > first), at(board.members, jnp.minimum(member, after - 1).clip(0)), -1)


def _draw(buckets: int, weight: Array, count: int, key: Array) -> Array:
    """So many indices, the heavier the likelier, or -1 where no weight is above 0.

    One is drawn from each bucket, and then from those. So even a single one is found.
    """
    bits, buckets = index_bits(len(weight)), math.gcd(buckets, len(weight))
    tickets = lax.bitcast_convert_type(weight * uniform(draw(key, len(weight))), jnp.int32) >> bits << bits
    best = barrier(jnp.where(weight > 0, tickets | jnp.arange(len(weight)), -1).reshape(-1, buckets).max(0))
    luck = jnp.where(best >= 0, uniform(draw(~key, count, buckets)), 0)
    drawn = at(best, luck.argmax(1))
    return jnp.where(drawn >= 0, low_bits(drawn, bits), -1)
