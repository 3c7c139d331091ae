"""One table of cells, from any kind of file, and the reading of its cells as names and numbers."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from wfjax.formats.cells.numbers import read_number
from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.limits import MAX_FAULTS
from wfjax.model.record import tidy

T = TypeVar("T")
Tables = dict[str, list[list[Any]]]  # rows of cells to be written, by the name of their sheet

BLANK = " \t\r\n\xa0\u2007\u202f\u200b\u3000\ufeff"
# A spreadsheet would run a CSV cell that starts like this, so it is written behind an apostrophe.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_ERROR_TEXT = re.compile(r"#(REF!|DIV/0!|N/A|NAME\?|NULL!|NUM!|VALUE!|SPILL!)|Err:5\d\d")
_TOTALS = re.compile(r"(grand |sub ?)?totals?( hours| costs?)?|sum|summe|gesamt")


class BadCell(NamedTuple):
    """A cell that holds no usable value. It is a fault only if it is read."""

    fault: str


def error_cell(error: str) -> BadCell:
    return BadCell(f"holds the error {quote(error)}; mend the formula, or type the value")


class Row(NamedTuple):
    number: int  # from 1
    cells: Sequence[Any]

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell != "" and not is_blank(cell)]


@dataclass
class Source:
    """What the sheets of one file share: its name, and what its numbers say about the decimal mark."""

    name: str
    is_csv: bool = False
    usual_mark: str = ""  # holds unless the numbers show another
    marks: set[str] = field(default_factory=set)
    doubted: bool = False


@dataclass
class Sheet:
    source: Source
    name: str
    rows: list[Row]  # without the empty ones
    faults: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.source.name if self.source.is_csv else f"{self.source.name}, sheet {quote(self.name)}"

    def place(self, row: Row, column: int) -> str:
        letters, rest = "", column + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(65 + digit) + letters
        return f"{self.title}, cell {letters}{row.number}"

    def fault(self, row: Row | None, column: int, text: str) -> None:
        self.faults.append(f"{self.place(row, column) if row else self.title}: {text}")
        if len(self.faults) >= MAX_FAULTS:
            raise InputError(*self.faults)

    def text(self, row: Row, column: int) -> str:
        """The cell as a name. The number 12 is the name "12"."""
        cell = row.cell(column)
        if isinstance(cell, str):
            text = cell.strip(BLANK)
            return text[1:] if self.source.is_csv and text[:1] == "'" and FORMULA_START.match(text) else text
        if isinstance(cell, BadCell):
            return ""
        return str(tidy(cell)) if isinstance(cell, float) and math.isfinite(cell) else str(cell)

    def name_in(self, row: Row, column: int, what: str) -> str:
        """The name that a row or column goes by; empty, with a fault, if it has no usable one."""
        cell, name = row.cell(column), self.text(row, column)
        if isinstance(cell, BadCell) or _ERROR_TEXT.fullmatch(name):
            self.fault(row, column, (cell if isinstance(cell, BadCell) else error_cell(name)).fault)
        elif not name:
            self.fault(row, column, f"names no {what}; type the name, or delete the line if it holds totals")
        elif is_totals(name):
            self.fault(row, column, f"{quote(name)} looks like totals; delete them, or rename the {what}")
        else:
            return name
        return ""

    def number(
        self, row: Row, column: int, *, least: float = 0, most: float = math.inf, empty: str = ""
    ) -> float | None:
        """None for an empty or faulty cell. `empty` is the fix, where an empty cell is a fault."""
        cell = row.cell(column)
        if is_blank(cell):
            if empty:
                self.fault(row, column, f"is empty; {empty}")
            return None
        value = self._value(cell)
        if isinstance(value, str):
            self.fault(row, column, value)
        elif value < least:
            self.fault(row, column, f"must not be negative, but is {value:g}")
        elif not math.isfinite(value) or value > most:
            self.fault(row, column, f"{value:g} is past the limit of {most:,.15g}; give at most that")
        else:
            return tidy(value)
        return None

    def _value(self, cell: Any) -> float | str:
        """The number, or else the fault."""
        if type(cell) in (int, float):
            return float(cell)
        if isinstance(cell, str):
            return float(cell) if cell.isdecimal() else self._parse(cell)
        if isinstance(cell, datetime.timedelta):
            return round(cell.total_seconds(), 3) / 3600
        if isinstance(cell, datetime.time):
            return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6, 3) / 3600
        if isinstance(cell, datetime.date):
            return f"holds the date {cell}; type a number, or format a duration as [h]:mm"
        return cell.fault if isinstance(cell, BadCell) else f"{cell} is not a number; type a number"

    def _parse(self, text: str) -> float | str:
        point, comma = read_number(text)
        if point is None and comma is None:
            if _ERROR_TEXT.fullmatch(text.strip()):
                return error_cell(text.strip()).fault
            return f"{quote(text)} is not a number; type a number, or leave the cell empty where there is none"
        if point is None or comma is None or point == comma:
            if point != comma:
                self.source.marks.add("," if point is None else ".")
            return comma if point is None else point  # type: ignore[return-value]
        self.source.doubted = True
        marks = self.source.marks or {self.source.usual_mark if "." in text else ""}
        if marks in ({"."}, {","}):
            return point if "." in marks else comma
        small, large = sorted((point, comma), key=abs)
        return f"{quote(text)} may mean {large:g} or {small:g}; write {large:g}, or add a 0 after the decimals"


def read_sheets(sheets: Iterable[Sheet], read: Callable[[], T]) -> T:
    """What `read` makes of the sheets, or all their faults at once."""
    sheets = list(sheets)
    result = read()
    if any(sheet.source.doubted and sheet.source.marks for sheet in sheets):
        # A number such as 1,234 may be settled by one further on, so read again with all of them seen.
        for sheet in sheets:
            sheet.faults.clear()
        result = read()
    raise_faults(fault for sheet in sheets for fault in sheet.faults)
    return result


def filled_rows(rows: Iterable[Sequence[Any]], first: int = 1) -> list[Row]:
    return [Row(number, cells) for number, cells in enumerate(rows, first) if not all(map(is_blank, cells))]


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip(BLANK)


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return read_number(cell) != (None, None)
    return not isinstance(cell, bool | datetime.date)


def is_totals(name: str) -> bool:
    return _TOTALS.fullmatch(label(name)) is not None


def label(text: str) -> str:
    """A header or sheet name without its case, its spacing or its unit."""
    text = unicodedata.normalize("NFKC", text[:200]).casefold().replace("\u200b", "")
    return " ".join(re.sub(r"\(.*?\)|\[.*?\]|[_\-:*]", " ", text).split())


def name_key(name: str) -> str:
    """Names that look the same match, whichever spaces and accents they were typed with."""
    return name if name.isascii() and name.isalnum() else " ".join(unicodedata.normalize("NFC", name).split())
