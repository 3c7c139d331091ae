"""Tables as files, and what reading them says."""

import warnings
from datetime import date, time
from typing import NamedTuple

import xlsxwriter

import wfjax


class Shown(NamedTuple):
    """A number with a number format."""

    value: float
    code: str


def rows_of(text):
    """Rows parted by " // ", or by lines, and cells by commas."""
    lines = text.replace(" // ", "\n").splitlines()
    return [[_cell(cell.strip()) for cell in line.split(",")] for line in lines]


def save(folder, content, name="p"):
    """Text becomes a CSV file, and a dict of sheets a workbook."""
    if isinstance(content, str):
        (path := folder / f"{name}.csv").write_text(content.replace(" // ", "\n"), encoding="utf-8")
        return path
    with xlsxwriter.Workbook(path := folder / f"{name}.xlsx") as book:
        for title, rows in content.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows_of(rows) if isinstance(rows, str) else rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, Shown):
                        sheet.write(number, column, cell.value, book.add_format({"num_format": cell.code}))
                    elif isinstance(cell, date | time):
                        code = {date: "dd/mm/yyyy", time: "hh:mm"}.get(type(cell), "dd/mm/yyyy hh:mm")
                        sheet.write(number, column, cell, book.add_format({"num_format": code}))
                    elif cell not in (None, ""):
                        sheet.write(number, column, cell)
    return path


def with_notes(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        outcome = call(*arguments, **options)
    return outcome, "\n".join(str(one.message) for one in caught if one.category is wfjax.InputNotice)


def _cell(text):
    try:
        return text if text[:1] == "0" and text[1:].isdigit() else float(text)
    except ValueError:
        return text
