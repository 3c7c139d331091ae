"""How the keeper's knowledge reads as `Progress` and as the `Result`. No plan gets past here unchecked."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from wfjax.model.replan import changes
from wfjax.model.result import Iteration, Progress, Result, Run, plan_fields, relative_gap
from wfjax.runtime.task import NO_RUN, Found
from wfjax.solver.keeper import Keeper
from wfjax.solver.view import Update, View
from wfjax.solver.wording import result_message

_PROGRESS_SECONDS = 0.04
_PROGRESS_SHARE = 1 / 30  # of the time, for checking and sending plans


class _Standing(NamedTuple):
    """In the user's terms: the best full plan's cost or worth with any charge for changes, and the bound on that."""

    total: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    gap: float | None = None


class Reporter:
    """Gathers updates into progress events, seldom enough that they take little of the time."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper, self._view = keeper, keeper.view
        self._rows: list[Iteration] = []
        self._shown: Found | None = None
        self._told: tuple[float | None, str] = None, ""  # the bound and the message
        self._due = -math.inf

    def tell(self, update: Update) -> Iterator[Progress]:
        view, message = self._view, update.message or update.step.message
        self._rows += update.step.rows
        is_better = view.has_full_plan and view.best is not None and view.best.beats(self._shown)
        is_urgent = (is_better and self._shown is None) or message not in ("", self._told[1])
        has_update = is_better or self._rows or view.known.bound != self._told[0] or message
        if is_urgent or (has_update and time.monotonic() >= self._due):
            began = time.monotonic()
            progress = self._progress(view.best if is_better else None, message)
            self._due = time.monotonic() + max(_PROGRESS_SECONDS, (time.monotonic() - began) / _PROGRESS_SHARE)
            yield progress

    def finish(self) -> Iterator[Progress]:
        """The result's plan comes in a progress event first, even if it is a partial one."""
        best = self._view.best
        if self._rows or best is not self._shown:
            yield self._progress(None if best is self._shown else best, "")

    def _progress(self, found: Found | None, message: str) -> Progress:
        view, rows = self._view, tuple(self._rows)
        self._rows, self._shown, self._told = [], found or self._shown, (view.known.bound, message)
        standing = _standing(view)
        return Progress(
            rows=rows,
            best_cost=standing.total,
            assignments=self._keeper.checked(found)[0] if found else (),
            lower_bound=standing.lower_bound,
            upper_bound=standing.upper_bound,
            gap=standing.gap,
            seconds=view.control.seconds,
            done=view.known.searched,
            message=message,
            found_by=view.best.found_by if view.best else "",
        )


def make_result(keeper: Keeper) -> Result:
    view = keeper.view
    options, best, status = view.options, view.best, _status(view)
    problem = view.instance.problem
    of_plan = plan_fields(problem, *keeper.checked(best)) if best else {}
    plan = keeper.checked(best)[0] if best else ()
    standing = _Standing() if best and best.uncovered else _standing(view)
    stop_reason = _stop_reason(view)
    return Result(
        status=status,
        message=result_message(view, status, stop_reason, standing.gap),
        stop_reason=stop_reason,
        lower_bound=standing.lower_bound,
        upper_bound=standing.upper_bound,
        gap=standing.gap,
        runs=tuple(_runs(view)),
        search_seconds=view.control.seconds,
        compile_seconds=view.control.compile_seconds,
        algorithm=options.algorithm,
        device=view.known.device,
        obstacles=view.known.obstacles if status == "infeasible" else (),
        change_charge=view.task.charge(best) if best and options.change_cost is not None else None,
        changes=changes(options.start, plan, keeper.dropped) if options.start is not None and best else None,
        found_by=best.found_by if best else "",
        maximize=problem.maximize,
        **of_plan,
    )


def last_progress(result: Result, total: float | None) -> Progress:
    """For a result whose plan no event has told of yet."""
    facts = {name: getattr(result, name) for name in ("lower_bound", "upper_bound", "gap", "found_by", "assignments")}
    return Progress(best_cost=total, seconds=result.search_seconds, done=1, **facts)


def _status(view: View) -> str:
    if view.has_full_plan:
        return "optimal" if view.goal == "optimal" else "feasible"
    return "infeasible" if view.known.obstacles else "unknown"


def _stop_reason(view: View) -> str:
    if view.goal:
        return view.goal
    return "infeasible" if view.is_settled else why_it_ended(view)


def why_it_ended(view: View) -> str:
    """For a search that has not settled its question."""
    control = view.control
    if control.stop_reason:
        return control.stop_reason
    if not view.known.is_out_of_time:
        return "iterations"
    is_deadline_first = control.seconds_left(None) < (view.options.time_limit or math.inf) - control.seconds
    return "deadline" if is_deadline_first else "time_limit"


def _standing(view: View) -> _Standing:
    task, maximize = view.task, view.instance.problem.maximize
    total = task.total(view.best) if view.best and view.has_full_plan else None
    bound = (
        None if view.known.bound is None or (total is None and view.known.obstacles) else task.shown(view.known.bound)
    )
    if view.goal == "optimal":  # the keeper has seen to it that the two differ by no more than rounding
        bound = total
    gap = relative_gap(total, bound, maximize=maximize)
    return _Standing(total, upper_bound=bound, gap=gap) if maximize else _Standing(total, lower_bound=bound, gap=gap)


def _runs(view: View) -> Iterator[Run]:
    for seed in view.seeds:
        found = view.best_of(seed)
        if found is None or found.uncovered:
            yield Run(seed)
        else:
            yield Run(seed, view.task.plan_cost(found), found.iteration, _seconds_charged(view, found))


def _seconds_charged(view: View, found: Found) -> float:
    """Of several runs, each pays for its own work and an equal part of the common work, and never for waiting."""
    if view.options.runs == 1:
        return found.seconds
    if found.seed in (None, NO_RUN):
        return found.seconds / view.options.runs
    return view.known.shared_seconds / view.options.runs + found.own_seconds
