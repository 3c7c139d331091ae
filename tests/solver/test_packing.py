"""Bounds from packing each worker's hours exactly, and MILPs over the nearest bundles."""

import itertools
import math

import numpy as np
import pytest
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables

import wfjax
from wfjax.exact.bundles.nearest import nearest_bundles
from wfjax.exact.bundles.packing import Packer
from wfjax.exact.linear import solve_linear
from wfjax.exact.relaxation import relax
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Control
from wfjax.solver.bundle_milp import solve_bundles, suits_bundles
from wfjax.solver.keeper import Keeper
from wfjax.solver.sources import first_plans, packing, prices


def climbed(instance):
    linear = solve_linear(instance, lambda: True)
    packed, _ = Packer(instance).climb(linear.job_price, lambda: 0)
    return packed, relax(instance, linear.job_price, linear.hour_price).bound


def every_plan(hours, needs, costs, hire, seats):
    """Each job's worker, and the cost in exact whole numbers."""
    for plan in itertools.product(range(len(hire)), repeat=len(needs)):
        if len(set(plan)) <= seats and np.bincount(plan, needs).max() <= hours:
            yield (
                plan,
                sum(int(costs[worker, job]) for job, worker in enumerate(plan)) + sum(hire[list(set(plan))].tolist()),
            )


@pytest.mark.parametrize("never", [70, 10**12, 10**15])
def test_no_plan_is_cheaper_than_the_bounds_of_its_pairs_and_bundles(never, monkeypatch):
    tighter = 0
    for seed in range(8):
        monkeypatch.setattr("wfjax.exact.bundles.nearest._MOST_JOBS", 3 + seed // 2)
        random = np.random.default_rng(seed)
        needs, costs, hire = random.integers(2, 9, 6), random.integers(1, 60, (4, 6)), random.integers(0, 40, 4)
        costs[random.random(costs.shape) < 0.3] = never
        hours, seats = int(needs.sum() / 2.6), 3 + seed % 2
        problem = from_tables([hours] * 4, needs, True, costs, crew=1, max_workers=seats)
        for worker, wage in zip(problem["workers"], hire.tolist(), strict=True):
            worker["hire_cost"] = wage
        instance = make_instance(as_problem(problem))
        packed, lp_bound = climbed(instance)
        tighter += packed.bound > lp_bound
        with_pair = instance.grid(packed.bound + packed.pair_regrets(instance), np.inf)
        nearest = nearest_bundles(instance, packed, packed.bound + 40, count=(3, 12)[seed % 2])
        listed = zip(nearest.bundles.worker.tolist(), nearest.bundles.jobs.tolist(), nearest.bounds, strict=True)
        with_bundle = {(worker, *jobs): bound for worker, jobs, bound in listed}

        for plan, cost in every_plan(hours, needs, costs, hire, seats):
            assert with_pair[plan, range(6)].max() <= cost, seed
            for worker in set(plan):
                bundle = worker, *(holder == worker for holder in plan)
                assert with_bundle.get(bundle, nearest.bound_of_others) <= cost, seed
    assert tighter


def test_a_milp_over_few_or_many_bundles_holds_under_any_mix_of_rules():
    proved = 0
    for seed in range(40):
        rules = (("whole", "crews")[seed % 2], *(rule for rule in any_mix(seed) if "crew" not in rule))
        problem = mixed(rules, seed, size=(7, 9), load=0.8)
        keeper = Keeper(as_problem(problem), Options(), Control())
        for source in prices.relaxation, first_plans.from_prices, packing.climb:
            list(keeper.follow(source))
        if not keeper.has_full_plan or not suits_bundles(keeper):
            continue
        best = keeper.task.shown(optimum(problem))
        for count in 5, 2000:
            list(keeper.follow(lambda keeper, count=count: solve_bundles(keeper, keeper.best, count, {})))
            assert keeper.bound - 1e-4 <= best <= keeper.best.cost + 1e-4, seed
        assert keeper.goal == "optimal", seed
        proved += 1
    assert proved >= 8


@pytest.mark.parametrize("options", [{}, {"time_limit": 60}])
def test_tight_whole_jobs_are_proved_with_no_milp_over_pairs(options, monkeypatch):
    random = np.random.default_rng(1)
    needs = random.integers(2, 20, 70)
    problem = from_tables([int(needs.sum() / 13.5)] * 14, needs, True, random.integers(10, 100, (14, 70)), crew=1)
    monkeypatch.setattr("wfjax.solver.sources.proof._is_in_reach", lambda *_: False)
    result = wfjax.solve(problem, **options)
    assert_valid(problem, result)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum(problem)))
    assert not math.isclose(climbed(make_instance(as_problem(problem)))[1], result.cost, abs_tol=1)
