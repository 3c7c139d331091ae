"""The largest unit of which some numbers of hours are all whole multiples."""

import math
from fractions import Fraction

_FINEST = 1_000_000  # covers seconds, and hours with six decimals


def common_unit(values: list[float]) -> float:
    """0 where there is none."""
    denominator = 1
    for value in values:
        if abs(value * denominator - round(value * denominator)) > 1e-9 * denominator:
            fraction = Fraction(value).limit_denominator(_FINEST)
            denominator = math.lcm(denominator, fraction.denominator)
            if abs(fraction - value) > 1e-9 or denominator > 4 * _FINEST:
                return 0.0
    return math.gcd(*(round(value * denominator) for value in values)) / denominator
