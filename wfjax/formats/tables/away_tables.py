"""Tables of days off or of availability: a list with a row for each stretch, or a grid of people by days."""

from collections import defaultdict
from itertools import takewhile

from wfjax.formats.cells.cell import Row, is_blank, text_of
from wfjax.formats.cells.labels import Declared
from wfjax.formats.cells.marks import says_no, says_yes
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import typed_date
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import (
    HEADER_ROWS,
    Columns,
    best_header,
    find_header,
    is_day,
    ranked_columns,
    seen_header,
)
from wfjax.formats.tables.day_grids import DayCell, Says, ShiftTimes, read_day_grid, table_says, word_says
from wfjax.formats.tables.declared import IGNORE, read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.time_away import TimeAway
from wfjax.formats.tables.totals import is_summary_name
from wfjax.formats.tables.unread import note_unread_columns
from wfjax.formats.tables.when import When, WhenReader, day_columns, days_of_header, find_when
from wfjax.model.times import has_time

_WHEN = words.Words(calendar_words.DATE, calendar_words.START)
_NAME_COLUMNS = 8  # the names stand among the first few


def read_away_table(draft: Draft, sheet: Sheet, shifts: ShiftTimes) -> bool:
    """Whether the sheet is one. That takes its name, or else words such as "off" in its cells."""
    says = table_says(sheet.name)
    if grid := _grid_cells(draft, sheet):
        texts = {sheet.text(cell.row, cell.column) for cell in grid} - {""}
        if says or (Says.AWAY in map(word_says, texts) and all(word_says(text) or says_yes(text) for text in texts)):
            read_day_grid(draft, sheet, grid, says or Says.AVAILABLE, shifts)
        else:
            sheet.start_again()
            return False
    elif says is None:
        if not (_lists_days_off(draft, sheet) and _read_list(draft, sheet, Says.AWAY)):
            return False
    elif not _read_list(draft, sheet, says):
        fix = "give the columns worker, start and end, or a grid of workers by days"
        sheet.fault(None, 0, f"has no days, as {seen_header(sheet)}; {fix}, or give {read_flag(sheet.name, IGNORE)}")
    draft.remarks.append(f"who is away from {sheet.title}")
    return True


def _lists_days_off(draft: Draft, sheet: Sheet) -> bool:
    """Whether each row that names a worker also says that they are off."""
    rows = [row for row in sheet.rows if draft.workers.columns_in(sheet, row)]
    return bool(rows) and all(Says.AWAY in (word_says(sheet.text(row, one)) for one in row.filled()) for row in rows)


def _grid_cells(draft: Draft, sheet: Sheet) -> list[DayCell]:
    """With the days across or down. Of a row of weekdays and a row of dates, the dates count."""
    top = takewhile(lambda row: not draft.workers.columns_in(sheet, row), sheet.rows[:HEADER_ROWS])
    heads = [row for row in top if len(row.filled(2)) > 1 and day_columns(sheet, row)]
    is_list = find_header(sheet, [words.ID["worker"], _WHEN]) is not None
    if heads and not is_list and not any(calendar_words.END.occur_in(text_of(cell)) for cell in heads[-1].cells):
        header = next((row for row in reversed(heads) if any(map(typed_date, row.cells))), heads[-1])
        if (name_column := _name_column(draft, sheet, sheet.below(header))) is not None:
            return _days_across(draft, sheet, header, name_column)
    for header in sheet.rows[:HEADER_ROWS]:
        rows = [row for row in sheet.below(header) if is_day(row.cells[row.first_filled()])]
        named = draft.workers.columns_in(sheet, header)
        if rows and named and 2 * len(named) >= len(header.filled()) - 1 and not day_columns(sheet, header):
            return _days_down(draft, sheet, header, rows)
    return []


def _days_across(draft: Draft, sheet: Sheet, header: Row, name_column: int) -> list[DayCell]:
    days = {column: days_of_header(sheet, header, column, draft.dates) for column in day_columns(sheet, header)}
    rows = [row for row in sheet.below(header) if _is_entry(draft, sheet, row, name_column)]
    sheet.use([header, *rows], [name_column, *days])
    named = [(draft.workers.find(sheet, row, name_column), row) for row in rows]
    return [DayCell(worker, day, row, column) for worker, row in named if worker for column, day in days.items()]


