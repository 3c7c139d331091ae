"""How the colony and the exact side work together, and what each does alone."""

import json
import os
import subprocess
import sys

import highspy
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support import EXAMPLES, INSTANCES
from support.everyday import everyday, hourly, travel
from support.oracle import assert_valid, optimum
from support.problems import OPEN, TWENTY, from_tables, tiny, transport
from support.processes import run

import wfjax
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.runtime.control import Control
from wfjax.solver.cores import Cores
from wfjax.solver.solve import solve_events


def in_new_process(code, **env):
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | env, text=True).strip()


def many_small_jobs(seed=0, workers=6, jobs=600):
    random = np.random.default_rng(seed)
    needs = random.choice([1, 2, 3, 5, 8], jobs)
    hours = [int(needs.sum() / (workers - 0.4))] * workers
    return from_tables(hours, needs, True, random.integers(5, 50, (workers, jobs)))


def test_the_lp_settles_a_cost_matrix():
    costs = np.random.default_rng(0).integers(1, 1000, (120, 100))
    result = wfjax.solve(from_tables([1] * 120, [1] * 100, True, costs), runs=3)
    assert (result.status, result.found_by, result.compile_seconds) == ("optimal", "lp", 0)
    assert [run.cost for run in result.runs] == [costs[linear_sum_assignment(costs)].sum()] * 3


def test_what_the_exact_side_settles_loads_no_jax(tmp_path):
    (tmp_path / "hourly.json").write_text(json.dumps(everyday(hourly, 0)))
    paths = [str(tmp_path / "hourly.json"), str(EXAMPLES / "workshop.json")]
    solves = f"[wfjax.solve(wfjax.read_problem(path), time_limit=5).status for path in {paths}]"
    assert in_new_process(f"import sys, wfjax; print(*{solves}, 'jax' in sys.modules)") == "optimal optimal False"


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (everyday(hourly, 0), {}),
        (OPEN, {"iterations": 3, "runs": 5}),
        (OPEN, {"time_limit": 0.3}),
        (OPEN, {"algorithm": "aco-half", "runs": 3}),
        (everyday(travel, 0), {"exact": False}),
        (tiny([4], {"x": 6}), {"partial": True}),
    ],
)
def test_a_plan_comes_in_a_progress_event_first(problem, options):
    *progress, result = wfjax.solve_stream(problem, **options)
    last = [event for event in progress if event.assignments][-1]
    assert (last.assignments, last.found_by) == (result.assignments, result.found_by)
    assert result.uncovered or result.cost == min(run.cost for run in result.runs if run.cost)


def test_a_start_that_cannot_be_bettered_gets_the_credit():
    assert wfjax.solve(TWENTY, start=wfjax.solve(TWENTY, exact=False), iterations=3).found_by == "start"


def test_with_milps_and_proofs_a_run_alone_equals_the_same_run_in_a_batch():
    problem, options = many_small_jobs(jobs=60), {"iterations": 100, "ants": 2}
    batch = wfjax.solve(problem, runs=2, **options)
    alone = [wfjax.solve(problem, seed=seed, **options) for seed in range(2)]
    assert [(run.cost, run.best_iteration) for run in batch.runs] == [
        (result.runs[0].cost, result.runs[0].best_iteration) for result in alone
    ]
    assert batch.assignments == next(result.assignments for result in alone if result.cost == batch.cost)


def test_a_study_runs_the_colony_alone():
    (trial,) = wfjax.study([everyday(hourly, 0)], ["aco-exchange"], runs=2, iterations=5).trials
    assert trial.iterations > 0


def test_chains_of_trades_find_the_optimum_where_no_hour_is_spare():
    for seed in range(3):
        result = wfjax.solve(problem := transport(seed), exact=False, iterations=30)
        assert_valid(problem, result)
        assert result.cost == pytest.approx(optimum(problem))


def test_the_colony_alone_copes_with_a_hundred_jobs_a_worker():
    result = wfjax.solve(problem := many_small_jobs(), exact=False, iterations=30)
    assert_valid(problem, result)
    assert result.gap < 0.01


def test_the_colony_alone_copes_with_dozens_of_workers_a_job():
    """Unqualified workers had no rate, so ants hid whole jobs with them for one fine and never found a plan."""
    random, shape = np.random.default_rng(0), (120, 2)
    prices = random.integers(20, 200, shape), random.integers(18, 35, (120, 1))
    hours = random.choice([16, 24, 32, 40], 120)
    problem = from_tables(hours, [1204, 900], random.random(shape) < 0.7, *prices, min_hours=8, max_jobs=1)
    result = wfjax.solve(problem, exact=False, iterations=40)
    assert_valid(problem, result)
    assert result.gap < 0.01


