"""Whole costs allow a higher bound."""

import math

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.record import money


def round_up(instance: Instance, bound: float) -> float:
    """Lift a bound to the next sum that a plan can cost, where all costs are whole units or whole cents."""
    pairs, hourly = instance.pairs, bool(instance.pairs.rate.any())
    # With whole hours, some cheapest plan books whole hours too: timing a set of pairs is a network flow.
    if hourly and (np.concatenate([instance.hours, instance.demand, [instance.min_hours]]) % 1).any():
        return bound
    amounts = np.concatenate([pairs.cost, pairs.rate]) if hourly else pairs.cost
    for scale in 1, 100:
        whole = np.rint(amounts * scale)
        if np.abs(whole).max() < 2**53 and (np.abs(amounts * scale - whole) <= 1e-14 * np.abs(whole)).all():
            step = (int(np.gcd.reduce(whole[:1000].astype(np.int64))) or 1) if scale == 1 else 1
            step = 1 if step > 1 and (whole % step).any() else step
            steps = (bound - instance.offset) * scale / step
            return money(instance.offset + math.ceil(steps - 1e-6 - 1e-10 * abs(steps)) * step / scale)
    return bound
