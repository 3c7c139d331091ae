"""The columns of the staff list that say when each worker can work."""

from typing import Any

from wfjax.formats.cells.cell import Row, is_blank, text_of
from wfjax.formats.cells.dates import typed_stretches
from wfjax.formats.cells.day_names import weekdays_in
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import calendar_words
from wfjax.formats.tables.columns import Columns
from wfjax.formats.tables.day_grids import DayCell, Says, ShiftTimes, read_day_grid
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.time_away import TimeAway, away_outside
from wfjax.formats.tables.when import When, WhenColumns, WhenReader, day_columns, days_of_header, find_when
from wfjax.model.errors import quote


def claim_day_columns(columns: Columns) -> None:
    sheet, header, index = columns
    index |= {f"day {column}": column for column in day_columns(sheet, header)}
    columns.claim("away", calendar_words.AWAY, _holds_days)
    columns.claim("workdays", calendar_words.WORKDAYS, _holds_days)
    ends = find_when(sheet, header, sheet.below(header)).at
    for part, spellings in ("first", calendar_words.START), ("last", calendar_words.END):
        if part in ends and ends[part] in columns.free() and spellings.occur_in(sheet.text(header, ends[part])):
            index[part] = ends[part]


def read_staff_days(draft: Draft, workers: Listing, shifts: ShiftTimes) -> None:
    sheet, header, index, rows, _ = workers
    away, span = TimeAway(draft), draft.span()
    ends: dict[str, int] = {part: index[part] for part in ("first", "last") if part in index}
    employed = WhenReader(sheet, WhenColumns(ends), draft.dates)
    for worker, row in rows.items():
        for when in _days_in(draft, sheet, row, index["away"]) if "away" in index else ():
            away.close(worker, when)
        if "workdays" in index and (days := _days_in(draft, sheet, row, index["workdays"])):
            away.open_only(worker, days)
        if ends and span and (own := employed.read(row)):
            for when in away_outside(own.first, own.last, span):
                away.close(worker, when)
    away.finish()
    days_across = {
        column: days_of_header(sheet, header, column, draft.dates)
        for name, column in index.items()
        if name.startswith("day ")
    }
    if days_across:
        cells = (
            DayCell(worker, day, row, column) for worker, row in rows.items() for column, day in days_across.items()
        )
        read_day_grid(draft, sheet, cells, Says.AVAILABLE, shifts)


def _holds_days(cell: Any) -> bool:
    return bool(weekdays_in(text_of(cell)) or typed_stretches(cell))


def _days_in(draft: Draft, sheet: Sheet, row: Row, column: int) -> list[When]:
    """Weekdays, or a list of dates and stretches of them."""
    cell = row.cell(column)
    if is_blank(cell) or says_no_value(cell) or sheet.has_error(row, column):
        return []
    if weekdays := weekdays_in(sheet.text(row, column)):
        return [When(weekdays=weekdays)]
    if not (stretches := typed_stretches(cell)):
        fix = "type weekdays, as in Mon-Fri, or dates, as in 2027-03-01; 2027-03-08 - 2027-03-12"
        sheet.fault(row, column, f"cannot read {quote(sheet.text(row, column))}; {fix}")
    days = [[draft.dates.day(sheet, row, column, typed) for typed in ends] for ends in stretches]
    return [When(first, last) for first, last in days if first and last]
