"""The parts of a batch, each on a thread and a clock of its own, within the cores that the whole call has."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from wfjax.runtime.control import Control

T = TypeVar("T")

_POLL_SECONDS = 0.02


class _Lanes:
    """Parts work only while the whole call has cores for them. On a server that changes as others come and go."""

    def __init__(self, whole: Control) -> None:
        self.whole, self.is_closed = whole, False
        self._cores, self._busy = whole.cores, 0
        self._changed = threading.Condition()
        self.parts: dict[int, PartControl] = {}  # those under way, by index

    def is_urgent(self) -> bool:
        """Whether a part has no plan, or the next one is due to begin."""
        parts = list(self.parts.values())
        return not parts or any(not part.has_plan or part.seconds_left(None) <= 0 for part in parts)

    @property
    def stop_reason(self) -> str:
        # A caller who drops the stream without closing it must not keep the process from ending.
        is_abandoned = self.is_closed or not threading.main_thread().is_alive()
        return self.whole.stop_reason or "cancelled" * is_abandoned

    @property
    def cores(self) -> int:
        return max(self._cores, 1)

    @property
    def cores_each(self) -> int:
        return max(self._cores // max(self._busy, 1), 1)

    @property
    def are_overfull(self) -> bool:
        return self._busy > self._cores

    def allow(self, cores: int) -> None:
        with self._changed:
            self._cores = cores
            self._changed.notify_all()

    def enter(self) -> None:
        with self._changed:
            while self._busy >= self._cores and not self.stop_reason:
                self._changed.wait(_POLL_SECONDS)
            self._busy += 1

    def leave(self) -> None:
        with self._changed:
            self._busy -= 1
            self._changed.notify_all()


class PartControl(Control):
    """Its share of a timeout leaves out compiling, and any wait for a core before its first plan."""

    def __init__(self, lanes: _Lanes, threads: int, share: float) -> None:
        super().__init__(lanes.whole.deadline, threads)
        self._lanes, self._share = lanes, share

    @property
    def stop_reason(self) -> str:
        return super().stop_reason or self._lanes.stop_reason

    @property
    def cores(self) -> int:
        return min(self.threads, self._lanes.cores_each)

    @property
    def is_crowded(self) -> bool:
        return self._lanes.whole.is_crowded

    def note_plan(self) -> None:
        if not self.has_plan:
            self._lanes.whole.note_plan()
        super().note_plan()

    def seconds_left(self, time_limit: float | None) -> float:
        return min(super().seconds_left(time_limit), self._share - self.seconds)

    def checkpoint(self) -> None:
        if self._lanes.are_overfull:
            began = time.monotonic()
            with self.paused():
                self._lanes.leave()
                self._lanes.enter()
            self._share -= (time.monotonic() - began) * self.has_plan


def side_by_side(
    parts: Sequence[Callable[[PartControl], T]], control: Control, *, at_once: int, time_share: float = 1
) -> Iterator[list[T]]:
    """The outcomes, as they come; now and then none. The parts share this much of the time to any deadline."""
    lanes, at_once = _Lanes(control), max(min(at_once, len(parts)), 1)
    outcomes: queue.SimpleQueue[T | Exception] = queue.SimpleQueue()
    kept_back = control.seconds_left(None) * (1 - time_share) if time_share < 1 and control.deadline < math.inf else 0

    def run(index: int) -> None:
        lanes.enter()
        try:
            rounds_left = math.ceil((len(parts) - index) / min(at_once, lanes.cores))
            rounds_left += control.is_crowded  # to spare, since each part may have to wait for a turn
            share = (control.seconds_left(None) - kept_back) / rounds_left
            lanes.parts[index] = own = PartControl(lanes, max(control.threads // at_once, 1), share)
            outcomes.put(parts[index](own))
        except Exception as error:
            outcomes.put(error)
        finally:
            lanes.parts.pop(index, None)
            lanes.leave()

    control.is_urgent = lanes.is_urgent
    with _threads(at_once, lanes) as threads:
        for index in range(len(parts)):
            threads.submit(run, index)
        left = len(parts)
        while left:
            ready = _ready(outcomes)
            left -= len(ready)
            yield ready
            lanes.allow(0)
            control.checkpoint()
            lanes.allow(control.cores)


def _ready(outcomes: "queue.SimpleQueue[T | Exception]") -> list[T]:
    ready = []
    with suppress(queue.Empty):
        ready.append(outcomes.get(timeout=_POLL_SECONDS))
        while True:
            ready.append(outcomes.get_nowait())
    for error in (outcome for outcome in ready if isinstance(outcome, Exception)):
        raise error
    return [outcome for outcome in ready if not isinstance(outcome, Exception)]


@contextmanager
def _threads(count: int, lanes: _Lanes) -> Iterator[ThreadPoolExecutor]:
    threads = ThreadPoolExecutor(count, "wfjax-batch")
    try:
        yield threads
    finally:
        lanes.is_closed = True
        threads.shutdown(cancel_futures=True)
