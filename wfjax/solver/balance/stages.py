"""One seed's way to a balanced plan, in stages that share the clock."""

import dataclasses
import math
from collections.abc import Iterator

from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.result import Progress
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Cluster, Found
from wfjax.solver.balance.descent import Descent
from wfjax.solver.keeper import Keeper
from wfjax.solver.order import work
from wfjax.solver.sources import start, ties
from wfjax.solver.tuning import BALANCE
from wfjax.solver.view import Stage, Update, View

_DONE_AFTER_FIRST, _DONE_AFTER_DESCENT = 0.25, 0.6
_FIRST, _DESCENT = "looking for the best plan without balance", "lowering the peak load"


class BalancedRun:
    """`last` ends up with the run's plan, and `first` with the best one without balance, which `descent` needs."""

    def __init__(
        self, problem: Problem, options: Options, control: Control, cluster: Cluster | None, allowance: Allowance
    ) -> None:
        self._problem = problem
        self._control = control
        self._cluster = cluster
        self._allowance = allowance
        self._options = dataclasses.replace(options, balance=False, extra_cost=None)
        self._extra_cost = options.extra_cost
        is_budgeted = options.extra_cost is not None
        first_options = dataclasses.replace(self._options, prove=options.prove and is_budgeted)
        share = BALANCE.first_shares[is_budgeted]
        self.first = self.last = self._keeper(first_options, Stage(until=self._after(share)))
        self.descent: Descent | None = None

    def events(self, kept: Plan) -> Iterator[Progress]:
        """Only the last stage's iterations are told, since the costs of the others answer other questions."""
        yield from self._first_stage(kept)
        if self.first.view.best is None:
            return
        self.descent = descent = Descent(self.first.view, self._extra_cost)
        if kept:
            descent.offer_plan(kept, "start")
        time_limit = self._options.time_limit or math.inf
        while True:
            yield from self._descend(descent)
            if self.last is self.first or descent.peak < self.last.view.stage.peak:
                yield from self._last_stage(descent)
            has_time = self._allowance.seconds_left > BALANCE.worth_another * time_limit
            has_time &= not self._control.stop_reason
            if descent.is_proved or not has_time or not self.last.view.is_settled or descent.is_exhausted:
                return

    def _first_stage(self, kept: Plan) -> Iterator[Progress]:
        self.first.take_all(start.given_plans(kept))
        yield from map(_as_first, work(self.first, self._cluster))
        may_do_more = self.first.view.is_clocked or self._options.prove != self.first.view.options.prove
        if self.first.view.best is None and may_do_more and not self.first.is_done:
            # Any plan is worth the rest of the time.
            any_plan = -math.inf if self._problem.maximize else math.inf
            self.first = self.last = self._keeper(self._options, Stage(until=self._after(1), target=any_plan))
            yield from map(_as_first, work(self.first, self._cluster))

    def _descend(self, descent: Descent) -> Iterator[Progress]:
        shown: Found | None = None
        for _ in descent.descend(self._allowance.part(BALANCE.descent_share), self._probe):
            if descent.best is not shown:
                shown = descent.best
                yield Progress(
                    best_cost=self.first.view.task.total(shown) if shown.is_full else None,
                    assignments=self.first.checked(shown)[0] if shown is not self.first.view.best else (),
                    seconds=self._control.seconds,
                    done=_DONE_AFTER_FIRST,
                    message=_DESCENT,
                    found_by=shown.found_by,
                )

    def _probe(self, options: Options, stage: Stage) -> Iterator[View]:
        keeper = self._keeper(options, stage)
        keeper.take_all(start.given_plans(()))
        yield keeper.view
        yield from (keeper.view for _ in work(keeper, self._cluster))

    def _last_stage(self, descent: Descent) -> Iterator[Progress]:
        options = dataclasses.replace(self._options, partial=not descent.best.is_full)
        self.last = keeper = self._keeper(options, Stage(min(descent.peak, 1), self._after(1)))
        first, task = self.first.view, keeper.view.task
        bound = -math.inf if first.known.bound is None else task.shown(first.task.shown(first.known.bound))
        found = task.assess(task.instance.stints(descent.plan), descent.best.found_by)
        keeper.take(Update(found, bound), first.known.bound_source)
        for event in work(keeper, self._cluster, [ties.TIDY, ties.LEVEL]):
            yield dataclasses.replace(event, done=_DONE_AFTER_DESCENT + (1 - _DONE_AFTER_DESCENT) * event.done)
        # What rules out a full plan under the peak says nothing about the user's problem.
        keeper.take_obstacles_of(first)

    def _keeper(self, options: Options, stage: Stage) -> Keeper:
        return Keeper(self._problem, options, self._control, stage)

    def _after(self, share: float) -> float:
        return self._control.seconds + share * self._allowance.seconds_left


def _as_first(event: Progress) -> Progress:
    return Progress(
        best_cost=event.best_cost,
        assignments=event.assignments,
        seconds=event.seconds,
        done=_DONE_AFTER_FIRST * event.done,
        message=_FIRST,
        found_by=event.found_by,
    )
