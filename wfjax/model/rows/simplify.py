"""Smaller tables that have the same plans at the same costs: with some stints fixed, and without needless rows."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_NOISE, HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.builder import matrix_of, terms
from wfjax.model.rows.table import HARD, NONE, Rows, Table, fingerprints, row_of_terms

_CLEARLY = 100 * HOURS_TOLERANCE  # past any leeway


def fixed(table: Table, offered: Indices, kept: Stints) -> Table:
    """The table for the offered pairs alone, which must be in order and overlap none of the kept stints."""
    hours_column = table.pairs + np.searchsorted(table.varies, offered[(table.longest > table.shortest)[offered]])
    own, value = np.append(offered, hours_column), table.columns(kept)
    flag_terms = table.flags_by_column[:, own].tocsr()
    threshold = table.threshold - table.flag_terms @ value[: table.first_flag]
    is_open = (threshold >= 0) & (flag_terms @ table.upper[own] > threshold)
    columns, constant = np.append(own, table.first_flag + np.flatnonzero(is_open)), table.terms @ value
    return dataclasses.replace(
        table,
        timeline=table.timeline.take(offered),
        shortest=table.shortest[offered],
        longest=table.longest[offered],
        cost=table.cost[columns],
        offset=table.offset + float(table.cost @ value),
        terms=table.by_column[:, columns].tocsr(),
        rows=table.rows._replace(low=_tidy(table.rows.low - constant), high=_tidy(table.rows.high - constant)),
        flag_terms=flag_terms[is_open],
        threshold=threshold[is_open],
    )


def _tidy(ends: Floats) -> Floats:
    """Without the noise of a subtraction."""
    return np.where(np.isclose(ends, ends.round(), rtol=0, atol=HOURS_NOISE), ends.round(), ends)


def simplified(table: Table) -> tuple[Table, Indices]:
    """And the pairs that are left of the given table's."""
    table = _with_distinct_flags(_without_idle_rows(table))
    usable = np.flatnonzero(np.bincount(barred_pairs(table)[1], minlength=table.pairs) == 0)
    table = _without_idle_rows(fixed(table, usable, Stints(usable[:0], np.zeros(0))))
    return _without_idle_flags(_with_distinct_rows(_without_short_rows(table))), usable


def _with_rows(table: Table, which: Indices | Flags, rows: Rows) -> Table:
    return dataclasses.replace(table, terms=table.terms[which], rows=rows.take(which))


def _without_idle_rows(table: Table) -> Table:
    """Nor the end of a row that no plan can pass, or that is free to pass."""
    (lowest, highest), rows = table.reach, table.rows
    is_free = rows.band == NONE
    low = np.where(is_free & ((rows.low <= lowest + HOURS_NOISE) | (rows.under == 0)), -np.inf, rows.low)
    high = np.where(is_free & ((rows.high >= highest - HOURS_NOISE) | (rows.over == 0)), np.inf, rows.high)
    return _with_rows(table, (low > -np.inf) | (high < np.inf), rows._replace(low=low, high=high))


def barred_pairs(table: Table) -> tuple[Indices, Indices]:
    """Each hard maximum that the shortest stint of a pair would pass by itself, and that pair."""
    rows, pair_of = table.rows, np.append(np.arange(table.pairs), table.varies)
    least = np.concatenate([np.ones(table.pairs), table.shortest[table.varies], np.zeros(len(table.threshold))])
    room = np.where((rows.over == HARD) & (rows.band == NONE), rows.high - table.reach[0], np.inf)
    row, column = row_of_terms(table.terms), table.terms.indices
    is_too_much = (table.terms.data * least[column] > room[row] + _CLEARLY) & (column < table.first_flag)
    return row[is_too_much], pair_of[column[is_too_much]]


def _with_distinct_flags(table: Table) -> Table:
    """Equal flags become one, and a flag of a single switch becomes that switch."""
    own, first_flag = table.flag_terms, table.first_flag
    if not len(table.threshold):
        return table
    keys = fingerprints(own) ^ table.threshold.view(np.int64)
    _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
    stand_in = first_flag + first[alike]
    single = np.flatnonzero(np.diff(own.indptr) == 1)
    term = own.indptr[single]
    is_switch = (own.indices[term] < table.pairs) & (own.data[term] > table.threshold[single])
    stand_in[single[is_switch]] = own.indices[term[is_switch]]
    column = np.append(np.arange(first_flag), stand_in)
    merging = matrix_of(terms(np.arange(len(column)), column), len(column), len(column))
    return _without_idle_flags(dataclasses.replace(table, terms=table.terms @ merging, cost=table.cost @ merging))


