"""The jobs, from the lines of their tables: each on its days, and with an id of its own."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import is_numeric
from wfjax.formats.cells.clocks import Clock, Span
from wfjax.formats.cells.day_names import EVERY_DAY, weekdays_in
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.captions import check_hours_titles
from wfjax.formats.tables.day_grids import ShiftTimes
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_lines import JobLine, LineReader
from wfjax.formats.tables.job_tables import JobTables
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.settings import RULES, take_settings
from wfjax.formats.tables.unread import note_unread_columns
from wfjax.formats.tables.when import days_between
from wfjax.model.errors import quote, raise_faults
from wfjax.model.limits import MAX_DAYS
from wfjax.model.times import day_words
from wfjax.model.validation import size_faults

_ANY_MONDAY = date(2024, 1, 1)  # for shifts that have no dates


class Work(NamedTuple):
    jobs: Listing
    shift_times: ShiftTimes


def read_jobs(draft: Draft, tables: JobTables, workers: Listing | None, others: Sequence[Mentions]) -> Work | None:
    shifts = _listed_shifts(draft, tables, workers) if tables.shifts else None
    reader = LineReader(draft, tables.work, workers, shifts)
    if (listed := reader.lines(others)) is None:
        return None
    sheet = reader.sheet
    reader.note_hours_each(listed)
    lines = list(_on_their_days(draft, sheet, listed, reader.at.get("first", 0))) if tables.is_dated else listed
    if any(line.when.weekdays for line in listed):
        lines.sort(key=lambda line: line.when.first or date.min)
    lines = _with_named_skills(lines, workers) if tables.is_dated and not reader.columns.name_skills else lines
    by_id = {name: line for name, line in zip(_ids(lines), lines, strict=True) if _take_id(draft, reader, name, line)}
    for name, line in by_id.items():
        draft.fields["job"][name] = _fields(draft, sheet, name, line)
    _join_roles(draft, by_id)
    take_settings(draft, sheet, RULES)
    check_hours_titles(sheet)
    draft.origins["job"] = sheet.title
    has_skills = reader.columns.name_skills or any(line.skills for line in lines)
    skills = {name: list(line.skills) for name, line in by_id.items()} if has_skills else None
    times = defaultdict(set)
    for name, line in [*(shifts or {}).items(), *((caseless_key(line.name), line) for line in lines)]:
        if line.when.start and line.when.end:
            times[name].add(Span(line.when.start, line.when.end))
    rows = {name: line.row for name, line in by_id.items()}
    return Work(Listing(sheet, reader.header, reader.at, rows, skills), times)


def _listed_shifts(draft: Draft, tables: JobTables, workers: Listing | None) -> dict[str, JobLine]:
    """By each text of their rows, as the demand may use a code or a name."""
    assert tables.shifts is not None
    reader = LineReader(draft, tables.shifts, workers)
    sheet, by_name = reader.sheet, dict[str, JobLine]()
    lines = reader.lines([Mentions(tables.work.sheet)]) or []
    for line in lines:
        if by_name.setdefault(caseless_key(line.name), line) is not line:
            sheet.fault(
                line.row, reader.at.get("id", 0), f"the shift {quote(line.name)} is repeated; give each its own name"
            )
    for column in tables.shifts.columns.free():
        names = {
            caseless_key(sheet.text(line.row, column)): line for line in lines if not is_numeric(line.row.cell(column))
        }
        by_name = names | by_name if len(names) == len(lines) else by_name
    note_unread_columns(sheet, reader.header, reader.rows, "job")
    draft.remarks.append(f"the times of the shifts from {sheet.title}")
    return by_name


def _on_their_days(draft: Draft, sheet: Sheet, lines: list[JobLine], day_column: int) -> Iterator[JobLine]:
    """A line with weekdays comes once for each such day, and one with times alone comes on every day."""
    loose = [line for line in lines if not line.when.first and (line.when.has_times or line.when.weekdays)]
    named = {line.name: [day for word in line.name.split() for day in weekdays_in(word)] for line in loose}
    is_named = bool(loose) and all(len(days) == 1 for days in named.values())
    has_weekdays = is_named or any(line.when.weekdays for line in loose)
    span = _span_of_pattern(draft, sheet, has_weekdays=has_weekdays) if loose else None
    count = 0
    for line in lines:
        when = line.when
        if when.first and not when.weekdays:
            yield line
            continue
        if not (when.has_times or when.weekdays):
            if when.last:
                sheet.fault(line.row, day_column, "is empty; give the start too, or leave out the end")
            yield line
            continue
        first, last = (
            (when.first, when.last or _end_of_pattern(draft, when.first)) if when.first else span or (None, None)
        )
        weekdays = when.weekdays or (named[line.name] if is_named else EVERY_DAY)
        days = days_between(first, min(last, first + timedelta(MAX_DAYS)), weekdays) if first and last else []
        count += len(days)
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(0, count, 0))
        yield from (dataclasses.replace(line, when=when.on(day)) for day in days)


def _end_of_pattern(draft: Draft, first: date) -> date:
    """Without an end in the settings, a pattern lasts for one week."""
    return date.fromisoformat(draft.settings["end"]) if "end" in draft.settings else first + timedelta(6)


def _span_of_pattern(draft: Draft, sheet: Sheet, *, has_weekdays: bool) -> tuple[date, date] | None:
    fix = "give start and end among the settings"
    if "start" in draft.settings:
        first = date.fromisoformat(draft.settings["start"])
        if "end" not in draft.settings:
            sheet.note(None, 0, f"was repeated for one week, as the settings have no end; {fix} for another time")
        return first, _end_of_pattern(draft, first)
    if draft.dates.has_any:
        sheet.fault(None, 0, f"has shifts without a date, though the file has dates; give each its date, or {fix}")
        return None
    laid = f"the week from {day_words(_ANY_MONDAY)}" if has_weekdays else f"one day, {day_words(_ANY_MONDAY)}"
    sheet.note(None, 0, f"has no dates, so its shifts were put on {laid} {_ANY_MONDAY.year}; for real dates, {fix}")
    return _ANY_MONDAY, _ANY_MONDAY + timedelta(6 * has_weekdays)


def _with_named_skills(lines: list[JobLine], workers: Listing | None) -> list[JobLine]:
    """Where the work names no skills, a job needs the one that it is named for, if anybody has that."""
    offered = {caseless_key(skill) for skills in (workers and workers.skills or {}).values() for skill in skills}
    return [
        dataclasses.replace(one, skills=[*one.skills, one.name]) if caseless_key(one.name) in offered else one
        for one in lines
    ]


def _ids(lines: list[JobLine]) -> list[str]:
    """A name that comes more than once gets whatever tells its jobs apart: the day, the skills or the time."""
    ids = [" ".join(filter(None, [line.name or _unnamed(line), line.role])) for line in lines]
    details: list[Callable[[JobLine], object]] = [
        lambda line: line.when.first,
        lambda line: None if line.role else " ".join(line.skills),
        lambda line: line.when.start,
    ]
    for detail in details:
        if len(set(ids)) == len(ids):
            break
        longer = [
            f"{name} {part}" if name and (part := detail(line)) else name for name, line in zip(ids, lines, strict=True)
        ]
        ids = longer if len(set(longer)) > len(set(ids)) else ids
    return ids


def _unnamed(line: JobLine) -> str:
    return f"{line.when.start or Clock(0)}-{line.when.end or ''}".rstrip("-") if line.when.has_times else ""


def _take_id(draft: Draft, reader: LineReader, name: str, line: JobLine) -> bool:
    """A line without a name has its fault already."""
    if name and draft.jobs.has(name):
        reader.sheet.fault(line.row, reader.at.get("id", 0), f"the job {quote(name)} is repeated; give each its own id")
        return False
    return bool(name and draft.jobs.take(name))


def _fields(draft: Draft, sheet: Sheet, name: str, line: JobLine) -> dict[str, Any]:
    fields, when = dict(line.fields), line.when
    if line.people is not None:
        fields["crew"] = line.people
    if draft.keeps_words and line.name and line.name != name:
        fields["tags"] = [*fields.get("tags", ()), line.name]
    is_for_each = line.people is not None or when.has_times
    if line.hours is not None and fields["hours"] is None:
        fields["hours"] = line.hours * ((fields.get("crew") or 1) if is_for_each else 1)
    if when.first and when.has_times:
        fields |= _shift_fields(sheet, line)
    elif when.first:
        fields["start"], fields["end"] = when.ends()
    return fields


def _shift_fields(sheet: Sheet, line: JobLine) -> dict[str, Any]:
    """A spreadsheet holds midnight as a plain date."""
    when, start = line.when, line.when.start or Clock(0)
    end = when.end or (Clock(0) if when.last else Clock(start.minutes + round(60 * (line.hours or 0))))
    first, last = when._replace(start=start, end=end).ends()
    length = (datetime.fromisoformat(last[:16]) - datetime.fromisoformat(first[:16])).total_seconds() / 3600
    if not (when.end or when.last or line.hours) or (not when.start and not when.last):
        sheet.fault(line.row, line.row.first_filled(), "this shift has only one of its start and its end; give both")
    is_whole = line.fields["hours"] is None and line.hours is not None and abs(line.hours - length) < 1 / 120
    return {"start": first, "end": last} | ({"hours": None} if is_whole else {})


def _join_roles(draft: Draft, by_id: dict[str, JobLine]) -> None:
    """The roles of one row are dropped together, and its price for that is paid once."""
    first_of_row: dict[tuple[int, date | None], str] = {}
    for name, line in by_id.items():
        if line.role and (fields := draft.fields["job"][name]).get("drop_cost") is not None:
            first = first_of_row.setdefault((line.row.number, line.when.first), name)
            fields |= {"project": fields.get("project") or first, "drop_cost": fields["drop_cost"] * (first == name)}
