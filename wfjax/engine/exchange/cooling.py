"""The exchange search's schedule: anneals of growing length, and the temperature and prices within each.

The first anneal is short, so that there is a plan early. Small problems then get many anneals of
the longest useful length, and large ones a last anneal that takes nearly all of the budget.
"""

import math
from typing import Any

import numpy as np

from wfjax.engine.exchange.colony import Pace, Pressure
from wfjax.engine.exchange.encoding import Encoded
from wfjax.model.pairs import Flags

# Heat is in typical assignments. All of these were tuned on generated problems and fixed-charge transport problems.
_FIRST_HEAT = 0.25
_LAST_HEAT = 0.1  # times the root of how much rival assignments differ
_SMALL_WARMTH = 0.7  # with ten seats, ants meet the best plan while still warm, and freezing wastes time
_FIRST_ROUNDS = 96
_LONGEST_ROUNDS = 2000  # for ten seats; it grows faster than the seats do
_RISE, _STEEPEST_RISE = 0.05, 0.03  # of a price in one round; more seats need a gentler one
_LEAST_RISE = 12  # over a whole anneal, however short
_EARLY_AT_FAULT = 0.04  # the share of seats that may be at fault early in an anneal
_LATE_AT_FAULT = 0.25  # and their number at its end
_EARLY_SHARE = 0.35
_URGENCY = 60  # how much harder prices push after a whole anneal without a plan


class Cooling:
    def __init__(self, encoded: Encoded) -> None:
        self._seats, self._dearest = int(encoded.board.seats), float(encoded.board.dearest)
        self._size = max(self._seats / 10, 1)
        self._last_heat = min(
            _LAST_HEAT * (1 + _SMALL_WARMTH / self._size**2) * math.sqrt(encoded.grain), _FIRST_HEAT / 2
        )
        self._rise = min(_RISE / self._size**0.55, _STEEPEST_RISE)
        self._length = 0.0  # of this anneal, in rounds
        self._through = 1.0  # the share of it that is done
        self._is_last = False
        self._urgency: Any = 1.0  # for each run

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> tuple[Pace, Pressure]:
        """`rounds_left` counts this iteration's; `has_plan` says which runs saw a plan in the last one."""
        rebuild = self._through >= 1 - 1e-9 and not (self._is_last and rounds_left < self._length / 8)
        if rebuild:
            self._begin(rounds_left)
        # The estimate of the rounds left improves as the clock runs, and no anneal may outlast it.
        step = (1 - self._through) * min(rounds / max(rounds_left, 1), 1)
        step = step if self._is_last else max(step, rounds / self._length)
        began, self._through = self._through, min(self._through + step, 1)
        late = max(self._through - _EARLY_SHARE, 0) / (1 - _EARLY_SHARE)
        self._urgency = np.clip(self._urgency * _URGENCY ** (step * np.where(has_plan, -1, late > 0)), 1, _URGENCY)
        rise = 1 + np.minimum(np.maximum(self._rise * self._urgency, _LEAST_RISE / self._length), 0.3)
        # With this fall, a price settles where its seat is at fault for this share of the time.
        at_fault = _EARLY_AT_FAULT * min(_LATE_AT_FAULT / self._seats / _EARLY_AT_FAULT, 1) ** late / self._urgency
        fall, shortfall_price = rise**-at_fault, 2 * (15 * self._dearest) ** self._through
        levels = map(np.float32, (self._heat(began), self._heat(self._through), shortfall_price))
        pace: Any = np.int32(iteration), np.int32(rounds), np.bool_(rebuild), *levels
        return Pace._make(pace), Pressure._make(factor.astype(np.float32) for factor in (rise, fall))

    def _begin(self, rounds_left: float) -> None:
        # A further anneal in between is worth its time only if the last one is much longer.
        wanted = 8 * self._length if rounds_left > 60 * self._length else math.inf
        wanted = max(min(wanted, _LONGEST_ROUNDS * self._size**1.5), _FIRST_ROUNDS)
        self._is_last = rounds_left < 1.5 * wanted
        self._length = max(rounds_left, 1) if self._is_last else wanted
        self._through, self._urgency = 0.0, self._urgency**0.5

    def _heat(self, through: float) -> float:
        return float(_FIRST_HEAT * (self._last_heat / _FIRST_HEAT) ** through)
