"""Why is there no plan, and what must change?"""

import dataclasses

import psutil
import pytest
from support import INSTANCES
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY, tiny

import wfjax
from wfjax.model.options import Options
from wfjax.runtime.control import Control
from wfjax.solver.solve import solve_events

SPLIT_SKILLS = tiny([9] * 3, dict.fromkeys("wxyz", 1), [{"w": 1, "x": 1}] * 2 + [{"y": 1, "z": 1}], max_workers=2)
SPLIT_SKILLS["jobs"][0]["hours"] = 9  # so w and x need both of their workers
METAL = {"welding": 60, "brazing": 50, "cutting": 30}


@pytest.mark.parametrize(
    ("problem", "kind", "figures", "remedy"),
    [
        (tiny([9], {"x": 1, "y": 2}, [{"x": 1}]), "unqualified", (("y",), 2, 0), "qualify or add a worker"),
        (tiny([4, 3], {"x": 2}, min_hours=5), "min_hours", (("x",), 5, 4), "add 1 h or lower min_hours"),
        (
            tiny([60, 60, 500], METAL | {"filing": 9}, [dict.fromkeys(METAL, 1)] * 2 + [{"filing": 1}]),
            "hours",
            (tuple(METAL), 140, 120),
            "welding, brazing and cutting need 140 h, but the 2 workers qualified for them (a and b) have 120 h",
        ),
        (tiny([10, 10, 10], {"x": 15, "y": 10}, max_workers=2), "max_workers", ((), 25, 20), "raise max_workers to 3"),
        (tiny([9, 9, 9], dict.fromkeys("xyz", 1), max_workers=1, max_jobs=2), "slots", ((), 3, 2), "raise max_workers"),
        (SPLIT_SKILLS, "lp", ((), None, None), "raise max_w"),
        (tiny([9], {"x": 1}, max_workers=0), "slots", (("x",), 1, 0), "max_workers is 0"),
    ],
)
@pytest.mark.parametrize("algorithm", ["aco-exchange", "aco"])
def test_each_obstacle_has_its_numbers_and_a_remedy(problem, kind, figures, remedy, algorithm):
    result = wfjax.solve(problem, algorithm=algorithm)
    (obstacle,) = result.obstacles
    assert (result.status, result.cost, result.compile_seconds) == ("infeasible", None, 0)
    assert (obstacle.kind, obstacle.jobs, obstacle.needed, obstacle.available) == (kind, *figures)
    assert remedy in result.message


def test_a_search_without_a_plan_is_unknown_and_says_what_to_try():
    result = wfjax.solve(wfjax.read_problem(INSTANCES / "n20" / "S20_08.json"), algorithm="aco", iterations=1)
    assert (result.status, result.cost, result.runs[0].cost) == ("unknown", None, None)
    assert "the algorithm aco-exchange" in result.message


def test_prove_finds_that_only_whole_workers_clash():
    problem = tiny([10, 10], dict.fromkeys("xyz", 6), min_hours=6)
    problem["workers"] += [{"id": "c", "hours": 11, "costs": {"w": 1, "x": 1}}]
    problem["jobs"] += [{"id": "w", "hours": 6}]
    assert wfjax.solve(problem, prove=True).status == "infeasible"


def test_prove_stops_with_its_child_process():
    control, children, large = Control(), [], wfjax.generate(60, priced=True, seed=1)
    for event in solve_events(large, Options(prove=True, iterations=5), control):  # noqa: B007
        if children := children or [c for c in psutil.Process().children() if "wfjax.exact.child_main" in c.cmdline()]:
            control.stop()
    assert (event.status, event.stop_reason) == ("feasible", "cancelled")
    assert not children[0].is_running()
    assert wfjax.solve(OPEN, prove=True, time_limit=1).stop_reason == "time_limit"


def test_a_valid_start_is_never_worsened():
    best = wfjax.solve(TWENTY)
    again = wfjax.solve(TWENTY, start=best, iterations=1, seed=5)
    assert again.cost == best.cost
    assert again.changes.added == again.changes.removed == ()


def test_parts_of_a_start_that_do_not_fit_are_reported():
    start = [wfjax.Assignment("gone", "x", 4), wfjax.Assignment("a", "y", 9)]
    result = wfjax.solve(tiny([20], {"x": 4, "y": 6}), start=start)
    assert [(row.worker, row.hours) for row in result.changes.dropped] == [("gone", 4), ("a", 3)]
    assert [(row.job, row.hours, row.hours_before) for row in result.changes.retimed] == [("y", 6, 9)]
    assert (result.changes.added, result.changes.removed) == ((wfjax.Assignment("a", "x", 4),), (start[0],))


@pytest.mark.parametrize(("change_cost", "cost", "charge"), [(3, 1, 3), (30, 10, 0)])
def test_the_charge_for_changes_is_apart_from_the_cost(change_cost, cost, charge):
    problem, start = tiny([9, 9], {"x": 5}, [{"x": 10}, {"x": 1}]), [wfjax.Assignment("a", "x", 5)]
    result = wfjax.solve(problem, start=start, change_cost=change_cost)
    assert (result.cost, result.change_charge, result.lower_bound) == (cost, charge, cost + charge)
    assert result.status == "optimal"


def test_when_a_worker_leaves_most_others_stay():
    problem = wfjax.read_problem(INSTANCES / "n60" / "U60_01.json")
    before = wfjax.solve(problem, iterations=40)
    ill = before.assignments[0].worker
    problem = dataclasses.replace(problem, workers=[worker for worker in problem.workers if worker.id != ill])
    after = wfjax.solve(problem, start=before, change_cost=100, iterations=40)
    assert_valid(problem, after)
    others = {(row.worker, row.job) for row in before.assignments if row.worker != ill}
    assert len(others & {(row.worker, row.job) for row in after.assignments}) >= 0.8 * len(others)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_parts_of_a_result_add_up_to_its_cost(maximize):
    problem = {
        "maximize": maximize,
        "workers": [{"id": "a", "hours": 12, "rate": 1.5, "hire_cost": 7}],
        "jobs": [
            {"id": "must", "hours": 8},
            {"id": "short", "hours": 10, "shortage_rate": 9},
            {"id": "dropped", "hours": 30, "drop_cost": 11},
        ],
        "limits": [{"max": 10, "price": 0.25}],
    }
    result = wfjax.solve(problem)
    charges = [*(one.cost for one in (*result.hires, *result.uncovered, *result.breaches)), result.drop_cost]
    assert [one.cost for one in result.assignments] == [12, 6]
    assert charges == [7, 54, 0.5, 11]
    assert result.cost == 18 + sum(charges) * (-1 if maximize else 1)
    assert wfjax.check(problem, result.to_dict()).cost == result.cost
    assert "cost" not in wfjax.Problem.from_dict(problem | {"pinned": result.assignments}).to_dict()["pinned"][0]
    assert repr(result) == f"<Result: optimal, {'worth' if maximize else 'cost'} {result.cost}, 2 assignments>"


def test_a_worker_with_many_hours_and_no_job_overflows_nothing():
    problem = tiny([1e9, 5, 5], {"x": 6, "y": 6}, [{}, {"x": 1, "y": 1}, {"x": 1, "y": 1}])
    assert [obstacle.kind for obstacle in wfjax.solve(problem).obstacles] == ["hours"]
