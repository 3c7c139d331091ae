"""A plan for a table, made greedily: pairs join in a given order, as far as the hard maxima and the overlaps allow."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from wfjax.exact.rows.guide import RowGuide
from wfjax.exact.tuning import ROUNDING
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import lowest, untied
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE, Matrix

_Terms = list[tuple[int, float]]
_ASK_EVERY = 1024  # pairs


def round_rows(instance: TableInstance, guide: RowGuide, go_on: Callable[[], bool]) -> Stints:
    """The fractional plan's largest stints go first, and then each job's most promising pairs fill what is wanted."""
    table, job = instance.table, instance.pairs.job
    hours = table.shortest * (0 if guide.columns is None else guide.columns[: table.pairs])
    if guide.columns is not None:
        hours[table.varies] = guide.columns[table.pairs : table.first_flag]
    share = hours / np.where(
        table.longest > table.shortest, np.sqrt(table.longest * hours.max(initial=HOURS_NOISE)), table.longest
    )
    used = np.flatnonzero(share > ROUNDING.least_share)
    used = used[np.argsort(-share[used], kind="stable")]
    # What the fractional plan gives a job; or without one, what its own rows ask for.
    wanted = (
        _asked(instance) if guide.columns is None else np.bincount(job, hours * instance.speed, len(instance.demand))
    )
    wanted = _whole_projects(instance, np.minimum(wanted, instance.demand), guide)

    plan = _Plan(instance, wanted)
    others, place = lowest(untied(guide.regret, guide.regret), job, ROUNDING.enough_choices)
    others = others[np.lexsort((place, job[others], table.timeline.start[others]))]
    offers = [
        (used, np.ceil(hours[used] * ROUNDING.boost)),
        (used, table.longest[used]),
        (others, table.longest[others]),
    ]
    for pairs, most in offers:
        for index, (pair, own_most) in enumerate(zip(pairs.tolist(), most.tolist(), strict=True)):
            if index % _ASK_EVERY == 0 and not go_on():
                break
            plan.offer(pair, own_most)
    return _without_short_projects(instance, plan.stints())


def _asked(instance: TableInstance) -> Floats:
    rows, asked = instance.table.rows, np.zeros(len(instance.demand))
    asks = np.flatnonzero((rows.job_of != NONE) & (rows.worker_of == NONE) & (rows.band == NONE))
    np.maximum.at(asked, rows.job_of[asks], rows.low[asks] * instance.table.job_unit[rows.job_of[asks]])
    return asked


def _projects(instance: TableInstance) -> tuple[Indices, Indices]:
    """The jobs that a flag asks to be covered, and that flag's column for each."""
    table = instance.table
    cover = np.flatnonzero(table.rows.job != NONE)
    terms = table.terms[cover].tocoo()
    is_flag = terms.col >= table.first_flag
    return table.rows.job[cover[terms.row[is_flag]]], terms.col[is_flag]


def _whole_projects(instance: TableInstance, wanted: Floats, guide: RowGuide) -> Floats:
    jobs, flag = _projects(instance)
    wanted[jobs] = instance.demand[jobs] * (guide.columns is None or guide.columns[flag] > 1 / 2)
    is_nearly_all = wanted > (1 - ROUNDING.least_share) * instance.demand
    return np.where(is_nearly_all, instance.demand, np.where(instance.is_crewed, wanted, wanted.round()))


def _without_short_projects(instance: TableInstance, plan: Stints) -> Stints:
    jobs, flag = _projects(instance)
    short = jobs[np.isin(flag, flag[instance.lacking(plan)[jobs] > 0])]
    return plan.take(~np.isin(instance.pairs.job[plan.pair], short))


class _Plan:
    """In plain Python, as each offer looks at only a few rows."""

    def __init__(self, instance: TableInstance, wanted: Floats) -> None:
        self._table = table = instance.table
        rows = table.rows
        self._room = np.where((rows.over == HARD) & (rows.band == NONE), rows.high + HOURS_NOISE, np.inf).tolist()
        self._wanted, self._speed = wanted.tolist(), instance.speed
        self._hours_column = dict(zip(table.varies.tolist(), range(table.pairs, table.first_flag), strict=True))
        self._hours: dict[int, float] = {}
        self._flags_on: set[int] = set()
        self._busy: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def stints(self) -> Stints:
        return Stints(np.array(list(self._hours), np.intp), np.array(list(self._hours.values()), float))

    def offer(self, pair: int, most: float) -> None:
        """Up to `most` hours in all on this pair."""
        table, timeline, job = self._table, self._table.timeline, int(self._table.timeline.job[pair])
        if self._wanted[job] <= HOURS_NOISE:
            return
        held, shortest, speed = self._hours.get(pair, 0), float(table.shortest[pair]), float(self._speed[pair])
        span, busy = (int(timeline.start[pair]), int(timeline.until[pair])), self._busy[int(timeline.worker[pair])]
        varies = pair in self._hours_column
        if not varies and (
            held or self._wanted[job] < min(shortest * speed, table.job_unit[job]) / 2 or _overlaps(busy, span)
        ):
            return
        flags = (
            []
            if held
            else [
                flag
                for flag, _ in _terms(table.flags_by_column, pair)
                if flag not in self._flags_on and not table.threshold[flag]
            ]
        )
        change: dict[int, float] = defaultdict(float)
        for column in [] if held else [pair, *(table.first_flag + flag for flag in flags)]:
            for row, factor in _terms(table.by_column, column):
                change[row] += factor
        hours = shortest
        if varies:
            by_hour = _terms(table.by_column, self._hours_column[pair])
            rooms = ((self._room[row] - change.get(row, 0)) / factor for row, factor in by_hour if factor > 0)
            hours = min(max(most, shortest) - held, table.longest[pair] - held, self._wanted[job] / speed, *rooms)
            hours = hours if hours >= self._wanted[job] / speed else hours // ROUNDING.hours_step * ROUNDING.hours_step
            if hours <= 0 or held + hours < shortest:
                return
            for row, factor in by_hour:
                change[row] += factor * hours
        if any(amount > self._room[row] for row, amount in change.items() if amount > 0):
            return
        for row, amount in change.items():
            self._room[row] -= amount
        self._hours[pair] = held + hours
        self._wanted[job] -= hours * speed
        self._flags_on.update(flags)
        if span[1] > span[0]:
            insort(busy, span)


def _terms(by_column: Matrix, column: int) -> _Terms:
    first, after = by_column.indptr[column : column + 2]
    return list(zip(by_column.indices[first:after].tolist(), by_column.data[first:after].tolist(), strict=True))


def _overlaps(busy: list[tuple[int, int]], span: tuple[int, int]) -> bool:
    place = bisect(busy, span)
    return span[1] > span[0] and any(
        start < span[1] and span[0] < until for start, until in busy[max(place - 1, 0) : place + 1]
    )
