"""A problem's days as arrays: when each job takes place, and when each worker can work.

Days are numbered from the calendar's first, and seconds from its first midnight.
"""

import math
from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from wfjax.model.entries import Job, ProblemFields, Worker, once_for_each_problem
from wfjax.model.errors import quote
from wfjax.model.numbers import Flags, Indices
from wfjax.model.schema import WEEKDAYS
from wfjax.model.times import day_of, day_words, end_instant, has_time, instant, midnight, zone_of

SATURDAY = 5
_FAR = 1 << 40  # seconds; more than any two instants of a problem are apart


class Calendar:
    def __init__(self, problem: ProblemFields, first: int, last: int) -> None:
        """`first` and `last` are the ordinals of its days."""
        self._zone, self._first, self.days = zone_of(problem.time_zone), first, last - first + 1
        self._origin = midnight(first, self._zone)
        self.weekday = (date.fromordinal(first).weekday() + np.arange(self.days)) % 7

        # Per job. One without dates spans the whole calendar, and a shift has only the day on which it starts.
        jobs = problem.jobs
        self.is_shift = np.array([has_time(job.start) for job in jobs], bool)
        self.first_day = np.array([self._day(job.start, 0) for job in jobs], np.intp)
        last_day = np.array([self._day(job.end, self.days - 1) for job in jobs], np.intp)
        self.last_day = np.where(self.is_shift, self.first_day, last_day)
        self.start = np.array([self._second(job.start) for job in jobs], np.intp)
        self.end = np.array([self._second(job.end) for job in jobs], np.intp)

        # Per worker.
        workers = problem.workers
        self.rest = np.array([math.ceil(round(3600 * rest_of(problem, worker), 6)) for worker in workers], np.intp)
        self._takes_shifts = _weekdays(workers, WEEKDAYS)
        self._takes_dated_work = _weekdays(workers, WEEKDAYS[:SATURDAY])
        spans = [
            (index, instant(away.start, self._zone) - self._origin, end_instant(away.end, self._zone) - self._origin)
            for index, worker in enumerate(workers)
            for away in worker.away
        ]
        self._away = np.array(sorted(spans), np.intp).reshape(-1, 3).T

    def date(self, day: int) -> date:
        return date.fromordinal(self._first + day)

    @cached_property
    def is_away(self) -> Flags:
        """[workers, days]: whether time away touches the day."""
        midnights = [midnight(self._first + day, self._zone) - self._origin for day in range(self.days + 1)]
        worker, start, end = self._away
        first, after = np.searchsorted(midnights[1:], start, "right"), np.searchsorted(midnights[:-1], end, "left")
        is_away = np.zeros((len(self.rest), self.days), bool)
        for who, first_day, day_after in zip(worker.tolist(), first.tolist(), after.tolist(), strict=True):
            is_away[who, first_day:day_after] = True
        return is_away

    def can_work(self, worker: Indices, job: Indices) -> Flags:
        """For each of these pairs."""
        return self.working_days(worker, job, self.first_day[job], self.last_day[job]) > 0

    def working_days(self, worker: Indices, job: Indices, first: Indices, last: Indices) -> Indices:
        """For each pair: how many of the days that its hours are spread over lie from `first` to `last`."""
        first, last = np.maximum(first, self.first_day[job]), np.minimum(last, self.last_day[job])
        is_shift, days = self.is_shift[job] & (first <= last), np.zeros(len(job), np.intp)
        days[is_shift] = self._is_free_for(worker[is_shift], job[is_shift])
        if (is_dated := ~self.is_shift[job] & (first <= last)).any():
            before, worker = self._working_days_before, worker[is_dated]
            days[is_dated] = before[worker, last[is_dated] + 1] - before[worker, first[is_dated]]
        return days

    def days_of(self, worker: int, job: int) -> list[int]:
        """Those over which the worker's hours on the job are spread."""
        first, last = int(self.first_day[job]), int(self.last_day[job])
        if self.is_shift[job]:
            return [first]
        return list((first + np.flatnonzero(np.diff(self._working_days_before[worker, first : last + 2]))).tolist())

    def is_away_for(self, worker: Indices, job: Indices) -> Flags:
        """For pairs on shifts: whether time away overlaps the shift."""
        away_worker, start, end = self._away
        # On one long axis, on which each worker has a stretch of their own.
        latest_end = np.maximum.accumulate(np.append(-_FAR, away_worker * _FAR + end))
        begun = np.searchsorted(away_worker * _FAR + start, worker * _FAR + self.end[job], "left")
        return np.asarray(latest_end[begun] > worker * _FAR + self.start[job])

    def _is_free_for(self, worker: Indices, job: Indices) -> Flags:
        return np.asarray(
            self._takes_shifts[worker, self.weekday[self.first_day[job]]] & ~self.is_away_for(worker, job)
        )

    @cached_property
    def _working_days_before(self) -> Indices:
        """[workers, days + 1], for dated jobs."""
        is_working = self._takes_dated_work[:, self.weekday] & ~self.is_away
        return np.pad(np.cumsum(is_working, 1, np.int16), ((0, 0), (1, 0)))

    def _day(self, text: str | None, default: int) -> int:
        return default if text is None else day_of(text, self._zone) - self._first

    def _second(self, text: str | None) -> int:
        return instant(text, self._zone) - self._origin if text and has_time(text) else 0


@once_for_each_problem
def calendar_of(problem: ProblemFields) -> Calendar | None:
    span = calendar_span(problem)
    return None if span is None else Calendar(problem, *span)


def calendar_span(problem: ProblemFields) -> tuple[int, int] | None:
    """The ordinals of the first day and of the last. A shift counts only for the day on which it starts."""
    zone = zone_of(problem.time_zone)
    dated = [(job.start, job.start if has_time(job.start) else job.end) for job in problem.jobs if job.start]
    firsts = [problem.start] if problem.start else [start for start, _ in dated]
    lasts = [problem.end] if problem.end else [end for _, end in dated]
    if not firsts or not lasts:
        return None
    return min(day_of(text, zone) for text in firsts), max(day_of(text, zone) for text in lasts)


def job_words(problem: ProblemFields, job: Job) -> str:
    """For a verdict: a shift has its day beside its id, so that it can be found in a roster."""
    if not job.start or not has_time(job.start):
        return quote(job.id)
    return f"{quote(job.id)} ({day_words(date.fromordinal(day_of(job.start, zone_of(problem.time_zone))))})"


def rest_of(problem: ProblemFields, worker: Worker) -> float:
    return (problem.min_rest or 0) if worker.min_rest is None else worker.min_rest


def _weekdays(workers: Sequence[Worker], usual: Sequence[str]) -> Flags:
    """[workers, 7]."""
    rows = [[day in (worker.workdays or usual) for day in WEEKDAYS] for worker in workers]
    return np.array(rows, bool).reshape(-1, 7)
