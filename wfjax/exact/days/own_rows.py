"""The rows and flags that concern one worker alone, in whole numbers, for a table with one shift a day."""

from typing import NamedTuple

import numpy as np

from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.table import HARD, NONE, Matrix, Table, row_of_terms

_MINUTES = 60
LARGEST_SUM = 8000  # in a row's own unit, so that sums fit 16 bits


class Spans(NamedTuple):
    """Of columns, or of rows."""

    worker: Indices  # NONE where there are several
    first: Indices  # days
    last: Indices


class OwnRows(NamedTuple):
    """All the table's rows, each in the largest unit that divides it."""

    columns: Spans
    rows: Spans
    is_own: Flags
    terms: Matrix  # a flag of one day is the sum of its pairs, so their terms stand for its own
    low: Floats
    high: Floats
    under: Floats
    over: Floats
    folding: Matrix  # [columns, columns]: the columns that are on with each pair, and each longer flag itself


def own_rows(table: Table) -> OwnRows | None:
    """None unless every job is a shift, nobody has two in a day, and each flag is on with any of one worker's pairs."""
    from scipy.sparse import block_array, csr_array, diags_array, eye_array

    timeline, flags = table.timeline, table.flag_terms
    if not table.pairs or not table.has_one_shift_a_day.all() or table.threshold.any() or (flags.data != 1).any():
        return None
    of_pairs = Spans(timeline.worker, timeline.first_day, timeline.first_day)
    of_flags = _spans(flags, of_pairs)
    if (of_flags.worker == NONE).any():
        return None
    columns = Spans._make(np.append(*parts) for parts in zip(of_pairs, of_flags, strict=True))
    is_daily = (of_flags.first == of_flags.last).astype(float)
    folding = eye_array(table.pairs, format="csr")
    if len(is_daily):
        folding = block_array(
            [[folding, None], [diags_array(is_daily) @ flags, diags_array(1 - is_daily)]], format="csr"
        )
    terms = csr_array(table.terms @ folding)
    terms.eliminate_zeros()

    rows, spans, row = table.rows, _spans(terms, columns), row_of_terms(terms)
    ends = [
        np.where(np.isfinite(end) & (price < HARD), end, 0) * _MINUTES
        for end, price in ((rows.low, rows.under), (rows.high, rows.over))
    ]
    values, owners = (
        np.concatenate([terms.data * _MINUTES, *ends]),
        np.concatenate([row, *[np.arange(len(rows.low))] * 2]),
    )
    unit = np.zeros(len(rows.low), np.int64)
    np.gcd.at(unit, owners, values.round().astype(np.int64))
    is_whole = np.bincount(owners, np.abs(values - values.round()) > 1e-9, len(unit)) == 0
    scale = _MINUTES / unit.clip(1)
    terms.data = (terms.data * scale[row]).round()
    largest = np.zeros(len(unit))
    np.maximum.at(largest, row, np.abs(terms.data))
    is_own = (spans.worker != NONE) & (rows.band == NONE) & (rows.job == NONE) & is_whole
    is_own &= largest * (spans.last - spans.first + 1) <= LARGEST_SUM
    low, high = np.ceil((rows.low - HOURS_TOLERANCE) * scale), np.floor((rows.high + HOURS_TOLERANCE) * scale)
    return OwnRows(columns, spans, is_own, terms, low, high, rows.under / scale, rows.over / scale, folding)


def _spans(matrix: Matrix, of_columns: Spans) -> Spans:
    filled = np.flatnonzero(np.diff(matrix.indptr))
    spans = Spans(*(np.full(matrix.shape[0], NONE) for _ in range(3)))
    if len(filled):
        starts, (worker, first, last) = matrix.indptr[filled], (part[matrix.indices] for part in of_columns)
        lowest = np.minimum.reduceat(worker, starts)
        spans.worker[filled] = np.where(lowest == np.maximum.reduceat(worker, starts), lowest, NONE)
        spans.first[filled], spans.last[filled] = np.minimum.reduceat(first, starts), np.maximum.reduceat(last, starts)
    return spans
