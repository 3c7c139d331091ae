"""The walk of the ants that trade between seats."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, fold, repeat
from wfjax.engine.chance import branch
from wfjax.engine.cooling import Pace
from wfjax.engine.exchange.build import build
from wfjax.engine.exchange.offers import find_holders
from wfjax.engine.exchange.restaff import restaff
from wfjax.engine.exchange.state import Ants, Board, StoredAnts, seat_workers, survey, wage
from wfjax.engine.exchange.trade import trade
from wfjax.engine.pheromone import suggest
from wfjax.engine.skeleton import Walk
from wfjax.engine.tuning import FINES, TRADES

_TRADE_STEPS = 4  # steps of trades in a round, for each step of staff changes


class _Kept(NamedTuple):
    """Each ant's best plan so far."""

    uncovered: Array
    cost: Array
    slots: Array
    worker: Array


def walk(board: Board, pace: Pace, stored: StoredAnts, pheromone: Array, key: Array) -> Walk:
    first_price = FINES.first_price / board.stint
    with jax.named_scope("new_ants"):
        begun = lax.cond(
            pace.rebuild,
            lambda: build(board, stored, pheromone, key, pace.first_heat, first_price),
            lambda: stored,
        )
    suggested = barrier(suggest(board.guide, pheromone, branch(key, -1)))
    hour_worth = board.scarcity * pace.shortfall_price / board.stint

    def one_round(index: Array, state: tuple[Ants, _Kept]) -> tuple[Ants, _Kept]:
        ants, kept = state
        heat = barrier(pace.first_heat + (pace.last_heat - pace.first_heat) * (index / pace.rounds))
        round_key = branch(~key, index)
        holders = find_holders(board, ants, branch(round_key, -1))

        def one_trade(step: Array, slots: Array) -> Array:
            return trade(
                board, ants._replace(slots=slots), suggested, holders, branch(round_key, step), heat, pace.hire_fade
            )

        ants = ants._replace(slots=repeat(_TRADE_STEPS, one_trade, ants.slots))
        if board.restaffs is not None:
            ants = restaff(board, ants, suggested, branch(round_key, -2), heat, hour_worth)
        return _review(board, pace, ants, kept)

    count, ants = len(stored.price), seat_workers(begun)
    nothing = _Kept(jnp.full(count, jnp.inf), jnp.full(count, jnp.inf), ants.slots, ants.worker)
    ants, kept = repeat(pace.rounds, one_round, (ants, nothing))

    slots, worker = ants.by_ant(ants.slots).swapaxes(0, 1), ants.by_ant(ants.worker)
    return Walk(
        ants=StoredAnts(slots, worker, ants.price),
        plans=(ants.by_ant(kept.slots).swapaxes(0, 1), ants.by_ant(kept.worker)),
        uncovered=kept.uncovered,
        cost=kept.cost,
        worker=jnp.broadcast_to(worker[:, None], slots.shape),
        job=board.job_of(slots),
        is_stint=slots != 0,
    )


def _review(board: Board, pace: Pace, ants: Ants, kept: _Kept) -> tuple[Ants, _Kept]:
    """Keep each ant's plan if it is its best yet, and adjust the prices."""
    seats = survey(board, ants)
    real = ants.worker < board.workers
    pay = barrier(wage(board, ants.slots, ants.worker, jnp.inf))
    at_fault = (board.burden(seats.room, seats.span) > 0) | (pay == jnp.inf)
    by_seat = [jnp.where(at_fault & real, jnp.inf, pay), jnp.where(real, 0.0, -seats.room)]
    cost, uncovered = barrier(ants.by_ant(barrier(jnp.stack(by_seat))).sum(-1))
    if board.is_teamed is not None:  # a share is lost if every seat with a free slot already had one when it was built
        shares = fold(jnp.add, jnp.where(ants.slots != 0, at(board.is_teamed, board.job_of(ants.slots)), 0))
        is_whole = ants.by_ant(shares).sum(-1) == board.team_shares
        cost = jnp.where(is_whole, cost, jnp.inf)
    uncovered = jnp.where(cost < jnp.inf, uncovered, jnp.inf)
    better = barrier((uncovered < kept.uncovered) | (uncovered == kept.uncovered) & (cost < kept.cost))
    at_seat = jnp.repeat(better, ants.seats)
    now = _Kept(uncovered, cost, ants.slots, ants.worker)
    kept = jax.tree.map(jnp.where, _Kept(better, better, at_seat, at_seat), now, kept)

    rises = (ants.seat_of >= 0) & at(at_fault, jnp.maximum(ants.seat_of, 0))
    # Uncovered hours must stay cheaper than overload, or no partial plan would ever count.
    is_real = jnp.arange(len(board.hours)) < board.workers
    ceiling = jnp.where(is_real, FINES.highest_price * board.dearest, pace.shortfall_price)
    margin = (ants.price - board.base_price) * jnp.where(rises, pace.rise, pace.fall)
    price = board.base_price + jnp.clip(margin, TRADES.lowest_price / board.stint, ceiling / board.stint)
    return ants._replace(price=price), kept
