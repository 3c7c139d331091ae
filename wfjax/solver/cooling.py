"""The exchange search's schedule: anneals of growing length, and the temperature and prices within each.

The first anneal is short, so that there is a plan early. Small problems then get many anneals of
the longest useful length, and large ones a last anneal that takes nearly all of the budget.
"""

import math
from typing import Any

import numpy as np

from wfjax.engine.exchange.colony import Pace
from wfjax.engine.exchange.encoding import Encoded

K = dict(t0=0.25, t1=0.035, rise=0.04, risep=0.4, phi0=0.05, phi1=0.3, hold=0.4, urge=30, cap=200, cull=0.1, lanes=128, rounds=4096, first=96, reheat=1)


class Cooling:
    def __init__(self, encoded: Encoded) -> None:
        self._seats, self._dearest = int(encoded.board.seats), float(encoded.board.dearest)
        self._first_heat = K["t0"]
        self._last_heat = min(K["t1"] * math.sqrt(encoded.grain / 0.1), K["t0"] / 2)
        self._longest = K["cap"] * self._seats * max(self._seats / 10, 1) ** 0.5
        self._length = 0.0  # of this anneal, in rounds
        self._is_first = True
        self._through = 1.0  # the share of it that is done
        self._is_last = False
        self._urgency = 1.0

    def pace(self, iteration: int, rounds: int, rounds_left: float, has_plan: bool) -> Pace:
        """`rounds_left` counts this iteration's; `has_plan` says whether the last one saw a plan."""
        rebuild = self._through >= 1 - 1e-9 and not (self._is_last and rounds_left < self._length / 8)
        if rebuild:
            self._begin(rounds_left)
        if self._is_last:  # the estimate of the rounds left improves as the clock runs
            step = (1 - self._through) * min(rounds / max(rounds_left, 1), 1)
        else:
            step = max(rounds / self._length, (1 - self._through) * min(rounds / max(rounds_left, 1), 1))
        began, self._through = self._through, min(self._through + step, 1)
        late = max(self._through - K["hold"], 0) / (1 - K["hold"])
        self._urgency = max(self._urgency * K["urge"] ** (step * (-1 if has_plan or not late else 1)), 1)
        rise = K["rise"] * (10 / max(self._seats, 10)) ** K["risep"] * self._urgency
        rise = min(max(rise, 12 / self._length), 0.3)
        # Prices settle where a seat is at fault for this share of the time. A plan needs it under one seat in all.
        at_fault = K["phi0"] * min(K["phi1"] / self._seats / K["phi0"], 1) ** late / self._urgency
        values: tuple[Any, ...] = (
            self._heat(began),
            self._heat(self._through),
            1 + rise,
            (1 + rise) ** -at_fault,
            2 * (15 * self._dearest) ** self._through,
        )
        return Pace(np.int32(iteration), np.int32(rounds), np.bool_(rebuild), *map(np.float32, values))  # type: ignore[arg-type]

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
