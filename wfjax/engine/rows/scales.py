"""The scales of a table for the ants: whole numbers for its sums, and what a move puts at stake."""

from typing import NamedTuple

import numpy as np

from wfjax.engine.tuning import ROWS
from wfjax.model.numbers import Floats, Indices
from wfjax.model.rows.table import HARD, NONE, Matrix, Table, row_of_terms
from wfjax.model.unit import common_unit

_TERM_BITS, _SUM_BITS = 18, 28  # a few dozen terms must add up exactly in a float32, and any sum in an int32
_FINENESS = 60 * 16  # a factor in minutes, or in halves of halves, comes out whole


class Scale(NamedTuple):
    """Per sum."""

    units: Floats  # whole units for one of its own
    usual: Floats  # its mean term, in its own units
    slack: Floats  # whole units by which rounding can move it


def scale_sums(table: Table, matrix: Matrix, stint: Floats, band: Indices | None = None) -> Scale:
    """`stint` is each column's usual value. The sums of one band get one scale."""
    row, column, count = row_of_terms(matrix), matrix.indices, matrix.shape[0]
    size, is_hours = np.abs(matrix.data), (column >= table.pairs) & (column < table.first_flag)
    is_own = column < table.first_flag
    terms, own_terms = np.bincount(row, minlength=count), np.bincount(row, is_own, count)
    counts = is_own | (own_terms == 0)[row]  # a flag beside pairs only lifts the row's end
    usual = np.bincount(row, size * stint[column] * counts, count) / np.bincount(row, counts, count).clip(1)

    largest, total = np.zeros(count), np.bincount(row, size * table.upper[column], count)
    np.maximum.at(largest, row, size * table.upper[column])
    limit = np.minimum(2.0**_TERM_BITS / largest.clip(1e-9), 2.0**_SUM_BITS / total.clip(1e-9))
    if band is not None and (member := np.flatnonzero(band != NONE)).size:
        lowest = np.full(band.max() + 1, np.inf)
        np.minimum.at(lowest, band[member], limit[member])
        limit[member] = np.minimum(lowest, 2.0**_TERM_BITS)[band[member]]
    units = np.where(
        limit >= _FINENESS, _FINENESS * 2.0 ** np.floor(np.log2(limit / _FINENESS)), 2.0 ** np.floor(np.log2(limit))
    )
    is_rounded = is_hours | (np.abs(size * units[row] - (size * units[row]).round()) > 1e-6)
    slack = np.ceil(np.sqrt(np.minimum(terms, ROWS.items))) * (np.bincount(row, is_rounded, count) > 0)
    return Scale(units, np.where(usual > 0, usual, 1), slack)


def hours_quantum(table: Table, capacity: Floats, usual_stint: float) -> float:
    """A unit of the jobs' hours and of the shortest stints, if there is one of a handy size."""
    lengths = np.append(capacity[table.timeline.job[table.varies]], table.shortest[table.varies].round(6))
    unit = common_unit(np.unique(lengths).tolist()) or usual_stint
    finest = usual_stint / ROWS.hour_steps
    return float(unit * 2.0 ** np.floor(np.log2(finest / unit)))


class Stakes(NamedTuple):
    """Money that a move puts at stake."""

    highest: float  # which the start of an anneal must be able to cross
    lowest: float  # which its end must tell apart
    dearest: float


class Scales(NamedTuple):
    stint: Floats  # each column's usual value
    rows: Scale
    stakes: Stakes

    @property
    def money(self) -> float:
        """What 1 on the board is worth."""
        return self.stakes.lowest


def find_scales(table: Table) -> Scales:
    stint = np.ones(len(table.cost))
    stint[table.pairs : table.first_flag] = np.maximum(table.longest / ROWS.usual_parts, table.shortest)[table.varies]
    rows = scale_sums(table, table.terms, stint, table.rows.band)
    return Scales(stint, rows, _find_stakes(table, stint, rows.usual))


def _find_stakes(table: Table, stint: Floats, usual: Floats) -> Stakes:
    """`usual` is each row's mean term."""
    rows, flag_cost = table.rows, table.cost[table.first_flag :]
    band_price = np.append(table.bands.price, HARD)[rows.band]
    by_side = [
        np.minimum(price, band_price) * usual * np.isfinite(end)
        for end, price in (
            (rows.low, np.where(np.isfinite(rows.low), rows.under, 0)),
            (rows.high, np.where(np.isfinite(rows.high), rows.over, 0)),
        )
    ]
    prices = np.concatenate([*by_side, flag_cost[flag_cost > 0]])
    prices = prices[(prices > 0) & (prices < HARD)]
    pay = _pay(table, stint)
    extra = extra_costs(table, stint)
    choice = float(np.quantile(extra[extra > 0], ROWS.rival_quantile)) if extra.any() else 0.0
    amounts = [*([choice] if choice else []), *(np.quantile(prices, [0.1, 0.75]) if len(prices) else [])]
    dearest = max(np.abs(pay).max(initial=0), prices.max(initial=0), np.abs(flag_cost).max(initial=0)) or 1.0
    amounts = amounts or [dearest]
    return Stakes(float(max(amounts)), float(min(amounts)), float(dearest))


def extra_costs(table: Table, stint: Floats) -> Floats:
    """Per pair: how much dearer a usual stint is than that of its job's cheapest pair."""
    job, pay = table.timeline.job, _pay(table, stint)
    lowest = np.full(job.max(initial=0) + 1, np.inf)
    np.minimum.at(lowest, job, pay)
    return np.where(pay - lowest[job] > 1e-9 * np.abs(pay), pay - lowest[job], 0)


def _pay(table: Table, stint: Floats) -> Floats:
    cost = table.cost * stint
    return np.asarray(
        cost[: table.pairs] + np.bincount(table.varies, cost[table.pairs : table.first_flag], table.pairs)
    )
