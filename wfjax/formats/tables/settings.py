"""The limits of the whole problem, on a sheet of their own or around any other table."""

import difflib
import re
from collections.abc import Collection
from itertools import pairwise

from wfjax.formats.cells.cell import Row, is_numeric
from wfjax.formats.cells.labels import label
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.draft import Cell, Draft
from wfjax.formats.tables.quantities import check_header_unit, read_optional, read_switch
from wfjax.formats.tables.words import FIELDS, field_named
from wfjax.model.errors import quote, suggest
from wfjax.model.schema import PROBLEM_NUMBERS

SETTINGS = ("name", "min_hours", "max_jobs", "max_workers", "crew", "maximize")
RULES = SETTINGS[1:]

_IN_ONE_CELL = re.compile(r"([^:=]+)[:=]\s*(\S.*)")
_SPELLINGS = {spelling: name for name in RULES for spelling in FIELDS[name].spellings}
_NEARLY = 0.82  # of difflib's ratio: "workers" is no slip for "max workers"
_HEADER_WORDS = ("value", "values", "wert", "valeur", "valor")


def read_settings_sheet(draft: Draft, sheet: Sheet, *, is_named: bool) -> None:
    """On a sheet that is named for them, a number beside an unknown word is a fault."""
    for row in sheet.rows:
        if any(label(sheet.text(row, column)) in _HEADER_WORDS for column in row.filled(2)[1:]):
            if not setting_in(sheet, row):
                sheet.use([row], row.filled(2))
            break
    take_settings(draft, sheet, SETTINGS, must_be_known=is_named)


def take_settings(draft: Draft, sheet: Sheet, names: tuple[str, ...], *, must_be_known: bool = False) -> None:
    """From the rows that no table has used: each name with its value beside it, or all values in the next row."""
    rows, taken = sheet.ledger.free_rows(), None
    for position, row in enumerate(rows):
        if row is taken:
            continue
        keys = _keys(sheet, row, names)
        below = rows[position + 1] if position + 1 < len(rows) else None
        if below and _has_values_below(sheet, row, keys, below, names):
            pairs, taken = {column: (below, column) for column in keys}, below
        else:
            pairs = _values_beside(sheet, row, keys)
        for column, (value_row, value_column) in pairs.items():
            _put(draft, sheet, keys[column], (row, column), (value_row, value_column))
            sheet.use([row], [column])
            sheet.use([value_row], [value_column])
        if not keys:
            _take_from_one_cell(draft, sheet, row)
        values_below = taken if taken is below else None
        _refuse_unknown(sheet, row, values_below, {*pairs, *(column for _, column in pairs.values())}, must_be_known)


def setting_in(sheet: Sheet, row: Row) -> str:
    """The setting that the row's first cell names, if any."""
    return field_named(sheet.text(row, row.first_filled()), SETTINGS)


def misspelt_setting(text: str) -> str:
    nearest = difflib.get_close_matches(label(text), _SPELLINGS, 1, _NEARLY)
    return _SPELLINGS[nearest[0]] if nearest and _SPELLINGS[nearest[0]] != "crew" else ""


def note_setting_as_field(sheet: Sheet, row: Row, column: int) -> bool:
    """Whether this header names a setting of the whole problem, though it heads a number for each worker or job."""
    setting = field_named(sheet.text(row, column), RULES)
    if setting:
        note = f"{quote(sheet.text(row, column))} was not used here; give {setting} once, among the settings"
        floor = ", or name this min_total_hours if it is the least that each worker must get in all"
        sheet.note(row, column, note + (floor if setting == "min_hours" else ""))
    return bool(setting)


def _keys(sheet: Sheet, row: Row, names: tuple[str, ...]) -> dict[int, str]:
    found = ((column, field_named(sheet.text(row, column), names)) for column in row.filled())
    return {column: name for column, name in found if name}


def _has_values_below(sheet: Sheet, row: Row, keys: dict[int, str], below: Row, names: tuple[str, ...]) -> bool:
    if not keys or row.has_number() or _keys(sheet, below, names):
        return False
    under = [below.cell(column) for column, name in keys.items() if name != "name"]
    return any(cell != "" and is_numeric(cell) for cell in under) or any(column + 1 in keys for column in keys)


def _values_beside(sheet: Sheet, row: Row, keys: dict[int, str]) -> dict[int, Cell]:
    pairs: dict[int, Cell] = {}
    filled, value_column = row.filled(), -1
    following = dict(pairwise(filled))
    for column, name in keys.items():
        if column == value_column:
            continue
        value_column = column + 1
        # A long name may stand in merged cells.
        if name in PROBLEM_NUMBERS and column in following and is_numeric(row.cell(following[column])):
            value_column = following[column]
        pairs[column] = row, value_column
        if name in PROBLEM_NUMBERS and row.cell(value_column + 1) != "" and is_numeric(row.cell(value_column + 1)):
            both = f"{quote(sheet.text(row, value_column))} and {quote(sheet.text(row, value_column + 1))}"
            sheet.fault(row, value_column + 1, f"{both} are two values for {name}; keep one, next to the name")
    return pairs


def _take_from_one_cell(draft: Draft, sheet: Sheet, row: Row) -> None:
    """As in "Max workers: 2"."""
    for column in row.filled():
        parts = _IN_ONE_CELL.fullmatch(sheet.text(row, column))
        name = field_named(parts[1], RULES) if parts else ""
        if parts and name and (name == "maximize" or is_numeric(parts[2])):
            key, value = (Row(row.number, [""] * column + [text]) for text in parts.groups())
            _put(draft, sheet, name, (key, column), (value, column))
            sheet.use([row], [column])


def _put(draft: Draft, sheet: Sheet, name: str, key: Cell, cell: Cell) -> None:
    value: str | float | None
    if name == "name":
        value = sheet.text(*cell) or None
    elif name == "maximize":
        value = read_switch(sheet, *cell, name)
    else:
        check_header_unit(sheet, *key, name)
        value = read_optional(sheet, *cell, name, PROBLEM_NUMBERS[name])
    if value is not None and name in draft.settings:
        sheet.fault(*key, f"{name} is repeated; keep one")
    elif value is not None:
        draft.settings[name] = value


def _refuse_unknown(sheet: Sheet, row: Row, below: Row | None, used: Collection[int], must_be_known: bool) -> None:
    for column in row.filled():
        text, value = sheet.text(row, column), below.cell(column) if below else row.cell(column + 1)
        if column in used or value == "" or is_numeric(row.cells[column]):
            continue
        has_number, meant = is_numeric(value), misspelt_setting(text)
        if (has_number and (must_be_known or meant)) or meant == "maximize":
            hint = suggest(meant or text, SETTINGS) or f"; the settings are {', '.join(SETTINGS)}"
            sheet.fault(row, column, f"unknown setting {quote(text)}{hint}")
