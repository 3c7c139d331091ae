"""Section 3.2: all ants of all runs add one node (worker, job, hours) at a time."""

from collections.abc import Callable
from functools import partial

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import Index, at, barrier, fold, highest
from wfjax.engine.bits import HALF_BITS, high_half, index_bits
from wfjax.engine.chance import below, branch, uniform
from wfjax.engine.paper.state import BY_COST, SAMPLED, WORD, WORD_BITS, Ants, Graph, job_bit, node

TINY_COST = 1e-7  # of the mean: Eq. 10 and 11 divide by costs that may be 0
_WHOLLY_UNROLLED, _BLOCK, _BLOCK_WITH_RATES = 20, 8, 4  # workers whose scores stay in registers
_FLOOR = 1e-24  # keeps the weight of a long-forgotten pair inside float32


def ant_keys(run_key: Array, ants: int) -> Array:
    return barrier(branch(run_key, jnp.arange(ants)[:, None]).ravel())


def begin(graph: Graph, like: Ants, key: Array) -> Ants:
    """Each ant's first node: a random worker, one of their jobs, and a random number of hours."""
    word = branch(key, -1)
    worker = barrier(below(word, graph.workers))
    job = barrier(at(graph.skills, worker * len(graph.demand) + below(word, at(graph.skill_count, worker), HALF_BITS)))
    least = jnp.maximum(graph.min_hours, 1)
    most = jnp.maximum(jnp.minimum(at(graph.hours, worker), at(graph.demand, job)), least)
    hours = jnp.minimum(least + jnp.floor(uniform(branch(key, -2)) * (most - least + 1)), most)
    empty = Ants(
        left=jnp.broadcast_to(graph.hours[:, None], like.left.shape),
        held=jnp.zeros_like(like.held),
        need=jnp.broadcast_to(graph.demand[:, None], like.need.shape),
        taken=jnp.zeros_like(like.taken),
        path=jnp.zeros_like(like.path),
        path_hours=jnp.zeros_like(like.path_hours),
        step=jnp.int32(0),
        growing=jnp.bool_(True),
    )
    return _add(empty, worker, job, barrier(jnp.where(at(graph.hours, worker) >= least, hours, 0)))


def attraction(graph: Graph, pheromone: Array) -> Array:
    """The part of Eq. 8's weight that holds for a whole iteration: [workers, jobs, runs].

    The largest of tau^a eta^b is the largest of tau^(a/b) eta, which saves a power for every node.
    """
    power = jnp.where((graph.rule == SAMPLED) | (graph.b == 0), graph.a, graph.a / jnp.maximum(graph.b, 1e-9))
    weight = jnp.maximum(
        (pheromone / barrier(fold(jnp.maximum, barrier(fold(jnp.maximum, pheromone))))) ** power, _FLOOR
    )
    cost = graph.cost[:, :, None]
    weight = jnp.where((graph.rule == BY_COST) & (graph.b > 0), weight / (cost + TINY_COST), weight)
    return barrier(jnp.where(cost < jnp.inf, weight, 0))


def grow(graph: Graph, weight: Array, ants: Ants, key: Array) -> Ants:
    """Add each ant's best node. Of a pair's nodes only the longest can win, so only pairs are scored."""
    workers, jobs, lanes = len(graph.hours), len(graph.demand), key.size
    low = (1 << index_bits(max(workers, jobs))) - 1
    word = barrier(branch(key, ants.step))
    # A shuffled index in the score's low bits breaks ties at random, and makes `max` do `argmax`'s work.
    worker_shuffle, job_shuffle = (word & low).astype(jnp.int32), (high_half(word) & low).astype(jnp.int32)
    seated = (ants.held > 0) | graph.committed[:, None]
    full = barrier(fold(jnp.add, ((ants.held > 0) & ~graph.committed[:, None]).astype(jnp.int32)) >= graph.seats)
    able = (ants.left >= graph.min_hours) & (ants.held < graph.max_slots[:, None]) & (seated | ~full)
    longest = jnp.where(graph.b == 0, 1, jnp.inf)  # with b = 0, the hours do not matter
    offer = barrier(jnp.where(able, jnp.minimum(ants.left, longest), 0))

    by_job = _best_workers(graph, weight, offer, ants, word, low)
    top = barrier(fold(jnp.maximum, by_job & ~low | jnp.arange(jobs)[:, None] ^ job_shuffle))
    found, lane = top > low, jnp.arange(lanes)
    job = barrier(jnp.where(found, top & low ^ job_shuffle, 0))
    worker = barrier(jnp.where(found, at(by_job, job * lanes + lane) & low ^ worker_shuffle, 0))
    wanted = jnp.maximum(at(ants.need, job * lanes + lane), graph.min_hours)
    hours = barrier(jnp.where(found, jnp.minimum(at(ants.left, worker * lanes + lane), wanted), 0))
    return _add(ants, worker, job, hours)._replace(growing=top.max() > low)


