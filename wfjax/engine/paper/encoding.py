"""From an instance to the paper's colony, and from an ant's path back to stints."""

import math
from typing import NamedTuple

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import as_input, flag, padded, real, whole
from wfjax.engine.paper.sizes import bucket
from wfjax.engine.paper.state import Board, Params, job_of, worker_of
from wfjax.engine.units import in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import PAPER_PHEROMONE, Options

_HOUR_BITS = 22  # so that float32 holds sums of a few exactly


class Encoded(NamedTuple):
    board: Board
    instance: Instance
    roster: Indices  # the instance's worker for each of the board's
    unit: float

    def has_nodes(self, nodes: NDArray[np.int32]) -> bool:
        return bool(np.isfinite(self.board.cost[worker_of(nodes.astype(np.intp)), job_of(nodes.astype(np.intp))]).all())

    def stints(self, path: NDArray[np.int32], hours: NDArray[np.float32]) -> Stints:
        nodes: Indices = path[hours > 0].astype(np.intp)
        pair = self.instance.locate(self.roster[worker_of(nodes)], job_of(nodes))
        return Stints(pair, hours[hours > 0].astype(float) * self.unit)


def params_of(options: Options, *, is_cpu: bool) -> Params:
    """On a CPU all four algorithms share one program. A GPU would go through the repair even where nobody needs it."""
    numbers = {name: real(value) for name, value in options.parameters().items() if name in PAPER_PHEROMONE}
    dismiss = real(options.dismissed_share) if is_cpu or options.dismissed_share else None
    return Params(**numbers, dismiss=dismiss, sample=flag(True) if options.sample else None)


def encode(instance: Instance) -> Encoded:
    pairs, units = instance.pairs, in_units(instance, _HOUR_BITS)
    roster = np.flatnonzero(instance.slots > 0)
    row = np.searchsorted(roster, pairs.worker)
    workers, jobs = shape = bucket(len(instance.hours)), bucket(len(instance.demand))
    # A power of two, so that scaling loses no digit.
    mean_cost = float((pairs.cost + pairs.rate * instance.longest).mean()) if len(row) else 0
    money = 2.0 ** round(math.log2(mean_cost or 1))
    board = Board(
        cost=_grid(shape, row, pairs.job, pairs.cost / money, np.float32(np.inf)),
        rate=_grid(shape, row, pairs.job, pairs.rate * units.unit / money, np.float32(0)),
        skills=_grid(shape, row, np.arange(len(row)) - np.searchsorted(row, row), pairs.job, np.int32(0)),
        skill_count=padded(np.bincount(row), workers),
        hours=padded(units.hours[roster].astype(float), workers),
        max_slots=padded(instance.slots[roster], workers),
        committed=padded(instance.committed[roster], workers),
        demand=padded(units.demand.astype(float), jobs),
        workers=whole(len(roster)),
        seats=whole(instance.open_seats),
        min_hours=real(units.min_hours),
        money=real(money),
        offset=real(instance.offset),
        has_rates=flag(bool(pairs.rate.any())),
    )
    return Encoded(board, instance, roster, units.unit)


def _grid(shape: tuple[int, int], rows: Indices, columns: Indices, values: Floats | Indices, fill: np.generic) -> Array:
    table = np.full(shape, fill)
    table[rows, columns] = values
    return as_input(table)
