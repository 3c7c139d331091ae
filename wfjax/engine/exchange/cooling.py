"""The temperature and the pressure on prices within an anneal of the ants that trade between seats."""

import math
from typing import Any

import numpy as np

from wfjax.engine.anneals import Anneals, Stage
from wfjax.engine.exchange.colony import Pace, Pressure
from wfjax.engine.exchange.scales import Scales
from wfjax.engine.squads import Setting
from wfjax.model.pairs import Flags

# Heat is in typical assignments. All of these were tuned on generated problems.
_FIRST_HEAT = 0.25
_LAST_HEAT = 0.1  # times the root of how much rival assignments differ
_SMALL_WARMTH = 0.7  # with ten seats, ants meet the best plan while still warm, and freezing wastes time
_AMPLE_ROUNDS, _HASTIEST = 8, 0.45  # for each seat; and the share of the heat that is left with far fewer
_LONGEST_ROUNDS = 2000  # for ten seats; it grows faster than the seats do
_RISE, _STEEPEST_RISE = 0.05, 0.03  # of a price in one round; more seats need a gentler one
_MOST_RISE = 0.3  # however urgent
_LEAST_RISE_EACH, _LEAST_RISES = 0.4, (12, 40)  # over a whole anneal, however short: for each seat, and its range
_EARLY_AT_FAULT = 0.04  # the share of seats that may be at fault early in an anneal
_LATE_AT_FAULT = 0.25  # and their number at its end
# Lenient anneals let overload travel far, which finds other plans: lower prices, more faults and a warmer end.
_LENIENT_PRICES, _LENIENCE = 0.17, 2.5
_EARLY_SHARE = 0.35
_URGENCY = 60  # how much harder prices push after a whole anneal without a plan
_DESPERATE_SHARE, _DESPERATE_RISE = 0.5, 3600  # from when all prices rise, and at what pace for a whole anneal


class Cooling:
    def __init__(self, seats: int, dearest: float, scales: Scales) -> None:
        self._seats, self._dearest, size = seats, dearest, max(seats / 10, 1)
        self.anneals = Anneals(_LONGEST_ROUNDS * size**1.5)
        last_heat = _LAST_HEAT * (1 + _SMALL_WARMTH / size**2) * math.sqrt(scales.grain)
        self._first_heat, self._last_heat = scales.warmth * _FIRST_HEAT, scales.warmth * min(last_heat, _FIRST_HEAT / 2)
        self._least_rise = float(np.clip(_LEAST_RISE_EACH * seats, *_LEAST_RISES))
        self._rise = min(_RISE / size**0.55, _STEEPEST_RISE)
        self._has_had_plan: Any = False
        self._urgency: Any = 1.0  # for each run

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> Setting:
        stage = self.anneals.advance(rounds, rounds_left)
        shortfall_price = 2 * (15 * self._dearest) ** stage.after
        heats = self._heat(stage, stage.before), self._heat(stage, stage.after)
        levels = map(np.float32, (*heats, shortfall_price, _LENIENT_PRICES if stage.is_other else 1))
        pace: Any = np.int32(iteration), np.int32(rounds), np.bool_(stage.is_new), *levels
        return Setting(Pace._make(pace), self._pressure(stage, has_plan), stage.is_new, stage.ends)

    def _pressure(self, stage: Stage, has_plan: Flags) -> Pressure:
        late = max(stage.after - _EARLY_SHARE, 0) / (1 - _EARLY_SHARE)
        urgency = self._urgency**0.5 if stage.is_new else self._urgency
        trend = np.where(has_plan, -1, late > 0) * (stage.after - stage.before)
        self._urgency = np.clip(urgency * _URGENCY**trend, 1, _URGENCY)
        rise = 1 + np.minimum(np.maximum(self._rise * self._urgency, self._least_rise / stage.length), _MOST_RISE)
        # With this fall, a price settles where its seat is at fault for this share of the time.
        early = _EARLY_AT_FAULT * (_LENIENCE if stage.is_other else 1)
        at_fault = early * min(_LATE_AT_FAULT / self._seats / early, 1) ** late / self._urgency
        fall = rise**-at_fault
        # Faults can hop between seats faster than any one price rises. So without a plan, all prices rise at last.
        self._has_had_plan |= has_plan
        if stage.after > _DESPERATE_SHARE:
            fall = np.where(self._has_had_plan, fall, np.minimum(_DESPERATE_RISE ** (1 / stage.length), rise))
        return Pressure._make(factor.astype(np.float32) for factor in (rise, fall))

    def _heat(self, stage: Stage, through: float) -> float:
        # An anneal that is short for its seats could not undo what the full heat does.
        haste = float(np.clip((stage.length / self._seats / _AMPLE_ROUNDS) ** 0.25, _HASTIEST, 1))
        first, last = haste * self._first_heat, haste**0.7 * self._last_heat
        if stage.is_other:
            last = min(_LENIENCE * last, first / 2)
        return float(first * (last / first) ** through)
