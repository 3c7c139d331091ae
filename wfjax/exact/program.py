"""An instance as a mixed-integer program, in the user's own numbers.

A pair has one column, for its longest stint. It is a switch where the stint cannot vary, and a share where nothing
counts or charges the pair as a whole. Only the others have two: a switch for the shortest stint, and further hours.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Flags, Floats, Indices

GATE = Gate(HOURS_MODEL)


class Entries(NamedTuple):
    """The nonzeros of a matrix."""

    row: Indices
    column: Indices
    value: Floats


class Program(NamedTuple):
    """Minimise cost @ x, with lower <= x <= upper and each row's sum from its `least` to its `limit`."""

    cost: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    entries: Entries
    least: Floats
    limit: Floats


class Shortfall(NamedTuple):
    """How many hours may stay uncovered in all, and by how many the floors may be missed, each at a price."""

    most: float = 0.0
    price: float | Floats = 0.0
    most_owed: float = 0.0
    owed_price: float = 0.0


class Formulation:
    """The columns are the jobs' shortfalls, the floors', the hires, each pair's first stint, and further hours.

    `chosen` picks some of the instance's pairs. A `relaxed` program has no whole columns. It also leaves out
    the rows that tie each pair to its worker's hire, so its rows are the same whichever pairs are chosen.
    A `lenient` one has every plan that the checker accepts, as a bound must. The others keep each limit exactly.
    """

    def __init__(
        self, instance: Instance, chosen: Indices | None = None, *, relaxed: bool = False, lenient: bool = False
    ) -> None:
        self._instance, self._relaxed = instance, relaxed
        self._worker_leeway, self._job_leeway = instance.leeway if lenient else instance.no_leeway
        self._hours = instance.hours + self._worker_leeway
        self.chosen = np.arange(len(instance.pairs.job)) if chosen is None else chosen
        self._pairs = pairs = instance.pairs.take(self.chosen)
        shortest, longest = instance.shortest[self.chosen], instance.longest[self.chosen]

        is_rewarded = pairs.cost < 0  # by a change cost, which even the shortest stint earns in full
        is_fixed = longest <= np.where(is_rewarded, 0, instance.unit).clip(shortest) + HOURS_NOISE
        needs_switch = (pairs.cost != 0) | (shortest > 0) | instance.is_counted[pairs.worker]
        self._is_switch = is_rewarded if relaxed else needs_switch
        self._varies = np.flatnonzero(self._is_switch & ~is_fixed)
        self._first_hours = np.where(self._is_switch & ~is_fixed, shortest, longest)
        self._further_hours = (longest - shortest)[self._varies]

        jobs, workers = len(instance.demand), len(instance.hours)
        self._floored = np.flatnonzero(instance.floor)
        self._is_hired = np.full(workers, instance.has_bench) | (instance.hire > 0)  # who has a column for that
        floors, hires = len(self._floored), int(np.count_nonzero(self._is_hired))
        self._tied = np.flatnonzero(self._is_hired[pairs.worker] & (not relaxed))
        columns = _Numbering()
        self._short = columns.take(jobs)
        self._owed = columns.take(floors)
        self._hired = columns.take(hires)
        self.first_pair_column = columns.count
        self._first = columns.take(len(longest))
        self._further = columns.take(len(self._varies))

        rows = _Numbering()
        self.job_rows = rows.take(jobs)
        self.hour_rows = rows.take(workers)
        self.slot_rows = rows.take(workers)
        self._seat_row = rows.take(1)
        self._short_row = rows.take(1)
        self._floor_rows = rows.take(floors)
        self._owed_row = rows.take(min(floors, 1))
        self._spans = rows.take(len(self._varies))
        self._ties = rows.take(len(self._tied))

    def program(self, shortfall: Shortfall) -> Program:
        instance, pairs = self._instance, self._pairs
        cost = np.concatenate(
            [
                shortfall.price + instance.forgone,
                np.full(len(self._owed), shortfall.owed_price),
                instance.hire[self._is_hired],
                pairs.cost + pairs.rate * self._first_hours,
                pairs.rate[self._varies],
            ]
        )
        lower, whole = np.zeros(len(cost)), np.zeros(len(cost), bool)
        lower[self._hired] = instance.committed[self._is_hired]
        if not self._relaxed:
            whole[self._hired], whole[self._first] = True, self._is_switch
        upper = np.ones(len(cost))
        upper[self._short], upper[self._further] = np.minimum(instance.demand, shortfall.most), self._further_hours
        upper[self._owed] = np.minimum(instance.floor[self._floored], shortfall.most_owed)
        return Program(cost, lower, upper, whole, self._entries(shortfall), *self._row_ranges(shortfall))

    def _row_ranges(self, shortfall: Shortfall) -> tuple[Floats, Floats]:
        instance = self._instance
        limit = np.concatenate(
            [
                self._job_leeway - instance.demand,
                self._hours * ~self._is_hired,  # otherwise a worker's hours and slots come with their hire
                instance.slots * ~self._is_hired,
                [instance.seats, shortfall.most],
                (self._worker_leeway - instance.floor)[self._floored],
                np.full(len(self._owed_row), shortfall.most_owed),
                np.zeros(len(self._spans) + len(self._ties)),
            ]
        )
        least = np.full(len(limit), -np.inf)
        least[self.job_rows[instance.is_capped]] = -(instance.demand + self._job_leeway)[instance.is_capped]
        return least, limit

    def _entries(self, shortfall: Shortfall) -> Entries:
        instance, pairs, varies = self._instance, self._pairs, self._varies
        terms = [
            _term(self.hour_rows[pairs.worker], self._first, self._first_hours),  # Eq. 2
            _term(self.hour_rows[pairs.worker[varies]], self._further, 1),
            _term(self.job_rows[pairs.job], self._first, -instance.cover(self.chosen, self._first_hours)),  # Eq. 3
            _term(self.job_rows[pairs.job[varies]], self._further, -instance.speed[self.chosen[varies]]),
            _term(self.job_rows, self._short, -1),
            _term(self._short_row, self._short, shortfall.most < instance.demand.sum()),
            _term(self.slot_rows[pairs.worker], self._first, instance.is_counted[pairs.worker]),  # Eq. 4
            _term(self._spans, self._further, 1),  # Eq. 5
            _term(self._spans, self._first[varies], -self._further_hours),
        ]
        terms += self._hire_terms() if len(self._hired) else []
        terms += self._floor_terms(shortfall) if len(self._floored) else []
        return Entries(*(np.concatenate(part) for part in zip(*terms, strict=True)))

    def _hire_terms(self) -> list[Entries]:
        instance, is_hired = self._instance, self._is_hired
        hire_column = self._hired[(np.cumsum(is_hired) - 1)[self._pairs.worker[self._tied]]]
        return [
            _term(self.hour_rows[is_hired], self._hired, -self._hours[is_hired]),
            _term(self.slot_rows[is_hired], self._hired, -(instance.slots * instance.is_counted)[is_hired]),
            _term(self._seat_row, self._hired, instance.has_bench),  # Eq. 6
            _term(self._ties, self._first[self._tied], 1),
            _term(self._ties, hire_column, -1),
        ]

    def _floor_terms(self, shortfall: Shortfall) -> list[Entries]:
        has_floor = self._instance.floor > 0
        row = self._floor_rows[np.cumsum(has_floor) - 1][self._pairs.worker]
        counts = has_floor[self._pairs.worker]
        return [
            _term(row, self._first, -self._first_hours * counts),
            _term(row[self._varies], self._further, np.where(counts[self._varies], -1.0, 0)),
            _term(self._floor_rows, self._owed, -1),
            _term(self._owed_row, self._owed, shortfall.most_owed < self._instance.floor.sum()),
        ]

    def columns(self, stints: Stints) -> Floats:
        """A plan as a solution. Its pairs must be among the chosen ones."""
        instance = self._instance
        hours = np.bincount(stints.pair, stints.hours, len(instance.pairs.job))
        hours = np.minimum(hours, instance.longest)[self.chosen]
        hired = instance.committed.copy()
        hired[instance.pairs.worker[stints.pair]] = True
        first = np.where(self._is_switch, hours > 0, hours / np.maximum(self._first_hours, HOURS_NOISE))
        further = np.maximum((hours - self._first_hours)[self._varies], 0)
        owing = instance.owing(stints)[self._floored]
        return np.concatenate([instance.lacking(stints), owing, hired[self._is_hired], first, further])

    def stints(self, pair_columns: Floats) -> Stints:
        """The hours in a solution's columns from `first_pair_column` on."""
        first, further = np.split(pair_columns, [len(self.chosen)])
        if not self._relaxed:
            first = np.where(self._is_switch, first.round(), first)
        hours = first * self._first_hours
        hours[self._varies] += further * (first[self._varies] > 0)
        return Stints(self.chosen, hours).take(hours > HOURS_NOISE)

    def booking(self) -> Entries:
        """Each worker's hours, as a row over the columns."""
        worker, hours = self._pairs.worker, np.append(self._first_hours, np.ones(len(self._varies)))
        return Entries(np.append(worker, worker[self._varies]), np.append(self._first, self._further), hours)

    def lacking(self, columns: Floats) -> Floats:
        """Per job: the hours that a solution leaves uncovered."""
        return columns[self._short]

    def owing(self, columns: Floats) -> Floats:
        """Per worker: the hours by which a solution misses their floor."""
        return np.bincount(self._floored, columns[self._owed], len(self.hour_rows)).astype(float)

    def hour_prices(self, row_prices: Floats) -> Floats:
        """Per worker; negative where their floor binds."""
        return row_prices[self.hour_rows] - np.bincount(
            self._floored, row_prices[self._floor_rows], len(self.hour_rows)
        )

    @property
    def pair_columns(self) -> int:
        return len(self._first) + len(self._further)


class _Numbering:
    """Hands out consecutive indices."""

    def __init__(self) -> None:
        self.count = 0

    def take(self, size: int) -> Indices:
        self.count += size
        return np.arange(self.count - size, self.count)


def _term(row: Indices, column: Indices, value: Floats | Indices | Flags | float) -> Entries:
    rows, columns, values = np.broadcast_arrays(row, column, np.asarray(value, float))
    kept = values != 0
    return Entries(rows[kept], columns[kept], values[kept])
