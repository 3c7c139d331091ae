"""What a source may read of a solve, and what it tells the keeper in return."""

import math
from collections.abc import Callable, Generator, Mapping
from typing import NamedTuple

from wfjax.exact.knapsack_bound import Loads
from wfjax.exact.neighbourhoods import Sample
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.rows.guide import RowGuide
from wfjax.model.features import Gate
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.options import Options
from wfjax.model.result import Obstacle
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Found, Step, Task, Trails
from wfjax.solver.tuning import EFFORT, NEAR_GAP, SHARES

_HAIR = 1e-6  # a partial plan's bound allows a hair more of shortfall, and so never quite meets it


class Update(NamedTuple):
    """What a source has to tell. Bounds include the pins and any charge for changes."""

    found: Found | None = None
    bound: float = -math.inf  # on the cost of a full plan
    least_uncovered: float = 0.0  # hours that no plan covers; infinite if there is not even a partial plan
    partial_bound: float = -math.inf  # on the cost of a plan that leaves only those hours uncovered
    obstacles: tuple[Obstacle, ...] = ()
    replaces: Found | None = None  # a plan of the keeper's that `found` is preferred to, though it costs the same
    relaxation: Relaxation | None = None
    row_guide: RowGuide | None = None
    loads: Loads | None = None
    samples: tuple[Sample, ...] = ()
    step: Step = Step()  # of the colony
    message: str = ""
    is_out_of_time: bool | None = None  # whether the time limit has ended the source
    shared_seconds: float | None = None  # of the work before the colony, which serves all runs


Updates = Generator[Update | None, None, None]
"""None means that the source is waiting for work in the background."""


class Source(NamedTuple):
    name: str  # which its bounds carry
    gate: Gate
    run: Callable[["View"], Updates]


class Stage(NamedTuple):
    """The part of a solve that one keeper looks after. Only `balance` has more than one."""

    peak: float = 1  # no worker's load may pass it
    until: float = math.inf  # on the solve's clock
    target: float | None = None  # in the user's terms; any plan that is as good ends the stage


class Known(NamedTuple):
    """All that the sources have told so far."""

    task: Task
    runs: Mapping[int, Found]  # each run's own best plan, by seed
    trails: Mapping[int, Trails]
    best: Found | None = None
    shared: Found | None = None  # the best plan that all runs share
    draft: Found | None = None  # the nearest to a plan that all runs share, for use while there is none
    bound: float | None = None
    bound_source: str = ""
    loads: Loads | None = None
    samples: tuple[Sample, ...] = ()  # those that all runs share
    least_uncovered: float = 0.0
    partial_bound: float = -math.inf
    obstacles: tuple[Obstacle, ...] = ()
    searched: float = 0.0  # the share of the colony's work that is over
    device: str = "cpu"
    is_out_of_time: bool = False
    shared_seconds: float = 0.0


class View:
    """It has nothing that can be set, and always shows the latest."""

    __slots__ = ("_control", "_read", "_stage")

    def __init__(self, read: Callable[[], Known], control: Control, stage: Stage) -> None:
        self._read, self._control, self._stage = read, control, stage

    @property
    def known(self) -> Known:
        return self._read()

    @property
    def control(self) -> Control:
        return self._control

    @property
    def stage(self) -> Stage:
        return self._stage

    @property
    def task(self) -> Task:
        return self.known.task

    @property
    def instance(self) -> Instance:
        return self.task.instance

    @property
    def options(self) -> Options:
        return self.task.options

    @property
    def best(self) -> Found | None:
        return self.known.best

    @property
    def seeds(self) -> range:
        return range(self.options.seed, self.options.seed + self.options.runs)

    def best_of(self, seed: int | None) -> Found | None:
        """The plan of one run, or with None the one that all share."""
        own = None if seed is None else self.known.runs.get(seed)
        return own if own is not None and own.beats(self.known.shared) else self.known.shared

    @property
    def seconds_left(self) -> float:
        return min(self.control.seconds_left(self.options.time_limit), self.stage.until - self.control.seconds)

    def allow(self, share: float) -> Allowance:
        """A share of the time that is left."""
        return Allowance(self.control, share * self.seconds_left)

    @property
    def may_explain(self) -> Callable[[], bool]:
        """Says whether the search for a reason why there is no plan may go on."""
        return self.allow(SHARES.explaining).lasts

    @property
    def is_clocked(self) -> bool:
        return self.seconds_left < math.inf

    @property
    def effort(self) -> float:
        """The share of its usual counted work that the exact side may do."""
        return min((self.options.iterations or math.inf) / EFFORT.full_iterations, 1)

    @property
    def is_brief(self) -> bool:
        return (self.options.iterations or math.inf) < EFFORT.brief_iterations

    @property
    def has_prices(self) -> bool:
        return self.task.relaxation is not None or self.task.row_guide is not None

    @property
    def has_full_plan(self) -> bool:
        return self.best is not None and not self.best.uncovered

    def covers_most(self, found: Found | None) -> bool:
        """Whether no plan covers more hours."""
        least = self.known.least_uncovered + HOURS_TOLERANCE + self.instance.leeway.total
        return found is not None and found.uncovered <= least

    @property
    def goal(self) -> str:
        return self.task.goal_met(self.best, self.known.bound)

    @property
    def is_near_bound(self) -> bool:
        return self.is_near(self.best, self.known.bound)

    def is_near(self, found: Found | None, bound: float | None) -> bool:
        if found is None or not found.is_full or bound is None:
            return False
        return self.task.gap(found.cost, bound) <= NEAR_GAP

    @property
    def milp_bound(self) -> float | None:
        """About where HiGHS begins. Its cuts match the knapsacks' bound for whole jobs, but not for split ones."""
        relaxation = self.task.relaxation
        return self.known.bound if self.instance.is_all_crews or relaxation is None else relaxation.bound

    @property
    def is_target_ruled_out(self) -> bool:
        return self.task.target is not None and self.known.bound is not None and self.known.bound > self.task.target

    @property
    def is_settled(self) -> bool:
        """Whether the solve's question has its answer."""
        known, best = self.known, self.best
        if self.is_target_ruled_out and not self.options.partial:
            return True
        if self.has_full_plan or not known.obstacles:
            return bool(self.goal)
        if not self.options.partial or not len(self.instance.pairs.job) or known.least_uncovered == math.inf:
            return True
        return best is not None and self.covers_most(best) and best.cost - _HAIR * abs(best.cost) <= known.partial_bound
