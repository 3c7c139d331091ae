"""A plan as a workbook that is fit to print: a summary with a chart of the loads, and then its views."""

from pathlib import Path
from typing import Any

from wfjax.formats.cells.xlsx_writer import Look, Workbook, open_workbook
from wfjax.formats.fingerprints import FINGERPRINT, fingerprint, fingerprints_text
from wfjax.formats.roster.sheets import PEOPLE_SHEET, SHIFTS_SHEET, WEEKS_SHEET, add_roster_sheets
from wfjax.formats.roster.views import Roster, has_roster
from wfjax.formats.tables.plan_tables import breach_rows, change_rows, hours_grid, plan_views
from wfjax.model.problem import Problem
from wfjax.model.result import Result

LIST_SHEET, GRID_SHEET = "assignments", "grid"
VIEWS = (
    "summary",
    PEOPLE_SHEET,
    SHIFTS_SHEET,
    WEEKS_SHEET,
    LIST_SHEET,
    GRID_SHEET,
    "by worker",
    "by job",
    "breaches",
    "changes",
)

_LIST = Look(is_report=True, has_filter=True)
_LIST_WITH_TOTALS = _LIST._replace(has_totals=True)
_MOST_GRID_COLUMNS = 250
_MOST_FLAT_HEADINGS = 8
_MOST_BARS = 40  # more workers get upright columns
_CHART_WIDTH, _CHART_HEIGHT, _CHART_FRAME, _BAR_HEIGHT = 620, 320, 130, 13  # in pixels
_BOOKED, _FREE = "#0072B2", "#D5DBE1"


def write_plan_workbook(problem: Problem, result: Result, target: Path) -> None:
    views, changes = plan_views(problem, result), change_rows(result)
    grid = hours_grid(problem, result, _MOST_GRID_COLUMNS)
    summary = views["summary"]
    roster = Roster(problem, result) if has_roster(problem, result) else None
    if result.assignments and not grid and not (roster and roster.kinds):
        summary.append(["grid", f"left out, as it would be more than {_MOST_GRID_COLUMNS} columns wide"])
    summary.append([FINGERPRINT, fingerprints_text(_fingerprints(result, roster, has_grid=bool(grid)))])
    with open_workbook(target) as book:
        first_sheet = book.add_table("summary", summary, Look(is_report=True))
        first_sheet.set_portrait()
        first_sheet.fit_to_pages(1, 1)
        if roster:
            add_roster_sheets(book, roster)
        # People edit this one and have it checked, so it has no row of totals.
        book.add_table(LIST_SHEET, views["assignments"], _LIST)
        if grid:
            is_wide = len(grid[0]) > _MOST_FLAT_HEADINGS
            book.add_table(GRID_SHEET, grid, _LIST_WITH_TOTALS._replace(is_grid=True, has_turned_header=is_wide))
        for name in "by worker", "by job":
            book.add_table(name, views[name], _LIST_WITH_TOTALS)
        if result.breaches:
            book.add_table("breaches", breach_rows(result.breaches), _LIST)
        if len(changes) > 1:
            book.add_table("changes", changes, _LIST)
        if result.assignments:
            first_sheet.insert_chart(len(summary) + 1, 0, _load_chart(book, views["by worker"]))


def _fingerprints(result: Result, roster: Roster | None, *, has_grid: bool) -> dict[str, str]:
    rows = [(row.worker, row.job, row.hours) for row in result.assignments]
    found = {LIST_SHEET: fingerprint(rows)}
    if roster and roster.kinds:
        found[PEOPLE_SHEET] = fingerprint(roster.words_by_day())
        rows = [row for row in rows if roster.job_index[row[1]] not in roster.kind_of_job]
    return found | ({GRID_SHEET: fingerprint(rows)} if has_grid else {})


def _load_chart(book: Workbook, by_worker: list[list[Any]]) -> Any:
    header, workers = by_worker[0], len(by_worker) - 1
    has_bars = workers <= _MOST_BARS
    chart = book.book.add_chart({"type": "bar" if has_bars else "column", "subtype": "stacked"})
    for name, colour in ("booked", _BOOKED), ("free", _FREE):
        column = header.index(name)
        series: dict[str, Any] = {"name": name, "fill": {"color": colour}, "gap": 40 if has_bars else 0}
        series["categories"] = ["by worker", 1, 0, workers, 0]
        series["values"] = ["by worker", 1, column, workers, column]
        chart.add_series(series)
    hours_axis = {
        "name": "hours",
        "num_format": "General",
        "major_gridlines": {"visible": True, "line": {"color": _FREE}},
    }
    if has_bars:
        chart.set_x_axis(hours_axis | {"label_position": "high"})
        chart.set_y_axis({"reverse": True, "interval_unit": 1, "num_font": {"size": 8}})
    else:
        chart.set_y_axis(hours_axis)
    chart.set_title({"name": "The load of each worker", "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    height = max(_CHART_FRAME + _BAR_HEIGHT * workers, _CHART_HEIGHT) if has_bars else _CHART_HEIGHT
    chart.set_size({"width": _CHART_WIDTH, "height": height})
    return chart
