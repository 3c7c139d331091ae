"""Find a whole problem on one sheet: a grid with hours along two edges, or a bare matrix without any."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, is_value, plain_number
from wfjax.formats.cells.marks import says_not_qualified
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import corner_side, is_understood
from wfjax.formats.tables.columns import HEADER_ROWS, NO_HEADER, holds_numbers, ranked_columns
from wfjax.formats.tables.settings import misspelt_setting, setting_in

NO_NAMES = -1  # in place of the column of names

_NAME_WORDS = words.Words(words.WORKER, words.JOB, words.NAME)
_FIRST_COLUMNS = 3  # an index, an id and a name


class Frame(NamedTuple):
    header: Row  # or NO_HEADER
    name_column: int
    hours_column: int | None = None
    hours_row: Row | None = None

    def has_plain_words(self, sheet: Sheet) -> bool:
        if self.hours_column is None or self.hours_row is None:
            return False
        texts = sheet.text(self.header, self.hours_column), sheet.text(self.hours_row, self.name_column)
        return all(text in words.PLAIN_HOURS for text in texts)


def find_frame(sheet: Sheet) -> Frame | None:
    """One with a column of hours and a row of hours."""
    first = None
    for frame in _frames(sheet):
        # A title may say hours too, but it is not as wide as the grid.
        if frame.hours_row and len(frame.header.filled()) >= len(frame.hours_row.filled()) - 1:
            return frame
        first = first or frame
    return first


def find_bare_frame(sheet: Sheet) -> Frame | None:
    """A matrix of numbers or of marks, with or without names along its edges."""
    rows = [row for row in sheet.rows if not _is_aside(sheet, row)]
    if not rows:
        return None
    rows = _without_titles(rows)
    header, body = rows[0], rows[1:]
    corner = min(row.first_filled() for row in rows[:HEADER_ROWS])
    name_column = _name_column(sheet, header, body, corner)
    if not _names_the_columns(sheet, header, body, name_column, corner):
        header, body = NO_HEADER, rows
    if not any(is_value(cell) for row in body for cell in row.cells[name_column + 1 :]):
        return None
    texts = [sheet.text(header, column) for column in header.filled() if column != name_column]
    texts += [sheet.text(row, name_column) for row in body] if name_column != NO_NAMES else []
    if any(text in words.HOURS or text in words.SKILLS for text in texts):
        return None
    return _with_twin_label(sheet, Frame(header, name_column), body)


def _frames(sheet: Sheet) -> Iterator[Frame]:
    for position, header in enumerate(sheet.rows[:HEADER_ROWS]):
        filled, hours_columns = header.filled(), ranked_columns(header, words.HOURS)
        if len(filled) < 2 or not hours_columns:
            continue
        for column in _likely_name_columns(sheet, header, filled):
            below = ((row.cell(column), row) for row in sheet.rows[position + 1 :])
            ranked = [(words.HOURS.rank(cell), row.number, row) for cell, row in below if isinstance(cell, str)]
            hours_row = min((entry for entry in ranked if entry[0] is not None), default=None)
            hours_column = next((other for other in hours_columns if other != column), None)
            if hours_row and hours_column is not None:
                yield Frame(header, column, hours_column, hours_row[-1])
                break


def _likely_name_columns(sheet: Sheet, header: Row, filled: list[int]) -> Iterator[int]:
    """It is nearly always the first, which spares a wide header the search."""
    yield from range(filled[0] + 1)
    named = [column for column in filled[1:] if corner_side(sheet.text(header, column))]
    yield from dict.fromkeys([*named, *filled[1:_FIRST_COLUMNS]])


def _is_aside(sheet: Sheet, row: Row) -> bool:
    """Whether it holds settings. A worker may be called crew, and a corner may say name."""
    setting, filled = setting_in(sheet, row), row.filled(3)
    if setting not in ("", "name", "crew", "maximize"):
        return True
    if len(filled) > 2:
        return False
    if setting == "name":
        return any(len(other.filled(3)) > 2 for other in sheet.rows[:HEADER_ROWS])
    return bool(setting or misspelt_setting(sheet.text(row, filled[0])))


def _without_titles(rows: list[Row]) -> list[Row]:
    pairs = enumerate(pairwise(rows[:HEADER_ROWS]))
    first = next((position for position, (row, below) in pairs if not _is_title(row, below)), None)
    return rows[-1:] if first is None else rows[first:]


def _is_title(row: Row, below: Row) -> bool:
    """A lone text that heads no column, or a few cells over a header."""
    filled, filled_below = row.filled(), below.filled()
    if len(filled) == 1 and not is_value(row.cells[filled[0]]):
        heads_the_only_column = len(filled_below) <= 2 and filled == filled_below[-1:] and below.has_number()
        return not heads_the_only_column
    is_over_texts = not any(is_value(cell) or says_not_qualified(cell) for cell in below.cells)
    return is_over_texts and len(filled_below) >= max(len(filled), 2)


def _name_column(sheet: Sheet, header: Row, body: list[Row], corner: int) -> int:
    rows = body or [header]
    for column in range(corner, corner + _FIRST_COLUMNS):
        cells = [cell for row in rows if not is_blank(cell := row.cell(column))]
        if 2 * sum(not is_value(cell) and not says_not_qualified(cell) for cell in cells) > len(cells):
            return column
        if sheet.text(header, column) and sheet.text(header, column) not in words.SERIAL:
            break
    text = sheet.text(header, corner)
    if text in _NAME_WORDS or text in words.SERIAL or corner_side(text):
        return corner
    # Numbers may be names too: under an empty or a telling corner, as pandas and textbooks write them.
    has_corner = not text or (is_understood(text) and not is_numeric(header.cell(corner)))
    across = [header.cells[column] for column in header.filled() if column != corner]
    is_named_across = not all(map(is_value, across)) or _are_serial(across)
    is_named_down = holds_numbers(rows, corner) and _are_serial([row.cell(corner) for row in body])
    return corner if has_corner and is_named_across and is_named_down else NO_NAMES


def _names_the_columns(sheet: Sheet, header: Row, body: list[Row], name_column: int, corner: int) -> bool:
    cells = [header.cells[column] for column in header.filled() if column > name_column]
    if any(not is_value(cell) and not says_not_qualified(cell) for cell in cells) or _are_letters(cells):
        return True
    if name_column != NO_NAMES:
        text = sheet.text(header, name_column)
        return not text or is_understood(text) and not is_numeric(text) or bool(corner_side(text))
    is_from_pandas = len(cells) > 1 and [plain_number(cell) for cell in cells] == list(range(len(cells)))
    if is_from_pandas and body:
        sheet.note(header, corner, "this row counts from 0, so it was read as the names of the columns")
    return is_from_pandas and bool(body)


def _with_twin_label(sheet: Sheet, frame: Frame, body: list[Row]) -> Frame:
    """One word, in any language, that heads both a row and a column and leaves their crossing empty means hours."""
    header, name_column = frame.header, frame.name_column
    if name_column == NO_NAMES:
        return frame
    columns = {sheet.text(header, column).casefold(): column for column in header.filled() if column != name_column}
    twins = [(row, columns[text]) for row in body if (text := sheet.text(row, name_column).casefold()) in columns]
    if len(twins) != 1 or len(columns) < 2:
        return frame
    ((row, column),) = twins
    if not is_blank(row.cell(column)) or is_numeric(header.cells[column]):
        return frame
    sheet.note(header, column, f"the column and the row named {sheet.text(header, column)!r} were read as the hours")
    return frame._replace(hours_column=column, hours_row=row)


def _are_letters(cells: list[object]) -> bool:
    """As the jobs x and y, which each could be a mark."""
    return len(cells) > 1 and len(set(cells)) == len(cells) and not any(map(is_numeric, cells))


def _are_serial(cells: list[object]) -> bool:
    """Whether they are whole numbers that go up."""
    numbers = [plain_number(cell) for cell in cells]
    whole = [number for number in numbers if number is not None and number % 1 == 0]
    return len(whole) == len(numbers) and whole == sorted(set(whole))
