"""A table for ICrA from one sheet: the criteria in its columns, and the objects in its rows."""

import math
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, error_cell, is_blank, is_numeric, plain_number, unit_of
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import NO_UNIT, Unit
from wfjax.formats.tables import words
from wfjax.formats.tables.columns import HEADER_ROWS, Columns
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.quantities import number_spot
from wfjax.formats.tables.totals import without_total_columns, without_total_rows
from wfjax.intercriteria.records import EMPTY_FIX
from wfjax.model.errors import quote

_NAMING = words.Words(
    words.SERIAL, words.NAME, "object, objects, instance, problem, item, case, sample, run, seed, trial, year, date"
)
_NOT_AVAILABLE = ("#N/A", error_cell("#N/A"))


class Parts(NamedTuple):
    criteria: list[str]
    objects: list[str]  # empty if they have no names
    values: list[list[float | None]]


def read_parts(sheet: Sheet, *, skip_missing: bool, transpose: bool) -> Parts:
    header = _header(sheet)
    if header is None:
        sheet.fault(None, 0, "needs a header that names the criteria, and a first column that names the objects")
        return Parts([], [], [])
    rows = [row for row in Columns(sheet, header, {}).rows() if len(row.filled(2)) > 1 or row.has_number()]
    first = min(row.first_filled() for row in (header, *rows))
    name_column = _name_column(sheet, header, rows, first)
    columns = [column for column in header.filled() if name_column is None or column > name_column]
    _check_header(sheet, header, rows, first, columns)
    if name_column is not None and transpose:
        columns = without_total_columns(sheet, header, rows, name_column, columns, lambda _: None)
    elif name_column is not None:
        rows = without_total_rows(sheet, header, rows, name_column, columns, lambda _: None)
    sheet.use([header, *rows], columns if name_column is None else [name_column, *columns])
    criteria, values = Names("criterion"), _Values(sheet, skip_missing, transpose)
    return Parts(
        [criteria.add(sheet, header, column) for column in columns],
        [] if name_column is None else [sheet.name_in(row, name_column, "object") for row in rows],
        [[values.read(row, column) for column in columns] for row in rows],
    )


def _header(sheet: Sheet) -> Row | None:
    """The first row that is as wide as the table, but for its corner."""
    top = sheet.rows[:HEADER_ROWS]
    widths = sorted(len(row.filled()) for row in top)
    return next((row for row in top if len(row.filled()) >= max(widths[len(widths) // 2] - 1, 2)), None)


def _name_column(sheet: Sheet, header: Row, rows: list[Row], first: int) -> int | None:
    """None if the first column is a criterion like the others."""
    if not _is_all_numbers(rows, first):
        return first
    beside = [row.cell(first + 1) for row in rows]
    if all(not is_numeric(cell) for cell in beside) and not any(says_no_value(c) or is_blank(c) for c in beside):
        return first + 1  # after an index or an id
    title = sheet.text(header, first)
    if not title or title in _NAMING:
        return first
    numbers = [plain_number(row.cell(first)) or 0 for row in rows]
    if numbers == sorted(set(numbers)):
        fix = "if it is a criterion, put a column of names before it"
        sheet.note(header, first, f"the first column, {quote(title)}, was read as names, as its numbers go up; {fix}")
        return first
    fix = "if it names the objects, call it id"
    sheet.note(header, first, f"the first column, {quote(title)}, was read as a criterion, and not as names; {fix}")
    return None


def _is_all_numbers(rows: list[Row], column: int) -> bool:
    """But for some that are missing."""
    cells = [cell for row in rows if not is_blank(cell := row.cell(column)) and not says_no_value(cell)]
    return bool(cells) and all(map(is_numeric, cells))


def _check_header(sheet: Sheet, header: Row, rows: list[Row], first: int, columns: list[int]) -> None:
    if all(is_numeric(header.cell(column)) for column in columns):
        sheet.note(None, 0, f"row {header.number} was read as the criteria's names, though it holds numbers")
    if first not in header.filled() and rows and all(len(row.filled()) == len(columns) for row in rows):
        sheet.fault(header, first, "the header is one cell short; start it with a name for the objects' column")


class _Values:
    def __init__(self, sheet: Sheet, skip_missing: bool, transpose: bool) -> None:
        self._sheet, self._skip_missing, self._transpose = sheet, skip_missing, transpose
        self._units: dict[int, tuple[Unit, Spot]] = {}  # the first of each criterion

    def read(self, row: Row, column: int) -> float | None:
        sheet, cell = self._sheet, row.cell(column)
        simple = sheet.simple_number(cell)
        if simple is not None and math.isfinite(simple):
            return simple
        if says_no_value(cell) or (self._skip_missing and cell in _NOT_AVAILABLE):
            if not self._skip_missing:
                sheet.fault(row, column, f"{quote(cell)} stands for no value; {EMPTY_FIX}")
            return None
        if (unit := unit_of(cell)) != NO_UNIT:
            self._check_unit(unit, row, column)
        return sheet.number(row, column, least=-math.inf, empty="" if self._skip_missing else EMPTY_FIX)

    def _check_unit(self, unit: Unit, row: Row, column: int) -> None:
        """Any unit will do for a criterion, as only the order counts. Two would change that order."""
        spot = number_spot(self._sheet, row, column)
        first_unit, first = self._units.setdefault(row.number if self._transpose else column, (unit, spot))
        if unit != first_unit:
            clash = f"{quote(spot.text)} is not in the unit of {quote(first.text)}"
            self._sheet.fault(row, column, f"{clash}; give each criterion in one unit")
