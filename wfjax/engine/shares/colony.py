"""One iteration of one squad of ants that move whole shares."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from wfjax.engine.arrays import at, repeat, wall
from wfjax.engine.chance import below, branch, draw
from wfjax.engine.cooling import Pace, Pressure
from wfjax.engine.packing import HALF_BITS
from wfjax.engine.pheromone import deposit, suggest
from wfjax.engine.shares.moves import Wishes, step
from wfjax.engine.shares.restaff import restaff
from wfjax.engine.shares.state import Ant, Board, Standing, by_worker, survey
from wfjax.engine.squads import Report, Squad

PASSES = 4  # in a round; after each the plan is judged and the prices change
_STEPS = 8  # in a pass
# Prices are for a stint of overload, above the LP's own price.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 1.5, 0.03, 1000
_IDLE_APPEAL, _OWNER_APPEAL = 0.02, 0.1


class _Walk(NamedTuple):
    """An ant during an iteration."""

    owner: Array
    workers: Standing
    successor: Array | None  # [workers]: who stands in each one's place since the suggestions were drawn
    best_cost: Array
    best_owner: Array
    energy: Array


def iterate(board: Board, pace: Pace, pressure: Pressure, squad: Squad) -> tuple[Squad, Report]:
    key, count = branch(squad.key, pace.iteration), len(squad.ants.owner)
    walk = partial(_walk, board, pace, pressure, squad.pheromone)
    if count == 1:  # a batch of one would make every gather slower
        walks = jax.tree.map(lambda part: part[None], walk(jax.tree.map(lambda part: part[0], squad.ants), key))
    else:
        walks = jax.vmap(walk)(squad.ants, draw(key, count))

    share = jnp.tile((jnp.arange(len(board.job)) < board.shares) / count, count)
    pheromone = deposit(board.guide, squad.pheromone, walks.owner.ravel(), jnp.tile(board.job, count), share)
    report = Report(jnp.zeros(count), walks.best_cost, walks.energy, (walks.best_owner,))
    return Squad(squad.key, Ant(walks.owner, walks.workers.price), pheromone), report


def _walk(board: Board, pace: Pace, pressure: Pressure, pheromone: Array, ant: Ant, key: Array) -> _Walk:
    new = Ant(board.start, board.base_price + pace.strictness * _FIRST_PRICE / board.stint)
    ant = jax.tree.map(partial(jnp.where, pace.rebuild), new, ant)
    workers, passes = survey(board, ant), pace.rounds * PASSES
    guide = board.guide._replace(appeal=_appeal(board, ant.owner, workers))
    suggested = wall(suggest(guide, pheromone, branch(key, -1)))

    def wishes(successor: Array | None, key: Array) -> Wishes:
        word, draws = wall(draw(key, len(board.job))), suggested.shape[1]
        target = at(suggested, board.job * draws + below(word, draws, HALF_BITS))
        return Wishes(wall(target if successor is None else at(successor, target)), word)

    def one_pass(index: Array, walk: _Walk) -> _Walk:
        heat = wall(pace.first_heat + (pace.last_heat - pace.first_heat) * (index / passes))
        pass_key = branch(~key, index)

        def one_step(count: Array, state: tuple[Array, Standing]) -> tuple[Array, Standing]:
            return step(board, *state, wishes(walk.successor, branch(pass_key, count)), heat, pace.lure)

        owner, workers = repeat(_STEPS, one_step, (walk.owner, walk.workers))
        successor = walk.successor
        if successor is not None:
            owner, workers, latest = restaff(board, owner, workers, branch(pass_key, -1), heat, pace.lure)
            successor = at(latest, successor)
        return _review(board, pace, pressure, walk._replace(owner=owner, workers=workers, successor=successor))

    successor = None if board.idle_room is None else jnp.arange(len(board.hours))
    first = _Walk(ant.owner, workers, successor, jnp.float32(jnp.inf), ant.owner, jnp.float32(0))
    return repeat(passes, one_pass, first)


def _appeal(board: Board, owner: Array, workers: Standing) -> Array:
    """It falls with a worker's place among those whom this ant uses. A share seldom wishes to stay where it is."""
    shortlist, appeal = board.guide.shortlist, board.guide.appeal
    choices = shortlist.shape[1]
    if board.idle_room is not None:
        is_used = (appeal > 0) & ~at(workers.is_idle, shortlist)
        place = jnp.dot(is_used.astype(jnp.float32), np.tri(choices, k=-1, dtype=np.float32).T).astype(jnp.int32)
        by_place = at(appeal, jnp.arange(len(appeal))[:, None] * choices + place)
        appeal = jnp.where(is_used, by_place, _IDLE_APPEAL * appeal)
    if board.mates is not None:
        return appeal
    return jnp.where(shortlist == owner[:, None], _OWNER_APPEAL * appeal, appeal)


def _review(board: Board, pace: Pace, pressure: Pressure, walk: _Walk) -> _Walk:
    """Keep the ant's plan if it is its best yet, and adjust the prices."""
    workers = walk.workers
    pay = by_worker(board, walk.owner, at(board.cost, board.cell(walk.owner, board.job)))
    if board.hire is not None:
        pay += jnp.where(workers.is_idle, 0, board.hire)
    fault = workers.fault(board.stint)
    at_fault = (fault > 0) | (pay == jnp.inf)
    cost = wall(jnp.where(at_fault, jnp.inf, pay).sum())
    energy = jnp.where(pay == jnp.inf, board.dearest * board.shares, pay + workers.price * fault).sum()

    margin = (workers.price - board.base_price) * jnp.where(at_fault, pressure.rise, pressure.fall)
    lowest, highest = pace.strictness * _LOWEST_PRICE / board.stint, _HIGHEST_PRICE * board.dearest / board.stint
    # All sink together at the ceiling. Equal prices there would leave an overload no way to move on.
    margin *= jnp.minimum(highest / margin.max(), 1)
    return walk._replace(
        workers=workers._replace(price=board.base_price + jnp.maximum(margin, lowest)),
        best_cost=jnp.minimum(cost, walk.best_cost),
        best_owner=jnp.where(cost < walk.best_cost, walk.owner, walk.best_owner),
        energy=walk.energy + energy,
    )
