"""Runs on a Dask cluster: each task is the local search loop on a tile of seeds."""

import dataclasses
import math
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from wfjax._version import __version__
from wfjax.engine.paper.sizes import CPU_TILE
from wfjax.model.errors import InputError, UnavailableError, quote
from wfjax.model.options import EXCHANGE
from wfjax.model.problem import Problem
from wfjax.runtime.cluster_batch import Batch
from wfjax.runtime.cluster_tasks import Parcel, check_version, load, make_task, open_problem, run_tile
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Cluster, Step, Task

_TASKS_PER_SLOT = 4  # enough to even out the load, and few enough to spare the scheduler
_MOST_TILES = 8  # in a task, which reports only when it ends
_MOST_GPU_SEEDS = 1024  # in a task
_POLL_SECONDS = 0.25


@contextmanager
def join(cluster: object) -> Iterator[Cluster]:
    """`cluster` is a `distributed.Client`, or a scheduler's address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("cluster: needs Dask; install wfjax with its cluster extra") from None
    if isinstance(cluster, Client):
        yield _DaskCluster(cluster)
        return
    try:
        client = Client(cluster, timeout=10, set_as_default=False)
    except (ValueError, TypeError):
        raise InputError(f"cluster: {quote(cluster)} is not an address; write it as in tcp://host:8786") from None
    except OSError:
        raise UnavailableError(f"no Dask scheduler answers at {quote(cluster)}; check the address") from None
    with client:
        yield _DaskCluster(client)


def _seeds_for_a_cpu(task: Task, seeds: Sequence[int], slots: int) -> int:
    tile = 1 if task.options.algorithm == EXCHANGE else CPU_TILE
    return tile * min(math.ceil(len(seeds) / (tile * slots * _TASKS_PER_SLOT)), _MOST_TILES)


def _seeds_for_a_gpu(seeds: Sequence[int], workers: int) -> int:
    """A task's runs share each call of the device, which a few of them would leave nearly idle."""
    rounds = math.ceil(len(seeds) / (workers * _MOST_GPU_SEEDS))
    return math.ceil(len(seeds) / (workers * rounds))


class _DaskCluster:
    def __init__(self, client: Any) -> None:
        self._client, self.slots = client, 0
        self._gpu_workers: dict[str, int] = {}  # by the device that was asked for; 0 unless all workers have one
        self._sent: dict[int, tuple[Problem, Any]] = {}
        self._lock = threading.Lock()

    def wait_for_workers(self, control: Control) -> Iterator[Step]:
        while not self.slots and not control.stop_reason:
            if slots := sum(self._client.nthreads().values()):
                with control.paused():
                    self._check_workers()
                self.slots = slots
            else:
                with control.paused():
                    yield Step(done=0, message="waiting for the cluster's first worker")
                    time.sleep(_POLL_SECONDS)

    def search(self, task: Task, seeds: Sequence[int], control: Control, allowance: Allowance) -> Iterator[Step]:
        yield from self.wait_for_workers(control)
        if control.stop_reason:
            return
        with control.paused():
            gpu_workers = self._load(task.options.device)
        size = _seeds_for_a_gpu(seeds, gpu_workers) if gpu_workers else _seeds_for_a_cpu(task, seeds, self.slots)
        groups = [seeds[first : first + size] for first in range(0, len(seeds), size)]
        seconds = allowance.seconds_left / math.ceil(len(groups) / self.slots)
        name = f"wfjax-{uuid.uuid4().hex}"
        parts = {field.name: getattr(task, field.name) for field in dataclasses.fields(task)[1:]}
        problem = self._send(task.instance.problem)
        remote = self._client.submit(make_task, __version__, problem, Parcel(parts), task.instance.peak, pure=False)
        futures = [
            self._client.submit(run_tile, __version__, remote, group, seconds, name, pure=False) for group in groups
        ]
        yield from Batch(self._client, futures, name, control, allowance).steps()

    def _check_workers(self) -> None:
        def version() -> str | None:  # a local function travels as code, so it runs even where wfjax is missing
            import importlib.util

            return importlib.import_module("wfjax").__version__ if importlib.util.find_spec("wfjax") else None

        for address, found in self._client.run(version, on_error="ignore").items():
            check_version(address, found, __version__)

    def _load(self, device: str) -> int:
        """The workers load JAX, which no time limit should pay for."""
        with self._lock:
            if device not in self._gpu_workers:
                on_cpu = self._client.run(load, device, on_error="ignore").values()
                self._gpu_workers[device] = 0 if any(on_cpu) else len(on_cpu)
            return self._gpu_workers[device]

    def _send(self, problem: Problem) -> Any:
        """As a task, not by `scatter`, so that the scheduler can make it again when a worker dies."""
        with self._lock:
            if id(problem) not in self._sent:
                self._sent[id(problem)] = (
                    problem,
                    self._client.submit(open_problem, Parcel(problem.to_dict()), pure=False),
                )
            return self._sent[id(problem)][1]
