"""How the ants that trade between seats anneal."""

import math

import numpy as np

from wfjax.engine.cooling import Climate
from wfjax.engine.exchange.scales import Scales

# Heat is in typical assignments. All of these were tuned on generated problems.
_FIRST_HEAT = 0.25
_LAST_HEAT = 0.1  # times the root of how much rival assignments differ
_SMALL_WARMTH = 0.7  # with ten seats, ants meet the best plan while still warm, and freezing wastes time
_AMPLE_ROUNDS, _HASTIEST = 8, 0.45  # for each seat; and the share of the heat that is left with far fewer
_LONGEST_ROUNDS = 2000  # for ten seats; it grows faster than the seats do
_RISE, _STEEPEST_RISE = 0.05, 0.03  # of a price in one round; more seats need a gentler one
_LEAST_RISE_EACH, _LEAST_RISES = 0.4, (12, 40)  # for each seat, and its range
_EARLY_AT_FAULT = 0.04  # a share of the seats
_LATE_AT_FAULT = 0.25  # a number of seats
_LURES = 0.5, 0.5


def climate(seats: int, dearest: float, scales: Scales) -> Climate:
    size = max(seats / 10, 1)
    last_heat = min(_LAST_HEAT * (1 + _SMALL_WARMTH / size**2) * math.sqrt(scales.grain), _FIRST_HEAT / 2)

    def heats(rounds: float) -> tuple[float, float]:
        # An anneal that is short for its seats could not undo what the full heat does.
        haste = float(np.clip((rounds / seats / _AMPLE_ROUNDS) ** 0.25, _HASTIEST, 1))
        return haste * scales.warmth * _FIRST_HEAT, haste**0.7 * scales.warmth * last_heat

    return Climate(
        longest=_LONGEST_ROUNDS * size**1.5,
        heats=heats,
        rise=min(_RISE / size**0.55, _STEEPEST_RISE),
        least_rise=float(np.clip(_LEAST_RISE_EACH * seats, *_LEAST_RISES)),
        changes=1,
        early_at_fault=_EARLY_AT_FAULT,
        late_at_fault=_LATE_AT_FAULT / seats,
        lures=_LURES,
        dearest=dearest,
    )
