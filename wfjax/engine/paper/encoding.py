"""From an instance to the paper's colony, and from an ant's path back to stints."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import bucket, padded
from wfjax.engine.chance import seed_words
from wfjax.engine.paper.state import WORD, Ants, Colony, Graph
from wfjax.engine.units import in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.options import PAPER_QUARTERS, Options
from wfjax.model.pairs import Indices

_TABLE_2 = {"ants": 20, "rho": 0.5, "tau0": 0.5, "a": 1.0, "b": 1.0}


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

        def zeros(kind: Any, *shape: int) -> Any:
            return np.zeros(shape, kind)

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
        key: Any = seed_words(seeds)
        pheromone = zeros(np.float32, workers, jobs, len(seeds)) + np.float32(self.tau0)
        return Colony(key, pheromone, ants, iteration=zeros(np.int32), fresh=~zeros(bool))

    def stints(self, path: NDArray[np.int32], hours: NDArray[np.float32]) -> Stints:
        nodes = path[hours > 0].astype(np.intp)
        pair = self.instance.locate(self.roster[nodes >> 16], nodes & 0xFFFF)
        return Stints(pair, hours[hours > 0].astype(float) * self.unit)


def encode(instance: Instance, options: Options) -> Encoded:
    given = {
        name: default if (value := getattr(options, name)) is None else value for name, default in _TABLE_2.items()
    }
    pairs, units, roster = instance.pairs, in_units(instance, 22), np.flatnonzero(instance.slots > 0)
    shape = bucket(len(instance.hours)), bucket(len(instance.demand))
    row = np.searchsorted(roster, pairs.worker)
    # A power of two, so that scaling loses no digit.
    money = 2.0 ** round(math.log2(float((pairs.cost + pairs.rate * instance.longest).mean()) or 1))
    cost, rate, skills = np.full(shape, np.inf, np.float32), np.zeros(shape, np.float32), np.zeros(shape, np.int32)
    cost[row, pairs.job], rate[row, pairs.job] = pairs.cost / money, pairs.rate * units.unit / money
    skills[row, np.arange(len(row)) - np.searchsorted(row, row)] = pairs.job
    fields: dict[str, Any] = {
        "cost": cost,
        "rate": rate,
        "skills": skills,
        "skill_count": padded(np.bincount(row), shape[0]),
        "hours": padded(units.hours[roster].astype(float), shape[0]),
        "max_slots": padded(instance.slots[roster], shape[0]),
        "committed": padded(instance.committed[roster], shape[0]) > 0,
        "demand": padded(units.demand.astype(float), shape[1]),
        "workers": np.int32(len(roster)),
        "seats": np.int32(instance.seats - instance.committed.sum()),
        "min_hours": np.float32(units.min_hours),
        "money": np.float32(money),
        "offset": np.float32(instance.offset),
        "rule": np.int32(2 if options.sample else pairs.rate.any() and given["b"] > 0),
        "quarters": np.int32(PAPER_QUARTERS[options.algorithm]),
    }
    fields |= {name: np.float32(given[name]) for name in ("rho", "a", "b")}
    return Encoded(Graph(**fields), instance, roster, units.unit, int(given["ants"]), given["tau0"])
