"""Several tables on one sheet, below or beside each other. Each becomes a sheet of its own."""

from itertools import pairwise

from wfjax.formats.cells.cell import Row, column_letters, filled_rows, is_blank
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import HEADER_ROWS, NO_HEADER, is_header
from wfjax.formats.tables.frames import find_frame

_TITLES = words.Words(
    *(words.STAFF_SHEET, words.JOB, words.SETTINGS_SHEET, words.COST, words.RATE, words.SKILLS, "demand, pinned"),
    *(calendar_words.SHIFT, calendar_words.AWAY, calendar_words.AVAILABLE),
)
_NAMES = words.Words(words.ID["worker"], words.ID["job"], calendar_words.SHIFT)
_MOST_TABLES = 12
_WIDEST, _LONGEST = 400, 50_000  # columns and rows; a larger sheet is one table


def unstacked(sheet: Sheet) -> list[Sheet]:
    if max(len(row.cells) for row in sheet.rows[:HEADER_ROWS]) > _WIDEST or len(sheet.rows) > _LONGEST:
        return [sheet]
    blocks = [block for rows in _side_by_side(sheet) for block in _one_below_another(sheet, rows)]
    if not 1 < len(blocks) <= _MOST_TABLES or find_frame(sheet):
        return [sheet]
    return [_titled(sheet, rows, is_first=rows is blocks[0]) for rows in blocks]


def _side_by_side(sheet: Sheet) -> list[list[Row]]:
    """An empty column parts two tables if a header of its own begins after it, with a word for names."""
    header = next((row for row in sheet.rows[:HEADER_ROWS] if is_header(sheet, row)), NO_HEADER)
    gaps = [
        right - 1
        for left, right in pairwise(header.filled())
        if right > left + 1 and sheet.text(header, right) in _NAMES
    ]
    gaps = [column for column in gaps if all(is_blank(row.cell(column)) for row in sheet.rows)]
    is_whole = all(
        is_header(sheet, part) for ends in pairwise([0, *gaps, _WIDEST]) for part in _within([header], *ends)
    )
    cuts = [0, *gaps * is_whole, _WIDEST]
    return [sheet.rows] if len(cuts) == 2 else [_within(sheet.rows, *ends) for ends in pairwise(cuts)]


def _within(rows: list[Row], left: int, right: int) -> list[Row]:
    parts = (Row(row.number, [""] * left + list(row.cells[left:right])) for row in rows)
    return [row for row in parts if filled_rows([row.cells])]


def _one_below_another(sheet: Sheet, rows: list[Row]) -> list[list[Row]]:
    """A table begins at a title that names one, or at a new header under an empty row or a title."""
    starts, header, has_entries = [0], None, False
    for position, row in enumerate(rows):
        is_titled = position > 0 and _is_title(sheet, rows, position - 1)
        is_apart = is_titled or _follows_a_gap(rows, position)
        if (
            has_entries
            and _title_in(sheet, row) in _TITLES
            and position + 1 < len(rows)
            and _follows_a_gap(rows, position)
        ):
            starts.append(position)
            header, has_entries = None, False
        elif (is_apart or header is None) and is_header(sheet, row) and row.cells != header:
            if has_entries and header is not None and position + 1 < len(rows):
                starts.append(position - is_titled)
            header, has_entries = row.cells, False
        else:
            has_entries |= (header is not None or len(starts) > 1) and not _title_in(sheet, row)
        if header is None and position > starts[-1] + HEADER_ROWS:
            break
    return [rows[first:after] for first, after in pairwise([*starts, len(rows)])]


def _follows_a_gap(rows: list[Row], position: int) -> bool:
    return not position or rows[position - 1].number < rows[position].number - 1


def _is_title(sheet: Sheet, rows: list[Row], position: int) -> bool:
    title = _title_in(sheet, rows[position])
    return bool(title) and (_follows_a_gap(rows, position) or title in _TITLES)


def _title_in(sheet: Sheet, row: Row) -> str:
    filled = row.filled(2)
    return sheet.text(row, filled[0]) if len(filled) == 1 and not row.has_number() else ""


def _titled(sheet: Sheet, rows: list[Row], *, is_first: bool) -> Sheet:
    """A table goes by the title over its header. The sheet's own name may be meant for the first one."""
    first = next((position for position, row in enumerate(rows) if not _title_in(sheet, row)), 0)
    title = _title_in(sheet, rows[first - 1]) if first else ""
    if title in _TITLES:
        return sheet.part(rows[: first - 1] + rows[first:], title)
    is_meant = is_first and sheet.name in _TITLES
    return sheet.part(
        rows,
        sheet.name
        if is_meant
        else title or f"table at {column_letters(rows[first].first_filled())}{rows[first].number}",
    )
