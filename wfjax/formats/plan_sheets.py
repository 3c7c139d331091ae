"""A plan from its sheets. Of the list and the grids that a workbook has, the one that was edited counts."""

from datetime import date
from typing import Any

from wfjax.formats.cells.labels import caseless_key, is_totals, label
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.notices import inform
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import typed_date
from wfjax.formats.fingerprints import FINGERPRINT, fingerprint, fingerprints_in
from wfjax.formats.plan_workbook import GRID_SHEET, LIST_SHEET, VIEWS
from wfjax.formats.roster.edited_roster import is_roster, roster_entries, roster_rows
from wfjax.formats.roster.sheets import PEOPLE_SHEET
from wfjax.formats.roster.views import OFF
from wfjax.formats.tables.columns import name_columns
from wfjax.formats.tables.plan_rows import plan_header, read_assignments
from wfjax.formats.tables.quantities import read_required
from wfjax.formats.tables.words import JOB, Words
from wfjax.model.errors import InputError
from wfjax.model.problem import Problem

Rows = list[dict[str, Any]]  # each with a worker, a job and hours


def plan_rows(sheets: list[Sheet], origin: str, problem: Problem | None) -> Rows:
    table = _plan_sheet(sheets, origin)
    for sheet in sheets:
        if sheet is not table and sheet.name in VIEWS:
            sheet.use_rows(sheet.rows)
        elif sheet is not table:
            sheet.pass_over("the plan is on another sheet")
    if not plan_header(table) and is_roster(table):
        return roster_rows(table, list(roster_entries(table)), {}, {}, problem)
    listed, by_name = read_assignments(table), {sheet.name: sheet for sheet in sheets}
    written = _fingerprints(by_name.get("summary"))
    if table.faults or not (written or PEOPLE_SHEET in by_name):
        return listed
    edited = _with_grids(by_name, table, listed, written, problem)
    if edited is None:
        return listed
    if written.get(LIST_SHEET) != _fingerprint_of(listed) != _fingerprint_of(edited):
        fix = "make all changes on one of them, or delete the sheet that should not count"
        raise InputError(f"{origin}: both the sheet {LIST_SHEET} and a grid were edited, and they differ; {fix}")
    return edited


def _plan_sheet(sheets: list[Sheet], origin: str) -> Sheet:
    named = [sheet for sheet in sheets if label(sheet.name) in (LIST_SHEET, "plan")]
    named = named or [sheet for sheet in sheets if sheet.name == PEOPLE_SHEET] or sheets
    tables = (
        [sheet for sheet in named if plan_header(sheet)] or [sheet for sheet in named if is_roster(sheet)] or named[:1]
    )
    if len(tables) != 1:
        raise InputError(f"{origin}: has {len(tables)} tables that may be the plan; name one sheet {LIST_SHEET}")
    return tables[0]


def _with_grids(
    by_name: dict[str, Sheet], table: Sheet, listed: Rows, written: dict[str, str], problem: Problem | None
) -> Rows | None:
    """The roster has the shifts, and the grid of hours has all other jobs. None if neither was edited."""
    shifts = _written_shifts(table)
    shift_jobs = set(shifts.values())
    parts = {PEOPLE_SHEET: [row for row in listed if row["job"] in shift_jobs]}
    parts[GRID_SHEET] = [row for row in listed if row["job"] not in shift_jobs]
    edited = []
    if sheet := by_name.get(PEOPLE_SHEET):
        entries = list(roster_entries(sheet))
        if fingerprint(entry[:3] for entry in entries if entry.word != OFF) != written.get(PEOPLE_SHEET):
            hours = {(row["worker"], row["job"]): row["hours"] for row in listed}
            parts[PEOPLE_SHEET] = roster_rows(sheet, entries, shifts, hours, problem)
            edited.append(sheet)
    if (sheet := by_name.get(GRID_SHEET)) and GRID_SHEET in written:
        rows = _grid_rows(sheet)
        if _fingerprint_of(rows) != written[GRID_SHEET]:
            parts[GRID_SHEET] = rows
            edited.append(sheet)
    for sheet in edited:
        inform(f"the plan from {sheet.title}, which was edited")
    return [row for rows in parts.values() for row in rows] if edited else None


def _fingerprints(summary: Sheet | None) -> dict[str, str]:
    rows = (row for row in summary.rows if summary.text(row, 0) == FINGERPRINT) if summary else iter(())
    return next((fingerprints_in(summary.text(row, 1)) for row in rows if summary), {})


def _fingerprint_of(rows: Rows) -> str:
    return fingerprint((row["worker"], row["job"], row["hours"] or 0) for row in rows)


def _written_shifts(table: Sheet) -> dict[tuple[date, str], str]:
    """What the list says each code means on each day."""
    header = plan_header(table)
    assert header is not None
    index = name_columns(table, header, {"job": JOB, "date": Words("date"), "shift": Words("shift")}).at
    shifts: dict[tuple[date, str], str] = {}
    for row in table.below(header) if index.keys() >= {"date", "shift"} else ():
        typed, code = typed_date(row.cell(index["date"])), table.text(row, index["shift"])
        if code and typed and (day := typed.in_year(typed.year or 0)):
            shifts.setdefault((day, caseless_key(code)), table.text(row, index["job"]))
    return shifts


def _grid_rows(sheet: Sheet) -> Rows:
    """Its corner says whether the rows are workers or jobs."""
    header, *body = sheet.rows
    down, across = ("job", "worker") if sheet.text(header, 0) == "job" else ("worker", "job")
    columns = {column: name for column in header.filled()[1:] if not is_totals(name := sheet.text(header, column))}
    rows = []
    for row in (row for row in body if not is_totals(sheet.text(row, 0))):
        for column in (column for column in row.filled() if column in columns and not says_no_value(row.cells[column])):
            if hours := read_required(sheet, row, column, "hours"):
                rows.append({down: sheet.name_in(row, 0, down), across: columns[column], "hours": hours})
    return rows
