"""Problem files, in and out."""

from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import FilePath, as_path, blamed_on, check_target, replacing, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.notices import noticing, notify
from wfjax.formats.cells.opening import as_sheets, is_json, open_file
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.formats.tables.problem_sheets import one_sheet, problem_sheets, unfit_fields, unfit_names
from wfjax.formats.tables.problem_tables import problem_data
from wfjax.formats.tables.roles import misspelt_table, table_of
from wfjax.formats.tables.words import SETTINGS_SHEET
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
) -> Problem:
    """Read JSON, a workbook, one CSV file or a folder of them. Limits that are given override the file's.

    Each cell that was not used, and each assumption, gives an `InputNotice`. `strict` makes those an `InputError`.
    """
    path = as_path(path)
    limits = {"min_hours": min_hours, "max_jobs": max_jobs, "max_workers": max_workers, "crew": crew}
    overrides = {name: value for name, value in (limits | {"maximize": maximize}).items() if value is not None}
    Problem.from_dict(overrides)
    with noticing(strict):
        data = _read_data(path, encoding, overrides)
    with blamed_on(path):
        return Problem.from_dict(data)


def write_problem(problem: ProblemLike, path: FilePath) -> None:
    """Write .json, .xlsx, one .csv, or a new folder of CSV files if the path has no suffix."""
    problem, target = as_problem(problem), as_path(path)
    check_target(target, (), PROBLEM_SUFFIXES)
    if target.suffix.lower() == ".json":
        write_text(target, problem_json(problem))
        return
    with blamed_on(target):
        raise_faults(unfit_fields(problem) or unfit_names(problem))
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


def _read_data(path: Path, encoding: str | None, overrides: dict[str, Any]) -> Any:
    content = _folder_sheets(path, encoding) if path.is_dir() else open_file(path, encoding)
    if not (isinstance(content, str) and is_json(content, path)):
        return problem_data(as_sheets(content, path), shown(path), overrides)
    with blamed_on(path):
        data = parse_json(content)
    if isinstance(data, dict):
        data.update(overrides)
    return data


def _folder_sheets(folder: Path, encoding: str | None) -> list[Sheet]:
    visible = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$"))]
    files = [file for file in visible if file.suffix.lower() in (".csv", ".tsv", ".txt")]
    tables = {table_of(file.stem) for file in files}
    has_lists = {"workers", "jobs"} <= tables
    is_complete = has_lists and not tables.isdisjoint(("costs", "rates"))
    sheets, faults = [], list[str]()
    for file in files:
        is_extra = has_lists and not (table_of(file.stem) or misspelt_table(file.stem) or file.stem in SETTINGS_SHEET)
        if is_extra and is_complete:
            notify(f"{shown(file)}: was not read, as no table has that name")
            continue
        try:
            sheets += as_sheets(open_file(file, encoding), file)
        except InputError as error:
            if is_extra:
                notify(f"{shown(file)}: was not read, as it is no table")
            else:
                faults += error.faults
    raise_faults(faults)
    return sheets
