"""CSV in any dialect in; one safe dialect out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from wfjax.formats.cells.cell import filled_rows
from wfjax.formats.cells.files import shown
from wfjax.formats.cells.sheet import FORMULA_START, Sheet, Source
from wfjax.model.errors import InputError
from wfjax.model.limits import MAX_CELLS, MAX_ROWS
from wfjax.model.record import tidy

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def parse_csv(text: str, path: Path) -> Sheet:
    stated = _SEP_LINE.match(text)
    # Tabs and semicolons win a tie, since a comma may be a decimal mark.
    delimiter = stated[1] if stated else max("\t;,", key=lambda candidate: _rows_split(text, candidate))
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS or lines + text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{shown(path)}: is past the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows; split it")
    reader = csv.reader(_lines(text, stated.end() if stated else 0), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = filled_rows(reader)
    except csv.Error:
        raise InputError(f"{shown(path)}, line {reader.line_num}: a cell is far too long; close its quote") from None
    if text.count('"') % 2 and rows and any(mark in rows[-1].cells[-1] for mark in "\r\n"):
        raise InputError(f"{shown(path)}, row {rows[-1].number}: a quote is opened and never closed; close it")
    return Sheet(Source(shown(path), is_csv=True, usual_mark="." if delimiter == "," else ""), path.stem, rows)


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    """With a byte-order mark, without which Excel garbles every name outside ASCII."""
    out = io.StringIO()
    csv.writer(out).writerows([_cell(value) for value in row] for row in rows)
    return "\ufeff" * (not out.getvalue().isascii()) + out.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if FORMULA_START.match(value.lstrip(" ")) else value
    return tidy(value) if isinstance(value, float) else value


def _lines(text: str, start: int = 0) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text, start))


def _rows_split(text: str, delimiter: str) -> int:
    try:
        rows = csv.reader(_lines(text[:1_000_000]), delimiter=delimiter, skipinitialspace=True)
        return sum(len(row) > 1 for row in islice(rows, 200))
    except csv.Error:
        return 0
