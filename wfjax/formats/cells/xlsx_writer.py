"""Tables as a workbook in which text stays text, numbers are numbers, and each sheet prints one page wide."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import column_letters
from wfjax.formats.cells.files import replacing, shown
from wfjax.formats.cells.sheet import Tables
from wfjax.model.errors import InputError

MOST_COLUMNS, _MOST_ROWS, LONGEST_TEXT = 16_384, 1_048_576, 32_767

_NARROWEST, _WIDEST, _UPRIGHT_PAGE = 12, 70, 100  # in letters
_TURNED_WIDTH = 5
_MARGIN_LETTERS, _FILTER_LETTERS = 2, 2
_POINTS_PER_LETTER, _LINE_POINTS, _HIGHEST_ROW_POINTS = 5.5, 15, 409
_MANY_COLUMNS = 6  # from here the names stay in sight too
_MARGIN_INCHES = 0.6
_LEAST_SHOWN = 0.005  # with two decimals
_SUM_OF_VISIBLE = 109  # SUBTOTAL's code
# The text format keeps 007 and =SUM(A1) as they are when someone edits the cell.
_TEXT = {"num_format": "@", "valign": "top"}
_HEADING = {"num_format": "@", "bold": True, "bg_color": "#DDE6F0", "bottom": 1}
_TOTAL = {"bold": True, "top": 1}
_RULED = {"border": 1, "border_color": "#C8CDD3"}


class Look(NamedTuple):
    """How a sheet is dressed. A problem's sheets are plain, as people go on typing in them."""

    is_report: bool = False  # with number formats
    has_filter: bool = False
    has_totals: bool = False
    is_grid: bool = False  # ruled, with a sum for each row in its last column
    has_turned_header: bool = False


