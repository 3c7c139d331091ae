import dataclasses

import pytest
from support import INSTANCES
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY, tiny

import wfjax
from wfjax.model.options import Options
from wfjax.runtime import paper_tiles, search
from wfjax.runtime.control import Control
from wfjax.runtime.devices import find_place
from wfjax.runtime.programs import programs
from wfjax.solver import solve
from wfjax.solver.keeper import Keeper
from wfjax.solver.sources import knapsacks, prices

BOTH = pytest.mark.parametrize("algorithm", ["aco-half", "aco-exchange"])


def outcome(run):
    return run.seed, run.cost, run.best_iteration


def first_bound(problem):
    """The bound that the colony begins with."""
    keeper = Keeper(problem, Options(), Control())
    for source in prices.LP, prices.CLIMB, knapsacks.KNAPSACKS:
        list(keeper.follow(source))
    return keeper.view.known.bound


def test_the_plain_call_finds_the_proved_optimum():
    result = wfjax.solve(TWENTY, exact=False)
    assert_valid(TWENTY, result)
    assert (result.cost, result.algorithm, result.device) == (986, "aco-exchange", "cpu")
    assert result.gap == pytest.approx((986 - result.lower_bound) / 986)


@BOTH
def test_a_run_alone_equals_the_same_run_in_a_batch(algorithm):
    batch = wfjax.solve(TWENTY, algorithm=algorithm, seed=3, runs=19, iterations=6)
    alone = [wfjax.solve(TWENTY, algorithm=algorithm, seed=seed, iterations=6) for seed in range(3, 22)]
    assert list(map(outcome, batch.runs)) == [outcome(result.runs[0]) for result in alone]
    assert batch.assignments == next(result.assignments for result in alone if result.cost == batch.cost)


@BOTH
def test_cores_chunks_and_key_order_change_nothing(algorithm, monkeypatch):
    usual = wfjax.solve(TWENTY, algorithm=algorithm, iterations=8)
    monkeypatch.setattr(search, "find_place", lambda device, _: find_place(device, threads=5))
    monkeypatch.setattr(paper_tiles, "_CHUNK_SECONDS", 1e-4)
    workers = [dataclasses.replace(worker, costs=dict(reversed(worker.costs.items()))) for worker in TWENTY.workers]
    other = wfjax.solve(dataclasses.replace(TWENTY, workers=workers), algorithm=algorithm, iterations=8)
    assert (other.assignments, outcome(other.runs[0])) == (usual.assignments, outcome(usual.runs[0]))


@BOTH
def test_new_numbers_at_the_same_size_compile_nothing(algorithm, monkeypatch):
    wfjax.solve(TWENTY, algorithm=algorithm, iterations=2)
    monkeypatch.setenv("WFJAX_CACHE_DIR", "off")
    before = programs.compilations
    result = wfjax.solve(wfjax.generate(19, 18, load=0.8), algorithm=algorithm, iterations=3, seed=9, rho=0.8, a=2, b=3)
    assert (programs.compilations, result.compile_seconds) == (before, 0)


def test_the_scale_of_money_and_hours_changes_nothing():
    scaled = dataclasses.replace(
        TWENTY,
        min_hours=60 * TWENTY.min_hours,
        jobs=[wfjax.Job(job.id, 60 * job.hours) for job in TWENTY.jobs],
        workers=[wfjax.Worker(w.id, 60 * w.hours, {j: 1000 * c for j, c in w.costs.items()}) for w in TWENTY.workers],
    )
    assert wfjax.solve(scaled).cost == 986_000


def test_huge_costs_that_only_say_never_change_nothing():
    never = {job.id: 1e9 for job in TWENTY.jobs[::2]}
    workers = [wfjax.Worker(w.id, w.hours, never | w.costs) for w in TWENTY.workers]
    assert wfjax.solve(dataclasses.replace(TWENTY, workers=workers)).cost == 986


@BOTH
def test_a_time_limit_alone_lifts_the_iteration_limit(algorithm):
    *progress, result = wfjax.solve_stream(OPEN, algorithm=algorithm, time_limit=0.5, exact=False)
    assert result.stop_reason == "time_limit"
    assert result.search_seconds >= 0.5
    costs = [event.best_cost for event in progress if event.assignments]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.cost
    assert wfjax.solve(OPEN, algorithm=algorithm, time_limit=500, iterations=2).stop_reason == "iterations"


def test_a_cancelled_search_keeps_its_plan():
    control = Control()
    for event in solve.solve_events(OPEN, Options(time_limit=500), control):
        if getattr(event, "best_cost", None):
            control.stop()
    assert event.stop_reason == "cancelled"
    assert_valid(OPEN, event)


@BOTH
def test_edge_problems(algorithm):
    def hours(problem):
        return sorted(row.hours for row in wfjax.solve(problem, algorithm=algorithm).assignments)

    empty = wfjax.solve({}, algorithm=algorithm)
    assert (empty.status, empty.cost, empty.assignments) == ("optimal", 0, ())
    assert hours(tiny([10], {"x": 0})) == []
    assert hours(tiny([10], {"x": 3}, min_hours=5)) == [5]
    assert hours(tiny([10, 10], {"x": 15}, min_hours=10)) == [10, 10]
    assert hours(tiny([0.3], {"x": 0.1, "y": 0.2}, [{"x": 0, "y": 0}])) == [0.1, 0.2]


def test_the_gap_stops_the_search():
    result = wfjax.solve(OPEN, gap=0.3, time_limit=500)
    assert (result.stop_reason, result.status) == ("gap", "feasible")
    assert result.gap <= 0.3


def test_the_bound_reaches_the_linear_relaxation():
    lines = (INSTANCES / "best.csv").read_text().splitlines()[1:]
    for name, best, lp_bound in (line.split(",")[:3] for line in lines[::7]):
        problem = wfjax.read_problem(next(INSTANCES.glob(f"*/{name}.json")))
        assert 0.999 * float(lp_bound) <= first_bound(problem) <= float(best)


def test_the_bound_does_not_collapse_on_a_large_problem():
    problem = wfjax.generate(1000, priced=True, seed=2)
    cheapest = sum(min(worker.costs.get(job.id, 999) for worker in problem.workers) for job in problem.jobs)
    assert first_bound(problem) > 1.2 * cheapest


def test_a_missing_gpu_is_an_error_that_names_the_extra():
    if find_place("auto").is_cpu:
        with pytest.raises(wfjax.InputError, match="cuda extra"):
            wfjax.solve(TWENTY, device="gpu")
