"""Choosing whom to use, where nobody can run out of hours."""

import numpy as np
from support.oracle import assert_valid, optimum
from support.problems import from_tables

import wfjax
from wfjax.exact.staffing import leaves_choices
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


def test_a_staff_that_must_fit_like_a_cover_is_not_searched_by_prices():
    first_ten = np.arange(50) < 10
    everyone_able = from_tables([500] * 50, [1] * 40, np.ones((50, 40), bool), 1)
    assert leaves_choices(make_instance(as_problem(everyone_able)), first_ten)
    assert not leaves_choices(make_instance(as_problem(team(0))), first_ten)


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
