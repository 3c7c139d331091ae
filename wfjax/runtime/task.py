"""What every run of one solve is given, and what each run has found."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from wfjax.exact.money import Money
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.timing import retime, trim
from wfjax.model.check import judge
from wfjax.model.instance import Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Indices
from wfjax.model.plan import Plan
from wfjax.model.record import money
from wfjax.model.result import Iteration, relative_gap

NO_RUN = 2**62  # in place of a seed, for a plan that belongs to no run and yields to any that is as good


class Found(NamedTuple):
    """A plan without needless hours, and its exact worth."""

    uncovered: float
    cost: float  # with any charge for changes
    stints: Stints
    found_by: str
    seed: int | None = None  # of the run that it stems from; None for a plan that all runs share
    iteration: int = 1
    seconds: float = 0.0

    @property
    def rank(self) -> tuple[float, float]:
        return self.uncovered, self.cost

    def beats(self, other: "Found | None") -> bool:
        return other is None or self.rank < other.rank


class Company(Protocol):
    """What a colony may know of the other work on its solve."""

    @property
    def best(self) -> Found | None: ...

    @property
    def free_cores(self) -> int: ...


@dataclass(frozen=True)
class Task:
    instance: Instance
    options: Options
    money: Money
    start: Stints | None = None  # what fits of the user's start
    charged: Plan = ()  # the pairs of the start that cost something to give up
    relaxation: Relaxation | None = None
    bound: float | None = None
    incumbent: Found | None = None  # a plan that every run begins with

    def assess(self, stints: Stints, found_by: str) -> Found:
        stints = trim(self.instance, stints)
        return Found(self.instance.uncovered(stints), self.instance.cost(stints), stints, found_by)

    def charge(self, found: Found) -> float:
        if not self.options.change_cost:
            return 0
        kept = {(row.worker, row.job) for row in self.instance.plan(found.stints)}
        return money(self.options.change_cost * sum((row.worker, row.job) not in kept for row in self.charged))

    def polish(self, found: Found) -> Found:
        """The same pairs with the hours that an LP gives them, if that plan is valid and cheaper."""
        stints = retime(self.instance, found.stints, self.instance.lacking(found.stints))
        if stints is None or not (retimed := self.assess(stints, found.found_by)).beats(found):
            return found
        if not self.allows(retimed):
            return found
        return retimed._replace(seed=found.seed, iteration=found.iteration, seconds=found.seconds)

    def allows(self, found: Found) -> bool:
        """Whether it keeps every rule of the user's problem, apart from the hours that it says are uncovered."""
        return judge(self.instance.problem, self.instance.plan(found.stints), partial=bool(found.uncovered)).valid

    def goal_met(self, found: Found | None, bound: float | None) -> str:
        """`optimal`, `gap`, or empty if the search should go on."""
        if found is None or found.uncovered or bound is None:
            return ""
        if self.money.meets(found.cost, bound):
            return "optimal"
        return "gap" if (relative_gap(found.cost, bound) or 0) <= (self.options.gap or -1) else ""


class RunLog:
    """One run's best plan so far. Once that meets the goal, the run is over, whatever its batch does."""

    def __init__(self, task: Task, seed: int) -> None:
        self.seed, self.best, self.over = seed, task.incumbent, False
        self.rough_best: Any = math.inf  # by the device's sums: only a plan that beats this is worth decoding
        self.trails: Indices | None = None  # the pairs that its pheromone favours
        self._task = task
        self._polished: Found | None = None

    @property
    def cost(self) -> float | None:
        return None if self.best is None or self.best.uncovered else self.best.cost

    def offer(self, stints: Stints, iteration: int, seconds: float) -> None:
        if (found := self._task.assess(stints, "colony")).beats(self.best):
            self.best = found._replace(seed=self.seed, iteration=iteration, seconds=seconds)
            self.over = bool(self._task.goal_met(found, self._task.bound))

    def polish(self) -> None:
        if self.best is not None and self.best.found_by == "colony" and self.best is not self._polished:
            self.best = self._polished = self._task.polish(self.best)
            self.over = bool(self._task.goal_met(self.best, self._task.bound))

    def row(self, iteration: int, rough_cost: float, feasible_ants: int) -> Iteration:
        """`rough_cost` is the device's float32 sum, which an exact figure replaces where there is one."""
        best, cost = self.cost, None
        if best is not None and self.best is not None and rough_cost < math.inf:
            is_best = iteration == self.best.iteration and self.best is not self._task.incumbent
            cost = best if is_best or rough_cost <= best * (1 + 1e-6) else float(f"{rough_cost:.6g}")
        return Iteration(self.seed, iteration, cost, best, feasible_ants)


class Step(NamedTuple):
    """What one chunk of the search adds."""

    rows: tuple[Iteration, ...] = ()
    bests: tuple[Found, ...] = ()  # of the runs that have improved
    trails: tuple[tuple[int, Indices], ...] = ()  # each with its run's seed
    done: float | None = None
    message: str = ""
    device: str = ""
    is_waiting: bool = False  # for JAX or for a compiled search
