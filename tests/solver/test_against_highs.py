"""The default solver on seeded random problems of every shape, against an exact solver."""

import math

import pytest
from support.oracle import assert_valid, optimum
from support.problems import SHAPES, random_problem, tiny

import wfjax
from wfjax.exact.fractional_bound import fractional_climb
from wfjax.exact.linear import solve_linear
from wfjax.exact.relaxation import relax
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("exact", [True, False])
def test_plans_bounds_and_statuses_hold(shape, exact):
    misses = []
    for seed in range(12 if exact else 5):
        problem = random_problem(seed, shape)
        best, result = optimum(problem), wfjax.solve(problem, seed=seed, exact=exact)
        if best is None:
            assert (result.cost, result.assignments) == (None, ())
            assert result.status in ("infeasible", "unknown")
            continue
        assert_valid(problem, result)
        slack = 1e-6 * best + 1e-6
        assert result.lower_bound - slack <= best <= result.cost + slack
        if result.cost > best + slack:
            assert result.status == "feasible"
            misses.append(seed)
    assert len(misses) <= 1


@pytest.mark.parametrize("shape", ["plain", "rates", "fractions", "sparse", "overbooked", "pins"])
def test_a_partial_plan_leaves_the_least_shortfall(shape):
    for seed in range(4):
        problem = random_problem(seed, shape, load=1.05)
        result = wfjax.solve(problem, partial=True)
        assert_valid(problem, result)
        assert sum(row.hours for row in result.uncovered) == pytest.approx(optimum(problem, shortfall=True), abs=1e-4)
        assert result.status in ("infeasible", "unknown")


@pytest.mark.parametrize("shape", ["plain", "fractions", "millions", "overbooked"])
def test_prove_settles_every_small_problem(shape):
    for seed in range(3):
        problem = random_problem(seed, shape, load=0.8)
        best, result = optimum(problem), wfjax.solve(problem, prove=True, iterations=1)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.cost == result.lower_bound == (best and pytest.approx(best, rel=1e-6))


def test_hours_without_a_common_unit_may_fit_exactly():
    needs = {"x": math.pi, "y": math.e, "z": math.sqrt(2)}
    problem = tiny([math.pi + 1, math.e + math.sqrt(2) - 1], needs)
    assert_valid(problem, wfjax.solve(problem))
    assert_valid(problem, wfjax.solve(problem, exact=False))


@pytest.mark.parametrize("shape", SHAPES)
def test_no_prices_give_a_bound_above_the_optimum(shape):
    for seed in range(12, 20):
        best, instance = optimum(problem := random_problem(seed, shape)), make_instance(as_problem(problem))
        if best is None or not len(instance.pairs.job):
            continue
        climbed, _ = fractional_climb(instance, None, lambda: 0)
        linear = relax(instance, solve_linear(instance, lambda: True).prices)
        assert max(climbed.bound, linear.bound) <= best * (1 + 1e-7) + 1e-5
