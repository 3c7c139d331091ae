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
from wfjax.formats.tables.columns import Columns, mostly, ranked_columns
from wfjax.formats.tables.day_grids import table_says
from wfjax.formats.tables.lists import list_columns
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.when import WhenColumns, day_columns, find_when
from wfjax.formats.tables.word_lists import split_words

_COUNT_WORDS = {"needed", "required", "hours", "hrs", "number", "no", "of", "min", "minimum"}
_MOST_COMPARED = 12  # sheets


class JobTable:
    def __init__(self, sheet: Sheet, *, has_days_elsewhere: bool = False) -> None:
        self.columns: Columns = list_columns(sheet, "job")
        self.sheet, self.header, _ = self.columns
        self.rows: list[Row] = sheet.below(self.header)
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
        """A lone column of dates may be anything, unless the user has said what it is."""
        is_declared = any(isinstance(self.header.cell(column), Declared) for column in self.when.at.values())
        return self.when.has_both_ends or self.has_times or self.has_times_in_names or (is_declared and self.has_days)


class JobTables(NamedTuple):
    work: JobTable
    shifts: JobTable | None = None  # with the times of the shifts that `work` names

    @property
    def is_dated(self) -> bool:
        return self.shifts is not None or self.work.is_dated

    def skill_words(self) -> set[str]:
        """Caseless: all that may be a skill that a job needs. Without dates, a job's own name is left to the grids."""
        found = set()
        for table in filter(None, self):
            sheet, header = table.sheet, table.header
            for column in header.filled():
                text = sheet.text(header, column)
                found |= {caseless_key(text), role_in(text)}
                if self.is_dated or words.SKILLS.occur_in(text) or text in words.ROLE:
                    cells = {sheet.text(row, column) for row in table.rows}
                    found |= {
                        caseless_key(word) for cell in cells for word in (split_span(cell)[0], *split_words(cell))
                    }
        return found


def role_in(header: str) -> str:
    """Caseless, as "nurses" is in "Nurses needed"."""
    parts = caseless_key(header).partition("(")[0].split()
    return " ".join(part for part in parts if part.strip(".") not in _COUNT_WORDS)


def find_job_tables(sheet: Sheet, others: Sequence[Sheet]) -> JobTables:
    """One sheet may have the days and another the times. Either may be the one that was taken for the jobs."""
    table = JobTable(sheet)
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
