"""The sums that are open on each day of a worker's diagram, and each one's slot in that day's states."""

from typing import NamedTuple

import numpy as np

from wfjax.exact.days.own_rows import OwnRows
from wfjax.model.numbers import Floats, Indices, spread_out
from wfjax.model.rows.table import NONE, Table, row_of_terms


class Cells(NamedTuple):
    """One for each day of each open sum, in order of day and worker. A flag of several days is such a sum too."""

    row: Indices  # NONE for a flag
    flag: Indices  # its column, or NONE for a row
    day: Indices
    worker: Indices
    slot: Indices
    slot_before: Indices  # NONE on its first day
    is_last: Indices
    least_to_come: Floats  # after this day
    most_to_come: Floats


class CellTerms(NamedTuple):
    """In order of day. A flag's terms stand on each of its days."""

    day: Indices
    slot: Indices
    column: Indices
    value: Floats


def open_sums(table: Table, own: OwnRows, rows: Indices) -> tuple[Cells, CellTerms]:
    from scipy.sparse import vstack

    flags = np.flatnonzero(own.columns.first < own.columns.last)
    terms = own.terms[rows]
    if len(flags):
        flag_terms = table.flag_terms[flags - table.pairs]
        flag_terms.resize((len(flags), len(table.cost)))
        terms = vstack([flag_terms, terms], format="csr")
    worker, first, last = (
        np.append(of_columns[flags], of_rows[rows]) for of_columns, of_rows in zip(own.columns, own.rows, strict=True)
    )
    length = last - first + 1
    which, day = spread_out(first, length)
    cell_of_day_0 = np.cumsum(length) - length - first

    # A day adds one of its pairs' terms at most, and those of any flags that end on it.
    sum_of, column = row_of_terms(terms), terms.indices
    is_flag, last_cell = column >= table.pairs, cell_of_day_0[sum_of] + own.columns.last[column]
    to_come = []
    for extreme in np.minimum, np.maximum:
        by_pair = np.zeros(len(day))
        extreme.at(by_pair, last_cell[~is_flag], terms.data[~is_flag])
        by_flags = np.bincount(last_cell[is_flag], extreme(terms.data[is_flag], 0), len(day))
        running = np.cumsum(by_pair + by_flags)
        to_come.append(running[(cell_of_day_0 + last)[which]] - running)

    order = np.lexsort((which, worker[which], day))
    workers_day = (day * (worker.max(initial=0) + 1) + worker[which])[order]
    slot = np.empty(len(day), np.intp)
    slot[order] = np.arange(len(day)) - np.searchsorted(workers_day, workers_day)
    cells = Cells(
        np.append(np.full(len(flags), NONE), rows)[which],
        np.append(flags, np.full(len(rows), NONE))[which],
        day,
        worker[which],
        slot,
        np.where(day > first[which], np.roll(slot, 1), NONE),
        (day == last[which]).astype(np.intp),
        *to_come,
    )

    term, term_day = spread_out(own.columns.first[column], (own.columns.last - own.columns.first + 1)[column])
    by_day = np.argsort(term_day, kind="stable")
    term, term_day = term[by_day], term_day[by_day]
    term_slot = slot[cell_of_day_0[sum_of[term]] + term_day]
    return Cells._make(part[order] for part in cells), CellTerms(term_day, term_slot, column[term], terms.data[term])
