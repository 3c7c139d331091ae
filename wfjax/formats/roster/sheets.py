"""The grids of a roster as sheets, on which each block prints one page wide."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from wfjax.formats.cells.xlsx_writer import LONGEST_TEXT, Workbook, set_up_printing, text_width
from wfjax.formats.roster.views import Block, Cell, Mark, Roster
from wfjax.model.calendar import SATURDAY
from wfjax.model.times import day_words

PEOPLE_SHEET, SHIFTS_SHEET, WEEKS_SHEET = "roster", "shifts", "weeks"
KIND_COLOURS = ("#DCECF8", "#DFF1DF", "#E7E0F3", "#D8F0EE", "#F8E3EF", "#EEEBD9")

_RULED = {"border": 1, "border_color": "#C8CDD3", "valign": "vcenter", "font_size": 10}
_HEADING = _RULED | {"bold": True, "bg_color": "#DDE6F0", "align": "center"}
_WEEKEND = {"bg_color": "#C3D0DE"}
# They differ in their letters too, for a print without colours.
_MARKS: dict[Mark, dict[str, Any]] = {
    Mark.NONE: {},
    Mark.AWAY: {"bg_color": "#E6E6E6", "font_color": "#666666"},
    Mark.BREACH: {"bg_color": "#FFD27F", "bold": True, "underline": 1},
    Mark.EMPTY: {"bg_color": "#F7B6B0", "bold": True},
}
_WIDEST_NAME, _TOTAL_WIDTH, _LINE_POINTS, _HIGHEST_ROW_POINTS = 30, 8, 13.5, 409
LONGEST_LEGEND = 30  # kinds of shift
_HALF_PAGE_ROWS = 12
_HEAD_ROWS = 3  # the title, the weekdays and the dates


class _Look(NamedTuple):
    widths: tuple[int, int]  # of a day's column, in letters: the least and the most
    day_format: str
    has_weekdays: bool = True
    has_page_breaks: bool = True


_LOOKS = {
    PEOPLE_SHEET: _Look((4, 14), "d"),
    SHIFTS_SHEET: _Look((12, 16), "d mmm", has_page_breaks=False),
    WEEKS_SHEET: _Look((8, 14), "d mmm", has_weekdays=False),
}


def add_roster_sheets(book: Workbook, roster: Roster) -> None:
    legend = (
        "; ".join(map(roster.heading, roster.kinds))
        if len(roster.kinds) <= LONGEST_LEGEND
        else "The sheet shifts has the codes"
    )
    key = "An underlined cell passes a limit, at the price under penalty."
    blocks = {
        PEOPLE_SHEET: (list(roster.people_by_days()), f"{legend}. {key}"),
        SHIFTS_SHEET: (list(roster.shifts_by_days()), ""),
        WEEKS_SHEET: (
            list(roster.hours_by_weeks()),
            f"Each cell has the hours in the week from that day, and after a / their limit. {key}",
        ),
    }
    for name, (own, remark) in blocks.items():
        if own:
            _BlockSheet(book, name, own).write(remark)


class _BlockSheet:
    def __init__(self, book: Workbook, name: str, blocks: Sequence[Block]) -> None:
        self._book, self._sheet, self._look, self._blocks = book, book.book.add_worksheet(name), _LOOKS[name], blocks
        self._across = len(blocks[0].days)
        lines = [line for block in blocks for line in block.lines]
        texts = {cell.value for line in lines for cell in line.cells if isinstance(cell.value, str)}
        least, most = self._look.widths
        self._width = min(max(max(map(text_width, texts), default=0) + 1, least), most)
        self._name_width = min(max((text_width(line.name) for line in lines), default=0) + 2, _WIDEST_NAME)
        self._styles: dict[tuple[Mark, int | None, bool], Any] = {}

    def write(self, remark: str) -> None:
        sheet, row, breaks = self._sheet, 0, []
        sheet.set_column(0, 0, max(self._name_width, _TOTAL_WIDTH))
        sheet.set_column(1, self._across, self._width)
        sheet.set_column(self._across + 1, self._across + 2, _TOTAL_WIDTH)
        for block in self._blocks:
            breaks.append(row)
            self._write_head(block, row)
            row = self._write_lines(block, row + _HEAD_ROWS)
            row = self._write_remark(remark, row) + 1
        set_up_printing(sheet, is_wide=True)
        sheet.hide_gridlines(2)
        sheet.freeze_panes(_HEAD_ROWS if len(self._blocks) == 1 else 0, 1)
        if len(self._blocks) == 1:
            sheet.repeat_rows(0, _HEAD_ROWS - 1)
        elif self._look.has_page_breaks or row > _HALF_PAGE_ROWS * len(self._blocks):
            sheet.set_h_pagebreaks(breaks[1:])
        else:
            sheet.set_h_pagebreaks(breaks[2::2])

    def _write_head(self, block: Block, row: int) -> None:
        sheet, style = self._sheet, self._book.style
        sheet.write_string(row, 0, block.title, style({"bold": True, "font_size": 12}))
        sheet.write_string(row + 2, 0, block.corner, style(_HEADING | {"align": "left"}))
        for column, day in enumerate(block.days, 1):
            look = _HEADING | (_WEEKEND if self._is_weekend(day) else {})
            if self._look.has_weekdays:
                sheet.write_string(row + 1, column, day_words(day)[: 2 + (self._width > 4)], style(look))
            sheet.write_datetime(row + 2, column, day, style(look | {"num_format": self._look.day_format}))
        for column, heading in enumerate(block.totals, self._across + 1):
            sheet.write_string(row + 2, column, heading, style(_HEADING))

    def _write_lines(self, block: Block, first_row: int) -> int:
        """Returns the row after them."""
        sheet, name_style = self._sheet, self._book.style(_RULED | {"num_format": "@", "text_wrap": True})
        columns = [*range(1, len(block.days) + 1), *range(self._across + 1, self._across + 1 + len(block.totals))]
        for row, line in enumerate(block.lines, first_row):
            sheet.write_string(row, 0, line.name, name_style)
            height = text_width(line.name) / self._name_width
            for column, cell in zip(columns, line.cells, strict=True):
                style = self._style(cell, is_total=column > self._across)
                if isinstance(cell.value, str):
                    sheet.write_string(row, column, cell.value[:LONGEST_TEXT], style)
                    height = max(
                        height, text_width(cell.value) / self._width * (1 + (len(cell.value) > self._width) / 6)
                    )
                else:
                    sheet.write(row, column, cell.value, style)
            if height > 1:
                sheet.set_row(row, min(math.ceil(height) * _LINE_POINTS + 3, _HIGHEST_ROW_POINTS))
        return first_row + len(block.lines)

    def _write_remark(self, remark: str, row: int) -> int:
        if not remark:
            return row
        style = self._book.style({"text_wrap": True, "valign": "top", "font_size": 9, "num_format": "@"})
        self._sheet.merge_range(row, 0, row, self._across + 2, "", style)
        self._sheet.write_string(row, 0, remark[:LONGEST_TEXT], style)
        room = self._name_width + self._across * self._width + 2 * _TOTAL_WIDTH
        self._sheet.set_row(row, min(math.ceil(text_width(remark) / room) * _LINE_POINTS + 3, _HIGHEST_ROW_POINTS))
        return row + 1

    def _style(self, cell: Cell, *, is_total: bool) -> Any:
        colour = None if cell.kind is None else cell.kind % len(KIND_COLOURS)
        key = cell.mark, colour, is_total or isinstance(cell.value, int | float)
        if key not in self._styles:
            look = _RULED | {"align": "center", "text_wrap": True, "num_format": "General" if key[2] else "@"}
            look |= {} if colour is None else {"bg_color": KIND_COLOURS[colour]}
            self._styles[key] = self._book.style(look | _MARKS[cell.mark])
        return self._styles[key]

    def _is_weekend(self, day: date) -> bool:
        return self._look.has_weekdays and day.weekday() >= SATURDAY
