"""The time that column generation has. Without a clock it is counted in the entries of arrays that it goes through."""

import threading
from collections.abc import Callable

from wfjax.exact.days.rostering import Rostering
from wfjax.solver.tuning import ROSTERS
from wfjax.solver.view import View

# A round is thousands of short NumPy calls. Two threads that pass Python's lock at each take four times as long.
_ONE_ROUND_AT_A_TIME = threading.Lock()


class Budget:
    def __init__(self, view: View, go_on: Callable[[], bool]) -> None:
        self._view, self.go_on = view, go_on
        self._counted_seconds = 0.0
        self.round_seconds = 0.0  # of the root, of late

    def count(self, *, entries: float = 0, seconds: float = 0) -> None:
        self._counted_seconds += entries / ROSTERS.entries_a_second + seconds

    def generate(self, rostering: Rostering) -> float:
        """Counts one round, and returns its bound."""
        with _ONE_ROUND_AT_A_TIME:
            before, bound = rostering.work, rostering.generate()
        self.count(entries=rostering.work - before)
        return bound

    @property
    def seconds_left(self) -> float:
        if self._view.is_clocked:
            return self._view.seconds_left
        return self._view.effort * ROSTERS.counted_seconds - self._counted_seconds

    @property
    def lasts(self) -> bool:
        return self.go_on() and self.seconds_left > 0

    @property
    def dives_left(self) -> float:
        """Careful ones."""
        return self.seconds_left / max(ROSTERS.dive_cost * self.round_seconds, 1e-9)
