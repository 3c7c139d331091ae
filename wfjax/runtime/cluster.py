"""Runs on a Dask cluster: each task is the local search loop on a tile of seeds."""

import dataclasses
import math
import queue
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from wfjax._version import __version__
from wfjax.model.errors import InputError, UnavailableError, quote
from wfjax.model.options import EXCHANGE, Options
from wfjax.model.pairs import Indices
from wfjax.model.problem import Problem
from wfjax.model.reduction import make_instance
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import find_place
from wfjax.runtime.paper_tiles import CPU_TILE
from wfjax.runtime.search import search_at
from wfjax.runtime.task import Found, Step, Task

_TASKS_PER_SLOT = 4  # enough to even out the load, and few enough to spare the scheduler
_MOST_TILES = 8  # in a task, which reports only when it ends
_POLL_SECONDS = 0.25
_STOP_SECONDS = 2  # how long stopped tasks get to hand in their best plans


@contextmanager
def join(cluster: Any) -> Iterator["Cluster"]:
    """`cluster` is a `distributed.Client`, or a scheduler's address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("cluster: needs Dask; install wfjax with its cluster extra") from None
    if isinstance(cluster, Client):
        yield Cluster(cluster)
        return
    try:
        client = Client(cluster, timeout=10, set_as_default=False)
    except (ValueError, TypeError):
        raise InputError(f"cluster: {quote(cluster)} is not an address; write it as in tcp://host:8786") from None
    except OSError:
        raise UnavailableError(f"no Dask scheduler answers at {quote(cluster)}; check the address") from None
    with client:
        yield Cluster(client)


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self.slots = client, 0
        self._sent: dict[int, tuple[Problem, Any]] = {}
        self._lock = threading.Lock()

    def wait_for_workers(self, control: Control) -> Iterator[Step]:
        while not self.slots and not control.stop_reason:
            if slots := sum(self._client.nthreads().values()):
                # A lambda travels as code, so it runs even where wfjax is missing.
                probe = lambda: __import__("importlib.util").util.find_spec("wfjax") and __import__("wfjax").__version__  # noqa: E731
                for address, version in self._client.run(probe, on_error="ignore").items():
                    _check_version(address, version, __version__)
                self.slots = slots
            else:
                with control.paused():
                    yield Step(done=0, message="waiting for the cluster's first worker")
                    time.sleep(_POLL_SECONDS)

    def search(self, task: Task, seeds: Sequence[int], control: Control, allowance: Allowance) -> Iterator[Step]:
        from distributed import Event

        yield from self.wait_for_workers(control)
        if control.stop_reason:
            return
        tile = 1 if task.options.algorithm == EXCHANGE else CPU_TILE
        size = tile * min(math.ceil(len(seeds) / (tile * self.slots * _TASKS_PER_SLOT)), _MOST_TILES)
        groups = [seeds[first : first + size] for first in range(0, len(seeds), size)]
        seconds, name = allowance.seconds_left / math.ceil(len(groups) / self.slots), f"wfjax-{uuid.uuid4().hex}"
        parts = {field.name: getattr(task, field.name) for field in dataclasses.fields(task)[1:]}
        problem = self._send(task.instance.problem)
        remote = self._client.submit(_make_task, __version__, problem, _Parcel(parts), task.instance.peak, pure=False)
        stop, ended = Event(name, self._client), queue.SimpleQueue[Any]()
        futures = [
            self._client.submit(_run_tile, __version__, remote, group, seconds, name, pure=False) for group in groups
        ]
        for future in futures:
            future.add_done_callback(ended.put)
        left, give_up, compiling = len(futures), math.inf, 0.0
        try:
            while left and time.monotonic() < give_up:
                if control.stop_reason and give_up == math.inf:
                    stop.set()
                    give_up = time.monotonic() + _STOP_SECONDS
                try:
                    rows, step, compile_seconds = self._result(ended.get(timeout=0.05))
                except queue.Empty:
                    yield Step()
                    continue
                control.count_as_compiling(max(compile_seconds - compiling, 0))
                left, compiling = left - 1, max(compiling, compile_seconds)
                iterations = tuple(Iteration(*row) for row in rows)
                yield step._replace(rows=iterations, done=1 - left / len(futures), device=f"cluster of {step.device}")
        finally:
            if left and self._client.status == "running":
                stop.set()
                self._client.cancel(futures)

    def _send(self, problem: Problem) -> Any:
        """As a task, not by `scatter`, so that the scheduler can make it again when a worker dies."""
        with self._lock:
            if id(problem) not in self._sent:
                self._sent[id(problem)] = (
                    problem,
                    self._client.submit(_open_problem, _Parcel(problem.to_dict()), pure=False),
                )
            return self._sent[id(problem)][1]

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        if future.cancelled():
            raise UnavailableError("the Dask scheduler was lost; start it again, and repeat the command")
        try:
            return future.result()
        except KilledWorker:
            raise UnavailableError("a task keeps killing the cluster's workers; give them more memory") from None


class _Parcel:
    """Dask would search a plain dict for tasks, one entry at a time."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.content = content


class _RemoteControl(Control):
    def __init__(self, name: str) -> None:
        from distributed import Event

        super().__init__()
        self._stop, self._asked = Event(name), -math.inf

    def checkpoint(self) -> None:
        if time.monotonic() > self._asked + _POLL_SECONDS:
            self._asked = time.monotonic()
            if self._stop.is_set():
                self.stop()


def _check_version(worker: str, version: str | None, wanted: str) -> None:
    if version != wanted:
        has = f"wfjax {version}" if version else "no wfjax"
        raise InputError(f"cluster: the worker {worker} has {has}, but this is {wanted}; install {wanted} on it")


def _open_problem(parcel: _Parcel) -> Problem:
    return Problem.from_dict(parcel.content)


def _make_task(version: str, problem: Problem, parcel: _Parcel, peak: float) -> Task:
    options: Options = parcel.content["options"]
    _check_version("that joined late", __version__, version)
    instance = make_instance(problem, parcel.content["charged"], options.change_cost or 0, peak)
    return Task(instance, **parcel.content)


def _run_tile(version: str, task: Task, seeds: Sequence[int], seconds: float, name: str) -> tuple[Any, ...]:
    _check_version("that joined late", __version__, version)
    control, place = _RemoteControl(name), find_place(task.options.device, threads=1).for_runs(len(seeds))
    control.checkpoint()
    rows, bests, trails = [], dict[int | None, Found](), dict[int, Indices]()
    for step in search_at(place, task, seeds, control, Allowance(control, seconds), None):
        rows += [(row.seed, row.iteration, row.cost, row.best_cost, row.feasible_ants) for row in step.rows]
        bests |= {found.seed: found for found in step.bests}
        trails |= step.trails
    ending = Step(bests=tuple(bests.values()), trails=tuple(trails.items()), device=place.name)
    return rows, ending, control.compile_seconds
