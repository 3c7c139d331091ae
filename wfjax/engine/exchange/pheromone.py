"""The pheromone on each job's shortlist of workers, and the ants that are built from it."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, wall
from wfjax.engine.chance import branch, draw, exponential, uniform
from wfjax.engine.exchange.state import Ants, Board, booked

_DRAWS = 32
_PULL = 4  # how much more often a pair that all ants use is suggested
_TRAIL = 0.1  # what such a pair is worth to a new ant, in assignments


def weights(board: Board, pheromone: Array) -> Array:
    """Eq. 8's product of pheromone and heuristic, with a floor so that no choice dies out."""
    return ((pheromone * _PULL + 1) / (pheromone.max() * _PULL + 1)) ** board.a * board.appeal + 1e-20


def suggest(board: Board, pheromone: Array, key: Array) -> Array:
    """[jobs, draws] workers, drawn in proportion to their weights."""
    total = wall(jnp.cumsum(weights(board, pheromone), 1))
    marks = (jnp.arange(_DRAWS) + uniform(draw(key, len(total), 1))) / _DRAWS * total[:, -1:]
    rank = jnp.zeros(marks.shape, jnp.int32)
    start = jnp.arange(len(total))[:, None] * total.shape[1]
    for bit in reversed(range((total.shape[1] - 1).bit_length())):  # a binary search
        probe = jnp.minimum(rank + (1 << bit), total.shape[1] - 1)
        rank = wall(jnp.where(at(total, start + probe - 1) < marks, probe, rank))
    return wall(at(board.shortlist, start + rank))


def deposit(board: Board, slots: Array, seat_of: Array) -> Array:
    """[jobs, choices]: the share of these ants that give the job to that worker."""
    seat = seat_of[:, board.shortlist]
    held = slots[:, seat]
    uses = (held != 0) & (board.job_of(held) == jnp.arange(len(board.demand))[:, None]) & (seat >= 0)
    return uses.any(0).mean(0, dtype=jnp.float32)


def build(board: Board, like: Ants, pheromone: Array, key: Array, heat: Array, price: Array) -> Ants:
    """New ants: seat the most promising workers, then give each job whole to the seat that suits it best."""
    (count, workers), seats, depth = like.price.shape, like.seats, len(like.slots)
    ant, seat = jnp.arange(count)[:, None], jnp.arange(seats)
    trail = jnp.zeros(board.cost.shape[0]).at[board.shortlist].max(pheromone)
    reluctance = board.reluctance - board.a * _TRAIL * trail - heat * exponential(draw(key, count, workers))
    worker = jnp.argsort(reluctance, 1)[:, :seats]
    worker = jnp.where(seat < board.seats, worker, workers - 1)  # the last worker is always padding
    seat_of = jnp.full((count, workers), -1).at[ant, worker].set(ant * seats + seat)
    max_slots, shortest = board.max_slots[worker], board.shortest(worker)

    def place(index: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        slots, room, filled = state
        job = board.job_order[index]
        hours = jnp.maximum(board.demand[job], shortest)
        change = board.fee(worker, job, price) + price * (board.overload(room - hours) - board.overload(room))
        if (rate := board.hourly(worker, job)) is not None:
            change += rate * hours
        scent = jnp.zeros(workers).at[board.shortlist[job]].max(pheromone[job])
        change -= board.a * _TRAIL * at(scent, worker) + heat * exponential(draw(branch(key, index + 1), count, seats))
        chosen = seat == jnp.where(filled < max_slots, change, jnp.inf).argmin(1)[:, None]
        slots = jnp.where(
            chosen & (jnp.arange(depth)[:, None, None] == filled), board.slot(job, board.demand[job]), slots
        )
        return slots, room - chosen * hours, filled + chosen

    slots = board.start[:, worker]
    room = board.hours[worker] - booked(board.hours_of(slots), shortest).sum(0)
    slots = lax.fori_loop(0, board.open_jobs, place, (slots, room, (slots != 0).sum(0)))[0]
    return Ants(slots.reshape(depth, -1), worker.ravel(), seat_of, jnp.full_like(like.price, price))
