"""How much of a job a slot holds, as a whole number.

An amount is a unit of hours where everyone is equally fast, one share where the job has a crew, and else a tiny
portion of the job. A worker's `slow` turns it into their own units of hours.
"""

from typing import NamedTuple

import numpy as np

from wfjax.engine.units import Units
from wfjax.model.instance import Instance
from wfjax.model.numbers import Floats, Indices

MOST_BITS = 21  # of amounts and hours, where they are multiplied in float32
_SHORTENING = 1 - 2.0**-22  # so that a product which should be whole is not rounded up past that
_ROUNDINGS = 2  # of an amount and of its hours, in each of which a trade can miss the limit that it aims at


class Amounts(NamedTuple):
    demand: Indices  # per job
    portion: Floats  # per job: its own hours in an amount of 1
    slow: Floats | None  # per pair; None where it is 1 throughout
    slack: int  # units by which a worker's hours can miss a limit that they are meant to meet


def measure(instance: Instance, units: Units, bits: int) -> Amounts:
    """An amount takes at most `bits` bits."""
    if units.durations is None:
        return Amounts(units.demand, np.full(len(units.demand), units.unit), None, 0)
    job, is_crewed = instance.pairs.job, instance.is_crewed
    portions = 2 ** (bits - 1)
    demand = np.where(is_crewed, instance.shares, portions if instance.has_speeds else units.demand)
    portion = np.where(is_crewed, instance.piece, instance.demand / portions if instance.has_speeds else units.unit)
    slow = units.durations / np.where(is_crewed, 1, demand)[job]
    slow[slow % 1 != 0] *= _SHORTENING
    coarsest = int(np.ceil(slow[~is_crewed[job]].max(initial=0)))
    return Amounts(demand, portion, slow, 0 if units.exact else _ROUNDINGS * (coarsest + 1))
