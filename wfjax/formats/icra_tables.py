"""Tables for ICrA from CSV files, workbooks and ICrAData's saved files, and an analysis as CSV, JSON or TeX."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import blamed_on, shown, write_text
from wfjax.formats.cells.json_text import to_json
from wfjax.formats.cells.notices import inform, noticing
from wfjax.formats.cells.opening import as_sheets, open_file
from wfjax.formats.cells.sheet import give_notices, read_sheets
from wfjax.formats.icra_sheets import read_parts
from wfjax.formats.icradata import is_icradata, parse_icradata
from wfjax.intercriteria.records import Analysis, IcraOptions, IcraRequest, Table, as_tables
from wfjax.model.errors import InputError, printable, quote, raise_faults, suggest
from wfjax.model.fields import counted, key_faults

_ROWS_OF_NOTES = 99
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
    criteria, transpose, sheet, encoding, strict = (
        given.pop(key, None) for key in ("criteria", "transpose", "sheet", "encoding", "strict")
    )
    paths = table if isinstance(table, list | tuple) else [table]
    if from_files := bool(paths) and all(isinstance(path, str | os.PathLike) for path in paths):
        reading = {"skip_missing": bool(given.get("skip_missing")), "transpose": bool(transpose)}
        with noticing(bool(strict)):
            files = [_read_tables(Path(path), encoding, sheet, **reading) for path in paths]
        table, given = [one for tables, _ in files for one in tables], files[0][1] | given
    tables = as_tables(table, None if transpose else criteria)
    if transpose:
        tables = as_tables([one.transposed() for one in tables], criteria)
    with blamed_on(paths[0]) if from_files and len(paths) == 1 else nullcontext():
        return IcraRequest(tables=tuple(tables), **given)


def _read_tables(
    path: Path, encoding: str | None, sheet: str | None, *, skip_missing: bool, transpose: bool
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
    numeric = [one for one in sheets if any(row.has_number() for row in one.rows[:_ROWS_OF_NOTES])] or sheets[:1]
    if not numeric:
        raise InputError(f"{shown(path)}: is empty; give a table with criteria in columns and objects in rows")
    parts = read_sheets(
        numeric, lambda: [read_parts(one, skip_missing=skip_missing, transpose=transpose) for one in numeric]
    )
    for one, (criteria, _, values) in zip(numeric, parts, strict=True):
        down, across = ("criteria", "objects") if transpose else ("objects", "criteria")
        rows, columns = counted(len(values), "row"), counted(len(criteria), "column")
        inform(f"{rows} of {down} and {columns} of {across} from {one.title}")
    for one in sheets:
        if one not in numeric:
            one.pass_over("it holds no numbers")
    give_notices(sheets)
    return [
        Table(tuple(criteria), tuple(objects), tuple(map(tuple, values))) for criteria, objects, values in parts
    ], {}


def pair_rows(analysis: Analysis) -> list[list[Any]]:
    pairs = [pair.to_dict() for pair in analysis.pairs]
    columns = [name for name, value in pairs[0].items() if value is not None]
    return [[*columns], *([pair[name] for name in columns] for pair in pairs)]


def warned_pair_rows(analysis: Analysis) -> list[list[Any]]:
    """For a file, in which a warning has no other place than beside each label."""
    header, *rows = pair_rows(analysis)
    if not analysis.warning:
        return [header, *rows]
    return [[*header, "warning"], *([*row, analysis.warning] for row in rows)]


def export_analysis(analysis: Analysis, target: Path) -> None:
    """As .json, .csv or .tex."""
    if target.suffix.lower() == ".tex":
        write_text(target, _tex(analysis))
    elif target.suffix.lower() == ".csv":
        write_text(target, to_csv(warned_pair_rows(analysis)))
    else:
        write_text(target, to_json(analysis))


def _tex(analysis: Analysis) -> str:
    names, tables = [printable(name).translate(str.maketrans(_TEX)) for name in analysis.criteria], []
    for symbol, matrix in (r"$\mu$", analysis.mu), (r"$\nu$", analysis.nu):
        header = " & ".join([symbol, *names]) + r" \\ \hline"
        rows = [
            " & ".join([name, *(f"{x:.4f}" for x in row)]) + r" \\" for name, row in zip(names, matrix, strict=True)
        ]
        tables.append("\n".join([rf"\begin{{tabular}}{{l|{'r' * len(names)}}}", header, *rows, "\\end{tabular}\n"]))
    return "\n".join(tables)
