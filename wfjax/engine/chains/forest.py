"""What the ants that trade in chains know and hold, and their one move.

An ant is a spanning tree over the workers, the jobs and a root. An arc from a worker to a job carries the hours of
that stint, one from a worker to the root their idle hours, and one from the root to a job its uncovered hours. Any
other arc closes one cycle. Sending hours round it is a chain of trades: each worker on the way takes some of one job
and gives up as much of the next. So nobody is ever overloaded, however tight the hours are.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, take_rows
from wfjax.engine.bits import Whole, halves, high_half, index_bits, low_bits, low_half, with_low_bits
from wfjax.engine.chance import exponential
from wfjax.engine.pheromone import Guide
from wfjax.engine.tuning import CHAINS

UNCOVERED = -1  # in place of an arc's ends
_NEVER = 1e30
_MOST_HOURS = 2**30


class Board(NamedTuple):
    """Nodes are the workers, then the jobs, then padding; the root comes last. Hours are in whole units."""

    cost: Array  # [nodes, nodes + 1], from a worker to a job or the root; huge where not qualified
    rate: Array  # the same, for a unit of hours
    hours: Array  # [nodes]: what a worker has, or a job needs
    start: Array  # [nodes] of arcs, which a new ant takes in turn
    guide: Guide
    workers: Array
    jobs: Array
    start_arcs: Array  # how many there are
    idle_share: Array  # of the offers, in 256ths, that are for an arc to the root
    uncovered_price: Array  # for an arc from the root, and for a unit on it


class Ant(NamedTuple):
    path: Array  # [nodes + 1, arcs]: how each arc's hours change when one goes from the root to the node
    ends: Array  # [arcs]
    hours: Array  # [arcs], as are the next two
    cost: Array
    rate: Array


def arc(tail: Whole, head: Whole | int) -> Whole:
    return halves(tail, head)


def tail_of(ends: Whole) -> Whole:
    return high_half(ends)


def head_of(ends: Whole) -> Whole:
    return low_half(ends)


def bare_ant(board: Board) -> Ant:
    """Every worker is idle, and every job uncovered."""
    nodes = len(board.hours)
    node = jnp.arange(nodes)
    is_worker = node < board.workers
    path = jnp.eye(nodes + 1, nodes, dtype=jnp.int8) * jnp.where(is_worker, -1, 1).astype(jnp.int8)
    price = jnp.where(is_worker, 0, board.uncovered_price)
    return Ant(path, jnp.where(is_worker, arc(node, nodes), UNCOVERED), board.hours, price, price)


def worth(ant: Ant) -> Array:
    """With the price of any uncovered hours."""
    return (jnp.where(ant.hours > 0, ant.cost, 0) + ant.hours * ant.rate).sum()


def trade(board: Board, ant: Ant, offers: Array, words: Array, heat: Array) -> Ant:
    """Weigh the chains that the offered arcs close, and make the first that the rule of annealing accepts.

    Taking the best instead would favour chains that move no hours, and the ant would stay where it is.
    """
    tail, head = tail_of(offers), head_of(offers)
    cell = tail * board.cost.shape[1] + head
    cost, rate = barrier((at(board.cost, cell), at(board.rate, cell)))
    cycle = barrier(take_rows(ant.path, tail) - take_rows(ant.path, head))  # [offers, arcs]
    sent = barrier(jnp.where(cycle < 0, ant.hours, _MOST_HOURS).min(1))
    closed = (cycle < 0) & (ant.hours == sent[:, None])
    opened = (cycle > 0) & (ant.hours == 0) & (sent[:, None] > 0)
    by_arc = jnp.where(closed, -ant.cost, jnp.where(opened, ant.cost, 0))
    by_arc += cycle.astype(jnp.float32) * sent[:, None].astype(jnp.float32) * ant.rate
    change = barrier(jnp.where(ant.ends == offers[:, None], _NEVER, by_arc).sum(1)) + cost + rate * sent
    is_accepted = jnp.where(sent > 0, change, CHAINS.idle_weight * change) < heat * exponential(words)

    count = len(offers)
    ticket = barrier(jnp.where(is_accepted, jnp.arange(count) + count * (sent > 0), -1).max())
    chosen = low_bits(ticket, index_bits(count))
    cycle, sent = barrier(jnp.where(ticket >= 0, cycle[chosen], 0)), sent[chosen]
    leaving = _dearest((cycle < 0) & (ant.hours == sent), ant.cost)
    is_replaced = (ticket >= 0) & (jnp.arange(len(cycle)) == leaving)
    crosses = barrier(lax.dynamic_index_in_dim(ant.path, leaving, 1, allow_negative_indices=False))
    return Ant(
        path=ant.path + crosses * barrier(jnp.where(is_replaced, 0, cycle)),
        ends=jnp.where(is_replaced, offers[chosen], ant.ends),
        hours=jnp.where(is_replaced, sent, ant.hours + sent * cycle),
        cost=jnp.where(is_replaced, cost[chosen], ant.cost),
        rate=jnp.where(is_replaced, rate[chosen], ant.rate),
    )


def _dearest(among: Array, cost: Array) -> Array:
    """Its index rides in the low bits of one `max`, where `argmax` would be slow. No cost is negative."""
    bits = index_bits(len(cost))
    tagged = with_low_bits(lax.bitcast_convert_type(cost, jnp.int32), jnp.arange(len(cost)), bits)
    return low_bits(barrier(jnp.where(among, tagged, 0).max()), bits)
