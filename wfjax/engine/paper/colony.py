"""The colony as functions of one run. Under `vmap`, the runs become lanes of the same arrays.

Plain `vmap` would put each new axis first, and run both sides of every branch. So `step` has a batching rule of its
own, which folds any number of mapped axes into the one axis of runs that `iterate` works along.
"""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.custom_batching import custom_vmap

from wfjax.engine.arrays import for_cpu, tracing
from wfjax.engine.paper.construction import path_length
from wfjax.engine.paper.iteration import iterate
from wfjax.engine.paper.sizes import cpu_tile
from wfjax.engine.paper.state import TABLE_2, Board, Info, Number, Params, State

Tree = Any


def first_state(board: Board, tau0: Number, key: Any, ants: int) -> State:
    """Of NumPy's arrays where it is given those, so that a solve compiles nothing but its search."""
    steps = path_length(board)
    return State(
        key=key,
        iteration=np.int32(0),  # type: ignore[arg-type]
        pheromone=tau0 * np.ones(board.cost.shape, np.float32),
        best_cost=np.float32(np.inf),  # type: ignore[arg-type]
        best_iteration=np.int32(0),  # type: ignore[arg-type]
        best_path=np.zeros(steps, np.int32),  # type: ignore[arg-type]
        best_hours=np.zeros(steps, np.float32),  # type: ignore[arg-type]
        ants=ants,
    )


def complete(params: Params) -> Params:
    """With the paper's values for those that are left out, as arrays."""
    values = (default if value is None else value for value, default in zip(params, TABLE_2, strict=True))
    kinds = (bool if name == "sample" else jnp.float32 for name in Params._fields)
    return Params._make(
        value if value is None else jnp.asarray(value, kind) for value, kind in zip(values, kinds, strict=True)
    )


def step(board: Board, params: Params, state: State) -> tuple[State, Info]:
    return _step(board, params, state, for_cpu())  # type: ignore[no-any-return]


@partial(jax.jit, static_argnums=3)
def _step(board: Board, params: Params, state: State, is_cpu: bool) -> Tree:
    run = jax.tree.map(lambda part: part[None], (board, complete(params), state))
    return jax.tree.map(lambda part: part[0], _STEP_RUNS[is_cpu](*run))


def _batched_step(*, is_cpu: bool) -> Any:
    """For arguments with the runs on their first axis."""

    @custom_vmap
    def step_runs(board: Board, params: Params, state: State) -> Tree:
        return _in_tiles(board, params, state, is_cpu)

    @step_runs.def_vmap
    def fold_into_runs(size: int, is_mapped: list[Tree], board: Board, params: Params, state: State) -> Tree:
        runs = state.key.shape[-1]

        def folded(part: Array, has_axis: bool) -> Array:
            shape = part.shape[1 + has_axis :]
            return jnp.broadcast_to(part, (size, runs, *shape)).reshape(size * runs, *shape)

        def shared_or_folded(part: Array, has_axis: bool) -> Array:
            return folded(part, has_axis) if has_axis or len(part) > 1 else part

        given = jax.tree.map(shared_or_folded, (board, params), tuple(is_mapped[:2]))
        results = step_runs(*given, jax.tree.map(folded, state, is_mapped[2]))
        results = jax.tree.map(lambda part: part.reshape(size, runs, *part.shape[1:]), results)
        return results, jax.tree.map(lambda _: True, results)

    return step_runs


_STEP_RUNS = {is_cpu: _batched_step(is_cpu=is_cpu) for is_cpu in (True, False)}


@partial(jax.jit, static_argnums=3)
def _in_tiles(board: Board, params: Params, state: State, is_cpu: bool) -> Tree:
    """A CPU takes a tile of runs at a time, which stays in its cache."""
    runs, given = len(state.key), (board, params, state)
    size = cpu_tile(state.pheromone[0].size * state.ants) if is_cpu else runs
    with tracing(cpu=is_cpu):
        if runs <= size:
            return runs_first(iterate(*runs_last(given)))

        def step_tile(own_runs: Array) -> Tree:
            tile = jax.tree.map(lambda part: part if len(part) == 1 else part[own_runs], given)
            return runs_first(iterate(*runs_last(tile)))

        tiles = np.minimum(np.arange(-(-runs // size) * size, dtype=np.int32), runs - 1).reshape(-1, size)
        return jax.tree.map(lambda part: part.reshape(-1, *part.shape[2:])[:runs], lax.map(step_tile, tiles))


def runs_last(values: Tree) -> Tree:
    return jax.tree.map(lambda part: jnp.moveaxis(part, 0, -1), values)


def runs_first(values: Tree) -> Tree:
    return jax.tree.map(lambda part: jnp.moveaxis(part, -1, 0), values)
