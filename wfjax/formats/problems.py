"""Problem files, in and out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import FilePath, as_path, blamed_on, check_target, replacing, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.notices import keep_notes, noticing, notify
from wfjax.formats.cells.opening import as_sheets, is_json, open_file
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.formats.tables.declared import checked_meanings
from wfjax.formats.tables.problem_sheets import one_sheet, problem_sheets, unfit_names
from wfjax.formats.tables.problem_tables import problem_data
from wfjax.formats.tables.roles import is_table_name, table_of
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.problem import Problem, ProblemLike, as_problem

PROBLEM_SUFFIXES = (".json", ".xlsx", ".csv", "")


def read_problem(
    path: FilePath,
    *,
    encoding: str | None = None,
    min_hours: float | None = None,
    max_jobs: int | None = None,
    max_workers: int | None = None,
    crew: int | None = None,
    maximize: bool | None = None,
    strict: bool = False,
    read: Mapping[str, str] | None = None,
) -> Problem:
    """Read JSON, a workbook, one CSV file or a folder of them. Limits that are given override the file's.

    Each cell that was not used, and each assumption, gives an `InputNotice`. `strict` makes those an `InputError`.
    `read` says what a column or a sheet means, as in `{"Cap": "hours", "Notes": "ignore"}`.
    """
    path = as_path(path)
    limits = {"min_hours": min_hours, "max_jobs": max_jobs, "max_workers": max_workers, "crew": crew}
    overrides = {name: value for name, value in (limits | {"maximize": maximize}).items() if value is not None}
    Problem.from_dict(overrides)
    meanings = checked_meanings({} if read is None else read)
    with noticing(strict) as notes:
        data = _read_data(path, encoding, overrides, meanings)
    with blamed_on(path):
        problem = Problem.from_dict(data)
    keep_notes(problem, notes)
    return problem


def write_problem(problem: ProblemLike, path: FilePath) -> None:
    """Write .json, .xlsx, one .csv, or a new folder of CSV files if the path has no suffix."""
    problem, target = as_problem(problem), as_path(path)
    check_target(target, (), PROBLEM_SUFFIXES)
    if target.suffix.lower() == ".json":
        write_text(target, problem_json(problem))
        return
    with blamed_on(target):
        raise_faults(unfit_names(problem))
    if target.suffix.lower() == ".xlsx":
        write_workbook(target, problem_sheets(problem))
    elif target.suffix:
        with blamed_on(target):
            rows = one_sheet(problem, table_of(target.stem))
        write_text(target, to_csv(rows))
    elif target.is_file() or any(target.glob("*")):
        raise InputError(f"{shown(target)}: is in use; choose a new or empty folder")
    else:
        with replacing(target) as draft:
            draft.mkdir()
            for name, rows in problem_sheets(problem).items():
                write_text(draft / f"{name}.csv", to_csv(rows))


def problem_json(problem: Problem) -> str:
    """A line for each job and worker."""

    def text(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(text, value)) + "\n ]"
        return to_json(value, None).rstrip()

    return "{\n" + ",\n".join(f' "{key}": {text(value)}' for key, value in problem.to_dict().items()) + "\n}\n"


def _read_data(path: Path, encoding: str | None, overrides: dict[str, Any], meanings: Mapping[str, str]) -> Any:
    content = _folder_sheets(path, encoding) if path.is_dir() else open_file(path, encoding)
    if not (isinstance(content, str) and is_json(content, path)):
        return problem_data(as_sheets(content, path), shown(path), overrides, meanings)
    if meanings:
        notify(f"{shown(path)}: is JSON, so --read was not used")
    with blamed_on(path):
        data = parse_json(content)
    if isinstance(data, dict):
        data.update(overrides)
    return data


def _folder_sheets(folder: Path, encoding: str | None) -> list[Sheet]:
    visible = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$"))]
    files = [file for file in visible if file.suffix.lower() in (".csv", ".tsv", ".txt")]
    sheets, faults = [], list[str]()
    for file in files:
        try:
            sheets += as_sheets(open_file(file, encoding), file)
        except InputError as error:
            if not is_table_name(file.stem):
                notify(f"{error.faults[0]}; it was not read, as no table has its name")
            else:
                faults += error.faults
    raise_faults(faults)
    return sheets
