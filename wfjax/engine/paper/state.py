"""What the paper's colony knows and holds.

An ant's arrays end in one axis of lanes, ants x runs, so that every operation is a long vector loop.
"""

from typing import NamedTuple

from jax import Array

from wfjax.engine.bits import Whole, halves, high_half, index_bits, low_bits, low_half

WORD = 32  # jobs in one word of `Ants.taken`
WORD_BITS = index_bits(WORD)
BY_COST, WITH_RATES, SAMPLED = range(3)  # the rules by which an ant picks its next node


def node(worker: Whole, job: Whole) -> Whole:
    return halves(worker, job)


def worker_of(nodes: Whole) -> Whole:
    return high_half(nodes)


def job_of(nodes: Whole) -> Whole:
    return low_half(nodes)


def job_bit(job: Array) -> Array:
    """In its word of `Ants.taken`."""
    return 1 << low_bits(job, WORD_BITS)


class Graph(NamedTuple):
    """An encoded instance and the colony's parameters. Hours are whole units, held exactly in float32."""

    cost: Array  # [workers, jobs], in shares of the mean cost; infinite where not qualified
    rate: Array  # [workers, jobs]
    skills: Array  # [workers, jobs]: each worker's jobs first
    skill_count: Array  # [workers]
    hours: Array  # [workers]
    max_slots: Array  # [workers]
    committed: Array  # [workers]
    demand: Array  # [jobs]
    workers: Array  # how many are not padding
    seats: Array  # how many workers without pins a plan may use
    min_hours: Array
    money: Array  # the mean cost
    offset: Array  # what the pins cost
    rule: Array  # one of the three above
    quarters: Array  # of its workers that a stuck ant dismisses
    rho: Array
    a: Array
    b: Array


class Ants(NamedTuple):
    left: Array  # [workers, lanes]: hours
    held: Array  # [workers, lanes]: jobs
    need: Array  # [jobs, lanes]: hours
    taken: Array  # [workers, words, lanes]: a bit for each pair in the plan
    path: Array  # [2 x steps, lanes] of nodes; the second half is the local search's
    path_hours: Array  # the same shape; 0 where there is no node
    step: Array
    growing: Array  # whether any ant took a node in the last step


class Colony(NamedTuple):
    key: Array  # [runs]
    pheromone: Array  # [workers, jobs, runs]
    ants: Ants
    iteration: Array  # how many are finished
    fresh: Array  # whether the next iteration has yet to begin


class Log(NamedTuple):
    """A row for each iteration that a chunk finished."""

    cost: Array  # [rows, runs]: the iteration's best, or infinity
    feasible_ants: Array  # [rows, runs]
    path: Array  # [rows, 2 x steps, runs]: the best ant's
    path_hours: Array
