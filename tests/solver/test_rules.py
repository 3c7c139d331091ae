"""Plans, bounds and statuses under any mix of the further rules, against an independent MILP and brute force."""

import itertools
import runpy

import numpy as np
import pytest
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables, tiny

import wfjax

# Each mix compiles a colony of its own, so the colony alone meets only these.
COLONY_MIXES = [
    ("whole", "speeds"),
    ("crews", "wages", "floors", "own limits", "maximize", "bench"),
    ("some crews", "wages", "speeds", "floors", "own limits", "maximize", "min_hours", "bench"),
]


def assert_sound(problem, result, best):
    if best is None:
        assert result.status in ("infeasible", "unknown")
        return
    assert_valid(problem, result)
    sign, slack = -1 if problem.get("maximize") else 1, 1e-6 * abs(best) + 1e-4
    bound, absent = (result.upper_bound, result.lower_bound)[::-sign]
    assert absent is None
    assert sign * bound - slack <= sign * best <= sign * result.cost + slack
    assert result.status == "feasible" or (result.status, result.cost) == ("optimal", pytest.approx(best, abs=slack))


def case(seed, rules=None, **size):
    load = size.pop("load", (0.5, 0.7, 0.85)[seed // 3 % 3])
    return mixed(rules or any_mix(seed), seed, load=load, fractions=seed % 3 == 2, **size)


def test_any_mix_is_settled():
    for seed in range(100):
        problem = case(seed)
        best, result = optimum(problem), wfjax.solve(problem)
        assert_sound(problem, result, best)
        assert result.status == ("infeasible" if best is None else "optimal"), seed


def test_the_reference_checker_agrees(shared):
    reference = runpy.run_path(str(shared / "check_plan.py"))["check"]
    for seed in range(100):
        problem = case(seed)
        result = wfjax.solve(problem).to_dict()
        if result["assignments"]:
            assert reference(problem, result) == (pytest.approx(result["cost"]), [])
            result["assignments"][seed % len(result["assignments"])]["hours"] *= (0.5, 1.5)[seed % 2]
            verdict = wfjax.check(problem | {"pinned": []}, result)
            assert verdict.valid == (not reference(problem, result | {"cost": verdict.cost})[1]), seed


@pytest.mark.parametrize("rules", COLONY_MIXES, ids=" ".join)
def test_the_colony_alone_keeps_every_rule(rules):
    for seed in range(6):
        problem = case(seed, rules, load=0.6)
        best, result = optimum(problem), wfjax.solve(problem, exact=False, iterations=20)
        assert_sound(problem, result, best)
        if best is not None:
            assert result.cost == pytest.approx(best, rel=0.03)
            assert result.found_by == "colony"


@pytest.mark.parametrize("rules", COLONY_MIXES[1:], ids=" ".join)
def test_both_sides_together_on_a_larger_problem(rules):
    problem = case(1, rules, size=(8, 9), load=0.6)
    best, result = optimum(problem), wfjax.solve(problem)
    assert_sound(problem, result, best)
    assert result.cost == pytest.approx(best, rel=0.01)


def test_partial_plans_cover_the_most_and_keep_the_floors():
    for seed in range(12):
        problem = case(seed, load=1.25)
        least, result = optimum(problem, shortfall=True), wfjax.solve(problem, partial=True, iterations=20)
        if least is None:
            assert (result.status, result.cost) == ("infeasible", None)
        else:
            assert_valid(problem, result)
            assert sum(row.hours for row in result.uncovered) == pytest.approx(least, abs=1e-4), seed


def test_the_colony_alone_gives_a_partial_plan_with_crews():
    problem = case(3, COLONY_MIXES[2], load=1.4)
    result = wfjax.solve(problem, partial=True, exact=False, iterations=30)
    assert_valid(problem, result)
    assert sum(row.hours for row in result.uncovered) == pytest.approx(optimum(problem, shortfall=True), rel=0.15)


def test_a_start_from_another_problem_does_no_harm():
    stale = wfjax.solve(case(0, ("wages",)))
    for seed in range(40):
        problem = case(seed)
        assert_sound(problem, wfjax.solve(problem, start=stale), optimum(problem))


def test_a_charge_for_changes_is_taken_off_the_worth():
    problem = tiny([9, 9], {"x": 5}, [{"x": 10}, {"x": 13}], crew=1, maximize=True)
    start = [wfjax.Assignment("a", "x", 5)]
    stays, moves = (wfjax.solve(problem, start=start, change_cost=charge) for charge in (4, 2))
    assert (stays.cost, stays.change_charge, stays.upper_bound) == (10, 0, 10)
    assert (moves.cost, moves.change_charge, moves.upper_bound) == (13, 2, 11)


@pytest.mark.parametrize("maximize", [False, True])
def test_whole_jobs_with_prices_of_any_size_against_brute_force(maximize):
    for seed in range(30):
        random = np.random.default_rng(seed)
        prices = 10 ** random.choice([0, 0, 6, 12], (3, 5)) + random.integers(0, 60, (3, 5))
        hours, needs, hires = random.integers(6, 14, 3), random.integers(1, 6, 5), random.integers(0, 50, 3)
        problem = from_tables(hours, needs, True, prices, crew=1, maximize=maximize)
        for worker, hire in zip(problem["workers"], hires.tolist(), strict=True):
            worker["hire_cost"] = hire
        sign = -1 if maximize else 1
        costs = [
            sign * int(prices[owners, range(5)].sum()) + int(hires[list(set(owners))].sum())
            for owners in itertools.product(range(3), repeat=5)
            if (np.bincount(owners, needs, 3) <= hours).all()
        ]
        result = wfjax.solve(problem, iterations=1)
        if not costs:
            assert result.status == "infeasible"
            continue
        assert sign * (result.upper_bound if maximize else result.lower_bound) <= min(costs) <= sign * result.cost
        assert result.status != "optimal" or sign * result.cost == min(costs)


def test_a_few_busy_workers_are_chosen_well_and_bounded_closely():
    random = np.random.default_rng(0)
    homes, sites = random.random((14, 1, 2)), random.random((1, 40, 2))
    rates = np.rint(40 * np.hypot(*np.moveaxis(homes - sites, 2, 0)))
    problem = from_tables([160] * 14, random.integers(3, 12, 40), True, rates=rates)
    for worker in problem["workers"]:
        worker["hire_cost"] = int(random.integers(400, 700))
    best, result = optimum(problem), wfjax.solve(problem, gap=0.03)
    assert_sound(problem, result, best)
    assert (result.found_by, result.compile_seconds) == ("lp", 0)
    assert result.gap <= 0.03


def test_thirds_of_an_hour_leave_no_noise_in_the_cost():
    problem = from_tables([4, 4, 4, 20], [10, 10], True, rates=np.array([[3], [3], [3], [30]]))
    problem["jobs"][0]["crew"] = 3
    problem["workers"][3]["rates"].pop("j0")
    assert wfjax.solve(problem).cost == 3 * 12 + 30 * 8


def with_rules(problem, **by_worker):
    for name, values in by_worker.items():
        for worker, value in zip(problem["workers"], values, strict=True):
            worker[name] = value
    return problem


@pytest.mark.parametrize(
    ("problem", "kind", "words"),
    [
        (tiny([9, 9], {"x": 6}, crew=3), "crew", "x needs a crew of 3, but only a and b are qualified"),
        (tiny([9, 8], {"x": 12}, crew=1), "hours", "x may not be split, but fits none of those qualified (a and b)"),
        (tiny([9, 2], {"x": 6}, crew=2), "crew", "only 1 of those qualified (a and b) can take a share"),
        (
            with_rules(tiny([9, 9], {"x": 10}), min_total_hours=[6, 7]),
            "min_total_hours",
            "the min_total_hours of a and b add up to 13 h, but the jobs that they may take come to 10 h",
        ),
        (with_rules(tiny([9], {"x": 20}), min_total_hours=[10]), "min_total_hours", "a is owed 10 h, but has only 9"),
        (
            with_rules(tiny([9, 9], {"x": 8}, max_workers=1), min_total_hours=[1, 1]),
            "max_workers",
            "2 workers (a and b)",
        ),
        (with_rules(tiny([9], {"x": 4}), durations=[{"x": 11}]), "hours", "needs 11 h even at the best speeds"),
        (with_rules(tiny([9], {"x": 1, "y": 1}), max_jobs=[1]), "slots", "the workers' own max_jobs"),
    ],
)
def test_the_reason_for_no_plan_names_the_users_ids(problem, kind, words):
    result = wfjax.solve(problem)
    assert (result.status, result.obstacles[0].kind) == ("infeasible", kind)
    assert words in result.message


def test_the_papers_algorithms_refuse_each_rule_by_name():
    problem = case(0, COLONY_MIXES[2])
    with pytest.raises(wfjax.InputError) as refusal:
        wfjax.solve(problem, algorithm="aco-half")
    for name in "crew", "maximize", "durations", "hire_cost", "min_total_hours", "max_jobs":
        assert f"{name}: aco-half cannot honour it" in str(refusal.value)
    with pytest.raises(wfjax.InputError, match="crew: aco cannot honour it"):
        wfjax.study([problem])
    with pytest.raises(wfjax.InputError, match="balance: aco cannot honour it"):
        wfjax.solve({}, algorithm="aco", balance=True)


def test_generated_problems_have_each_rule():
    rules = dict.fromkeys(["maximize", "wages", "speeds", "floors", "own_limits"], True)
    for crew in None, 1, 2:
        problem = wfjax.generate(6, 4, load=0.5, crew=crew, **rules).to_dict()
        assert {"hire_cost", "durations", "min_total_hours", "max_jobs"} <= set().union(*problem["workers"])
        assert problem.get("crew") == crew
        assert wfjax.solve(problem).cost == pytest.approx(optimum(problem))
