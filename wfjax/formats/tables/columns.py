"""Find a sheet's header, and the columns that it names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, is_numeric, text_of
from wfjax.formats.cells.day_names import weekdays_in
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import typed_date
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.words import Words
from wfjax.model.errors import quote

HEADER_ROWS = 30  # a header is looked for among this many filled rows
NO_HEADER = Row(0, ())

_SHOWN_HEADERS = 40
_SAMPLE_ROWS = 200
_ANY_HEADER = words.Words(
    *(*words.ID.values(), words.HOURS, words.RATE, words.PAY, words.COST, words.SKILLS, words.ROLE, words.PEOPLE),
    *(calendar_words.SHIFT, calendar_words.DATE, calendar_words.START, calendar_words.END, "min, max, count, each"),
)


class Columns(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # where each column is

    def free(self) -> list[int]:
        """Those with a header that have no meaning yet."""
        taken = set(self.at.values())
        return [column for column in self.header.filled() if column not in taken]

    def claim(self, name: str, spellings: Words, holds: Callable[[Any], object] | None = None) -> bool:
        """Takes the best free column that the words name, if half of its cells pass `holds`."""
        sheet, header, index = self
        found = [column for column in ranked_columns(header, spellings) if column not in index.values()]
        if holds:
            values = {column: _first_values(sheet.below(header), column) for column in found}
            found = [one for one in found if 2 * sum(bool(holds(cell)) for cell in values[one]) >= len(values[one])]
        for column in found[1:]:
            if spellings.rank(header.cells[column]) == spellings.rank(header.cells[found[0]]):
                sheet.fault(header, column, f"is a second column for {name}; rename or delete one")
        if found:
            index[name] = found[0]
        return bool(found)

    def rows(self) -> list[Row]:
        """The rows under the header. A number under no header is a fault: a comma may have split it off another."""
        rows = self.sheet.below(self.header)
        named = {*self.header.filled(), *self.at.values()}
        first = min(named)
        first_unnamed = next(column for column in count(first) if column not in named)
        for row in rows:
            for column in row.filled() if len(row.cells) > first_unnamed else ():
                if column > first and column not in named and is_numeric(row.cells[column]):
                    fix = "name the column, or put quotes round a number that has a comma"
                    self.sheet.fault(row, column, f"{quote(self.sheet.text(row, column))} is under no header; {fix}")
        return rows


def find_header(sheet: Sheet, required: Iterable[Words]) -> Row | None:
    """The first row that has a column for each."""
    required = list(required)
    for row in sheet.rows[:HEADER_ROWS]:
        texts = [cell for cell in set(row.cells) if isinstance(cell, str)]
        if all(any(text in spellings for text in texts) for spellings in required):
            return row
    return None


def is_header(sheet: Sheet, row: Row) -> bool:
    """Whether it holds no number, and either a usual word beside others, or nothing but days."""
    filled = row.filled(_SHOWN_HEADERS)
    if len(filled) < 2 or any(is_numeric(row.cells[column]) for column in filled):
        return False
    return any(sheet.text(row, column) in _ANY_HEADER for column in filled) or all(
        is_day(row.cells[column]) for column in filled[1:]
    )


def best_header(sheet: Sheet) -> Row | None:
    """The row at the top with most of the usual words and days, if it has two."""

    def merit(row: Row) -> int:
        cells = (row.cells[column] for column in row.filled(_SHOWN_HEADERS))
        return sum(is_day(cell) or text_of(cell) in _ANY_HEADER for cell in cells)

    headers = [row for row in sheet.rows[:HEADER_ROWS] if is_header(sheet, row)]
    widest = max((len(row.filled(_SHOWN_HEADERS)) for row in headers), default=0)
    return next((row for row in headers if merit(row) > 1 and 2 * len(row.filled(_SHOWN_HEADERS)) > widest), None)


def is_day(cell: Any) -> bool:
    """A date, or weekdays."""
    return typed_date(cell) is not None or bool(weekdays_in(text_of(cell)))


def ranked_columns(header: Row, spellings: Words) -> list[int]:
    """Those that the words name, with the best spelling first."""
    texts = {cell for cell in header.cells if isinstance(cell, str)}
    ranks = {text: rank for text in texts if (rank := spellings.rank(text)) is not None}
    columns = [column for column, cell in enumerate(header.cells) if cell in ranks]
    return sorted(columns, key=lambda column: ranks[header.cells[column]])


def name_columns(sheet: Sheet, header: Row, wanted: Mapping[str, Words]) -> Columns:
    """The best column for each name, where the header has one."""
    columns = Columns(sheet, header, {})
    for name, spellings in wanted.items():
        columns.claim(name, spellings)
    return columns


def holds_numbers(rows: list[Row], column: int) -> bool:
    """Whether most of the column's first filled cells do."""
    cells = list(islice((cell for row in rows if (cell := row.cell(column)) != ""), _SAMPLE_ROWS))
    return 2 * sum(map(is_numeric, cells)) > len(cells)


def mostly(rows: Sequence[Row], column: int, test: Callable[[Any], object], *, or_none: bool = False) -> bool:
    """Whether most of the column's first values pass. With `or_none`, an empty column does too."""
    values = _first_values(rows, column)
    return 2 * sum(bool(test(cell)) for cell in values) > len(values) or (or_none and not values)


def _first_values(rows: Sequence[Row], column: int) -> list[Any]:
    cells = (row.cell(column) for row in rows)
    return list(islice((cell for cell in cells if not is_blank(cell) and not says_no_value(cell)), _SAMPLE_ROWS))


def seen_header(sheet: Sheet) -> str:
    """For a message: what the sheet's widest row at the top says."""
    row = max(sheet.rows[:HEADER_ROWS], key=lambda row: len(row.filled()), default=Row(1, ()))
    texts = [quote(sheet.text(row, column)) for column in row.filled()[:_SHOWN_HEADERS]]
    more = len(row.filled()) - len(texts)
    return f"row {row.number} has {', '.join(texts) or 'nothing'}" + f" and {more:,} more" * bool(more)


def report_no_header(sheet: Sheet, *names: str) -> None:
    sheet.fault(None, 0, f"needs a header row with the columns {', '.join(names)}, but {seen_header(sheet)}")
