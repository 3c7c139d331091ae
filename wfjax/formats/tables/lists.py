"""What the list of the workers and that of the jobs have in common: a header, ids, hours and further numbers."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, plain_number, text_of
from wfjax.formats.cells.labels import caseless_key, label, meant
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.units import unit_in, without_unit
from wfjax.formats.tables import words
from wfjax.formats.tables.columns import (
    HEADER_ROWS,
    NO_HEADER,
    Columns,
    best_header,
    find_header,
    holds_numbers,
    ranked_columns,
    seen_header,
)
from wfjax.formats.tables.declared import IGNORE, read_flag
from wfjax.formats.tables.mentions import Mentions, keys_of
from wfjax.formats.tables.quantities import NUMBERS_OF, check_header_unit, read_optional
from wfjax.formats.tables.settings import setting_in
from wfjax.formats.tables.totals import is_summary_name, without_total_rows
from wfjax.formats.tables.word_lists import split_words
from wfjax.model.errors import quote

_MONEY = words.Words(words.RATE, words.COST, words.PAY)
_GROUPS = words.Words("tags", words.ROLE)  # other sheets may well speak of these too
_NUMBERED = re.compile(r"[\s#._-]*\d+$|^(?:primary|secondary|main|other|second|third|additional) ", re.IGNORECASE)
_LEAST_ROWS_OF_AN_INDEX = 2


class Listing(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # where each column is
    rows: dict[str, Row]  # by id; one row may give several jobs
    skills: dict[str, list[str]] | None = None  # by id, if the list has any column of them


def list_columns(sheet: Sheet, what: str) -> Columns:
    """With only the header found. The steps that follow each claim some of its columns."""
    header = find_header(sheet, [words.ID[what], words.LIST_HOURS[what]]) or best_header(sheet)
    return Columns(sheet, header or _header_by_structure(sheet, what), {})


def claim_numbers(columns: Columns, what: str) -> None:
    sheet, header, index = columns
    for column in columns.free():
        field = words.field_named(sheet.text(header, column), tuple(NUMBERS_OF[what]))
        if field and index.setdefault(field, column) != column:
            sheet.fault(header, column, f"is a second column for {field}; rename or delete one")


def claim_word_columns(columns: Columns, field: str, spellings: words.Words) -> list[int]:
    """There may be several, as "Skill 1" and "Skill 2" are."""
    sheet, header, index = columns
    found = [one for one in columns.free() if _NUMBERED.sub("", meant(sheet.text(header, one))) in spellings]
    index |= {f"{field} {column}" if place else field: column for place, column in enumerate(found)}
    return found


def claim_skills_by_words(columns: Columns, known: Collection[str]) -> list[int]:
    """Where no header says skills: the one column that holds those which the other list names. They are caseless."""
    sheet, header, index = columns

    def holds_them(column: int) -> bool:
        cells = [{*map(caseless_key, split_words(sheet.text(row, column)))} for row in sheet.below(header)]
        fitting = sum(not own.isdisjoint(known) for own in cells)
        return 2 * fitting > sum(map(bool, cells)) or set().union(*cells).issuperset(known)

    texts = [column for column in columns.free() if not holds_numbers(sheet.below(header), column)] if known else []
    found = list(filter(holds_them, texts))
    if len(found) != 1:
        return []
    text = sheet.text(header, index.setdefault("skills", found[0]))
    fix = f"{read_flag(text, 'skills')} confirms that, and {read_flag(text, IGNORE)} drops it"
    sheet.note(header, found[0], f"{quote(text)} was read as skills, as the other list has its words; {fix}")
    return found


def _header_by_structure(sheet: Sheet, what: str) -> Row:
    """The first row of texts over a row with a number, but for one of units under it. A list may also have none."""
    top = [row for row in sheet.rows[:HEADER_ROWS] if not _has_only_marks(sheet, row)]
    for row, below in pairwise(top):
        if not row.has_number() and below.has_number() and 2 * len(row.filled()) > len(below.filled()) - 1:
            return row
    named = find_header(sheet, [words.ID[what]])  # over a list that has no numbers at all
    return named if named and not any(row.has_number() for row in top) else NO_HEADER


def _has_only_marks(sheet: Sheet, row: Row) -> bool:
    texts = (sheet.text(row, column) for column in row.filled(HEADER_ROWS))
    return not row.has_number() and not any(words.words_of(without_unit(text)) for text in texts)


def id_column(columns: Columns, spellings: words.Words, others: Sequence[Mentions]) -> int | None:
    """Of an id and a name, that which the `others` use. Those are the sheets that may refer to this list."""
    sheet, header, index = columns
    rows, taken = sheet.below(header), set(index.values())
    best = [column for column in ranked_columns(header, spellings) if column not in taken]
    ranks = [spellings.rank(header.cells[column]) for column in best]
    if ranks[:1] == [words.DECLARED]:
        return best[0]
    if len(ranks) > 1 and ranks[0] == ranks[1]:
        sheet.fault(header, best[1], "is a second column for id; rename or delete one")
    if not rows:
        return next(iter([*best, *columns.free()]), None)
    width = min(max(len(row.cells) for row in rows), HEADER_ROWS)
    filled = [column for column in range(width) if any(row.cell(column) != "" for row in rows[:HEADER_ROWS])]
    texts = [column for column in filled if not holds_numbers(rows, column)]
    repeating = {column for column in texts if _has_repeats(rows, column)}
    texts.sort(key=repeating.__contains__)
    named = [*best, *texts, *ranked_columns(header, words.SERIAL)]
    candidates = [column for column in dict.fromkeys(named) if column not in taken]
    candidates = [column for column in candidates if column not in repeating or column in (*best, candidates[0])]
    candidates[1:] = [column for column in candidates[1:] if sheet.text(header, column) not in _GROUPS]
    others = [other for other in others if not _is_about_groups(other.sheet, columns, candidates[1:])]
    if len(candidates) < 2 or not others:
        return next(iter(candidates), None)

    def merit(column: int) -> tuple[int, int]:
        keys = keys_of(row.cell(column) for row in rows)
        match = max((other.best_match(keys) for other in others), key=lambda match: match.found)
        # Ids such as 1, 2, 3 may match a row of prices by chance, and that lies further from the corner than names do.
        return match.found, -match.line if holds_numbers(rows, candidates[0]) and match.found else 0

    return max(candidates, key=merit)


def _is_about_groups(other: Sheet, columns: Columns, candidates: list[int]) -> bool:
    """As a rate card is: a list with one of these headers, which is no word for an id, beside a rate."""
    texts = [columns.sheet.text(columns.header, column) for column in candidates]
    groups = {label(text) for text in texts if not any(text in spellings for spellings in words.ID.values())} - {""}
    headers = ([other.text(row, one) for one in row.filled(HEADER_ROWS)] for row in other.rows[:HEADER_ROWS])
    return any(not groups.isdisjoint(map(label, texts)) and any(map(_is_money, texts)) for texts in headers)


def _is_money(text: str) -> bool:
    return text in _MONEY or words.RATE.occur_in(text) or bool(unit_in(text).currency)


def _has_repeats(rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if not is_blank(cell := row.cell(column))]
    return len({caseless_key(text_of(cell)) for cell in set(cells)}) < len(cells)


def may_have_hours(sheet: Sheet, what: str) -> bool:
    columns = list_columns(sheet, what)
    texts = {column: sheet.text(columns.header, column) for column in columns.free()}
    columns.at.update(
        {text: column for column, text in texts.items() if words.field_named(text, tuple(NUMBERS_OF[what]))}
    )
    return any(text in words.HOURS for text in texts.values()) or bool(plain_numbers(columns))


def guess_hours(columns: Columns) -> bool:
    """Where no header is a usual one: the only column of numbers has the hours, or the only one that says so."""
    sheet, header, index = columns
    numeric = plain_numbers(columns)
    numeric = [one for one in numeric if words.HOURS.occur_in(sheet.text(header, one))] or numeric
    if len(numeric) != 1:
        example = read_flag(sheet.text(header, numeric[0]), "hours") if numeric and header.cells else ""
        fix = "name one of them hours" if numeric else "add it, with a number in each row"
        fix += f", or say which it is, as in {example}" * bool(example)
        sheet.fault(None, 0, f"needs a column named hours, but {seen_header(sheet)}; {fix}")
        return False
    index["hours"] = column = numeric[0]
    which = f"the column {quote(text)}" if (text := sheet.text(header, column)) else "the one column of numbers"
    sheet.note(header, column, f"{which} was read as the hours")
    return True


def plain_numbers(columns: Columns) -> list[int]:
    """The free columns of numbers that are neither money nor an index."""
    sheet, header, index = columns
    rows = sheet.below(header)
    width = max((len(row.cells) for row in rows), default=0)
    numeric = [column for column in range(width) if column not in index.values() and holds_numbers(rows, column)]
    return [column for column in numeric if not _is_other_number(sheet.text(header, column), rows, column)]


def _is_other_number(text: str, rows: list[Row], column: int) -> bool:
    if text in words.SERIAL or _is_money(text):
        return True
    numbers = [plain_number(row.cell(column)) for row in rows]
    is_counting = numbers in (list(range(len(rows))), list(range(1, len(rows) + 1)))
    return not text and is_counting and len(rows) >= _LEAST_ROWS_OF_AN_INDEX


def entry_rows(columns: Columns, others: Sequence[Mentions], *, is_dated: bool = False) -> list[Row]:
    """The rows under the header, without those of totals, of remarks and of settings."""
    sheet, header, index = columns
    name_column = index.get("id", min(index.values()))

    @cache
    def referring() -> list[Mentions]:
        keys = keys_of(row.cell(name_column) for row in sheet.below(header))
        return [other for other in others if 2 * other.best_match(keys).found >= len(keys)]

    def is_entry(row: Row) -> bool | None:
        if is_dated and not is_summary_name(sheet.text(row, name_column)):
            return True  # a few people for each shift may well add up by chance
        if referring():
            return any(other.has(sheet.text(row, name_column)) for other in referring())
        lacks_all = all(is_blank(row.cell(index[name])) for name in ("rate", "skills") if name in index)
        return False if "rate" in index and lacks_all else None

    def is_setting(row: Row) -> bool:
        return (
            setting_in(sheet, row) not in ("", "name", "crew")
            and len(row.filled(3)) <= 2
            and (is_dated or not is_entry(row))
        )

    needed = [name_column, index["hours"]] if "hours" in index and not is_dated else [*index.values()]
    filled = (row for row in columns.rows() if not all(is_blank(row.cell(column)) for column in needed))
    rows = [row for row in filled if not is_setting(row)]
    numeric = [column for column in index.values() if column != name_column and holds_numbers(rows, column)]
    return without_total_rows(sheet, header, rows, name_column, numeric, lambda line: is_entry(rows[line]))


def read_numbers(columns: Columns, rows: Sequence[Row], what: str) -> Iterable[dict[str, Any]]:
    """For each row, its fields beside the hours."""
    sheet, header, index = columns
    fields = {field: index[field] for field in NUMBERS_OF[what] if field in index}
    teams = [cell for row in rows if not is_blank(cell := row.cell(fields["crew"]))] if "crew" in fields else []
    if teams and not any(map(is_numeric, teams)):
        sheet.note(header, fields.pop("crew"), "the column crew was not used, as it holds no numbers")
    for field, column in fields.items():
        check_header_unit(sheet, header, column, field)
    for row in rows:
        yield {
            field: read_optional(sheet, row, column, field, NUMBERS_OF[what][field]) for field, column in fields.items()
        }
