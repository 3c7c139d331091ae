"""Plan files, in and out."""

from pathlib import Path

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import FilePath, as_path, blamed_on, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.notices import noticing
from wfjax.formats.cells.opening import as_sheets, is_json, open_file
from wfjax.formats.cells.sheet import give_notices, read_sheets
from wfjax.formats.plan_sheets import plan_rows
from wfjax.formats.plan_workbook import write_plan_workbook
from wfjax.formats.roster.calendar_files import write_calendars
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.plan_tables import plan_views
from wfjax.model.plan import Plan, as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.result import Result


def read_plan(
    path: FilePath, problem: ProblemLike | None = None, *, encoding: str | None = None, strict: bool = False
) -> Plan:
    """Read Result JSON, a table of worker, job and hours, or a roster of people by days.

    With `problem`, stray spaces and another case in names do no harm. `strict` makes each notice an error.
    """
    path = as_path(path)
    with noticing(strict):
        content = open_file(path, encoding)
        if isinstance(content, str) and is_json(content, path):
            with blamed_on(path):
                return as_plan(parse_json(content))
        sheets = as_sheets(content, path)
        rules = None if problem is None else as_problem(problem)
        rows = read_sheets(sheets, lambda: plan_rows(sheets, shown(path), rules))
        give_notices(sheets)
    if rules is not None:
        _match_names(rows, rules)
    return as_plan(rows)


def export_plan(problem: Problem, result: Result, target: Path) -> None:
    """As .csv, .xlsx or .ics, or else as JSON."""
    if target.suffix.lower() == ".csv":
        write_text(target, to_csv(plan_views(problem, result)["assignments"]))
    elif target.suffix.lower() == ".xlsx":
        write_plan_workbook(problem, result, target)
    elif target.suffix.lower() == ".ics":
        write_calendars(problem, result, target)
    else:
        write_text(target, to_json(result))


def _match_names(rows: list[dict[str, str]], problem: Problem) -> None:
    for what, entries in ("worker", problem.workers), ("job", problem.jobs):
        names = Names(what, (entry.id for entry in entries))
        for row in rows:
            row[what] = names.get(row[what]) or row[what]
