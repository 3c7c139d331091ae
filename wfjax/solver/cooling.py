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

K = dict(t0=0.25, t1=0.035, rise=0.04, risep=0.4, phi0=0.05, phi1=0.3, hold=0.4, urge=30, cap=200, cull=0.1, lanes=128, rounds=4096, first=96, quick=12)


class Cooling:
    def __init__(self, encoded: Encoded) -> None:
        self._seats, self._dearest = int(encoded.board.seats), float(encoded.board.dearest)
        self._first_heat = K["t0"]
        self._last_heat = min(K["t1"] * math.sqrt(encoded.grain / 0.1), K["t0"] / 2)
        self._longest = K["cap"] * self._seats * max(self._seats / 10, 1) ** 0.5
        self._length = 0.0  # of this anneal, in rounds
        self._through = 1.0  # the share of it that is done
        self._is_last = False
        self._urgency: Any = 1.0  # per run: grows while an anneal is late and still has no plan

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> tuple[Pace, Pressure]:
        """`rounds_left` counts this iteration's; `has_plan` says which runs saw a plan in the last one."""
        rebuild = self._through >= 1 - 1e-9 and not (self._is_last and rounds_left < self._length / 8)
        if rebuild:
            self._begin(rounds_left)
        # The estimate of the rounds left improves as the clock runs, and no anneal may outlast it.
        step = (1 - self._through) * min(rounds / max(rounds_left, 1), 1)
        step = step if self._is_last else max(step, rounds / self._length)
        began, self._through = self._through, min(self._through + step, 1)
        late = max(self._through - K["hold"], 0) / (1 - K["hold"])
        self._urgency = np.maximum(self._urgency * np.where(has_plan | (not late), K["urge"] ** -step, K["urge"] ** step), 1)
        rise = K["rise"] * (10 / max(self._seats, 10)) ** K["risep"] * self._urgency
        rise = 1 + np.clip(rise, min(K["quick"] / self._length, 0.3), 0.3)
        # Prices settle where a seat is at fault for this share of the time. A plan needs it under one seat in all.
        at_fault = K["phi0"] * min(K["phi1"] / self._seats / K["phi0"], 1) ** late / self._urgency
        heats = map(np.float32, (self._heat(began), self._heat(self._through), 2 * (15 * self._dearest) ** self._through))
        pace: Any = np.int32(iteration), np.int32(rounds), np.bool_(rebuild), *heats
        return Pace._make(pace), Pressure._make(x.astype(np.float32) for x in (rise, rise**-at_fault))

    def _begin(self, rounds_left: float) -> None:
        if not self._length:
            wanted = K["first"]
        else:
            wanted = self._longest if rounds_left < 60 * self._length else min(8 * self._length, self._longest)
            wanted = max(wanted, K["first"])
        self._is_last = rounds_left < 1.5 * wanted
        self._length = max(rounds_left, 1) if self._is_last else wanted
        self._through, self._urgency = 0.0, 1.0

    def _heat(self, through: float) -> float:
        return float(self._first_heat * (self._last_heat / self._first_heat) ** through)
