"""Among plans of one cost: fewer changes, then fewer assignments; and with `balance`, even loads below the peak."""

import numpy as np
import pytest
from support.oracle import assert_valid, optimum
from support.problems import from_tables, tiny

import wfjax
from wfjax.exact.ties import fewer_assignments
from wfjax.model.instance import Stints
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


def grades(seed, workers=40, jobs=30):
    """People are paid by grade, so that many plans cost the same."""
    random = np.random.default_rng(seed)
    rates, able = random.choice([30, 40, 50], (workers, 1)), random.random((workers, jobs)) < 0.4
    return from_tables([40] * workers, random.integers(10, 70, jobs), able, rates=rates)


@pytest.mark.parametrize("seed", range(3))
def test_one_absence_changes_little_though_changes_cost_nothing(seed):
    problem = grades(seed)
    before = wfjax.solve(problem)
    ill = before.assignments[0].worker
    problem["workers"] = [worker for worker in problem["workers"] if worker["id"] != ill]
    after = wfjax.solve(problem, start=before)
    assert_valid(problem, after)
    assert after.cost == pytest.approx(optimum(problem))
    assert len(after.changes.removed) <= len(before.assignments) / 6


def test_work_that_is_spread_thinly_is_gathered_at_no_cost():
    instance = make_instance(as_problem(from_tables([12] * 4, [12] * 4, True, rates=5, min_hours=2)))
    spread = Stints(np.arange(16), np.full(16, 3.0))
    gathered = fewer_assignments(instance, spread, np.zeros(0, int), lambda: True)
    assert (instance.cost(gathered), instance.uncovered(gathered)) == (instance.cost(spread), 0)
    assert len(gathered.pair) == 4


def test_a_start_that_is_as_cheap_stays_though_it_has_more_assignments():
    problem = from_tables([8, 8], [8], True, rates=5)
    start = [{"worker": worker, "job": "j0", "hours": 4} for worker in ("w0", "w1")]
    changes = wfjax.solve(problem, start=start).changes
    assert not any([changes.added, changes.removed, changes.retimed])


def test_below_the_peak_nobody_is_idle_who_could_take_work_from_someone_fuller():
    small_jobs = dict.fromkeys("pqrstu", 1)
    problem = tiny([10] * 4, {"big": 9} | dict.fromkeys(small_jobs, 2), [{"big": 1}] + [small_jobs] * 3) | {"crew": 1}
    result = wfjax.solve(problem, balance=True)
    booked = [sum(row.hours for row in result.assignments if row.worker == worker) for worker in "abcd"]
    assert (booked, result.cost) == ([9, 4, 4, 4], 7)


def test_the_known_ties(shared):
    def read(name):
        return wfjax.read_problem(shared / "faults" / f"{name}.json")

    result = wfjax.solve(read("ties_one_ill"), start=wfjax.read_plan(shared / "faults" / "ties_start.json"))
    assert len(result.changes.removed) <= 80
