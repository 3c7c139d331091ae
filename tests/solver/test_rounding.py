"""First plans, which take no search."""

import numpy as np
import pytest
from support.mixes import mixed
from support.problems import TWENTY, tiny

import wfjax
from wfjax.exact.ejection import make_room
from wfjax.exact.greedy import round_plan
from wfjax.model.check import judge
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.solver import keeper
from wfjax.solver.sources import prices


@pytest.mark.parametrize("rules", [{"crew": 1}, {}, {"max_jobs": 1}], ids=str)
def test_a_job_that_fits_nowhere_pushes_others_along_a_chain(rules):
    skills = [{"x": 1, "y": 1}, {"y": 1, "z": 1}, {"z": 1}]
    instance = make_instance(as_problem(tiny([8] * 3, dict.fromkeys("xyz", 8), skills) | rules))
    y_and_z = Stints(np.array([1, 3]), np.full(2, 8.0))
    plan = instance.plan(make_room(instance, y_and_z, np.ones(3, bool), np.zeros(3)))
    assert [(row.worker, row.job, row.hours) for row in plan] == [("a", "x", 8), ("b", "y", 8), ("c", "z", 8)]


@pytest.mark.parametrize("rules", [(), ("crews", "wages"), ("some crews", "speeds", "min_hours", "bench")], ids=str)
def test_jobs_that_choose_at_once_break_no_rule(rules):
    for seed in range(10):
        instance = make_instance(as_problem(mixed(rules, seed, load=0.9)))
        stints = round_plan(instance, NO_STINTS, np.zeros(len(instance.hours)))
        assert len(stints.pair)
        assert judge(instance.problem, instance.plan(stints), partial=True).valid, seed


def test_a_deadline_too_near_for_the_lp_gets_a_plan_before_any_prices(monkeypatch):
    monkeypatch.setattr(prices, "SIZES", prices.SIZES._replace(lp_rows_a_second=0.1))
    problem = wfjax.Problem.from_arrays(costs=np.random.default_rng(0).integers(1, 99, (30, 30)), max_jobs=2)
    first = next(event for event in wfjax.solve_stream(problem, time_limit=5) if event.assignments)
    assert first.lower_bound is None


def test_the_search_keeps_time_back_to_check_and_write_its_plan(monkeypatch):
    monkeypatch.setattr(keeper, "CLOSING_CHECKS", 1e12)
    result = wfjax.solve(TWENTY, timeout=600, iterations=10**6)
    assert result.stop_reason == "deadline"
    assert result.assignments
