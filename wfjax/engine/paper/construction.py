"""Section 3.2: all ants of all runs add one node (worker, job, hours) at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import Index, at, fence, fold, for_cpu, highest, smaller
from wfjax.engine.bits import HALF_BITS, high_half, index_bits
from wfjax.engine.chance import below, branch, uniform
from wfjax.engine.paper.state import (
    WORD_BITS,
    WORD_SHIFT,
    Ants,
    Board,
    Params,
    State,
    by_lane,
    job_bit,
    look_up,
    node,
    word_by_job,
)

TINY_COST = 1e-7  # of the mean: Eq. 10 and 11 divide by costs that may be 0
_WHOLLY_UNROLLED, _BLOCK, _BLOCK_WITH_RATES = 20, 8, 4  # workers whose scores stay in registers
_FLOOR = 1e-24  # keeps the weight of a long-forgotten pair inside float32


class Setting(NamedTuple):
    """What holds for a whole iteration. The last six broadcast against lanes."""

    board: Board
    params: Params
    weight: Array  # [workers, jobs, runs]: the part of Eq. 8's weight that no node changes
    is_by_cost: Array  # [runs]: whether that is all but the hours
    key: Array
    max_slots: Array
    committed: Array
    seats: Array
    min_hours: Array
    longest: Array  # the most hours that count for a node


def setting_of(board: Board, params: Params, state: State) -> Setting:
    key = fence(branch(branch(state.key, state.iteration), jnp.arange(state.ants)[:, None]).ravel())
    is_sampled = jnp.zeros(1, bool) if params.sample is None else params.sample
    is_by_cost = ~is_sampled & ~(board.has_rates & (params.b > 0))
    weight = _attraction(board, params, state.pheromone, is_sampled, is_by_cost)
    longest = jnp.where(params.b == 0, 1, jnp.inf)  # with b = 0, the hours do not matter
    limits = board.max_slots, board.committed, board.seats, board.min_hours, longest
    return Setting(board, params, weight, is_by_cost, key, *(fence(by_lane(limit, key.size)) for limit in limits))


def _attraction(board: Board, params: Params, pheromone: Array, is_sampled: Array, is_by_cost: Array) -> Array:
    """The largest of tau^a eta^b is the largest of tau^(a/b) eta, which saves a power for every node."""
    power = jnp.where(is_sampled | (params.b == 0), params.a, params.a / jnp.maximum(params.b, 1e-9))
    weight = jnp.maximum((pheromone / fence(fold(jnp.maximum, fence(fold(jnp.maximum, pheromone))))) ** power, _FLOOR)
    weight = jnp.where(is_by_cost & (params.b > 0), weight / (board.cost + TINY_COST), weight)
    return fence(jnp.where(board.cost < jnp.inf, weight, 0))


def path_length(board: Board) -> int:
    """Each node but the first finishes a job or uses up a worker, and the last step adds none. Twice, for a repair."""
    return 2 * (len(board.hours) + len(board.demand) + 2)


def no_ants(board: Board, lanes: int, zeros: Callable[..., Any] = jnp.zeros) -> Ants:
    workers, jobs, steps = len(board.hours), len(board.demand), path_length(board)
    return Ants(
        left=zeros((workers, lanes), jnp.float32),
        held=zeros((workers, lanes), jnp.int32),
        need=zeros((jobs, lanes), jnp.float32),
        taken=zeros((workers, -(-jobs // WORD_BITS), lanes), jnp.int32),
        path=zeros((steps, lanes), jnp.int32),
        path_hours=zeros((steps, lanes), jnp.float32),
        step=zeros((), jnp.int32),
        growing=zeros((), bool),
    )


def begin(setting: Setting) -> Ants:
    """Each ant's first node: a random worker, one of their jobs, and a random number of hours."""
    board, key = setting.board, setting.key
    workers, jobs, lanes = len(board.hours), len(board.demand), key.size
    word = branch(key, -1)
    worker = fence(below(word, by_lane(board.workers, lanes)))
    job = fence(look_up(board.skills, worker * jobs + below(word, look_up(board.skill_count, worker), HALF_BITS)))
    least, offered = jnp.maximum(setting.min_hours, 1), look_up(board.hours, worker)
    most = jnp.maximum(jnp.minimum(offered, look_up(board.demand, job)), least)
    hours = jnp.minimum(least + jnp.floor(uniform(branch(key, -2)) * (most - least + 1)), most)
    empty = no_ants(board, lanes)._replace(
        left=jnp.broadcast_to(by_lane(board.hours, lanes), (workers, lanes)),
        need=jnp.broadcast_to(by_lane(board.demand, lanes), (jobs, lanes)),
        growing=jnp.bool_(True),
    )
    return _add(empty, worker, job, fence(jnp.where(offered >= least, hours, 0)))