def _best_workers(graph: Graph, weight: Array, offer: Array, ants: Ants, word: Array, low: int) -> Array:
    """[jobs, lanes]: the best score on each job, with its worker's shuffled index in the bits of `low`."""
    workers, jobs, runs = weight.shape
    # As [ants, runs], the lanes take their run's weights without a copy for each ant.
    offer, need, taken, word = (
        barrier(x.reshape(*x.shape[:-1], -1, runs)) for x in (offer, ants.need, ants.taken, word)
    )
    job = jnp.arange(jobs)[:, None, None]

    def heuristic(worker: Index, useful: Array) -> Array:
        """Eq. 10."""
        cost, rate = (table[worker][:, None, None] for table in (graph.cost, graph.rate))
        return useful / (cost + rate * jnp.maximum(useful, graph.min_hours) + TINY_COST)

    def sampled(worker: Index, useful: Array) -> Array:
        """Dividing by exponential noise and taking the largest draws in proportion to the weights."""
        noise = -jnp.log(uniform(branch(word, worker * jobs + job)))
        power = jnp.clip((heuristic(worker, useful) / graph.demand.max()) ** graph.b, 1e-12, 1e24)
        return jnp.where(useful > 0, power / noise, 0)

    def keys(score: Callable[[Index, Array], Array], worker: Index) -> Array:
        value = weight[worker][:, None] * score(worker, jnp.minimum(offer[worker], need))
        words = taken[worker] if jobs <= WORD else jnp.repeat(taken[worker], WORD, 0)[:jobs]
        key = lax.bitcast_convert_type(value, jnp.int32) & ~low | worker ^ (word & low).astype(jnp.int32)
        return jnp.where(words & job_bit(job) == 0, key, 0)

    def best_by(score: Callable[[Index, Array], Array], block: int) -> Callable[[], Array]:
        return partial(highest, partial(keys, score), workers, block)

    by_cost = best_by(lambda _, useful: useful, workers if workers <= _WHOLLY_UNROLLED else _BLOCK)
    best: Array = lax.switch(graph.rule, [by_cost, best_by(heuristic, _BLOCK_WITH_RATES), best_by(sampled, 1)])
    return barrier(best.reshape(jobs, -1))


def _add(ants: Ants, worker: Array, job: Array, hours: Array) -> Ants:
    """Ants with 0 hours add nothing."""
    mine = (jnp.arange(len(ants.left))[:, None] == worker) & (hours > 0)
    in_word = jnp.arange(ants.taken.shape[1])[:, None] == job >> WORD_BITS
    return Ants(
        left=ants.left - jnp.where(mine, hours, 0),
        held=ants.held + mine,
        need=ants.need - jnp.where(jnp.arange(len(ants.need))[:, None] == job, jnp.minimum(hours, ants.need), 0),
        taken=ants.taken | jnp.where(mine[:, None] & in_word, job_bit(job), 0),
        path=lax.dynamic_update_index_in_dim(ants.path, node(worker, job), ants.step, 0),
        path_hours=lax.dynamic_update_index_in_dim(ants.path_hours, hours, ants.step, 0),
        step=ants.step + 1,
        growing=ants.growing,
    )
