"""Who meets whom, and which stints they look at.

A meeting is of two workers, or of one worker and the pool of jobs that have room. Its items are a few of their jobs
that follow one another in time. Items that would overlap after a trade form one lot, which changes hands whole.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from wfjax.engine.arrays import at, barrier, take_rows
from wfjax.engine.chance import draw, uniform
from wfjax.engine.rows import job_sets
from wfjax.engine.rows.state import (
    FAR,
    WORD_BITS,
    Ant,
    Board,
    SplitJobs,
    Standing,
    Timetable,
    bit_of,
    is_in_zone,
    zone_size,
)
from wfjax.engine.tuning import ROWS

_EARLIER = np.tri(ROWS.items, k=-1, dtype=bool)  # [item, other]: whether the other comes before it


class Territory(NamedTuple):
    """What an ant may look at and change in one iteration."""

    zone: Array
    has_worker: Array
    has_job: Array
    has_row: Array
    is_staff: Array  # per worker: whether they may take work
    suggested: Array  # [jobs, choices] of workers


class Hints(NamedTuple):
    """From the last review."""

    aims: Array  # pairs near which something is amiss, or -1
    has_room: Array  # a set of jobs
    is_wanted: Array  # those among them for which a row asks for more people
    territory: Territory


class Offer(NamedTuple):
    """For each meeting."""

    worker: Array  # [meetings, 2]; the pool is the last worker
    job: Array  # [meetings, items]
    pair: Array  # [meetings, items, 2]
    before: Array  # hours
    after: Array  # if the item's lot changes hands
    lot: Array  # [meetings, items]
    is_stuck: Array  # whether the item's lot must stay where it is


class _Luck(NamedTuple):
    """A uniform number for each choice of each meeting."""

    aim: Array
    pair: Array
    pool: Array
    holder: Array
    partner: Array
    source: Array
    gap: Array
    kind: Array
    spacing: Array
    window: Array
    ejection: Array
    part: Array


def territory_of(board: Board, ant: Ant, suggested: Array) -> Territory:
    """A job and a row are in the zone of their first pair."""
    first_pairs = (
        board.first_pair[:, 0],
        at(board.by_job, board.first_of_job[:-1]),
        at(board.members, board.rows.first_member[:-1]),
    )
    has_worker, has_job, has_row = (is_in_zone(board, ant.zone, pair) for pair in first_pairs)
    return Territory(ant.zone, has_worker, has_job, has_row, ant.is_staff, suggested)


def make_offer(board: Board, standing: Standing, hints: Hints, key: Array, meetings: int) -> Offer:
    luck = _Luck._make(barrier(uniform(draw(key, len(_Luck._fields), meetings))))
    worker, anchor, sets = barrier(_meet(board, standing, hints, luck))
    job, is_item = barrier(_items(sets[:, 0] | sets[:, 1], anchor, luck.window))

    words, bit = board.able.shape[1], bit_of(job)[..., None]
    cell = worker[:, None, :] * words + (job // WORD_BITS)[..., None]
    able = at(board.able, cell)
    is_able = ((able & bit) > 0) & is_item[..., None]
    pair = barrier(
        jnp.where(is_able, at(board.first_pair, cell) + job_sets.count(able & (bit - 1)), len(board.job) - 1)
    )
    before, is_pool = barrier(at(standing.hours, pair)), worker[:, 1] == len(board.able) - 1
    has = jnp.stack(
        [before[..., 0] > 0, jnp.where(is_pool[:, None], is_item & (before[..., 0] == 0), before[..., 1] > 0)], -1
    )

    may_take = is_able & at(hints.territory.is_staff, worker)[:, None, :]
    lot = jnp.broadcast_to(jnp.arange(ROWS.items), job.shape)
    if board.timetable is not None:
        fits, lot = barrier(_fit_in_time(board.timetable, standing, worker, job, has, is_item))
        may_take &= fits
    after = jnp.where(has[..., ::-1] & (may_take | has), at(board.shortest, pair), 0)
    if board.split is not None:
        lacking = at(board.capacity, job) - at(standing.covered, job)
        timed = _split_hours(board, board.split, pair, before, lacking, is_pool, ~key, luck.part)
        may_vary = (at(board.split.longest, pair) > at(board.shortest, pair)).any(-1, keepdims=True)
        after = jnp.where(may_vary, timed, after)

    # A job that the other cannot take may be left to the pool, which is how one pushes out another.
    is_lost = (before > 0).any(-1) & ~(after > 0).any(-1)
    may_lose = is_pool | (luck.ejection < ROWS.ejection_share)
    return barrier(Offer(worker, job, pair, before, after, lot, is_lost & ~may_lose[:, None]))


def _meet(board: Board, standing: Standing, hints: Hints, luck: _Luck) -> tuple[Array, Array, Array]:
    """The two workers, the job around which they trade, and the two sets of jobs."""
    words, pool = board.able.shape[1], len(board.able) - 1
    aim = at(hints.aims, _below(luck.aim, len(hints.aims)))
    territory = hints.territory
    is_aimed = (aim >= 0) & is_in_zone(board, territory.zone, aim)
    anywhere = (territory.zone[0] + _below(luck.pair, zone_size(board, territory.zone))) % board.pairs
    pair = barrier(jnp.where(is_aimed, aim, anywhere))
    anchor = at(board.job, pair)

    is_wanted = (at(hints.is_wanted, anchor // WORD_BITS) & bit_of(anchor)) > 0
    with_pool = luck.pool < jnp.where(is_aimed & is_wanted, ROWS.wanted_share, board.loose_share)
    is_holder = (
        ~with_pool & (luck.holder < 1 / 2) & (at(standing.covered, anchor) > 0) & (at(standing.hours, pair) == 0)
    )
    holder = at(standing.holder, anchor)
    one = barrier(jnp.where(is_holder & at(territory.has_worker, holder), holder, at(board.worker, pair)))
    own = barrier(take_rows(standing.held, one))

    # The other is somebody who could take the first one's next job.
    next_job = job_sets.first_of(own & ~job_sets.below_job(anchor, words))
    next_job = jnp.where(next_job == words * WORD_BITS - 1, anchor, next_job)
    first, last = at(board.first_of_job, next_job), at(board.first_of_job, next_job + 1)
    anybody = at(board.worker, at(board.by_job, first + _below(luck.partner, last - first)))
    choices = territory.suggested.shape[1]
    suggested = at(territory.suggested, next_job * choices + _below(luck.partner, choices))
    is_suggested = (luck.source < ROWS.suggested_share) | ~at(territory.has_worker, anybody)
    other = barrier(jnp.where(is_suggested & at(territory.has_worker, suggested), suggested, anybody))
    with_pool |= (other == one) | ~at(territory.has_worker, other)
    theirs = take_rows(standing.held, other)

    drawn = _from_pool(hints, anchor, theirs, luck) & take_rows(board.able, one)
    worker = jnp.stack([one, jnp.where(with_pool, pool, other)], 1)
    return worker, anchor, jnp.stack([own, jnp.where(with_pool[:, None], drawn, theirs)], 1)


def _from_pool(hints: Hints, anchor: Array, theirs: Array, luck: _Luck) -> Array:
    """The anchor and some other jobs that have room: a colleague's, evenly spaced ones, or those that lack people."""
    words, kind = theirs.shape[1], luck.kind[:, None]
    spaced = job_sets.every((WORD_BITS**luck.gap).astype(jnp.int32).clip(1, WORD_BITS), anchor, words)
    wanted = jnp.where(luck.spacing[:, None] < 1 / 2, hints.is_wanted, hints.is_wanted & spaced)
    drawn = jnp.where(kind < 1 / 4, theirs, jnp.where(kind < 1 / 2, spaced, wanted))
    return (drawn | job_sets.only(anchor, words)) & hints.has_room


