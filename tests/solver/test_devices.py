import json
import os
import re
import subprocess
import sys

import jax
import pytest
from support import INSTANCES
from support.problems import OPEN, TWENTY, transport
from support.rotas import shop

import wfjax
from wfjax.runtime import exchange_tiles, paper_tiles, search, tile_log
from wfjax.runtime.devices import Place, even_tile
from wfjax.runtime.programs import programs, trace

ROTA = shop(
    {"each": ["worker"], "count": "days_in_a_row", "min": 2, "price": 30},
    {"each": ["worker"], "max_spread": 16},
    days=20,
)
CREWS = wfjax.generate(40, seed=1, crew=1, load=0.8)
BOTH = pytest.mark.parametrize("algorithm", ["aco-half", "aco-exchange"])


def outcomes(result):
    return [[run["cost"], run["best_iteration"]] for run in result["runs"]], result["assignments"]


@BOTH
def test_runs_sharded_over_host_devices_equal_those_on_one(algorithm):
    flags = ["--algorithm", algorithm, "--runs", "7", "--iterations", "12", "--json"]
    command = [sys.executable, "-m", "wfjax_cli", "solve", INSTANCES / "n20" / "S20_01.json", *flags]
    env = os.environ | {"XLA_FLAGS": "--xla_force_host_platform_device_count=3", "JAX_PLATFORMS": "cpu"}
    sharded = json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)
    assert sharded["device"] == "3 x cpu"
    assert outcomes(sharded) == outcomes(wfjax.solve(TWENTY, algorithm=algorithm, runs=7, iterations=12).to_dict())


@pytest.mark.parametrize(
    ("algorithm", "problem"),
    [("aco-half", TWENTY), *(("aco-exchange", one) for one in (TWENTY, transport(0), CREWS, ROTA))],
)
def test_each_kernel_lowers_for_cuda_without_workarounds_or_callbacks(algorithm, problem, monkeypatch):
    class Lowered(Exception):  # noqa: N818
        pass

    def lower(kernel, shared, tiles, place, _):
        raise Lowered(jax.export.export(trace(kernel, place, cpu=False), platforms=["cuda"])(shared, tiles))

    monkeypatch.setattr(programs, "request", lower)
    monkeypatch.setattr(exchange_tiles.ExchangeSearch, "cpu_tile", lambda *_: 4)
    with pytest.raises(Lowered) as caught:
        wfjax.solve(problem, algorithm=algorithm, runs=4, exact=False)
    (exported,) = caught.value.args
    assert exported.platforms == ("cuda",)
    assert ("optimization_barrier" in exported.mlir_module()) == (problem is CREWS)  # one settles a tie on any device
    custom_calls = re.findall(r"custom_call\W*([\w.]+)", exported.mlir_module())  # which is how a callback is lowered
    assert set(custom_calls) <= {"mhlo.topk"}  # and in older versions of JAX, `top_k`


@pytest.mark.parametrize("problem", [TWENTY, transport(0)], ids=["trades", "chains"])
def test_vmapped_runs_equal_single_ones(problem, monkeypatch):
    single = wfjax.solve(problem, runs=3, iterations=3)
    monkeypatch.setattr(exchange_tiles.ExchangeSearch, "cpu_tile", lambda *_: 2)
    assert outcomes(wfjax.solve(problem, runs=3, iterations=3).to_dict()) == outcomes(single.to_dict())


def test_tiles_halve_when_memory_runs_out(monkeypatch):
    usual, make, sizes = wfjax.solve(TWENTY, algorithm="aco", runs=3), paper_tiles.PaperSearch.tile, []

    def tile(self, runs, size):
        sizes.append(size)
        if size > 1:
            raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: out of memory")
        return make(self, runs, size)

    monkeypatch.setattr(paper_tiles.PaperSearch, "tile", tile)
    assert outcomes(wfjax.solve(TWENTY, algorithm="aco", runs=3).to_dict()) == outcomes(usual.to_dict())
    assert sorted(set(sizes)) == [1, 3, 16]


class Accelerator(Place):
    """The CPU, given the code and the tiles of a GPU."""

    is_cpu, memory = False, 1 << 30


def test_the_code_for_a_gpu_gives_the_papers_runs_and_fetches_few_plans(monkeypatch):
    options = {"algorithm": "aco-half", "runs": 33, "iterations": 4}
    *usual_events, usual = wfjax.solve_stream(TWENTY, **options)
    fetched, fetch = [], paper_tiles.PaperTile._stints
    monkeypatch.setattr(search, "find_place", lambda *_: Accelerator(tuple(jax.devices()), 1))
    monkeypatch.setattr(paper_tiles.PaperTile, "_stints", lambda *given: fetched.append(given[0].size) or fetch(*given))
    *events, result = wfjax.solve_stream(TWENTY, **options)
    assert outcomes(result.to_dict()) == outcomes(usual.to_dict())
    assert {row for event in events for row in event.rows} == {row for event in usual_events for row in event.rows}
    assert set(fetched) == {36}
    assert len(fetched) <= 33 + 4  # each run's last, and a leader in each iteration


def test_plans_that_wait_on_the_device_are_those_that_are_read_at_once(monkeypatch):
    monkeypatch.setattr(exchange_tiles.ExchangeSearch, "cpu_tile", lambda *_: 2)
    usual = wfjax.solve(OPEN, runs=4, iterations=6, exact=False)
    monkeypatch.setattr(tile_log, "_MOST_READ_AT_ONCE", 1)
    assert outcomes(wfjax.solve(OPEN, runs=4, iterations=6, exact=False).to_dict()) == outcomes(usual.to_dict())


def test_tiles_fit_and_are_padded_by_at_most_an_eighth():
    for runs in range(1, 1100, 7):
        for most in 1, 2, 5, 33, 982, 10**9:
            size = even_tile(runs, most)
            assert size <= most
            assert -runs % size <= runs / 8
    assert (even_tile(33, 10**9), even_tile(1024, 982)) == (36, 512)
