"""The colony's iterations, cut into chunks that may end in the middle of one."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, fold, repeat
from wfjax.engine.chance import branch
from wfjax.engine.paper.construction import TINY_COST, ant_keys, attraction, begin, grow
from wfjax.engine.paper.repair import dismiss, feasible
from wfjax.engine.paper.state import WORD, Ants, Colony, Graph, Log, job_bit, job_of, worker_of

_ROWS = 25
_LEAST_PHEROMONE = 1e-35
_GOES_ON, _REPAIRS, _FINISHES = range(3)  # after a stretch of construction steps


class _Chunk(NamedTuple):
    colony: Colony
    log: Log
    steps: Array  # that are left


def advance(graph: Graph, steps: Array, last_iteration: Array, colony: Colony) -> tuple[Colony, Log]:
    """Go on for `steps` construction steps, or until `last_iteration` is finished."""
    first, runs = colony.iteration, len(colony.key)
    count = colony.ants.left.shape[1] // runs
    last_iteration = jnp.minimum(last_iteration, first + _ROWS)

    def goes_on(chunk: _Chunk) -> Array:
        return (chunk.steps > 0) & (chunk.colony.iteration < last_iteration)

    def stretch(chunk: _Chunk) -> _Chunk:
        colony, log, steps = chunk
        key = ant_keys(branch(colony.key, colony.iteration), count)
        weight = attraction(graph, colony.pheromone)
        ants = lax.cond(colony.fresh, lambda: begin(graph, colony.ants, key), lambda: colony.ants)
        stop = ants.step + steps
        ants = lax.while_loop(lambda a: a.growing & (a.step < stop), lambda a: grow(graph, weight, a, key), ants)
        colony = colony._replace(ants=ants, fresh=jnp.bool_(False))
        repairs = (graph.quarters > 0) & (ants.step <= len(ants.path) // 2) & ~feasible(ants).all()
        outcomes = (
            lambda: (colony, log),
            lambda: (colony._replace(ants=dismiss(graph, ants, key)), log),
            lambda: _finish(graph, colony, log, colony.iteration - first),
        )
        outcome = jnp.where(ants.growing, _GOES_ON, jnp.where(repairs, _REPAIRS, _FINISHES))
        colony, log = lax.switch(outcome, outcomes)
        return _Chunk(colony, log, stop - ants.step)

    rows, paths = (_ROWS, runs), (_ROWS, len(colony.ants.path), runs)
    log = Log(jnp.zeros(rows), jnp.zeros(rows, jnp.int32), jnp.zeros(paths, jnp.int32), jnp.zeros(paths))
    end = lax.while_loop(goes_on, stretch, _Chunk(colony, log, steps))
    return end.colony, end.log


def plan_costs(graph: Graph, ants: Ants) -> Array:
    """For each lane, in the user's money; infinite without a plan."""
    pair = barrier(worker_of(ants.path) * len(graph.demand) + job_of(ants.path))

    def add(step: Array, total: Array) -> Array:
        hours = ants.path_hours[step]
        return total + barrier(jnp.where(hours > 0, at(graph.cost, pair[step]) + at(graph.rate, pair[step]) * hours, 0))

    # A loop adds in one order, whatever the batch's shape.
    total = repeat(ants.step, add, jnp.zeros(pair.shape[1:]))
    return barrier(jnp.where(feasible(ants), barrier(total * graph.money) + graph.offset, jnp.inf))


def update_pheromone(graph: Graph, pheromone: Array, ants: Ants, cost: Array) -> Array:
    """Eq. 9 and 11: keep the share rho, and let each ant with a plan add (1 - rho) / cost to its pairs."""
    jobs, runs = pheromone.shape[1:]
    taken = ants.taken.reshape(*ants.taken.shape[:2], -1, runs)
    gain = barrier((1 - graph.rho) / (cost + TINY_COST * graph.money))
    bit = job_bit(jnp.arange(jobs)[:, None])

    def add(ant: Array, total: Array) -> Array:
        return total + jnp.where(jnp.repeat(taken[:, :, ant], WORD, 1)[:, :jobs] & bit != 0, gain[ant], 0)

    return jnp.maximum(repeat(len(gain), add, graph.rho * pheromone), _LEAST_PHEROMONE)


def _finish(graph: Graph, colony: Colony, log: Log, row: Array) -> tuple[Colony, Log]:
    ants = colony.ants
    cost = plan_costs(graph, ants).reshape(-1, len(colony.key))
    best = barrier(cost.argmin(0) * cost.shape[1] + jnp.arange(cost.shape[1]))
    paths = (at(part, jnp.arange(len(part))[:, None] * cost.size + best) for part in (ants.path, ants.path_hours))
    entry = fold(jnp.minimum, cost), fold(jnp.add, (cost < jnp.inf).astype(jnp.int32)), *paths
    pheromone = update_pheromone(graph, colony.pheromone, ants, cost)
    return (
        colony._replace(pheromone=pheromone, iteration=colony.iteration + 1, fresh=jnp.bool_(True)),
        Log._make(lax.dynamic_update_index_in_dim(rows, new, row, 0) for rows, new in zip(log, entry, strict=True)),
    )
