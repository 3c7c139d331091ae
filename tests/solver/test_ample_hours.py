"""Choosing whom to use, where nobody can run out of hours."""

import numpy as np
import pytest
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables

import wfjax
from wfjax.exact.weighting import WeightedSearch, fits_like_a_cover
from wfjax.model.check import judge
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance, with_whole_jobs


def team(seed, hours=500, **rules):
    """The cheapest team that has every skill."""
    random = np.random.default_rng(seed)
    able = (random.random((50, 40)) < 0.1) | np.eye(50, 40, dtype=bool)
    problem = from_tables([hours] * 50, random.integers(1, 4, 40), able, 0, **rules)
    for worker in problem["workers"]:
        worker["hire_cost"] = int(random.integers(40, 120))
    return problem


def test_the_colony_alone_comes_close_to_the_cheapest_team():
    excesses = []
    for problem in (team(seed) for seed in range(3)):
        result = wfjax.solve(problem, exact=False, iterations=60)
        assert_valid(problem, result)
        excesses.append(result.cost / optimum(problem) - 1)
    assert np.mean(excesses) <= 0.05


def test_only_a_staff_that_leaves_jobs_no_choice_counts_as_a_cover():
    def is_cover(problem):
        instance = make_instance(as_problem(problem))
        return fits_like_a_cover(instance, instance.stints(wfjax.solve(problem, gap=1).assignments))

    assert is_cover(team(0))
    assert not is_cover(from_tables([10] * 50, [1] * 40, np.ones((50, 40), bool), 1))
    assert not is_cover(from_tables([10] * 40, [1] * 40, np.eye(40, dtype=bool), 1))  # nobody has a rival


def best_with_weights(problem, steps):
    instance = with_whole_jobs(make_instance(as_problem(problem)))
    search = WeightedSearch(instance)
    plans = [instance.plan(stints) for stints in (search.step() for _ in range(steps)) if stints is not None]
    verdicts = [judge(instance.problem, plan, partial=True) for plan in plans]
    assert all(verdict.valid for verdict in verdicts)
    return next((verdict.cost for verdict in reversed(verdicts) if not verdict.uncovered), None)


@pytest.mark.parametrize("rules", [{}, {"crew": 1, "max_jobs": 4}], ids=str)
def test_the_search_with_weights_finds_the_cheapest_team(rules):
    """Where a limit on jobs binds, it only comes close."""
    for problem in (team(seed, **rules) for seed in range(3)):
        assert best_with_weights(problem, 1000) == pytest.approx(optimum(problem), rel=0.03 if rules else 1e-9)


def test_the_search_with_weights_keeps_every_rule_that_its_gate_admits():
    found = 0
    for seed in range(60):
        rules = {*any_mix(seed), "wages", ("whole", "crews")[seed % 2]} - {"floors"}
        found += best_with_weights(mixed(rules, seed, size=(8, 10), fractions=seed % 3 == 0), 40) is not None
    assert found >= 30


def test_a_solve_gets_the_cheapest_team_before_any_colony():
    problem = team(0)
    result = wfjax.solve(problem)
    assert (result.cost, result.found_by) == (optimum(problem), "lp")


def test_jobs_are_kept_whole_only_where_splitting_cannot_pay():
    def is_whole(problem):
        return with_whole_jobs(make_instance(as_problem(problem))).is_all_crews

    owed = team(0)
    owed["workers"][0]["min_total_hours"] = 1
    assert [is_whole(problem) for problem in (team(0), team(0, hours=4), owed)] == [True, False, False]


def test_an_obstacle_quotes_the_hours_that_the_user_gave():
    able = np.array([[1, 0], [0, 1], [0, 1], [0, 1]], bool)
    problem = from_tables([100, 90, 90, 90], [5, 200], able, 1, max_workers=1)
    obstacles = wfjax.solve(problem).obstacles
    assert 100 in [obstacle.available for obstacle in obstacles if obstacle.kind == "max_workers"]
