"""What a planner is told when limits clash."""

import json

import pytest
from support.processes import run
from support.rotas import away, shift, shop

import wfjax
from wfjax.exact.flows import short_groups
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance

KEYHOLDERS = {"name": "keyholders", "each": ["job"], "workers": ["key"], "count": "assignments", "min": 3}
HARMLESS = {"name": "harmless", "each": ["worker", "week"], "max": 30}


def obstacle_of(problem, **options):
    result = wfjax.solve(problem, **options)
    assert (result.status, result.assignments) == ("infeasible", ())
    return result.obstacles[0]


@pytest.mark.parametrize("options", [{}, {"exact": False}, {"time_limit": 5}], ids=str)
def test_a_count_names_the_day_the_job_and_the_people(options):
    obstacle = obstacle_of(shop(HARMLESS, KEYHOLDERS, crew=3, bob={"away": away(1)}), **options)
    assert (obstacle.kind, obstacle.limits, obstacle.jobs) == ("limits", ("keyholders",), ("day1",))
    assert (obstacle.needed, obstacle.available) == (3, 2)
    assert obstacle.message.startswith("Tuesday 9 March")
    assert "ann and cat are there; bob is away" in obstacle.message


def test_only_the_limits_that_clash_are_named():
    short_week = {"name": "short week", "each": ["worker", "week"], "workers": ["key"], "max": 16}
    obstacle = obstacle_of(shop(HARMLESS, short_week, KEYHOLDERS, crew=3))
    assert set(obstacle.limits) == {"short week", "keyholders"}


def test_a_day_too_short_for_any_shift_names_a_day():
    obstacle = obstacle_of(shop({"name": "short day", "each": ["worker", "day"], "max": 7}))
    assert (obstacle.limits, obstacle.available) == (("short day",), 0)
    assert " March" in obstacle.message
    assert obstacle.jobs


def test_shifts_too_close_for_the_rest_are_named():
    problem = shop() | {"jobs": [shift("late", 0, 14, crew=3), shift("early", 1, 6, crew=2)], "min_rest": 11}
    obstacle = obstacle_of(problem)
    assert (set(obstacle.jobs), obstacle.needed, obstacle.available) == ({"late", "early"}, 5, 4)
    assert "the rest between shifts" in obstacle.message


def test_a_clash_that_only_whole_shifts_show():
    problem = shop(HARMLESS, {"name": "the same", "each": ["worker"], "count": "assignments", "max_spread": 0})
    assert obstacle_of(problem).limits == ("the same",)


@pytest.mark.parametrize("options", [{}, {"exact": False, "iterations": 5}], ids=str)
def test_a_partial_plan_keeps_every_hard_limit(options):
    problem = shop({"each": ["worker"], "count": "assignments", "max": 1})
    result = wfjax.solve(problem, partial=True, **options)
    assert (result.status, sum(row.hours for row in result.uncovered)) == ("infeasible", 16)
    assert sorted(row.worker for row in result.assignments) == ["ann", "bob", "cat", "dan"]


def test_a_matrix_with_no_full_match_names_its_workers_and_jobs(tmp_path):
    (tmp_path / "costs.csv").write_text(",x,y,z\na,1,2,3\nb,inf,inf,4\nc,inf,inf,5\n")
    (obstacle,) = json.loads(run("solve", tmp_path / "costs.csv", "--json", status=1).stdout)["obstacles"]
    assert (obstacle["jobs"], obstacle["workers"]) == (["x", "y"], ["a"])


@pytest.mark.filterwarnings("error")
def test_a_job_whose_people_have_no_hours_overflows_no_number():
    workers = [{"id": "a", "hours": 0, "costs": {"x": 1}}, {"id": "b", "hours": 9, "costs": {"y": 1}}]
    instance = make_instance(as_problem({"workers": workers, "jobs": [{"id": name, "hours": 4} for name in "xy"]}))
    assert [jobs.tolist() for jobs, _ in short_groups(instance, instance.demand)] == [[0]]
