"""The limits of the whole problem, on a sheet of their own or beside a grid."""

from typing import Any

from wfjax.formats.cells.sheet import Row, Sheet, is_numeric, label
from wfjax.formats.tables.rule_cells import field_named, read_field, read_switch
from wfjax.model.errors import quote, suggest
from wfjax.model.schema import PROBLEM_NUMBERS

SETTINGS = ("name", *PROBLEM_NUMBERS, "maximize")


def read_settings(sheet: Sheet, data: dict[str, Any]) -> None:
    """Down the sheet as name and value, or across it as a header and one row."""
    for header, values in zip(sheet.rows, sheet.rows[1:], strict=False):
        if sum(bool(field_named(sheet.text(header, column), SETTINGS)) for column in header.filled()) > 1:
            for column in header.filled():
                _put_setting(sheet, (header, column), (values, column), data)
            return
    for row in sheet.rows:
        rest = row.filled()[1:]
        is_header = bool(rest) and label(sheet.text(row, rest[0])) == "value"
        if not is_header and (setting_in(sheet, row) or data or (rest and is_numeric(row.cell(rest[0])))):
            take_setting(sheet, row, data)


def setting_in(sheet: Sheet, row: Row) -> str:
    """The setting that the row's first cell names, if any."""
    return field_named(sheet.text(row, row.filled()[0]), SETTINGS)


def take_setting(sheet: Sheet, row: Row, data: dict[str, Any]) -> None:
    first = row.filled()[0]
    _put_setting(sheet, (row, first), (row, first + 1), data)


def _put_setting(sheet: Sheet, key_cell: tuple[Row, int], value_cell: tuple[Row, int], data: dict[str, Any]) -> None:
    text, (row, column) = sheet.text(*key_cell), value_cell
    name = field_named(text, SETTINGS)
    if not name:
        hint = suggest(text, SETTINGS) or f"; the settings are {', '.join(SETTINGS)}"
        sheet.fault(*key_cell, f"unknown setting {quote(text)}{hint}")
    elif name in data:
        sheet.fault(*key_cell, f"{name} is repeated; keep one")
    elif name == "name":
        data[name] = sheet.text(row, column)
    elif name == "maximize":
        data[name] = read_switch(sheet, row, column, name)
    else:
        data[name] = read_field(sheet, row, column, name, PROBLEM_NUMBERS[name])
        if key_cell[0] is row and row.cell(column + 1) != "" and is_numeric(row.cell(column + 1)):
            sheet.fault(row, column + 1, f"is a second value for {name}; keep one, next to the name")
