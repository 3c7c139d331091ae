"""What runs on a Dask cluster's workers."""

import math
import os
import time
from collections.abc import Sequence
from typing import Any

from wfjax._version import __version__
from wfjax.model.errors import InputError
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place, find_place
from wfjax.runtime.search import search_at
from wfjax.runtime.task import Found, Step, Task, Trails

_POLL_SECONDS = 0.25
_BEAT_SECONDS = 0.02  # far more often than the client looks


class Parcel:
    """Dask would search a plain dict for tasks, one entry at a time."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.content = content


class _RemoteControl(Control):
    def __init__(self, name: str) -> None:
        from distributed import Event

        super().__init__(threads=1)
        self._stop, self._compiling = Event(name), Event(f"{name}-compiling")
        self._asked = self._told = -math.inf

    def count_as_compiling(self, seconds: float) -> None:
        """The client's clock stands still for as long as it hears this. A worker that dies falls silent."""
        super().count_as_compiling(seconds)
        if time.monotonic() > self._told + _BEAT_SECONDS:
            self._told = time.monotonic()
            self._compiling.set()

    def checkpoint(self) -> None:
        if time.monotonic() > self._asked + _POLL_SECONDS:
            self._asked = time.monotonic()
            if self._stop.is_set():
                self.stop()


def check_version(worker: str, version: str | None, wanted: str) -> None:
    if version != wanted:
        has = f"wfjax {version}" if version else "no wfjax"
        raise InputError(f"cluster: the worker {worker} has {has}, but this is {wanted}; install {wanted} on it")


def load(device: str) -> bool:
    """Starts JAX on a worker. Whether it searches on a CPU."""
    return _place(device).is_cpu


def _place(device: str) -> Place:
    """Unless told otherwise, JAX claims 75% of a GPU as it starts, and a second worker there would find none."""
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    return find_place(device)


def open_problem(parcel: Parcel) -> Problem:
    return Problem.from_dict(parcel.content)


def make_task(version: str, problem: Problem, parcel: Parcel, peak: float) -> Task:
    options: Options = parcel.content["options"]
    check_version("that joined late", __version__, version)
    instance = make_instance(problem, parcel.content["charged"], options.change_cost or 0, peak)
    return Task(instance, **parcel.content)


def run_tile(version: str, task: Task, seeds: Sequence[int], seconds: float, name: str) -> tuple[Any, ...]:
    check_version("that joined late", __version__, version)
    control, place = _RemoteControl(name), _place(task.options.device).for_runs(len(seeds))
    control.checkpoint()
    rows, bests, trails = [], dict[int | None, Found](), dict[int, Trails]()
    for step in search_at(place, task, seeds, control, Allowance(control, seconds), None):
        rows += [(row.seed, row.iteration, row.cost, row.best_cost, row.feasible_ants) for row in step.rows]
        bests |= {found.seed: found for found in step.bests}
        trails |= step.trails
    ending = Step(bests=tuple(bests.values()), trails=tuple(trails.items()), device=place.name)
    return rows, ending, control.compile_seconds
