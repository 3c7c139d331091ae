"""A whole problem on one sheet: a grid of prices, with the hours and the rules along its edges."""

from typing import Any

from wfjax.formats.cells.sheet import Row, Sheet, label
from wfjax.formats.tables import columns as spell
from wfjax.formats.tables.columns import check_unit, read_hours
from wfjax.formats.tables.cost_tables import Grid, Prices, corner_says, price_columns, read_grid
from wfjax.formats.tables.rule_cells import NUMBERS_OF, Entries, field_named, read_field
from wfjax.formats.tables.settings import setting_in, take_setting
from wfjax.model.errors import raise_faults
from wfjax.model.validation import size_faults

LIKELY_IDS = ("crew", "maximize")  # settings that are also plausible ids


def one_sheet_grid(sheet: Sheet) -> Grid | None:
    for position, header in enumerate(sheet.rows[: spell.HEADER_ROWS]):
        filled = header.filled()
        if len(filled) > 1 and any(_says_hours(sheet, header, column) for column in filled):
            named = [column for column in filled if corner_says(sheet, header, column) is not None]
            for column in *range(filled[0] + 1), *named:
                if any(_says_hours(sheet, row, column) for row in sheet.rows[position + 1 :]):
                    return Grid(header, column, corner_says(sheet, header, column) is not False)
    return None


def _says_hours(sheet: Sheet, row: Row, column: int) -> bool:
    return isinstance(cell := row.cell(column), str) and label(cell) in spell.HOURS


def read_one_sheet(sheet: Sheet, grid: Grid, prices: Prices, data: dict[str, Any]) -> tuple[Entries, Entries]:
    """The workers and the jobs. Prices go to `prices`, and settings to `data`."""
    header, name_column = grid.header, grid.name_column
    down, across = (prices.workers, prices.jobs) if grid.workers_in_rows else (prices.jobs, prices.workers)
    field_columns = _field_columns(sheet, grid, down.what)
    if "hours" not in field_columns:
        sheet.fault(header, name_column, "needs a column named hours beside the names")
        return {}, {}
    body, field_rows = _sorted_rows(sheet, grid, field_columns, across.what, data)
    check_unit(sheet, header, field_columns["hours"])
    check_unit(sheet, field_rows["hours"], name_column)
    width = len(header.filled()) - 1 - len(field_columns)
    raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(body), width))

    wanted = price_columns(sheet, grid, [*body, *field_rows.values()], across)
    columns = {column: across.add(sheet, header, column) for column in wanted if column not in field_columns.values()}
    rows = [(row, down.add(sheet, row, name_column)) for row in body]
    read_grid(sheet, _kind(sheet, grid), prices, grid, columns, rows)

    def number(row: Row, column: int, what: str, field: str) -> float | None:
        if field == "hours":
            return read_hours(sheet, row, column)
        return read_field(sheet, row, column, field, NUMBERS_OF[what][field])

    of_rows = {
        name: {field: number(row, column, down.what, field) for field, column in field_columns.items()}
        for row, name in rows
        if name
    }
    of_columns = {
        name: {field: number(row, column, across.what, field) for field, row in field_rows.items()}
        for column, name in columns.items()
        if name
    }
    return (of_rows, of_columns) if grid.workers_in_rows else (of_columns, of_rows)


def _kind(sheet: Sheet, grid: Grid) -> str:
    words = {label(sheet.name), *label(sheet.text(grid.header, grid.name_column)).split()}
    return "rates" if words & set(spell.RATE) else "durations" if words & set(spell.DURATION) else "costs"


def _field_in(sheet: Sheet, row: Row, column: int, what: str) -> str:
    return "hours" if _says_hours(sheet, row, column) else field_named(sheet.text(row, column), NUMBERS_OF[what])


def _field_columns(sheet: Sheet, grid: Grid, what: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for column in grid.header.filled():
        field = _field_in(sheet, grid.header, column, what) if column != grid.name_column else ""
        if field and found.setdefault(field, column) != column:
            sheet.fault(grid.header, column, f"names the {field} a second time; keep one")
    return found


def _sorted_rows(
    sheet: Sheet, grid: Grid, field_columns: dict[str, int], what: str, data: dict[str, Any]
) -> tuple[list[Row], dict[str, Row]]:
    """The rows of prices, and those with a field of each `what` across the grid. It takes in the settings."""
    body: list[Row] = []
    found: dict[str, Row] = {}
    for row in sheet.rows:
        setting, is_below = setting_in(sheet, row), row.number > grid.header.number
        field = _field_in(sheet, row, grid.name_column, what) if is_below else ""
        first, *others = row.filled()
        has_one_value, has_hours = set(others) <= {first + 1}, field_columns["hours"] in others
        if field == "hours" or (field and not has_hours and not (setting and has_one_value)):
            if found.setdefault(field, row) is not row:
                sheet.fault(row, grid.name_column, f"names the {field} a second time; keep one")
        elif is_below and (setting in ("", "name") or (setting in LIKELY_IDS and not has_one_value)):
            body.append(row)
        elif setting and row is not grid.header:
            if field == "crew" and others and not has_hours:
                fix = "put it above the grid for all jobs, or move another job to the first column"
                sheet.fault(row, first + 1, f"may be the crew of the first job or of all; {fix}")
            take_setting(sheet, row, data)
    return body, found
