"""One iteration of one squad of ants that trade between seats."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fold, repeat, wall
from wfjax.engine.chance import branch
from wfjax.engine.cooling import Pace, Pressure
from wfjax.engine.exchange.build import build
from wfjax.engine.exchange.offers import find_holders
from wfjax.engine.exchange.restaff import restaff
from wfjax.engine.exchange.state import Ants, Board, StoredAnts, seat_workers, survey, wage
from wfjax.engine.exchange.trade import trade
from wfjax.engine.pheromone import deposit, suggest
from wfjax.engine.squads import Report, Squad

# Prices are for a stint of overload, in assignments, above the LP's own price.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 1.5, 0.3, 1000
_TRADES = 4  # steps of trades in a round, for each step of staff changes


class _Kept(NamedTuple):
    """Each ant's best plan so far."""

    uncovered: Array
    cost: Array
    slots: Array
    worker: Array


def iterate(board: Board, pace: Pace, pressure: Pressure, squad: Squad) -> tuple[Squad, Report]:
    key = branch(squad.key, pace.iteration)
    first_price = pace.strictness * _FIRST_PRICE / board.stint
    stored = lax.cond(
        pace.rebuild,
        lambda: build(board, squad.ants, squad.pheromone, key, pace.first_heat, first_price),
        lambda: squad.ants,
    )
    suggested = wall(suggest(board.guide, squad.pheromone, branch(key, -1)))
    hour_worth = board.scarcity * pace.shortfall_price / board.stint

    def one_round(index: Array, state: tuple[Ants, _Kept, Array]) -> tuple[Ants, _Kept, Array]:
        ants, kept, energy = state
        heat = wall(pace.first_heat + (pace.last_heat - pace.first_heat) * (index / pace.rounds))
        round_key = branch(~key, index)
        holders = find_holders(board, ants, branch(round_key, -1))

        def one_trade(step: Array, slots: Array) -> Array:
            return trade(
                board, ants._replace(slots=slots), suggested, holders, branch(round_key, step), heat, pace.lure
            )

        ants = ants._replace(slots=repeat(_TRADES, one_trade, ants.slots))
        if board.restaffs is not None:
            ants = restaff(board, ants, suggested, branch(round_key, -2), heat, hour_worth)
        ants, kept, now = _review(board, pace, pressure, ants, kept)
        return ants, kept, energy + now

    count, ants = len(stored.price), seat_workers(stored)
    nothing = _Kept(jnp.full(count, jnp.inf), jnp.full(count, jnp.inf), ants.slots, ants.worker)
    ants, kept, energy = repeat(pace.rounds, one_round, (ants, nothing, jnp.zeros(count)))

    workers, jobs = jnp.broadcast_to(ants.worker, ants.slots.shape), board.job_of(ants.slots)
    share = (ants.slots != 0) / count
    pheromone = deposit(board.guide, squad.pheromone, workers.ravel(), jobs.ravel(), share.ravel())
    report = Report(kept.uncovered, kept.cost, energy, (kept.slots, kept.worker))
    return Squad(squad.key, StoredAnts(ants.slots, ants.worker, ants.price), pheromone), report


def _review(board: Board, pace: Pace, pressure: Pressure, ants: Ants, kept: _Kept) -> tuple[Ants, _Kept, Array]:
    """Keep each ant's plan if it is its best yet, and adjust the prices. The last result is each ant's energy."""
    seats = survey(board, ants)
    real = ants.worker < board.workers
    pay = wall(wage(board, ants.slots, ants.worker, jnp.inf))
    burden = board.burden(seats.room, seats.span)
    at_fault = (burden > 0) | (pay == jnp.inf)
    fines = seats.price * jnp.where(pay == jnp.inf, board.stint, burden)
    by_seat = [
        jnp.where(at_fault & real, jnp.inf, pay),
        jnp.where(real, 0.0, -seats.room),
        jnp.where(pay == jnp.inf, board.dearest * seats.filled, pay) + fines,
    ]
    cost, uncovered, energy = wall(ants.by_ant(wall(jnp.stack(by_seat))).sum(-1))
    if board.is_teamed is not None:  # a share is lost if every seat with a free slot already had one when it was built
        shares = fold(jnp.add, jnp.where(ants.slots != 0, at(board.is_teamed, board.job_of(ants.slots)), 0))
        is_whole = ants.by_ant(shares).sum(-1) == board.team_shares
        cost, energy = jnp.where(is_whole, cost, jnp.inf), jnp.where(is_whole, energy, jnp.inf)
    uncovered = jnp.where(cost < jnp.inf, uncovered, jnp.inf)
    better = wall((uncovered < kept.uncovered) | (uncovered == kept.uncovered) & (cost < kept.cost))
    at_seat = jnp.repeat(better, ants.seats)
    now = _Kept(uncovered, cost, ants.slots, ants.worker)
    kept = jax.tree.map(jnp.where, _Kept(better, better, at_seat, at_seat), now, kept)

    rises = (ants.seat_of >= 0) & at(at_fault, jnp.maximum(ants.seat_of, 0))
    # Uncovered hours must stay cheaper than overload, or no partial plan would ever count.
    is_real = jnp.arange(len(board.hours)) < board.workers
    ceiling = jnp.where(is_real, _HIGHEST_PRICE * board.dearest, pace.shortfall_price)
    margin = (ants.price - board.base_price) * jnp.where(rises, pressure.rise, pressure.fall)
    price = board.base_price + jnp.clip(margin, pace.strictness * _LOWEST_PRICE / board.stint, ceiling / board.stint)
    return ants._replace(price=price), kept, energy
