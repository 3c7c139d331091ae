"""A caller's own `jit(vmap(scan(step)))` beside `solve`, on one core: 30 runs of 100 iterations on each instance."""

import os
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from common import INSTANCES, table, timed

import wfjax
from wfjax import colony
from wfjax.model.options import PAPER_ALGORITHMS, PAPER_ITERATIONS

_RUNS, _REPEATS = 30, 3


@jax.jit
@partial(jax.vmap, in_axes=(None, None, 0))
def best_costs(board: colony.Board, params: colony.Params, seed: jax.Array) -> Any:
    first = colony.init(board, params, seed)
    return jax.lax.scan(lambda state, _: colony.step(board, params, state), first, length=PAPER_ITERATIONS)[0].best_cost


def compare(algorithm: str) -> list[object]:
    own = solved = 0.0
    for path in sorted((INSTANCES / "n20").glob("*.json")):
        problem = wfjax.read_problem(path)
        solve = partial(wfjax.solve, problem, algorithm=algorithm, runs=_RUNS)
        given = colony.encode(problem), colony.Params(dismiss=float(PAPER_ALGORITHMS[algorithm])), jnp.arange(_RUNS)
        if (result := solve()).status == "infeasible":  # which `solve` sees without a search
            continue
        assert best_costs(*given).tolist() == [run.cost or np.inf for run in result.runs]
        own += min(timed(lambda given=given: jax.block_until_ready(best_costs(*given))) for _ in range(_REPEATS))
        solved += min(timed(solve) for _ in range(_REPEATS))
    return [algorithm, f"{own:.2f} s", f"{solved:.2f} s", f"{own / solved:.2f}"]


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # before JAX starts its threads
    table(("Algorithm", "The caller's own", "solve", "Times as long"), map(compare, ("aco", "aco-half")))
