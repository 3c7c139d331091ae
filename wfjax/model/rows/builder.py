"""A table while its rows are being added."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wfjax.model.errors import InputError
from wfjax.model.limits import MAX_TERMS
from wfjax.model.numbers import Floats, Indices
from wfjax.model.rows.table import HARD, NONE, Bands, Matrix, Rows, Table
from wfjax.model.rows.timeline import Timeline

# The basic rules, as a row's `rule`.
COVER, WORKER_HOURS, JOB_COUNT, HEAD_COUNT, OVERLAP = -1, -2, -3, -4, -5


class Terms(NamedTuple):
    """Of some sums, which are numbered from 0."""

    sum: Indices
    column: Indices
    factor: Floats

    def plus(self, which: Indices, column: Indices, factor: ArrayLike) -> "Terms":
        return Terms._make(np.append(*parts) for parts in zip(self, terms(which, column, factor), strict=True))


def terms(which: Indices, column: Indices, factor: ArrayLike = 1.0) -> Terms:
    return Terms(which, column, np.full(len(column), factor, float))


class Places(NamedTuple):
    """Whose sum each one is."""

    worker: ArrayLike = NONE
    job: ArrayLike = NONE
    day: ArrayLike = NONE


class Builder:
    def __init__(self, timeline: Timeline, shortest: Floats, longest: Floats) -> None:
        self.timeline, self.shortest, self.longest = timeline, shortest, longest
        self._varies = longest > shortest
        pair = np.arange(len(shortest))
        self._hours_column = np.where(self._varies, len(pair) + np.cumsum(self._varies) - 1, pair)
        self._first_flag = self._columns = len(pair) + int(np.count_nonzero(self._varies))
        self._row_count = self._term_count = 0
        self._terms: list[Terms] = []
        self._rows: list[Rows] = []
        self._flag_terms: list[Terms] = []
        self._thresholds: list[Floats] = []
        self._bands: list[tuple[float, float]] = []
        self._costs: list[Terms] = []
        self.offset = 0.0

    def hours(self, which: Indices, pair: Indices, factor: ArrayLike = 1.0) -> Terms:
        """Terms for the hours of these pairs."""
        return terms(which, self._hours_column[pair], np.where(self._varies[pair], 1, self.shortest[pair]) * factor)

    def flags(self, count: int, own: Terms, threshold: ArrayLike = 0) -> Indices:
        """The columns of so many new flags."""
        self.reserve(len(own.sum))
        self._flag_terms.append(own._replace(sum=own.sum + self._columns - self._first_flag))
        self._thresholds.append(np.full(count, threshold, float))
        self._columns += count
        return np.arange(self._columns - count, self._columns)

    def charge(self, costs: Terms) -> None:
        self._costs.append(costs)

    def band(self, width: float, price: float) -> int:
        self._bands.append((width, price))
        return len(self._bands) - 1

    def add(
        self,
        rule: int,
        count: int,
        own: Terms,
        places: Places,
        *,
        low: ArrayLike = -math.inf,
        high: ArrayLike = math.inf,
        under: ArrayLike = HARD,
        over: ArrayLike = HARD,
        job: ArrayLike = NONE,
        band: int = NONE,
    ) -> None:
        """So many rows."""
        self.reserve(len(own.sum))
        self._terms.append(own._replace(sum=own.sum + self._row_count))
        amounts = (np.full(count, part, float) for part in (low, high, under, over))
        self._rows.append(
            Rows._make([*amounts, *(np.full(count, part, np.intp) for part in (job, band, rule, *places))])
        )
        self._row_count += count

    def reserve(self, more_terms: int) -> None:
        self.check_room(more_terms)
        self._term_count += more_terms

    def check_room(self, more_terms: int) -> None:
        if self._term_count + more_terms > MAX_TERMS:
            fix = "narrow their workers or jobs, count longer periods, or split the problem"
            raise InputError(f"limits: their sums have more terms than the limit of {MAX_TERMS:,}; {fix}")

    def table(self, job_unit: Floats) -> Table:
        costs = _joined(self._costs)
        return Table(
            timeline=self.timeline,
            shortest=self.shortest,
            longest=self.longest,
            cost=np.bincount(costs.column, costs.factor, self._columns).astype(float),
            offset=self.offset,
            terms=matrix_of(_joined(self._terms), self._row_count, self._columns),
            rows=Rows._make(np.concatenate(part) for part in zip(*self._rows, strict=True)),
            flag_terms=matrix_of(_joined(self._flag_terms), self._columns - self._first_flag, self._first_flag),
            threshold=np.concatenate([np.zeros(0), *self._thresholds]),
            bands=Bands(*np.array(self._bands, float).reshape(-1, 2).T),
            job_unit=job_unit,
        )


def _joined(parts: list[Terms]) -> Terms:
    nothing = terms(np.zeros(0, np.intp), np.zeros(0, np.intp))
    return Terms._make(np.concatenate(part) for part in zip(nothing, *parts, strict=True))


def matrix_of(own: Terms, rows: int, columns: int) -> Matrix:
    from scipy.sparse import csr_array  # it takes as long to import as a small solve takes to run

    places = own.sum.astype(np.int32), own.column.astype(np.int32)
    matrix = csr_array((own.factor, places), (rows, columns))
    matrix.eliminate_zeros()
    return matrix
