"""A problem from its tables: workers, jobs, prices, settings and pins, or all on one sheet."""

import difflib
from typing import Any

from wfjax.formats.cells.files import notify
from wfjax.formats.cells.sheet import Row, Sheet, is_blank, is_numeric, label, read_sheets
from wfjax.formats.tables import columns as spell
from wfjax.formats.tables.columns import Columns, Names, find_columns, read_hours, report_no_header
from wfjax.formats.tables.cost_tables import Grid, Prices, read_prices, read_rates
from wfjax.formats.tables.one_sheet import one_sheet_grid, read_one_sheet
from wfjax.formats.tables.plan_tables import PLAN_COLUMNS, read_assignments
from wfjax.formats.tables.rule_cells import NUMBERS_OF, Entries, read_field, spellings
from wfjax.formats.tables.settings import read_settings
from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.validation import size_faults

NOTES_SHEET = "read me"
_TABLES = {
    "workers": ("workers", "worker", "staff", "employees"),
    "jobs": ("jobs", "job", "tasks"),
    "costs": ("costs", "cost"),
    "rates": ("rates", "rate"),
    "durations": ("durations", "duration"),
    "settings": ("settings", "setting", "limits"),
    "pinned": ("pinned", "pins"),
}


def table_of(sheet_name: str) -> str:
    return next((table for table, names in _TABLES.items() if label(sheet_name) in names), "")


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
        (workers, jobs), whole = _read_lists(tables, prices, origin), None
    else:
        whole, grid = _find_one_sheet(sheets, tables, origin)
        workers, jobs = read_one_sheet(whole, grid, prices, data)
        if tables.get("durations", whole) is not whole:
            read_prices(tables["durations"], "durations", prices)
    for sheet in sheets:
        if sheet is whole or label(sheet.name) == NOTES_SHEET or table_of(sheet.name):
            continue
        if (meant := misspelt_table(sheet.name)) and meant not in tables:
            sheet.fault(None, 0, f"is not the name of a table; did you mean {quote(meant)}? If not, rename it")
        else:
            notify(f"{sheet.title}: was not read, as it is none of {', '.join(_TABLES)}")
    if "settings" in tables and tables["settings"] is not whole:
        read_settings(tables["settings"], data)
    if (sheet := tables.get("pinned", whole)) is not whole:  # type: ignore[assignment]
        if pins := find_columns(sheet, PLAN_COLUMNS):
            data["pinned"] = read_assignments(pins, prices.workers, prices.jobs)
        else:
            report_no_header(sheet, *PLAN_COLUMNS)
    data["jobs"] = [{"id": job} | numbers for job, numbers in jobs.items()]
    data["workers"] = [
        {"id": worker} | numbers | {kind: table[worker] for kind, table in prices.tables.items()}
        for worker, numbers in workers.items()
    ]
    return data


def _read_lists(tables: dict[str, Sheet], prices: Prices, origin: str) -> tuple[Entries, Entries]:
    entries: tuple[Entries, Entries] = {}, {}
    lists: list[tuple[Columns, dict[str, Row]]] = []
    for names, ids, own in (prices.workers, spell.WORKER, entries[0]), (prices.jobs, spell.JOB, entries[1]):
        sheet, required = tables[names.what + "s"], {"id": ("id", *ids, "name"), "hours": spell.HOURS}
        optional = {"rate": spell.RATE, "skills": spell.SKILLS} | {
            name: spellings(name) for name in NUMBERS_OF[names.what]
        }
        if (found := find_columns(sheet, required, optional)) is None:
            report_no_header(sheet, "id", "hours")
            continue
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(sheet.rows) - spell.HEADER_ROWS, 0))
        rows = {name: row for row in found.rows() if (name := names.add(sheet, row, found.at["id"]))}
        own |= _numbers(found, rows, names.what)
        lists.append((found, rows))
    raise_faults(f"{origin}: {fault}" for fault in size_faults(*map(len, entries)))
    if len(lists) == len(entries):
        _read_all_prices(tables, prices, *lists)
    return entries


def _numbers(columns: Columns, rows: dict[str, Row], what: str) -> Entries:
    sheet, index = columns.sheet, columns.at
    entries: Entries = {name: {"hours": read_hours(sheet, row, index["hours"])} for name, row in rows.items()}
    for field, allowed in NUMBERS_OF[what].items():
        if field not in index:
            continue
        cells = [cell for row in rows.values() if not is_blank(cell := row.cell(index[field]))]
        if field == "crew" and cells and not any(map(is_numeric, cells)):  # the names of teams
            notify(f"{sheet.title}: the column crew was not used, as it holds no numbers")
            continue
        for name, row in rows.items():
            entries[name][field] = read_field(sheet, row, index[field], field, allowed)
    return entries


def _read_all_prices(
    tables: dict[str, Sheet],
    prices: Prices,
    workers: tuple[Columns, dict[str, Row]],
    jobs: tuple[Columns, dict[str, Row]],
) -> None:
    """From their own tables, or else from the workers' rates and skills."""
    for kind in prices.tables:
        if kind in tables:
            read_prices(tables[kind], kind, prices)
    staff, priced = workers[0], [kind for kind in ("costs", "rates") if kind in tables]
    if priced:
        if unused := " and ".join(sorted({"rate", "skills"} & set(staff.at))):
            notify(f"{staff.sheet.title}: {unused} not used, as the table {priced[0]} has the prices")
    elif "rate" in staff.at and ("skills" in staff.at or "durations" in tables):
        read_rates(*workers, *jobs, prices)
    elif "durations" in tables:
        if "skills" in staff.at:
            notify(f"{staff.sheet.title}: skills not used, as the table durations says who is qualified")
    elif workers[1] and jobs[1]:
        staff.sheet.fault(None, 0, "has no prices; add the columns rate and skills, or a table named costs or rates")


def _find_one_sheet(sheets: list[Sheet], tables: dict[str, Sheet], origin: str) -> tuple[Sheet, Grid]:
    found = [(sheet, grid) for sheet in sheets if (grid := one_sheet_grid(sheet))]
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
