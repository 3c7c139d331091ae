"""A plan for a table that only ever gains hours, and passes no hard maximum.

It is in plain Python, as each offer looks at only a few rows.
"""

from bisect import bisect, insort
from collections import defaultdict

import numpy as np

from wfjax.exact.tuning import ROUNDING
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Floats
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE, Matrix

_Terms = list[tuple[int, float]]
_Span = tuple[int, int]


class GrowingPlan:
    def __init__(self, instance: TableInstance, wanted: Floats) -> None:
        """`wanted` is each job's hours."""
        self._table = table = instance.table
        is_hard = (table.rows.over == HARD) & (table.rows.band == NONE)
        self._room = np.where(is_hard, table.rows.high + HOURS_NOISE, np.inf).tolist()
        self._wanted, self._speed, self._job = wanted.tolist(), instance.speed, table.timeline.job.tolist()
        self._hours_column = dict(zip(table.varies.tolist(), range(table.pairs, table.first_flag), strict=True))
        self._hours: dict[int, float] = {}
        self._flags_on: set[int] = set(np.flatnonzero(table.threshold).tolist())  # those with a threshold are let be
        self._busy: dict[int, list[_Span]] = defaultdict(list)

    def stints(self) -> Stints:
        return Stints(np.array(list(self._hours), np.intp), np.array(list(self._hours.values()), float))

    def offer(self, pair: int, most: float) -> None:
        """Up to `most` hours in all on this pair."""
        table, job, is_held = self._table, self._job[pair], pair in self._hours
        if self._wanted[job] <= HOURS_NOISE or (pair not in self._hours_column and not self._may_take_whole(pair)):
            return
        flags = [] if is_held else [one for one, _ in _terms(table.flags_by_column, pair) if one not in self._flags_on]
        change: dict[int, float] = defaultdict(float)
        for column in [] if is_held else [pair, *(table.first_flag + flag for flag in flags)]:
            for row, factor in _terms(table.by_column, column):
                change[row] += factor
        hours = self._add_hours(pair, most, change) if pair in self._hours_column else float(table.shortest[pair])
        if not hours or any(amount > self._room[row] for row, amount in change.items() if amount > 0):
            return

        for row, amount in change.items():
            self._room[row] -= amount
        self._hours[pair] = self._hours.get(pair, 0) + hours
        self._wanted[job] -= hours * self._speed[pair]
        self._flags_on.update(flags)
        if span := self._span(pair):
            insort(self._busy[table.timeline.worker[pair]], span)

    def _may_take_whole(self, pair: int) -> bool:
        table, job = self._table, self._job[pair]
        share = min(table.shortest[pair] * self._speed[pair], table.job_unit[job])
        if pair in self._hours or self._wanted[job] < share / 2:
            return False
        if (span := self._span(pair)) is None:
            return True
        place = bisect(busy := self._busy[table.timeline.worker[pair]], span)
        return not any(start < span[1] and span[0] < until for start, until in busy[max(place - 1, 0) : place + 1])

    def _add_hours(self, pair: int, most: float, change: dict[int, float]) -> float:
        """As many as fit beside the `change` to the rows, to which they are added. 0 if too few do."""
        table, held, lacking = self._table, self._hours.get(pair, 0), self._wanted[self._job[pair]] / self._speed[pair]
        by_hour, shortest = _terms(table.by_column, self._hours_column[pair]), table.shortest[pair]
        rooms = ((self._room[row] - change.get(row, 0)) / factor for row, factor in by_hour if factor > 0)
        hours = min(min(max(most, shortest), table.longest[pair]) - held, lacking, *rooms)
        if hours < lacking:
            hours = hours // ROUNDING.hours_step * ROUNDING.hours_step
        if hours <= 0 or held + hours < shortest:
            return 0.0
        for row, factor in by_hour:
            change[row] += factor * hours
        return float(hours)

    def _span(self, pair: int) -> _Span | None:
        start, until = int(self._table.timeline.start[pair]), int(self._table.timeline.until[pair])
        return (start, until) if until > start else None


def _terms(by_column: Matrix, column: int) -> _Terms:
    first, after = by_column.indptr[column], by_column.indptr[column + 1]
    return list(zip(by_column.indices[first:after].tolist(), by_column.data[first:after].tolist(), strict=True))
