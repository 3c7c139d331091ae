"""The staff list: a row for each worker."""

from collections.abc import Sequence
from datetime import timedelta

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, plain_number
from wfjax.formats.cells.labels import Declared, caseless_key
from wfjax.formats.cells.marks import says_not_qualified, says_yes
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.captions import check_hours_titles
from wfjax.formats.tables.columns import Columns, report_no_header
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_tables import JobWords
from wfjax.formats.tables.lists import (
    Listing,
    claim_numbers,
    claim_skills_by_words,
    claim_word_columns,
    entry_rows,
    guess_hours,
    id_column,
    list_columns,
    read_numbers,
)
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.quantities import check_header_unit, read_optional, read_required
from wfjax.formats.tables.settings import RULES, take_settings
from wfjax.formats.tables.staff_days import claim_day_columns
from wfjax.formats.tables.word_lists import words_in
from wfjax.formats.tables.worker_limits import claim_limit_columns
from wfjax.formats.tables.worker_rates import claim_rate, possible_rates, rate_cells
from wfjax.model.errors import quote
from wfjax.model.schema import HOURS, WORKER_NUMBERS

_MOST_WEEKLY_HOURS = 60


def read_workers(draft: Draft, sheet: Sheet, others: Sequence[Mentions], job_words: JobWords) -> Listing | None:
    """`others` are the sheets that may refer to the workers."""
    columns = list_columns(sheet, "worker")
    _, header, index = columns
    claim_limit_columns(columns, is_dated=draft.is_dated)
    if draft.keeps_words:
        claim_day_columns(columns)
        columns.claim("min_rest", calendar_words.MIN_REST, is_numeric)
    columns.claim(
        "hours", words.Words(words.LIST_HOURS["worker"], words.TOTAL_HOURS), is_numeric if draft.is_dated else None
    )
    skill_columns = claim_word_columns(columns, "skills", words.SKILLS)
    claim_numbers(columns, "worker")
    claim_rate(columns)
    if (name_column := id_column(columns, words.ID["worker"], others)) is None:
        report_no_header(sheet, "id", "hours")
        return None
    index["id"] = name_column
    skill_columns += _claim_roles(columns, job_words, is_kept=draft.keeps_words)
    marked = _claim_marked(columns, job_words)
    if not skill_columns and not marked:
        skill_columns = claim_skills_by_words(columns, job_words.named)
    _claim_least_hours(columns, is_dated=draft.is_dated)
    if "hours" not in index and draft.has_hours and not draft.is_dated and not guess_hours(columns):
        return None

    entries = entry_rows(columns, others, is_dated=draft.is_dated)
    rows = {name: row for row in entries if (name := draft.workers.add(sheet, row, name_column))}
    skills = {name: words_in(sheet, row, skill_columns) + _marks(columns, row, marked) for name, row in rows.items()}
    listing = Listing(sheet, header, index, rows, skills if skill_columns or marked else None)
    _read_fields(draft, columns, rows)
    sheet.use([header, *rows.values()], [column for name, column in index.items() if name != "rate"])
    draft.rate_cells = rate_cells(listing, index["rate"]) if "rate" in index else None
    draft.possible_rates = [rate_cells(listing, column) for column in possible_rates(sheet, header, columns.free())]
    take_settings(draft, sheet, RULES)
    check_hours_titles(sheet)
    draft.origins["worker"] = sheet.title
    return listing


def note_hours_in_all(draft: Draft, workers: Listing) -> None:
    """Over several weeks, a plain 40 may well be meant for each of them."""
    sheet, header, index, *_ = workers
    if "hours" not in index or (span := draft.span()) is None or span[1] - span[0] <= timedelta(weeks=1):
        return
    text, hours = (
        sheet.text(header, index["hours"]),
        [fields["hours"] or 0 for fields in draft.fields["worker"].values()],
    )
    if (
        0 < max(hours, default=0) <= _MOST_WEEKLY_HOURS
        and text not in words.TOTAL_HOURS
        and not isinstance(text, Declared)
    ):
        fix = f"if they are for each week, give {read_flag(text, 'max_hours_per_week')}"
        sheet.note(header, index["hours"], f"{quote(text)} was read as the hours for the whole calendar; {fix}")


def _claim_roles(columns: Columns, job_words: JobWords, *, is_kept: bool) -> list[int]:
    """A role is a skill where the jobs speak of it. Limits can choose workers by it in any case."""
    sheet, header, index = columns
    found = []
    for column in (one for one in columns.free() if sheet.text(header, one) in words.ROLE):
        roles = {word for row in sheet.below(header) for word in words_in(sheet, row, [column])}
        if is_kept or any(
            form in job_words.possible for role in roles for form in words.number_forms(caseless_key(role))
        ):
            found.append(index.setdefault(f"role {column}", column))
    return found


def _claim_marked(columns: Columns, job_words: JobWords) -> list[int]:
    """A column for each skill, with a mark for those who have it. For one that jobs name, that may be a level."""
    sheet, header, index = columns
    found = []
    for column in columns.free():
        word, cells = caseless_key(sheet.text(header, column)), [row.cell(column) for row in sheet.below(header)]
        levels = [cell for cell in cells if not _is_mark(cell)]
        if word in job_words.possible and (not levels or (word in job_words.named and all(map(is_numeric, levels)))):
            found.append(index.setdefault(f"mark {column}", column))
            if levels:
                sheet.note(header, column, "has levels of skill, and every level above 0 was read as qualified")
    return found


def _is_mark(cell: object) -> bool:
    return is_blank(cell) or says_yes(cell) or says_not_qualified(cell) or plain_number(cell) in (0, 1)


def _marks(columns: Columns, row: Row, marked: list[int]) -> list[str]:
    held = [column for column in marked if says_yes(row.cell(column)) or (plain_number(row.cell(column)) or 0) > 0]
    return [str(columns.sheet.text(columns.header, column)) for column in held]


def _claim_least_hours(columns: Columns, *, is_dated: bool) -> None:
    """The words "Min hours" name a setting, but beside "Max hours", or with dates, they mean a worker's least."""
    sheet, header, index = columns
    has_most = "hours" in index and words.words_of(sheet.text(header, index["hours"]))[:1] in (["max"], ["maximum"])
    if (has_most or is_dated) and "min_total_hours" not in index:
        columns.claim("min_total_hours", words.Words("min hours, minimum hours"), is_numeric)


def _read_fields(draft: Draft, columns: Columns, rows: dict[str, Row]) -> None:
    sheet, header, index = columns
    tag_columns = claim_word_columns(columns, "tags", calendar_words.TAGS) if draft.keeps_words else []
    for field in index.keys() & {"hours", "min_rest"}:
        check_header_unit(sheet, header, index[field], field)
    for (name, row), numbers in zip(rows.items(), read_numbers(columns, list(rows.values()), "worker"), strict=True):
        fields = draft.fields["worker"][name] = numbers
        if draft.has_hours and not draft.is_dated:
            fields["hours"] = read_required(sheet, row, index["hours"], "hours")
        elif "hours" in index:
            fields["hours"] = read_optional(sheet, row, index["hours"], "hours", HOURS)
        if "min_rest" in index:
            fields["min_rest"] = read_optional(sheet, row, index["min_rest"], "min_rest", WORKER_NUMBERS["min_rest"])
        if tag_columns:
            fields["tags"] = words_in(sheet, row, tag_columns)
