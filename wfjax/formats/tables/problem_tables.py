"""A problem from its tables: workers, jobs, prices, settings and pins, or all on one sheet."""

import difflib
from typing import Any

from wfjax.formats.cells.files import notify
from wfjax.formats.cells.sheet import Row, Sheet, is_numeric, label, read_sheets
from wfjax.formats.tables import columns as spell
from wfjax.formats.tables.columns import Columns, Names, check_unit, find_columns, report_no_header
from wfjax.formats.tables.cost_tables import (
    Grid,
    Prices,
    corner_says,
    price_columns,
    read_grid,
    read_prices,
    read_skills,
)
from wfjax.formats.tables.plan_tables import PLAN_COLUMNS, read_assignments
from wfjax.model.errors import InputError, quote, raise_faults, suggest
from wfjax.model.limits import MAX_HOURS
from wfjax.model.validation import size_faults

NOTES_SHEET = "read me"
_TABLES = {
    "workers": ("workers", "worker", "staff", "employees"),
    "jobs": ("jobs", "job", "tasks"),
    "costs": ("costs", "cost"),
    "rates": ("rates", "rate"),
    "settings": ("settings", "setting", "limits"),
    "pinned": ("pinned", "pins"),
}
_SETTINGS = {"name": "name", "min hours": "min_hours", "max jobs": "max_jobs", "max workers": "max_workers"}


def table_of(sheet_name: str) -> str:
    return next((table for table, spellings in _TABLES.items() if label(sheet_name) in spellings), "")


def misspelt_table(sheet_name: str) -> str:
    return next(iter(difflib.get_close_matches(label(sheet_name), _TABLES, 1, 0.75)), "")


def problem_data(sheets: list[Sheet], origin: str) -> dict[str, Any]:
    """Problem JSON, as a dict."""
    return read_sheets(sheets, lambda: _read(sheets, origin))


def _read(sheets: list[Sheet], origin: str) -> dict[str, Any]:
    tables: dict[str, Sheet] = {}
    for sheet in sheets:
        if (table := table_of(sheet.name)) and tables.setdefault(table, sheet) is not sheet:
            sheet.fault(None, 0, f"is a second table of {table}; rename or delete one")
    data: dict[str, Any] = {}
    prices = Prices(Names("worker"), Names("job"))
    if "workers" in tables and "jobs" in tables:
        hours, whole = _read_lists(tables, prices, origin), None
    else:
        whole, grid = _find_one_sheet(sheets, tables, origin)
        hours = _read_one_sheet(whole, grid, prices, data)
    for sheet in sheets:
        if sheet is whole or label(sheet.name) == NOTES_SHEET or table_of(sheet.name):
            continue
        if (meant := misspelt_table(sheet.name)) and meant not in tables:
            sheet.fault(None, 0, f"is not the name of a table; did you mean {quote(meant)}? If not, rename it")
        else:
            notify(f"{sheet.title}: was not read, as it is none of {', '.join(_TABLES)}")
    if "settings" in tables and tables["settings"] is not whole:
        _read_settings(tables["settings"], data)
    if (sheet := tables.get("pinned", whole)) is not whole:  # type: ignore[assignment]
        if pins := find_columns(sheet, PLAN_COLUMNS):
            data["pinned"] = read_assignments(pins, prices.workers, prices.jobs)
        else:
            report_no_header(sheet, *PLAN_COLUMNS)
    data["jobs"] = [{"id": job, "hours": need} for job, need in hours[1].items()]
    data["workers"] = [
        {"id": worker, "hours": has} | {kind: table[worker] for kind, table in prices.tables.items()}
        for worker, has in hours[0].items()
    ]
    return data


_Hours = tuple[dict[str, float | None], dict[str, float | None]]  # of the workers, and of the jobs


def _read_lists(tables: dict[str, Sheet], prices: Prices, origin: str) -> _Hours:
    hours: _Hours = {}, {}
    lists: list[tuple[Columns, dict[str, Row]]] = []
    for names, spellings, own in (prices.workers, spell.WORKER, hours[0]), (prices.jobs, spell.JOB, hours[1]):
        sheet, required = tables[names.what + "s"], {"id": ("id", *spellings, "name"), "hours": spell.HOURS}
        if (found := find_columns(sheet, required, {"rate": spell.RATE, "skills": spell.SKILLS})) is None:
            report_no_header(sheet, "id", "hours")
            continue
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(sheet.rows) - spell.HEADER_ROWS, 0))
        rows = {name: row for row in found.rows() if (name := names.add(sheet, row, found.at["id"]))}
        own |= {name: _hours(sheet, row, found.at["hours"]) for name, row in rows.items()}
        lists.append((found, rows))
    raise_faults(f"{origin}: {fault}" for fault in size_faults(*map(len, hours)))
    if len(lists) < 2:
        return hours
    staff, priced = lists[0][0], [kind for kind in prices.tables if kind in tables]
    for kind in priced:
        read_prices(tables[kind], kind, prices)
    if priced and (unused := {"rate", "skills"} & set(staff.at)):
        notify(f"{staff.sheet.title}: {' and '.join(sorted(unused))} not used, as the table {priced[0]} has the prices")
    elif not priced and {"rate", "skills"} <= set(staff.at):
        read_skills(*lists[0], *lists[1], prices)
    elif not priced and all(hours):
        staff.sheet.fault(None, 0, "has no prices; add the columns rate and skills, or a table named costs or rates")
    return hours


