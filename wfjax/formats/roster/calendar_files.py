"""A plan as iCalendar files, with an event for each assignment."""

import re
import unicodedata
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from wfjax._version import __version__
from wfjax.formats.cells.files import shown, write_text
from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Job
from wfjax.model.errors import InputError, printable
from wfjax.model.fields import amount
from wfjax.model.plan import Assignment
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.model.times import has_time, instant, zone_of

EACH_WORKER = "{worker}"  # in a file's name

_NAMESPACE = uuid.UUID("6f1c1b0e-5a43-4d0b-9a57-0d5f3c2e8b71")  # of the events' ids, so it must never change
_FIRST_SEQUENCE = datetime(2026, 1, 1, tzinfo=UTC)
_UNSAFE = re.compile(r"[^\w -]+")
_DEVICE_NAMES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # which Windows refuses
_LONGEST_NAME = 50


def check_has_dates(problem: Problem, target: Path) -> None:
    if calendar_of(problem) is None:
        raise InputError(f"{shown(target)}: the problem has no dates for a calendar; give its jobs a start and an end")


def write_calendars(problem: Problem, result: Result, target: Path) -> None:
    """One file, or one for each worker if its name has `EACH_WORKER`. What a re-plan has removed is cancelled."""
    check_has_dates(problem, target)
    events = _Events(problem)
    rows = [(row, False) for row in result.assignments]
    rows += [(row, True) for row in (result.changes.removed if result.changes else ()) if events.knows(row.job)]
    if EACH_WORKER not in target.name:
        write_text(target, _calendar(problem.name or "Roster", (events.of(*row, is_own=False) for row in rows)))
        return
    by_worker = defaultdict[str, list[Any]](list, {worker.id: [] for worker in problem.workers})
    for row, is_cancelled in rows:
        by_worker[row.worker].append(events.of(row, is_cancelled, is_own=True))
    spellings = Counter(map(str.casefold, by_worker))
    for worker, own in by_worker.items():
        file = target.with_name(target.name.replace(EACH_WORKER, _file_name(worker, spellings)))
        write_text(file, _calendar(f"{problem.name or 'Roster'}: {worker}", own))


class _Events:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._jobs = problem, {job.id: job for job in problem.jobs}
        self._now = datetime.now(UTC).replace(microsecond=0)

    def knows(self, job: str) -> bool:
        return job in self._jobs

    def of(self, row: Assignment, is_cancelled: bool, *, is_own: bool) -> Any:
        """Its id follows the worker, the job and its day. Its sequence grows with time, so that a later plan wins."""
        from icalendar import Event

        event, (start, end) = Event(), self._ends(job := self._jobs[row.job])
        event.add("uid", str(uuid.uuid5(_NAMESPACE, ascii((row.worker, row.job, (job.start or str(start))[:10])))))
        event.add("dtstamp", self._now)
        event.add("sequence", max(int((self._now - _FIRST_SEQUENCE).total_seconds()), 0))
        event.add("dtstart", start)
        event.add("dtend", end)
        event.add("summary", printable(row.job if is_own else f"{row.worker}: {row.job}"))
        event.add("description", printable(f"{row.worker} has {amount(round(row.hours, 2))} h on {row.job}."))
        if is_cancelled:
            event.add("status", "CANCELLED")
        return event

    def _ends(self, job: Job) -> tuple[date, date]:
        """Times are in UTC, or without a zone, those of whatever clock the reader has. Days end with the one after."""
        if job.start and job.end and has_time(job.start):
            zone = zone_of(self._problem.time_zone)
            start, end = (datetime.fromtimestamp(instant(text, zone), UTC) for text in (job.start, job.end))
            return (start, end) if self._problem.time_zone else (start.replace(tzinfo=None), end.replace(tzinfo=None))
        calendar = calendar_of(self._problem)
        assert calendar is not None
        first = date.fromisoformat(job.start) if job.start else calendar.date(0)
        return first, (date.fromisoformat(job.end) if job.end else calendar.date(calendar.days - 1)) + timedelta(1)


def _calendar(name: str, events: Iterable[Any]) -> str:
    from icalendar import Calendar

    calendar = Calendar()
    calendar.add("prodid", f"-//wfjax//wfjax {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("name", printable(name))
    for event in events:
        calendar.add_component(event)
    return bytes(calendar.to_ical()).decode()


def _file_name(worker: str, spellings: Counter[str]) -> str:
    """An id that is no safe name on every system gets a part of its hash, which stays from plan to plan."""
    safe = _UNSAFE.sub("_", worker)[:_LONGEST_NAME].strip(" -")
    is_own = safe == worker == unicodedata.normalize("NFC", worker) and not _DEVICE_NAMES.fullmatch(safe)
    return (
        safe
        if is_own and spellings[worker.casefold()] == 1
        else f"{safe}.{uuid.uuid5(_NAMESPACE, ascii(worker)).hex[:8]}"
    )
