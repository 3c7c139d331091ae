"""One table of cells: their reading as names and numbers, and the faults and notes that this gives."""

import datetime
import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from wfjax.formats.cells.cell import BadCell, Row, column_letters, error_cell, is_blank, plain_number, text_of
from wfjax.formats.cells.labels import BLANK, is_totals
from wfjax.formats.cells.ledger import Ledger
from wfjax.formats.cells.notices import notify
from wfjax.formats.cells.numbers import is_plain_decimal, read_number
from wfjax.formats.cells.units import Unit, unit_of_header
from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.limits import MAX_FAULTS
from wfjax.model.record import tidy

T = TypeVar("T")
Tables = dict[str, list[list[Any]]]  # rows of cells to be written, by the name of their sheet

# A spreadsheet would run a CSV cell that starts like this, so it is written behind an apostrophe.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_ERROR_TEXT = re.compile(r"#(REF!|DIV/0!|N/A|NAME\?|NULL!|NUM!|VALUE!|SPILL!)|Err:5\d\d")
_MOST_NOTES = 50  # for one sheet


class Spot(NamedTuple):
    """A text and its cell. Without a row, it is the sheet's name."""

    text: str
    row: Row | None = None
    column: int = 0


@dataclass
class Source:
    """What the sheets of one file share: its name, and what its numbers say about the decimal mark."""

    name: str
    is_csv: bool = False
    usual_mark: str = ""  # holds unless the numbers show another
    marks: set[str] = field(default_factory=set)
    assumed: set[frozenset[str]] = field(default_factory=set)  # the marks by which numbers such as 1,234 were read

    def was_misled(self) -> bool:
        return bool(self.marks) and bool(self.assumed - {frozenset(self.marks)})


class Sheet:
    def __init__(self, source: Source, name: str, rows: list[Row], hidden: Collection[int] = ()) -> None:
        self.source = source
        self.name = name
        self.title = source.name if source.is_csv else f"{source.name}, sheet {quote(name)}"
        self.rows = rows  # without the empty ones
        self.hidden = hidden  # the numbers of rows
        self.start_again()

    def part(self, rows: list[Row], name: str | None = None) -> "Sheet":
        """Some of it as a table of its own, which messages still place on this sheet."""
        part = Sheet(self.source, self.name if name is None else name, rows, self.hidden)
        part.title = self.title
        return part

    def start_again(self) -> None:
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.ledger = Ledger(self.rows)
        self.units: dict[tuple[Unit, Hashable], Spot] = {}  # where each was first met, and for what

    def place(self, row: Row | None, column: int) -> str:
        return f"{self.title}, cell {column_letters(column)}{row.number}" if row and row.number else self.title

    def spot(self, row: Row, column: int) -> Spot:
        return Spot(self.text(row, column), row, column)

    def below(self, header: Row) -> list[Row]:
        return [row for row in self.rows if row.number > header.number]

    def fault(self, row: Row | None, column: int, text: str) -> None:
        self.faults.append(f"{self.place(row, column)}: {text}")
        if len(self.faults) >= MAX_FAULTS:
            raise InputError(*self.faults)

    def note(self, row: Row | None, column: int, text: str) -> None:
        self.notes.append(f"{self.place(row, column)}: {text}")

    def use(self, rows: Iterable[Row], columns: Iterable[int]) -> None:
        """Count these cells as used, or as named in a note. All others are named once the reading ends."""
        self.ledger.use(rows, columns)

    def use_rows(self, rows: Sequence[Row]) -> None:
        self.use(rows, range(max((len(row.cells) for row in rows), default=0)))

    def pass_over(self, why: str) -> None:
        """Name the whole sheet as unused."""
        self.note(None, 0, f"was not read, as {why}")
        self.use_rows(self.rows)
        self.hidden = ()

    def text(self, row: Row, column: int) -> str:
        """The cell as a name. The number 12 is the name "12"."""
        cell = row.cell(column)
        text = cell.strip(BLANK) if type(cell) is str else text_of(cell)
        return text[1:] if text[:1] == "'" and self.source.is_csv and FORMULA_START.match(text) else text

    def name_in(self, row: Row, column: int, what: str) -> str:
        """The name that a row or column goes by; empty, with a fault, if it has no usable one."""
        if self.has_error(row, column):
            return ""
        if not (name := self.text(row, column)):
            self.fault(row, column, f"names no {what}; type the name, or delete the line if it holds totals or units")
        elif is_totals(name):
            self.fault(row, column, f"{quote(name)} looks like totals; delete them, or rename the {what}")
        else:
            return name
        return ""

    def has_error(self, row: Row, column: int) -> bool:
        """If so, that is a fault."""
        cell, text = row.cell(column), self.text(row, column)
        if is_error := isinstance(cell, BadCell) or bool(_ERROR_TEXT.fullmatch(text)):
            self.fault(row, column, (cell if isinstance(cell, BadCell) else error_cell(text)).fault)
        return is_error

    def simple_number(self, cell: Any) -> float | None:
        """The quick way for most cells: a number without a unit, about which there is no doubt. Else None."""
        if type(cell) is float:
            return cell
        if type(cell) is not str or not is_plain_decimal(cell):
            return None
        if "." in cell:
            self.source.marks.add(".")
        return float(cell)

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
        elif value < least and not least:
            self.fault(row, column, f"must not be negative, but is {value:g}")
        elif not math.isfinite(value) or not least <= value <= most:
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
        if (number := plain_number(cell)) is not None:
            return number
        if isinstance(cell, datetime.date):
            return f"holds the date {cell}; type a number, or format a duration as [h]:mm"
        return cell.fault if isinstance(cell, BadCell) else f"{cell} is not a number; type a number"

    def _parse(self, text: str) -> float | str:
        point, comma, _ = read_number(text)
        if point is None or comma is None:
            number = comma if point is None else point
            if number is None:
                return _no_number(text)
            self.source.marks.add("," if point is None else ".")
            return number
        if point == comma:
            return point
        marks = self.source.marks or {self.source.usual_mark if "." in text else ""}
        self.source.assumed.add(frozenset(marks))
        if marks in ({"."}, {","}):
            return point if "." in marks else comma
        small, large = sorted((point, comma), key=abs)
        return f"{quote(text)} may mean {large:g} or {small:g}; write {large:g}, or add a 0 after the decimals"


