"""The tables of the work: a list of jobs or shifts, or the demand by day beside a list of the shifts' times."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_numeric, text_of
from wfjax.formats.cells.clocks import split_span
from wfjax.formats.cells.labels import Declared, caseless_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import typed_date
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import Columns, mostly, ranked_columns, seen_header
from wfjax.formats.tables.day_grids import table_says
from wfjax.formats.tables.lists import list_columns, plain_numbers
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.when import WhenColumns, day_columns, find_when
from wfjax.formats.tables.word_lists import split_words
from wfjax.model.errors import InputError

_COUNT_WORDS = {"needed", "required", "hours", "hrs", "number", "no", "of", "min", "minimum"}
_MOST_COMPARED = 12  # sheets


class JobTable:
    def __init__(self, sheet: Sheet, *, has_days_elsewhere: bool = False) -> None:
        self.columns: Columns = list_columns(sheet, "job")
        self.sheet, self.header, _ = self.columns
        self.rows: list[Row] = sheet.below(self.header)
        self.needs_dates = False  # whether the rest of the file speaks of days
        self.day_columns = day_columns(sheet, self.header)
        self.when: WhenColumns = find_when(
            sheet, self.header, self.rows, has_days=has_days_elsewhere or bool(self.day_columns)
        )

    @property
    def has_days(self) -> bool:
        return self.when.has_days or bool(self.day_columns)

    @cached_property
    def has_hours(self) -> bool:
        named = ranked_columns(self.header, words.LIST_HOURS["job"])
        return any(mostly(self.rows, column, is_numeric) for column in named)

    @cached_property
    def has_times(self) -> bool:
        """In columns of their own, or with the dates."""
        at = self.when.at
        has_clocks = "first" in at and mostly(
            self.rows, at["first"], lambda cell: (one := typed_date(cell)) and one.clock
        )
        if has_clocks:
            is_start = calendar_words.START.occur_in(self.sheet.text(self.header, at["first"]))
            return "last" in at or self.when.has_times or (is_start and self.has_hours)
        return self.when.has_times or ("start" in at and self.has_days and ("last" in at or self.has_hours))

    @cached_property
    def has_times_in_names(self) -> bool:
        """As in "Early 6:00-14:00", down or across. Beside hours, such a name is only a name."""
        cells = [*self.header.cells, *(cell for row in self.rows[:1] for cell in row.cells)]
        return (
            self.has_days
            and not self.has_times
            and not self.has_hours
            and any(split_span(text_of(cell))[1] for cell in cells)
        )

    @property
    def is_dated(self) -> bool:
        """A lone column of dates may be anything, unless the user has said what it is, or the other tables need it."""
        is_declared = any(isinstance(self.header.cell(column), Declared) for column in self.when.at.values())
        is_meant = (is_declared and self.has_days) or (self.needs_dates and "first" in self.when.at and self.has_hours)
        return self.when.has_both_ends or self.has_times or self.has_times_in_names or is_meant

    def check_has_times(self) -> None:
        """Numbers by day, with no hours, are the demand of shifts whose times are missing."""
        is_one_list = len(plain_numbers(self.columns)) == 1 and not ranked_columns(self.header, calendar_words.SHIFT)
        if self.has_days and not (self.is_dated or self.has_hours or is_one_list):
            fix = 'add the columns start and end, a table of the shifts with those, or names such as "Early 6:00-14:00"'
            raise InputError(
                f"{self.sheet.title}: has days, but neither hours nor times, as {seen_header(self.sheet)}; {fix}"
            )


class JobWords(NamedTuple):
    """Caseless. Without dates, a job's own name is not among them, as a column with that name is part of a grid."""

    named: set[str]  # in the columns of skills
    possible: set[str]  # those, and all others that could be a skill


class JobTables(NamedTuple):
    work: JobTable
    shifts: JobTable | None = None  # with the times of the shifts that `work` names

    @property
    def is_dated(self) -> bool:
        return self.shifts is not None or self.work.is_dated

    def skill_words(self) -> JobWords:
        named, possible = set[str](), set[str]()
        for table in filter(None, self):
            for column in table.header.filled():
                text = table.sheet.text(table.header, column)
                possible |= {caseless_key(text), role_in(text)}
                is_named = words.SKILLS.occur_in(text) or text in words.ROLE
                cells = {table.sheet.text(row, column) for row in table.rows} if is_named or self.is_dated else ()
                (named if is_named else possible).update(
                    caseless_key(word) for cell in cells for word in split_words(cell)
                )
                possible.update(caseless_key(split_span(cell)[0]) for cell in cells)
        return JobWords(named, possible | named)


def role_in(header: str) -> str:
    """Caseless, as "nurses" is in "Nurses needed"."""
    parts = caseless_key(header).partition("(")[0].split()
    return " ".join(part for part in parts if part.strip(".") not in _COUNT_WORDS)


def find_job_tables(sheet: Sheet, others: Sequence[Sheet]) -> JobTables:
    """One sheet may have the days and another the times. Either may be the one that was taken for the jobs."""
    table = JobTable(sheet)
    if table.has_days == table.when.has_times or table.has_times_in_names:  # it has all, or is no table of shifts
        return JobTables(table)
    for other in [other for other in others if not table_says(other.name)][:_MOST_COMPARED]:
        for days, times in (sheet, other), (other, sheet):
            if table.has_days != (days is sheet):
                continue
            work, shifts = JobTable(days), JobTable(times, has_days_elsewhere=True)
            if (
                work.has_days
                and not work.has_times
                and shifts.when.has_times
                and not shifts.has_days
                and _names_shifts(work, shifts)
            ):
                return JobTables(work, shifts)
    return JobTables(table)


def _names_shifts(work: JobTable, shifts: JobTable) -> bool:
    """And is no roster, which has people down its side."""
    mentions = Mentions(work.sheet)
    names = {
        cell
        for row in shifts.rows
        for cell in row.cells
        if isinstance(cell, str) and cell.strip() and not is_numeric(cell)
    }
    is_roster = bool(ranked_columns(work.header, words.ID["worker"])) and not any(row.has_number() for row in work.rows)
    return not is_roster and any(map(mentions.has, names))
