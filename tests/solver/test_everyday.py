"""Plans, bounds and statuses on the shapes that planners bring, against an independent MILP and brute force."""

import copy
import json
from functools import cache

import numpy as np
import pytest
from support.everyday import SHAPES, everyday
from support.oracle import assert_valid, brute_force, optimum
from support.problems import from_tables
from support.processes import run

import wfjax
from wfjax.model.rules import peak_load

EACH_SHAPE = pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
EXACT_OR_NOT = pytest.mark.parametrize("exact", [True, False])


def assert_sound(problem, result, best):
    if best is None:
        assert result.status in ("infeasible", "unknown")
        return
    assert_valid(problem, result)
    slack = 1e-7 * best + 1e-6
    assert result.lower_bound - slack <= best <= result.cost + slack
    assert result.status == "feasible" or (result.status, result.cost) == ("optimal", pytest.approx(best, abs=slack))


def with_nevers(problem, price):
    """Each pair that the problem rules out is allowed at a huge price instead."""
    widened, kind = copy.deepcopy(problem), "costs" if "costs" in problem["workers"][0] else "rates"
    for worker in widened["workers"]:
        worker[kind] = {job["id"]: price for job in problem["jobs"]} | worker[kind]
    return widened


@EACH_SHAPE
@EXACT_OR_NOT
def test_answers_hold_with_and_without_a_start(shape, exact):
    seed = int(exact)
    problem = everyday(shape, seed)
    best, result = optimum(problem), wfjax.solve(problem, exact=exact, iterations=30)
    assert_sound(problem, result, best)
    if best is not None:
        assert result.cost <= best * 1.02
        assert result.found_by in (("lp", "milp", "colony") if exact else ("colony",))
        stale = wfjax.solve(everyday(shape, seed + 10), iterations=1)
        assert_sound(problem, wfjax.solve(problem, exact=exact, iterations=30, start=stale), best)


@EACH_SHAPE
def test_a_clock_and_a_proof_change_no_truth(shape):
    problem = everyday(shape, 2)
    best = optimum(problem)
    assert_sound(problem, wfjax.solve(problem, time_limit=0.3), best)
    proved = wfjax.solve(problem, prove=True, iterations=5)
    assert_sound(problem, proved, best)
    assert proved.status == ("infeasible" if best is None else "optimal")


@EACH_SHAPE
@EXACT_OR_NOT
def test_a_partial_plan_says_truly_whether_more_can_be_covered(shape, exact):
    problem = everyday(shape, 3, load=1.3)
    least, result = optimum(problem, shortfall=True), wfjax.solve(problem, partial=True, exact=exact, iterations=20)
    uncovered = sum(row.hours for row in result.uncovered)
    assert_valid(problem, result)
    assert (result.status, result.lower_bound) == ("infeasible", None)
    if "No plan covers more" in result.message:
        assert uncovered == pytest.approx(least, abs=1e-4)
    else:
        hope = float(result.message.split("Up to ")[1].split()[0])
        assert uncovered - hope - 1e-4 <= least <= uncovered + 1e-4


@EACH_SHAPE
@pytest.mark.parametrize(("price", "exact"), [(1e12, False), (1e15, True)])
def test_prices_that_say_never_change_no_answer(shape, price, exact):
    problem = everyday(shape, 4, load=0.8)
    if (best := optimum(problem)) is not None:
        result = wfjax.solve(with_nevers(problem, price), exact=exact, iterations=30)
        assert_sound(problem, result, best)
        assert result.cost <= best * 1.05


@cache
def wide_case(seed):
    """A problem in whole numbers, with prices of any size from 1 to 1e15, and its optimum."""
    random, shape = np.random.default_rng(seed), (4, 4)
    sizes = [[0], [0, 12], [0, 0, 15], [0, 3, 6, 9, 12, 15], [9], [14]][seed % 6]

    def prices():
        return np.minimum(10 ** random.choice(sizes, shape) + random.integers(0, 60, shape), 10**15)

    limits = {"min_hours": 2, "max_jobs": 2, "max_workers": 3}
    limits = {name: value for name, value in limits.items() if random.random() < 0.4}
    kinds = [(prices(), None), (None, prices()), (prices(), prices())][seed // 6 % 3]
    hours, needs = random.integers(3, 8, 4), random.integers(1, 6, 4)
    problem = from_tables(hours, needs, random.random(shape) < 0.9, *kinds, **limits)
    return problem, brute_force(problem)


@pytest.mark.parametrize(
    "options", [{}, {"exact": False}, {"partial": True}, {"start": True}, {"prove": True, "algorithm": "aco"}], ids=str
)
def test_no_range_of_prices_gives_a_false_proof(options):
    proofs = 0
    for seed in range(18 if options else 36):
        problem, best = wide_case(seed)
        start = {"start": wfjax.solve(problem, algorithm="aco", iterations=1)} if "start" in options else {}
        result = wfjax.solve(problem, iterations=20, **options | start)
        if best is None:
            assert result.status in ("infeasible", "unknown")
            continue
        assert result.status != "infeasible"
        assert result.lower_bound <= best
        if result.status == "optimal":
            proofs += 1
            assert result.cost == best, seed
    assert proofs >= 5


def test_known_faults(shared):
    folder = shared / "faults"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        flags, status = expected.pop("flags"), int(expected.get("status") == "infeasible")
        done = run("solve", name, *flags, "--time-limit", 10, "--json", cwd=folder, status=status)
        result = json.loads(done.stdout)
        if witness := expected.pop("witness", None):
            problem, plan = wfjax.read_problem(folder / name), wfjax.read_plan(folder / witness)
            peaks = (result["peak_load"], peak_load(problem, plan)) if flags else (0, 0)
            assert (round(peaks[0], 6), result["cost"]) <= (round(peaks[1], 6), wfjax.check(problem, plan).cost)
        result["uncovered"] = sum(row["hours"] for row in result["uncovered"])
        assert {key: result[key] for key in expected} == expected
