"""Random problems with every field and every kind of limit, against a MILP that shares no code with wfjax."""

import math

import numpy as np
import pytest
from support.calendar_oracle import Oracle
from support.calendars import calendar_problem

import wfjax
from wfjax.model import schema
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.model.rows.compile import needs_table
from wfjax.runtime.control import Control
from wfjax.solver.keeper import Keeper
from wfjax.solver.rosters import budget
from wfjax.solver.sources import colony, proof, rosters, rows

SEEDS = range(150)
SOURCES = {
    "counts": [rows.COUNTS],
    "simplex": [rows.QUICK_LP],
    "milp": [rows.COUNTS, proof.ON_REQUEST],
    "milp from a plan": [rows.COUNTS, rows.QUICK_LP, proof.ON_REQUEST],
}


def close_to(value):
    return pytest.approx(value, rel=1e-6, abs=2e-3)


def is_no_better(problem, value, best):
    return (best - value if problem.get("maximize") else value - best) >= -2e-3


@pytest.fixture(scope="module")
def solved():
    problems = [calendar_problem(seed) for seed in SEEDS]
    return [(seed, problem, Oracle(problem).optimum()) for seed, problem in zip(SEEDS, problems, strict=True)]


def test_the_problems_draw_every_field(solved):
    def keys(kind):
        return {key for _, problem, _ in solved for entry in problem[kind] for key in entry}

    assert keys("jobs") >= set(schema.JOB_EXTRAS)
    assert keys("workers") >= set(schema.WORKER_EXTRAS) - {"max_jobs"}
    assert keys("limits") >= set(schema.LIMIT_FIELDS) - {"name"}
    assert {limit.get("count") for _, problem, _ in solved for limit in problem["limits"]} >= set(schema.COUNTS)
    assert 40 <= sum(best is not None for *_, best in solved) <= len(solved) - 20


def test_plans_and_statuses_are_those_of_the_milp(solved):
    for seed, problem, best in solved:
        result = wfjax.solve(problem, prove=True)
        if best is None:
            assert (result.status, bool(result.obstacles)) == ("infeasible", True), seed
        else:
            assert (result.status, result.cost) == ("optimal", close_to(best)), seed
            assert Oracle(problem).cost_of(result.assignments) == close_to(best), seed


def test_the_checker_agrees_on_plans_that_are_a_step_from_a_valid_one(solved):
    verdicts = []
    for seed, problem, best in solved[:100]:
        if best is None:
            continue
        plan, random = list(wfjax.solve(problem).assignments), np.random.default_rng(seed)
        for index in range(min(len(plan), 3)):
            row, other = plan[index], random.choice(problem["workers"])["id"]
            moved = [wfjax.Assignment(other, row.job, row.hours)] * (other not in [one.worker for one in plan])
            changed = [*plan[:index], *moved, *plan[index + 1 :]]
            verdict, cost = wfjax.check(problem, changed), Oracle(problem).cost_of(changed)
            assert (verdict.cost if verdict.valid else None) == (cost if cost is None else close_to(cost)), seed
            verdicts.append(verdict.valid)
    assert 20 <= sum(verdicts) <= len(verdicts) - 20


def test_a_partial_plan_leaves_least_uncovered_and_keeps_every_hard_limit(solved, monkeypatch):
    monkeypatch.setattr(colony, "fits_ants", lambda _: False)  # each would be compiled anew
    found = 0
    for seed, problem, best in solved:
        if best is not None:
            continue
        oracle, result = Oracle(problem, partial=True), wfjax.solve(problem, partial=True, prove=True)
        least = oracle.lowest(oracle.uncovered)
        assert result.status == "infeasible", seed
        if least is None:
            assert not result.assignments, seed
            continue
        priced = {job["id"] for job in problem["jobs"] if "shortage_rate" in job}
        uncovered = sum(row.hours for row in result.uncovered if row.job not in priced)
        assert uncovered == pytest.approx(least, abs=0.01), seed  # jobs may be a hair short, to be rid of a `min`
        assert oracle.cost_of(result.assignments) is not None, seed
        found += 1
    assert found >= 10


