"""What a limit is about: its workers, its jobs and its periods. The checker and the table of rows both read this."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from wfjax.model.calendar import Calendar, calendar_of
from wfjax.model.entries import Job, Limit, ProblemFields, Worker, once_for_each_problem
from wfjax.model.fields import amount
from wfjax.model.numbers import Flags, Indices

PERIOD = re.compile(r"day|week|month|[1-9]\d{0,5} days", re.ASCII)
_MOST_WORDS = 3  # of a list, in a description
_UNITS = {"days_in_a_row": "days in a row", "days_off_in_a_row": "days off in a row"}


class Periods(NamedTuple):
    """In order. Each has at least one day of the calendar, and may reach past its ends."""

    first: Indices
    last: Indices
    is_whole: Flags  # whether it lies inside the calendar

    def meeting(self, first_day: Indices, last_day: Indices) -> tuple[Indices, Indices]:
        """For each stretch of days: the first period that it meets, and how many it meets."""
        first = np.searchsorted(self.last, first_day, "left")
        return first, np.searchsorted(self.first, last_day, "right") - first


class Scope(NamedTuple):
    limit: Limit
    workers: Indices  # in order
    jobs: Indices
    when: Indices | None
    periods: Periods | None  # None is one sum for all time

    @property
    def name(self) -> str:
        return self.limit.name or describe(self.limit)

    @property
    def unit(self) -> str:
        """What it counts."""
        return self.limit.count or "hours"

    @property
    def is_by_worker(self) -> bool:
        return "worker" in self.limit.each

    @property
    def is_by_job(self) -> bool:
        return "job" in self.limit.each


@once_for_each_problem
def scopes_of(problem: ProblemFields) -> list[Scope]:
    if not problem.limits:
        return []
    workers, jobs, calendar = Words(problem.workers), Words(problem.jobs), calendar_of(problem)

    @cache
    def periods(word: str | None) -> Periods | None:
        return None if word is None or calendar is None else _periods(calendar, word)

    return [
        Scope(
            limit,
            workers.chosen(limit.workers),
            jobs.chosen(limit.jobs),
            None if limit.when is None else workers.chosen(limit.when),
            periods(period_word(limit)),
        )
        for limit in problem.limits
    ]


class Words:
    """The ids, tags, skills and projects by which limits choose workers, or jobs."""

    def __init__(self, entries: Sequence[Worker | Job]) -> None:
        self._all = np.arange(len(entries))
        self.meaning: dict[str, list[int]] = defaultdict(list)
        for index, entry in enumerate(entries):
            for word in {entry.id, getattr(entry, "project", None) or entry.id, *entry.tags, *entry.skills}:
                self.meaning[word].append(index)

    def chosen(self, words: Iterable[str] | None) -> Indices:
        if words is None:
            return self._all
        return np.array(sorted({index for word in words for index in self.meaning[word]}), np.intp)


def period_word(limit: Limit) -> str | None:
    return next((word for word in limit.each if PERIOD.fullmatch(word)), None)


def _periods(calendar: Calendar, word: str) -> Periods:
    days = calendar.days
    if word == "week":
        first = np.arange(-calendar.weekday[0], days, 7)
        last = first + 6
    elif word == "month":
        opening, closing = (np.datetime64(calendar.date(day), "M") for day in (0, days - 1))
        starts = np.arange(opening, closing + 2).astype("datetime64[D]") - np.datetime64(calendar.date(0))
        first, last = starts[:-1].astype(np.intp), starts[1:].astype(np.intp) - 1
    else:
        length = 1 if word == "day" else int(word.split()[0])
        first = np.arange(max(days - length, 0) + 1)
        last = first + length - 1
    return Periods(first, last, (first >= 0) & (last < days))


def unit_words(limit: Limit) -> str:
    return _UNITS.get(limit.count or "", limit.count or "hours")


def describe(limit: Limit) -> str:
    """As in "at most 40 hours of full for each worker and week"."""
    ends = {"at least": limit.min, "at most": limit.max, "a spread of at most": limit.max_spread}
    words = [" and ".join(f"{end} {amount(value)}" for end, value in ends.items() if value is not None)]
    words.append(unit_words(limit))
    words += [f"of {_few(limit.workers)}"] if limit.workers else []
    words += [f"on {_few(limit.jobs)}"] if limit.jobs else []
    words += [f"for each {' and '.join(limit.each)}"] if limit.each else []
    words += [f"with {_few(limit.when)}"] if limit.when else []
    return " ".join(words)


def _few(words: Sequence[str]) -> str:
    more = len(words) - _MOST_WORDS
    return ", ".join(words[:_MOST_WORDS]) + (f" and {more} more" if more > 0 else "")
