"""Find a sheet's header, and the columns that it names."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_numeric
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.words import Words
from wfjax.model.errors import quote

HEADER_ROWS = 30  # a header is looked for among this many filled rows
NO_HEADER = Row(0, ())

_SHOWN_HEADERS = 6


class Columns(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # where each column is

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
        if all(any(text in words for text in texts) for words in required):
            return row
    return None


def ranked_columns(header: Row, words: Words) -> list[int]:
    """Those that the words name, with the best spelling first."""
    texts = {cell for cell in header.cells if isinstance(cell, str)}
    ranks = {text: rank for text in texts if (rank := words.rank(text)) is not None}
    columns = [column for column, cell in enumerate(header.cells) if cell in ranks]
    return sorted(columns, key=lambda column: ranks[header.cells[column]])


def name_columns(sheet: Sheet, header: Row, wanted: Mapping[str, Words]) -> Columns:
    """The best column for each name, where the header has one."""
    found = {}
    for name, words in wanted.items():
        columns = ranked_columns(header, words)
        if not columns:
            continue
        found[name], *others = columns
        for column in others:
            if words.rank(header.cells[column]) == words.rank(header.cells[found[name]]):
                sheet.fault(header, column, f"is a second column for {name}; rename or delete one")
    return Columns(sheet, header, found)


def holds_numbers(rows: list[Row], column: int) -> bool:
    """Whether most of the column's filled cells do."""
    cells = [cell for row in rows if (cell := row.cell(column)) != ""]
    return 2 * sum(map(is_numeric, cells)) > len(cells)


def seen_header(sheet: Sheet) -> str:
    """For a message: what the sheet's widest row at the top says."""
    row = max(sheet.rows[:HEADER_ROWS], key=lambda row: len(row.filled()), default=Row(1, ()))
    texts = [quote(sheet.text(row, column)) for column in row.filled()[:_SHOWN_HEADERS]]
    return f"row {row.number} has {', '.join(texts) or 'nothing'}"


def report_no_header(sheet: Sheet, *names: str) -> None:
    sheet.fault(None, 0, f"needs a header row with the columns {', '.join(names)}, but {seen_header(sheet)}")