def test_a_change_cost_is_weighed_against_the_start(solved):
    for seed, problem, best in solved[:90]:
        if best is None or "pinned" in problem:
            continue
        earlier = problem | {"workers": [worker | {"hire_cost": 9 * k} for k, worker in enumerate(problem["workers"])]}
        start = wfjax.solve(earlier).assignments
        result = wfjax.solve(problem, start=start, change_cost=6, prove=True)
        total = result.cost + (result.change_charge or 0) * (-1 if problem.get("maximize") else 1)
        expected = Oracle(problem).optimum([(row.worker, row.job) for row in start], 6)
        assert (result.status, total) == ("optimal", close_to(expected)), seed


def told_by(sources, problem):
    keeper = Keeper(as_problem(problem), Options(prove=True), Control())
    for source in sources:
        list(keeper.follow(source))
    known = keeper.view.known
    return None if known.bound is None else known.task.shown(known.bound), known.obstacles


@pytest.mark.parametrize("name", SOURCES)
def test_no_source_alone_denies_a_plan_that_exists(name, solved):
    told = 0
    for seed, problem, best in solved:
        if best is not None and needs_table(as_problem(problem)):
            bound, obstacles = told_by(SOURCES[name], problem)
            assert not obstacles, seed
            assert bound is None or is_no_better(problem, best, bound), seed
            told += bound is not None
    assert told >= 30


def test_prices_from_the_first_order_method_give_true_bounds(solved):
    cases = [(problem, best) for _, problem, best in solved if best is not None and needs_table(as_problem(problem))]
    for problem, best in cases[:8]:
        bound, obstacles = told_by([rows.COUNTS, rows.LEADING_LP], problem)
        assert not obstacles
        assert is_no_better(problem, best, bound)


def test_column_generation_gives_true_bounds(monkeypatch):
    monkeypatch.setattr(budget, "ROSTERS", budget.ROSTERS._replace(counted_seconds=1, patience=1))
    gaps = []
    for seed in range(50):
        problem = calendar_problem(seed, 4, 12, kind="roster")
        problem["limits"].append({"each": ["worker"], "count": "days_in_a_row", "min": 2, "max": 3, "price": 9})
        if (best := Oracle(problem).optimum()) is not None:
            bound, obstacles = told_by([rows.COUNTS, rosters.BEFORE_COLONY], problem)
            assert not obstacles, seed
            assert bound is None or is_no_better(problem, best, bound), seed
            gaps.append(math.inf if bound is None else abs(best - bound) / (abs(best) + 1))
    assert sum(gap < 0.1 for gap in gaps) >= 4


def is_lockstep(limit):
    """All its sums must change at once, which takes the exact side."""
    return limit.get("max_spread") == 0 and "price" not in limit


@pytest.mark.parametrize("kind", ["shifts", "roster", "dated", "mixed", "undated"])
def test_the_ants_alone_find_the_best_plan(kind):
    """Each problem needs a compiled search of its own, so there is one of each kind, with several limits."""
    problems = (calendar_problem(seed, 5, 9, kind=kind) for seed in range(200))
    with_limits = (one for one in problems if len(one["limits"]) >= 3 and not any(map(is_lockstep, one["limits"])))
    problem, best = next((one, best) for one in with_limits if (best := Oracle(one).optimum()) is not None)
    result = wfjax.solve(problem, exact=False, iterations=30)
    assert result.found_by == "colony"
    assert Oracle(problem).cost_of(result.assignments) == close_to(result.cost)
    assert result.cost == pytest.approx(best, rel=0.02)

    again = wfjax.solve(problem, exact=False, iterations=1, start=result.assignments, seed=1)
    assert is_no_better(problem, result.cost, again.cost)
