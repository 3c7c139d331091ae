"""The cheapest paths through the workers' diagrams at some prices, by dynamic programming over the days.

Each state has a lane for every combination of sums on the axes. An arc moves all lanes of its source along at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wfjax.exact.days.chart import Chart
from wfjax.exact.days.diagram import Layer
from wfjax.exact.tuning import DAYS
from wfjax.model.numbers import Flags, Floats, Indices

_ARC_WORK, _DAY_WORK = 20, 60_000  # what these cost beside their lanes, in entries of arrays


class Paths(NamedTuple):
    worker: Indices
    value: Floats  # at the prices; infinite where a worker has no path
    own_cost: Floats  # of the priced rows in the diagram
    columns: Indices  # [paths, days, few], as in a layer


class _Day(NamedTuple):
    """A layer whose arcs are in rounds: each target's first arc, then its second, and so on."""

    source: Indices
    columns: Indices
    cost: Floats
    shift: Indices  # of the lanes
    round_ends: Indices  # targets with more arcs come first, so each round is for the first so many
    worker: Indices  # per target


class PathFinder:
    """For some workers, who may only take the arcs whose pairs are allowed."""

    def __init__(self, chart: Chart, workers: Indices, is_allowed: Flags, may_rest: Flags) -> None:
        """`may_rest` is [workers, days]."""
        self._chart, self.workers = chart, workers
        self._sizes = [int((axis.high - axis.low)[workers].max()) + 1 for axis in chart.axes]
        # Lanes of padding keep a sum that leaves one axis from turning up on the next.
        gaps = [int(max(axis.step.max(), np.abs(np.diff(axis.low)).max())) for axis in chart.axes]
        spans = [size + gap for size, gap in zip(self._sizes, gaps, strict=True)]
        self._strides = np.cumprod([1, *spans])[:-1].tolist()
        self._lanes = self._strides[-1] * self._sizes[-1] if spans else 1
        self._places = [
            np.arange(self._lanes) // stride % span for stride, span in zip(self._strides, spans, strict=True)
        ]
        self._days = self._in_rounds(_live_arcs(chart.layers, workers, is_allowed, may_rest))
        self._walls = [self._walls_before(day + 1) for day in range(len(self._days))]
        self._margin = max(int(np.abs(day.shift).max(initial=0)) for day in self._days)
        self.arcs = sum(len(day.source) for day in self._days)
        self.cells = self._lanes * self.arcs
        self.work = self.cells + _ARC_WORK * self.arcs + _DAY_WORK * len(self._days)

    def _in_rounds(self, live: list[Indices]) -> list[_Day]:
        number = np.zeros(self.workers.max() + 1, np.intp)
        number[self.workers] = np.arange(len(self.workers))
        days = []
        for day, (layer, arc) in enumerate(zip(self._chart.layers, live, strict=True)):
            source, arcs_in = number[layer.source[arc]], np.bincount(layer.target[arc], minlength=len(layer.worker))
            targets = np.argsort(-arcs_in, kind="stable")
            number = np.argsort(targets)
            order = np.argsort(target := number[layer.target[arc]], kind="stable")
            turn = np.arange(len(arc)) - np.searchsorted(target[order], target[order])
            order = order[np.argsort(turn, kind="stable")]
            arc, worker, shift = arc[order], layer.worker[layer.target[arc[order]]], np.zeros(len(arc), np.intp)
            for axis, stride in zip(self._chart.axes, self._strides, strict=True):
                shift += stride * (
                    axis.step[layer.columns[arc]].sum(1) - axis.low[worker, day + 1] + axis.low[worker, day]
                )
            round_ends = np.cumsum(np.bincount(turn, minlength=1))
            days.append(
                _Day(
                    source[order],
                    layer.columns[arc],
                    layer.cost[arc],
                    shift,
                    round_ends,
                    layer.worker[targets[: round_ends[0]]],
                )
            )
        return days

    def cheapest(self, prices: Floats, count: int) -> Paths:
        """`prices` are per column, with a 0 for none. Each worker gets so many paths, which end on other sums."""
        margin, lanes = self._margin, self._lanes
        value = np.full((len(self.workers), lanes + 2 * margin), np.inf, np.float32)
        value[:, margin] = 0
        values, costs = [], []
        for day, walls in zip(self._days, self._walls, strict=True):
            values.append(value)
            costs.append((prices[day.columns].sum(1) + day.cost).astype(np.float32))
            offered = sliding_window_view(value, lanes, 1)[day.source, margin - day.shift]
            offered += costs[-1][:, None]
            best = offered[: day.round_ends[0]]
            for first, after in zip(day.round_ends[:-1].tolist(), day.round_ends[1:].tolist(), strict=True):
                np.minimum(best[: after - first], offered[first:after], out=best[: after - first])
            value = np.full((len(best), lanes + 2 * margin), np.inf, np.float32)
            np.add(
                best,
                walls[np.searchsorted(self.workers, day.worker)],
                out=value[:, margin : margin + lanes],
            )
        return self._trace_back(values, costs, value[:, margin : margin + lanes], prices, count)

    def _walls_before(self, day: int) -> Floats:
        """[workers, lanes]: infinite for the sums that no path may have before this day."""
        walls = np.zeros((len(self.workers), self._lanes), np.float32)
        for axis, place in zip(self._chart.axes, self._places, strict=True):
            walls[place > (axis.high[self.workers, day] - axis.low[self.workers, day])[:, None]] = np.inf
        return walls

    def _trace_back(self, values: list[Floats], costs: list[Floats], ends: Floats, prices: Floats, count: int) -> Paths:
        lane = np.argsort(ends, 1, kind="stable")[:, :count]
        state, lane = np.repeat(np.arange(len(ends)), lane.shape[1]), lane.ravel()
        state, lane = (part[ends[state, lane] < np.inf] for part in (state, lane))
        worker, width = self._days[-1].worker[state], max(day.columns.shape[1] for day in self._days)
        columns, own_cost = np.full((len(state), len(self._days), width), len(prices) - 1), np.zeros(len(state))
        for index in reversed(range(len(self._days)) if len(state) else ()):
            day = self._days[index]
            firsts = np.append(0, day.round_ends[:-1])
            arcs = np.where(firsts + state[:, None] < day.round_ends, firsts + state[:, None], state[:, None])
            offers = (
                values[index][day.source[arcs], self._margin + lane[:, None] - day.shift[arcs]] + costs[index][arcs]
            )
            arc = arcs[np.arange(len(arcs)), offers.argmin(1)]
            columns[:, index, : day.columns.shape[1]], own_cost = day.columns[arc], own_cost + day.cost[arc]
            state, lane = day.source[arc], lane - day.shift[arc]
        return Paths(worker, prices[columns].sum((1, 2)) + own_cost, own_cost, columns)


