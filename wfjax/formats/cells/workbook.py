"""The sheets of an .xlsx, .xls or .ods workbook."""

import datetime
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from wfjax.formats.cells.cell import MERGED, BadCell, error_cell, filled_rows, is_value
from wfjax.formats.cells.files import blamed_on, shown
from wfjax.formats.cells.number_formats import format_of_code, formatted
from wfjax.formats.cells.sheet import Sheet, Source
from wfjax.formats.cells.survey import Merge, Survey, check_cells
from wfjax.formats.cells.survey_ods import survey_ods
from wfjax.formats.cells.survey_xlsx import survey_xlsx
from wfjax.model.errors import InputError
from wfjax.model.limits import MAX_UNPACKED_BYTES

ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PROTECTED = "is protected by a password; save a copy without one"
_MOST_INFLATION = 500  # real sheets shrink 5 to 100 times

_Cells = list[list[Any]]
_Merges = list[Merge]
_Content = tuple[str, _Cells, _Merges, set[int]]  # a sheet's name first, and the numbers of its hidden rows last


def parse_workbook(data: bytes, path: Path) -> list[Sheet]:
    source, sheets = Source(shown(path)), []
    with blamed_on(path):
        try:
            for name, cells, merges, hidden in _zipped(data) if data.startswith(ZIP_MARK) else _binary(data):
                _mark_merged(cells, merges)
                sheets.append(Sheet(source, name, filled_rows(cells), hidden))
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file can fail in any way, a Rust panic included
            if re.search("password|encrypted", str(error), re.IGNORECASE):
                raise InputError(_PROTECTED) from None
            raise InputError("is damaged, cut short or not a workbook; save or copy it again") from None
    return sheets


def _zipped(data: bytes) -> Iterator[_Content]:
    from python_calamine import CalamineWorkbook

    with ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, max(_MOST_INFLATION * len(data), 1 << 26)):
            raise InputError(f"would unpack to {unpacked >> 20:,} MiB, which is past the limit; save only the tables")
        if is_ods := "META-INF/manifest.xml" in archive.namelist():
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise InputError(_PROTECTED)
            surveys = survey_ods(archive)
        else:
            surveys = survey_xlsx(archive)
    check_cells(sum(survey.height * survey.width for survey in surveys.values()))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name, survey in surveys.items():
        if survey.height:
            sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
            cells: _Cells = sheet.to_python(skip_empty_area=False)
            _amend(cells, survey)
            yield name, cells, survey.merges if is_ods else sheet.merged_cell_ranges or [], survey.hidden


def _amend(cells: _Cells, survey: Survey) -> None:
    """Put in what the workbook reader left out."""
    for (row, column), bad in survey.bad.items():
        cells += [[] for _ in range(row + 1 - len(cells))]
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = bad
    for row, formats in survey.formats.items():
        line = cells[row] if row < len(cells) else []
        for column, format_ in formats.items():
            if column < len(line):
                line[column] = formatted(line[column], format_)


def _binary(data: bytes) -> Iterator[_Content]:
    """By xlrd, which keeps the errors in an .xls file's cells."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(_PROTECTED)
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)

    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    formats = [format_of_code(code) for code in codes]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return formatted(cell.value, formats[cell.xf_index])
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            if re.search("[dy]", re.sub(r'\[\$.*?\]|".*?"', "", codes[cell.xf_index]), re.IGNORECASE):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return datetime.timedelta(days=cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        merges = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        yield sheet.name, [[value(cell) for cell in row] for row in sheet.get_rows()], merges, hidden


def _mark_merged(cells: _Cells, merges: _Merges) -> None:
    """The cells under a merged value would read as empty, though they seem to hold it."""
    width = max(map(len, cells), default=0) if merges else 0
    for (top, left), (bottom, right) in merges:
        value = cells[top][left] if top < len(cells) and left < len(cells[top]) else ""
        if isinstance(value, BadCell) or not is_value(value):
            continue
        end = min(right + 1, width)
        for row in cells[top : bottom + 1]:
            row += [""] * (end - len(row))
            row[left:end] = [MERGED] * (end - left)
        cells[top][left] = value
