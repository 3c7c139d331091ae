"""Real Dask processes on loopback."""

import os
import signal

import pytest
from support.problems import OPEN, TWENTY
from support.processes import until

import wfjax
from wfjax.model.options import Options
from wfjax.runtime import cluster as cluster_module
from wfjax.runtime.control import Control

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def dask():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=0, **settings) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture
def staffed(dask):
    dask.cluster.scale(2)
    until(lambda: len(dask.nthreads()) == 2)
    return dask


def outcomes(runs):
    return [(run.seed, run.cost, run.best_iteration) for run in runs]


def test_it_waits_for_a_first_worker_and_says_so(dask):
    events = wfjax.solve_stream(TWENTY, algorithm="aco-half", runs=40, cluster=dask.scheduler.address)
    assert "first worker" in next(events).message
    dask.cluster.scale(2)
    *_, result = events
    local = wfjax.solve(TWENTY, algorithm="aco-half", runs=40)
    assert (outcomes(result.runs), result.assignments) == (outcomes(local.runs), local.assignments)
    assert result.device == "cluster of cpu"


def test_a_study_equals_the_local_one_though_a_worker_is_killed(staffed):
    arguments, victim = ([TWENTY, OPEN], ["aco", "aco-half"]), max(staffed.run(os.getpid).values())
    for event in wfjax.study_stream(*arguments, runs=64, cluster=staffed):
        if victim and event.trials:
            victim = os.kill(victim, signal.SIGKILL)
    local = wfjax.study(*arguments, runs=64)
    assert [outcomes(trial.runs) for trial in event.trials] == [outcomes(trial.runs) for trial in local.trials]


def test_cancelling_keeps_the_best_plan(staffed):
    control = Control()
    for event in wfjax.api.run_solve(TWENTY, Options(algorithm="aco-half", runs=5000), control, staffed):
        if getattr(event, "best_cost", None):
            control.stop()
    assert (event.status, event.stop_reason) == ("feasible", "cancelled")


def test_the_time_limit_holds_while_the_tasks_wait_for_a_worker(staffed):
    assert wfjax.solve(TWENTY, algorithm="aco-half", runs=32, time_limit=0.2, cluster=staffed).cost
    gate = distributed.Event("gate", staffed)
    others = [staffed.submit(gate.wait, workers=[worker], pure=False) for worker in staffed.nthreads()]
    until(lambda: len(staffed.call_stack()) == len(others))
    result = wfjax.solve(TWENTY, algorithm="aco", time_limit=0.5, cluster=staffed)
    gate.set()
    assert (result.status, result.stop_reason) == ("unknown", "time_limit")


def test_a_solve_says_when_its_last_worker_is_lost_and_goes_on_with_the_next(staffed):
    options = {"algorithm": "aco-half", "runs": 400, "iterations": 50}
    events = wfjax.solve_stream(TWENTY, cluster=staffed, **options)
    next(event for event in events if event.rows)
    staffed.cluster.scale(0)
    next(event for event in events if "lost its last worker" in event.message)
    staffed.cluster.scale(2)
    *_, result = events
    assert outcomes(result.runs) == outcomes(wfjax.solve(TWENTY, **options).runs)


def test_a_worker_with_another_version_is_an_error(staffed, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "99.0")
    with pytest.raises(wfjax.InputError, match=r"install 99\.0 on it"):
        wfjax.solve(TWENTY, algorithm="aco", cluster=staffed)


@pytest.mark.parametrize(("seeds", "workers", "size"), [(30, 2, 15), (1, 4, 1), (5000, 2, 834)])
def test_workers_with_gpus_get_few_large_tasks(seeds, workers, size):
    assert cluster_module._seeds_for_a_gpu(range(seeds), workers) == size


def test_no_worker_claims_most_of_a_gpu(staffed):
    wfjax.solve(TWENTY, algorithm="aco-half", runs=32, iterations=1, cluster=staffed)
    assert set(staffed.run(os.getenv, "XLA_PYTHON_CLIENT_PREALLOCATE").values()) == {"false"}
