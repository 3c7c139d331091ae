"""Problems from arrays and data frames, and plans back as arrays."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import wfjax
from wfjax import InputError, Job, Problem, Worker

COSTS = np.array([[4, np.nan, 0], [2, 6, 5]])
FRAME = pd.DataFrame(COSTS, index=["a", "b"], columns=["p", "q", "r"])
BARE = Problem(
    crew=1,
    max_jobs=1,
    jobs=[Job(name, 1) for name in "012"],
    workers=[Worker("0", 3, {"0": 4, "2": 0}), Worker("1", 3, {"0": 2, "1": 6, "2": 5})],
)


@pytest.mark.parametrize(
    "costs",
    [
        COSTS,
        [[4, None, 0], [2, 6, 5]],
        ((4, float("inf"), 0), (2, 6, 5)),
        np.ma.masked_equal([[4, 9, 0], [2, 6, 5]], 9),
        sparse.coo_array(([4, 0, 2, 6, 5], ([0, 0, 1, 1, 1], [0, 2, 0, 1, 2]))),
        sparse.csc_matrix(([4, 0, 2, 6, 5], ([0, 0, 1, 1, 1], [0, 2, 0, 1, 2]))),
        pd.DataFrame(COSTS),
        pd.DataFrame(COSTS).astype("Int64"),
    ],
    ids=lambda costs: type(costs).__name__,
)
def test_every_kind_of_matrix_gives_the_same_problem(costs):
    assert Problem.from_arrays(costs) == BARE


@pytest.mark.parametrize("maximize", [False, True])
def test_a_bare_matrix_agrees_with_scipy(maximize):
    costs = np.random.default_rng(1).integers(1, 99, (9, 7))
    problem = Problem.from_arrays(costs, maximize=maximize)
    result = wfjax.solve(problem)
    assert result.cost == costs[linear_sum_assignment(costs, maximize)].sum()
    assert (result.hours_array(problem) * costs).sum() == result.cost


def test_labels_give_the_ids_and_match_in_any_order():
    problem = Problem.from_arrays(
        FRAME,
        rates=FRAME.iloc[::-1, ::-1] + 1,
        worker_hours=pd.Series({"b": 20, "a": 10}),
        job_hours=np.array([1, 2, 3]),
        hire_cost=7,
        max_jobs={"b": 2},
        crew=[1, None, 2],
        max_workers=np.int64(2),
        pinned=pd.DataFrame({"worker": ["a"], "job": ["p"], "hours": [1]}),
    )
    assert problem == Problem(
        max_workers=2,
        jobs=[Job("p", 1, 1), Job("q", 2), Job("r", 3, 2)],
        workers=[
            Worker("a", 10, {"p": 4, "r": 0}, {"p": 5, "r": 1}, hire_cost=7),
            Worker("b", 20, {"p": 2, "q": 6, "r": 5}, {"p": 3, "q": 7, "r": 6}, hire_cost=7, max_jobs=2),
        ],
        pinned=[wfjax.Assignment("a", "p", 1)],
    )


def test_a_limit_lifts_the_one_job_for_each_worker():
    assert [Problem.from_arrays(COSTS, **rule).max_jobs for rule in ({"max_workers": 1}, {"max_jobs": 2})] == [None, 2]


def test_durations_stand_in_for_the_jobs_hours():
    problem = Problem.from_arrays([[1, 1], [5, 9]], durations=[[6, 6], [1, 1]], worker_hours=10, crew=1)
    assert wfjax.solve(problem).hours_array(problem).tolist() == [[0, 6], [1, 0]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "costs: is missing"),
        ({"costs": "costs.csv"}, "costs: is of the type str; give workers x jobs"),
        ({"costs": [1, 2]}, r"has the shape \(2,\)"),
        ({"costs": [[1, 2], [3]]}, "rows differ in length"),
        ({"costs": [[1, "2"]]}, "is not a number"),
        ({"costs": FRAME.reset_index()}, "names in its index"),
        ({"costs": COSTS > 3}, "True and False"),
        ({"costs": -COSTS, "worker_hours": 8, "job_hours": 1}, "must not be negative.*; only a job with a crew may"),
        ({"costs": COSTS, "rates": COSTS.T}, "rates: has 3 workers, but costs has 2"),
        ({"costs": COSTS, "workers": ["a"]}, "workers: has 1 ids"),
        ({"costs": COSTS, "workers": "ab"}, "give a list with an id"),
        ({"costs": COSTS, "workers": ["a", "a"]}, "is repeated"),
        ({"costs": COSTS, "worker_hours": 8}, "job_hours: is missing"),
        ({"costs": COSTS, "worker_hours": [1, 2, 3], "job_hours": 1}, "but there are 2 workers"),
        ({"costs": FRAME, "worker_hours": pd.Series([1, 2]), "job_hours": 1}, "the label '0' is no worker's id"),
        ({"costs": FRAME, "worker_hours": {"a": 1}, "job_hours": 1}, r"workers\['b'\].hours: is missing"),
        ({"costs": COSTS, "max_job": 2}, "did you mean 'max_jobs'"),
        ({"costs": sparse.coo_array((30_000, 30_000))}, "past the limit"),
    ],
)
def test_wrong_arguments_say_what_to_pass(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem.from_arrays(**arguments)


def test_check_and_start_take_a_data_frame(tmp_path):
    problem = Problem.from_arrays([[4, 1], [2, 6]])
    plan = pd.DataFrame({"Worker": [0, 1], "Job": [0, 1], "Hours": [1, 1]})
    assert wfjax.check(problem, plan) == wfjax.Verdict(True, 10)
    result = wfjax.solve(problem, start=plan)
    assert (result.cost, len(result.changes.removed)) == (3, 2)
    wfjax.write_plan(problem, result, tmp_path / "plan.csv")
    for frame in pd.read_csv(tmp_path / "plan.csv"), pd.DataFrame(result.assignments):
        assert wfjax.check(problem, frame) == wfjax.Verdict(True, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wfjax.solve(COSTS), "Problem.from_arrays"),
        (lambda: wfjax.solve(FRAME), "Problem.from_arrays"),
        (lambda: wfjax.study(FRAME), "problem"),
        (lambda: wfjax.read_problem(FRAME), "give the name of a file"),
        (lambda: wfjax.check(BARE, FRAME), "give one each named worker, job and hours"),
        (lambda: wfjax.check(BARE, COSTS), "a data frame with those columns"),
        (lambda: wfjax.solve(BARE, start="plan.csv"), "read_plan reads a file"),
        (lambda: wfjax.write_plan(BARE, [], "plan.csv"), "give the Result"),
    ],
)
def test_wrong_types_say_what_to_pass(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_pandas_is_never_imported():
    script = "import sys, wfjax; wfjax.solve(wfjax.Problem.from_arrays([[1]])); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
