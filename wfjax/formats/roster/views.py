"""The grids of a roster, in blocks that each fit a page. The terminal, the workbook and the page all show these."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from wfjax.formats.tables.shift_kinds import ShiftKind, shift_kinds
from wfjax.formats.tables.word_lists import joined_words
from wfjax.model.calendar import calendar_of
from wfjax.model.check import Breach
from wfjax.model.fields import amount, figure_text
from wfjax.model.limit_scope import period_word, scopes_of
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.model.rules import crew_of, hours_of
from wfjax.model.times import day_words

OFF, EMPTY_PLACES = "off", "(empty places)"

_MONTH, _FOUR_WEEKS, _WEEK = 31, 28, 7  # days
_WEEKS_ACROSS = 14


class Mark(StrEnum):
    NONE = ""
    AWAY = "away"
    BREACH = "breach"
    EMPTY = "empty"


class Cell(NamedTuple):
    value: str | float | None = None
    mark: Mark = Mark.NONE
    why: str = ""  # for a breach: the limit and its cost
    kind: int | None = None  # the place of its first shift among the kinds


class Line(NamedTuple):
    name: str
    cells: list[Cell]  # for the days, and then for the block's totals
    worker: int | None = None


class Block(NamedTuple):
    title: str
    corner: str
    days: list[date]  # of its columns; a week has its first
    totals: tuple[str, ...]  # the headings of further columns
    lines: list[Line]


_NOTHING, _AWAY = Cell(), Cell(OFF, Mark.AWAY)


def has_roster(problem: Problem, result: Result) -> bool:
    return calendar_of(problem) is not None and result.cost is not None


class Roster:
    def __init__(self, problem: Problem, result: Result) -> None:
        calendar = calendar_of(problem)
        assert calendar is not None
        self.problem, self.result, self.calendar, self.kinds = problem, result, calendar, shift_kinds(problem)
        self._workers = {worker.id: index for index, worker in enumerate(problem.workers)}
        self.job_index = {job.id: index for index, job in enumerate(problem.jobs)}
        self.stints = [(self._workers[row.worker], self.job_index[row.job], row.hours) for row in result.assignments]
        self.kind_of_job = {job: place for place, kind in enumerate(self.kinds) for job in kind.jobs.values()}

    @property
    def has_dated_jobs(self) -> bool:
        return not self.calendar.is_shift.all()

    def people_by_days(self) -> Iterator[Block]:
        """Each cell has the codes of a worker's shifts."""
        on: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        for worker, job, hours in self.stints:
            if job in self.kind_of_job:
                on[worker, int(self.calendar.first_day[job])].append((self.kind_of_job[job], hours))
        for days in self._blocks(_MONTH if self.calendar.days <= _MONTH else _FOUR_WEEKS) if self.kinds else ():
            lines = [self._days_of_worker(worker, days, on) for worker in range(len(self.problem.workers))]
            gaps = [
                [self.gaps[kind.jobs[day]] for kind in self.kinds if kind.jobs.get(day) in self.gaps] for day in days
            ]
            if any(gaps):
                cells = [Cell(sum(gap.places for gap in own), Mark.EMPTY) if own else _NOTHING for own in gaps]
                cost = sum(gap.cost for own in gaps for gap in own)
                lines.append(Line(EMPTY_PLACES, [*cells, _NOTHING, Cell(round(cost, 2) or None, Mark.EMPTY)]))
            yield self._block("worker", days, ("hours", "penalty"), lines)

    def shifts_by_days(self) -> Iterator[Block]:
        """Each cell names those who are on, and any empty places and breaches."""
        for days in self._blocks(_WEEK) if self.kinds else ():
            kinds = [kind for kind in self.kinds if any(day in kind.jobs for day in days)]
            lines = [Line(self.heading(kind), [self.staff_cell(kind.jobs.get(day)) for day in days]) for kind in kinds]
            yield self._block("shift", days, (), lines)

    def hours_by_weeks(self) -> Iterator[Block]:
        """As in "32/40": a worker's hours, and their lowest limit for a week."""
        calendar, hours = self.calendar, defaultdict[tuple[int, int], float](float)
        offset = int(calendar.weekday[0])
        for worker, job, booked in self.stints if self.has_dated_jobs else ():
            days = calendar.days_of(worker, job)
            for week, count in Counter((day + offset) // _WEEK for day in days).items():
                hours[worker, week] += booked * count / len(days)
        weeks = range(math.ceil((calendar.days + offset) / _WEEK) if self.has_dated_jobs else 0)
        for first in weeks[::_WEEKS_ACROSS]:
            own = {
                week: range(max(_WEEK * week - offset, 0), min(_WEEK * (week + 1) - offset, calendar.days))
                for week in weeks[first : first + _WEEKS_ACROSS]
            }
            whole = range(own[first].start, own[max(own)].stop)
            lines = [self._weeks_of_worker(worker, own, whole, hours) for worker in range(len(self.problem.workers))]
            block = self._block("worker", whole, ("hours", "penalty"), lines)
            yield block._replace(days=[calendar.date(days.start) for days in own.values()])

    def words_by_day(self) -> Iterator[tuple[str, date, str]]:
        """Each worker's codes."""
        for worker, job, _ in self.stints:
            if job in self.kind_of_job:
                day = self.calendar.date(int(self.calendar.first_day[job]))
                yield self.problem.workers[worker].id, day, self.kinds[self.kind_of_job[job]].code

    def heading(self, kind: ShiftKind) -> str:
        name = kind.name if kind.code == kind.name else f"{kind.code}: {kind.name}"
        return f"{name} ({kind.times})"

    def staff_cell(self, job: int | None) -> Cell:
        if job is None:
            return _NOTHING
        gap, breaches = self.gaps.get(job), self._breaches_of_job.get(job, [])
        remarks = ([gap.text] if gap else []) + [_breach_text(breach) for breach in breaches]
        text = ", ".join(self._staff[job]) + f" [{'; '.join(remarks)}]" * bool(remarks)
        return Cell(text.strip() or "nobody", Mark.EMPTY if gap else Mark.BREACH if breaches else Mark.NONE)

    @cached_property
    def gaps(self) -> dict[int, "Gap"]:
        """By job."""
        problem, gaps = self.problem, {}
        for short in self.result.uncovered:
            job = problem.jobs[self.job_index[short.job]]
            crew = crew_of(problem, job)
            places = round(short.hours / hours_of(problem, job) * crew) if crew else 0
            lack = f"{places} empty" if crew else f"{figure_text(short.hours)} h short"
            gaps[self.job_index[short.job]] = Gap(places, short.cost, lack + _at_cost(short.cost))
        for name in self.result.dropped_jobs:
            job = problem.jobs[self.job_index[name]]
            gaps[self.job_index[name]] = Gap(
                crew_of(problem, job) or 0, job.drop_cost or 0, "dropped" + _at_cost(job.drop_cost)
            )
        return gaps

    def _days_of_worker(self, worker: int, days: range, on: dict[tuple[int, int], list[tuple[int, float]]]) -> Line:
        cells, booked, is_away = [], 0.0, self.calendar.is_away[worker].tolist()
        breached = self._breached_days(worker, days, lambda day: (worker, day) in on)
        for day in days:
            shifts, why = sorted(on.get((worker, day), ())), breached.get(day, "")
            booked += sum(hours for _, hours in shifts)
            if shifts or why:
                codes = joined_words([self.kinds[kind].code for kind, _ in shifts])
                cells.append(Cell(codes, Mark.BREACH if why else Mark.NONE, why, shifts[0][0] if shifts else None))
            else:
                cells.append(_AWAY if is_away[day] else _NOTHING)
        return Line(
            self.problem.workers[worker].id, [*cells, Cell(round(booked, 2)), self._penalty(worker, days)], worker
        )

    def _weeks_of_worker(
        self, worker: int, weeks: dict[int, range], whole: range, hours: dict[tuple[int, int], float]
    ) -> Line:
        most, cells = self._weekly_limits.get(worker), []
        breached = self._breached_days(worker, whole, lambda _: True)
        for week, days in weeks.items():
            booked, why = (
                hours.get((worker, week), 0),
                "; ".join(dict.fromkeys(breached[day] for day in days if day in breached)),
            )
            text = amount(round(booked, 1)) + ("" if most is None else f"/{amount(most)}")
            is_away = not booked and self.calendar.is_away[worker, days.start : days.stop].sum() >= min(len(days), 5)
            cells.append(_AWAY if is_away else Cell(text, Mark.BREACH if why else Mark.NONE, why))
        booked = sum(hours.get((worker, week), 0) for week in weeks)
        return Line(
            self.problem.workers[worker].id, [*cells, Cell(round(booked, 2)), self._penalty(worker, whole)], worker
        )

    def _breached_days(self, worker: int, days: range, is_worked: Callable[[int], bool]) -> dict[int, str]:
        """Of each breach's period: the days that are worked, or all if there is none."""
        reasons = defaultdict(list)
        for breach, period in self._breaches_of_worker.get(worker, ()):
            for day in [day for day in period if is_worked(day)] or period:
                reasons[day].append(_breach_text(breach))
        return {day: "; ".join(texts) for day, texts in reasons.items() if day in days}

    def _penalty(self, worker: int, days: range) -> Cell:
        """A breach counts in the block in which it begins."""
        own = [breach for breach, period in self._breaches_of_worker.get(worker, ()) if period.start in days]
        why = "; ".join(map(_breach_text, own))
        return Cell(round(sum(breach.cost for breach in own), 2), Mark.BREACH, why) if own else _NOTHING

    @cached_property
    def _staff(self) -> dict[int, list[str]]:
        staff = defaultdict(list)
        for worker, job, _ in self.stints:
            staff[job].append(self.problem.workers[worker].id)
        return staff

    @cached_property
    def _breaches_of_job(self) -> dict[int, list[Breach]]:
        found = defaultdict(list)
        for breach in self.result.breaches:
            if breach.job is not None:
                found[self.job_index[breach.job]].append(breach)
        return found

    @cached_property
    def _breaches_of_worker(self) -> dict[int, list[tuple[Breach, range]]]:
        """Each with its days, which are none for a sum over all time."""
        found, origin = defaultdict(list), self.calendar.date(0)
        for breach in self.result.breaches:
            ends = (
                [(date.fromisoformat(day) - origin).days for day in breach.period.split("/")]
                if breach.period
                else [0, -1]
            )
            if breach.worker is not None:
                found[self._workers[breach.worker]].append((breach, range(max(ends[0], 0), ends[-1] + 1)))
        return found

    @cached_property
    def _weekly_limits(self) -> dict[int, float]:
        most: dict[int, float] = {}
        for scope in scopes_of(self.problem):
            limit, is_own = scope.limit, (scope.is_by_worker or len(scope.workers) == 1) and not scope.is_by_job
            if (
                is_own
                and scope.unit == "hours"
                and limit.max is not None
                and limit.jobs is None
                and period_word(limit) in ("week", "7 days")
            ):
                most |= {worker: min(limit.max, most.get(worker, math.inf)) for worker in scope.workers.tolist()}
        return most

    def _blocks(self, length: int) -> list[range]:
        days = range(self.calendar.days)
        return [days[first : first + length] for first in days[::length]]

    def _block(self, corner: str, days: range, totals: tuple[str, ...], lines: list[Line]) -> Block:
        dates = [self.calendar.date(day) for day in days]
        title = " to ".join(dict.fromkeys(f"{day_words(day)} {day.year}" for day in (dates[0], dates[-1])))
        return Block(title, corner, dates, totals, lines)


class Gap(NamedTuple):
    """What a job lacks."""

    places: int
    cost: float
    text: str


def _breach_text(breach: Breach) -> str:
    return breach.limit + _at_cost(breach.cost)


def _at_cost(cost: float | None) -> str:
    return f", at {figure_text(cost)}" if cost else ""