class _AllDigits(float):
    """XlsxWriter formats numbers with 16 digits, which is one too few to read each back unchanged."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_workbook(target: Path, tables: Tables) -> None:
    with open_workbook(target) as book:
        for name, rows in tables.items():
            book.add_table(name, rows, Look())


@contextmanager
def open_workbook(target: Path) -> Iterator["Workbook"]:
    import xlsxwriter

    with replacing(target) as draft, draft.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"use_zip64": True})
        yield Workbook(book, target)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


class Workbook:
    def __init__(self, book: Any, target: Path) -> None:
        self.book, self._target = book, target
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def add_table(self, name: str, rows: Sequence[Sequence[Any]], look: Look) -> Any:
        """XlsxWriter's sheet. The first row is the header."""
        if len(rows) >= _MOST_ROWS:
            raise InputError(f"{shown(self._target)}: a sheet holds at most {_MOST_ROWS:,} rows; write .csv or .json")
        sheet = self.book.add_worksheet(name)
        widths = [self._write_column(sheet, rows, column, look) for column in range(max(map(len, rows)))]
        _make_room_for_long_texts(sheet, rows)
        sheet.freeze_panes(1, 1 if len(widths) > _MANY_COLUMNS else 0)
        if look.has_turned_header:
            sheet.set_row(0, min(max(map(text_width, rows[0][1:])) + 2 * _MARGIN_LETTERS, _WIDEST) * _POINTS_PER_LETTER)
        if look.has_filter and len(rows) > 1:
            sheet.autofilter(0, 0, len(rows) - 1, 0 if look.has_turned_header else len(widths) - 1)
        sheet.repeat_rows(0)
        set_up_printing(sheet, is_wide=sum(widths) > _UPRIGHT_PAGE)
        return sheet

    def _write_column(self, sheet: Any, rows: Sequence[Sequence[Any]], column: int, look: Look) -> int:
        """Its width."""
        heading, *cells = (row[column] if column < len(row) else None for row in rows)
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        texts = [cell for cell in cells if isinstance(cell, str) and cell]
        is_numeric = not texts and (bool(numbers) or look.is_grid) and column > 0
        is_turned = look.has_turned_header and column > 0
        ruled = _RULED if look.is_grid else {}
        number_style: dict[str, Any] = {
            "valign": "top",
            "num_format": _number_format(numbers) if look.is_report else "General",
        }
        if look.is_report:  # the indent keeps a header clear of its filter's button
            number_style |= {"align": "center"} if is_turned else {"align": "right", "indent": _FILTER_LETTERS}
        text_style = self.style(_TEXT | ruled | {"text_wrap": any(text_width(text) > _WIDEST for text in texts)})
        date_style = self.style({"num_format": "yyyy-mm-dd", "align": "left", "valign": "top"})
        column_style = self.style(number_style | ruled)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str) and cell:
                sheet.write_string(row, column, cell[:LONGEST_TEXT], text_style)
            elif isinstance(cell, int | float) and texts and look.is_report:
                own_style = number_style | {"num_format": _number_format([cell]), "align": "left", "indent": 0}
                sheet.write_number(row, column, _AllDigits(cell), self.style(own_style))
            elif isinstance(cell, int | float):
                sheet.write_number(row, column, _AllDigits(cell), column_style if look.is_report else None)
            elif isinstance(cell, date):
                sheet.write_datetime(row, column, cell, date_style)
            elif look.is_grid:
                sheet.write_blank(row, column, None, column_style)
        if look.has_totals and cells:
            self._write_total(sheet, len(rows), column, numbers if is_numeric else None, number_style)
        self._write_heading(sheet, column, heading, look, is_numeric=is_numeric, is_turned=is_turned)
        widest_number = len(f"{sum(map(abs, numbers)):,.2f}".removesuffix(".00")) if look.is_report else 0
        heading_width = 0 if is_turned else text_width(heading or "") + _FILTER_LETTERS * look.has_filter
        needed = (
            max(heading_width, widest_number + _FILTER_LETTERS * (not is_turned), *map(text_width, texts))
            + _MARGIN_LETTERS
        )
        width = min(max(needed, _TURNED_WIDTH if is_turned else _NARROWEST), _WIDEST)
        sheet.set_column(column, column, width)
        return width

    def _write_heading(
        self, sheet: Any, column: int, heading: str | None, look: Look, *, is_numeric: bool, is_turned: bool
    ) -> None:
        style: dict[str, Any] = dict(_HEADING)
        if is_turned:
            style |= {"rotation": 90, "align": "center"}
        elif is_numeric and look.is_report:
            style |= {"align": "right", "indent": _FILTER_LETTERS}
        if heading:
            sheet.write_string(0, column, heading[:LONGEST_TEXT], self.style(style))

    def _write_total(
        self, sheet: Any, row: int, column: int, numbers: list[float] | None, number_style: dict[str, str]
    ) -> None:
        if numbers is None:
            sheet.write_string(row, column, "" if column else "total", self.style(_TOTAL))
            return
        letters = column_letters(column)
        formula = f"=SUBTOTAL({_SUM_OF_VISIBLE},{letters}2:{letters}{row})"
        sheet.write_formula(row, column, formula, self.style(number_style | _TOTAL), round(sum(numbers), 9))

    def style(self, properties: dict[str, Any]) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format(properties)
        return self._styles[key]


def _make_room_for_long_texts(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    """LibreOffice does not fit a row's height to its text on a sheet with a chart. Long texts stand last."""
    for number, row in enumerate(rows):
        width = text_width(row[-1]) if row and isinstance(row[-1], str) else 0
        if width > _WIDEST:
            sheet.set_row(number, min(math.ceil(width / _WIDEST) * _LINE_POINTS, _HIGHEST_ROW_POINTS))


def set_up_printing(sheet: Any, *, is_wide: bool) -> None:
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=_MARGIN_INCHES, right=_MARGIN_INCHES)
    sheet.set_footer("&L&A&R&P / &N")  # the sheet's name, and the page of all pages
    if is_wide:
        sheet.set_landscape()


def _number_format(numbers: Sequence[float]) -> str:
    if any(0 < abs(number) < _LEAST_SHOWN for number in numbers):
        return "General"
    return "#,##0.00" if any(number % 1 for number in numbers) else "#,##0"


def text_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text[:LONGEST_TEXT])
