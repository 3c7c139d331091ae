"""A program while its columns, rows and entries are being added."""

import numpy as np
from numpy.typing import ArrayLike

from wfjax.exact.program import Entries, Program
from wfjax.model.numbers import Floats, Indices


class Draft:
    def __init__(self) -> None:
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._entries: list[Entries] = []
        self._column_count = self._row_count = 0

    def columns(
        self, count: int, cost: ArrayLike, upper: ArrayLike, lower: ArrayLike = 0, *, whole: ArrayLike = False
    ) -> Indices:
        self._columns.append([np.full(count, part, float) for part in (cost, lower, upper, whole)])
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def rows(self, count: int, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Indices:
        self._rows.append([np.full(count, part, float) for part in (low, high)])
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def add(self, row: Indices, column: Indices, value: ArrayLike) -> None:
        rows, columns, values = np.broadcast_arrays(row, column, np.asarray(value, float))
        kept = values != 0
        self._entries.append(Entries(rows[kept], columns[kept], values[kept]))

    def program(self) -> Program:
        cost, lower, upper, whole = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        entries = Entries(*(np.concatenate(part) for part in zip(*self._entries, strict=True)))
        return Program(
            cost, lower, upper, whole > 0, entries, *(np.concatenate(part) for part in zip(*self._rows, strict=True))
        )