def _no_number(text: str) -> str:
    if _ERROR_TEXT.fullmatch(text.strip()):
        return error_cell(text.strip()).fault
    unit = unit_of_header(text)
    stated = f"per {unit.per}" if unit.per not in ("", "hour") else unit.measure
    if stated not in ("", "hours") and any(map(str.isdigit, text)):
        return f"the unit of {quote(text)} is {stated}; give hours, or a price that is paid once or by the hour"
    return f"{quote(text)} is not a number; type a number, or leave the cell empty where there is none"


def read_sheets(sheets: Sequence[Sheet], read: Callable[[], T]) -> T:
    """What `read` makes of the sheets, or all their faults at once."""
    result = read()
    if any(sheet.source.was_misled() for sheet in sheets):
        # A number such as 1,234 may be settled by one further on, so read again with all of them seen.
        for sheet in sheets:
            sheet.start_again()
        result = read()
    raise_faults(fault for sheet in sheets for fault in sheet.faults)
    return result


def give_notices(sheets: Iterable[Sheet]) -> None:
    """Of the sheets' notes, and of every filled cell that was not used."""
    for sheet in sheets:
        unused = (f"{sheet.title}: {cells} was not used" for cells in sheet.ledger.unused())
        notes = chain(sheet.notes, _hidden_rows(sheet), unused)
        for note in islice(notes, _MOST_NOTES):
            notify(note)
        if more := sum(1 for _ in notes):
            notify(f"{sheet.title}: {more:,} more rows or columns were not used, or have a note")


def _hidden_rows(sheet: Sheet) -> Iterator[str]:
    hidden = (
        [row for row in sheet.rows if row.number in sheet.hidden and sheet.ledger.is_used(row)] if sheet.hidden else []
    )
    if hidden:
        first = f"row {hidden[0].number} ({quote(sheet.text(hidden[0], hidden[0].first_filled()))})"
        which = (
            f"{first} is hidden, and was"
            if len(hidden) == 1
            else f"{first} and {len(hidden) - 1:,} more are hidden, and were"
        )
        yield f"{sheet.title}: {which} read like the others; delete any row that should not count"
