"""Cells and rows of cells, from any kind of file."""

import datetime
import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from wfjax.formats.cells.labels import BLANK
from wfjax.formats.cells.marks import says_yes
from wfjax.formats.cells.number_formats import Formatted
from wfjax.formats.cells.numbers import NOT_A_NUMBER, read_number
from wfjax.formats.cells.units import NO_UNIT, Unit
from wfjax.model.errors import quote
from wfjax.model.record import tidy

_LETTERS = 26


class BadCell(NamedTuple):
    """A cell that holds no usable value. It is a fault only if it is read."""

    fault: str


MERGED = BadCell("is merged with a cell that holds a value; unmerge them, and give each its own")


def error_cell(error: str) -> BadCell:
    return BadCell(f"holds the error {quote(error)}; mend the formula, or type the value")


class Row(NamedTuple):
    number: int  # from 1
    cells: Sequence[Any]

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self, most: int | None = None) -> list[int]:
        """The columns that are not blank, or the first few of them."""
        columns = (column for column, cell in enumerate(self.cells) if type(cell) is not str or cell.strip(BLANK))
        return list(islice(columns, most))

    def first_filled(self) -> int:
        return self.filled(1)[0] if is_blank(self.cells[0]) else 0

    def has_number(self) -> bool:
        return any(cell != "" and is_numeric(cell) for cell in self.cells)


def filled_rows(rows: Iterable[Sequence[Any]]) -> list[Row]:
    numbered = enumerate(rows, 1)
    return [Row(number, cells) for number, cells in numbered if not all(map(is_blank, cells))]


def column_letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, digit = divmod(rest - 1, _LETTERS)
        letters = chr(ord("A") + digit) + letters
    return letters


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip(BLANK)


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return read_number(cell) is not NOT_A_NUMBER
    return not isinstance(cell, bool | datetime.date)


def is_value(cell: Any) -> bool:
    """A number, or a mark for yes."""
    return cell != "" and (is_numeric(cell) or says_yes(cell))


def text_of(cell: Any) -> str:
    """The number 12 is the text "12"."""
    if isinstance(cell, str):
        return cell.strip(BLANK)
    if isinstance(cell, BadCell):
        return ""
    value = cell.value if isinstance(cell, Formatted) else cell
    return str(tidy(value)) if isinstance(value, float) and math.isfinite(value) else str(value)


def unit_of(cell: Any) -> Unit:
    """Of a number: what is typed beside it, or what its format shows."""
    if isinstance(cell, str):
        return read_number(cell).unit
    return cell.format.unit if isinstance(cell, Formatted) else NO_UNIT


def plain_number(cell: Any) -> float | None:
    """The cell's likeliest number, for telling what a row or column is. `Sheet.number` reads a value."""
    if isinstance(cell, str):
        reading = read_number(cell)
        return reading.comma if reading.point is None else reading.point
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 3) / 3600
    if isinstance(cell, datetime.time):
        return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6, 3) / 3600
    if isinstance(cell, Formatted):
        return cell.value
    return float(cell) if type(cell) in (int, float) else None
