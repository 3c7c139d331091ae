"""How a solve's cores are shared between the colony and the exact side: they go to whichever is gaining."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from wfjax.runtime.control import Control

# The small MILPs' share of the cores, after a gain of theirs and long after it.
_CLOSE_SHARES, _FAR_SHARES = (0.8, 0.2), (0.5, 0.03)
_PATIENCE = 0.5  # seconds in which a gain fades to about a third
_MOST_CREDIT, _FIRST_CREDIT = 0.2, -0.03  # core seconds


class Cores:
    def __init__(self, control: Control) -> None:
        self._control = control
        self.colony_needs: int | None = None  # while it waits: one core to compile, or none if it never comes
        self._proving = self._improving = 0
        self._credit, self._credited_at, self._gained_at = _FIRST_CREDIT, math.inf, -math.inf

    @property
    def total(self) -> int:
        return self._control.cores

    @property
    def free(self) -> int:
        """For the colony."""
        return max(max(self.total - self._proving, 1) - self._improving, 0)

    def note_gain(self) -> None:
        self._gained_at = time.monotonic()

    def lend(self, *, is_close: bool) -> bool:
        """Whether a small MILP may begin now. If so, `give_back` must follow."""
        if self.colony_needs is None:
            self._earn(is_close)
            is_due = self._credit > 0 and self.free > (self._credit < _MOST_CREDIT)
        else:
            is_due = self.free > self.colony_needs or not self._improving + self._proving
        self._improving += is_due
        return is_due

    def give_back(self) -> None:
        self._improving -= 1

    @contextmanager
    def merging(self) -> Iterator[None]:
        """Merges pace themselves, so they need no credit. But they use it up."""
        self._improving += 1
        try:
            yield
        finally:
            self.give_back()

    @contextmanager
    def proving(self) -> Iterator[None]:
        self._proving += 1
        try:
            yield
        finally:
            self._proving -= 1

    def _earn(self, is_close: bool) -> None:
        now = time.monotonic()
        after_gain, later = _CLOSE_SHARES if is_close else _FAR_SHARES
        share = later + (after_gain - later) * math.exp((self._gained_at - now) / _PATIENCE)
        income = share * max(self.total - self._proving, 1) - self._improving
        self._credit = min(self._credit + income * max(now - self._credited_at, 0), _MOST_CREDIT)
        self._credited_at = now
