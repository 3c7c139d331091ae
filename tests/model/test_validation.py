import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import tiny

import wfjax
from wfjax import InputError, Problem


def faults_of(data):
    with pytest.raises(InputError) as caught:
        Problem.from_dict(data)
    return caught.value.faults


def test_all_faults_come_at_once_in_the_users_own_ids():
    data = {
        "max_wokers": 3,
        "min_hours": math.nan,
        "jobs": [{"id": "wiring", "hours": -1}, {"id": "wiring", "hours": 2}],
        "workers": [{"id": "night shift", "costs": {"wirng": 1, "wiring": math.inf}}],
    }
    assert faults_of(data) == (
        "problem: unknown key 'max_wokers'; did you mean 'max_workers'?",
        "min_hours: must be a finite number, not nan",
        "jobs['wiring'].hours: must not be negative, but is -1",
        "jobs['wiring'].id: is repeated; give each its own id",
        "workers['night shift'].hours: is missing; give a number",
        "workers['night shift'].costs: unknown job 'wirng'; did you mean 'wiring'?",
        "workers['night shift'].costs['wiring']: must be a finite number, not inf; "
        "where a worker is not qualified, leave the job out",
    )


@pytest.mark.parametrize(
    ("pin", "rule"),
    [(("a", "x", 2), "min_hours is 5"), (("a", "x", 11), "has 10 hours"), (("a", "y", 5), "not qualified")],
)
def test_a_pin_that_breaks_a_rule_names_it(pin, rule):
    data = tiny([10], {"x": 8, "y": 0}, [{"x": 1}], min_hours=5)
    assert rule in faults_of(data | {"pinned": [dict(zip(("worker", "job", "hours"), pin, strict=True))]})[0]


_KEYS = st.sampled_from(["jobs", "workers", "id", "hours", "costs", "rates", "pinned", "name", "max_jobs", "worker"])
_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=4),
)


@given(st.dictionaries(_KEYS, _JSON, max_size=3))
def test_any_json_is_a_problem_or_an_input_error(data):
    try:
        problem = Problem.from_dict(data)
    except InputError:
        return
    assert Problem.from_dict(problem.to_dict()) == problem


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "aco-haf"}, "did you mean 'aco-half'"),
        ({"runs": 0}, "runs: must be at least 1"),
        ({"time_limit": 0}, "time_limit: must be above 0"),
        ({"rho": 2}, "rho: 2 is past the limit of 1"),
        ({"iteration": 5}, "did you mean 'iterations'"),
        ({"change_cost": 5}, "give start too"),
        ({"algorithm": "aco", "partial": True}, "aco cannot honour it"),
        ({"algorithm": "aco", "start": []}, "aco cannot honour it"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        wfjax.solve({}, **options)


def test_a_long_list_of_faults_fits_a_grpc_status():
    error = InputError(*["ж" * 50] * 1000)
    assert len(str(error).encode()) < 2500
    assert str(error).endswith("more faults")


def test_the_checker_names_every_broken_rule():
    problem = tiny([10, 10], {"x": 30, "y": 5}, [{"x": 3, "y": 4}, {"y": 1}], min_hours=5, max_jobs=1, max_workers=1)
    rows = [("a", "x", 9), ("a", "y", 2), ("b", "x", 5), ("c", "x", 5)]
    verdict = wfjax.check(problem, [wfjax.Assignment(*row) for row in rows])
    assert (verdict.valid, verdict.cost) == (False, 7)
    for rule in "min_hours", "not qualified", "unknown worker 'c'", "booked for 11", "max_jobs", "max_workers", "lacks":
        assert any(rule in violation for violation in verdict.violations), rule


@pytest.mark.parametrize("structured", [True, False])
def test_generated_problems_follow_table_1(structured):
    problem = wfjax.generate(40, 30, structured=structured, seed=3)
    assert problem == wfjax.generate(40, 30, structured=structured, seed=3)
    assert (len(problem.workers), len(problem.jobs), problem.max_workers) == (40, 30, 20)
    assert all(50 <= worker.hours <= 70 for worker in problem.workers)
    assert all(job.hours % problem.min_hours == 0 for job in problem.jobs) == structured
