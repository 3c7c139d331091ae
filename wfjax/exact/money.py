"""How finely the costs of plans can differ, and so when a bound meets a plan."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.exact.rows.program import MOST_STINTS
from wfjax.model.features import HOURS_MODEL, REWARDS, TABLES, Gate
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE, SLIVER
from wfjax.model.numbers import Floats
from wfjax.model.record import money
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, row_of_terms

_STEPS = Gate(HOURS_MODEL)  # under these rules, a plan pays for nothing but its pairs, hires and hours
_SHARE_OF_COST, _SHARE_OF_FINEST_PRICE, _MOST_SLACK = 1e-9, 1e-4, 1e-3
_LEEWAY_SHARE = 1e-5  # of the cost: the most that a proof forgives for the tolerance on hours
_DECIMALS = (1, 100)  # whole units, and cents
_NEARLY = 0.999  # leaves room for rounding
_SAMPLE = 1000
_WHOLE_NUMBERS = 2**53  # up to here, floats hold them all
_BLUR = 1e-15  # of a sum, after a few roundings


class _Amounts(NamedTuple):
    """What an instance's costs are made of."""

    finest: float  # of its prices
    step: float  # some cheapest plan costs a multiple of this more than the offset; 0 where there is none
    slivers: float  # what the stints cost that are kept only for a change cost
    tolerance: float  # what the tolerance on hours can be worth
    forgiven: float = 0.0  # of that, by a proof, however low the cost


class Money:
    def __init__(self, instance: Instance) -> None:
        amounts = _table_amounts(instance) if isinstance(instance, TableInstance) else _amounts(instance)
        self._finest, self.step, self._slivers, self._tolerance, self._forgiven = amounts
        self._offset = instance.offset
        # With `maximize`, costs are differences from the best prices. Those are exact only in whole numbers.
        self._top = abs(instance.top or 0)
        is_exact = self.step >= 1 and self._top < _WHOLE_NUMBERS
        self._blur = 0.0 if is_exact else _BLUR * self._top

    def round_up(self, bound: float) -> float:
        """Lift a bound to the next sum that a cheapest plan can cost."""
        if not self.step or not math.isfinite(bound):
            return bound
        noise = 1e-6 + 1e-15 * (abs(bound) + abs(self._offset)) / self.step
        steps = math.ceil((bound - self._offset) / self.step - noise)
        return money(self._offset + steps * self.step)

    def most_that_beats(self, cost: float) -> float:
        """If any plan is cheaper than this cost, one costs at most so much."""
        return self.round_up(cost) - _NEARLY * self.step

    def meets(self, cost: float, bound: float) -> bool:
        """A share of the cost is not enough: beside one huge price, it would hide all the others."""
        slack = min(_SHARE_OF_FINEST_PRICE * self._finest, _MOST_SLACK)
        allowed = min(_SHARE_OF_COST * max(abs(cost), self._top), slack) + self._slivers
        return self._blur <= slack and cost - bound <= allowed

    def forgiving(self, bound: float, leeway_worth: float) -> float:
        """A bound without what it gave up for the tolerance on hours, where that is too little to matter.

        Otherwise no plan that keeps the limits exactly could ever meet it.
        """
        is_slight = not self.step and 0 < leeway_worth <= max(
            _LEEWAY_SHARE * max(abs(bound), self._top), self._forgiven
        )
        return bound + leeway_worth if is_slight else bound

    def contradicts(self, bound: float, cost: float) -> bool:
        """Whether a bound is above a plan's cost by more than rounding and the tolerance on hours can explain."""
        return bound - cost > _LEEWAY_SHARE * max(abs(cost), abs(self._offset), self._top) + self._tolerance + _BLUR


def _amounts(instance: Instance) -> _Amounts:
    pairs = instance.pairs
    is_hourly = bool(pairs.rate.any())
    # Timing a set of pairs is a network flow, so some cheapest plan books whole multiples of the unit.
    amounts = [
        pairs.cost,
        instance.hire,
        instance.forgone * np.where(instance.is_crewed, instance.piece, instance.unit),
    ]
    amounts += [pairs.rate * instance.unit] if is_hourly else []
    is_by_hour = is_hourly or bool(instance.forgone[~instance.is_crewed].any())
    has_steps = bool(instance.unit) if is_by_hour else _STEPS.admits(instance.features)
    dearest_hour = pairs.rate.max(initial=0) + instance.forgone.max(initial=0) * instance.speed.max(initial=1)
    return _Amounts(
        finest=min(_finest(pairs.cost), _finest(instance.hire), _finest(pairs.rate) if is_hourly else math.inf),
        step=_common_step(np.concatenate(amounts)) if has_steps else 0.0,
        slivers=SLIVER * float(pairs.rate[pairs.cost < 0].sum()) if REWARDS in instance.features else 0.0,
        tolerance=HOURS_TOLERANCE * float(dearest_hour * (len(instance.demand) + instance.slots.sum())),
    )


def _table_amounts(instance: TableInstance) -> _Amounts:
    """Costs move in steps only if nobody pays for hours that can vary, as rows can cut those anywhere."""
    table, rows = instance.table, instance.table.rows
    band_price, row = np.append(table.bands.price, HARD)[rows.band], row_of_terms(table.terms)
    is_hours = np.zeros(len(table.cost), bool)
    is_hours[table.pairs : table.first_flag] = True
    is_priced = table.bands.price < HARD
    prices, amounts = [table.cost], [table.cost, table.bands.price[is_priced] * table.bands.width[is_priced]]
    is_by_hour = bool(table.cost[is_hours].any())
    for end, own_price in (rows.low, rows.under), (rows.high, rows.over):
        price = np.minimum(own_price, band_price)
        is_priced = np.isfinite(end) & (price < HARD)
        prices.append(price[is_priced])
        amounts += [price[is_priced] * end[is_priced], price[row[is_priced[row]]] * table.terms.data[is_priced[row]]]
        is_by_hour |= bool(is_hours[table.terms.indices[is_priced[row]]].any())
    rates = np.abs(table.cost[is_hours])
    tolerance = HOURS_TOLERANCE * float(rates.sum() + np.concatenate(prices[1:]).sum())
    return _Amounts(
        finest=_finest(np.concatenate(prices)),
        step=_common_step(np.concatenate(amounts)) if TABLES.admits(instance.features) and not is_by_hour else 0.0,
        slivers=SLIVER * float(rates[table.shortest[table.varies] == SLIVER].sum()),
        tolerance=tolerance,
        forgiven=min(MOST_STINTS * tolerance, _MOST_SLACK),
    )


def _finest(prices: Floats) -> float:
    return float(np.abs(prices).min(initial=math.inf, where=prices != 0))


def _common_step(amounts: Floats) -> float:
    """0 unless all amounts are whole units or whole cents."""
    for scale in _DECIMALS:
        whole = np.rint(amounts * scale)
        if np.abs(whole).max(initial=0) >= _WHOLE_NUMBERS:
            break
        if (np.abs(amounts * scale - whole) <= np.minimum(1e-14 * np.abs(whole), 1e-6)).all():
            step = int(np.gcd.reduce(whole[:_SAMPLE].astype(np.int64))) or 1
            return (1 if step > 1 and (whole % step).any() else step) / scale
    return 0.0
