"""The paper's ant colony as pure JAX functions, for your own `jit`, `scan` and `vmap`. `solve` runs this same code."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from wfjax.engine.gates import size_refusals
from wfjax.engine.paper import colony, encoding
from wfjax.engine.paper.state import Board, Info, Params, State
from wfjax.engine.seeds import key_of, seed_words
from wfjax.exact.timing import trim
from wfjax.model.check import judge, priced
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.options import PAPER_ANTS, Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.reduction import make_instance
from wfjax.model.rules import added_rules

__all__ = ["Board", "Info", "Params", "State", "assignments", "encode", "init", "step"]

_PAPER = Options(algorithm="aco")


def encode(problem: ProblemLike) -> Board:
    """The problem as padded arrays. Boards of one size stack, to be mapped over."""
    board: Board = jax.tree.map(jnp.asarray, _encoded(as_problem(problem)).board)
    return board


def init(board: Board, params: Params, seed: int | Array, ants: int = PAPER_ANTS) -> State:
    """A run before its first iteration. `seed` is a whole number, which may be traced; `ants` may not."""
    _check(board, params)
    if isinstance(ants, jax.core.Tracer):
        raise InputError("ants: sets the shape of the arrays, so it cannot be traced; pass a Python int")
    known = {name: value for name, value in params._asdict().items() if isinstance(value, int | float)}
    Options.from_dict({"algorithm": _PAPER.algorithm, "ants": ants, **known})
    with jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
        state = colony.first_state(board, colony.complete(params).tau0, _key(seed), int(ants))
    on_device: State = jax.tree.map(jnp.asarray, state)
    return on_device


def step(board: Board, params: Params, state: State) -> tuple[State, Info]:
    """One iteration: every ant builds a plan, and the pheromone is updated."""
    _check(board, params)
    if state.pheromone.shape != board.cost.shape:
        raise InputError("state: must be that of one run on this board; map over several with jax.vmap")
    return colony.step(board, params, state)


def assignments(problem: ProblemLike, state: State) -> Plan:
    """The run's best plan, checked against the problem. It is empty while `state.best_cost` is infinite."""
    if jnp.ndim(state.best_cost):
        raise InputError("state: holds several runs; take one, as in jax.tree.map(lambda part: part[0], state)")
    if state.best_cost == np.inf:
        return ()
    given = as_problem(problem)
    encoded = _encoded(given)
    path, hours = np.asarray(state.best_path), np.asarray(state.best_hours)
    if state.pheromone.shape == encoded.board.cost.shape and encoded.has_nodes(path[hours > 0]):
        plan = encoded.instance.plan(trim(encoded.instance, encoded.stints(path, hours)))
        if judge(given, plan).valid:
            return priced(given, plan)
    raise InputError("state: its plan does not fit this problem; give the problem that its board was made from")


def _encoded(problem: Problem) -> encoding.Encoded:
    fix = "use wfjax.solve, whose default algorithm does"
    raise_faults(f"{name}: the paper's colony cannot honour it; {fix}" for name in added_rules(problem))
    instance = make_instance(problem)
    raise_faults(size_refusals(instance, _PAPER))
    return encoding.encode(instance)


def _check(board: Board, params: Params) -> None:
    if not isinstance(board, Board):
        raise InputError(f"board: is a {type(board).__name__}; make one with colony.encode(problem)")
    if not isinstance(params, Params):
        raise InputError(f"params: is a {type(params).__name__}; give one such as colony.Params(rho=0.5)")
    if jnp.ndim(board.seats):
        raise InputError("board: holds several problems; map over them with jax.vmap")
    for name, value in params._asdict().items():
        if value is not None and np.ndim(value):
            raise InputError(f"{name}: holds several values; map over them with jax.vmap")


def _key(seed: int | Array) -> Array:
    if not isinstance(seed, jax.Array):
        return jnp.asarray(seed_words([Options(seed=seed).seed])[0])
    if seed.ndim or not jnp.issubdtype(seed.dtype, jnp.integer):
        raise InputError("seed: must be one whole number, and not a key; map over several with jax.vmap")
    words = [seed, seed >> 32] if seed.dtype.itemsize > np.uint32().itemsize else [seed]
    key: Array = key_of(*(word.astype(jnp.uint32) for word in words))
    return key
