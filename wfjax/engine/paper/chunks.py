"""What one compiled call of a solve does for a tile of runs: some whole iterations, or a stretch of a long one."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import for_cpu, repeat
from wfjax.engine.paper.colony import Tree, runs_first, runs_last, step
from wfjax.engine.paper.construction import begin, setting_of
from wfjax.engine.paper.iteration import build, conclude
from wfjax.engine.paper.state import Ants, Board, Info, Params, State

MOST_ITERATIONS = 25  # of a chunk on a CPU. Elsewhere a chunk is one iteration, as its loops must know their lengths.


class Order(NamedTuple):
    """What the host gives all runs for one chunk."""

    board: Board | None  # if they share one
    params: Params
    amount: Array  # of iterations, or of steps


class Runs(NamedTuple):
    state: State  # with the runs on the first axis
    boards: Board | None = None  # one for each
    ants: Ants | None = None  # of a long iteration, which is under way if they are `growing`


class Log(NamedTuple):
    """With a row for each iteration of a chunk, and then an axis of runs."""

    info: Info
    best_path: Array
    best_hours: Array


def whole_iterations(order: Order, runs: Runs) -> tuple[Runs, Log]:
    board, axis = (runs.boards, 0) if order.board is None else (order.board, None)
    step_all: Any = jax.vmap(step, (axis, None, 0))

    def iterate(row: Array, work: tuple[State, Log]) -> tuple[State, Log]:
        state, info = step_all(board, order.params, work[0])
        entry = Log(info, state.best_path, state.best_hours)
        return state, jax.tree.map(lambda rows, new: rows.at[row].set(new), work[1], entry)

    rows, count = (MOST_ITERATIONS, order.amount) if for_cpu() else (1, 1)
    state, log = repeat(count, iterate, (runs.state, _blank_log(runs.state, rows)))
    return runs._replace(state=state), log


def some_steps(order: Order, runs: Runs) -> tuple[Runs, Log]:
    """The parts of `step` one by one, so that a solve can stop between two nodes. For a CPU, and one shared board."""
    assert runs.ants is not None
    board, params = jax.tree.map(lambda part: part[..., None], (order.board, order.params))
    state = runs_last(runs.state)
    setting = setting_of(board, params, state)
    ants = lax.cond(runs.ants.growing, lambda: runs.ants, lambda: begin(setting))
    ants = build(setting, ants, order.amount)

    def concluded() -> Tree:
        after, info = runs_first(conclude(setting, state, ants))
        return after, jax.tree.map(lambda part: part[None], Log(info, after.best_path, after.best_hours))

    after, log = lax.cond(ants.growing, lambda: (runs.state, _blank_log(runs.state, 1)), concluded)
    return Runs(after, ants=ants), log


def _blank_log(state: State, rows: int) -> Log:
    like = Log(Info(state.best_cost, state.iteration), state.best_path, state.best_hours)
    log: Log = jax.tree.map(lambda part: jnp.zeros((rows, *part.shape), part.dtype), like)
    return log
