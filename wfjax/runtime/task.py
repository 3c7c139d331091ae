"""What every run of one solve is given, and what each run has found."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from wfjax.exact.formulations import retime
from wfjax.exact.money import Money
from wfjax.exact.neighbourhoods import Sample
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.rows.guide import RowGuide
from wfjax.exact.rows.rounding import mend_rows
from wfjax.exact.timing import trim, with_slivers
from wfjax.model.check import judge, plan_cost
from wfjax.model.features import PAPER_MODEL, REWARDS
from wfjax.model.guard import surely_keeps_rules
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE, SLIVER
from wfjax.model.numbers import Indices
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.record import money
from wfjax.model.result import Iteration, relative_gap
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rules import broken_rules
from wfjax.runtime.control import Allowance, Control

NO_RUN = 2**62  # in place of a seed, for a plan that belongs to no run and yields to any that is as good
_ROUGHNESS = 1e-6  # of a cost that a device has added up
MOST_SAMPLES = 48  # of a run; older ones are from a hotter search


class Moment(NamedTuple):
    """When a run came upon a plan."""

    iteration: int
    seconds: float  # on the solve's clock
    own_seconds: float  # the run's share of the colony's work so far


class Found(NamedTuple):
    """A plan without needless hours, and its exact worth."""

    uncovered: float
    cost: float  # the instance's, with any charge for changes
    stints: Stints
    found_by: str
    seed: int | None = None  # of the run that it stems from; None for a plan that all runs share
    iteration: int = 1
    seconds: float = 0.0
    owed: float = 0.0  # by how much it misses the floors, or the hard rows of a table; then it is only a draft
    own_seconds: float = 0.0  # the work that was done for its run alone

    @property
    def rank(self) -> tuple[float, float, float]:
        return self.owed, self.uncovered, self.cost

    @property
    def is_full(self) -> bool:
        return not self.owed and not self.uncovered

    def beats(self, other: "Found | None") -> bool:
        return other is None or self.rank < other.rank


class Trails(NamedTuple):
    """What one run's ants have learnt, for the small MILPs."""

    scented: Indices  # the pairs that the pheromone favours
    samples: tuple[Sample, ...]  # the latest ones
    own_seconds: float = 0.0  # that it took


class OtherWork(Protocol):
    """What a colony may know of the other work on its solve."""

    def take_start(self) -> Stints | None:
        """The plan that the next new ants should be built from, if it is not the usual one."""

    def take_draft(self) -> Stints | None:
        """A new one that the ants should go on from at once."""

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
    row_guide: RowGuide | None = None  # in its place, for a table of rows
    bound: float | None = None
    incumbent: Found | None = None  # a plan that every run begins with
    target: float | None = None  # where only one thing is asked: whether a plan costs at most this

    @property
    def table_instance(self) -> TableInstance:
        """For the sources whose gates admit nothing else."""
        assert isinstance(self.instance, TableInstance)
        return self.instance

    def assess(self, stints: Stints, found_by: str) -> Found:
        if REWARDS in self.instance.features and not self.instance.min_hours:
            stints = with_slivers(self.instance, trim(self.instance, stints.take(stints.hours > SLIVER)))
        else:
            stints = trim(self.instance, stints)
        owed = self.instance.owed(stints)
        return Found(self.instance.uncovered(stints), self.instance.cost(stints), stints, found_by, owed=owed)

    def is_draft(self, found: Found) -> bool:
        """Whether it can be no answer, though a source may complete it."""
        return bool(found.owed or (found.uncovered and not self.options.partial))

    def total(self, found: Found) -> float:
        """In the user's terms: its cost plus any charge for changes, or with `maximize` its worth less that."""
        return found.cost if self.instance.top is None else money(self.plan_cost(found) - self.charge(found))

    def plan_cost(self, found: Found) -> float:
        """The same without the charge."""
        if self.instance.top is None:
            return money(found.cost - self.charge(found))
        return plan_cost(self.instance.problem, self.instance.plan(found.stints))

    def shown(self, cost: float) -> float:
        """The same for a bound, or for a rough cost. It turns the user's terms back too."""
        if self.instance.top is None:
            return cost
        return money(self.instance.top - cost) if math.isfinite(cost) else -cost

    def gap(self, cost: float, bound: float) -> float:
        """Infinite where the bound is a worth of 0."""
        gap = relative_gap(self.shown(cost), self.shown(bound), maximize=self.instance.top is not None)
        return math.inf if gap is None else gap

    def charge(self, found: Found) -> float:
        if not self.options.change_cost:
            return 0
        kept = {(row.worker, row.job) for row in self.instance.plan(found.stints)}
        return money(self.options.change_cost * sum((row.worker, row.job) not in kept for row in self.charged))

    def no_worse(self, origin: Found, stints: Stints) -> Found:
        """A MILP's plan if it is valid and at least as good as its origin, and else that origin."""
        found = self.assess(stints, "milp")
        found = found._replace(seed=origin.seed, iteration=origin.iteration, own_seconds=origin.own_seconds)
        if found.rank == origin.rank:
            found = origin._replace(stints=found.stints)
        elif not self.gains_on(origin, found):
            return origin
        return found if self.allows(found) else origin

    def gains_on(self, origin: Found, found: Found) -> bool:
        """Whether a plan beats its origin by more than rounding."""
        is_clear = found.rank[:2] < origin.rank[:2] or not self.money.meets(origin.cost, found.cost)
        return is_clear and found.beats(origin)

    def is_as_good(self, found: Found, other: Found) -> bool:
        """But for rounding."""
        return not self.gains_on(found, other)

    def timed(self, stints: Stints) -> Stints | None:
        """An ant's plan whose hours may be a hair off, with hours that pass. None if it fitted only by rounding."""
        if not self.instance.features <= PAPER_MODEL and self.is_answer(stints):
            return stints
        timed = retime(self.instance, stints, self.instance.lacking(stints) * self.options.partial)
        return timed if timed is not None and self.is_answer(timed) else None

    def is_answer(self, stints: Stints) -> bool:
        found = self.assess(stints, "colony")
        return not self.is_draft(found) and self.allows(found)

    def polish(self, found: Found) -> Found:
        """The same pairs with the hours that an LP gives them, if that plan is valid and cheaper."""
        stints = retime(self.instance, found.stints, self.instance.lacking(found.stints))
        if stints is None or not (retimed := self.assess(stints, found.found_by)).beats(found):
            return found
        if not self.allows(retimed):
            return found
        return found._replace(uncovered=retimed.uncovered, cost=retimed.cost, stints=retimed.stints, owed=retimed.owed)

    def allows(self, found: Found) -> bool:
        """Whether it keeps every rule of the user's problem, but for the hours that it says are uncovered or owed."""
        instance = self.instance
        if surely_keeps_rules(instance, found.stints):
            return True
        if instance.peak < 1 and (instance.booked(found.stints) > instance.hours + HOURS_TOLERANCE).any():
            return False
        problem, plan = instance.problem, instance.plan(found.stints)
        if found.owed:
            return not any(broken_rules(problem, plan))
        return judge(problem, plan, partial=bool(found.uncovered)).valid

    def goal_met(self, found: Found | None, bound: float | None) -> str:
        """`optimal`, `gap`, `target`, or empty if the search should go on."""
        if found is not None and found.is_full and self.target is not None and found.cost <= self.target:
            return "target"
        if found is None or not found.is_full or bound is None:
            return ""
        if self.money.meets(found.cost, bound):
            return "optimal"
        return "gap" if self.gap(found.cost, bound) <= (self.options.gap or -1) else ""


