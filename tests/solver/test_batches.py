"""Many problems in one call, and variants of one."""

import dataclasses
import datetime
import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
from support import EXAMPLES
from support.batches import MIXED, WORKSHOP, alike
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY

import wfjax
from wfjax.model.variants import Variant

CAFE = wfjax.read_problem(EXAMPLES / "cafe_week.json")


@pytest.mark.parametrize(
    "options",
    [
        {"iterations": 3},
        {"iterations": 3, "exact": False},
        {"algorithm": "aco-half", "iterations": 8},
        {"algorithm": "aco", "iterations": 8, "runs": 3, "seed": 5},
    ],
)
def test_many_equal_single_solves(options):
    problems = MIXED if "algorithm" not in options else [one for one in MIXED if one.crew is None] * 3
    many = wfjax.solve_many(iter(problems), **options)
    assert list(map(alike, many)) == [alike(wfjax.solve(problem, **options)) for problem in problems]
    assert {"infeasible", "feasible"} <= {result.status for result in many}


def test_cost_matrices_get_the_best_of_all_permutations():
    random = np.random.default_rng(0)
    matrices = [np.where(random.random((5, 4)) < 0.45, np.nan, random.integers(-9, 9, (5, 4))) for _ in range(60)]
    for maximize in False, True:
        problems = [wfjax.Problem.from_arrays(matrix, maximize=maximize) for matrix in matrices]
        for matrix, problem, result in zip(matrices, problems, wfjax.solve_many(problems), strict=True):
            totals = [matrix[rows, range(4)].sum() for rows in itertools.permutations(range(5), 4)]
            best = (max if maximize else min)((total for total in totals if not np.isnan(total)), default=None)
            assert (result.status, result.cost) == ("infeasible" if best is None else "optimal", best)
            assert best is None or wfjax.check(problem, result).valid


@pytest.mark.parametrize(
    "rules", [{"max_workers": 1}, {"hire_cost": [90, 0, 0]}, {"pinned": [{"worker": "2", "job": "0", "hours": 1}]}]
)
def test_a_matrix_with_one_more_rule_is_not_taken_for_a_plain_one(rules):
    problem = wfjax.Problem.from_arrays([[1, 9], [9, 1], [5, 5]], max_jobs=1, **rules)
    assert wfjax.solve(problem).cost == (None if "max_workers" in rules else 6)


