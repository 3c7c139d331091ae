"""The searches for tables, each on problems of its own kind."""

import numpy as np
import pytest
from support.calendar_oracle import Oracle
from support.rotas import shift

import wfjax
from wfjax.engine.rows import zones
from wfjax.exact.days import chart
from wfjax.exact.days.responses import Responses
from wfjax.exact.days.rostering import Rostering
from wfjax.exact.rows.matching import MatchingSearch, suits_matching
from wfjax.model.instance import NO_STINTS
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Control
from wfjax.runtime.exchange_tiles import ExchangeTile
from wfjax.solver.keeper import Keeper
from wfjax.solver.rosters import budget
from wfjax.solver.rosters.dives import Dives, days_to_mend
from wfjax.solver.rosters.mending import Mender
from wfjax.solver.rosters.near import NearDives
from wfjax.solver.sources import colony, proof, rosters, rows
from wfjax.solver.view import Update

WEEKS = {"start": "2027-03-08", "end": "2027-03-21"}
RUNS = [
    {"each": ["worker"], "count": "days_in_a_row", "min": 2, "max": 4},
    {"each": ["worker"], "count": "days_off_in_a_row", "min": 2},
]


def timed_tasks(seed):
    random = np.random.default_rng(seed)
    times = zip(random.integers(12, size=14).tolist(), random.integers(1, 5, 14).tolist(), strict=True)
    jobs = [shift(f"t{index}", 0, *when, crew=1 + (index % 5 == 0)) for index, when in enumerate(times)]
    workers = [
        {"id": f"w{index}", "hire_cost": 1 + seed % 2 * (index % 3), "min_rest": seed % 3 // 2}
        | {"costs": {job["id"]: 0 for job in jobs if random.random() < 0.55}}
        for index in range(14)
    ]
    return WEEKS | {"workers": workers, "jobs": jobs}


def roster(seed, workers=5):
    random = np.random.default_rng(seed)
    jobs = [
        shift(f"{name}{day}", day, hour, tags=[name], crew=int(random.integers(1, 3)), shortage_rate=12)
        for day in range(14)
        for name, hour in (("early", 6), ("late", 14))
    ]
    people = [
        {"id": f"w{index}", "hours": 72, "min_total_hours": 48}
        | {"costs": {job["id"]: int(random.integers(4)) for job in jobs}}
        for index in range(workers)
    ]
    lates = {"each": ["worker"], "jobs": ["late"], "count": "assignments", "max": 3}
    return WEEKS | {"min_rest": 11, "workers": people, "jobs": jobs, "limits": [*RUNS, lates]}


def projects(**fields):
    days = {"start": "2027-03-08", "end": "2027-03-12", **fields}
    return {
        "workers": [{"id": "a", "rates": {"x": 1, "y": 1}}, {"id": "b", "rates": {"x": 2}}],
        "jobs": [{"id": "x", "hours": 40, **days}, {"id": "y", "hours": 16, **days}],
        "limits": [{"each": ["worker", "day"], "max": 8}],
    }


def test_matchings_find_the_cheapest_staff():
    found = 0
    for seed in range(12):
        problem = timed_tasks(seed)
        instance, best = make_instance(as_problem(problem)), Oracle(problem).optimum()
        assert suits_matching(instance)
        search = MatchingSearch(instance, 0)
        plans = [instance.plan(stints) for stints in (search.step() for _ in range(400)) if stints is not None]
        assert bool(plans) == (best is not None), seed
        assert all(wfjax.check(problem, plan).valid for plan in plans), seed
        found += bool(plans) and wfjax.check(problem, plans[-1]).cost == pytest.approx(best)
    assert found >= 9


def test_matchings_leave_any_other_rule_alone():
    problem = timed_tasks(0)
    for change in {"max_jobs": 2}, {"limits": [{"each": ["worker"], "max": 5}]}, {"max_workers": 9}:
        assert not suits_matching(make_instance(as_problem(problem | change)))


def test_dives_find_the_best_roster_and_prove_nearly_that(monkeypatch):
    monkeypatch.setattr(budget, "ROSTERS", budget.ROSTERS._replace(counted_seconds=2))
    for seed in range(2):
        problem = roster(seed, workers=2)
        keeper, best = Keeper(as_problem(problem), Options(), Control()), Oracle(problem).optimum()
        for source in rows.COUNTS, rosters.BEFORE_COLONY:
            list(keeper.follow(source))
        assert keeper.checked(keeper.view.best)[1].cost == pytest.approx(best, rel=0.01)
        assert 0.97 * best <= keeper.view.known.bound <= best + 1e-6


def test_dives_mend_a_start_around_the_days_that_it_leaves_short(monkeypatch):
    monkeypatch.setattr(budget, "ROSTERS", budget.ROSTERS._replace(counted_seconds=2))
    problem = {
        "workers": [{"id": f"W{index}", "rate": 10 + index} for index in range(4)],
        "jobs": [shift(f"day{day}", day, crew=2) for day in range(21)],
        "limits": RUNS,
    }
    turns = [(worker, day) for day in range(21) for worker in ((0, 1) if day // 3 % 2 else (2, 3))]
    start = [wfjax.Assignment(f"W{worker}", f"day{day}", 8) for worker, day in turns if (worker, day) != (0, 10)]
    keeper = Keeper(as_problem(problem), Options(start=start), Control())
    list(keeper.follow(rows.COUNTS))
    assert days_to_mend(keeper.view) == range(6, 15)

    for update in Dives(keeper.view, lambda: True).near_start(range(6, 15)):
        keeper.take(update, "the test")
    plan, verdict = keeper.checked(keeper.view.best)
    changed = {(row.worker, row.job) for row in plan} ^ {(row.worker, row.job) for row in start}
    assert verdict.valid
    assert {job for _, job in changed} <= {f"day{day}" for day in range(6, 15)}


def test_dives_near_a_poor_roster_improve_it():
    problem = roster(0, workers=3)
    keeper, random = Keeper(as_problem(problem), Options(), Control()), np.random.default_rng(0)
    list(keeper.follow(rows.COUNTS))
    view, instance = keeper.view, keeper.view.instance
    root = Rostering(instance, chart.make_chart(instance.table, 3, 24, lambda: True))
    root.generate()
    keeper.take(Update(poor := view.task.assess(root.plan(), "lp")), "the test")
    bound = max(root.generate() for _ in range(30))

    def outside(plan):
        day = instance.table.timeline.first_day[plan.pair]
        return set(plan.pair[(day < 4) | (day >= 9)])

    near = root.around(poor.stints, range(4, 9))
    for _ in range(6):
        near.generate()
    assert outside(near.plan()) == outside(poor.stints)
    assert near.plan().pair.tolist() != poor.stints.pair.tolist()

    time = budget.Budget(view, lambda: True)
    dives = NearDives(view, time, Mender(view.task, root.chart, time, random, is_clocked=False), random)
    for update in dives.updates(root, bound):
        keeper.take(update, "the test")
    assert poor.cost > 1.2 * bound
    assert bound - 1e-6 <= keeper.checked(view.best)[1].cost <= 1.03 * bound


def test_column_generation_gets_the_spare_core_before_the_whole_milp(monkeypatch):
    began = []
    monkeypatch.setattr(proof, "PROOF", proof.PROOF._replace(quiet=0, least_seconds=0))
    monkeypatch.setattr(proof.Prover, "_round", lambda *_: began.append("proof") or iter([None] * 10**6))
    monkeypatch.setattr(rosters.Dives, "updates", lambda _: began.append("dives") or iter(()))
    monkeypatch.setattr(rows, "SIZES", rows.SIZES._replace(quick_table_lp=0))
    monkeypatch.setattr(colony, "fits_ants", lambda _: False)
    problem = roster(0)
    for worker in problem["workers"]:
        del worker["min_total_hours"]  # so that there is a plan at once
    wfjax.solve(problem | {"limits": RUNS}, time_limit=2, threads=2)
    assert began[0] == "dives"


def test_tolls_keep_a_row_for_which_no_axis_is_left(monkeypatch):
    monkeypatch.setattr(chart, "DAYS", chart.DAYS._replace(most_axes=1))
    problem = as_problem(roster(0))
    instance = make_instance(problem)
    drawn = chart.make_chart(instance.table, len(problem.workers), 6, lambda: True)
    assert not drawn.is_kept[instance.table.rows.rule == len(RUNS)].any()
    responses, random = Responses(instance, drawn, NO_STINTS), np.random.default_rng(0)
    responses.respond(np.arange(len(problem.workers)), random)
    for _ in range(30):
        if len(at_fault := responses.at_fault()):
            responses.respond(at_fault, random)
    assert wfjax.check(problem, instance.plan(responses.plan())).valid


def test_squads_that_share_one_plan_repeat_their_result(monkeypatch):
    problem, joins, join = roster(0, workers=6), [], zones.Zones.joined
    monkeypatch.setattr(zones, "ROWS", zones.ROWS._replace(zone_workers=3))
    monkeypatch.setattr(zones.Zones, "joined", lambda self, parts: joins.append(len(parts)) or join(self, parts))
    first, again = (wfjax.solve(problem, exact=False, iterations=20, threads=threads) for threads in (1, 2))
    assert set(joins) == {2}
    assert first.assignments == again.assignments
    assert Oracle(problem).cost_of(first.assignments) == pytest.approx(first.cost)
    assert first.cost <= 1.25 * first.lower_bound


def test_rounding_completes_a_project_that_its_first_pass_leaves_short():
    keeper = Keeper(as_problem(projects(drop_cost=5000)), Options(), Control())
    for source in rows.COUNTS, rows.QUICK_LP:
        list(keeper.follow(source))
    assert keeper.checked(keeper.view.best)[1].cost == 24 + 16 + 2 * 16


def test_an_anneal_that_ends_without_a_plan_has_its_draft_mended(monkeypatch):
    absorb = ExchangeTile.absorb

    def a_little_over(tile, outputs):
        spoilt = [
            (
                squad._replace(ants=squad.ants._replace(hours=1.01 * squad.ants.hours)),
                report._replace(cost=report.cost + np.inf),
                seconds,
            )
            for squad, report, seconds in outputs
        ]
        return absorb(tile, spoilt)

    monkeypatch.setattr(ExchangeTile, "absorb", a_little_over)
    result = wfjax.solve(projects(), exact=False, iterations=10)
    assert (result.found_by, result.cost) == ("colony", 24 + 16 + 2 * 16)