def test_cores_go_to_the_milps_while_they_gain(monkeypatch):
    def share_of_milps(gap_share):
        now = [0.0]
        monkeypatch.setattr("wfjax.solver.cores.time", type("Clock", (), {"monotonic": lambda: now[0]}))
        cores, total, lent, busy = Cores(Control(threads=2)), 2, 0, 0
        for _ in range(1000):
            for _ in range(lent):
                cores.give_back()
            cores.note_gain(gap_share)
            lent = sum(cores.lend(is_near_bound=False) for _ in range(total))
            now[0] += 0.01
            cores.lend(is_near_bound=False) and cores.give_back()
            busy += lent
        return busy / 1000 / total

    assert share_of_milps(0) < 0.1
    assert share_of_milps(0.1) > 0.3


def test_highs_works_beside_a_host_program_that_chose_its_threads():
    def own_run(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run().name

    highspy.Highs.resetGlobalScheduler(True)
    assert wfjax.solve(everyday(hourly, 0)).status == "optimal"
    assert own_run(3) == "kOk"
    assert wfjax.solve(everyday(hourly, 0)).status == "optimal"
    assert own_run(3) == "kOk"
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("problem", [many_small_jobs(), OPEN], ids=["close", "far"])
@pytest.mark.parametrize("options", [{}, {"time_limit": 100}, {"prove": True}], ids=str)
def test_a_solve_can_be_stopped_after_any_event(problem, options):
    for last in range(3):
        control = Control()
        for count, event in enumerate(solve_events(as_problem(problem), Options(**options), control)):  # noqa: B007
            if count == last:
                control.stop()
        assert event.stop_reason in ("cancelled", "optimal")
        assert event.cost is None or wfjax.check(problem, event).valid


def test_a_timeout_ends_the_search_with_its_best_plan(client):
    wfjax.solve(OPEN, iterations=1)
    client.solve(OPEN, iterations=1)
    operation = client.submit_solve(OPEN, time_limit=500, timeout=1)
    stored = list(client.watch_operation(operation.id))[-1].result
    for result in wfjax.solve(OPEN, time_limit=500, timeout=1), stored:
        assert (result.status, result.stop_reason) == ("feasible", "deadline")
        assert_valid(OPEN, result)


def test_a_short_timeout_gives_a_plan_without_compiling(tmp_path):
    path, env = INSTANCES / "n60" / "U60_02.json", {"WFJAX_CACHE_DIR": str(tmp_path)}
    result = json.loads(run("solve", path, "--timeout", 2.5, "--json", env=env).stdout)
    assert (result["stop_reason"], result["compile_seconds"]) == ("deadline", 0)
    assert result["found_by"] in ("lp", "milp")
    assert "timeout: must be above 0" in run("solve", path, "--timeout", 0, status=2).stderr


def test_a_server_honours_exact(client):
    problem = everyday(hourly, 0)
    assert [client.solve(problem, exact=exact).found_by for exact in (None, True, False)] == ["lp", "lp", "colony"]


def test_a_process_whose_timeouts_are_all_short_still_gets_its_colony():
    code = f"""
import sys, time, wfjax
problem = wfjax.read_problem({str(INSTANCES / "n60" / "U60_01.json")!r})
for _ in range(2):
    print("jax" in sys.modules, wfjax.solve(problem, timeout=0.3).stop_reason)
for _ in range(300):
    if wfjax.solve(problem, timeout=0.3).found_by == "colony":
        sys.exit(print("colony"))"""
    assert in_new_process(code).split() == ["False", "deadline", "False", "deadline", "colony"]


def test_a_solve_that_is_stopped_before_it_begins_keeps_the_plans_that_it_was_given():
    problem, control = as_problem(tiny([9, 9], {"x": 5})), Control()
    plan = (wfjax.Assignment("a", "x", 5),)
    control.stop()
    for options, kept in (Options(start=plan), ()), (Options(), plan):
        *_, result = solve_events(problem, options, control, kept=kept)
        assert (result.assignments, result.stop_reason) == (plan, "cancelled")


def test_without_a_clock_no_proof_begins_on_a_large_choice_of_staff(monkeypatch):
    random = np.random.default_rng(0)
    hours, needs = random.choice([20, 30, 40], 100), random.integers(10, 30, 80)
    problem = wfjax.Problem.from_arrays(
        np.where(random.random((100, 80)) < 0.2, 0, np.nan),
        worker_hours=hours,
        job_hours=needs,
        hire_cost=hours * random.integers(22, 40, 100),
        min_hours=4,
        max_jobs=4,
    )
    monkeypatch.setattr("wfjax.solver.sources.proof.optimise_apart", lambda *_: pytest.fail("a proof began"))
    assert 0 < wfjax.solve(problem, iterations=100).gap <= 0.02
