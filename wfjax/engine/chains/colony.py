"""The walk of the ants that trade in chains."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, for_cpu, repeat
from wfjax.engine.bits import high_half
from wfjax.engine.chains.forest import UNCOVERED, Ant, Board, arc, bare_ant, head_of, tail_of, trade, worth
from wfjax.engine.chance import below, branch, draw, mix
from wfjax.engine.cooling import Pace
from wfjax.engine.pheromone import suggest
from wfjax.engine.skeleton import Walk

STEPS = 48  # in a round
_OFFERS = 16
_TOP_BYTE = 24  # of a random word, which chooses the kind of offer
_BUILDING_HEAT = 1e25  # at which any chain is accepted


class _Kept(NamedTuple):
    """An ant's best plan so far."""

    cost: Array
    ends: Array
    hours: Array


def walk(board: Board, pace: Pace, ants: Ant, pheromone: Array, key: Array) -> Walk:
    count, suggested = len(ants.hours), barrier(suggest(board.guide, pheromone, branch(key, -1)))
    ants, kept = jax.vmap(partial(_walk, board, pace, suggested))(ants, draw(key, count))

    job = head_of(ants.ends) - board.workers
    is_stint = (ants.hours > 0) & (job < board.jobs)
    is_plan = ~((kept.ends == UNCOVERED) & (kept.hours > 0)).any(1)
    return Walk(
        ants=ants,
        plans=(kept.ends, kept.hours),
        uncovered=jnp.zeros(count),
        cost=jnp.where(is_plan, kept.cost, jnp.inf),
        worker=tail_of(ants.ends),
        job=jnp.where(is_stint, job, 0),
        is_stint=is_stint,
    )


def _walk(board: Board, pace: Pace, suggested: Array, ant: Ant, key: Array) -> tuple[Ant, _Kept]:
    """One ant's steps. A new ant's first ones take the arcs of the start."""
    building = jnp.where(pace.rebuild, board.start_arcs, 0)

    def step(index: Array, state: tuple[Ant, _Kept]) -> tuple[Ant, _Kept]:
        ant, kept = state
        words, is_building = barrier(draw(branch(key, index), _OFFERS)), index < building
        given = at(board.start, jnp.minimum(index, len(board.start) - 1))
        offers = barrier(jnp.where(is_building, given, _offers(board, suggested, words)))
        ant = trade(board, ant, offers, mix(words), jnp.where(is_building, _BUILDING_HEAT, pace.last_heat))
        cost = barrier(worth(ant))
        kept = jax.tree.map(partial(jnp.where, cost < kept.cost), _Kept(cost, ant.ends, ant.hours), kept)
        return ant, kept

    ant = jax.tree.map(partial(jnp.where, pace.rebuild), bare_ant(board), ant)
    state = ant, _Kept(jnp.float32(jnp.inf), ant.ends, ant.hours)
    # A GPU must know the count, so the steps that it does not need for building are more of the usual ones.
    return repeat((building if for_cpu() else len(board.start)) + pace.rounds * STEPS, step, state)


def _offers(board: Board, suggested: Array, words: Array) -> Array:
    """Mostly a job with a worker whom the pheromone suggests, and sometimes a worker's idle hours."""
    choices, job = suggested.shape[1], below(words, board.jobs)
    worker = at(suggested, job * choices + high_half(words).astype(jnp.int32) % choices)
    is_idle = (words >> _TOP_BYTE).astype(jnp.int32) < board.idle_share
    return jnp.where(is_idle, arc(below(words, board.workers), len(board.hours)), arc(worker, board.workers + job))
