"""The one formulation of an instance as a mixed-integer program, in the user's own numbers.

A pair has one column, for its longest stint. It is a switch where the stint cannot vary, and a share where nothing
counts or charges the pair as a whole. Only the other pairs have two: a switch for `min_hours`, and the further hours.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Flags, Floats, Indices

_NOISE = 1e-9


class Entries(NamedTuple):
    """The nonzeros of a matrix."""

    row: Indices
    column: Indices
    value: Floats


class Program(NamedTuple):
    """Minimise cost @ x, with lower <= x <= upper and each row's sum at most its limit."""

    cost: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    entries: Entries
    limit: Floats


class Shortfall(NamedTuple):
    """How many hours may stay uncovered in all, and what each of them costs."""

    most: float = 0.0
    price: float = 0.0


class Formulation:
    """The columns are each job's shortfall, each worker's hire, each pair's first stint, and further hours.

    `chosen` picks some of the instance's pairs. A `relaxed` program has no whole columns. It also leaves out
    the rows that tie each pair to its worker's hire, so its rows are the same whichever pairs are chosen.
    """

    def __init__(self, instance: Instance, chosen: Indices | None = None, *, relaxed: bool = False) -> None:
        self._instance, self._relaxed = instance, relaxed
        self.chosen = np.arange(len(instance.pairs.job)) if chosen is None else chosen
        self._pairs = pairs = instance.pairs.take(self.chosen)
        longest = instance.longest[self.chosen]

        is_rewarded = pairs.cost < 0  # by a change cost, which even the shortest stint earns in full
        is_fixed = longest <= np.where(is_rewarded, 0, instance.unit).clip(instance.min_hours) + _NOISE
        needs_switch = (pairs.cost != 0) | (instance.min_hours > 0) | instance.is_counted[pairs.worker]
        self._is_switch = is_rewarded if relaxed else needs_switch
        self._varies = np.flatnonzero(self._is_switch & ~is_fixed)
        self._first_hours = np.where(self._is_switch & ~is_fixed, instance.min_hours, longest)
        self._further_hours = longest[self._varies] - instance.min_hours

        jobs, workers = len(instance.demand), len(instance.hours)
        hires = workers if instance.has_bench else 0
        self._short, self._hired, self._first, self._further = _ranges(jobs, hires, len(longest), len(self._varies))
        self.first_pair_column = jobs + hires
        ties = len(longest) if hires and not relaxed else 0
        rows = _ranges(jobs, workers, workers, 1, 1, len(self._varies), ties)
        self.job_rows, self.hour_rows, self.slot_rows, self._seat_row, self._short_row, self._spans, self._ties = rows

    def program(self, shortfall: Shortfall) -> Program:
        instance, pairs = self._instance, self._pairs
        hires, further = len(self._hired), len(self._further)
        cost = np.concatenate(
            [
                np.full(len(self._short), shortfall.price),
                np.zeros(hires),
                pairs.cost + pairs.rate * self._first_hours,
                pairs.rate[self._varies],
            ]
        )
        lower, whole = np.zeros(len(cost)), np.zeros(len(cost), bool)
        lower[self._hired] = instance.committed[:hires]
        if not self._relaxed:
            whole[self._hired], whole[self._first] = True, self._is_switch
        upper = np.ones(len(cost))
        upper[self._short], upper[self._further] = np.minimum(instance.demand, shortfall.most), self._further_hours
        # With hires, a worker's hours and slots come with their hire.
        own_limits = np.concatenate([instance.hours, instance.slots]) * (not hires)
        links = np.zeros(further + len(self._ties))
        limit = np.concatenate([-instance.demand, own_limits, [instance.seats, shortfall.most], links])
        return Program(cost, lower, upper, whole, self._entries(shortfall), limit)

    def _entries(self, shortfall: Shortfall) -> Entries:
        instance, pairs, varies = self._instance, self._pairs, self._varies
        useful = np.minimum(self._first_hours, instance.demand[pairs.job])
        terms = [
            _term(self.hour_rows[pairs.worker], self._first, self._first_hours),  # Eq. 2
            _term(self.hour_rows[pairs.worker[varies]], self._further, 1),
            _term(self.job_rows[pairs.job], self._first, -useful),  # Eq. 3
            _term(self.job_rows[pairs.job[varies]], self._further, -1),
            _term(self.job_rows, self._short, -1),
            _term(self._short_row, self._short, shortfall.most < instance.demand.sum()),
            _term(self.slot_rows[pairs.worker], self._first, instance.is_counted[pairs.worker]),  # Eq. 4
            _term(self._spans, self._further, 1),  # Eq. 5
            _term(self._spans, self._first[varies], -self._further_hours),
        ]
        if len(self._hired):
            terms += [
                _term(self.hour_rows, self._hired, -instance.hours),
                _term(self.slot_rows, self._hired, -instance.slots * instance.is_counted),
                _term(self._seat_row, self._hired, 1),  # Eq. 6
            ]
        if len(self._ties):
            terms += [_term(self._ties, self._first, 1), _term(self._ties, self._hired[pairs.worker], -1)]
        return Entries(*(np.concatenate(part) for part in zip(*terms, strict=True)))

    def columns(self, stints: Stints) -> Floats:
        """A plan as a solution. Its pairs must be among the chosen ones."""
        instance = self._instance
        hours = np.bincount(stints.pair, stints.hours, len(instance.pairs.job))
        hours = np.minimum(hours, instance.longest)[self.chosen]
        hired = instance.committed.copy()
        hired[instance.pairs.worker[stints.pair]] = True
        first = np.where(self._is_switch, hours > 0, hours / np.maximum(self._first_hours, _NOISE))
        further = np.maximum(hours[self._varies] - instance.min_hours, 0)
        return np.concatenate([instance.lacking(stints), hired[: len(self._hired)], first, further])

    def stints(self, pair_columns: Floats) -> Stints:
        """The hours in a solution's columns from `first_pair_column` on."""
        first, further = np.split(pair_columns, [len(self.chosen)])
        if not self._relaxed:
            first = np.where(self._is_switch, first.round(), first)
        hours = first * self._first_hours
        hours[self._varies] += further * (first[self._varies] > 0)
        return Stints(self.chosen, hours).take(hours > _NOISE)

    def lacking(self, columns: Floats) -> Floats:
        """Per job: the hours that a solution leaves uncovered."""
        return columns[self._short]

    @property
    def pair_columns(self) -> int:
        return len(self._first) + len(self._further)


def _ranges(*sizes: int) -> list[Indices]:
    """Consecutive indices, cut into parts of these sizes."""
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def _term(row: Indices, column: Indices, value: Floats | Indices | Flags | float) -> Entries:
    rows, columns, values = np.broadcast_arrays(row, column, np.asarray(value, float))
    kept = values != 0
    return Entries(rows[kept], columns[kept], values[kept])
