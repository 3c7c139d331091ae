"""The lines of the settings that belong to a calendar: its days, its zone, rest, and limits for each worker."""

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import TypedDate, numbered_date, typed_date
from wfjax.formats.tables.calendar_words import CALENDAR_SETTINGS
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.quantities import check_header_unit, read_optional
from wfjax.formats.tables.worker_limits import WorkerLimits, limit_named
from wfjax.model.schema import PROBLEM_NUMBERS

_LIMIT = "a limit"


def calendar_setting_in(sheet: Sheet, row: Row) -> str:
    """The one that the row's first cell names, if any."""
    text = sheet.text(row, row.first_filled())
    name = next((name for name, spellings in CALENDAR_SETTINGS.items() if text in spellings), "")
    return name or _LIMIT * bool(limit_named(text))


def states_days(sheet: Sheet) -> bool:
    """Whether it has the calendar's first and last day."""
    dated = {calendar_setting_in(sheet, row) for row in sheet.rows if _day_in(row)}
    return dated >= {"start", "end"}


def take_calendar_settings(draft: Draft, sheet: Sheet, limits: WorkerLimits) -> None:
    for row in sheet.rows:
        name, (key, *values) = calendar_setting_in(sheet, row), row.filled(2)
        sheet.use([row] if name else [], [key, *values])
        if not name or not values:
            continue
        column = values[0]
        if name == _LIMIT:
            limits.take_setting(sheet, row, key, column)
        elif name in draft.settings:
            sheet.fault(row, key, f"{name} is repeated; keep one")
        elif name == "min_rest":
            check_header_unit(sheet, row, key, name)
            draft.settings[name] = read_optional(sheet, row, column, name, PROBLEM_NUMBERS[name])
        elif name == "time_zone":
            draft.settings[name] = sheet.text(row, column)
        elif day := draft.dates.day(sheet, row, column, _day_in(row)):
            draft.settings[name] = day.isoformat()


def _day_in(row: Row) -> TypedDate | None:
    cell = row.cells[row.filled(2)[-1]]
    return typed_date(cell) or numbered_date(cell)
