"""Which of a worker's own rows go into their diagram, which are counted along an axis, and which are left to prices."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.days.diagram import Layer, TooManyStatesError, build_layers
from wfjax.exact.days.own_rows import OwnRows, own_rows
from wfjax.exact.tuning import DAYS
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.table import HARD, NONE, Matrix, Table, row_of_terms


class Axis(NamedTuple):
    """A long hard row of each worker, such as their hours in all. A path's sum so far is its place on the axis."""

    step: Indices  # per column, and 0 for none
    low: Indices  # [workers, days + 1]: the sums that a path may have before each day
    high: Indices
    pace: Floats  # the share of the most that a worker could add, that is behind them


class Chart(NamedTuple):
    layers: list[Layer]
    axes: list[Axis]
    folding: Matrix  # see `OwnRows`
    is_kept: Flags  # per row: whether every path keeps it, or pays its price
    is_complete: bool  # whether every roster that keeps those rows is a path, as a bound needs
    worker_of_row: Indices


def make_chart(table: Table, workers: int, corridor: int, go_on: Callable[[], bool]) -> Chart | None:
    """Where there is no room for all sums, an axis keeps only a `corridor` of so many of its longest steps."""
    if (own := own_rows(table)) is None:
        return None
    days = int(own.columns.last.max()) + 1
    is_hard = ((own.under == HARD) | (own.low == -np.inf)) & ((own.over == HARD) | (own.high == np.inf))
    is_long = own.rows.last - own.rows.first >= DAYS.longest_row
    is_inside = own.is_own & (~is_long | ~is_hard)
    while True:
        try:
            layers = build_layers(table, own, np.flatnonzero(is_inside), workers, DAYS.most_states, go_on)
            break
        except TooManyStatesError as error:
            if not (is_dropped := is_inside & (table.rows.rule == error.rule)).any():
                return None
            is_inside &= ~is_dropped
    if layers is None:
        return None

    has_negative = np.bincount(row_of_terms(own.terms), own.terms.data < 0, len(own.low)) > 0
    candidates = np.flatnonzero(own.is_own & is_long & is_hard & ~has_negative)
    lanes = DAYS.most_cells / max(sum(len(layer.source) for layer in layers), 1)
    axis_rows = _axis_rows(own, candidates)[: DAYS.most_axes]
    axes = [_axis(own, rows, workers, days) for rows in axis_rows]
    while len(axes) > DAYS.needed_axes and _lanes(axes) > lanes:
        axes.pop()
    is_complete = True
    for index, axis in enumerate(axes):
        if _lanes(axes) > lanes and _lanes([axis]) > (size := corridor * int(axis.step.max()) + 1):
            axes[index], is_complete = _corridor(axis, size), False
        is_inside[axis_rows[index]] = True
    return Chart(layers, axes, own.folding, is_inside, is_complete, np.where(own.is_own, own.rows.worker, NONE))


def _lanes(axes: list[Axis]) -> int:
    return math.prod(int((axis.high - axis.low).max()) + 1 for axis in axes)


def _axis_rows(own: OwnRows, candidates: Indices) -> list[Indices]:
    """For each axis, one row of each worker. Those with a low end come first, and then those that allow least."""
    terms = own.terms[candidates]
    days = np.zeros((len(candidates), int(own.columns.last.max()) + 1))
    np.maximum.at(days, (row_of_terms(terms), own.columns.last[terms.indices]), terms.data)
    has_flags = (
        np.bincount(row_of_terms(terms), (own.columns.first < own.columns.last)[terms.indices], len(candidates)) > 0
    )
    worker, allowed = own.rows.worker[candidates], own.high[candidates] / days.sum(1)
    order = np.lexsort((allowed, ~has_flags, own.low[candidates] <= 0, worker))
    place = np.arange(len(order)) - np.searchsorted(worker[order], worker[order])
    return [candidates[order[place == axis]] for axis in range(place.max(initial=-1) + 1)]


def _axis(own: OwnRows, rows: Indices, workers: int, days: int) -> Axis:
    terms, worker = own.terms[rows], own.rows.worker[rows]
    step, column = np.zeros(terms.shape[1] + 1, np.intp), terms.indices
    step[column] = terms.data
    is_flag = own.columns.first[column] < own.columns.last[column]

    def most_by_day(day_of: Indices) -> Floats:
        """[workers, days + 1], before each day."""
        most, cell = np.zeros((workers, days)), (own.columns.worker[column], day_of[column])
        np.maximum.at(most, cell, terms.data * ~is_flag)
        np.add.at(most, cell, terms.data * is_flag)
        return np.pad(np.cumsum(most, 1), ((0, 0), (1, 0)))

    low, high = np.zeros((workers, 1)), np.zeros((workers, 1))
    low[worker, 0], high[worker, 0] = own.low[rows], own.high[rows]
    early, late = most_by_day(own.columns.first), most_by_day(own.columns.last)
    lowest, highest = (low - (late[:, -1:] - late)).clip(0), np.minimum(high, early)
    return Axis(step, lowest.astype(np.intp), highest.astype(np.intp), early / early[:, -1:].clip(1))


def _corridor(axis: Axis, size: int) -> Axis:
    """Only the sums near an even pace towards the end, for a calendar too long for them all."""
    middle = (axis.pace * axis.high[:, -1:]).round().astype(np.intp)
    low = np.clip(middle - size // 2, axis.low, np.maximum(axis.high - size + 1, axis.low))
    return axis._replace(low=low, high=np.minimum(low + size - 1, axis.high))
