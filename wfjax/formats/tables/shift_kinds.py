"""The kinds of shift that come back day after day, each with a name and a code that fits a roster's cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

from wfjax.formats.cells.day_names import MONTH_NUMBERS, WEEKDAY_NUMBERS
from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Job, ProblemFields, once_for_each_problem
from wfjax.model.times import zone_of

_WORD = re.compile(r"[^\W\d_]+")
_WORD_BY_A_NUMBER = re.compile(r"(?<=\d)\W*([^\W\d_]+)|\b([^\W\d_]+)(?=\W*\d)")
_ROOM = 100  # letters across a page, for a row's cells together
_RESERVED = ("off",)  # in a cell, for somebody who is away


class ShiftKind(NamedTuple):
    code: str
    name: str
    times: str
    jobs: dict[int, int]  # by day; it has at most one on each


class _Key(NamedTuple):
    start: str
    end: str
    skills: tuple[str, ...]
    stem: tuple[str, ...]  # the words of its ids
    twin: int  # which of the shifts of one day that are alike in all else


@once_for_each_problem
def shift_kinds(problem: ProblemFields) -> list[ShiftKind]:
    """In the order of their times."""
    if (calendar := calendar_of(problem)) is None:
        return []
    groups, twins = defaultdict[_Key, dict[int, int]](dict), Counter[tuple[_Key, int]]()
    for index in calendar.is_shift.nonzero()[0].tolist():
        job, day = problem.jobs[index], int(calendar.first_day[index])
        start, end = (f"{local_time(problem, text):%H:%M}" for text in (job.start, job.end))
        key = _Key(start, end, tuple(job.skills), _stem(job), 0)
        groups[key._replace(twin=twins[key, day])][day] = index
        twins[key, day] += 1
    keys = sorted(groups)
    names = [" ".join(key.stem) or next(iter(problem.jobs[min(groups[key].values())].tags), "shift") for key in keys]
    names = _told_apart(names, [lambda at: " ".join(keys[at].skills), lambda at: keys[at].start])
    has_room = max(map(len, names), default=0) * min(calendar.days, 31) <= _ROOM
    codes = _numbered([name if has_room else _initials(name) for name in names])
    return [
        ShiftKind(code, name, f"{key.start}–{key.end}", groups[key])
        for code, name, key in zip(codes, _numbered(names, " "), keys, strict=True)
    ]


def local_time(problem: ProblemFields, text: str | None) -> datetime:
    """As the clocks of the problem's zone show it."""
    moment = datetime.fromisoformat(text or "")
    return moment.astimezone(zone_of(problem.time_zone)).replace(tzinfo=None) if moment.tzinfo else moment


def _stem(job: Job) -> tuple[str, ...]:
    """Without what says its day."""
    words = _WORD.findall(job.id)
    months = MONTH_NUMBERS.keys() & set(map(str.casefold, words))
    if months:  # a word such as "set" is one only beside a number
        months &= {"".join(found).casefold() for found in _WORD_BY_A_NUMBER.findall(job.id)}
    words = [word for word in words if word.casefold() not in months]
    return tuple(word for word in words if len(word) < 3 or word.casefold() not in WEEKDAY_NUMBERS)


def _told_apart(names: list[str], details: list[Callable[[int], str]]) -> list[str]:
    """Equal names get each detail in which they differ."""
    for detail in details:
        told = defaultdict(set)
        for place, name in enumerate(names):
            told[name].add(detail(place))
        names = [f"{name} {detail(place)}".strip() if len(told[name]) > 1 else name for place, name in enumerate(names)]
    return names


def _initials(name: str) -> str:
    return "".join(word[0] for word in _WORD.findall(name)[:2]).upper() or "S"


def _numbered(texts: list[str], gap: str = "") -> list[str]:
    """Those that look alike get a number."""
    counts, seen = Counter(text.casefold() for text in (*texts, *_RESERVED)), Counter[str]()
    taken, numbered = set(counts), []
    for text in texts:
        own = text
        while counts[text.casefold()] > 1 and own.casefold() in taken:
            seen[text.casefold()] += 1
            own = f"{text}{gap}{seen[text.casefold()]}"
        taken.add(own.casefold())
        numbered.append(own)
    return numbered
