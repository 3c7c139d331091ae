"""The walk of the ants that move whole shares."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from wfjax.engine.arrays import at, barrier, repeat
from wfjax.engine.bits import HALF_BITS
from wfjax.engine.chance import below, branch, draw
from wfjax.engine.cooling import Pace
from wfjax.engine.pheromone import suggest
from wfjax.engine.shares.moves import Wishes, step
from wfjax.engine.shares.restaff import restaff
from wfjax.engine.shares.state import Ant, Board, Standing, by_worker, survey
from wfjax.engine.skeleton import Walk
from wfjax.engine.tuning import FINES, SHARES

PASSES = 4  # in a round; after each the plan is judged and the prices change
_STEPS = 8  # in a pass


class _Walker(NamedTuple):
    """An ant during an iteration."""

    owner: Array
    workers: Standing
    successor: Array | None  # [workers]: who stands in each one's place since the suggestions were drawn
    best_cost: Array
    best_owner: Array


def walk(board: Board, pace: Pace, ants: Ant, pheromone: Array, key: Array) -> Walk:
    walk_one, count = partial(_walk, board, pace, pheromone), len(ants.owner)
    if count == 1:  # a batch of one would make every gather slower
        walks = jax.tree.map(lambda part: part[None], walk_one(jax.tree.map(lambda part: part[0], ants), key))
    else:
        walks = jax.vmap(walk_one)(ants, draw(key, count))
    return Walk(
        ants=Ant(walks.owner, walks.workers.price),
        plans=(walks.best_owner,),
        uncovered=jnp.zeros(count),
        cost=walks.best_cost,
        worker=walks.owner,
        job=jnp.tile(board.job, (count, 1)),
        is_stint=jnp.tile(jnp.arange(len(board.job)) < board.shares, (count, 1)),
    )


def _walk(board: Board, pace: Pace, pheromone: Array, ant: Ant, key: Array) -> _Walker:
    new = Ant(board.start, board.base_price + FINES.first_price / board.stint)
    ant = jax.tree.map(partial(jnp.where, pace.rebuild), new, ant)
    workers, passes = survey(board, ant), pace.rounds * PASSES
    guide = board.guide._replace(appeal=_appeal(board, ant.owner, workers))
    suggested = barrier(suggest(guide, pheromone, branch(key, -1)))

    def wishes(successor: Array | None, key: Array) -> Wishes:
        word, draws = barrier(draw(key, len(board.job))), suggested.shape[1]
        target = at(suggested, board.job * draws + below(word, draws, HALF_BITS))
        return Wishes(barrier(target if successor is None else at(successor, target)), word)

    def one_pass(index: Array, walker: _Walker) -> _Walker:
        heat = barrier(pace.first_heat + (pace.last_heat - pace.first_heat) * (index / passes))
        pass_key = branch(~key, index)

        def one_step(count: Array, state: tuple[Array, Standing]) -> tuple[Array, Standing]:
            return step(board, *state, wishes(walker.successor, branch(pass_key, count)), heat, pace.hire_fade)

        owner, workers = repeat(_STEPS, one_step, (walker.owner, walker.workers))
        successor = walker.successor
        if successor is not None:
            owner, workers, latest = restaff(board, owner, workers, branch(pass_key, -1), heat, pace.hire_fade)
            successor = at(latest, successor)
        return _review(board, pace, walker._replace(owner=owner, workers=workers, successor=successor))

    successor = None if board.idle_room is None else jnp.arange(len(board.hours))
    first = _Walker(ant.owner, workers, successor, jnp.float32(jnp.inf), ant.owner)
    return repeat(passes, one_pass, first)


def _appeal(board: Board, owner: Array, workers: Standing) -> Array:
    """It falls with a worker's place among those whom this ant uses. A share seldom wishes to stay where it is."""
    shortlist, appeal = board.guide.shortlist, board.guide.appeal
    choices = shortlist.shape[1]
    if board.idle_room is not None:
        is_used = (appeal > 0) & ~at(workers.is_idle, shortlist)
        place = jnp.dot(is_used.astype(jnp.float32), np.tri(choices, k=-1, dtype=np.float32).T).astype(jnp.int32)
        by_place = at(appeal, jnp.arange(len(appeal))[:, None] * choices + place)
        appeal = jnp.where(is_used, by_place, SHARES.idle_appeal * appeal)
    if board.mates is not None:
        return appeal
    return jnp.where(shortlist == owner[:, None], SHARES.owner_appeal * appeal, appeal)


def _review(board: Board, pace: Pace, walker: _Walker) -> _Walker:
    """Keep the ant's plan if it is its best yet, and adjust the prices."""
    workers = walker.workers
    pay = by_worker(board, walker.owner, at(board.cost, board.cell(walker.owner, board.job)))
    if board.hire is not None:
        pay += jnp.where(workers.is_idle, 0, board.hire)
    at_fault = (workers.fault(board.stint) > 0) | (pay == jnp.inf)
    cost = barrier(jnp.where(at_fault, jnp.inf, pay).sum())

    margin = (workers.price - board.base_price) * jnp.where(at_fault, pace.rise, pace.fall)
    lowest = SHARES.lowest_price / board.stint
    highest = FINES.highest_price * board.dearest / board.stint
    # All sink together at the ceiling. Equal prices there would leave an overload no way to move on.
    margin *= jnp.minimum(highest / margin.max(), 1)
    return walker._replace(
        workers=workers._replace(price=board.base_price + jnp.maximum(margin, lowest)),
        best_cost=jnp.minimum(cost, walker.best_cost),
        best_owner=jnp.where(cost < walker.best_cost, walker.owner, walker.best_owner),
    )
