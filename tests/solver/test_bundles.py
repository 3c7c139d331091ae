"""The search over bundles of whole jobs, against an independent MILP and brute force."""

import itertools
import math

import numpy as np
import pytest
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables

import wfjax
from wfjax.exact.bundles.beam import Beam
from wfjax.exact.bundles.listing import are_all_plans_bundles, list_bundles
from wfjax.exact.bundles.pricing import price_bundles
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Control
from wfjax.solver.keeper import Keeper
from wfjax.solver.sources import bundles


def whole_jobs(seed):
    """Too large for HiGHS to be asked at once."""
    rules = ("whole", *(rule for rule in any_mix(seed) if "crew" not in rule))
    return mixed(rules, seed, size=(7, 10), load=(0.6, 0.85, 0.97)[seed % 3], fractions=seed % 4 == 3)


def beam(instance, width, ceiling=math.inf):
    priced = price_bundles(instance, list_bundles(instance, math.inf), lambda: True).priced
    return priced and Beam(instance, priced, width, ceiling).search(lambda: True)


@pytest.fixture
def no_colony(monkeypatch):
    monkeypatch.setattr("wfjax.solver.sources.colony.prepare", lambda *_, **__: pytest.fail("the colony was needed"))


def test_small_problems_of_whole_jobs_are_settled_without_the_colony(no_colony):
    statuses = set()
    for seed in range(60):
        problem = whole_jobs(seed)
        best, result = optimum(problem), wfjax.solve(problem)
        statuses.add(result.status)
        if best is None:
            assert result.status == "infeasible", seed
        else:
            assert_valid(problem, result)
            assert (result.status, result.cost) == ("optimal", pytest.approx(best, abs=1e-4)), seed
    assert statuses == {"optimal", "infeasible"}


def test_a_beam_of_any_width_and_ceiling_gives_a_true_bound():
    unsettled = 0
    for seed in range(60, 100):
        problem = whole_jobs(seed) | {"maximize": False}
        best, instance = optimum(problem), make_instance(as_problem(problem))
        if best is None:
            continue
        for width, ceiling in itertools.product((1, 3, 20), (best - 5, best + 5, math.inf)):
            chosen, bound = beam(instance, width, ceiling)
            assert bound <= best + 1e-4, seed
            unsettled += bound < best - 1
            assert chosen is None or wfjax.check(problem, instance.plan(chosen.stints(instance))).valid
    assert unsettled


@pytest.mark.parametrize("never", [10**9, 10**12, 10**15])
def test_huge_prices_give_no_false_bound(never):
    for seed in range(20):
        random = np.random.default_rng(seed)
        needs, costs = random.integers(2, 9, 6), random.integers(1, 60, (4, 6))
        costs[random.random(costs.shape) < 0.5] = never
        hours = int(needs.sum() / 3)
        plans = (np.array(workers) for workers in itertools.product(range(4), repeat=6))
        fitting = [workers for workers in plans if np.bincount(workers, needs).max() <= hours]
        if fitting:
            best = min(int(costs[workers, np.arange(6)].sum()) for workers in fitting)
            instance = make_instance(as_problem(from_tables([hours] * 4, needs, True, costs, crew=1)))
            assert beam(instance, 2).bound <= beam(instance, 5000).bound <= best
            assert instance.cost(beam(instance, 5000).chosen.stints(instance)) == pytest.approx(best, rel=1e-14)


def test_where_jobs_may_be_split_the_best_whole_plan_comes_first_and_bounds_nothing():
    cheaper_when_split = 0
    for seed in range(30):
        rules = (rule for rule in any_mix(seed) if rule in ("wages", "own limits", "bench", "min_hours"))
        problem = mixed(tuple(rules), seed, size=(7, 10), load=0.8) | {"pinned": []}
        best, best_whole = optimum(problem), optimum(problem | {"crew": 1})
        if best_whole is None:
            continue
        keeper = Keeper(as_problem(problem), Options(), Control())
        keeper.take_all(bundles.BEAMS)
        assert keeper.view.best.cost == pytest.approx(best_whole), seed
        assert keeper.view.known.bound is None
        cheaper_when_split += best < best_whole - 1
    assert cheaper_when_split


def test_a_problem_whose_jobs_must_be_split_is_not_called_infeasible():
    problem = from_tables([10] * 7, [6] * 11, True, np.arange(77).reshape(7, 11) % 13 + 1)
    instance = make_instance(as_problem(problem))
    assert price_bundles(instance, list_bundles(instance, math.inf), lambda: True).is_infeasible
    assert_valid(problem, wfjax.solve(problem, iterations=20))


def test_crews_and_large_problems_are_left_to_the_others():
    crews = make_instance(wfjax.generate(20, crew=2))
    assert not are_all_plans_bundles(crews)
    assert list_bundles(crews, math.inf) is None
    assert list_bundles(make_instance(wfjax.generate(20)), 100) is None
