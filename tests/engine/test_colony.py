"""`wfjax.colony` under a caller's own transformations."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from support import INSTANCES
from support.problems import TWENTY

import wfjax
from wfjax import colony
from wfjax.engine.seeds import seed_words
from wfjax.runtime import paper_tiles

ITERATIONS = 6
OTHER = wfjax.read_problem(INSTANCES / "n20" / "S20_02.json")
ROOMY = wfjax.generate(20, load=0.6, seed=1)
PAID = dataclasses.replace(
    ROOMY,
    workers=[
        dataclasses.replace(worker, rates={job: 1 + (index + cost) % 7 / 4 for job, cost in worker.costs.items()})
        for index, worker in enumerate(ROOMY.workers)
    ],
)


def run(board, params, seed):
    state = colony.init(board, params, seed)
    return jax.lax.scan(lambda state, _: colony.step(board, params, state), state, length=ITERATIONS)


def costs_of_solve(problem, runs, **options):
    result = wfjax.solve(problem, algorithm="aco", runs=runs, iterations=ITERATIONS, **options)
    return [np.inf if one.cost is None else one.cost for one in result.runs]


def test_one_program_sweeps_boards_parameters_and_seeds_and_gives_the_costs_of_solve():
    problems, traces = [TWENTY, OTHER, PAID], []
    boards = jax.tree.map(lambda *parts: jnp.stack(parts), *map(colony.encode, problems))

    @jax.jit
    def sweep(params):
        traces.append(params)
        over_params = jax.vmap(jax.vmap(run, (None, None, 0)), (None, 0, None))
        return jax.vmap(over_params, (0, None, None))(boards, params, jnp.arange(3))

    for rho, dismiss in ([0.5, 0.9], [0.0, 0.5]), ([0.2, 0.5], [1.0, 0.3]):
        state, info = sweep(colony.Params(rho=jnp.array(rho), dismiss=jnp.array(dismiss)))
        assert (info.cost.min(-1) == state.best_cost).all()
        for index, problem in enumerate(problems):
            for place in range(2):
                expected = costs_of_solve(problem, 3, rho=rho[place], dismiss=dismiss[place])
                assert state.best_cost[index, place].tolist() == pytest.approx(expected, rel=1e-6)
    assert len(traces) == 1
    assert np.isfinite(state.best_cost[1:]).any(-1).all()

    best = np.unravel_index(state.best_cost[2].argmin(), (2, 3))
    paid = jax.tree.map(lambda part: part[2][best], state)
    verdict = wfjax.check(PAID, colony.assignments(PAID, paid))
    assert verdict.valid
    assert verdict.cost == pytest.approx(float(paid.best_cost), rel=1e-6)
    with pytest.raises(wfjax.InputError, match="does not fit this problem"):
        colony.assignments(TWENTY, paid)
    with pytest.raises(wfjax.InputError, match="several runs"):
        colony.assignments(PAID, state)


def test_plain_steps_sample_as_solve_does_whatever_the_callers_settings():
    seed = 2**40 + 1
    with jax.enable_x64(True), jax.numpy_rank_promotion("raise"):
        board, params = colony.encode(OTHER), colony.Params(dismiss=0.5, sample=True, b=3)
        state = colony.init(board, params, jnp.int64(seed))
        assert colony.assignments(OTHER, state) == ()
        for _ in range(ITERATIONS):
            state, _ = colony.step(board, params, state)
    result = wfjax.solve(OTHER, algorithm="aco-half", sample=True, b=3, seed=seed, iterations=ITERATIONS)
    assert result.assignments
    assert colony.assignments(OTHER, state) == result.assignments


def test_a_long_iteration_in_stretches_gives_the_same_runs(monkeypatch):
    whole = costs_of_solve(PAID, 3, dismiss=0.5)
    monkeypatch.setattr(paper_tiles, "_LONG_ITERATION_SCORES", 0)
    monkeypatch.setattr(paper_tiles, "_CHUNK_SECONDS", 1e-4)
    assert costs_of_solve(PAID, 3, dismiss=0.5) == whole


def test_keys_are_those_of_numpys_seed_sequence():
    seeds = [0, 1, 2**32 - 1, 2**32, 2**53]
    for salt in 0, 3:
        expected = [np.random.SeedSequence([seed, salt]).generate_state(1)[0] for seed in seeds]
        assert seed_words(seeds, salt).tolist() == expected


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: colony.encode(dataclasses.replace(TWENTY, crew=1)), "crew: the paper's colony cannot honour it"),
        (lambda board: colony.init(board, colony.Params(rho=2), 0), "rho: 2 is past the limit of 1"),
        (lambda board: colony.init(board, colony.Params(), 0, ants=0), "ants: must be at least 1"),
        (lambda board: colony.init(board, colony.Params(), jax.random.key(0)), "seed: must be one whole number"),
        (lambda board: colony.init(board, {"rho": 0.5}, 0), "params: is a dict"),
        (lambda board: colony.init(board, colony.Params(rho=np.ones(2)), 0), "jax.vmap"),
        (lambda _: colony.init(TWENTY, colony.Params(), 0), "colony.encode"),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(wfjax.InputError, match=words):
        call(colony.encode(TWENTY))
