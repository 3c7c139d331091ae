"""A whole problem on one sheet: a grid of prices, with the hours and the rules along its edges."""

from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, is_numeric
from wfjax.formats.cells.labels import label
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import Captions, check_hours_titles, corner_side, is_understood
from wfjax.formats.tables.columns import NO_HEADER
from wfjax.formats.tables.draft import Cell, Draft, RateCells
from wfjax.formats.tables.frames import NO_NAMES, Frame
from wfjax.formats.tables.grids import Edges, Grid, may_hold_prices, read_grid
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.quantities import NUMBERS_OF, check_header_unit, read_optional, read_required
from wfjax.formats.tables.settings import (
    SETTINGS,
    misspelt_setting,
    note_setting_as_field,
    setting_in,
    take_settings,
)
from wfjax.formats.tables.skills import qualify
from wfjax.formats.tables.totals import without_total_columns, without_total_rows
from wfjax.formats.tables.worker_rates import names_a_rate
from wfjax.model.errors import quote, raise_faults
from wfjax.model.validation import size_faults

LIKELY_IDS = ("crew", "maximize")  # settings that are also plausible ids

_OTHER = {"worker": "job", "job": "worker"}
_TURN_FIX = "type worker in the corner if the rows are workers, or job if they are jobs"
_SAMPLE_NAMES = 5


class _Lines(NamedTuple):
    """The rows and columns of a sheet, sorted by what they hold."""

    rows: list[Row]
    columns: list[int]
    field_rows: dict[str, Row]
    field_columns: dict[str, int]


def read_one_sheet(draft: Draft, sheet: Sheet, frame: Frame, named_kind: str) -> None:
    edges = Edges(frame.header, frame.name_column, _row_side(sheet, frame) == "worker")
    down, across = draft.sides(edges.workers_in_rows)
    lines = _sort_lines(sheet, frame, edges, down.what)
    raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(lines.rows), len(lines.columns)))
    grid = _name_lines(sheet, edges, lines, down, across)
    draft.has_hours = frame.hours_row is not None
    _read_fields(draft, grid, lines, down.what)
    take_settings(draft, sheet, SETTINGS)
    if draft.has_hours:
        check_hours_titles(sheet)
    draft.origins[down.what] = f"the rows of {sheet.title}"
    draft.origins[across.what] = f"the columns of {sheet.title}"
    _read_prices(draft, grid, frame, named_kind)


def _read_prices(draft: Draft, grid: Grid, frame: Frame, named_kind: str) -> None:
    sheet = grid.sheet
    # In a bare matrix, times are what is to be kept low.
    captions = Captions(sheet, grid.corner(), named_kind, may_be_durations=draft.has_hours)
    kind = read_grid(draft, grid, captions)
    if draft.rate_cells and kind == "durations":
        qualify(draft, (), sheet.title)
    elif draft.rate_cells:
        fix = "keep one, or type skills or durations in the corner if that is what the grid holds"
        sheet.fault(*draft.rate_cells.header, f"there is a rate for each worker, and prices in the grid too; {fix}")
    is_textbook = frame.hours_column is not None and label(sheet.text(frame.header, frame.hours_column)) == "supply"
    is_textbook |= frame.hours_row is not None and label(sheet.text(frame.hours_row, frame.name_column)) == "supply"
    if is_textbook and kind == "costs" and not captions.kind():
        fix = "if they are paid on each unit of supply, type rates in the corner"
        sheet.note(frame.header, frame.name_column, f"the prices were read as paid once; {fix}")
    if not draft.has_hours:
        _doubt_last_lines(grid)


def _row_side(sheet: Sheet, frame: Frame) -> str:
    """By the corner; else by words such as supply and demand; else by names such as "Task 1"."""
    header, name_column, hours_column, hours_row = frame
    corner = sheet.text(header, name_column) if name_column != NO_NAMES else ""
    votes = []
    if hours_column is not None and hours_row is not None:
        votes = [_hours_side(sheet.text(header, hours_column))]
        votes.append(_OTHER.get(_hours_side(sheet.text(hours_row, name_column)), ""))
    sides, stated = set(votes) - {""}, corner_side(corner)
    if votes == [_OTHER.get(stated)] * 2 or (len(sides) > 1 and not stated):
        fix = "name the workers' hours available, and the jobs' hours needed"
        sheet.fault(header, name_column, f"the words along the edges disagree on what the rows are; {fix}")
    side = stated or next(iter(sides), "") or _side_by_names(sheet, frame)
    if not side and corner not in words.NAME and (hours_row or not is_understood(corner)):
        corner_text = f"{quote(corner)} does not say what the rows are, so they" if corner else "the rows"
        sheet.note(header, name_column, f"{corner_text} were read as workers; {_TURN_FIX}")
        sheet.use([header], [name_column])
    return side or "worker"


