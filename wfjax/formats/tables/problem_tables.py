"""A problem from its tables: workers, jobs, prices, settings and pins, or all on one sheet."""

from collections.abc import Mapping
from typing import Any

from wfjax.formats.cells.dates import Dates
from wfjax.formats.cells.labels import label
from wfjax.formats.cells.notices import inform
from wfjax.formats.cells.sheet import Sheet, give_notices, read_sheets
from wfjax.formats.tables.account import account, few
from wfjax.formats.tables.columns import Columns
from wfjax.formats.tables.day_grids import table_says
from wfjax.formats.tables.declared import IGNORE, declare, read_flag, take_remembered
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.limit_table import read_limits
from wfjax.formats.tables.list_tables import read_lists
from wfjax.formats.tables.long_prices import pair_rows, read_long
from wfjax.formats.tables.one_sheet import read_one_sheet
from wfjax.formats.tables.plan_rows import read_assignments
from wfjax.formats.tables.price_tables import read_named_prices
from wfjax.formats.tables.quantities import check_units_agree
from wfjax.formats.tables.roles import NOTES_SHEET, PRICE_TABLES, TABLES, Roles, find_roles, misspelt_table, table_of
from wfjax.formats.tables.settings import SETTINGS, read_settings_sheet, take_settings
from wfjax.formats.tables.stacks import unstacked
from wfjax.model.arrays import as_assignment_problem
from wfjax.model.errors import quote, raise_faults
from wfjax.model.validation import size_faults


def problem_data(
    sheets: list[Sheet], origin: str, overrides: Mapping[str, Any], meanings: Mapping[str, str]
) -> dict[str, Any]:
    """Problem JSON, as a dict. `overrides` replace the file's settings, and `meanings` those that it remembers."""
    sheets, remembered = take_remembered(sheets)
    declared = declare([table for sheet in sheets for table in unstacked(sheet)], remembered | dict(meanings), origin)
    sheets = declared.sheets
    dates = Dates(sheets, declared.date_order)

    def read() -> Draft:
        return _read(Draft(overrides, dates, has_negative_prices=declared.has_negative_prices), sheets, origin)

    draft = read_sheets(sheets, read)
    data = draft.data()
    if not draft.has_hours:
        data = as_assignment_problem(data)
    for line in account(draft, data):
        inform(line)
    give_notices(sheets)
    return data


def _read(draft: Draft, sheets: list[Sheet], origin: str) -> Draft:
    roles = find_roles(sheets, origin)
    draft.has_limits_table = "limits" in roles.tables
    if roles.whole:
        _read_whole(draft, roles, *roles.whole)
    elif not read_lists(draft, roles, origin):
        return draft
    if "pinned" in roles.tables:
        draft.settings["pinned"] = read_assignments(roles.tables["pinned"], draft.workers, draft.jobs)
    if "limits" in roles.tables:
        draft.limits += read_limits(draft, roles.tables["limits"])
    _pass_over_others(draft, roles)
    _note_idle_workers(draft, roles)
    check_units_agree(sheets)
    return draft


def _read_whole(draft: Draft, roles: Roles, sheet: Sheet, layout: Any) -> None:
    if "settings" in roles.tables:
        read_settings_sheet(draft, roles.tables["settings"], is_named="settings" not in roles.is_guessed)
    named_kind = table if (table := table_of(sheet.name)) in PRICE_TABLES else ""
    if isinstance(layout, Columns):
        _read_lone_long_table(draft, layout, named_kind)
    else:
        read_one_sheet(draft, sheet, layout, named_kind)
    for table in "workers", "jobs", *(("costs", "rates") if draft.has_hours else ()):
        if table in roles.tables:
            roles.tables.pop(table).pass_over(f"{quote(sheet.name)} holds a whole problem")
    read_named_prices(draft, roles)


def _read_lone_long_table(draft: Draft, columns: Columns, named_kind: str) -> None:
    """A bare matrix, with a row for each of its cells."""
    sheet, rows = columns.sheet, pair_rows(columns)
    for names in draft.workers, draft.jobs:
        for row in rows:
            if names.get(sheet.text(row, columns.at[names.what])) is None:
                names.add(sheet, row, columns.at[names.what])
        draft.origins[names.what] = sheet.title
    too_large = size_faults(len(draft.workers), len(draft.jobs), len(rows))
    raise_faults(sheet.faults or (f"{sheet.title}: {fault}" for fault in too_large))
    draft.has_hours = False
    take_settings(draft, sheet, SETTINGS)
    read_long(draft, columns, rows, named_kind, alone=True)


def _pass_over_others(draft: Draft, roles: Roles) -> None:
    for sheet in roles.others:
        meant = misspelt_table(sheet.name)
        if label(sheet.name) == NOTES_SHEET:
            sheet.use_rows(sheet.rows)
            draft.remarks.append(f"nothing from {sheet.title}, which is for people")
        elif meant and meant not in roles.tables:
            sheet.fault(None, 0, f"is not the name of a table; did you mean {quote(meant)}? If not, rename it")
        elif table_says(sheet.name) and not draft.keeps_words:
            sheet.pass_over("the jobs have no dates")
        else:
            fix = (
                f"give {read_flag(sheet.name, IGNORE)} if it does not matter, or else one of those in place of {IGNORE}"
            )
            sheet.pass_over(f"it is none of {', '.join([*TABLES, 'skills', 'away', 'availability'])}; {fix}")


def _note_idle_workers(draft: Draft, roles: Roles) -> None:
    unpriced = (worker for worker in draft.workers if not any(table[worker] for table in draft.prices.values()))
    idle = [worker for worker in unpriced if "rate" not in draft.fields["worker"][worker]]
    if idle and draft.jobs:
        sheet = roles.whole[0] if roles.whole else roles.tables["workers"]
        more = f" ({len(idle):,} workers)" if len(idle) > 1 else ""
        sheet.note(None, 0, f"there is no price or skill for {few(idle, len(idle))}{more}, so they can do no job")
