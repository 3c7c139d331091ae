"""The rows of a table of work as lines, each of which becomes one job, or one on each of its days."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, is_value, plain_number
from wfjax.formats.cells.clocks import split_span
from wfjax.formats.cells.labels import Declared, caseless_key
from wfjax.formats.cells.marks import says_not_qualified, says_yes
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import mostly, report_no_header, seen_header
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_tables import JobTable, role_in
from wfjax.formats.tables.lists import (
    Listing,
    claim_numbers,
    claim_word_columns,
    entry_rows,
    guess_hours,
    id_column,
    read_numbers,
)
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.quantities import check_header_unit, read_optional, read_required
from wfjax.formats.tables.when import When, WhenReader, check_span, days_of_header
from wfjax.formats.tables.word_lists import words_in
from wfjax.model.errors import quote
from wfjax.model.schema import HOURS, JOB_NUMBERS

_SHIFT_NAME = words.Words(words.ID["job"], calendar_words.SHIFT)
_PEOPLE_ON_A_SHIFT = words.Words(
    "required, needed, demand, cover, count, number, qty, quantity, min, minimum, anzahl, bedarf"
)
_MORE_WORDS = {"needed", "required", "number", "no", "of", "min", "minimum"}  # beside a word for workers
_MOST_PEOPLE = words.Words("max people, max staff, maximum staff, maximum people")


@dataclass(frozen=True, slots=True)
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
        self._draft, self._table, self._shifts = draft, table, shifts
        self._columns = self.sheet, self.header, self.at = table.columns
        self._is_dated = table.is_dated or shifts is not None
        self._has_shifts = self._is_dated and (table.has_times or table.has_times_in_names or shifts is not None)
        self._when = WhenReader(self.sheet, table.when, draft.dates)
        offered = {skill for skills in (workers and workers.skills or {}).values() for skill in skills}
        self._roles = {form: skill for skill in sorted(offered) for form in words.number_forms(caseless_key(skill))}
        self._has_marked_skills = workers is not None and any(name.startswith("mark ") for name in workers.at)
        self._day_columns: dict[int, When] = {}
        self._role_columns: dict[int, str] = {}
        self._shift_columns: list[int] = []
        self._skill_columns: list[int] = []
        self._needed_columns: dict[int, str] = {}
        self.rows: list[Row] = []

    @property
    def names_skills(self) -> bool:
        return bool(self._skill_columns or self._role_columns or self._needed_columns)

    def lines(self, others: Sequence[Mentions]) -> list[JobLine] | None:
        """None, with a fault, if a column is missing."""
        if not self._claim_columns(others):
            return None
        sheet, columns, draft = self.sheet, self._columns, self._draft
        tag_columns = claim_word_columns(columns, "tags", calendar_words.TAGS) if draft.keeps_words else []
        if draft.keeps_words or "drop_cost" in self.at:
            columns.claim("project", calendar_words.PROJECT)
        self.rows = entry_rows(columns, others, is_dated=self._is_dated)
        for name in self.at.keys() & {"hours", "total_hours"}:
            check_header_unit(sheet, self.header, self.at[name], "hours")
        lines, above = list[JobLine](), When()
        for row, fields in zip(self.rows, read_numbers(columns, self.rows, "job"), strict=True):
            if (when := self._when.read(row) if self._is_dated else When()) is None:
                continue
            above = when = self._with_day_from(above, when, row)
            fields |= {"tags": words_in(sheet, row, tag_columns)} if tag_columns else {}
            fields |= {"project": sheet.text(row, self.at["project"]) or None} if "project" in self.at else {}
            lines += self._spread(self._line(row, fields, when))
        sheet.use([self.header, *self.rows], self.at.values())
        return lines

    def _claim_columns(self, others: Sequence[Mentions]) -> bool:
        columns, table, sheet, header = self._columns, self._table, self.sheet, self.header
        if self._is_dated:
            self.at |= table.when.at
            self._day_columns = {
                one: days_of_header(sheet, header, one, self._draft.dates) for one in table.day_columns
            }
            self.at |= {f"day {column}": column for column in self._day_columns}
        claim_numbers(columns, "job")
        self._claim_counts()
        self._claim_people()
        columns.claim("hours", words.LIST_HOURS["job"])
        if "hours" not in self.at or self._has_shifts:
            columns.claim("total_hours", words.TOTAL_HOURS)
        self._skill_columns = claim_word_columns(columns, "skills", words.SKILLS)
        name_column = id_column(columns, _SHIFT_NAME if self._is_dated else words.ID["job"], others)
        is_role = name_column is not None and sheet.text(header, name_column) in words.ROLE
        if name_column is None and not self._has_shifts:
            report_no_header(sheet, "id", "hours")
            return False
        if name_column is not None and not self._shift_columns and not (is_role and self._has_shifts):
            self.at["id"] = name_column
        if self._roles:
            self._skill_columns += claim_word_columns(columns, "role", words.ROLE)
            self.at |= {"skills": column for column in self._skill_columns[:1]}
        if self._has_shifts or self._role_columns or not self.at.keys().isdisjoint(("hours", "total_hours")):
            return True
        if not self._draft.has_hours and not table.has_days:
            return True
        if table.has_days and not self._is_dated:
            fix = 'add the columns start and end, a table of the shifts with those, or names such as "Early 6:00-14:00"'
            sheet.fault(None, 0, f"has days, but neither hours nor times, as {seen_header(sheet)}; {fix}")
            return False
        return guess_hours(columns)

    def _claim_counts(self) -> None:
        """Columns of numbers that are named for a shift, or for a role that workers have."""
        sheet, rows = self.sheet, self._table.rows
        for column in self._columns.free():
            text = sheet.text(self.header, column)
            role = self._roles.get(caseless_key(text)) or self._roles.get(role_in(text))
            is_shift = caseless_key(text) in (self._shifts or ()) or (
                self._table.has_times_in_names and split_span(text)[1]
            )
            if (
                not (is_shift or role)
                or self._draft.workers.get(text)
                or not mostly(rows, column, is_value, or_none=True)
            ):
                continue
            self.at[f"count {column}"] = column
            if is_shift:
                self._shift_columns.append(column)
            elif role and self._is_only_marked(column):
                self._needed_columns[column] = role
            elif role:
                self._role_columns[column] = role

    def _is_only_marked(self, column: int) -> bool:
        """Whether it says that a job needs a skill, and not how many people of it."""
        numbers = {plain_number(row.cell(column)) for row in self._table.rows} - {None}
        return not numbers or (self._has_marked_skills and not self._has_shifts and numbers <= {0, 1})

    def _claim_people(self) -> None:
        columns, sheet = self._columns, self.sheet
        spellings = words.Words(words.PEOPLE, _PEOPLE_ON_A_SHIFT) if self._has_shifts else words.PEOPLE
        if "crew" not in self.at and not columns.claim("people", spellings, is_numeric):
            for column in columns.free():
                given = words.words_of(sheet.text(self.header, column))
                noun = " ".join(word for word in given if word not in _MORE_WORDS)
                is_count = noun in words.WORKER and (self._has_shifts or noun != " ".join(given))
                if is_count and mostly(self._table.rows, column, is_numeric):
                    self.at.setdefault("people", column)
        if "max_crew" not in self.at and (self._has_shifts or "people" in self.at):
            columns.claim("max_crew", _MOST_PEOPLE, is_numeric)

    def _with_day_from(self, above: When, when: When, row: Row) -> When:
        """A day is often typed once, for all its shifts."""
        column = self.at.get("first", self.at.get("weekdays"))
        is_shift = when.has_times or self._shifts is not None
        if column is None or when.first or when.weekdays or not is_shift or not (above.first or above.weekdays):
            return when
        if not any("the day above" in note for note in self.sheet.notes):
            self.sheet.note(row, column, "is empty, so this shift and others like it were put on the day above")
        return when._replace(first=above.first, weekdays=above.weekdays)

    def _line(self, row: Row, fields: dict[str, Any], when: When) -> JobLine:
        sheet, at = self.sheet, self.at
        is_optional = when.has_times or (self._has_shifts and not self._table.has_times)
        has_name = "id" in at and not (is_optional and is_blank(row.cell(at["id"])))
        name = str(sheet.name_in(row, at["id"], "job")) if has_name else ""
        hours = {
            field: read_optional(sheet, row, at[field], "hours", HOURS)
            if is_optional or self._role_columns or field == "total_hours" and "hours" in at
            else read_required(sheet, row, at[field], "hours")
            for field in ("hours", "total_hours")
            if field in at
        }
        people = read_optional(sheet, row, at["people"], "crew", JOB_NUMBERS["crew"]) if "people" in at else None
        if people is not None and "hours" in at and sheet.text(self.header, at["hours"]) in words.DEMAND:
            hours = {"total_hours": hours["hours"]}
        skills = words_in(sheet, row, self._skill_columns) if self._skill_columns else []
        skills += [skill for column, skill in self._needed_columns.items() if self._count(row, column)]
        fields["hours"] = hours.get("total_hours")
        line = JobLine(row, name, fields, when, hours.get("hours"), people, skills)
        return self._timed(line, row, at["id"]) if name and not self._table.has_times else line

    def _timed(self, line: JobLine, row: Row, column: int) -> JobLine:
        """By the list of the shifts, or by the times in its name, which stands in this cell."""
        if shift := (self._shifts or {}).get(caseless_key(line.name)):
            return line.like(shift)
        name, span = split_span(line.name)
        if span and self._table.has_times_in_names:
            check_span(self.sheet, row, column, span)
            return dataclasses.replace(line, name=name, when=line.when._replace(start=span.start, end=span.end))
        if self._has_shifts:
            fix = (
                "add it to the list of the shifts" if self._shifts is not None else 'add them, as in "Early 6:00-14:00"'
            )
            self.sheet.fault(row, column, f"the shift {quote(line.name)} has no times; {fix}")
        return line

    def _spread(self, line: JobLine) -> Iterator[JobLine]:
        """One for each of the row's numbers that is above 0."""
        row = line.row
        if not (self._day_columns or self._shift_columns or self._role_columns):
            yield line
        for column, day in self._day_columns.items():
            if people := self._count(row, column):
                is_marked = says_yes(row.cell(column))
                when = (
                    line.when._replace(first=day.first, weekdays=day.weekdays)
                    if day.first
                    else line.when._replace(weekdays=day.weekdays)
                )
                yield dataclasses.replace(line, when=when, people=line.people if is_marked else people)
        for column in self._shift_columns:
            if people := self._count(row, column):
                named = dataclasses.replace(line, name=str(self.sheet.text(self.header, column)), people=people)
                yield self._timed(named, self.header, column)
        yield from self._by_role(line)

    def _by_role(self, line: JobLine) -> Iterator[JobLine]:
        """The numbers are people where the work has times or hours of its own, and else hours."""
        sheet, row = self.sheet, line.row
        numbers = {column: plain_number(row.cell(column)) or 0 for column in self._role_columns}
        own_hours = line.hours or line.fields["hours"]
        are_hours = not line.when.has_times and own_hours in (None, sum(numbers.values()))
        for column, role in self._role_columns.items():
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
