"""Plan files, in and out."""

from pathlib import Path

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import FilePath, blamed_on, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.opening import as_sheets, is_json, open_file
from wfjax.formats.cells.sheet import label, read_sheets
from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.formats.tables.columns import Names, find_columns, report_no_header
from wfjax.formats.tables.plan_tables import PLAN_COLUMNS, plan_views, read_assignments
from wfjax.model.errors import InputError
from wfjax.model.plan import Plan, as_plan
from wfjax.model.problem import Problem
from wfjax.model.result import Result


def read_plan(path: FilePath, problem: Problem | None = None, *, encoding: str | None = None) -> Plan:
    """Read Result JSON, or a table of worker, job and hours. With `problem`, stray spaces in names do no harm."""
    content = open_file(path := Path(path), encoding)
    if isinstance(content, str) and is_json(content, path):
        with blamed_on(path):
            return as_plan(parse_json(content))
    sheets = as_sheets(content, path)
    sheets = [sheet for sheet in sheets if label(sheet.name) in ("assignments", "plan")] or sheets
    tables = [sheet for sheet in sheets if find_columns(sheet, PLAN_COLUMNS)] or sheets[:1]
    if len(tables) != 1:
        raise InputError(f"{shown(path)}: has {len(tables)} tables that may be the plan; name one sheet assignments")

    def read() -> list[dict[str, object]]:
        tables[0].faults.clear()
        if columns := find_columns(tables[0], PLAN_COLUMNS):
            return read_assignments(columns, None, None)
        report_no_header(tables[0], *PLAN_COLUMNS)
        return []

    rows = read_sheets(tables, read)
    for what, entries in (("worker", problem.workers), ("job", problem.jobs)) if problem else ():
        names = Names(what, (entry.id for entry in entries))
        for row in rows:
            row[what] = names.get(str(row[what])) or row[what]
    return as_plan(rows)


def export_plan(problem: Problem, result: Result, target: Path) -> None:
    """As .json, .csv or .xlsx."""
    if target.suffix.lower() == ".json":
        write_text(target, to_json(result))
    elif target.suffix.lower() == ".csv":
        write_text(target, to_csv(plan_views(problem, result)["assignments"]))
    else:
        write_workbook(target, plan_views(problem, result))
