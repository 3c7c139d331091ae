"""Wait for the tasks of one search on a Dask cluster, within its time limit."""

import math
import queue
import time
from collections.abc import Callable, Iterator
from typing import Any

from wfjax.model.errors import UnavailableError
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Step

_WAIT_SECONDS = 0.05  # for a task's end
_COUNT_SECONDS = 1.0  # between two counts of the workers
_STOP_SECONDS = 2  # how long stopped tasks get to hand in their best plans
_LATE_STOP_SECONDS = 0.8  # the same, after the time limit
_GRACE_SECONDS, _FIRST_GRACE_SECONDS = 0.2, 0.7  # past the time limit, as tasks begin a little after the clock
_LOST_SCHEDULER = "the Dask scheduler was lost; start it again, and repeat the command"
_NO_WORKER = "the cluster has lost its last worker; waiting for another"


class Batch:
    """The tasks of one search, from their submission to their end."""

    def __init__(self, client: Any, futures: list[Any], name: str, control: Control, allowance: Allowance) -> None:
        from distributed import Event

        self._client, self._futures, self._control, self._allowance = client, futures, control, allowance
        self._stop, self._compiling = Event(name, client), Event(f"{name}-compiling", client)
        self._left = len(futures)
        self._compile_seconds = 0.0
        self._looked_at = self._counted_at = time.monotonic()
        self._give_up = math.inf
        self._has_workers = True

    def steps(self) -> Iterator[Step]:
        ended = queue.SimpleQueue[Any]()
        for future in self._futures:
            future.add_done_callback(ended.put)
        try:
            while self._left and time.monotonic() < self._give_up:
                try:
                    future = ended.get(timeout=_WAIT_SECONDS)
                except queue.Empty:
                    yield Step(message="" if self._counts_workers() else _NO_WORKER)
                else:
                    yield self._step_of(future)
                self._stop_if_due()
        finally:
            if self._left and self._client.status == "running":
                self._stop.set()
                self._client.cancel(self._futures)
            if self._compile_seconds and self._client.status == "running":
                self._compiling.clear()  # the scheduler keeps an event for as long as it is set

    def _step_of(self, future: Any) -> Step:
        rows, step, compile_seconds = _result(future)
        self._count_as_compiling(compile_seconds - self._compile_seconds)
        self._left -= 1
        iterations = tuple(Iteration(*row) for row in rows)
        done = 1 - self._left / len(self._futures)
        return step._replace(rows=iterations, done=done, device=f"cluster of {step.device}")

    def _stop_if_due(self) -> None:
        """The time limit holds whether the tasks are at work or wait for a worker, but not while one compiles."""
        if self._give_up < math.inf or not self._left:
            return
        passed, self._looked_at = time.monotonic() - self._looked_at, time.monotonic()
        if self._allowance.seconds_left < math.inf and self._ask(self._compiling.is_set):
            self._compiling.clear()
            self._count_as_compiling(passed)
        grace = _GRACE_SECONDS if self._left < len(self._futures) else _FIRST_GRACE_SECONDS
        if self._control.stop_reason or self._allowance.seconds_left < -grace:
            self._ask(self._stop.set)
            wait = _STOP_SECONDS if self._control.stop_reason == "cancelled" else _LATE_STOP_SECONDS
            self._give_up = time.monotonic() + wait * self._has_workers

    def _count_as_compiling(self, seconds: float) -> None:
        self._control.count_as_compiling(max(seconds, 0))
        self._compile_seconds += max(seconds, 0)

    def _counts_workers(self) -> bool:
        if time.monotonic() > self._counted_at + _COUNT_SECONDS:
            self._counted_at, self._has_workers = time.monotonic(), bool(self._ask(self._client.nthreads))
        return self._has_workers

    def _ask(self, question: Callable[[], Any]) -> Any:
        try:
            return question()
        except Exception:  # Dask's errors for a lost connection have no common class
            raise UnavailableError(_LOST_SCHEDULER) from None


def _result(future: Any) -> tuple[list[Any], Step, float]:
    from distributed import KilledWorker

    if future.cancelled():
        raise UnavailableError(_LOST_SCHEDULER)
    try:
        rows, step, compile_seconds = future.result()
    except KilledWorker:
        raise UnavailableError("a task keeps killing the cluster's workers; give them more memory") from None
    return rows, step, compile_seconds
