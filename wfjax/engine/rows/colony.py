"""The walk of the ants for a table of rows."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, repeat
from wfjax.engine.chance import branch, draw
from wfjax.engine.cooling import Pace
from wfjax.engine.pheromone import suggest
from wfjax.engine.rows.review import (
    Judgement,
    hints_of,
    judge,
    moved_bands,
    prices_of,
    reweighed,
)
from wfjax.engine.rows.staff import next_staff, without_losing_projects
from wfjax.engine.rows.state import WORD_BITS, Ant, Board, Standing, bit_of, survey
from wfjax.engine.rows.trades import Scratch, new_scratch, step
from wfjax.engine.skeleton import Walk
from wfjax.engine.tuning import ROWS


class _Walker(NamedTuple):
    """An ant during an iteration."""

    standing: Standing
    weight: Array
    bottom: Array
    heat: Array
    scratch: Scratch
    best: Judgement
    best_hours: Array
    is_staff: Array
    idle: Array


def walk(board: Board, pace: Pace, ants: Ant, pheromone: Array, key: Array) -> Walk:
    suggested = barrier(suggest(board.guide, pheromone, branch(key, -1)))
    walk_one, count = partial(_walk, board, pace, suggested), len(ants.hours)
    if count == 1:  # a batch of one would make every gather slower
        walks = jax.tree.map(lambda part: part[None], walk_one(jax.tree.map(lambda part: part[0], ants), key))
    else:
        walks = jax.vmap(walk_one)(ants, draw(key, count))
    idle = jnp.where(walks.best.cost < jnp.inf, 0, walks.idle + (walks.idle >= 0))
    standing, job = walks.standing, jnp.arange(len(board.capacity))
    word = (jnp.arange(count)[:, None] * len(board.able) + standing.holder) * board.able.shape[1] + job // WORD_BITS
    return Walk(
        ants=Ant(
            standing.hours,
            jnp.where(((walks.idle < 0) & (idle == 0))[:, None], ROWS.relief * walks.weight, walks.weight),
            walks.bottom,
            walks.heat,
            jnp.full(count, board.origin),
            walks.is_staff,
            idle,
        ),
        plans=(walks.best_hours,),
        uncovered=walks.best.uncovered,
        cost=walks.best.cost,
        worker=standing.holder,  # one of each crew stands for them all
        job=jnp.tile(job, (count, 1)),
        is_stint=(at(standing.held, word) & bit_of(job)) > 0,
    )


def _walk(board: Board, pace: Pace, suggested: Array, ant: Ant, key: Array) -> _Walker:
    """An ant keeps its plan from one anneal to the next, unless the board has a new start."""
    new = Ant(
        board.start, 0 * ant.weight, 0 * ant.bottom, board.heats[2], board.origin, ant.is_staff | True, jnp.int32(-1)
    )
    ant = jax.tree.map(partial(jnp.where, ant.origin != board.origin), new, ant)
    ant = ant._replace(
        weight=jnp.maximum(ant.weight, jnp.maximum(board.rows.lightest, board.rows.stiffness * ant.heat))
    )
    standing = survey(board, ant.hours)
    if board.projects is not None:
        standing = survey(board, without_losing_projects(board, prices_of(board, ant.weight, ant.bottom), standing))
    if board.staffing is not None:
        is_staff = next_staff(board, board.staffing, standing, ant.weight, ant.is_staff, ant.idle, branch(key, -2))
        ant = ant._replace(is_staff=is_staff | (ant.idle < 0))
        standing = survey(board, standing.hours * at(ant.is_staff, board.worker))

    # Until its first plan an ant cares for little else. The weights that this took are then of no more use.
    is_seeking = ant.idle < 0
    rise, fall = (
        jnp.where(is_seeking, jnp.maximum(pace.rise, ROWS.first_rise), pace.rise),
        jnp.where(is_seeking, 1, pace.fall),
    )

    def one_round(index: Array, walker: _Walker) -> _Walker:
        round_key, bottom, heat = branch(~key, index), walker.bottom, walker.heat
        if board.bands is not None:
            bottom = moved_bands(board, board.bands, walker.standing, walker.weight, bottom)
        prices = barrier(prices_of(board, walker.weight, bottom))
        hints = hints_of(board, prices, walker.standing, walker.is_staff, suggested, branch(round_key, -1))

        def one_step(count: Array, state: tuple[Standing, Scratch, Array]) -> tuple[Standing, Scratch, Array]:
            standing, scratch, uphill = step(
                board,
                prices,
                hints,
                *state[:2],
                branch(round_key, count),
                index * ROWS.steps + count,
                heat,
                pace.hire_fade,
            )
            return standing, scratch, state[2] + uphill

        standing, scratch, uphill = repeat(ROWS.steps, one_step, (walker.standing, walker.scratch, jnp.int32(0)))
        wanted = (
            (pace.first_heat + (pace.last_heat - pace.first_heat) * (index / pace.rounds))
            * (ROWS.steps * board.room.shape[-1])
            * jnp.where(is_seeking, ROWS.first_climbs, 1)
        )
        heat = jnp.clip(
            heat * jnp.exp(ROWS.thermostat * jnp.maximum((wanted - uphill) / (wanted + 1), -4)), *board.heats[:2]
        )
        now, best = judge(board, standing), walker.best
        is_best = (now.cost < jnp.inf) & (
            (now.uncovered < best.uncovered) | ((now.uncovered == best.uncovered) & (now.cost < best.cost))
        )
        best, best_hours = jax.tree.map(partial(jnp.where, is_best), (now, standing.hours), (best, walker.best_hours))
        return _Walker(
            standing,
            reweighed(board, rise, fall, prices, standing, walker.weight, heat),
            bottom,
            heat,
            scratch,
            best,
            best_hours,
            walker.is_staff,
            walker.idle,
        )

    nothing = Judgement(jnp.float32(jnp.inf), jnp.float32(jnp.inf))
    first = _Walker(
        standing, ant.weight, ant.bottom, ant.heat, new_scratch(board), nothing, ant.hours, ant.is_staff, ant.idle
    )
    return repeat(pace.rounds, one_round, first)
