"""The list of the workers, or that of the jobs: a row for each, with an id, hours and further fields."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, plain_number
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.units import unit_in
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import check_hours_titles
from wfjax.formats.tables.columns import (
    HEADER_ROWS,
    Columns,
    find_header,
    holds_numbers,
    name_columns,
    ranked_columns,
    report_no_header,
    seen_header,
)
from wfjax.formats.tables.draft import Draft, RateCells
from wfjax.formats.tables.mentions import Mentions, keys_of
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.quantities import NUMBERS_OF, check_header_unit, read_optional, read_required
from wfjax.formats.tables.settings import RULES, note_setting_as_field, setting_in, take_settings
from wfjax.formats.tables.totals import without_total_rows
from wfjax.model.errors import quote, raise_faults
from wfjax.model.validation import size_faults

_MONEY = words.Words(words.COST, words.PAY)
_RATE_OR_MONEY = words.Words(words.RATE, _MONEY)
_LEAST_ROWS_OF_AN_INDEX = 2


class Listing(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # where each column is
    rows: dict[str, Row]  # by id


def read_list(draft: Draft, sheet: Sheet, names: Names, others: Sequence[Mentions]) -> Listing | None:
    """`others` are the sheets that may refer to its names."""
    raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(sheet.rows) - HEADER_ROWS, 0))
    columns = _find_columns(sheet, names, others)
    if columns is None:
        return None
    _, header, index = columns
    rows = _entry_rows(columns, others)
    by_id = {name: row for row in rows if (name := names.add(sheet, row, index["id"]))}
    listing = Listing(sheet, header, index, by_id)
    _read_numbers(draft, listing, names.what)
    if "rate" in index:
        cells = {name: (row, index["rate"]) for name, row in by_id.items()}
        draft.rate_cells = RateCells(sheet, (header, index["rate"]), cells)
    take_settings(draft, sheet, RULES)
    check_hours_titles(sheet)
    draft.origins[names.what] = sheet.title
    return listing


def names_a_rate(header: str) -> bool:
    """As "Rate" does, or money by the hour such as "Wage (€/h)"."""
    return header in words.RATE or (header in _MONEY and unit_in(header).per == "hour")


def _find_columns(sheet: Sheet, names: Names, others: Sequence[Mentions]) -> Columns | None:
    what = names.what
    header = find_header(sheet, [words.ID[what], words.LIST_HOURS[what]]) or _header_by_structure(sheet)
    columns = name_columns(sheet, header, {"id": words.ID[what], "hours": words.LIST_HOURS[what]})
    index, rows = columns.at, sheet.below(header)
    index |= name_columns(sheet, header, {"skills": words.SKILLS}).at
    for column in header.filled():
        field = words.field_named(sheet.text(header, column), tuple(NUMBERS_OF[what]))
        if field and index.setdefault(field, column) != column:
            sheet.fault(header, column, f"is a second column for {field}; rename or delete one")
    rates = [column for column in ranked_columns(header, _RATE_OR_MONEY) if names_a_rate(header.cells[column])]
    if what == "worker" and rates:
        index["rate"] = rates[0]
    if (id_column := _id_column(columns, rows, words.ID[what], others)) is None:
        report_no_header(sheet, "id", "hours")
        return None
    index["id"] = id_column
    return columns if "hours" in index or _find_hours(columns, rows) else None


def _header_by_structure(sheet: Sheet) -> Row:
    """The first row of texts over a row with a number. A list may also have none."""
    top = sheet.rows[:HEADER_ROWS]
    for row, below in pairwise(top):
        if not row.has_number() and below.has_number() and 2 * len(row.filled()) > len(below.filled()) - 1:
            return row
    return Row(0, ())


def _id_column(columns: Columns, rows: list[Row], spellings: words.Words, others: Sequence[Mentions]) -> int | None:
    """Of an id and a name, that which the other tables use."""
    _, header, index = columns
    taken = {column for name, column in index.items() if name != "id"}
    width = min(max((len(row.cells) for row in rows), default=0), HEADER_ROWS)
    filled = [column for column in range(width) if any(row.cell(column) != "" for row in rows[:HEADER_ROWS])]
    texts = [column for column in filled if not holds_numbers(rows, column)]
    named = [*ranked_columns(header, spellings), *texts, *ranked_columns(header, words.SERIAL)]
    candidates = [column for column in dict.fromkeys(named) if column not in taken]
    if len(candidates) < 2 or not others:
        return next(iter(candidates), None)

    def merit(column: int) -> tuple[int, int]:
        keys = keys_of(row.cell(column) for row in rows)
        match = max((other.best_match(keys) for other in others), key=lambda match: match.found)
        # Ids such as 1, 2, 3 may match a row of prices by chance, and that lies further from the corner than names do.
        return match.found, -match.line if holds_numbers(rows, candidates[0]) and match.found else 0

    return max(candidates, key=merit)


def _find_hours(columns: Columns, rows: list[Row]) -> bool:
    """Where no header says hours, the one column of numbers holds them."""
    sheet, header, index = columns
    width = max((len(row.cells) for row in rows), default=0)
    numeric = [column for column in range(width) if column not in index.values() and holds_numbers(rows, column)]
    numeric = [column for column in numeric if not _is_other_number(sheet.text(header, column), rows, column)]
    if len(numeric) != 1:
        fix = "name one of them hours" if numeric else "add it, with a number in each row"
        sheet.fault(None, 0, f"needs a column named hours, but {seen_header(sheet)}; {fix}")
        return False
    index["hours"] = column = numeric[0]
    which = f"the column {quote(text)}" if (text := sheet.text(header, column)) else "the one column of numbers"
    sheet.note(header, column, f"{which} was read as the hours")
    return True


def _is_other_number(text: str, rows: list[Row], column: int) -> bool:
    if text in words.SERIAL or text in _RATE_OR_MONEY or unit_in(text).currency:
        return True
    numbers = [plain_number(row.cell(column)) for row in rows]
    is_counting = numbers in (list(range(len(rows))), list(range(1, len(rows) + 1)))
    return not text and is_counting and len(rows) >= _LEAST_ROWS_OF_AN_INDEX


def _entry_rows(columns: Columns, others: Sequence[Mentions]) -> list[Row]:
    """The rows under the header, without those of totals, of remarks and of settings."""
    sheet, header, index = columns

    @cache
    def referring() -> list[Mentions]:
        keys = keys_of(row.cell(index["id"]) for row in sheet.below(header))
        return [other for other in others if 2 * other.best_match(keys).found >= len(keys)]

    def is_entry(row: Row) -> bool | None:
        if referring():
            return any(other.has(sheet.text(row, index["id"])) for other in referring())
        lacks_all = all(is_blank(row.cell(index[name])) for name in ("rate", "skills") if name in index)
        return False if "rate" in index and lacks_all else None

    def is_setting(row: Row) -> bool:
        return setting_in(sheet, row) not in ("", "name", "crew") and len(row.filled(3)) <= 2 and not is_entry(row)

    needed = index["id"], index["hours"]
    filled = (row for row in columns.rows() if not all(is_blank(row.cell(column)) for column in needed))
    rows = [row for row in filled if not is_setting(row)]
    numeric = [column for name, column in index.items() if name not in ("id", "skills")]
    return without_total_rows(sheet, header, rows, index["id"], numeric, lambda line: is_entry(rows[line]))


def _read_numbers(draft: Draft, listing: Listing, what: str) -> None:
    sheet, header, index, rows = listing
    numbers, used = draft.numbers[what], [index["id"], index["hours"]]
    check_header_unit(sheet, header, index["hours"], "hours")
    for name, row in rows.items():
        numbers[name]["hours"] = read_required(sheet, row, index["hours"], "hours")
    for field, allowed in NUMBERS_OF[what].items():
        if (column := index.get(field)) is None:
            continue
        used.append(column)
        cells = [cell for row in rows.values() if not is_blank(cell := row.cell(column))]
        if field == "crew" and cells and not any(map(is_numeric, cells)):  # the names of teams
            sheet.note(header, column, "the column crew was not used, as it holds no numbers")
            continue
        check_header_unit(sheet, header, column, field)
        for name, row in rows.items():
            numbers[name][field] = read_optional(sheet, row, column, field, allowed)
    used += [
        column for column in header.filled() if column not in used and note_setting_as_field(sheet, header, column)
    ]
    sheet.use([header, *rows.values()], used)
