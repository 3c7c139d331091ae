"""The one keeper of a solve's best plan and best bound. It checks plans, and decides when the work is done."""

import dataclasses
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import NamedTuple

from wfjax.exact.money import Money
from wfjax.exact.relaxation import Relaxation
from wfjax.model.errors import raise_faults
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.reduction import make_instance
from wfjax.model.replan import fitting_part, possible_part
from wfjax.model.result import Obstacle
from wfjax.model.rules import added_rules
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import NO_RUN, Found, Step, Task, Trails
from wfjax.solver.cores import Cores

_NO_STEP = Step()
_FULL_ITERATIONS, _BRIEF_ITERATIONS = 200, 20
_NEARLY = 1 - 1e-6  # a partial plan's bound allows a hair more of shortfall, and so never quite meets it


class News(NamedTuple):
    """What a source has to tell. Bounds include the pins and any charge for changes."""

    found: Found | None = None
    bound: float = -math.inf  # on the cost of a full plan
    least_uncovered: float = 0.0  # hours that no plan covers; infinite if there is not even a partial plan
    partial_bound: float = -math.inf  # on the cost of a plan that leaves only those hours uncovered
    obstacles: tuple[Obstacle, ...] = ()
    relaxation: Relaxation | None = None
    step: Step = _NO_STEP  # of the colony
    message: str = ""


Tidings = Generator[News | None, None, None]
"""None means that the source is waiting for work in the background."""
Source = Callable[["Keeper"], Tidings]


class Stage(NamedTuple):
    """The part of a solve that one keeper looks after. Only `balance` has more than one."""

    peak: float = 1  # no worker's load may pass it
    until: float = math.inf  # on the solve's clock
    target: float | None = None  # in the user's terms; any plan that is as good ends the stage


_WHOLE_SOLVE = Stage()


