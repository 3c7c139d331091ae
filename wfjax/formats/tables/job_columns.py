"""What each column of a table of work means."""

from collections.abc import Collection, Sequence

from wfjax.formats.cells.cell import is_numeric, is_value, plain_number, text_of
from wfjax.formats.cells.clocks import split_span
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import mostly, report_no_header
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_tables import JobTable, role_in
from wfjax.formats.tables.lists import (
    Listing,
    claim_numbers,
    claim_skills_by_words,
    claim_word_columns,
    guess_hours,
    id_column,
)
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.when import When, days_of_header

_SHIFT_NAME = words.Words(words.ID["job"], calendar_words.SHIFT)
_PEOPLE_ON_A_SHIFT = words.Words(
    "required, needed, demand, cover, count, number, qty, quantity, min, minimum, anzahl, bedarf"
)
_MORE_WORDS = {"needed", "required", "number", "no", "of", "min", "minimum"}  # beside a word for workers
_MOST_PEOPLE = words.Words("max people, max staff, maximum staff, maximum people, max, maximum")


class JobColumns:
    """`shifts` are the caseless names in a separate list of their times, if there is one."""

    def __init__(self, draft: Draft, table: JobTable, workers: Listing | None, shifts: Collection[str] | None) -> None:
        self._draft, self._table, self._shifts = draft, table, shifts
        self._columns = self._sheet, self._header, self.at = table.columns
        self.is_dated = table.is_dated or shifts is not None
        self.has_shifts = self.is_dated and (table.has_times or table.has_times_in_names or shifts is not None)
        offered = {skill for skills in (workers and workers.skills or {}).values() for skill in skills}
        self._offered = {form: skill for skill in sorted(offered) for form in words.number_forms(caseless_key(skill))}
        self._has_marked_skills = workers is not None and any(name.startswith("mark ") for name in workers.at)
        self.skills: list[int] = []
        self.tags: list[int] = []
        self.needed: dict[int, str] = {}  # with a mark where the job needs that skill
        # Each of these has a number for one day, shift or role.
        self.days: dict[int, When] = {}
        self.shifts: list[int] = []
        self.roles: dict[int, str] = {}

    @property
    def name_skills(self) -> bool:
        return bool(self.skills or self.roles or self.needed)

    def claim_all(self, others: Sequence[Mentions]) -> bool:
        """False, with a fault, if one is missing. `others` are the sheets that may refer to the jobs."""
        columns, draft = self._columns, self._draft
        if self.is_dated:
            self.days = {
                one: days_of_header(self._sheet, self._header, one, draft.dates) for one in self._table.day_columns
            }
            self.at |= self._table.when.at | {f"day {column}": column for column in self.days}
        claim_numbers(columns, "job")
        self._claim_counts()
        self._claim_people()
        columns.claim("hours", words.LIST_HOURS["job"])
        if "hours" not in self.at or self.has_shifts:
            columns.claim("total_hours", words.TOTAL_HOURS)
        self.skills = claim_word_columns(columns, "skills", words.SKILLS)
        if not self._claim_name(others):
            return False
        self._claim_words()
        has_hours = self.has_shifts or self.roles or not self.at.keys().isdisjoint(("hours", "total_hours"))
        return bool(has_hours) or not draft.has_hours or guess_hours(columns)

    def _claim_name(self, others: Sequence[Mentions]) -> bool:
        """A shift can go by its times."""
        column = id_column(self._columns, _SHIFT_NAME if self.is_dated else words.ID["job"], others)
        if column is None and not self.has_shifts:
            report_no_header(self._sheet, "id", "hours")
            return False
        is_role = column is not None and self.has_shifts and self._sheet.text(self._header, column) in words.ROLE
        if column is not None and not self.shifts and not is_role:
            self.at["id"] = column
        return True

    def _claim_words(self) -> None:
        columns, keeps_words = self._columns, self._draft.keeps_words
        self.skills += claim_word_columns(columns, "role", words.ROLE) if self._offered else []
        self.tags = claim_word_columns(columns, "tags", words.Words("tags")) if keeps_words else []
        if keeps_words or "drop_cost" in self.at:
            columns.claim("project", calendar_words.PROJECT)
        is_named_for_one = "id" in self.at and mostly(
            self._table.rows, self.at["id"], lambda cell: caseless_key(text_of(cell)) in self._offered
        )
        if not self.name_skills and not is_named_for_one:
            self.skills = claim_skills_by_words(columns, self._offered)
        self.tags += claim_word_columns(columns, "more tags", calendar_words.TAGS) if keeps_words else []

    def _claim_counts(self) -> None:
        """Columns of numbers that are named for a shift, or for a role that workers have."""
        for column in self._columns.free():
            text = self._sheet.text(self._header, column)
            role = self._offered.get(caseless_key(text)) or self._offered.get(role_in(text), "")
            is_shift = caseless_key(text) in (self._shifts or ()) or (
                self._table.has_times_in_names and split_span(text)[1]
            )
            is_count = (is_shift or role) and mostly(self._table.rows, column, is_value, or_none=True)
            if not is_count or self._draft.workers.get(text):
                continue
            self.at[f"count {column}"] = column
            if is_shift:
                self.shifts.append(column)
            else:
                (self.needed if self._is_only_marked(column) else self.roles)[column] = role

    def _is_only_marked(self, column: int) -> bool:
        """Whether it says that a job needs a skill, and not how many people of it."""
        numbers = {plain_number(row.cell(column)) for row in self._table.rows} - {None}
        return not numbers or (self._has_marked_skills and not self.has_shifts and numbers <= {0, 1})

    def _claim_people(self) -> None:
        """As under "Workers" or "No. of staff". A column that is named for one worker may hold an id."""
        columns = self._columns
        spellings = words.Words(words.PEOPLE, _PEOPLE_ON_A_SHIFT) if self.has_shifts else words.PEOPLE
        if "crew" not in self.at and not columns.claim("people", spellings, is_numeric):
            for column in columns.free():
                given = words.words_of(self._sheet.text(self._header, column))
                noun = " ".join(word for word in given if word not in _MORE_WORDS)
                is_count = noun in words.WORKER and (
                    noun.endswith(("s", "staff")) or noun != " ".join(given) or self.has_shifts
                )
                if is_count and mostly(self._table.rows, column, is_numeric):
                    self.at.setdefault("people", column)
        if "max_crew" not in self.at and (self.has_shifts or "people" in self.at):
            columns.claim("max_crew", _MOST_PEOPLE, is_numeric)