def _days_down(draft: Draft, sheet: Sheet, header: Row, rows: list[Row]) -> list[DayCell]:
    day_column = rows[0].first_filled()
    columns = [column for column in header.filled() if column > day_column]
    columns = [
        one
        for one in columns
        if sheet.text(header, one) not in calendar_words.DATE and not is_summary_name(sheet.text(header, one))
    ]
    workers = {column: draft.workers.find(sheet, header, column) for column in columns}
    sheet.use([header, *rows], [day_column, *columns])
    days = [(days_of_header(sheet, row, day_column, draft.dates), row) for row in rows]
    return [DayCell(worker, day, row, column) for day, row in days for column, worker in workers.items() if worker]


def _name_column(draft: Draft, sheet: Sheet, rows: list[Row]) -> int | None:
    hits = [
        sum(draft.workers.get(sheet.text(row, column)) is not None for row in rows) for column in range(_NAME_COLUMNS)
    ]
    return hits.index(max(hits)) if any(hits) else None


def _is_entry(draft: Draft, sheet: Sheet, row: Row, name_column: int) -> bool:
    """And no remark, row of weekdays or row of totals."""
    name = sheet.text(row, name_column)
    if draft.workers.get(name) is not None:
        return True
    others = [row.cells[column] for column in row.filled() if column != name_column]
    return bool(others) and not is_summary_name(name) and (bool(name) or not all(map(is_day, others)))


def _read_list(draft: Draft, sheet: Sheet, says: Says) -> bool:
    if (header := best_header(sheet) or find_header(sheet, [_WHEN])) is None:
        return False
    rows = sheet.below(header)
    when = find_when(sheet, header, rows, has_days=True)
    if not rows:
        sheet.use_rows([header])
    if not when.has_days:
        return not rows
    name_column = _name_column(draft, sheet, rows)
    if name_column is None and not ranked_columns(header, words.WORKER):
        _close_for_all(draft, Columns(sheet, header, when.at), WhenReader(sheet, when, draft.dates), says)
        return True
    name_column = ranked_columns(header, words.WORKER)[0] if name_column is None else name_column
    columns = Columns(sheet, header, when.at | {"worker": name_column})
    columns.claim("available", calendar_words.AVAILABLE, lambda cell: says_yes(cell) or says_no(cell))
    rows = [row for row in rows if _is_entry(draft, sheet, row, name_column)]
    _read_stretches(draft, columns, rows, WhenReader(sheet, when, draft.dates), says)
    sheet.use([header, *rows], columns.at.values())
    note_unread_columns(sheet, header, rows, "away")
    return True


def _read_stretches(draft: Draft, columns: Columns, rows: list[Row], reader: WhenReader, says: Says) -> None:
    sheet, _, index = columns
    away, opened = TimeAway(draft), defaultdict[str, list[When]](list)
    for row in rows:
        worker, when = draft.workers.find(sheet, row, index["worker"]), reader.read(row)
        if not worker or when is None:
            continue
        if not (when.first or when.weekdays):
            if when.last or when.has_times:
                sheet.fault(row, index.get("first", row.first_filled()), "is empty; give the day")
        elif _row_says(columns, row, says) is Says.AWAY:
            away.close(worker, when)
        else:
            opened[worker].append(when)
    for worker, times in opened.items():
        away.open_only(worker, times)
    if opened and not isinstance(sheet.name, Declared):
        reading = (
            "was read as the only times at which those who are listed can work, and all others can work at any time"
        )
        sheet.note(None, 0, f"{reading}; if it lists time off, give {read_flag(sheet.name, Says.AWAY.value)}")
    away.finish()


def _row_says(columns: Columns, row: Row, says: Says) -> Says:
    """A row of a list of availability may itself say no, or give a reason such as "holiday"."""
    sheet, _, index = columns
    if "available" in index and not is_blank(cell := row.cell(index["available"])):
        return Says.AVAILABLE if says_yes(cell) else Says.AWAY
    others = (sheet.text(row, column) for column in row.filled() if column not in index.values())
    return Says.AWAY if Says.AWAY in map(word_says, others) else says


def _close_for_all(draft: Draft, columns: Columns, reader: WhenReader, says: Says) -> None:
    """Public holidays. A shift that is listed on one is still meant to be worked."""
    sheet, header, index = columns
    if says is Says.AVAILABLE or any(has_time(job.get("start")) for job in draft.fields["job"].values()):
        sheet.pass_over("it names none of the workers")
        return
    away, rows = TimeAway(draft), sheet.below(header)
    for when in filter(None, map(reader.read, rows)):
        for worker in draft.workers if when.first else ():
            away.close(worker, when)
    away.finish()
    sheet.use([header, *rows], index.values())
    sheet.note(None, 0, "names none of the workers, so its days were read as days off for all")