def _below(chance: Array, count: Array | int) -> Array:
    return jnp.minimum((chance * count).astype(jnp.int32), jnp.maximum(count - 1, 0))


def _items(jobs: Array, anchor: Array, chance: Array) -> tuple[Array, Array]:
    """Those of the set that lie around the anchor, and which of the places for them are filled."""
    totals = barrier(job_sets.running_sum(job_sets.count(jobs)))
    earlier = job_sets.count(jobs & job_sets.below_job(anchor, jobs.shape[1])).sum(1)
    first = jnp.maximum(
        jnp.minimum(earlier - ROWS.items // 4 - _below(chance, ROWS.items // 2), totals[:, -1] - ROWS.items), 0
    )
    rank = barrier(first[:, None] + jnp.arange(ROWS.items))
    is_item = rank < totals[:, -1:]
    return jnp.where(is_item, job_sets.members(jobs, totals, rank), jobs.shape[1] * WORD_BITS - 1), is_item


def _fit_in_time(
    times: Timetable, standing: Standing, worker: Array, job: Array, has: Array, is_item: Array
) -> tuple[Array, Array]:
    """For each item and side, whether that side has time for it once its lot has changed hands. And each item's lot."""
    words, held = standing.held.shape[1], take_rows(standing.held, worker)
    last_item = jnp.where(is_item, job, 0).max(1)
    previous = job_sets.last_of(held & job_sets.below_job(job[:, 0], words)[:, None])
    following = job_sets.first_of(held & ~job_sets.below_job(last_item + 1, words)[:, None])
    rest = at(times.rest, worker)
    free_from = jnp.where(previous < 0, -FAR, at(times.end, previous.clip(0)) + rest)
    start, end, day_end = barrier((at(times.start, job), at(times.end, job), at(times.day_end, job)))
    free_from, free_until, rest, has = barrier((free_from, at(times.start, following) - rest, rest, has))

    fits = []
    for side in 0, 1:
        # What comes from the other side must keep this side's rest within itself too, and with the jobs of both.
        is_close = _EARLIER & (start[:, :, None] < end[:, None, :] + rest[:, side, None, None])
        comes, stays = has[..., 1 - side], has[..., 0] & has[..., 1]
        is_blocked = ((is_close & comes[:, None, :]) | (is_close.swapaxes(1, 2) & stays[:, None, :])).any(2)
        fits.append((start >= free_from[:, side, None]) & (end <= free_until[:, side, None]) & ~is_blocked)
    fit = barrier(jnp.stack(fits, -1))

    # Two items are linked if one would come to a worker who has the other.
    is_pool = (worker == len(standing.held) - 1)[:, None, :]
    leaves, comes = has & ~has[..., ::-1] & ~is_pool, has[..., ::-1] & ~has & fit & ~is_pool
    is_linked = jnp.zeros((len(job), ROWS.items, ROWS.items), bool)
    for side in 0, 1:
        is_close = _EARLIER & (start[:, :, None] < jnp.maximum(end + rest[:, side, None], day_end)[:, None, :])
        out, into = leaves[..., side], comes[..., side]
        is_linked |= is_close & ((out[:, :, None] & into[:, None, :]) | (into[:, :, None] & out[:, None, :]))
    place = jnp.arange(ROWS.items)
    earliest = barrier(jnp.where(is_linked, place, ROWS.items).min(2))
    is_new_lot = ~(~_EARLIER & (earliest[:, None, :] < place[:, None])).any(2)
    return fit, job_sets.running_sum(is_new_lot) - 1


def _split_hours(
    board: Board,
    split: SplitJobs,
    pair: Array,
    before: Array,
    lacking: Array,
    is_pool: Array,
    key: Array,
    chance: Array,
) -> Array:
    """All of a stint goes over, or a part that is alike for all items of the meeting."""
    shortest, longest, speed = (at(part, pair) for part in (board.shortest, split.longest, board.speed))
    way, size = uniform(draw(key, 2, *lacking.shape))
    part = split.quantum * jnp.floor((2 * split.usual / split.quantum) ** chance)[:, None]

    gives_first = (before[..., 0] > 0) & ((before[..., 1] == 0) | (way < 1 / 2))
    gives_first = jnp.where(is_pool[:, None], (before[..., 0] > 0) & ((lacking <= 0) | (way < 1 / 2)), gives_first)
    gives = jnp.stack([gives_first, ~gives_first], -1)
    at_hand = jnp.stack(
        [before[..., 0] * speed[..., 0], jnp.where(is_pool[:, None], lacking, before[..., 1] * speed[..., 1])], -1
    )
    everything = jnp.where(gives, at_hand, 0).sum(-1)
    least = jnp.where(~gives & (before == 0), shortest * speed, 0).sum(-1)
    most = everything - jnp.where(gives, shortest * speed, 0).sum(-1)
    moved = jnp.minimum(jnp.maximum(part, least), most)
    moved = jnp.where((size < ROWS.whole_share) | (moved < least) | (moved <= 0), everything, moved)

    is_real = pair < len(board.job) - 1
    after = jnp.where(
        gives & (moved == everything)[..., None], 0, before + jnp.where(gives, -1, 1) * moved[..., None] / speed
    )
    # A job that may be overbooked takes a shortest stint, however little it lacks.
    after = jnp.where(is_pool[:, None, None] & (after > 0), jnp.clip(after, shortest, longest), after) * is_real
    is_sound = ((after == 0) | ((after >= shortest) & (after <= longest))).all(-1) & (moved > 0)
    return jnp.where(is_sound[..., None], after, before)
