"""The one way in for every file: tell what it is by its content, and open it as text or as sheets."""

from pathlib import Path

from wfjax.formats.cells.csv_text import parse_csv
from wfjax.formats.cells.files import decode, read_bytes, shown
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.workbook import OLE_MARK, ZIP_MARK, parse_workbook
from wfjax.model.errors import InputError

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def open_file(path: Path, encoding: str | None) -> str | list[Sheet]:
    data = read_bytes(path)
    if data.startswith((ZIP_MARK, OLE_MARK)):
        return parse_workbook(data, path)
    if path.suffix.lower() in _WORKBOOKS:
        raise InputError(f"{shown(path)}: is damaged or not a workbook; save it again, or name it .csv if it is text")
    return decode(data, path, encoding)


def is_json(content: str | list[Sheet], path: Path) -> bool:
    suffix = path.suffix.lower()
    return isinstance(content, str) and (suffix == ".json" or (suffix != ".csv" and content[:99].lstrip()[:1] in "{["))


def as_sheets(content: str | list[Sheet], path: Path) -> list[Sheet]:
    return [parse_csv(content, path)] if isinstance(content, str) else [sheet for sheet in content if sheet.rows]