def grow(setting: Setting, ants: Ants) -> Ants:
    """Add each ant's best node. Of a pair's nodes only the longest can win, so only pairs are scored."""
    (workers, lanes), jobs = ants.left.shape, len(ants.need)
    low = (1 << index_bits(max(workers, jobs))) - 1
    word = fence(branch(setting.key, ants.step))
    # A shuffled index in the score's low bits breaks ties at random, and makes `max` do `argmax`'s work.
    worker_shuffle, job_shuffle = (word & low).astype(jnp.int32), (high_half(word) & low).astype(jnp.int32)
    offer = _offers(setting, ants)

    by_job = _best_workers(setting, offer, ants, word, low)
    top = fence(fold(jnp.maximum, by_job & ~low | jnp.arange(jobs)[:, None] ^ job_shuffle))
    found, lane = top > low, jnp.arange(lanes)
    job = fence(jnp.where(found, top & low ^ job_shuffle, 0))
    worker = fence(jnp.where(found, at(by_job, job * lanes + lane) & low ^ worker_shuffle, 0))
    wanted = jnp.maximum(at(ants.need, job * lanes + lane), setting.min_hours)
    hours = fence(jnp.where(found, smaller(at(ants.left, worker * lanes + lane), wanted), 0))
    return _add(ants, worker, job, hours)._replace(growing=top.max() > low)


def _offers(setting: Setting, ants: Ants) -> Array:
    """[workers, lanes]: the hours that each could give to one more job. Flags in arrays would not vectorise."""
    has_seat = jnp.minimum(ants.held + setting.committed, 1)
    free_seats = fence(jnp.maximum(setting.seats - fold(jnp.add, has_seat - setting.committed), 0))
    able = (ants.left >= setting.min_hours) & (ants.held < setting.max_slots) & (has_seat + free_seats > 0)
    return fence(jnp.where(able, smaller(ants.left, setting.longest), 0))


def _best_workers(setting: Setting, offer: Array, ants: Ants, word: Array, low: int) -> Array:
    """[jobs, lanes]: the best score on each job, with its worker's shuffled index in the bits of `low`."""
    board, params, weight = setting.board, setting.params, setting.weight
    workers, jobs, runs = weight.shape
    # As [ants, runs], the lanes take their run's weights without a copy for each ant.
    offer, need, taken, word = (x.reshape(*x.shape[:-1], -1, runs) for x in (offer, ants.need, ants.taken, word))
    job = jnp.arange(jobs)[:, None, None]

    def heuristic(worker: Index, useful: Array) -> Array:
        """Eq. 10."""
        cost, rate = (table[worker][:, None] for table in (board.cost, board.rate))
        return useful / (cost + rate * jnp.maximum(useful, board.min_hours) + TINY_COST)

    def greedy(worker: Index, useful: Array) -> Array:
        return jnp.where(setting.is_by_cost, useful, heuristic(worker, useful))

    def sampled(worker: Index, useful: Array) -> Array:
        """Dividing by exponential noise and taking the largest draws in proportion to the weights."""
        noise = -jnp.log(uniform(branch(word, worker * jobs + job)))
        power = jnp.clip((heuristic(worker, useful) / board.demand.max(0)) ** params.b, 1e-12, 1e24)
        return jnp.where(params.sample, jnp.where(useful > 0, power / noise, 0), greedy(worker, useful))

    def keys(score: Callable[[Index, Array], Array], worker: Index) -> Array:
        value = weight[worker][:, None] * score(worker, smaller(offer[worker], need))
        key = lax.bitcast_convert_type(value, jnp.int32) & ~low | worker ^ (word & low).astype(jnp.int32)
        return jnp.where(word_by_job(taken[worker], jobs) & job_bit(job) == 0, key, 0)

    def best_by(score: Callable[[Index, Array], Array], block: int) -> Callable[[], Array]:
        return partial(highest, partial(keys, score), workers, block)

    # Each rule can do the work of those before it. A CPU takes the cheapest that serves all of these runs.
    by_cost = best_by(lambda _, useful: useful, workers if workers <= _WHOLLY_UNROLLED else _BLOCK)
    rules, needed = [by_cost, best_by(greedy, _BLOCK_WITH_RATES)], (~setting.is_by_cost).astype(jnp.int32)
    if params.sample is not None:
        rules, needed = [*rules, best_by(sampled, 1)], needed + params.sample
    best: Array = lax.switch(needed.max(), rules) if for_cpu() else rules[-1]()
    return best.reshape(jobs, -1)


def _add(ants: Ants, worker: Array, job: Array, hours: Array) -> Ants:
    """Ants with 0 hours add nothing."""
    mine = (jnp.arange(len(ants.left))[:, None] == worker) & (hours > 0)
    in_word = jnp.arange(ants.taken.shape[1])[:, None] == job >> WORD_SHIFT
    return Ants(
        left=ants.left - jnp.where(mine, hours, 0),
        held=ants.held + mine,
        need=ants.need - jnp.where(jnp.arange(len(ants.need))[:, None] == job, smaller(hours, ants.need), 0),
        taken=ants.taken | jnp.where(mine[:, None] & in_word, job_bit(job), 0),
        path=lax.dynamic_update_index_in_dim(ants.path, node(worker, job), ants.step, 0),
        path_hours=lax.dynamic_update_index_in_dim(ants.path_hours, hours, ants.step, 0),
        step=ants.step + 1,
        growing=ants.growing,
    )
