"""Tables as a workbook in which text stays text and numbers are numbers."""

import unicodedata
from pathlib import Path
from typing import Any

from wfjax.formats.cells.files import replacing, shown
from wfjax.formats.cells.sheet import Tables
from wfjax.model.errors import InputError

MOST_COLUMNS, _MOST_ROWS, _LONGEST_TEXT = 16_384, 1_048_576, 32_767
_WIDEST = 90


class _AllDigits(float):
    """XlsxWriter formats numbers with 16 digits, which is one too few to read each back unchanged."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_workbook(target: Path, tables: Tables) -> None:
    import xlsxwriter

    if any(len(rows) > _MOST_ROWS for rows in tables.values()):
        raise InputError(f"{shown(target)}: a sheet holds at most {_MOST_ROWS:,} rows; write .csv or .json")
    with replacing(target) as draft, draft.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"use_zip64": True})
        heading = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "num_format": "@"})
        # The text format keeps 007 and =SUM(A1) as they are when someone edits the cell.
        text = book.add_format({"num_format": "@", "valign": "top"})
        paragraph = book.add_format({"text_wrap": True, "valign": "top"})
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1 if len(rows[0]) > 6 else 0)
            widths = [0] * max(map(len, rows))
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, str) and value:
                        width = _width(value)
                        style = heading if number == 0 else paragraph if width > _WIDEST else text
                        sheet.write_string(number, column, value[:_LONGEST_TEXT], style)
                        widths[column] = max(widths[column], width)
                    elif isinstance(value, int | float):
                        sheet.write_number(number, column, _AllDigits(value))
            for column, width in enumerate(widths):
                sheet.set_column(column, column, min(max(width + 3, 11), _WIDEST))
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _width(text: Any) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text[:200])
