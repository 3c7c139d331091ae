"""Hours as whole numbers of a common unit, since float32 cannot add them exactly."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import Options
from wfjax.model.unit import common_unit

_GENEROUS_PAIRS = 400  # past this, timing every plan by LP is dear, and false near misses get likely


class Units(NamedTuple):
    unit: float  # in hours
    exact: bool
    hours: Indices
    floor: Indices
    demand: Indices  # 0 for a job with a crew, and wherever speeds differ
    durations: Indices | None  # per pair: a share of a crew, or else all that is left of the job
    min_hours: int


def may_be_generous(instance: Instance, options: Options) -> bool:
    """Under the lowest peak load, no plan has a second to spare."""
    return (len(instance.pairs.job) <= _GENEROUS_PAIRS or instance.peak < 1) and not options.partial


def in_units(instance: Instance, bits: int, *, generous: bool = False) -> Units:
    """The coarsest unit that fits all hours, or else the finest in which a stint takes `bits` bits.

    Hours that do not fit the unit are rounded to the safe side. A `generous` rounding keeps every plan,
    even one without a second to spare, but then each plan must be timed again.
    """
    wanted = np.maximum(_durations(instance), instance.min_hours)
    # Hours that nobody could use would only coarsen the unit. Twice the usable ones survive any rounding.
    hours = np.minimum(instance.hours, 2 * np.bincount(instance.pairs.worker, wanted, len(instance.hours)))
    floor, hours = _reachable(instance, hours)
    demand = instance.demand * ~(instance.is_crewed | instance.has_speeds)
    durations = None if instance.pairs.duration is None else _durations(instance)
    lengths = [
        hours,
        floor,
        demand,
        np.array([instance.min_hours]),
        *([] if durations is None else [durations]),
    ]
    unit, fits = _unit(np.unique(np.concatenate(lengths)), bits, finest=instance.has_speeds)

    offered, asked = _roundings(fits=fits, generous=generous)

    def needed(length: Floats) -> Indices:
        return np.asarray(np.maximum(asked(length / unit), length > 0), np.intp)

    whole_hours = offered(hours / unit).astype(np.intp)
    return Units(
        unit=unit,
        exact=fits and not instance.has_speeds,
        hours=whole_hours,
        floor=np.minimum(asked(floor / unit).astype(np.intp), whole_hours),
        demand=needed(demand),
        durations=None if durations is None else needed(durations),
        min_hours=int(asked(instance.min_hours / unit)),
    )


def _reachable(instance: Instance, hours: Floats) -> tuple[Floats, Floats]:
    """Floors and hours that shares can add up to. An hour that no share can use would mislead the fines."""
    step = common_unit(np.unique(instance.shortest).tolist()) if instance.is_all_crews else 0
    if not step:
        return instance.floor, hours
    least = np.ceil((instance.floor - HOURS_NOISE) / step).clip(0) * step
    most = np.floor((hours + HOURS_NOISE) / step) * step
    return np.where(least <= most, least, instance.floor), np.where(least <= most, most, hours)


def _roundings(*, fits: bool, generous: bool) -> tuple[np.ufunc, np.ufunc]:
    """For the hours that workers offer, and for those that are asked of them."""
    if fits:
        return np.rint, np.rint
    return (np.ceil, np.floor) if generous else (np.floor, np.ceil)


def _durations(instance: Instance) -> Floats:
    job = instance.pairs.job
    if instance.pairs.duration is None:
        return instance.demand[job]
    return np.where(instance.is_crewed[job], instance.pairs.duration, instance.demand[job] / instance.speed)


def _unit(lengths: Floats, bits: int, *, finest: bool) -> tuple[float, bool]:
    """And whether all lengths are whole multiples of it. Powers of two keep equal and whole numbers exact."""
    least = float(lengths[-1]) / (2**bits - 2) or 1.0
    common = common_unit(lengths[lengths > 0].tolist())
    if common < least:
        return 2.0 ** math.ceil(math.log2(least)), False
    return common / 2 ** math.floor(math.log2(common / least)) if finest else common, True
