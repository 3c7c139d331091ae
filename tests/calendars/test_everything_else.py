"""Calendars through the library's options, the command and a real server."""

import json
import runpy

import pytest
from support.calendars import calendar_problem
from support.processes import run
from support.rotas import shift, shop

import wfjax

OVERTIME = {"name": "overtime", "each": ["worker", "week"], "max": 16, "price": 0.5}
PRICED = shop(OVERTIME, days=3, crew=1)
PRICED["jobs"] += [shift("extra", 4, drop_cost=5), shift("thin", 5, shortage_rate=1)]


def test_a_result_lists_what_it_pays_for():
    result = wfjax.solve(PRICED)
    assert (result.status, result.cost, result.dropped_jobs) == ("optimal", 240 + 4 + 5 + 8, ("extra",))
    assert [(row.job, row.hours) for row in result.uncovered] == [("thin", 8)]
    (breach,) = result.breaches
    assert (breach.limit, breach.worker, breach.amount, breach.cost) == ("overtime", "ann", 8, 4)
    assert wfjax.check(PRICED, result).breaches == result.breaches


def test_the_command_solves_and_checks_a_plan_with_priced_gaps(tmp_path):
    wfjax.write_problem(wfjax.Problem.from_dict(PRICED), tmp_path / "shop.json")
    printed = run("solve", "shop.json", "--out", "plan.json", cwd=tmp_path).stdout
    assert all(word in printed for word in ("overtime", "extra", "thin"))
    assert "overtime" in run("check", "shop.json", "plan.json", cwd=tmp_path).stdout

    plan = json.loads((tmp_path / "plan.json").read_text())
    (tmp_path / "tight.json").write_text(json.dumps(PRICED | {"min_rest": 17}))
    assert "rest" in run("check", "tight.json", "plan.json", cwd=tmp_path, status=1).stdout
    assert plan["breaches"][0]["limit"] == "overtime"


def test_every_field_survives_json_and_the_server(client):
    for seed in range(40):
        problem = wfjax.Problem.from_dict(calendar_problem(seed))
        assert wfjax.Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
        here, there = wfjax.solve(problem), client.solve(problem)
        for name in "status", "cost", "assignments", "breaches", "dropped_jobs", "uncovered", "obstacles":
            assert getattr(here, name) == getattr(there, name), seed
        assert client.check(problem, here) == wfjax.check(problem, here), seed


def test_operations_and_studies_take_a_calendar(client, tmp_path):
    *_, ended = client.watch_operation(client.submit_solve(PRICED).id)
    assert ended.result.breaches == wfjax.solve(PRICED).breaches != ()
    study = wfjax.study([PRICED], "aco-exchange,slow=aco-exchange:rho=0.99", runs=2, iterations=3, out=tmp_path)
    assert study.tables["best_cost"].values == ((257, 257),)


def test_each_run_streams_its_best_and_equals_the_same_run_alone():
    problem = shop(OVERTIME, days=12)
    *told, batch = wfjax.solve_stream(problem, exact=False, runs=2, iterations=3)
    alone = wfjax.solve(problem, exact=False, seed=1, iterations=3)
    assert batch.runs[1].cost == alone.cost
    assert told[-1].best_cost == batch.cost


def test_balance_evens_the_loads_of_a_rota():
    hours = {name: {"hours": 40} for name in ("ann", "bob", "cat", "dan")}
    problem = shop(OVERTIME, days=4, **hours)
    assert wfjax.solve(problem).cost < (even := wfjax.solve(problem, balance=True)).cost
    assert (even.status, even.peak_load) == ("optimal", 0.4)


def test_a_start_that_no_longer_fits_is_mended():
    start = wfjax.solve(shop(days=4)).assignments
    tighter = shop({"each": ["worker"], "count": "days_in_a_row", "max": 3}, days=4)
    result = wfjax.solve(tighter, start=start, change_cost=100)
    assert (result.status, result.change_charge) == ("optimal", 200)


@pytest.mark.parametrize("name", ["ward", "quarter"])
def test_an_outside_checker_accepts_plans_of_a_useful_size(name, shared):
    check, path = runpy.run_path(shared / "check_plan.py")["check"], shared / "calendars" / f"{name}_1.json"
    result = wfjax.solve(wfjax.read_problem(path), exact=False, iterations=25)
    cost, faults = check(json.loads(path.read_text()), result.to_dict())
    assert (cost, faults) == (pytest.approx(result.cost), [])
