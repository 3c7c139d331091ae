"""The temperature and the pressure on prices within an anneal, for ants that may break rules at a price."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jax import Array

from wfjax.engine.anneals import Anneals, Stage
from wfjax.engine.arrays import flag, real, whole
from wfjax.engine.squads import Setting
from wfjax.model.pairs import Flags, Floats

_MOST_RISE = 0.3  # of a price at once, however urgent
# Lenient anneals let overload travel far, which finds other plans: lower prices, more faults and a warmer end.
_LENIENT_PRICES, _LENIENCE = 0.17, 2.5
_FIRST_SHORTFALL_PRICE, _LAST_SHORTFALL_PRICE = 2, 30  # in assignments, and in the dearest one
_EARLY_SHARE = 0.35
_URGENCY = 60  # how much harder prices push after a whole anneal without a plan
_DESPERATE_SHARE, _DESPERATE_RISE = 0.5, 3600  # from when all prices rise, and at what pace for a whole anneal


class Pace(NamedTuple):
    """What the host decides for one iteration."""

    iteration: Array
    rounds: Array
    rebuild: Array
    first_heat: Array
    last_heat: Array
    shortfall_price: Array  # the most that a stint of uncovered hours costs
    strictness: Array  # a factor on the first and the lowest price of overload
    lure: Array  # see `felt_hire`


class Pressure(NamedTuple):
    """One run's factors on its prices, each time that they change."""

    rise: Array  # where a worker is at fault
    fall: Array  # elsewhere


class Climate(NamedTuple):
    """How one kind of ant anneals one instance. Money is on its board's scale."""

    longest: float  # the rounds of the longest useful anneal
    heats: Callable[[float], tuple[float, float]]  # at the start and at the end of an anneal of so many rounds
    rise: float  # of a price, each time that it changes
    least_rise: float  # over a whole anneal, however short
    changes: int  # of the prices, in a round
    early_at_fault: float  # the share of workers that may be at fault early in an anneal
    late_at_fault: float  # and at its end
    lures: tuple[float, float]  # at its start and at its end
    dearest: float


class Cooling:
    def __init__(self, climate: Climate) -> None:
        self._climate, self.anneals = climate, Anneals(climate.longest)
        self._has_had_plan: Flags = np.zeros((), bool)
        self._urgency: Floats = np.ones(())  # for each run

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> Setting:
        stage = self.anneals.advance(rounds, rounds_left)
        first_heat, last_heat = self._climate.heats(stage.length)
        if stage.is_other:
            last_heat = min(_LENIENCE * last_heat, first_heat / 2)
        pace = Pace(
            iteration=whole(iteration),
            rounds=whole(rounds),
            rebuild=flag(stage.is_new),
            first_heat=_between(first_heat, last_heat, stage.before),
            last_heat=_between(first_heat, last_heat, stage.after),
            shortfall_price=_between(
                _FIRST_SHORTFALL_PRICE, _LAST_SHORTFALL_PRICE * self._climate.dearest, stage.after
            ),
            strictness=real(_LENIENT_PRICES if stage.is_other else 1),
            lure=_between(*self._climate.lures, stage.after),
        )
        return Setting(pace, self._pressure(stage, has_plan), stage.is_new, stage.ends)

    def _pressure(self, stage: Stage, has_plan: Flags) -> Pressure:
        climate, changes = self._climate, stage.length * self._climate.changes
        late = max(stage.after - _EARLY_SHARE, 0) / (1 - _EARLY_SHARE)
        urgency = self._urgency**0.5 if stage.is_new else self._urgency
        trend = np.where(has_plan, -1, late > 0) * (stage.after - stage.before)
        self._urgency = np.clip(urgency * _URGENCY**trend, 1, _URGENCY)
        rise = 1 + np.minimum(np.maximum(climate.rise * self._urgency, climate.least_rise / changes), _MOST_RISE)
        # With this fall, a price settles where its worker is at fault for this share of the time.
        early = climate.early_at_fault * (_LENIENCE if stage.is_other else 1)
        at_fault = early * min(climate.late_at_fault / early, 1) ** late / self._urgency
        fall = rise**-at_fault
        # Faults can hop between workers faster than any one price rises. So without a plan, all prices rise at last.
        self._has_had_plan = self._has_had_plan | has_plan
        if stage.after > _DESPERATE_SHARE:
            fall = np.where(self._has_had_plan, fall, np.minimum(_DESPERATE_RISE ** (1 / changes), rise))
        return Pressure._make(factor.astype(np.float32) for factor in (rise, fall))


def _between(first: float, last: float, through: float) -> Array:
    return real(first * (last / first) ** through)
