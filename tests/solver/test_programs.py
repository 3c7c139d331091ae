"""Compiled searches: their cache on disk, their queue, and the host program's own settings of JAX."""

import errno
import json
import os
import threading
from concurrent.futures import CancelledError

import numpy as np
import pytest
from jax.errors import JaxRuntimeError
from support import INSTANCES
from support.problems import OPEN
from support.processes import script

import wfjax
from wfjax.runtime import disk_cache
from wfjax.runtime.control import Control
from wfjax.runtime.devices import find_place
from wfjax.runtime.disk_cache import DiskCache, private_cache
from wfjax.runtime.programs import Kernel, Programs, programs

TILES = np.ones((1, 3), np.float32)
TWICE = Kernel("twice", lambda _, tile: 2 * tile, {})
IN_A_NEW_PROCESS = """
import numpy as np
from wfjax.runtime.control import Control
from wfjax.runtime.devices import find_place
from wfjax.runtime.programs import Kernel, programs
tiles, kernel = np.ones((1, 3), np.float32), Kernel("twice", lambda _, tile: 2 * tile, {})
program = programs.request(kernel, None, tiles, find_place("cpu"), Control()).result()
print(program(None, tiles).sum(), programs.compilations)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WFJAX_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def request(known, kernel=TWICE, caller=None):
    return known.request(kernel, None, TILES, find_place("cpu"), caller or Control())


def compilations_for_twice():
    known = Programs()
    assert request(known).result()(None, TILES).tolist() == [[2, 2, 2]]
    return known.compilations


def test_compiled_searches_are_kept_in_the_users_folder_unless_told_not_to(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("WFJAX_CACHE_DIR", "off")
    assert (compilations_for_twice(), list(tmp_path.iterdir())) == (1, [])
    monkeypatch.setenv("WFJAX_CACHE_DIR", "")
    assert compilations_for_twice() == 1
    assert script(IN_A_NEW_PROCESS).stdout == "6.0 0\n"


def test_a_cache_that_others_can_write_is_left_alone(folder):
    assert private_cache()
    assert folder.stat().st_mode & 0o077 == 0
    os.chmod(folder, 0o777)
    assert private_cache() is None


def test_a_read_only_cache_is_used(folder, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    assert compilations_for_twice() == 1
    for name in "utime", "replace", "unlink", "open":
        monkeypatch.setattr(os, name, refuse)
    assert compilations_for_twice() == 0
    assert request(Programs(), TWICE._replace(name="another")).result()
    monkeypatch.undo()


def test_another_version_without_its_sources_shares_no_entry(folder, monkeypatch):
    monkeypatch.setattr(disk_cache, "__file__", str(folder / "frozen" / "runtime" / "disk_cache.pyc"))
    assert [compilations_for_twice(), compilations_for_twice()] == [1, 0]
    monkeypatch.setattr(disk_cache, "__version__", "99.0")
    assert compilations_for_twice() == 1


def test_what_comes_from_the_cache_of_jax_is_not_stored_again(tmp_path):
    env = {"JAX_COMPILATION_CACHE_DIR": str(tmp_path / "jax"), "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    for name, files in ("first", 1), ("second", 0):
        assert script(IN_A_NEW_PROCESS, WFJAX_CACHE_DIR=str(tmp_path / name), **env).stdout == "6.0 1\n"
        assert len(list((tmp_path / name).iterdir())) == files


def test_an_entry_that_loads_and_does_not_run_fails_no_solve(folder, monkeypatch):
    class Hollow:
        memory_analysis = None

        def __call__(self, *_):
            raise JaxRuntimeError("NOT_FOUND: Function fusion.2 not found")

    monkeypatch.setattr(DiskCache, "load", lambda *_: Hollow())
    before = programs.compilations
    assert wfjax.solve(wfjax.generate(6, load=0.4), algorithm="aco", ants=3, iterations=5).cost
    assert programs.compilations == before + 1


def test_a_compiler_option_that_xla_does_not_know_is_left_out_with_a_warning(folder):
    with pytest.warns(RuntimeWarning, match="refused the option xla_no_such_option,"):
        program = request(Programs(), TWICE._replace(cpu_options={"xla_no_such_option": True})).result()
    assert program(None, TILES).tolist() == [[2, 2, 2]]


def test_compilations_that_nobody_waits_for_are_dropped(folder):
    known, tracing, may_end = Programs(), threading.Semaphore(0), threading.Event()

    def slow(_, tile):
        tracing.release()
        may_end.wait()
        return tile

    callers = {name: Control() for name in ("cancelled", "out of time", "ended", "waiting")}
    futures = {name: request(known, Kernel(name, slow, {}), callers[name]) for name in ("cancelled", "out of time")}
    assert all(tracing.acquire(timeout=60) for _ in futures)
    futures |= {name: request(known, TWICE._replace(name=name), callers[name]) for name in ("ended", "waiting")}
    callers["cancelled"].stop()
    callers["out of time"].stop("deadline")
    callers["ended"].has_ended = True
    may_end.set()
    dropped = [name for name, future in futures.items() if isinstance(future.exception(), CancelledError)]
    assert (dropped, known.compilations) == (["cancelled", "ended"], 2)
    assert request(known, TWICE._replace(name="ended")).result()


def test_the_library_sets_no_option_of_jax_and_minds_none():
    switches = dict.fromkeys(("DISABLE_JIT", "DEBUG_INFS", "DEBUG_NANS", "ENABLE_X64", "NO_TRACING"), "1")
    switches |= {"TRANSFER_GUARD": "disallow_explicit", "NUMPY_DTYPE_PROMOTION": "strict"}
    switches |= {"NUMPY_RANK_PROMOTION": "raise", "NUM_CPU_DEVICES": "2"}
    text = f"""
import jax, json, os, wfjax
jax.config.update("jax_default_device", jax.devices()[1])
before = dict(jax.config.values), dict(os.environ)
problem, costs = wfjax.read_problem({str(INSTANCES / "n20" / "S20_02.json")!r}), []
for algorithm in "aco-half", "aco-exchange":
    for event in wfjax.solve_stream(problem, algorithm=algorithm, iterations=5, exact=False):
        assert before == (dict(jax.config.values), dict(os.environ))
    costs.append(event.cost)
print(json.dumps(costs))
"""
    printed = script(text, WFJAX_CACHE_DIR="off", **{f"JAX_{name}": value for name, value in switches.items()}).stdout
    usual = [wfjax.solve(OPEN, algorithm=name, iterations=5, exact=False) for name in ("aco-half", "aco-exchange")]
    assert json.loads(printed) == [result.cost for result in usual]
