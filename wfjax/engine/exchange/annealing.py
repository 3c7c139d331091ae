"""How the ants that trade between seats anneal."""

import math

import numpy as np

from wfjax.engine.cooling import AnnealingSchedule
from wfjax.engine.exchange.scales import Scales
from wfjax.engine.tuning import TRADES


def schedule(seats: int, dearest: float, scales: Scales) -> AnnealingSchedule:
    size, (first_heat, last_heat), (rise, steepest) = max(seats / 10, 1), TRADES.heats, TRADES.rises
    last_heat = min(last_heat * (1 + TRADES.small_warmth / size**2) * math.sqrt(scales.grain), first_heat / 2)
    return AnnealingSchedule(
        longest=TRADES.longest_rounds * size**1.5,
        first_heat=scales.warmth * first_heat,
        last_heat=scales.warmth * last_heat,
        ample=TRADES.ample_rounds * seats,
        rise=min(rise / size**0.55, steepest),
        least_rise=np.clip(0.4 * seats, *TRADES.least_rises),
        early_at_fault=TRADES.at_fault[0],
        late_at_fault=TRADES.at_fault[1] / seats,
        first_hire_fade=TRADES.hire_fade,
        last_hire_fade=TRADES.hire_fade,
        dearest=dearest,
    )
