"""How a search's rounds are cut into anneals of growing length.

The first anneal is short, so that there is a plan early. Small problems then get many anneals of
the longest useful length, and large ones a last anneal that takes nearly all of the budget.
"""

import math
from typing import NamedTuple

_FIRST_ROUNDS, _SHORT_ROUNDS = 96, 300
_GROWTH = 8
_WHOLE = 1 - 1e-9
_WORTH_ANOTHER = 60  # a further anneal in between is worth its time only if the last one is so much longer
_WORTH_A_FIRST = 4  # and so is a short first one


class Stage(NamedTuple):
    """One iteration's place in its anneal."""

    is_new: bool
    before: float  # the share of the anneal that is done
    after: float
    length: float  # of the anneal, in rounds
    is_other: bool  # true for every second one of many short anneals, which may then try other settings

    @property
    def ends(self) -> bool:
        return self.after >= _WHOLE


class Anneals:
    def __init__(self, longest: float) -> None:
        self._longest, self._length = longest, 0.0
        self._through, self._is_last = 1.0, False
        self._is_shortened = self._is_other = False

    def advance(self, rounds: int, rounds_left: float) -> Stage:
        """`rounds_left` counts these rounds."""
        is_stub = self._is_last and rounds_left < self._length / _GROWTH
        is_new = self._through >= _WHOLE and not is_stub
        if is_new:
            self._begin(rounds_left)
        # The estimate of the rounds left improves as the clock runs, and no anneal may outlast it.
        step = (1 - self._through) * min(rounds / max(rounds_left, 1), 1)
        step = step if self._is_last else max(step, rounds / self._length)
        before, self._through = self._through, min(self._through + step, 1)
        return Stage(is_new, before, self._through, self._length, self._is_other)

    def shorten(self) -> None:
        """From the next one on, many short anneals take the place of a long one."""
        self._longest, self._is_shortened = min(self._longest, _SHORT_ROUNDS), True

    def _begin(self, rounds_left: float) -> None:
        wanted = _GROWTH * self._length if rounds_left > _WORTH_ANOTHER * self._length else math.inf
        wanted = max(min(wanted, self._longest), _FIRST_ROUNDS)
        self._is_last = rounds_left < (1.5 if self._length else _WORTH_A_FIRST) * wanted
        self._length = max(rounds_left, 1) if self._is_last else wanted
        self._through, self._is_other = 0.0, self._is_shortened and not self._is_other
