"""Prices that follow a formula, so that many choices cost the same but for rounding."""

import numpy as np
import pytest

import wfjax
from wfjax.engine.exchange.scales import money_scales
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.units import in_units
from wfjax.exact.linear import solve_linear
from wfjax.exact.relaxation import relax
from wfjax.model.reduction import make_instance

WORKERS, JOBS = 50, 120


def by_wage(prices, **rules):
    """Everyone can do everything, and 6% of the hours are spare."""
    random = np.random.default_rng(0)
    needs = random.integers(3, 14, JOBS) * 2
    hours = (random.choice([0.8, 1, 1.2], WORKERS) * needs.sum() / WORKERS / 0.94).round()
    wages = np.tile(random.integers(20, 26, (WORKERS, 1)) * 1.1, JOBS)
    given = {"by the hour": {"rates": wages}, "once": {"costs": wages * needs / 7}}[prices]
    return wfjax.Problem.from_arrays(**given, worker_hours=hours, job_hours=needs, **rules)


@pytest.mark.parametrize("prices", ["by the hour", "once"])
def test_the_colony_alone_comes_near_the_bound_with_whole_jobs(prices):
    result = wfjax.solve(by_wage(prices, crew=1), exact=False, iterations=20)
    assert result.gap < 0.005


def test_ants_see_only_the_hours_that_whole_jobs_can_fill():
    rules = {"worker_hours": [9, 13, 7], "job_hours": [4, 6, 6], "min_total_hours": [0, 5, 7], "crew": 1}
    units = in_units(make_instance(wfjax.Problem.from_arrays(np.ones((3, 3)), **rules)), bits=20)
    assert (units.hours * units.unit).tolist() == [8, 12, 7]  # the last worker's floor cannot be met
    assert (units.floor * units.unit).tolist() == [0, 6, 7]


def test_a_tie_between_a_shift_and_a_swap_overloads_nobody():
    problem = by_wage("once", crew=1)
    for seed in range(80):
        result = wfjax.solve(problem, exact=False, iterations=2, seed=seed)
        assert result.cost is None or wfjax.check(problem, result).valid


def test_rounding_sets_neither_the_shortlists_nor_the_heat():
    instance = make_instance(by_wage("by the hour", min_hours=6))
    linear = solve_linear(instance, lambda: True)
    guide = relax(instance, linear.prices)
    advice = Advice(guide.pair_regret, guide.staff.regret, *guide.guiding_prices, linear.stints)
    lists = Shortlists(instance, advice)
    assert len(np.unique(lists.workers[:, 0])) > WORKERS / 2
    assert money_scales(instance, lists, linear.stints, stint=10).money > 0.1
