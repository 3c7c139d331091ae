"""What the paper's colony knows and holds.

The shapes in the comments are those of one run. Inside an iteration each array ends in one more axis, of runs, which
has a length of 1 in a board or a parameter that all runs share. An ant's arrays end in one axis of lanes, ants x runs,
so that every operation is a long vector loop.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at
from wfjax.engine.bits import Whole, halves, high_half, index_bits, low_bits, low_half
from wfjax.model.options import PAPER_PHEROMONE

WORD_BITS = 32  # jobs in one word of `Ants.taken`
WORD_SHIFT = index_bits(WORD_BITS)

Number = Any  # of Python, or an array; None for the default


def node(worker: Whole, job: Whole) -> Whole:
    return halves(worker, job)


def worker_of(nodes: Whole) -> Whole:
    return high_half(nodes)


def job_of(nodes: Whole) -> Whole:
    return low_half(nodes)


def job_bit(job: Array) -> Array:
    """In its word of `Ants.taken`."""
    return 1 << low_bits(job, WORD_SHIFT)


def word_by_job(words: Array, jobs: int, axis: int = 0) -> Array:
    """From the words of `Ants.taken` on this axis to something that broadcasts against jobs."""
    return words if jobs <= WORD_BITS else lax.slice_in_dim(jnp.repeat(words, WORD_BITS, axis), 0, jobs, axis=axis)


def by_lane(values: Array, lanes: int) -> Array:
    """From runs on the last axis to something that broadcasts against lanes."""
    return values if values.shape[-1] == 1 else jnp.tile(values, lanes // values.shape[-1])


def look_up(table: Array, index: Array) -> Array:
    """Each lane's entry of its own run's flattened table."""
    runs = table.shape[-1]
    return at(table, index if runs == 1 else index * runs + jnp.arange(index.shape[-1]) % runs)


class Board(NamedTuple):
    """A problem as padded arrays. Hours are whole units, held exactly in float32."""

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
    has_rates: Array


class Params(NamedTuple):
    """All may be traced. One that is left out has the paper's value, and needs no axis under `vmap`."""

    rho: Number = None  # the share of pheromone kept; 0.5
    dismiss: Number = None  # the share of its workers that a stuck ant dismisses; 0
    tau0: Number = None  # the first pheromone; 0.5
    a: Number = None  # the pheromone's exponent; 1
    b: Number = None  # the heuristic's exponent; 1
    sample: Number = None  # whether the ants draw each node instead of taking the best; False


TABLE_2 = Params(**PAPER_PHEROMONE)  # the two that it leaves out then cost no code


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class State:
    """A run between two iterations."""

    key: Array
    iteration: Array  # how many are finished
    pheromone: Array  # [workers, jobs]
    best_cost: Array  # infinite until there is a plan
    best_iteration: Array  # from 1; 0 until there is a plan
    best_path: Array  # [steps] of nodes
    best_hours: Array  # [steps]; 0 where there is no node
    ants: int = field(metadata={"static": True})


class Info(NamedTuple):
    """Of one iteration."""

    cost: Array  # of its best plan; infinite if no ant found one
    feasible_ants: Array


class Ants(NamedTuple):
    left: Array  # [workers, lanes]: hours
    held: Array  # [workers, lanes]: jobs
    need: Array  # [jobs, lanes]: hours
    taken: Array  # [workers, words, lanes]: a bit for each pair in the plan
    path: Array  # [2 x steps, lanes] of nodes; the second half is the local search's
    path_hours: Array  # the same shape; 0 where there is no node
    step: Array
    growing: Array  # whether any ant may take a node in the next step
