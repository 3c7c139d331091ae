"""Plan files, in and out."""

from pathlib import Path

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import FilePath, as_path, blamed_on, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.labels import label
from wfjax.formats.cells.notices import noticing
from wfjax.formats.cells.opening import as_sheets, is_json, open_file
from wfjax.formats.cells.sheet import Sheet, give_notices, read_sheets
from wfjax.formats.plan_workbook import VIEWS, write_plan_workbook
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.plan_rows import plan_header, read_assignments
from wfjax.formats.tables.plan_tables import plan_views
from wfjax.model.errors import InputError
from wfjax.model.plan import Plan, as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.result import Result


def read_plan(
    path: FilePath, problem: ProblemLike | None = None, *, encoding: str | None = None, strict: bool = False
) -> Plan:
    """Read Result JSON, or a table of worker, job and hours.

    With `problem`, stray spaces and another case in names do no harm. `strict` makes each notice an error.
    """
    path = as_path(path)
    with noticing(strict):
        content = open_file(path, encoding)
        if isinstance(content, str) and is_json(content, path):
            with blamed_on(path):
                return as_plan(parse_json(content))
        sheets = as_sheets(content, path)
        table = _plan_sheet(sheets, path)
        rows = read_sheets([table], lambda: read_assignments(table))
        others = [sheet for sheet in sheets if sheet is not table and sheet.name not in VIEWS]
        for sheet in others:
            sheet.pass_over("the plan is on another sheet")
        give_notices([table, *others])
    if problem is not None:
        _match_names(rows, as_problem(problem))
    return as_plan(rows)


def export_plan(problem: Problem, result: Result, target: Path) -> None:
    """As .csv or .xlsx, or else as JSON."""
    if target.suffix.lower() == ".csv":
        write_text(target, to_csv(plan_views(problem, result)["assignments"]))
    elif target.suffix.lower() == ".xlsx":
        write_plan_workbook(problem, result, target)
    else:
        write_text(target, to_json(result))


def _plan_sheet(sheets: list[Sheet], path: Path) -> Sheet:
    named = [sheet for sheet in sheets if label(sheet.name) in ("assignments", "plan")] or sheets
    tables = [sheet for sheet in named if plan_header(sheet)] or named[:1]
    if len(tables) != 1:
        raise InputError(f"{shown(path)}: has {len(tables)} tables that may be the plan; name one sheet assignments")
    return tables[0]


def _match_names(rows: list[dict[str, str]], problem: Problem) -> None:
    for what, entries in ("worker", problem.workers), ("job", problem.jobs):
        names = Names(what, (entry.id for entry in entries))
        for row in rows:
            row[what] = names.get(row[what]) or row[what]