def test_easy_problems_load_neither_jax_nor_all_of_scipy():
    code = """if True:
        import sys, wfjax
        plain, short = wfjax.Problem.from_arrays([[1, 2], [2, 1]]), {"jobs": [{"id": "a", "hours": 1}]}
        assert [one.cost for one in wfjax.solve_many([plain, short])] == [2, None]
        assert {one.status for one in wfjax.solve_many([short] * 5, algorithm="aco")} == {"infeasible"}
        assert not {"jax", "scipy.optimize"} & set(sys.modules)
        from scipy.optimize import linear_sum_assignment
        assert linear_sum_assignment([[1, 2], [2, 1]])[1].tolist() == [0, 1]
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_timeout_is_shared_and_a_closed_stream_stops_its_work():
    wfjax.solve(OPEN, iterations=1, time_limit=9, exact=False)
    results = wfjax.solve_many([OPEN] * 3, time_limit=1000, timeout=4, exact=False)
    assert [(result.status, result.stop_reason) for result in results] == [("feasible", "deadline")] * 3

    answers = wfjax.solve_many_stream([WORKSHOP, OPEN, OPEN], iterations=10**8, threads=2)
    assert next(answers).index == 0
    answers.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("wfjax-batch")]


def test_bad_input_names_its_problem():
    assert wfjax.solve_many([]) == []
    with pytest.raises(wfjax.InputError) as caught:
        wfjax.solve_many([TWENTY, {"jobs": [{"id": "a", "hours": -1}]}, 7])
    assert [fault.partition(":")[0] for fault in caught.value.faults] == ["problems[1].jobs['a'].hours", "problems[2]"]
    with pytest.raises(wfjax.InputError, match="problems: give a list"):
        wfjax.solve_many(TWENTY.to_dict())
    with pytest.raises(wfjax.InputError, match="limit of 100,000"):
        wfjax.solve_many(itertools.repeat(TWENTY))
    with pytest.raises(wfjax.InputError, match=r"problems\[0\]: crew: aco cannot"):
        wfjax.solve_many(MIXED[:1], algorithm="aco")


def test_each_variant_gets_its_own_answer():
    first, job = WORKSHOP.workers[0], WORKSHOP.jobs[0]
    everybody = [worker.id for worker in WORKSHOP.workers]
    variants = [
        {"name": "same"},
        {"name": "dearer", "set": {"workers": [{"id": one, "hire_cost": 7} for one in everybody]}},
        {
            "name": "helper",
            "set": {"workers": [{"id": "new", "hours": 999, "costs": {job.id: 0}}], "max_workers": None},
        },
        {"name": "nobody", "without_workers": everybody},
        {"name": "typo", "without_workers": [first.id + "x"]},
        {"without_worker": [first.id]},
        {"set": {"max_jobs": -1}},
        print,
    ]
    outcome = wfjax.what_if(WORKSHOP, variants, prove=True)
    same, dearer, helper, nobody, *wrong = outcome.variants
    assert outcome.base.cost == wfjax.solve(WORKSHOP, prove=True).cost
    assert (same.difference, same.is_certain, same.result.changes.added) == (0, True, ())
    for answer, variant in (dearer, variants[1]), (helper, variants[2]):
        changed = Variant.from_dict(variant).applied_to(WORKSHOP)
        assert wfjax.check(changed, answer.result).valid
        assert answer.difference == wfjax.solve(changed, prove=True).cost - outcome.base.cost != 0
    assert (nobody.result.status, nobody.difference) == ("infeasible", None)
    assert [one.name for one in wrong] == ["typo", "variant 6", "variant 7", "variant 8"]
    assert {one.result.status for one in wrong} == {"invalid"}
    assert f"did you mean '{first.id}'" in wrong[0].result.message
    assert len(repr(outcome)) < 100


def test_a_start_is_the_base_as_it_stands_and_a_small_difference_is_not_certain():
    poor = wfjax.solve(OPEN, algorithm="aco-half", runs=3, iterations=8)
    outcome = wfjax.what_if(OPEN, [{}], start=poor, iterations=3)
    assert (outcome.base.assignments, outcome.base.cost) == (poor.assignments, poor.cost)
    assert_valid(OPEN, outcome.variants[0].result)
    assert outcome.variants[0].difference < 0
    assert not outcome.variants[0].is_certain
    assert wfjax.what_if(OPEN, [], start=poor).base.cost == poor.cost
    assert wfjax.what_if(OPEN, [{}], change_cost=10**4, iterations=3).variants[0].result.changes.removed == ()
    with pytest.raises(wfjax.InputError, match="start: cannot be the base"):
        wfjax.what_if(OPEN, [{}], start=poor.assignments[1:])


def test_a_part_merges_by_id_name_and_key():
    monday, shift = datetime.date(2027, 3, 1), {"start": "2027-03-01T08:00", "end": "2027-03-01T12:00"}
    problem = wfjax.Problem(
        jobs=[{"id": "a", **shift}, {"id": "b", "start": "2027-03-03T08:00", "end": "2027-03-03T12:00"}],
        workers=[
            {
                "id": "x",
                "costs": {"a": 1, "b": 2},
                "tags": ["keys"],
                "away": [{"start": "2027-03-02", "end": "2027-03-02"}],
            },
            {"id": "y", "costs": {"a": 3, "b": 4}},
        ],
        limits=[{"name": "cap", "each": ["worker"], "max": 8}, {"name": "own", "workers": ["y"], "max": 4}],
        pinned=[{"worker": "y", "job": "b", "hours": 4}],
    )

    def varied(**variant):
        return Variant.from_dict(variant).applied_to(problem)

    part = {"workers": [{"id": "x", "costs": {"a": None, "b": np.int64(5)}, "away": [wfjax.Away(monday, monday)]}]}
    changed = varied(
        set=part | {"limits": [{"name": "cap", "max": 6}, {"min": 1}], "pinned": [{"worker": "y", "job": "b"}]}
    )
    assert (changed.workers[0].costs, len(changed.workers[0].away), changed.pinned) == ({"b": 5}, 2, problem.pinned)
    assert changed.limits == (dataclasses.replace(problem.limits[0], max=6), problem.limits[1], wfjax.Limit(min=1))

    without_y = varied(without_workers=["y"])
    assert (without_y.pinned, without_y.limits) == ((), problem.limits[:1])
    without_a = varied(without_jobs=["a"], without_limits=["cap"])
    assert (without_a.start, without_a.workers[0].costs, without_a.limits) == (
        "2027-03-01",
        {"b": 2},
        problem.limits[1:],
    )

    problem = dataclasses.replace(problem, limits=[{"name": "opener", "workers": ["keys"], "min": 1}])
    with pytest.raises(wfjax.InputError, match="'opener' asks for a least amount, but none of its workers is left"):
        varied(without_workers=["x"])


def test_a_variant_keeps_its_text_as_it_is_typed():
    data = {
        "name": " two  wards ",
        "time_zone": "Europe/Berlin",
        "jobs": [{"id": "late shift", "start": "2027-03-01 14:00", "end": "2027-03-01 22:00", "skills": ["first aid"]}],
        "workers": [{"id": "night nurse", "rate": 20, "skills": ["first aid"], "tags": ["part time "]}],
        "limits": [{"name": "a short week", "workers": ["part time "], "each": ["worker", "7 days"], "max": 20}],
        "pinned": [{"worker": "night nurse", "job": "late shift", "hours": 8}],
    }
    problem = wfjax.Problem.from_dict(data)
    assert Variant.from_dict({"set": data}).applied_to(wfjax.Problem()) == problem
    (raised,) = wfjax.what_if(problem, [{"set": {"workers": [{"id": "night nurse", "rate": 21}]}}]).variants
    assert raised.difference == 8


def test_any_one_worker_or_job_of_a_calendar_can_be_taken_out():
    for side in "workers", "jobs":
        for entry in getattr(CAFE, side):
            changed = Variant.from_dict({f"without_{side}": [entry.id]}).applied_to(CAFE)
            assert len(getattr(changed, side)) == len(getattr(CAFE, side)) - 1
