"""From an instance to the paper's colony, and from an ant's path back to stints."""

import math
from typing import NamedTuple

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import as_input, bucket, flag, padded, real, whole, zeros
from wfjax.engine.chance import seed_words
from wfjax.engine.paper.state import BY_COST, SAMPLED, WITH_RATES, WORD, Ants, Colony, Graph, job_of, worker_of
from wfjax.engine.units import in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import PAPER_QUARTERS, Options

_TABLE_2 = {"ants": 20, "rho": 0.5, "tau0": 0.5, "a": 1.0, "b": 1.0}
_HOUR_BITS = 22  # so that float32 holds sums of a few exactly


class Encoded(NamedTuple):
    graph: Graph
    instance: Instance
    roster: Indices  # the instance's worker for each of the graph's
    unit: float
    ants: int
    tau0: float

    def colony(self, seeds: list[int]) -> Colony:
        (workers, jobs), lanes = self.graph.cost.shape, self.ants * len(seeds)
        # After the first, each node finishes a job or uses up a worker. The last step adds nothing.
        path = 2 * (workers + jobs + 2)

        ants = Ants(
            left=zeros(np.float32, workers, lanes),
            held=zeros(np.int32, workers, lanes),
            need=zeros(np.float32, jobs, lanes),
            taken=zeros(np.int32, workers, -(-jobs // WORD), lanes),
            path=zeros(np.int32, path, lanes),
            path_hours=zeros(np.float32, path, lanes),
            step=zeros(np.int32),
            growing=zeros(bool),
        )
        pheromone = as_input(np.full((workers, jobs, len(seeds)), self.tau0, np.float32))
        return Colony(as_input(seed_words(seeds)), pheromone, ants, iteration=whole(0), fresh=flag(True))

    def stints(self, path: NDArray[np.int32], hours: NDArray[np.float32]) -> Stints:
        nodes: Indices = path[hours > 0].astype(np.intp)
        pair = self.instance.locate(self.roster[worker_of(nodes)], job_of(nodes))
        return Stints(pair, hours[hours > 0].astype(float) * self.unit)


def encode(instance: Instance, options: Options) -> Encoded:
    given = _TABLE_2 | {name: value for name in _TABLE_2 if (value := getattr(options, name)) is not None}
    pairs, units = instance.pairs, in_units(instance, _HOUR_BITS)
    roster = np.flatnonzero(instance.slots > 0)
    row = np.searchsorted(roster, pairs.worker)
    workers, jobs = shape = bucket(len(instance.hours)), bucket(len(instance.demand))
    # A power of two, so that scaling loses no digit.
    money = 2.0 ** round(math.log2(float((pairs.cost + pairs.rate * instance.longest).mean()) or 1))
    graph = Graph(
        cost=_grid(shape, row, pairs.job, pairs.cost / money, np.float32(np.inf)),
        rate=_grid(shape, row, pairs.job, pairs.rate * units.unit / money, np.float32(0)),
        skills=_grid(shape, row, np.arange(len(row)) - np.searchsorted(row, row), pairs.job, np.int32(0)),
        skill_count=padded(np.bincount(row), workers),
        hours=padded(units.hours[roster].astype(float), workers),
        max_slots=padded(instance.slots[roster], workers),
        committed=padded(instance.committed[roster], workers) > 0,
        demand=padded(units.demand.astype(float), jobs),
        workers=whole(len(roster)),
        seats=whole(instance.open_seats),
        min_hours=real(units.min_hours),
        money=real(money),
        offset=real(instance.offset),
        rule=whole(_rule(instance, options, given["b"])),
        quarters=whole(PAPER_QUARTERS[options.algorithm]),
        rho=real(given["rho"]),
        a=real(given["a"]),
        b=real(given["b"]),
    )
    return Encoded(graph, instance, roster, units.unit, int(given["ants"]), given["tau0"])


def _grid(shape: tuple[int, int], rows: Indices, columns: Indices, values: Floats | Indices, fill: np.generic) -> Array:
    table = np.full(shape, fill)
    table[rows, columns] = values
    return as_input(table)


def _rule(instance: Instance, options: Options, b: float) -> int:
    if options.sample:
        return SAMPLED
    return WITH_RATES if instance.pairs.rate.any() and b > 0 else BY_COST
