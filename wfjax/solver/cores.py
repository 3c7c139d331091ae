"""How a solve's cores are shared between the colony and the exact side: they go to whichever is gaining."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from wfjax.runtime.control import Control
from wfjax.solver.tuning import CORES


class Cores:
    def __init__(self, control: Control) -> None:
        self._control = control
        self.colony_needs: int | None = None  # while it waits: one core to compile, or none if it never comes
        self._proving = self._improving = 0
        self._may_lend, self._is_near_bound = True, False
        self._credit, self._credited_at = 0.0, math.inf
        self._fruitless = 0.0  # core seconds that the MILPs have had since their last gain

    @property
    def free(self) -> int:
        """For the colony."""
        return max(self._beside_proof - self._improving, 0)

    def note_gain(self, gap_share: float) -> None:
        """A MILP has closed this share of the gap. The colony's next plan would soon undo a small gain."""
        self._fruitless *= max(1 - gap_share / CORES.telling_gain, 0)

    def lend(self, *, is_near_bound: bool) -> bool:
        """Whether a small MILP may begin now. If so, `give_back` must follow."""
        control, are_ants_at_work = self._control, self.colony_needs is None
        is_ants_turn = not self._may_lend or (control.is_crowded and control.seconds < CORES.ants_alone)
        if control.should_give_way or (are_ants_at_work and is_ants_turn):
            return False
        if self.colony_needs is None:
            self._is_near_bound = is_near_bound
            self._earn()
            is_due = self._credit > 0 and self.free > (self._credit < CORES.most_credit)
        else:
            is_due = self.free > self.colony_needs or not self._improving + self._proving
        self._improving += is_due
        return is_due

    def give_back(self) -> None:
        if self.colony_needs is None and self._credited_at < math.inf:
            self._earn()  # with every core lent, nobody has asked meanwhile
        self._improving -= 1

    @property
    def may_prove(self) -> bool:
        """Whether one more long search of the exact side may begin. The first may, but for in a crowd."""
        return not self._control.is_crowded and self._proving < max(self._control.cores - 1, 1)

    @contextmanager
    def proving(self) -> Iterator[None]:
        self._proving += 1
        try:
            yield
        finally:
            self._proving -= 1

    @contextmanager
    def without_milps(self) -> Iterator[None]:
        """Unless the colony is away."""
        self._may_lend = False
        try:
            yield
        finally:
            self._may_lend = True

    @property
    def _beside_proof(self) -> int:
        return max(self._control.cores - self._proving, 1)

    def _earn(self) -> None:
        now = time.monotonic()
        passed = max(now - self._credited_at, 0)
        self._fruitless += self._improving * passed
        after_gain, later = CORES.near_shares if self._is_near_bound else CORES.far_shares
        share = later + (after_gain - later) * math.exp(-self._fruitless / CORES.patience)
        income = share * self._beside_proof - self._improving
        self._credit, self._credited_at = min(self._credit + income * passed, CORES.most_credit), now
