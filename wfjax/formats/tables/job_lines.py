"""The rows of a table of work as lines, each of which becomes one job, or one on each of its days."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wfjax.formats.cells.cell import Row, is_blank, plain_number
from wfjax.formats.cells.clocks import split_span
from wfjax.formats.cells.day_names import EVERY_DAY
from wfjax.formats.cells.labels import Declared, caseless_key
from wfjax.formats.cells.marks import says_not_qualified, says_yes
from wfjax.formats.cells.units import unit_in
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_columns import JobColumns
from wfjax.formats.tables.job_tables import JobTable
from wfjax.formats.tables.lists import (
    Listing,
    entry_rows,
    read_numbers,
)
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.quantities import check_header_unit, read_optional, read_required
from wfjax.formats.tables.when import When, WhenReader, check_span, days_between
from wfjax.formats.tables.word_lists import words_in
from wfjax.model.calendar import SATURDAY
from wfjax.model.errors import quote
from wfjax.model.schema import HOURS, JOB_NUMBERS

_WORKING_DAYS = {"day": 1, "week": 5}


@dataclass(slots=True)
class JobLine:
    row: Row
    name: str
    fields: dict[str, Any]
    when: When = When()
    hours: float | None = None  # of each person if `people` are given or it is a shift, and else of all
    people: float | None = None
    skills: Sequence[str] = ()
    role: str = ""  # if the row has a number for each of several

    def like(self, shift: "JobLine") -> "JobLine":
        """With whatever it leaves open from the list of the shifts."""
        return dataclasses.replace(
            self,
            fields=shift.fields | {name: value for name, value in self.fields.items() if value not in (None, [])},
            when=self.when._replace(start=shift.when.start, end=shift.when.end),
            hours=shift.hours if self.hours is None else self.hours,
            people=shift.people if self.people is None else self.people,
            skills=[*self.skills, *shift.skills],
        )


class LineReader:
    """`shifts` are those of a separate list, by each of their caseless names."""

    def __init__(
        self, draft: Draft, table: JobTable, workers: Listing | None, shifts: Mapping[str, JobLine] | None = None
    ) -> None:
        self._table, self._shifts = table, shifts
        self.sheet, self.header, self.at = table.columns
        self.columns = JobColumns(draft, table, workers, shifts)
        self._when = WhenReader(self.sheet, table.when, draft.dates)
        self._has_filled_a_day = False
        self.rows: list[Row] = []

    def lines(self, others: Sequence[Mentions]) -> list[JobLine] | None:
        """None, with a fault, if a column is missing."""
        sheet, columns = self.sheet, self.columns
        if not columns.claim_all(others):
            return None
        self.rows = entry_rows(self._table.columns, others, is_dated=columns.is_dated)
        for column in (self.at[name] for name in ("hours", "total_hours") if name in self.at):
            if not self._days_of_hours:
                check_header_unit(sheet, self.header, column, "hours")
        lines, above = list[JobLine](), When()
        for row, fields in zip(self.rows, read_numbers(self._table.columns, self.rows, "job"), strict=True):
            if (when := self._when.read(row) if columns.is_dated else When()) is None:
                continue
            above = when = self._with_day_from(above, when, row)
            fields |= {"tags": words_in(sheet, row, columns.tags)} if columns.tags else {}
            fields |= {"project": sheet.text(row, self.at["project"]) or None} if "project" in self.at else {}
            lines += self._spread(self._line(row, fields, when))
        sheet.use([self.header, *self.rows], self.at.values())
        return lines

    @cached_property
    def _days_of_hours(self) -> int:
        """The working days that a dated job's hours are stated for, as 5 under "Hours per week"; 0 for all of them."""
        is_dated_work = "hours" in self.at and self.columns.is_dated and not self.columns.has_shifts
        return _WORKING_DAYS.get(unit_in(self.sheet.text(self.header, self.at["hours"])).per, 0) if is_dated_work else 0

    def _with_day_from(self, above: When, when: When, row: Row) -> When:
        """A day is often typed once, for all its shifts."""
        column = self.at.get("first", self.at.get("weekdays"))
        is_shift = when.has_times or self._shifts is not None
        if column is None or when.first or when.weekdays or not is_shift or not (above.first or above.weekdays):
            return when
        if not self._has_filled_a_day:
            self._has_filled_a_day = True
            self.sheet.note(row, column, "is empty, so this shift and others like it were put on the day above")
        return when._replace(first=above.first, weekdays=above.weekdays)

    def _line(self, row: Row, fields: dict[str, Any], when: When) -> JobLine:
        sheet, at = self.sheet, self.at
        is_optional = when.has_times or (self.columns.has_shifts and not self._table.has_times)
        has_name = "id" in at and not (is_optional and is_blank(row.cell(at["id"])))
        name = str(sheet.name_in(row, at["id"], "job")) if has_name else ""
        may_be_empty = is_optional or bool(self.columns.roles) or at.keys() >= {"hours", "total_hours"}
        hours = {field: self._hours(row, at[field], may_be_empty) for field in ("hours", "total_hours") if field in at}
        if self._days_of_hours and when.first and hours["hours"]:
            working_days = len(days_between(when.first, when.last or when.first, EVERY_DAY[:SATURDAY])) or 1
            hours["hours"] *= working_days / self._days_of_hours
        people = read_optional(sheet, row, at["people"], "crew", JOB_NUMBERS["crew"]) if "people" in at else None
        if people is not None and "hours" in at and sheet.text(self.header, at["hours"]) in words.DEMAND:
            hours = {"total_hours": hours["hours"]}
        skills = words_in(sheet, row, self.columns.skills) if self.columns.skills else []
        skills += [skill for column, skill in self.columns.needed.items() if self._count(row, column)]
        fields["hours"] = hours.get("total_hours")
        line = JobLine(row, name, fields, when, hours.get("hours"), people, skills)
        return self._timed(line, row, at["id"]) if name and not self._table.has_times else line

    def _hours(self, row: Row, column: int, may_be_empty: bool) -> float | None:
        if may_be_empty:
            return read_optional(self.sheet, row, column, "hours", HOURS)
        return read_required(self.sheet, row, column, "hours")

    def _timed(self, line: JobLine, row: Row, column: int) -> JobLine:
        """By the list of the shifts, or by the times in its name, which stands in this cell."""
        if shift := (self._shifts or {}).get(caseless_key(line.name)):
            return line.like(shift)
        name, span = split_span(line.name)
        if span and self._table.has_times_in_names:
            check_span(self.sheet, row, column, span)
            return dataclasses.replace(line, name=name, when=line.when._replace(start=span.start, end=span.end))
        if self.columns.has_shifts:
            fix = (
                "add it to the list of the shifts" if self._shifts is not None else 'add them, as in "Early 6:00-14:00"'
            )
            self.sheet.fault(row, column, f"the shift {quote(line.name)} has no times; {fix}")
        return line

    def _spread(self, line: JobLine) -> Iterator[JobLine]:
        """One for each of the row's numbers that is above 0."""
        row = line.row
        if not (self.columns.days or self.columns.shifts or self.columns.roles):
            yield line
        for column, day in self.columns.days.items():
            if people := self._count(row, column):
                is_marked = says_yes(row.cell(column))
                when = (
                    line.when._replace(first=day.first, weekdays=day.weekdays)
                    if day.first
                    else line.when._replace(weekdays=day.weekdays)
                )
                yield dataclasses.replace(line, when=when, people=line.people if is_marked else people)
        for column in self.columns.shifts:
            if people := self._count(row, column):
                named = dataclasses.replace(line, name=str(self.sheet.text(self.header, column)), people=people)
                yield self._timed(named, self.header, column)
        yield from self._by_role(line)

    def _by_role(self, line: JobLine) -> Iterator[JobLine]:
        """The numbers are people where the work has times or hours of its own, and else hours."""
        sheet, row = self.sheet, line.row
        numbers = {column: plain_number(row.cell(column)) or 0 for column in self.columns.roles}
        own_hours = line.hours or line.fields["hours"]
        are_hours = not line.when.has_times and own_hours in (None, sum(numbers.values()))
        for column, role in self.columns.roles.items():
            own = dataclasses.replace(line, role=role, skills=[*line.skills, role])
            if are_hours and (hours := read_optional(sheet, row, column, "hours", HOURS)):
                check_header_unit(sheet, self.header, column, "hours")
                yield dataclasses.replace(own, hours=None, fields=line.fields | {"hours": hours})
            elif not are_hours and (people := self._count(row, column)):
                yield dataclasses.replace(own, people=people)

    def _count(self, row: Row, column: int) -> float | None:
        cell = row.cell(column)
        if says_yes(cell) or says_not_qualified(cell) or self.sheet.text(row, column) in calendar_words.CLOSED:
            return int(says_yes(cell))
        return read_optional(self.sheet, row, column, "crew", JOB_NUMBERS["crew"])

    def note_hours_each(self, lines: Sequence[JobLine]) -> None:
        """Two people and 8 hours may mean 8 hours of each, or 8 in all."""
        if "people" not in self.at or isinstance(text := self.sheet.text(self.header, self.at["people"]), Declared):
            return
        if any(line.hours and (line.people or 0) > 1 and not line.when.has_times for line in lines):
            fix = f"if they share those hours, give {read_flag(text, 'crew')}"
            self.sheet.note(
                self.header, self.at["people"], f"each of the {quote(text)} was given the job's hours; {fix}"
            )
