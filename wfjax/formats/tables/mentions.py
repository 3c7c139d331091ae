"""Which names a sheet holds along its first rows and columns, for telling which tables belong together."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import text_of
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.columns import HEADER_ROWS

_LEADING_COLUMNS = 8


class Match(NamedTuple):
    """Some names, found along one row or column."""

    found: int
    line: int  # among the first rows, or among the first columns
    is_row: bool


class Mentions:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    @cached_property
    def rows(self) -> list[set[str]]:
        return [keys_of(row.cells) for row in self.sheet.rows[:HEADER_ROWS]]

    @cached_property
    def columns(self) -> list[set[str]]:
        first = min(row.first_filled() for row in self.sheet.rows[:HEADER_ROWS])
        leading = range(first, first + _LEADING_COLUMNS)
        return [keys_of(row.cell(column) for row in self.sheet.rows) for column in leading]

    def has(self, name: str) -> bool:
        key = _key(name)
        return any(key in line for line in (*self.rows, *self.columns))

    def best_match(self, keys: set[str]) -> Match:
        """Of equal lines, that nearest the corner."""
        matches = [Match(len(keys & line), place, True) for place, line in enumerate(self.rows)]
        matches += [Match(len(keys & line), place, False) for place, line in enumerate(self.columns)]
        return max(matches, key=lambda match: (match.found, -match.line))


def keys_of(cells: Iterable[Any]) -> set[str]:
    return {_key(text_of(cell)) for cell in set(cells)} - {""}


def _key(text: str) -> str:
    """Without the apostrophe behind which a CSV file holds a name such as =A1."""
    return caseless_key(text).lstrip("'")
