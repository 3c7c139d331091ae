"""A plan from a grid of people by days, as the workbook has it and as people edit it."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.dates import Dates
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import typed_date
from wfjax.formats.roster.views import EMPTY_PLACES
from wfjax.formats.tables.calendar_words import OFF
from wfjax.formats.tables.columns import HEADER_ROWS
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.shift_kinds import shift_kinds
from wfjax.formats.tables.word_lists import words_in
from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Worker
from wfjax.model.errors import quote
from wfjax.model.problem import Problem
from wfjax.model.rules import full_stint
from wfjax.model.times import day_words

Shifts = Mapping[tuple[date, str], str]  # job ids, by their day and a caseless word for them

_SHOWN_CODES = 12


class Entry(NamedTuple):
    """One word in a cell."""

    worker: str
    day: date
    word: str
    row: Row
    column: int


def is_roster(sheet: Sheet) -> bool:
    return any(_day_columns(row) for row in sheet.rows[:HEADER_ROWS])


def roster_entries(sheet: Sheet) -> Iterator[Entry]:
    """A row of dates begins a block. Titles, legends and totals are passed over."""
    dates, days, name_column = Dates([sheet]), dict[int, date](), 0
    sheet.use_rows(sheet.rows)
    for row in sheet.rows:
        if columns := _day_columns(row):
            found = {column: dates.day(sheet, row, column, typed_date(row.cells[column])) for column in columns}
            days, name_column = (
                {column: day for column, day in found.items() if day},
                min(row.first_filled(), columns[0] - 1),
            )
        elif days and (worker := sheet.text(row, name_column)) not in ("", EMPTY_PLACES):
            for column in (column for column in row.filled() if column in days):
                yield from (Entry(worker, days[column], word, row, column) for word in words_in(sheet, row, [column]))


def roster_rows(
    sheet: Sheet, entries: list[Entry], written: Shifts, hours: Mapping[tuple[str, str], float], problem: Problem | None
) -> list[dict[str, Any]]:
    """`written` and `hours` are what the workbook itself says, which holds even if the problem has changed since."""
    shifts, rows = _shifts_of(problem) | dict(written), []
    workers = {worker.id: worker for worker in problem.workers} if problem else {}
    jobs, names = {job.id: job for job in problem.jobs} if problem else {}, Names("worker", workers)
    for entry in entries:
        worker = names.get(entry.worker) or entry.worker
        for job in _jobs_in(sheet, entry, shifts, problem):
            booked = hours.get((entry.worker, job))
            if booked is None and problem and job in jobs:
                booked = full_stint(problem, workers.get(worker) or Worker(worker), jobs[job])
            elif booked is None:
                booked = next((value for (_, other), value in hours.items() if other == job), 0)
            rows.append({"worker": worker, "job": job, "hours": booked})
    return rows


def _day_columns(row: Row) -> list[int]:
    filled = row.filled()
    columns = [column for column in filled if column and typed_date(row.cells[column])]
    return columns if columns and 2 * len(columns) >= len(filled) - 3 else []


def _shifts_of(problem: Problem | None) -> dict[tuple[date, str], str]:
    """By id, name and code."""
    if problem is None or (calendar := calendar_of(problem)) is None:
        return {}
    found = {}
    for field in "id", "name", "code":
        for kind in shift_kinds(problem):
            for day, index in kind.jobs.items():
                job = problem.jobs[index].id
                found[calendar.date(day), caseless_key(getattr(kind, field, job))] = job
    return found


def _jobs_in(sheet: Sheet, entry: Entry, shifts: Shifts, problem: Problem | None) -> list[str]:
    for words in [entry.word], re.split(r"[\s/+&]+", entry.word):
        keys = [(entry.day, caseless_key(word)) for word in words]
        if all(key in shifts for key in keys):
            return [shifts[key] for key in keys]
    if entry.word in OFF or says_no_value(entry.word):
        return []
    calendar = calendar_of(problem) if problem else None
    day = (entry.day - calendar.date(0)).days if calendar else -1
    codes = [kind.code for kind in (shift_kinds(problem) if problem else ()) if day in kind.jobs]
    fix = f"type one of {', '.join(map(quote, codes[:_SHOWN_CODES]))}" if codes else "there is none on that day"
    text = f"{quote(entry.worker)} has {quote(entry.word)} on {day_words(entry.day)}, which is no shift of that day"
    sheet.fault(entry.row, entry.column, f"{text}; {fix if problem else 'give the problem too'}")
    return []
