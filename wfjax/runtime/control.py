"""The clock of a solve, and the ways to end it early."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from wfjax.runtime.threads import chosen_threads

POLL_SECONDS = 0.005
_CROWDED_POLL_SECONDS = 0.05
_CROWDED_REPLY_SECONDS = 0.5  # by which a crowd can hold up a result, which is lost if it comes after the deadline


class Control:
    """The clock stands still while a solve compiles or waits. Any thread may call `stop`."""

    def __init__(self, deadline: float = math.inf, threads: int | None = None) -> None:
        self.threads = chosen_threads(threads)  # the most cores that the solve may use
        self.deadline = deadline  # on `time.monotonic`
        self.compile_seconds = 0.0
        self.has_plan = self.has_ended = False
        self.is_urgent: Callable[[], bool] = lambda: not self.has_plan  # a server gives such a solve its turn first
        self._reason = ""
        self._kept_back = 0.0
        self._start = time.monotonic()

    def stop(self, reason: str = "cancelled") -> None:
        self._reason = self._reason or reason

    @property
    def stop_reason(self) -> str:
        """Empty while the solve may go on."""
        if self._until_deadline <= 0:
            self.stop("deadline")
        return self._reason

    @property
    def is_over(self) -> bool:
        return self.has_ended or bool(self.stop_reason)

    def set_timeout(self, seconds: float | None) -> None:
        """From now; an earlier deadline stands."""
        self.deadline = min(self.deadline, time.monotonic() + (seconds or math.inf))

    def keep_back(self, seconds: float) -> None:
        """For a search with a plan: end it this long before the deadline, and sooner still in a crowd."""
        self._kept_back = seconds

    @property
    def _until_deadline(self) -> float:
        reply_seconds = _CROWDED_REPLY_SECONDS if self._kept_back and self.is_crowded else 0
        return self.deadline - self._kept_back - reply_seconds - time.monotonic()

    def restart_clock(self) -> None:
        self._start, self.compile_seconds = time.monotonic(), 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def seconds_left(self, time_limit: float | None) -> float:
        """Until the time limit or the deadline; infinite with neither."""
        return min((time_limit or math.inf) - self.seconds, self._until_deadline)

    @property
    def cores(self) -> int:
        """How many of its threads the solve may keep busy just now. On a server that changes as others come and go."""
        return self.threads

    def note_plan(self) -> None:
        self.has_plan = True

    @property
    def is_crowded(self) -> bool:
        """Whether a server has so many searches that work beside a solve's turns would starve the others."""
        return False

    @property
    def should_give_way(self) -> bool:
        """Whether it should leave out work beside its turns, which is only for a better plan or a proof."""
        return self.has_plan and self.is_crowded

    def begin_search(self) -> None:
        """Called once the LP has not settled the problem. On a server, the solve takes turns from here on."""

    def checkpoint(self) -> None:
        """Called between chunks of work. A server gives other solves their turn here."""

    def count_as_compiling(self, seconds: float) -> None:
        """Take time that has passed off the clock."""
        self._set_back(seconds)
        self.compile_seconds += seconds

    def wait_for(self, work: Future[Any], *, is_compiling: bool = True) -> Iterator[None]:
        """Yields now and then until it is done or the solve is stopped. Meanwhile the clock stands still."""
        began, take_off = self.seconds, self.count_as_compiling if is_compiling else self._set_back
        while not work.done() and not self.stop_reason:
            with self.aside():
                wait([work], _CROWDED_POLL_SECONDS if self.is_crowded else POLL_SECONDS)
            take_off(self.seconds - began)
            yield
            take_off(self.seconds - began)

    def _set_back(self, seconds: float) -> None:
        self._start += seconds

    def rest(self) -> None:
        """Wait a moment for this solve's own work in another thread or process."""
        time.sleep(POLL_SECONDS)
        self.checkpoint()

    @contextmanager
    def paused(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._set_back(time.monotonic() - began)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """A wait, during which a server need not hold a core for this solve."""
        yield


class Allowance:
    """A stretch of a solve's time."""

    def __init__(self, control: Control, seconds: float) -> None:
        self._control, self._began, self._seconds = control, control.seconds, seconds

    @property
    def seconds_left(self) -> float:
        return min(self._began + self._seconds - self._control.seconds, self._control.seconds_left(None))

    def part(self, share: float) -> "Allowance":
        """A share of what is left of it, from now."""
        return Allowance(self._control, share * self.seconds_left)

    def look(self) -> float:
        """`spent`, for work that asks between its steps, where a server gives other solves their turn."""
        self._control.checkpoint()
        return self.spent

    def lasts(self) -> bool:
        return self.look() < 1

    @property
    def spent(self) -> float:
        """The share that is gone: 0 for ever without a limit, and 1 once the solve is stopped."""
        used, left = self._control.seconds - self._began, self.seconds_left
        return 1.0 if left <= 0 or self._control.stop_reason else used / (used + left)
