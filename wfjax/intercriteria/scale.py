"""The paper's Table 9: the scale of consonance and dissonance (Atanassov, Atanassova and Gluhchev, 2015)."""

from bisect import bisect_left

# Each label holds up to and including its bound on mu.
SCALE = (
    (0.05, "strong negative consonance"),
    (0.15, "negative consonance"),
    (0.25, "weak negative consonance"),
    (0.33, "weak dissonance"),
    (0.43, "dissonance"),
    (0.57, "strong dissonance"),
    (0.67, "dissonance"),
    (0.75, "weak dissonance"),
    (0.85, "weak positive consonance"),
    (0.95, "positive consonance"),
    (1.0, "strong positive consonance"),
)


def label_of(mu: float) -> str:
    return SCALE[bisect_left(SCALE, round(mu, 12), key=lambda step: step[0])][1]
