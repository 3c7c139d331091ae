"""The lowest peak load, and the best plan with it, against an independent MILP."""

import pytest
from support.everyday import consultancy, everyday
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, lowest_peak, optimum
from support.problems import tiny

import wfjax

UNEVEN = tiny([10, 10], {"x": 4, "y": 4}, [{"x": 10, "y": 10}, {"x": 11, "y": 12}], crew=1)


@pytest.mark.parametrize("extra_cost", [None, 0.05])
def test_any_mix_gets_the_lowest_peak_and_the_best_plan_with_it(extra_cost):
    proofs = 0
    for seed in range(30):
        problem = mixed(any_mix(seed), seed, (4, 5), load=0.5)
        best, result = optimum(problem), wfjax.solve(problem, balance=True, extra_cost=extra_cost, iterations=30)
        if best is None:
            assert result.status == "infeasible"
            continue
        assert_valid(problem, result)
        sign = -1 if problem.get("maximize") else 1
        budget = None if extra_cost is None else best + sign * (extra_cost * abs(best) + 1e-7)
        assert result.unbalanced_cost == pytest.approx(best, abs=1e-4)
        assert budget is None or sign * result.cost <= sign * budget
        if result.status == "optimal":
            proofs += 1
            assert result.peak_load == pytest.approx(lowest_peak(problem, budget), abs=1e-5), seed
            assert result.cost == pytest.approx(optimum(problem, peak=result.peak_load + 1e-6), abs=1e-2), seed
    assert proofs >= 20


def test_the_result_says_what_balance_cost():
    result = wfjax.solve(UNEVEN, balance=True)
    assert (result.status, result.peak_load, result.cost, result.unbalanced_cost) == ("optimal", 0.4, 21, 20)
    assert "The peak load is 40.0%, which is proved to be the lowest" in result.message
    assert "Balance costs 1 (5.0%), against 20" in result.message
    assert [wfjax.solve(UNEVEN, extra_cost=share).peak_load for share in (0, 0.049, 0.05)] == [0.8, 0.8, 0.4]


def test_the_plan_comes_in_a_progress_event_first():
    *progress, result = wfjax.solve_stream(UNEVEN, balance=True, runs=2)
    last = [event for event in progress if event.assignments][-1]
    assert (last.assignments, last.peak_load, last.best_cost) == (result.assignments, 0.4, 21)
    assert [(run.seed, run.cost) for run in result.runs] == [(0, 21), (1, 21)]


def test_pins_count_in_the_peak():
    result = wfjax.solve(
        tiny([10, 10], {"x": 7, "y": 4}, pinned=[{"worker": "a", "job": "x", "hours": 7}]), balance=True
    )
    assert (result.status, result.peak_load) == ("optimal", 0.7)


def test_a_partial_plan_is_balanced_among_those_that_cover_as_much():
    problem = UNEVEN | {"jobs": [*UNEVEN["jobs"], {"id": "z", "hours": 3}]}
    result = wfjax.solve(problem, balance=True, partial=True)
    assert (result.status, result.peak_load, result.uncovered[0].job) == ("infeasible", 0.4, "z")
    assert [obstacle.kind for obstacle in result.obstacles] == ["unqualified"]


@pytest.mark.parametrize("problem", [{}, tiny([9], {"x": 0}), tiny([0, 9], {"x": 3})])
def test_problems_with_nothing_to_balance(problem):
    assert wfjax.solve(problem, balance=True).status == "optimal"


@pytest.mark.parametrize("limits", [{"time_limit": 2}, {"iterations": 10}, {"exact": False, "iterations": 10}], ids=str)
def test_probes_come_close_to_the_lowest_peak(limits):
    problem = everyday(consultancy, 1, load=0.7)
    result = wfjax.solve(problem, balance=True, **limits)
    assert_valid(problem, result)
    most_hours = sum(sorted(worker["hours"] for worker in problem["workers"])[-problem["max_workers"] :])
    assert result.peak_load <= sum(job["hours"] for job in problem["jobs"]) / most_hours + 0.02


def test_without_a_clock_a_run_alone_equals_the_same_run_in_a_batch():
    problem = everyday(consultancy, 1, load=0.7)
    batch = wfjax.solve(problem, balance=True, iterations=3, runs=2, seed=4)
    assert batch.runs[1].cost == wfjax.solve(problem, balance=True, iterations=3, seed=5).cost