def _hours(sheet: Sheet, row: Row, column: int) -> float | None:
    return sheet.number(row, column, most=MAX_HOURS, empty="give the hours")


def _find_one_sheet(sheets: list[Sheet], tables: dict[str, Sheet], origin: str) -> tuple[Sheet, Grid]:
    found = [(sheet, grid) for sheet in sheets if (grid := _one_sheet_grid(sheet))]
    if len(found) > 1:
        names = " and ".join(quote(sheet.name) for sheet, _ in found)
        raise InputError(f"{origin}: {names} each hold a whole problem; keep one in the file")
    if not found:
        missing = next(table for table in ("workers", "jobs") if table not in tables)
        near = "".join(f" (is it {quote(sheet.name)}?)" for sheet in sheets if misspelt_table(sheet.name) == missing)
        raise InputError(
            f"{origin}: has no table named {missing}{near}; give the tables workers, jobs and costs as sheets or as "
            "a folder of CSV files, or one grid with a column named hours and a row named hours"
        )
    return found[0]


def _one_sheet_grid(sheet: Sheet) -> Grid | None:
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


def _read_one_sheet(sheet: Sheet, grid: Grid, prices: Prices, data: dict[str, Any]) -> _Hours:
    header, name_column = grid.header, grid.name_column
    others = [row for row in sheet.rows if row is not header and not _take_setting(sheet, row, data, header)]
    body = [row for row in others if row.number > header.number]
    hours_row, *more_rows = (row for row in body if _says_hours(sheet, row, name_column))
    hours_columns = [c for c in header.filled() if c != name_column and _says_hours(sheet, header, c)]
    for row, column in [(row, name_column) for row in more_rows] + [(header, c) for c in hours_columns[1:]]:
        sheet.fault(row, column, "names the hours a second time; keep one")
    if not hours_columns:
        sheet.fault(header, name_column, "needs a column named hours beside the names")
        return {}, {}
    check_unit(sheet, header, hours_columns[0])
    check_unit(sheet, hours_row, name_column)
    raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(body) - 1, len(header.filled()) - 2))
    down, across = (prices.workers, prices.jobs) if grid.workers_in_rows else (prices.jobs, prices.workers)
    wanted = [column for column in price_columns(sheet, grid, body, across) if column not in hours_columns]
    columns = {column: across.add(sheet, header, column) for column in wanted}
    rows = [(row, down.add(sheet, row, name_column)) for row in body if not _says_hours(sheet, row, name_column)]
    hourly = {label(sheet.name), *label(sheet.text(header, name_column)).split()} & set(spell.RATE)
    read_grid(sheet, "rates" if hourly else "costs", prices, grid, columns, rows)
    of_rows = {name: _hours(sheet, row, hours_columns[0]) for row, name in rows if name}
    of_columns = {name: _hours(sheet, hours_row, column) for column, name in columns.items() if name}
    return (of_rows, of_columns) if grid.workers_in_rows else (of_columns, of_rows)


def _read_settings(sheet: Sheet, data: dict[str, Any]) -> None:
    """Down the sheet as name and value, or across it as a header and one row."""
    for header, values in zip(sheet.rows, sheet.rows[1:], strict=False):
        if sum(label(sheet.text(header, column)) in _SETTINGS for column in header.filled()) > 1:
            for column in header.filled():
                _put_setting(sheet, (header, column), (values, column), data)
            return
    for row in sheet.rows:
        first, *rest = row.filled()
        is_header = bool(rest) and label(sheet.text(row, rest[0])) == "value"
        if not is_header and not _take_setting(sheet, row, data) and (data or (rest and is_numeric(row.cell(rest[0])))):
            _put_setting(sheet, (row, first), (row, first + 1), data)


def _take_setting(sheet: Sheet, row: Row, data: dict[str, Any], header: Row | None = None) -> bool:
    """Whether the row is a setting. On one sheet, a row under the header can be a worker called "name"."""
    first = next(column for column in range(len(row.cells)) if sheet.text(row, column) or column in row.filled()[:1])
    key = label(sheet.text(row, first))
    if key not in _SETTINGS or (header and key == "name" and row.number > header.number):
        return False
    _put_setting(sheet, (row, first), (row, first + 1), data)
    return True


def _put_setting(sheet: Sheet, key_cell: tuple[Row, int], value_cell: tuple[Row, int], data: dict[str, Any]) -> None:
    text = sheet.text(*key_cell)
    name = _SETTINGS.get(label(text))
    if name is None:
        hint = suggest(text, _SETTINGS.values()) or f"; the settings are {', '.join(_SETTINGS.values())}"
        sheet.fault(*key_cell, f"unknown setting {quote(text)}{hint}")
    elif name in data:
        sheet.fault(*key_cell, f"{name} is repeated; keep one")
    elif name == "name":
        data[name] = sheet.text(*value_cell)
    else:
        data[name] = value = sheet.number(*value_cell, most=MAX_HOURS)
        row, column = value_cell
        if name != "min_hours" and value is not None and value % 1:
            sheet.fault(row, column, f"{name} must be a whole number, not {value}")
        elif key_cell[0] is row and row.cell(column + 1) != "" and is_numeric(row.cell(column + 1)):
            sheet.fault(row, column + 1, f"is a second value for {name}; keep one, next to the name")
