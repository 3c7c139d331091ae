"""What every run of one solve is given, and what each run has found."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from wfjax.exact.lagrangian import Relaxation
from wfjax.exact.timing import retime, trim
from wfjax.model.check import judge
from wfjax.model.instance import Instance, Stints
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.record import money
from wfjax.model.result import Iteration, relative_gap


class Found(NamedTuple):
    """A plan without needless hours, and its exact worth."""

    uncovered: float
    cost: float  # with any charge for changes
    stints: Stints
    iteration: int = 1
    seconds: float = 0.0

    def beats(self, other: "Found | None") -> bool:
        return other is None or self[:2] < other[:2]


@dataclass(frozen=True)
class Task:
    instance: Instance
    options: Options
    relaxation: Relaxation | None = None
    start: Stints | None = None  # what fits of the user's start
    charged: Plan = ()  # the pairs of the start that cost something to give up
    incumbent: Found | None = None  # a plan that every run begins with

    @property
    def bound(self) -> float | None:
        return None if self.relaxation is None else self.relaxation.bound

    def assess(self, stints: Stints, iteration: int = 1, seconds: float = 0.0) -> Found:
        stints = trim(self.instance, stints)
        uncovered = round(float(self.instance.lacking(stints).sum()), 7)
        return Found(uncovered, self.instance.cost(stints), stints, iteration, seconds)

    def charge(self, found: Found) -> float:
        if not self.options.change_cost:
            return 0
        kept = {(row.worker, row.job) for row in self.instance.plan(found.stints)}
        return money(self.options.change_cost * sum((row.worker, row.job) not in kept for row in self.charged))

    def polish(self, found: Found) -> Found:
        """The same pairs with the hours that an LP gives them, if that plan is valid and cheaper."""
        stints = retime(self.instance, found.stints, self.instance.lacking(found.stints))
        if stints is None or not (retimed := self.assess(stints, found.iteration, found.seconds)).beats(found):
            return found
        return retimed if self.allows(retimed) else found

    def allows(self, found: Found) -> bool:
        return judge(self.instance.problem, self.instance.plan(found.stints), partial=self.options.partial).valid

    def goal_met(self, found: Found | None, bound: float | None) -> str:
        """`optimal`, `gap`, or empty if the search should go on."""
        if found is None or found.uncovered or bound is None:
            return ""
        gap = relative_gap(found.cost, bound) or 0
        return "optimal" if gap <= 1e-9 else "gap" if gap <= (self.options.gap or 0) else ""


class RunLog:
    """One run's best plan so far. Once that meets the goal, the run is over, whatever its batch does."""

    def __init__(self, task: Task, seed: int) -> None:
        self.seed, self.best, self.over = seed, task.incumbent, False
        self.rough_best: Any = math.inf  # by the device's sums: only a plan that beats this is worth decoding
        self._task = task

    @property
    def cost(self) -> float | None:
        return None if self.best is None or self.best.uncovered else self.best.cost

    def offer(self, stints: Stints, iteration: int, seconds: float) -> None:
        if (found := self._task.assess(stints, iteration, seconds)).beats(self.best):
            self.best = found
            self.over = bool(self._task.goal_met(found, self._task.bound))

    def row(self, iteration: int, rough_cost: float, feasible_ants: int) -> Iteration:
        """`rough_cost` is the device's float32 sum, which an exact figure replaces where there is one."""
        best, cost = self.cost, None
        if best is not None and self.best is not None and rough_cost < math.inf:
            is_best = iteration == self.best.iteration and self.best is not self._task.incumbent
            cost = best if is_best or rough_cost <= best * (1 + 1e-6) else float(f"{rough_cost:.6g}")
        return Iteration(self.seed, iteration, cost, best, feasible_ants)


class Step(NamedTuple):
    """What one chunk of the search adds."""

    rows: list[Iteration]
    bests: dict[int, Found]  # by seed
    done: float
    message: str = ""
    device: str = ""  # where a cluster ran it
