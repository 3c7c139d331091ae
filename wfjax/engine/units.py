"""Hours as whole numbers of a common unit, since float32 cannot add them exactly."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.pairs import Indices
from wfjax.model.unit import common_unit


class Units(NamedTuple):
    unit: float  # in hours
    exact: bool
    hours: Indices
    demand: Indices
    min_hours: int


def in_units(instance: Instance, bits: int, *, generous: bool = False) -> Units:
    """The coarsest unit that fits all hours, or else the finest in which a stint takes `bits` bits.

    Hours that do not fit the unit are rounded to the safe side. A `generous` rounding keeps every plan,
    even one without a second to spare, but then each plan must be timed again.
    """
    wanted = np.maximum(instance.demand, instance.min_hours)[instance.pairs.job]
    # Hours that nobody could use would only coarsen the unit. Twice the usable ones survive any rounding.
    hours = np.minimum(instance.hours, 2 * np.bincount(instance.pairs.worker, wanted, len(instance.hours)))
    values = np.unique(np.concatenate([hours, instance.demand, [instance.min_hours]]))
    finest = float(values[-1]) / (2**bits - 2) or 1.0
    unit = common_unit(values[values > 0].tolist())
    if unit >= finest:
        hours, demand = (np.rint(x / unit).astype(np.intp) for x in (hours, instance.demand))
        return Units(unit, True, hours, demand, round(instance.min_hours / unit))
    # A power of two keeps equal and whole numbers exact.
    unit = 2.0 ** math.ceil(math.log2(finest))
    offered, asked = (np.ceil, np.floor) if generous else (np.floor, np.ceil)
    demand = np.maximum(asked(instance.demand / unit), instance.demand > 0).astype(np.intp)
    return Units(unit, False, offered(hours / unit).astype(np.intp), demand, int(asked(instance.min_hours / unit)))
