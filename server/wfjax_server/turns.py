"""Searches share the cores. As many work side by side as there are cores, and any more take turns with them."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum, auto

from wfjax.runtime.control import Control

_SHORTEST_TURN = 0.02
_HEAD_START = 0.25  # seconds: a newcomer that needs no more than this runs straight through
_LONGEST_FREE_START = 3.0  # seconds after which even an LP takes turns
_FREE_START_IN_A_CROWD = 0.05
_POLL_SECONDS = 0.05
_QUICK_PLAN = 0.25  # seconds in turns within which most first plans come, so that those wait for no slow one
_LONGEST_URGENCY = 5.0  # seconds in turns, after which a search without a plan waits like any other
_LATE = 2  # times as long waited as is left
_CROWD = 2  # searches for each core
_LAST = math.inf, math.inf, math.inf


class _Need(IntEnum):
    """What a search needs its next turn for, with the most pressing first."""

    QUICK_PLAN = auto()
    SLOW_PLAN = auto()
    LATE_PLAN = auto()
    BETTER_PLAN = auto()


class Turns:
    """Searches without a plan go next, by their deadlines. Among the others, it is the one with the least time."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self.waiting: list[TurnControl] = []
        self.searches: set[TurnControl] = set()  # all that are at work, with those that wait for a compilation
        self._holders: dict[TurnControl, float] = {}  # and since when
        self._fair_share = 0.0  # the time that a search would have had, had it always been here
        self._counted_until = time.monotonic()
        self._lock = threading.Lock()

    def take(self, control: "TurnControl") -> None:
        """Wait for a turn. A search that is stopped goes on without one, as it only has to report."""
        with self._counting():
            control.served = max(control.served, self._fair_share - _HEAD_START)
            self.waiting.append(control)
            self._fill()
        while not control.called.wait(_POLL_SECONDS) and not control.stop_reason:
            pass
        with self._counting():
            control.called.clear()
            if control in self.waiting:
                self.waiting.remove(control)

    def leave(self, control: "TurnControl") -> None:
        with self._counting():
            self._holders.pop(control, None)
            self._fill()

    def cores_of(self, control: "TurnControl") -> int:
        """An equal share. Those that came first get what is left over."""
        with self._lock:
            if control not in self._holders:
                return 1
            share, left_over = divmod(self.cores, len(self._holders))
            return share + (list(self._holders).index(control) < left_over)

    @property
    def are_crowded(self) -> bool:
        return len(self.searches) > _CROWD * self.cores

    def is_overdue(self, control: "TurnControl") -> bool:
        with self._counting():
            held = time.monotonic() - self._holders.get(control, math.inf)
            return held >= _SHORTEST_TURN and min(map(_rank, self.waiting), default=_LAST) < _rank(control)

    @contextmanager
    def _counting(self) -> Iterator[None]:
        """The lock, with everybody's time brought up to now."""
        with self._lock:
            now = time.monotonic()
            passed, self._counted_until = now - self._counted_until, now
            for waiter in self.waiting:
                waiter.waited += passed
            for holder in self._holders:
                holder.served += passed
                holder.worked += passed
            if self._holders:
                self._fair_share += passed * len(self._holders) / (len(self._holders) + len(self.waiting))
            yield

    def _fill(self) -> None:
        while self.waiting and len(self._holders) < self.cores:
            control = min(self.waiting, key=_rank)
            self.waiting.remove(control)
            self._holders[control] = time.monotonic()
            control.called.set()


def _rank(control: "TurnControl") -> tuple[float, float, float]:
    """The lowest goes first."""
    if control.worked >= _LONGEST_URGENCY or not control.is_urgent():
        return _Need.BETTER_PLAN, 0, control.served
    if control.worked - control.worked_at_plan <= _QUICK_PLAN:
        return _Need.QUICK_PLAN, control.deadline, control.served
    # Past the server's capacity, the earliest deadline would always be one that cannot be met.
    is_late = control.waited > _LATE * (control.deadline - time.monotonic())
    return _Need.LATE_PLAN if is_late else _Need.SLOW_PLAN, control.deadline, control.served


class TurnControl(Control):
    """A solve's clock stands still while it waits for a turn, and ends it at the server's limit on time.

    Up to `begin_search` it needs no turn, so a problem that the LP settles waits for nobody.
    """

    def __init__(self, turns: Turns, most_seconds: float, deadline: float = math.inf) -> None:
        super().__init__(deadline, turns.cores)
        self.waited = self.worked = 0.0  # seconds before its turns, and in them
        self.worked_at_plan = 0.0  # when it, or a problem of its batch, last got one
        self.served = -math.inf  # its seconds in turns, with a fair share for the time before it came
        self.called = threading.Event()
        self._turns, self._seconds_allowed = turns, most_seconds
        self._is_on_the_clock = False
        self._takes_turns = False

    def restart_clock(self) -> None:
        self._seconds_allowed -= self.seconds
        super().restart_clock()

    @property
    def stop_reason(self) -> str:
        if self._is_on_the_clock and self.seconds > self._seconds_allowed:
            self.stop("time_limit")
        return super().stop_reason

    @property
    def cores(self) -> int:
        return self._turns.cores_of(self)

    @property
    def is_crowded(self) -> bool:
        return self._turns.are_crowded

    def note_plan(self) -> None:
        super().note_plan()
        self.worked_at_plan = self.worked

    @contextmanager
    def at_work(self) -> Iterator[None]:
        super().restart_clock()
        self._is_on_the_clock = True
        self._turns.searches.add(self)
        try:
            yield
        finally:
            self._turns.searches.discard(self)
            self._turns.leave(self)

    def begin_search(self) -> None:
        if not self._takes_turns:
            self._takes_turns = True
            self._take()

    def checkpoint(self) -> None:
        if not self._takes_turns:
            if self.seconds > (_FREE_START_IN_A_CROWD if self.is_crowded else _LONGEST_FREE_START):
                self.begin_search()
        elif self._turns.is_overdue(self):
            with self.aside():
                pass

    @contextmanager
    def aside(self) -> Iterator[None]:
        self._turns.leave(self)
        try:
            yield
        finally:
            if self._takes_turns:
                self._take()

    def _take(self) -> None:
        self._is_on_the_clock = False
        with self.paused():
            self._turns.take(self)
        self._is_on_the_clock = True
