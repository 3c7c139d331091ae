"""Hours as whole numbers of a common unit, since float32 cannot add them exactly."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.pairs import Indices

_FINEST = 36_000  # covers seconds, and thousandths of an hour


class Units(NamedTuple):
    unit: float  # in hours
    exact: bool  # if not, all is rounded to the safe side
    hours: Indices
    demand: Indices
    min_hours: int


def in_units(instance: Instance, bits: int) -> Units:
    """The coarsest unit that fits all hours, or else the finest in which a stint takes `bits` bits."""
    wanted = np.maximum(instance.demand, instance.min_hours)[instance.pairs.job]
    hours = np.minimum(instance.hours, np.bincount(instance.pairs.worker, wanted, len(instance.hours)))
    values = np.unique(np.concatenate([hours, instance.demand, [instance.min_hours]]))
    finest = float(values[-1]) / (2**bits - 2) or 1.0
    unit = _common_unit(values[values > 0].tolist())
    if unit >= finest:
        hours, demand = (np.rint(x / unit).astype(np.intp) for x in (hours, instance.demand))
        return Units(unit, True, hours, demand, round(instance.min_hours / unit))
    # A power of two keeps equal and whole numbers exact.
    unit = 2.0 ** math.ceil(math.log2(finest))
    least = math.ceil(instance.min_hours / unit)
    hours, demand = np.floor(hours / unit).astype(np.intp), np.ceil(instance.demand / unit).astype(np.intp)
    return Units(unit, False, hours, demand, least)


def _common_unit(values: list[float]) -> float:
    """0 where there is none."""
    denominator = 1
    for value in values:
        if abs(value * denominator - round(value * denominator)) > 1e-9 * denominator:
            fraction = Fraction(value).limit_denominator(_FINEST)
            denominator = math.lcm(denominator, fraction.denominator)
            if abs(fraction - value) > 1e-9 or denominator > 100 * _FINEST:
                return 0.0
    return math.gcd(*(round(value * denominator) for value in values)) / denominator
