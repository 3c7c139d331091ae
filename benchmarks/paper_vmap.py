"""The paper's colony with its runs batched by hand, beside one run under `jax.vmap`. On one core."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from common import INSTANCES, table, timed

import wfjax
from wfjax.engine.arrays import CPU_COMPILER_OPTIONS
from wfjax.engine.paper.colony import advance
from wfjax.engine.paper.construction import ant_keys, attraction, begin, grow
from wfjax.engine.paper.encoding import encode
from wfjax.engine.paper.state import Ants, Colony, Graph
from wfjax.model.options import Options
from wfjax.model.reduction import make_instance
from wfjax.runtime.paper_tiles import CPU_TILE

_ITERATIONS, _STEPS, _REPEATS = 25, 30, 15


def iterate(graph: Graph, colony: Colony) -> Colony:
    return advance(graph, np.int32(10**6), np.int32(_ITERATIONS), colony)[0]


def build(graph: Graph, colony: Colony) -> Ants:
    """The construction steps alone. Their count is fixed, so `vmap` has no branch to widen: its best case."""
    key = ant_keys(colony.key, colony.ants.left.shape[1] // len(colony.key))
    weight, first = attraction(graph, colony.pheromone), begin(graph, colony.ants, key)
    return jax.lax.fori_loop(0, _STEPS, lambda _, ants: grow(graph, weight, ants, key), first)


def seconds(function: Callable[..., Any], *arguments: Any) -> float:
    program = jax.jit(function).lower(*arguments).compile(CPU_COMPILER_OPTIONS)
    return min(timed(lambda: jax.block_until_ready(program(*arguments))) for _ in range(_REPEATS))


def compare(name: str, work: Callable[[Graph, Colony], Any]) -> list[str]:
    problem = wfjax.read_problem(INSTANCES / "n20" / "S20_02.json")
    encoded = encode(make_instance(problem), Options(algorithm="aco-half"))
    by_hand = seconds(work, encoded.graph, encoded.colony(list(range(CPU_TILE))))
    singles, ratios = [encoded.colony([seed]) for seed in range(CPU_TILE)], []
    for axis in 0, -1:
        stacked = jax.tree.map(lambda *parts, axis=axis: np.stack(parts, axis), *singles)
        ratios.append(seconds(jax.vmap(work, (None, axis), axis), encoded.graph, stacked) / by_hand)
    return [name, f"{1000 * by_hand:.1f} ms", *(f"{ratio:.2f}" for ratio in ratios)]


if __name__ == "__main__":
    header = f"{CPU_TILE} runs", "By hand", "vmap over the first axis, times as long", "Over the last"
    table(header, (compare(*case) for case in (("Whole iterations", iterate), ("Construction steps", build))))
