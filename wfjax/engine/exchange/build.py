"""New ants, built from the board's start and the pheromone."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fold, repeat
from wfjax.engine.chance import branch, draw, exponential
from wfjax.engine.exchange.state import Board, StoredAnts, held, hours_for, load
from wfjax.engine.tuning import TRADES


def build(board: Board, like: StoredAnts, pheromone: Array, key: Array, heat: Array, price: Array) -> StoredAnts:
    """The most promising workers are seated with their part of the start.

    Each job or share that the start leaves open then goes whole to the seat that suits it best.
    """
    (count, depth, seats), workers = like.slots.shape, like.price.shape[1]
    guide, seat = board.guide, jnp.arange(seats)
    trail = jnp.zeros(workers).at[guide.shortlist].max(pheromone, mode="promise_in_bounds")
    reluctance = board.reluctance - guide.a * TRADES.trail * trail - heat * exponential(draw(key, count, workers))
    worker = lax.top_k(-reluctance, seats)[1]
    worker = jnp.where(seat < board.seats, worker, workers - 1)  # the last worker is always padding
    max_slots = at(board.max_slots, worker)
    shortest, span = board.shortest(worker), board.span_of(worker)

    def place(index: Array, slots: Array) -> Array:
        job = at(board.job_order, index)
        filled = fold(jnp.add, (slots != 0).astype(jnp.int32))
        room = at(board.hours, worker) - load(board, slots, worker)
        hours = jnp.maximum(hours_for(at(board.demand, job), board.slowness(worker, job)), shortest)
        change = board.fee(worker, job, price) + price * (board.burden(room - hours, span) - board.burden(room, span))
        if board.hire is not None:
            change += at(board.hire, worker) * (filled == 0)
        if (rate := board.hourly(worker, job)) is not None:
            change += rate * hours
        scent = jnp.zeros(workers).at[guide.shortlist[job]].max(pheromone[job], mode="promise_in_bounds")
        chance = heat * exponential(draw(branch(key, index + 1), count, seats))
        change -= guide.a * TRADES.trail * at(scent, worker) + chance
        is_open = filled < max_slots
        if board.is_teamed is not None:
            is_open &= held(board, slots, job) == 0
        chosen = is_open & (seat == jnp.where(is_open, change, jnp.inf).argmin(1)[:, None])
        is_free = jnp.arange(depth)[:, None, None] == filled
        return jnp.where(chosen & is_free, board.slot(job, at(board.demand, job)), slots)

    slots = at(board.start, jnp.arange(depth)[:, None, None] * workers + worker)
    slots = repeat(board.open_jobs, place, slots)
    return StoredAnts(slots.swapaxes(0, 1), worker, jnp.broadcast_to(board.base_price + price, like.price.shape))
