"""Tables for ICrA from CSV files, workbooks and ICrAData's saved files, and an analysis as CSV, JSON or TeX."""

import math
import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import blamed_on, notify, shown, write_text
from wfjax.formats.cells.json_text import to_json
from wfjax.formats.cells.opening import as_sheets, open_file
from wfjax.formats.cells.sheet import Sheet, is_numeric, read_sheets
from wfjax.formats.icradata import is_icradata, parse_icradata
from wfjax.formats.tables.columns import HEADER_ROWS, Columns, Names
from wfjax.intercriteria.records import EMPTY_FIX, Analysis, IcraOptions, IcraRequest, Table, as_tables
from wfjax.model.errors import InputError, printable, quote, raise_faults, suggest
from wfjax.model.fields import key_faults

_TEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def load_icra_request(table: Any, options: Mapping[str, Any]) -> IcraRequest:
    """From tables in memory or from the paths of files. Options that are given override those that a file holds."""
    raise_faults(key_faults("options", options, IcraOptions.__annotations__))
    given = {name: value for name, value in options.items() if value is not None}
    criteria, transpose, sheet, encoding = (
        given.pop(key, None) for key in ("criteria", "transpose", "sheet", "encoding")
    )
    paths = table if isinstance(table, list | tuple) else [table]
    if from_files := bool(paths) and all(isinstance(path, str | os.PathLike) for path in paths):
        files = [_read_tables(Path(path), encoding, bool(given.get("skip_missing")), sheet) for path in paths]
        table, given = [one for tables, _ in files for one in tables], files[0][1] | given
    tables = as_tables(table, None if transpose else criteria)
    if transpose:
        tables = as_tables([one.transposed() for one in tables], criteria)
    with blamed_on(paths[0]) if from_files and len(paths) == 1 else nullcontext():
        return IcraRequest(tables=tuple(tables), **given)


def _read_tables(
    path: Path, encoding: str | None, skip_missing: bool, sheet: str | None
) -> tuple[list[Table], dict[str, Any]]:
    """Every table in the file, and the settings that ICrAData saved with them."""
    content = open_file(path, encoding)
    if isinstance(content, str) and is_icradata(content):
        return parse_icradata(content, path, skip_missing)
    sheets = as_sheets(content, path)
    if sheet is not None:
        names = [found.name for found in sheets]
        if sheet not in names:
            raise InputError(f"{shown(path)}: has no sheet {quote(sheet)}{suggest(sheet, names) or '; check the name'}")
        sheets = [sheets[names.index(sheet)]]
    # A sheet without a number is notes.
    sheets = [s for s in sheets if any(is_numeric(cell) for row in s.rows[:99] for cell in row.cells)] or sheets[:1]
    if not sheets:
        raise InputError(f"{shown(path)}: is empty; give a table with criteria in columns and objects in rows")
    return [Table(*parts) for parts in read_sheets(sheets, lambda: [_parts(s, skip_missing) for s in sheets])], {}


def _parts(sheet: Sheet, skip_missing: bool) -> tuple[Any, ...]:
    """Criteria, objects and values. The header is the first row as wide as the table, but for its corner."""
    top = sheet.rows[:HEADER_ROWS]
    widths = sorted(len(row.filled()) for row in top)
    header = next((row for row in top if len(row.filled()) >= max(widths[len(widths) // 2] - 1, 2)), None)
    if header is None:
        sheet.fault(None, 0, "needs a header that names the criteria, and a first column that names the objects")
        return ()
    rows = list(Columns(sheet, header, {}).rows())
    first = min(row.filled()[0] for row in (header, *rows))
    columns = [column for column in header.filled() if column > first]
    if all(is_numeric(header.cell(column)) for column in columns):
        notify(f"{sheet.title}: row {header.number} was read as the criteria's names, though it holds numbers")
    if first not in header.filled() and rows and all(len(row.filled()) == len(columns) for row in rows):
        sheet.fault(header, first, "the header is one cell short; start it with a name for the objects' column")
    criteria, empty = Names("criterion"), "" if skip_missing else EMPTY_FIX
    return (
        [criteria.add(sheet, header, column) for column in columns],
        [sheet.name_in(row, first, "object") for row in rows],
        [[sheet.number(row, column, least=-math.inf, empty=empty) for column in columns] for row in rows],
    )


def pair_rows(analysis: Analysis) -> list[list[Any]]:
    pairs = [pair.to_dict() for pair in analysis.pairs]
    columns = [name for name, value in pairs[0].items() if value is not None]
    return [[*columns], *([pair[name] for name in columns] for pair in pairs)]


def export_analysis(analysis: Analysis, target: Path) -> None:
    """As .json, .csv or .tex."""
    suffix = target.suffix.lower()
    write_text(target, {".json": to_json, ".csv": lambda a: to_csv(pair_rows(a)), ".tex": _tex}[suffix](analysis))  # type: ignore[operator]


def _tex(analysis: Analysis) -> str:
    names, tables = [printable(name).translate(str.maketrans(_TEX)) for name in analysis.criteria], []
    for symbol, matrix in (r"$\mu$", analysis.mu), (r"$\nu$", analysis.nu):
        header = " & ".join([symbol, *names]) + r" \\ \hline"
        rows = [
            " & ".join([name, *(f"{x:.4f}" for x in row)]) + r" \\" for name, row in zip(names, matrix, strict=True)
        ]
        tables.append("\n".join([rf"\begin{{tabular}}{{l|{'r' * len(names)}}}", header, *rows, "\\end{tabular}\n"]))
    return "\n".join(tables)
