"""The linear relaxation by sifting: HiGHS sees a core of cheap pairs, and others join as they price out."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import Finding, Highs
from wfjax.exact.program import Formulation, Shortfall
from wfjax.exact.relaxation import Prices
from wfjax.exact.tuning import LP
from wfjax.model.instance import Instance, Stints, joined
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import lowest_of_each

_HEADROOM = 100  # the first ceiling on costs, over what a cheap pair usually costs
_RAISE = 1e4  # of a ceiling that proved too low
_TOLERANCE = 1e-7  # HiGHS's, on a reduced cost
_FLOOR_PRIORITY = 8  # a partial plan may leave hours uncovered, but may miss no floor
_TIE_NOISE = 1e-3  # spreads equal choices over all workers


class Linear(NamedTuple):
    """The LP's prices and, if it got that far, its hours."""

    prices: Prices
    stints: Stints | None = None
    covers: bool = False  # whether those hours cover every job and reach every floor
    is_optimal: bool = False  # whether no pair outside the core would pay


def solve_linear(instance: Instance, go_on: Callable[[], bool]) -> Linear:
    """It returns what it has once `go_on` says no."""
    # `max_workers` seldom binds where workers may be used in part, and it makes every pivot slower.
    sifting = _Sifting(dataclasses.replace(instance, seats=len(instance.hours)), go_on)
    linear = sifting.solve()
    if linear.stints is None or _seats_needed(instance, linear.stints) <= instance.seats + _TOLERANCE or not go_on():
        return linear
    seated = _Sifting(instance, go_on).solve()
    return linear if seated.stints is None else seated


def _seats_needed(instance: Instance, stints: Stints) -> float:
    worker, workers = instance.pairs.worker[stints.pair], len(instance.hours)
    by_hours = np.bincount(worker, stints.hours / instance.hours[worker], workers)
    by_slots = np.bincount(worker, stints.hours / instance.longest[stints.pair] / instance.slots[worker], workers)
    return float(np.maximum.reduce([by_hours, by_slots, instance.committed]).sum())


class _Sifting:
    def __init__(self, instance: Instance, go_on: Callable[[], bool]) -> None:
        self._instance, self._go_on, pairs = instance, go_on, instance.pairs
        self._cost = pairs.cost + pairs.rate * instance.longest
        self._useful = instance.cover(slice(None), instance.longest)
        self._burden = self._cost + instance.hire_shares if instance.hire.any() else self._cost
        self._pivots_left = LP.fewest_pivots + LP.pivots_each * (len(instance.hours) + len(instance.demand))
        self._core = self._first_core()

    def solve(self) -> Linear:
        """Uncovered hours are allowed at a price. That price and the ceiling on costs rise until neither matters."""
        instance, ceiling = self._instance, _HEADROOM * _usual(self._burden[self._core])
        dearest = max(self._cost.max(), instance.hire.max(), (instance.forgone * instance.demand).max())
        while True:
            linear = self._solve_under(ceiling)
            if linear.stints is None or ceiling >= _RAISE * dearest or not self._go_on():
                return linear
            pair = linear.stints.pair
            paid = np.maximum(self._cost[pair], instance.hire[instance.pairs.worker[pair]])
            if linear.covers and (paid <= ceiling).all():
                return linear
            ceiling *= _RAISE

    def _first_core(self) -> Flags:
        pairs, hourly = self._instance.pairs, self._burden / self._useful
        hourly += _TIE_NOISE * _usual(hourly[:: len(hourly) // 1000 + 1]) * np.random.default_rng(0).random(len(hourly))
        # A pair with a negative cost brings a row of its own, so it cannot join later.
        return lowest_of_each(hourly, (pairs.worker, pairs.job), LP.core) | (pairs.cost < 0)

    def _solve_under(self, ceiling: float) -> Linear:
        instance, stint = self._instance, float(np.median(self._useful[self._core]))
        price = ceiling / max(stint, 1)
        shortfall = Shortfall(float(instance.demand.sum()), price, float(instance.floor.sum()), _FLOOR_PRIORITY * price)
        first = Formulation(instance, np.flatnonzero(self._core), relaxed=True)
        highs, parts = Highs(first.program(shortfall), ceiling), [first]
        highs.ask(self._go_on)
        while True:
            finding, prices = self._run(highs), highs.prices()
            linear = Linear(Prices(prices[first.job_rows], first.hour_prices(prices)))
            if finding.status != "optimal" or finding.columns is None:
                return linear
            entering = self._entering(linear, prices[first.slot_rows], highs)
            if not len(entering) or not self._go_on():
                is_short = max(first.lacking(finding.columns).max(), first.owing(finding.columns).max()) > _TOLERANCE
                stints = _stints(parts, finding.columns)
                return linear._replace(stints=stints, covers=not is_short, is_optimal=not len(entering))
            self._core[entering] = True
            parts.append(Formulation(instance, entering, relaxed=True))
            highs.add_columns(parts[-1].program(shortfall), first.first_pair_column)

    def _run(self, highs: Highs) -> Finding:
        finding = highs.run(presolve="off", simplex_iteration_limit=max(self._pivots_left, 0))
        self._pivots_left -= finding.iterations
        return finding

    def _entering(self, linear: Linear, slot_price: Floats, highs: Highs) -> Indices:
        instance, pairs = self._instance, self._instance.pairs
        reduced = np.minimum(self._cost, highs.ceiling) - linear.prices.job[pairs.job] * self._useful
        reduced += (
            linear.prices.hour[pairs.worker] * instance.longest + (slot_price * instance.is_counted)[pairs.worker]
        )
        paying = np.flatnonzero((reduced < -_TOLERANCE * highs.money) & ~self._core)
        gain = reduced[paying] * (1 + _TIE_NOISE * np.random.default_rng(0).random(len(paying)))
        return paying[lowest_of_each(gain, (pairs.worker[paying], pairs.job[paying]), LP.entering)]


def _stints(parts: list[Formulation], columns: Floats) -> Stints:
    ends = np.cumsum([part.pair_columns for part in parts])
    own_columns = np.split(columns[parts[0].first_pair_column :], ends[:-1])
    return joined(*(part.stints(own) for part, own in zip(parts, own_columns, strict=True)))


def _usual(costs: Floats) -> float:
    """A low quantile, since most costs may be huge ones that only say "never"."""
    return float(np.quantile(np.abs(costs[costs != 0]), 0.25, method="lower")) if costs.any() else 1.0
