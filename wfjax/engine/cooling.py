"""The temperature, and the pressure on the prices of broken rules, at each point of an anneal. It is pure JAX."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from wfjax.engine.anneals import Stage
from wfjax.engine.arrays import barrier
from wfjax.engine.tuning import COOLING

Number = Any  # a float on the host, and an array on the device


class AnnealingSchedule(NamedTuple):
    """How one kind of ant anneals one instance. Money is on its board's scale."""

    longest: Number  # the rounds of the longest useful anneal
    first_heat: Number
    last_heat: Number
    ample: Number = 1  # the rounds that an anneal needs to undo what the full heat does
    shortest: Number = 0  # the rounds of the shortest useful anneal
    # The rest is for ants that may break rules at a price.
    rise: Number = 0  # of a price, each time that it changes
    least_rise: Number = 0  # over a whole anneal, however short
    changes: Number = 1  # of the prices, in a round
    early_at_fault: Number = 1  # the share of workers that may be at fault early in an anneal
    late_at_fault: Number = 1  # and at its end
    first_hire_fade: Number = 1  # see `felt_hire`
    last_hire_fade: Number = 1
    dearest: Number = 1


class Pace(NamedTuple):
    """Of one squad in one iteration."""

    rounds: Array | int
    rebuild: Array
    first_heat: Array
    last_heat: Array
    shortfall_price: Array  # the most that a stint of uncovered hours costs
    hire_fade: Array
    rise: Array  # the factor on the price of a worker who is at fault, each time that prices change
    fall: Array  # and on that of any other


class Urgency(NamedTuple):
    """How badly a squad needs a plan."""

    level: Array  # from 1 up
    has_plan: Array  # from its last iteration
    has_had_plan: Array

    def after(self, has_plan: Array) -> "Urgency":
        return Urgency(self.level, has_plan, self.has_had_plan | has_plan)


def cool(packed_schedule: Array, packed_stage: Array, urgency: Urgency) -> tuple[Pace, Urgency]:
    schedule, stage = AnnealingSchedule._make(packed_schedule), Stage._make(packed_stage)
    haste = jnp.clip((stage.length / schedule.ample) ** 0.25, COOLING.hastiest, 1)
    first_heat, last_heat = haste * schedule.first_heat, haste**0.7 * schedule.last_heat
    first_shortfall, last_shortfall = COOLING.shortfall_prices

    late = jnp.maximum(stage.after - COOLING.early_share, 0) / (1 - COOLING.early_share)
    level = jnp.where(stage.is_new > 0, urgency.level**0.5, urgency.level)
    trend = jnp.where(urgency.has_plan, -1, late > 0) * (stage.after - stage.before)
    urgency = urgency._replace(level=jnp.clip(level * COOLING.urgency**trend, 1, COOLING.urgency))
    rise, fall = _pressure(schedule, stage, late, urgency)
    pace = Pace(
        rounds=jnp.asarray(stage.rounds, jnp.int32),
        rebuild=jnp.asarray(stage.is_new > 0),
        first_heat=_between(first_heat, last_heat, stage.before),
        last_heat=_between(first_heat, last_heat, stage.after),
        shortfall_price=_between(first_shortfall, last_shortfall * schedule.dearest, stage.after),
        hire_fade=_between(schedule.first_hire_fade, schedule.last_hire_fade, stage.after),
        rise=rise,
        fall=fall,
    )
    return barrier(pace), urgency


def _pressure(schedule: AnnealingSchedule, stage: Stage, late: Array, urgency: Urgency) -> tuple[Array, Array]:
    """The rise and the fall of prices. `late` grows from 0 to 1 in the later part of an anneal."""
    changes, early = stage.length * schedule.changes, schedule.early_at_fault
    rise = 1 + jnp.minimum(jnp.maximum(schedule.rise * urgency.level, schedule.least_rise / changes), COOLING.most_rise)
    # With this fall, a price settles where its worker is at fault for this share of the time.
    at_fault = early * jnp.minimum(schedule.late_at_fault / early, 1) ** late / urgency.level
    # Faults can hop between workers faster than any one price rises. So without a plan, all prices rise at last.
    is_desperate = (stage.after > 1 / 2) & ~urgency.has_had_plan
    return rise, jnp.where(is_desperate, jnp.minimum(COOLING.desperate_rise ** (1 / changes), rise), rise**-at_fault)


def _between(first: Number, last: Number, through: Number) -> Array:
    return jnp.asarray(first * (last / first) ** through)