def path_finders(chart: Chart, workers: Indices, is_allowed: Flags, may_rest: Flags) -> list[PathFinder]:
    """Each for as many workers as fit the cache."""
    lanes = np.prod([(axis.high - axis.low).max() + 1 for axis in chart.axes])
    arcs = np.mean([np.count_nonzero(is_allowed[layer.columns[:, 0]]) for layer in chart.layers]) / len(may_rest)
    size = max(int(DAYS.cached_cells / (lanes * arcs)), 1)
    return [PathFinder(chart, some, is_allowed, may_rest) for some in np.array_split(workers, -(-len(workers) // size))]


def _live_arcs(layers: list[Layer], workers: Indices, is_allowed: Flags, may_rest: Flags) -> list[Indices]:
    """For each day: the allowed arcs that lie on a whole path."""
    is_reached = np.zeros(len(may_rest), bool)
    is_reached[workers] = True
    live = []
    for day, layer in enumerate(layers):
        arc = np.flatnonzero(is_reached[layer.source])
        pair = layer.columns[arc, 0]
        live.append(
            arc[is_allowed[pair] & ((pair < len(is_allowed) - 1) | may_rest[layer.worker[layer.target[arc]], day])]
        )
        is_reached = np.bincount(layer.target[live[-1]], minlength=len(layer.worker)) > 0
    for day in reversed(range(len(layers))):
        live[day] = live[day][is_reached[layers[day].target[live[day]]]]
        is_reached = np.bincount(layers[day].source[live[day]], minlength=len(layers[day - 1].worker) if day else 0) > 0
    return live
