"""How a search's rounds are cut into anneals of growing length.

The first anneal is short, so that there is a plan early. Small problems then get many anneals of
the longest useful length, and large ones a last anneal that takes nearly all of the budget.
"""

import math
from typing import NamedTuple

from wfjax.engine.tuning import ANNEALS

_WHOLE = 1 - 1e-9


class Stage(NamedTuple):
    """One iteration's place in its anneal."""

    rounds: int = 1
    is_new: bool = True
    before: float = 0  # the share of the anneal that is done
    after: float = 0
    length: float = 1  # of the anneal, in rounds

    @property
    def ends(self) -> bool:
        return self.after >= _WHOLE


class Anneals:
    def __init__(self, longest: float, shortest: float = 0) -> None:
        self._longest, self._shortest, self._length = longest, max(shortest, ANNEALS.first_rounds), 0.0
        self._through, self._is_last = 1.0, False

    def advance(self, rounds: int, rounds_left: float) -> Stage:
        """`rounds_left` counts these rounds."""
        is_stub = self._is_last and rounds_left < self._length / ANNEALS.growth
        is_new = self._through >= _WHOLE and not is_stub
        if is_new:
            self._begin(rounds_left)
        # The estimate of the rounds left improves as the clock runs, and no anneal may outlast it.
        step = (1 - self._through) * min(rounds / max(rounds_left, 1), 1)
        step = step if self._is_last else max(step, rounds / self._length)
        before, self._through = self._through, min(self._through + step, 1)
        return Stage(rounds, is_new, before, self._through, self._length)

    def resume(self) -> None:
        """Go on with the cool end of a short anneal."""
        self._length = self._shortest
        self._through, self._is_last = ANNEALS.resumed_at, False

    def _begin(self, rounds_left: float) -> None:
        wanted = ANNEALS.growth * self._length if rounds_left > ANNEALS.worth_another * self._length else math.inf
        wanted = max(min(wanted, self._longest), self._shortest)
        self._is_last = rounds_left < (1.5 if self._length else 4) * wanted
        self._length = max(rounds_left, 1) if self._is_last else wanted
        self._through = 0.0
