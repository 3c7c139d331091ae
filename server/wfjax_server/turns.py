"""Searches share the cores by taking turns: the one that has had the least time goes next."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wfjax.runtime.control import Control

_SHORTEST_TURN = 0.02
_HEAD_START = 0.25  # seconds: a newcomer that needs no more than this runs straight through


class Turns:
    def __init__(self) -> None:
        self.waiting: list[TurnControl] = []
        self._holder: TurnControl | None = None
        self._since = 0.0
        self._fair_share = 0.0  # the time that a search would have had, had it always been here
        self._lock = threading.Lock()

    def take(self, control: "TurnControl") -> None:
        """Wait for the turn. A search that is stopped goes on without one, as it only has to report."""
        with self._lock:
            control.served = max(control.served, self._fair_share - _HEAD_START)
            self.waiting.append(control)
            if self._holder is None:
                self._pass_on()
        while not control.called.wait(0.05) and not control.stop_reason:
            pass
        with self._lock:
            control.called.clear()
            if control in self.waiting:
                self.waiting.remove(control)

    def leave(self, control: "TurnControl") -> None:
        with self._lock:
            if self._holder is control:
                held = time.monotonic() - self._since
                control.served += held
                self._fair_share += held / (1 + len(self.waiting))
                self._pass_on()

    def is_overdue(self, control: "TurnControl") -> bool:
        with self._lock:
            held = time.monotonic() - self._since
            if self._holder is not control or held < _SHORTEST_TURN:
                return False
            if not self.waiting:  # time that nobody else wanted counts against nobody
                control.served, self._since = self._fair_share, time.monotonic()
            return any(other.served < control.served + held for other in self.waiting)

    def _pass_on(self) -> None:
        self._holder, self._since = min(self.waiting, key=lambda other: other.served, default=None), time.monotonic()
        if self._holder:
            self.waiting.remove(self._holder)
            self._holder.called.set()


class TurnControl(Control):
    """A solve's clock runs only during its own turns, and ends it at the server's limit on time."""

    def __init__(self, turns: Turns, most_seconds: float, deadline: float = math.inf) -> None:
        super().__init__(deadline)
        self.served, self.called = -math.inf, threading.Event()
        self.on_start: Callable[[], None] = lambda: None  # at its first turn
        self._turns, self._seconds_allowed, self._is_waiting = turns, most_seconds, True

    def restart_clock(self) -> None:
        self._seconds_allowed -= self.seconds
        super().restart_clock()

    @property
    def stop_reason(self) -> str:
        if not self._is_waiting and self.seconds > self._seconds_allowed:
            self.stop("time_limit")
        return super().stop_reason

    @contextmanager
    def turn(self) -> Iterator[None]:
        self._take()
        try:
            self.on_start()
            super().restart_clock()
            yield
        finally:
            self._turns.leave(self)

    def checkpoint(self) -> None:
        if self._turns.is_overdue(self):
            with self.aside():
                pass

    @contextmanager
    def aside(self) -> Iterator[None]:
        self._turns.leave(self)
        try:
            yield
        finally:
            self._take()

    def _take(self) -> None:
        self._is_waiting = True
        with self.paused():
            self._turns.take(self)
        self._is_waiting = False