class Keeper:
    def __init__(self, problem: Problem, options: Options, control: Control, stage: Stage = _WHOLE_SOLVE) -> None:
        raise_faults(options.refusals(added_rules(problem)))
        possible, impossible = possible_part(problem, options.start or ())
        fitting, unfit = fitting_part(problem, possible)
        self.instance = instance = make_instance(problem, possible, options.change_cost or 0, stage.peak)
        start = instance.stints(fitting) if fitting else None
        self.task = Task(instance, options, Money(instance), start, charged=possible)
        if stage.target is not None:
            self.task = dataclasses.replace(self.task, target=self.task.shown(stage.target))
        self.options, self.control, self.stage, self.dropped = options, control, stage, impossible + unfit
        self.seeds = range(options.seed, options.seed + options.runs)
        self.cores, self.device = Cores(control), "cpu"

        self.best: Found | None = None
        self.draft: Found | None = None  # the nearest to a plan that all runs share, for use while there is none
        self.bound: float | None = None
        self.least_uncovered, self._partial_bound = 0.0, -math.inf
        self.obstacles: tuple[Obstacle, ...] = ()
        self.trails: dict[int, Trails] = {}  # by seed
        self.searched = 0.0  # the share of the colony's work that is over
        self.limit_reached = False  # set by a source whose time ran out
        self._shared: Found | None = None
        self._runs: dict[int, Found] = {}

    def take_all(self, tidings: Tidings) -> None:
        """For what is known already, which counts even if the solve was stopped before it began."""
        for news in filter(None, tidings):
            self.take(news)

    def follow(self, source: Source) -> Iterator[News]:
        """Take in a source's news for as long as there is work for it."""
        if self.is_done:
            return
        with closing(source(self)) as tidings:
            for news in tidings:
                if news is None and self.control.stop_reason:
                    return
                if news is None:
                    self.control.rest()
                else:
                    self.take(news)
                    yield news
                if self.is_settled and not self._owes_runs:
                    return
        self.control.checkpoint()

    def allow(self, share: float) -> Allowance:
        """A share of the time that is left."""
        return Allowance(self.control, share * self.seconds_left)

    def best_of(self, seed: int) -> Found | None:
        own = self._runs.get(seed)
        return own if own is not None and own.beats(self._shared) else self._shared

    def trails_of(self, found: Found) -> Trails | None:
        """Of the run that the plan stems from. A plan that all runs share goes with the first."""
        return self.trails.get(self.options.seed if found.seed is None else found.seed)

    def task_now(self) -> Task:
        """For a colony that begins now."""
        return dataclasses.replace(self.task, bound=self.bound, incumbent=self._shared)

    @property
    def seconds_left(self) -> float:
        return min(self.control.seconds_left(self.options.time_limit), self.stage.until - self.control.seconds)

    @property
    def is_clocked(self) -> bool:
        return self.seconds_left < math.inf

    @property
    def effort(self) -> float:
        """The share of its usual counted work that the exact side may do. A colony of few iterations is in a hurry."""
        return min((self.options.iterations or _FULL_ITERATIONS) / _FULL_ITERATIONS, 1)

    @property
    def is_brief(self) -> bool:
        """With so few iterations, a tighter relaxation would take longer than the search."""
        return (self.options.iterations or math.inf) < _BRIEF_ITERATIONS

    @property
    def is_done(self) -> bool:
        return bool(self.control.stop_reason) or (self.is_settled and not self._owes_runs)

    @property
    def has_full_plan(self) -> bool:
        return self.best is not None and not self.best.uncovered

    def covers_most(self, found: Found | None) -> bool:
        """Whether no plan covers more hours."""
        return found is not None and found.uncovered <= self.least_uncovered + HOURS_TOLERANCE

    @property
    def goal(self) -> str:
        return self.task.goal_met(self.best, self.bound)

    @property
    def is_close(self) -> bool:
        """That is where MILPs do well."""
        return self.task.is_near(self.best, self.bound)

    @property
    def free_cores(self) -> int:
        return self.cores.free

    @property
    def is_target_ruled_out(self) -> bool:
        return self.task.target is not None and self.bound is not None and self.bound > self.task.target

    @property
    def is_settled(self) -> bool:
        if self.is_target_ruled_out and not self.options.partial:
            return True
        if self.has_full_plan or not self.obstacles:
            return bool(self.goal)
        if not self.options.partial or not len(self.instance.pairs.job) or self.least_uncovered == math.inf:
            return True
        best = self.best
        return best is not None and self.covers_most(best) and best.cost * _NEARLY <= self._partial_bound

    @property
    def _owes_runs(self) -> bool:
        """One run's luck must not end the others, unless the exact side races them against a clock."""
        if self.best is None or self.best.seed in (None, NO_RUN) or self.options.runs == 1:
            return False
        return not (self.is_clocked and self.options.uses_exact_side)

    def take(self, news: News) -> None:
        money, step = self.task.money, news.step
        if news.relaxation is not None:
            self.task = dataclasses.replace(self.task, relaxation=news.relaxation)
        if -math.inf < news.bound < math.inf:
            self.bound = max(self.bound or 0, money.round_up(news.bound))
        self.least_uncovered = max(self.least_uncovered, news.least_uncovered)
        self._partial_bound = max(self._partial_bound, money.round_up(news.partial_bound))
        self.obstacles = self.obstacles or news.obstacles
        if news.found is not None and self._is_wanted(news.found) and self.task.allows(news.found):
            self._keep(news.found._replace(seconds=self.control.seconds))
        # The colony's plans come too fast for that check. They get it before anybody sees them.
        for found in step.bests:
            self._keep(found)
        self.trails |= step.trails
        self.device = step.device or self.device
        self.searched = self.searched if step.done is None else step.done

    def _is_wanted(self, found: Found) -> bool:
        if self.task.is_draft(found):
            return self.best is None and found.seed is None and found.beats(self.draft)
        return found.beats(self._shared if found.seed is None else self.best_of(found.seed))

    def _keep(self, found: Found) -> None:
        if self.task.is_draft(found):
            self.draft = found
            return
        if found.seed is None:
            self._shared = found
        elif found.beats(self._runs.get(found.seed)):
            self._runs[found.seed] = found
        if self.best is None or _precedence(found) < _precedence(self.best):
            self.best = found


def _precedence(found: Found) -> tuple[float, float, int]:
    """Among equal plans the lowest seed wins, so that the order in which runs end does not matter."""
    return found.uncovered, found.cost, -1 if found.seed is None else found.seed
