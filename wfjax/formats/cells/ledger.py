"""Which cells of a sheet were used, so that the others can be named."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from wfjax.formats.cells.cell import MERGED, Row, column_letters, is_blank, text_of
from wfjax.model.errors import quote

_SHOWN_CELLS = 4


class Ledger:
    """The rows of a table share one set of columns, so the work follows the rows and not the cells."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._used: list[frozenset[int] | None] = [None] * (rows[-1].number + 1 if rows else 1)

    def use(self, rows: Iterable[Row], columns: Iterable[int]) -> None:
        block, used = frozenset(columns), self._used
        joined: dict[frozenset[int] | None, frozenset[int]] = {None: block}
        for row in rows:
            before = used[row.number]
            if before not in joined:
                joined[before] = block.union(before or ())
            used[row.number] = joined[before]

    def is_used(self, row: Row, column: int | None = None) -> bool:
        """Whether that cell was, or without a column, any of the row."""
        used = self._used[row.number]
        return used is not None and (column is None or column in used)

    def free_rows(self) -> list[Row]:
        """Those of which nothing was used."""
        return [row for row in self._rows if self._used[row.number] is None]

    def unused(self) -> Iterator[str]:
        """A phrase for each row of which nothing was used, and for each column's other unused cells."""
        for row in self.free_rows():
            yield f"row {row.number} ({_listed([row.cells[column] for column in row.filled()])})"
        for column, rows in sorted(self._unused_by_column().items()):
            letters = column_letters(column)
            first, last = f"{letters}{rows[0].number}", f"{letters}{rows[-1].number}"
            place = f"cell {first}" if first == last else f"column {letters}, from {first} to {last}"
            yield f"{place} ({_listed([row.cells[column] for row in rows])})"

    def _unused_by_column(self) -> dict[int, list[Row]]:
        found: dict[int, list[Row]] = defaultdict(list)
        outside: dict[frozenset[int], tuple[list[int], int]] = {}
        for row in self._rows:
            used = self._used[row.number]
            if used is None:
                continue
            width = len(row.cells)
            others, reach = outside.get(used) or ([], 0)
            if reach < width:
                others += [column for column in range(reach, width) if column not in used]
                outside[used] = others, width
            for column in others[: bisect_left(others, width)] if others else ():
                if not is_blank(row.cells[column]) and row.cells[column] is not MERGED:
                    found[column].append(row)
        return found


def _listed(cells: list[Any]) -> str:
    texts = [quote(text_of(cell) or "an error") for cell in cells[: _SHOWN_CELLS + 1] if cell is not MERGED]
    more = len(cells) - _SHOWN_CELLS
    return ", ".join(texts[:_SHOWN_CELLS]) + (f" and {more:,} more" if len(texts) > _SHOWN_CELLS else "")