def _hours_side(text: str) -> str:
    if text in words.SUPPLY:
        return "worker"
    return "job" if text in words.DEMAND else ""


def _side_by_names(sheet: Sheet, frame: Frame) -> str:
    header, name_column, hours_column, hours_row = frame
    rows = [row for row in sheet.below(header) if row is not hours_row] if name_column != NO_NAMES else []
    columns = [column for column in header.filled() if column not in (name_column, hours_column)]
    down = _common_side([sheet.text(row, name_column) for row in rows[:_SAMPLE_NAMES]])
    across = _common_side([sheet.text(header, column) for column in columns[:_SAMPLE_NAMES]])
    return down or _OTHER.get(across, "")


def _common_side(names: list[str]) -> str:
    sides = {corner_side(" ".join(words.words_of(name)[:1])) for name in names}
    return sides.pop() if len(sides) == 1 else ""


def _sort_lines(sheet: Sheet, frame: Frame, edges: Edges, side: str) -> _Lines:
    header, name_column, hours_column, hours_row = frame
    field_columns = _field_columns(sheet, frame, side)
    all_rows, field_rows = _sorted_rows(sheet, frame, _OTHER[side])
    numbered = [*all_rows, *field_rows.values()]
    width = max(len(row.cells) for row in (header, *numbered))
    others = [column for column in range(width) if column != name_column and column not in field_columns.values()]
    all_columns = [column for column in others if _is_entry_column(sheet, frame, edges, numbered, column)]

    def has_hours(row: Row | None, column: int | None) -> bool | None:
        return False if row and column is not None and is_blank(row.cell(column)) else None

    if name_column == NO_NAMES or header is NO_HEADER:
        return _Lines(all_rows, all_columns, field_rows, field_columns)
    columns = without_total_columns(
        sheet, header, numbered, name_column, all_columns, lambda line: has_hours(hours_row, all_columns[line])
    )
    compared = [*field_columns.values(), *columns]
    rows = without_total_rows(
        sheet, header, all_rows, name_column, compared, lambda line: has_hours(all_rows[line], hours_column)
    )
    return _Lines(rows, columns, field_rows, field_columns)


def _is_entry_column(sheet: Sheet, frame: Frame, edges: Edges, rows: list[Row], column: int) -> bool:
    header, name_column, _, hours_row = frame
    if hours_row is not None and not is_blank(hours_row.cell(column)):
        return may_hold_prices(sheet, edges, rows, column)
    if note_setting_as_field(sheet, header, column):
        sheet.use([header, *rows], [column])
        return False
    if hours_row is None and column < name_column:
        return False
    # A bare matrix may have a job that nobody can do.
    is_empty = hours_row is None and sheet.text(header, column) and all(is_blank(row.cell(column)) for row in rows)
    return bool(is_empty) or may_hold_prices(sheet, edges, rows, column)


def _field_in(sheet: Sheet, row: Row, column: int, side: str) -> str:
    text = sheet.text(row, column)
    if words.is_serial_name(text):
        return ""
    if text in words.PLAIN_HOURS:
        return "hours"
    if side == "worker" and names_a_rate(text):
        return "rate"
    return words.field_named(text, tuple(NUMBERS_OF[side]))


def _field_columns(sheet: Sheet, frame: Frame, side: str) -> dict[str, int]:
    header, name_column, hours_column, hours_row = frame
    found = {} if hours_column is None else {"hours": hours_column}
    for column in header.filled():
        field = _field_in(sheet, header, column, side) if column != name_column else ""
        is_an_id = field not in ("", "hours") and hours_row is not None and is_numeric(hours_row.cell(column))
        if field and not is_an_id and found.setdefault(field, column) != column:
            again = f"{quote(sheet.text(header, column))} names the {field} a second time"
            sheet.fault(header, column, f"{again}; keep one")
    return found


