"""The one keeper of a solve's best plan and best bound. It checks what sources tell, and decides when they are done."""

import dataclasses
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial

from wfjax.engine.gates import size_refusals
from wfjax.exact.money import Money
from wfjax.model.check import Verdict, judge
from wfjax.model.errors import raise_faults
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.reduction import make_instance
from wfjax.model.replan import fitting_part, possible_part
from wfjax.model.rules import added_rules
from wfjax.runtime.control import Control
from wfjax.runtime.task import NO_RUN, Found, Task, Trails
from wfjax.solver.tuning import CLOSING_CHECKS
from wfjax.solver.view import Known, Source, Stage, Update, View


class Keeper:
    def __init__(self, problem: Problem, options: Options, control: Control, stage: Stage | None = None) -> None:
        raise_faults(options.refusals(added_rules(problem)))
        stage = stage or Stage()
        possible, impossible = possible_part(problem, options.start or ())
        fitting, unfit = fitting_part(problem, possible)
        instance = make_instance(problem, possible, options.change_cost or 0, stage.peak, partial=options.partial)
        raise_faults(size_refusals(instance, options))
        task = Task(instance, options, Money(instance), instance.stints(fitting) if fitting else None, charged=possible)
        if stage.target is not None:
            task = dataclasses.replace(task, target=task.shown(stage.target))
        self.dropped = impossible + unfit
        self._runs: dict[int, Found] = {}
        self._trails: dict[int, Trails] = {}
        self._last_checked: tuple[Found, Plan, Verdict] | None = None
        self._known = Known(task, self._runs, self._trails)
        self.view = View(lambda: self._known, control, stage)

    def take_all(self, source: Source) -> None:
        """For a source that takes no time, and counts even if the solve has been stopped or settled."""
        if source.gate.admits(self.view.instance.features):
            for update in filter(None, source.run(self.view)):
                self.take(update, source.name)

    def follow(self, leader: Source, helpers: Sequence[Source] = ()) -> Iterator[Update]:
        """Take in the sources' updates for as long as there is work for the leader.

        Helpers work in the background. After each update of the leader's, they are heard until they wait.
        """
        view, control = self.view, self.view.control
        if self.is_done or not leader.gate.admits(view.instance.features):
            return
        admitted = [helper for helper in helpers if helper.gate.admits(view.instance.features)]
        with ExitStack() as stack:
            leading, *helping = (stack.enter_context(closing(source.run(view))) for source in (leader, *admitted))
            for update in leading:
                if update is not None:
                    self.take(update, leader.name)
                    yield update
                elif control.stop_reason:
                    return
                else:
                    control.rest()
                for helper, updates in zip(admitted, helping, strict=True):
                    for told in iter(partial(next, updates, None), None):
                        self.take(told, helper.name)
                        yield told
                if view.is_settled and not self._owes_runs:
                    return
        control.checkpoint()

    @property
    def is_done(self) -> bool:
        return bool(self.view.control.stop_reason) or (self.view.is_settled and not self._owes_runs)

    @property
    def _owes_runs(self) -> bool:
        """One run's luck must not end the others, unless the exact side races them against a clock."""
        view = self.view
        if view.best is None or view.best.seed in (None, NO_RUN) or view.options.runs == 1:
            return False
        return not (view.is_clocked and view.options.uses_exact_side)

    def take(self, update: Update, source: str) -> None:
        known, step, money = self._known, update.step, self._known.task.money
        self._trails |= step.trails
        task = dataclasses.replace(known.task, relaxation=update.relaxation) if update.relaxation else known.task
        self._known = known._replace(
            task=dataclasses.replace(task, row_guide=update.row_guide) if update.row_guide else task,
            loads=update.loads or known.loads,
            samples=known.samples + update.samples,
            least_uncovered=max(known.least_uncovered, update.least_uncovered),
            partial_bound=max(known.partial_bound, money.round_up(update.partial_bound)),
            obstacles=known.obstacles or update.obstacles,
            searched=known.searched if step.done is None else step.done,
            device=step.device or known.device,
            shared_seconds=known.shared_seconds if update.shared_seconds is None else update.shared_seconds,
            is_out_of_time=known.is_out_of_time if update.is_out_of_time is None else update.is_out_of_time,
        )
        if math.isfinite(update.bound):
            self._raise_bound(max(money.round_up(update.bound), known.task.instance.least_cost), source)
        if update.found is not None and update.replaces is not None:
            old = update.replaces
            self._swap(old, update.found._replace(seconds=old.seconds, own_seconds=old.own_seconds))
        elif update.found is not None:
            self._offer(update.found._replace(seconds=self.view.control.seconds))
        for found in step.bests:
            self._offer(found)
        self._check_bound()

    def checked(self, found: Found) -> tuple[Plan, Verdict]:
        """In the user's terms, and judged against the problem as the user gave it."""
        if self._last_checked is None or self._last_checked[0] is not found:
            view, began = self.view, time.thread_time()
            plan = view.instance.plan(found.stints)
            verdict = judge(view.instance.problem, plan, partial=view.options.partial)
            if not verdict.valid:
                raise RuntimeError(f"the search made a plan that breaks a rule: {verdict.violations[0]}")
            self._last_checked = found, plan, verdict
            view.control.keep_back(CLOSING_CHECKS * (time.thread_time() - began))
        return self._last_checked[1:]

    def take_obstacles_of(self, other: View) -> None:
        """In place of its own."""
        self._known = self._known._replace(obstacles=other.known.obstacles, least_uncovered=other.known.least_uncovered)

    def _raise_bound(self, bound: float, source: str) -> None:
        if self._known.bound is None or bound > self._known.bound:
            self._known = self._known._replace(bound=bound, bound_source=source)

    def _check_bound(self) -> None:
        known, task = self._known, self._known.task
        if known.best is None or known.best.uncovered or known.bound is None:
            return
        if task.money.contradicts(known.bound, known.best.cost):
            raise RuntimeError(
                f"the bound of {task.shown(known.bound)} from {known.bound_source} is false: "
                f"a checked plan has {task.shown(known.best.cost)}"
            )

    def _swap(self, old: Found, new: Found) -> None:
        known = self._known
        if not known.task.is_as_good(new, old) or not known.task.allows(new):
            return
        self._runs |= {seed: new for seed, own in self._runs.items() if own is old}
        is_best = known.best is old or known.task.gains_on(known.best or old, new)
        shared = new if known.shared is old else known.shared
        self._known = known._replace(best=new if is_best else known.best, shared=shared)

    def _offer(self, found: Found) -> None:
        known, task = self._known, self._known.task
        if task.is_draft(found):
            if known.best is None and found.seed is None and found.beats(known.draft) and task.allows(found):
                self._known = known._replace(draft=found)
            return
        if not found.beats(self.view.best_of(found.seed)) or not task.allows(found):
            return
        if found.seed is not None:
            self._runs[found.seed] = found
        is_best = known.best is None or _precedence(found) < _precedence(known.best)
        shared = found if found.seed is None else known.shared
        self._known = known._replace(best=found if is_best else known.best, shared=shared)
        self.view.control.note_plan()


def _precedence(found: Found) -> tuple[float, float, int]:
    """Among equal plans the lowest seed wins, so that the order in which runs end does not matter."""
    return found.uncovered, found.cost, -1 if found.seed is None else found.seed