class RunLog:
    """One run's best plan so far. Once that meets the goal, the run is over, whatever its batch does."""

    def __init__(self, task: Task, seed: int) -> None:
        self.seed, self.best, self.over = seed, task.incumbent, False
        self.trails: Trails | None = None
        self.samples: deque[Sample] = deque(maxlen=MOST_SAMPLES)
        self._task = task
        self._polished: Found | None = None
        self._totalled: tuple[Found | None, float] = None, 0.0

    @property
    def rough_goal(self) -> float:
        """No plan that is dearer than this by the device's sums can end the run."""
        task, goal = self._task, -math.inf
        if task.bound is not None:
            goal = task.bound + abs(task.shown(task.bound)) * (1 / max(1 - (task.options.gap or 0), _ROUGHNESS) - 1)
        goal = goal if task.target is None else max(goal, task.target)
        return goal + _ROUGHNESS * abs(goal) if math.isfinite(goal) else goal

    def offer(self, stints: Stints, moment: Moment) -> None:
        found = self._task.assess(stints, "colony")
        if found.beats(self.best) and not self._task.is_draft(found):
            self.best = found._replace(seed=self.seed, **moment._asdict())
            self.over = bool(self._task.goal_met(found, self._task.bound))

    def mend(self, draft: Stints, moment: Moment) -> None:
        """For a table. The mended plan is well timed, and needs no polish."""
        before = self.best
        if self._task.is_answer(stints := mend_rows(self._task.table_instance, draft)):
            self.offer(stints, moment)
        if self.best is not before:
            self._polished = self.best

    def polish(self) -> None:
        if self.best is not None and self.best.found_by == "colony" and self.best is not self._polished:
            self.best = self._polished = self._task.polish(self.best)
            self.over = bool(self._task.goal_met(self.best, self._task.bound))

    def row(self, iteration: int, rough_cost: float, feasible_ants: int, unread_cost: float) -> Iteration:
        """The costs are the device's float32 sums, which an exact figure replaces where there is one.

        `unread_cost` is that of a better plan that has not been offered yet.
        """
        best = self.best if self.best is not None and self.best.is_full else None
        if unread_cost < (best.cost - _ROUGHNESS * abs(best.cost) if best else math.inf):
            total = self._to_six_digits(unread_cost)
            shown = total if rough_cost == unread_cost else self._to_six_digits(rough_cost)
            return Iteration(self.seed, iteration, shown if rough_cost < math.inf else None, total, feasible_ants)
        if best is None:
            return Iteration(self.seed, iteration, None, None, feasible_ants)
        if self._totalled[0] is not best:
            self._totalled = best, self._task.total(best)
        total, cost = self._totalled[1], None
        if rough_cost < math.inf:
            is_new = iteration == best.iteration and best is not self._task.incumbent
            is_best = is_new or rough_cost <= best.cost + _ROUGHNESS * abs(best.cost)
            cost = total if is_best else self._to_six_digits(rough_cost)
        return Iteration(self.seed, iteration, cost, total, feasible_ants)

    def _to_six_digits(self, rough_cost: float) -> float:
        return float(f"{self._task.shown(rough_cost):.6g}")


class Step(NamedTuple):
    """What one chunk of the search adds."""

    rows: tuple[Iteration, ...] = ()
    bests: tuple[Found, ...] = ()  # of the runs that have improved
    trails: tuple[tuple[int, Trails], ...] = ()  # each with its run's seed
    done: float | None = None
    message: str = ""
    device: str = ""
    is_waiting: bool = False  # for JAX or for a compiled search


class Cluster(Protocol):
    """Other machines that run the colony. `runtime.cluster` makes one of Dask, which only it loads."""

    slots: int

    def wait_for_workers(self, control: Control) -> Iterator[Step]: ...

    def search(self, task: Task, seeds: Sequence[int], control: Control, allowance: Allowance) -> Iterator[Step]: ...