def _sorted_rows(sheet: Sheet, frame: Frame, side: str) -> tuple[list[Row], dict[str, Row]]:
    """The rows of prices, and those with a field of each `side` across the grid. Settings and remarks are left."""
    header, name_column, hours_column, hours_row = frame
    body: list[Row] = []
    found = {} if hours_row is None else {"hours": hours_row}
    for row in sheet.below(header):
        setting = setting_in(sheet, row)
        field = _field_in(sheet, row, name_column, side) if name_column != NO_NAMES else ""
        first, *others = row.filled(3)
        has_one_value = set(others) <= {first + 1}
        has_hours = hours_column is not None and not is_blank(row.cell(hours_column))
        if row is hours_row or (not others and not is_numeric(row.cells[first])):
            continue
        if field == "hours" or (field and not has_hours and not (setting and has_one_value)):
            if found.setdefault(field, row) is not row:
                again = f"{quote(sheet.text(row, name_column))} names the {field} a second time"
                sheet.fault(row, name_column, f"{again}; keep one")
        elif setting in ("", "name") or (setting in LIKELY_IDS and not has_one_value):
            if not (has_one_value and misspelt_setting(sheet.text(row, first))):
                body.append(row)
        elif field == "crew" and not has_hours and hours_column is not None:
            fix = "put it above the grid for all jobs, or move another job to the first column"
            sheet.fault(row, first + 1, f"may be the crew of the first job or of all; {fix}")
    return body, found


def _name_lines(sheet: Sheet, edges: Edges, lines: _Lines, down: Names, across: Names) -> Grid:
    """Lines without names are numbered from 0."""
    header, name_column, _ = edges
    columns = {
        column: across.take(str(place)) if header is NO_HEADER else across.add(sheet, header, column)
        for place, column in enumerate(lines.columns)
    }
    rows = [
        (row, down.take(str(place)) if name_column == NO_NAMES else down.add(sheet, row, name_column))
        for place, row in enumerate(lines.rows)
    ]
    grid = Grid(sheet, edges, rows, columns)
    grid.use()
    return grid


def _read_fields(draft: Draft, grid: Grid, lines: _Lines, side: str) -> None:
    sheet, (header, name_column, _) = grid.sheet, grid.edges
    for field, column in lines.field_columns.items():
        cells = {name: (row, column) for row, name in grid.rows if name}
        _read_field(draft, sheet, side, field, (header, column), cells)
        sheet.use([header, *lines.rows], [column])
    for field, row in lines.field_rows.items():
        cells = {name: (row, column) for column, name in grid.columns.items() if name}
        _read_field(draft, sheet, _OTHER[side], field, (row, name_column), cells)
        sheet.use([row], [name_column, *grid.columns])


def _read_field(draft: Draft, sheet: Sheet, side: str, field: str, head: Cell, cells: dict[str, Cell]) -> None:
    if field == "rate":
        draft.rate_cells = RateCells(sheet, head, cells)
        return
    check_header_unit(sheet, *head, field)
    numbers = draft.fields[side]
    for name, (row, column) in cells.items():
        if field != "hours":
            numbers[name][field] = read_optional(sheet, row, column, field, NUMBERS_OF[side][field])
        elif is_blank(row.cell(column)):
            sheet.fault(row, column, f"is empty; give the hours of {quote(name)}, or delete it if it is no {side}")
        else:
            numbers[name][field] = read_required(sheet, row, column, field)


def _doubt_last_lines(grid: Grid) -> None:
    """Supply and demand under other words leave just the last cell of a full row and a full column empty."""
    if len(grid.rows) < 2 or len(grid.columns) < 2 or grid.edges.header is NO_HEADER:
        return
    (last_row, row_name), (last_column, column_name) = grid.rows[-1], list(grid.columns.items())[-1]
    empty_in_row = [column for column in grid.columns if is_blank(last_row.cell(column))]
    empty_in_column = [row for row, _ in grid.rows if is_blank(row.cell(last_column))]
    if empty_in_row == [last_column] and len(empty_in_column) == 1 and row_name != column_name:
        lines = f"the row {quote(row_name)} and the column {quote(column_name)} were read like the others"
        grid.sheet.note(last_row, last_column, f"{lines}; if they hold hours, name them hours")
