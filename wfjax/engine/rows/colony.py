"""The walk of the ants for a table of rows: rounds of a few steps of trades, each followed by a review."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier, repeat
from wfjax.engine.chance import branch, draw
from wfjax.engine.cooling import Pace
from wfjax.engine.pheromone import suggest
from wfjax.engine.rows.offers import Territory, territory_of
from wfjax.engine.rows.review import Judgement, hints_of, judge, least_weight, moved_bands, prices_of, reweighed
from wfjax.engine.rows.staff import next_staff, without_losing_projects
from wfjax.engine.rows.state import WORD_BITS, Ant, Board, Standing, bit_of, haste, survey
from wfjax.engine.rows.trades import Conditions, Scratch, new_scratch, step
from wfjax.engine.skeleton import Walk
from wfjax.engine.tuning import ROWS

_FASTEST_COOLING = 4  # times the fastest warming


class _Walker(NamedTuple):
    """An ant during an iteration."""

    ant: Ant  # its hours are those of its best plan on the way
    standing: Standing
    scratch: Scratch
    best: Judgement


def walk(board: Board, pace: Pace, ants: Ant, pheromone: Array, key: Array) -> Walk:
    suggested = barrier(suggest(board.guide, pheromone, branch(key, -1)))
    walk_one, count = partial(_walk, board, pace, suggested), len(ants.hours)
    if count == 1:  # a batch of one would make every gather slower
        walkers = jax.tree.map(lambda part: part[None], walk_one(jax.tree.map(lambda part: part[0], ants), key))
    else:
        walkers = jax.vmap(walk_one)(ants, draw(key, count))
    ants, standing, _, best = walkers

    has_plan, was_seeking = best.cost < jnp.inf, ants.idle < 0
    weight = jnp.where((has_plan & was_seeking)[:, None], ROWS.relief * ants.weight, ants.weight)
    idle = jnp.where(has_plan, 0, ants.idle + ~was_seeking)

    job, holder = jnp.arange(len(board.capacity)), standing.holder  # one of each crew stands for them all
    word = (jnp.arange(count)[:, None] * len(board.able) + holder) * board.able.shape[1] + job // WORD_BITS
    return Walk(
        ants=ants._replace(hours=standing.hours, weight=weight, idle=idle),
        plans=(ants.hours,),
        uncovered=best.uncovered,
        cost=best.cost,
        worker=holder,
        job=jnp.tile(job, (count, 1)),
        is_stint=(at(standing.held, word) & bit_of(job)) > 0,
    )


def _walk(board: Board, pace: Pace, suggested: Array, ant: Ant, key: Array) -> _Walker:
    ant = _from_start(board, ant)
    standing = survey(board, ant.hours)
    if board.projects is not None:
        standing = survey(board, without_losing_projects(board, prices_of(board, ant.weight, ant.bottom), standing))
    if board.staffing is not None:
        is_staff = next_staff(board, board.staffing, standing, ant.weight, ant.is_staff, ant.idle, branch(key, -2))
        ant = ant._replace(is_staff=is_staff | (ant.idle < 0))
        standing = survey(board, standing.hours * at(ant.is_staff, board.worker))

    no_plan = Judgement(jnp.float32(jnp.inf), jnp.float32(jnp.inf))
    one_round = partial(_round, board, pace, barrier(territory_of(board, ant, suggested)), ~key)
    return repeat(pace.rounds, one_round, _Walker(ant, standing, new_scratch(board), no_plan))


def _from_start(board: Board, ant: Ant) -> Ant:
    """An ant keeps its plan from one anneal to the next, unless the board has a new start. It keeps its weights."""
    is_unbuilt, is_moved = ant.origin == 0, ant.origin != board.origin
    heat = jnp.where(is_unbuilt, board.heats[2], ant.heat)
    return ant._replace(
        hours=jnp.where(is_moved, board.start, ant.hours),
        weight=jnp.maximum(ant.weight, least_weight(board, jnp.maximum(heat, is_moved * board.start_heat))),
        heat=heat,
        origin=board.origin,
        is_staff=ant.is_staff | is_moved,
        idle=jnp.where(is_unbuilt, -1, ant.idle),
    )


def _round(board: Board, pace: Pace, territory: Territory, key: Array, index: Array, walker: _Walker) -> _Walker:
    ant, key, steps = walker.ant, branch(key, index), ROWS.steps * haste(board)
    if board.bands is not None:
        ant = ant._replace(bottom=moved_bands(board, board.bands, walker.standing, ant.weight, ant.bottom))
    prices = barrier(prices_of(board, ant.weight, ant.bottom))
    hints = hints_of(board, prices, walker.standing, territory, branch(key, -1))
    conditions = Conditions(prices, hints, ant.heat, pace.hire_fade)

    def one_step(count: Array, state: tuple[Standing, Scratch, Array]) -> tuple[Standing, Scratch, Array]:
        standing, scratch, climbs = step(board, conditions, *state[:2], branch(key, count), index * steps + count)
        return standing, scratch, state[2] + climbs

    standing, scratch, climbs = repeat(steps, one_step, (walker.standing, walker.scratch, jnp.int32(0)))

    # Until its first plan an ant cares for little else.
    is_seeking = ant.idle < 0
    climb_share = pace.first_heat + (pace.last_heat - pace.first_heat) * (index / pace.rounds)
    wanted = climb_share * steps * board.room.shape[-1] * jnp.where(is_seeking, ROWS.first_climbs, 1)
    warming = jnp.maximum((wanted - climbs) / (wanted + 1), -_FASTEST_COOLING)
    heat = jnp.clip(ant.heat * jnp.exp(ROWS.thermostat * warming), *board.heats[:2])
    rise = jnp.where(is_seeking, jnp.maximum(pace.rise, ROWS.first_rise), pace.rise)
    fall = jnp.where(is_seeking, jnp.maximum(pace.fall, 1 + ROWS.creep * (haste(board) - 1)), pace.fall)
    weight = reweighed(board, rise, fall, prices, standing, ant.weight, heat)

    now, best = judge(board, standing), walker.best
    is_better = (now.uncovered < best.uncovered) | ((now.uncovered == best.uncovered) & (now.cost < best.cost))
    keep_best = partial(jnp.where, is_better & (now.cost < jnp.inf))
    best, hours = jax.tree.map(keep_best, (now, standing.hours), (best, ant.hours))
    return _Walker(ant._replace(hours=hours, weight=weight, heat=heat), standing, scratch, best)
