"""The files that ICrAData saves: versions 1.x with six settings, and 2.x with seven."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.files import blamed_on, shown
from wfjax.formats.cells.sheet import Sheet, Source
from wfjax.intercriteria.records import EMPTY_FIX, Table
from wfjax.model.errors import InputError, raise_faults

_METHODS = ("standard", "average", "max-min", "min-max", "criteria-pair")
_SETTINGS = re.compile(r"#icradata\s+([0-4])\s+(\d{1,6})\s+([01])\s+([01])\s+([01])\s+([01])(?:\s+([012]))?")


class _Settings(NamedTuple):
    method: int = 0
    tables: int = 1
    row_names: int = 1
    column_names: int = 1
    transpose: int = 0
    paired: int = 0
    separator: int | None = None


def is_icradata(text: str) -> bool:
    return re.search(r"^\s*#(icradata\b|input1|rownames:|colnames:)", text[:100_000], re.MULTILINE) is not None


def parse_icradata(text: str, path: Path, skip_missing: bool) -> tuple[list[Table], dict[str, Any]]:
    lines = [line.strip(" ") for line in re.split(r"\r\n|\r|\n", text)]
    settings = _settings(lines, path)
    is_new = settings.separator is not None
    parts: list[list[Row]] = [[]]
    names: dict[str, list[str]] = {}
    separator = "" if settings.separator is None else "\t;,"[settings.separator]
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith("#"):
            separator = separator or next((mark for mark in "\t;" if mark in line), ",")
            parts[-1].append(Row(number, line.split(separator)))
        elif line.strip() == "#input2" and settings.paired and not is_new:
            parts.append([])
        elif (given := re.fullmatch(r"#(rownames|colnames):(.*)", line.strip())) and not is_new:
            names[given[1]] = [name.strip() for name in given[2].split(",")]
    if settings.paired and is_new:
        parts = [parts[0][: len(parts[0]) // 2], parts[0][len(parts[0]) // 2 :]]
    if len(parts) != 1 + settings.paired or not all(parts):
        raise InputError(f"{shown(path)}: lacks its data; an ordered pair needs rows under #input1 and #input2")
    sheet = Sheet(Source(shown(path), is_csv=True), path.stem, [])
    tables = [table for rows in parts for table in _tables(sheet, rows, settings, names, skip_missing)]
    raise_faults(sheet.faults)
    method = "ordered-pair" if settings.paired and not settings.method else _METHODS[settings.method]
    with blamed_on(path):
        return [Table(*table) for table in tables], {"method": method, "paired": bool(settings.paired)}


def _settings(lines: list[str], path: Path) -> _Settings:
    if not lines[0].startswith("#icradata"):
        plain = not any(line.startswith(("#rownames:", "#colnames:")) for line in lines)
        return _Settings(row_names=plain, column_names=plain, paired=any(line.strip() == "#input2" for line in lines))
    if (found := _SETTINGS.fullmatch(lines[0].strip())) is None:
        raise InputError(f"{shown(path)}, line 1: must read #icradata method K rownames colnames transpose orderedpair")
    settings = _Settings(*(int(number) for number in found.groups() if number is not None))
    settings = settings._replace(tables=settings.tables if settings.method else 1)
    if settings.separator is None:
        return settings
    # Version 2 has one switch for both kinds of names, and offers it and transposing for the standard method only.
    standard = not settings.method
    named = settings.row_names and standard
    return settings._replace(row_names=named, column_names=named, transpose=settings.transpose and standard)


def _tables(
    sheet: Sheet, rows: list[Row], settings: _Settings, names: dict[str, list[str]], skip_missing: bool
) -> list[tuple[Any, ...]]:
    first, width = int(settings.row_names), len(rows[-1].cells)
    raise_faults(
        f"{sheet.title}, line {row.number}: has {len(row.cells)} cells, but the last line has {width}; make them agree"
        for row in rows
        if len(row.cells) != width
    )
    header, rows = (rows[0], rows[1:]) if settings.column_names else (None, rows)
    if not rows or not settings.tables or len(rows) % settings.tables:
        raise InputError(f"{sheet.title}: {len(rows)} rows do not make {settings.tables} equal tables; check line 1")
    height, empty = len(rows) // settings.tables, "" if skip_missing else EMPTY_FIX
    # In this format a comma in a cell is always a decimal mark.
    sheet.source.marks = {"."}
    numbers = [Row(row.number, [cell.replace(",", ".") for cell in row.cells]) for row in rows]
    values = [[sheet.number(row, c, least=-math.inf, empty=empty) for c in range(first, width)] for row in numbers]
    down = [sheet.text(row, 0) for row in rows[:height]] if first else names.get("rownames", [])[:height]
    across = [sheet.text(header, column) for column in range(first, width)] if header else names.get("colnames", [])
    blocks = np.array(values, float).reshape(settings.tables, height, width - first)
    criteria, objects = (across, down) if settings.transpose else (down, across)
    return [(criteria, objects, block if settings.transpose else block.T) for block in blocks]