def _without_idle_flags(table: Table) -> Table:
    is_used = (np.bincount(table.terms.indices, minlength=len(table.cost)) > 0) | (table.cost != 0)
    is_used[: table.first_flag] = True
    flags = is_used[table.first_flag :]
    return dataclasses.replace(
        table,
        cost=table.cost[is_used],
        terms=table.terms[:, is_used].sorted_indices(),
        flag_terms=table.flag_terms[flags],
        threshold=table.threshold[flags],
    )


def _without_short_rows(table: Table) -> Table:
    """A priced row with no term is part of the offset, and one with a single switch or flag is part of its cost."""
    rows, own = table.rows, table.terms
    sizes = np.diff(own.indptr)
    column = np.where(sizes == 1, np.append(own.indices, 0)[own.indptr[:-1]], NONE)
    factor = np.where(sizes == 1, np.append(own.data, 0)[own.indptr[:-1]], 0)
    is_hours = (column >= table.pairs) & (column < table.first_flag)
    under, over = np.where(rows.low > -np.inf, rows.under, 0), np.where(rows.high < np.inf, rows.over, 0)
    is_short = (sizes <= 1) & ~is_hours & (under + over < HARD) & (rows.band == NONE)

    def price(value: Floats) -> Floats:
        amounts = rows.low[is_short] - value, value - rows.high[is_short]
        lack, excess = (np.where(amount > HOURS_TOLERANCE, amount, 0) for amount in amounts)
        return np.asarray(lack * under[is_short] + excess * over[is_short])

    off, on, column = price(0 * factor[is_short]), price(factor[is_short]), column[is_short]
    cost = table.cost + np.bincount(column[column != NONE], (on - off)[column != NONE], len(table.cost))
    return dataclasses.replace(_with_rows(table, ~is_short, rows), cost=cost, offset=table.offset + float(off.sum()))


def _with_distinct_rows(table: Table) -> Table:
    """Rows with the same terms share their ends: as few rows as can hold them, with a low and a high end each."""
    rows = table.rows
    alike = np.unique(fingerprints(table.terms) + rows.band, return_inverse=True)[1]
    low_row, low, under, low_key = _distinct_ends(alike, -rows.low, rows.under, rows.job)
    high_row, high, over, high_key = _distinct_ends(alike, rows.high, rows.over, np.full(len(alike), NONE))
    # A low end above a high one is passed on both sides at once, which one row could not say.
    _, low_twin, high_twin = np.intersect1d(low_key, high_key, assume_unique=True, return_indices=True)
    low_key[low_twin] = np.where(-low[low_twin] > high[high_twin], ~low_key[low_twin], low_key[low_twin])
    keys, place = np.unique(np.append(low_key, high_key), return_inverse=True)
    low_place, high_place = np.split(place, [len(low_key)])
    source = np.empty(len(keys), np.intp)
    source[high_place], source[low_place] = high_row, low_row

    def spread(values: NDArray[Any], places: Indices, absent: float) -> NDArray[Any]:
        merged = np.full(len(keys), absent)
        merged[places] = values
        return merged

    order = np.argsort(source, kind="stable")
    merged = rows.take(source)._replace(
        low=spread(-low, low_place, -np.inf),
        under=spread(under, low_place, HARD),
        high=spread(high, high_place, np.inf),
        over=spread(over, high_place, HARD),
        job=spread(rows.job[low_row], low_place, NONE),
    )
    return dataclasses.replace(table, terms=table.terms[source[order]], rows=merged.take(order))


def _distinct_ends(alike: Indices, end: Floats, price: Floats, job: Indices) -> tuple[Indices, Floats, Floats, Indices]:
    """Of upper ends: a row, the end, its price, and a key that the other side's ends of the same terms may share.

    Of hard ends the lowest counts, and equal priced ends add up. A job's own end stays by itself.
    """
    row = np.flatnonzero(end < np.inf)
    kind = np.where(price[row] == HARD, -np.inf, end[row])
    order = np.lexsort((end[row], kind, job[row], alike[row]))
    row, kind = row[order], kind[order]
    is_new = np.ones(len(row), bool)
    is_new[1:] = (np.diff(alike[row]) != 0) | (np.diff(job[row]) != 0) | (kind[1:] != kind[:-1])
    prices = np.bincount(np.cumsum(is_new) - 1, price[row]).astype(float)
    row = row[is_new]
    place = np.arange(len(row)) - np.searchsorted(alike[row], alike[row])
    return row, end[row], prices, place * len(alike) + alike[row]
