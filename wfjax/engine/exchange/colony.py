"""One iteration of one squad of ants. A run has several squads, which meet only between iterations."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import wall
from wfjax.engine.chance import branch
from wfjax.engine.exchange.pheromone import build, deposit, suggest
from wfjax.engine.exchange.restaff import restaff
from wfjax.engine.exchange.state import Ants, Board, Squad, survey, wage
from wfjax.engine.exchange.trade import find_holders, trade

# Prices are for a stint of overload, in assignments.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 1.5, 0.3, 1000
_TRADES = 4  # steps of trades in a round, for each step of staff changes


class Pace(NamedTuple):
    """What the host decides for one iteration."""

    iteration: Array
    rounds: Array
    rebuild: Array
    first_heat: Array
    last_heat: Array
    shortfall_price: Array  # the most that a stint of uncovered hours costs


class Pressure(NamedTuple):
    """One run's factors on its prices, each round."""

    rise: Array  # where a seat is at fault
    fall: Array  # elsewhere


class Ant(NamedTuple):
    """One ant, taken out of its squad."""

    slots: Array  # [slots, seats]
    worker: Array  # [seats]
    price: Array  # [workers]


class Report(NamedTuple):
    """The iteration's best plan, and the ant that is best placed to go on."""

    uncovered: Array
    cost: Array  # without the pins; infinite without a plan
    slots: Array
    worker: Array
    feasible_ants: Array
    energy: Array  # per ant: its mean cost and fines
    leader: Ant


class _Kept(NamedTuple):
    uncovered: Array
    cost: Array
    slots: Array
    worker: Array


def iterate(
    board: Board, pace: Pace, pressure: Pressure, squad: Squad, leader: Ant, replaced: Array
) -> tuple[Squad, Report]:
    """Ants marked in `replaced` first become copies of `leader`."""
    key = branch(squad.key, pace.iteration)
    ants = lax.cond(
        pace.rebuild,
        lambda: build(board, squad.ants, squad.pheromone, key, pace.first_heat, _FIRST_PRICE / board.stint),
        lambda: squad.ants,
    )
    ants = _replace(ants, leader, replaced)
    suggested = suggest(board, squad.pheromone, branch(key, -1))

    hour_worth = wall(board.scarcity * pace.shortfall_price / board.stint)

    def one_round(index: Array, state: tuple[Ants, _Kept, Array]) -> tuple[Ants, _Kept, Array]:
        ants, kept, energy = state
        heat = wall(pace.first_heat * (pace.last_heat / pace.first_heat) ** (index / pace.rounds))
        round_key = wall(branch(~key, index))
        holders = find_holders(board, ants, branch(round_key, -1))

        def one_trade(step: Array, slots: Array) -> Array:
            return trade(
                board, ants._replace(slots=slots), suggested, holders, wall(branch(round_key, step)), heat
            ).slots

        ants = ants._replace(slots=lax.fori_loop(0, _TRADES, one_trade, ants.slots))
        ants = restaff(board, ants, suggested, wall(branch(round_key, -2)), heat, hour_worth)
        ants, kept, now = _review(board, pace, pressure, ants, kept)
        return ants, kept, energy + now

    count = len(ants.price)
    nothing = _Kept(jnp.full(count, jnp.inf), jnp.full(count, jnp.inf), ants.slots, ants.worker)
    ants, kept, energy = lax.fori_loop(0, pace.rounds, one_round, (ants, nothing, jnp.zeros(count)))

    best = jnp.where(kept.uncovered == kept.uncovered.min(), kept.cost, jnp.inf).argmin()
    first = energy.argmin()
    pheromone = squad.pheromone + (1 - board.rho) * (deposit(board, ants.slots, ants.seat_of) - squad.pheromone)
    return Squad(squad.key, ants, pheromone), Report(
        uncovered=kept.uncovered[best],
        cost=kept.cost[best],
        slots=ants.by_ant(kept.slots)[:, best],
        worker=ants.by_ant(kept.worker)[best],
        feasible_ants=jnp.isfinite(kept.cost).sum(),
        energy=energy / pace.rounds,
        leader=Ant(ants.by_ant(ants.slots)[:, first], ants.by_ant(ants.worker)[first], ants.price[first]),
    )


def _replace(ants: Ants, leader: Ant, replaced: Array) -> Ants:
    count, seats = len(replaced), ants.seats
    place = jnp.full(len(leader.price), -1).at[leader.worker].set(jnp.arange(seats))
    seat_of = jnp.where(place < 0, -1, place + jnp.arange(count)[:, None] * seats)
    at_seat = jnp.repeat(replaced, seats)
    return Ants(
        slots=jnp.where(at_seat, jnp.tile(leader.slots, count), ants.slots),
        worker=jnp.where(at_seat, jnp.tile(leader.worker, count), ants.worker),
        seat_of=jnp.where(replaced[:, None], seat_of, ants.seat_of),
        price=jnp.where(replaced[:, None], leader.price, ants.price),
    )


def _review(board: Board, pace: Pace, pressure: Pressure, ants: Ants, kept: _Kept) -> tuple[Ants, _Kept, Array]:
    """Keep each ant's plan if it is its best yet, and adjust the prices."""
    seats = survey(board, ants)
    real = ants.worker < board.workers
    pay = wall(wage(board, ants.slots, ants.worker, jnp.inf))
    at_fault = wall((seats.room < 0) | (pay == jnp.inf))
    fines = seats.price * jnp.where(pay == jnp.inf, board.stint, board.overload(seats.room))
    cost, uncovered, energy = (
        wall(ants.by_ant(wall(part)).sum(1))
        for part in (
            jnp.where(at_fault & real, jnp.inf, pay),
            jnp.where(real, 0.0, -seats.room),
            jnp.where(pay == jnp.inf, board.dearest * seats.filled, pay) + fines,
        )
    )
    uncovered = jnp.where(cost < jnp.inf, uncovered, jnp.inf)
    better = wall((uncovered < kept.uncovered) | (uncovered == kept.uncovered) & (cost < kept.cost))
    at_seat = jnp.repeat(better, ants.seats)
    kept = jax.tree.map(jnp.where, _Kept(better, better, at_seat, at_seat), _Kept(uncovered, cost, *ants[:2]), kept)
    rises = (ants.seat_of >= 0) & at_fault[jnp.maximum(ants.seat_of, 0)]
    # Uncovered hours must stay cheaper than overload, or no partial plan would ever count.
    ceiling = jnp.where(
        jnp.arange(len(board.hours)) < board.workers, _HIGHEST_PRICE * board.dearest, pace.shortfall_price
    )
    price = ants.price * jnp.where(rises, pressure.rise, pressure.fall)
    price = jnp.clip(price, _LOWEST_PRICE / board.stint, ceiling / board.stint)
    return ants._replace(price=wall(price)), wall(kept), energy
