"""How the keeper's knowledge reads as `Progress` and as the `Result`. No plan gets past here unchecked."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from wfjax.model.check import Verdict, judge
from wfjax.model.plan import Plan
from wfjax.model.replan import changes
from wfjax.model.result import Iteration, Progress, Result, Run, relative_gap
from wfjax.model.rules import peak_load
from wfjax.runtime.task import Found
from wfjax.solver.keeper import Keeper, News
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
    """Gathers news into progress events, seldom enough that they take little of the time."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._rows: list[Iteration] = []
        self._shown: Found | None = None
        self._told: tuple[float | None, str] = None, ""  # the bound and the message
        self._due = -math.inf

    def tell(self, news: News) -> Iterator[Progress]:
        keeper, message = self._keeper, news.message or news.step.message
        self._rows += news.step.rows
        is_better = keeper.has_full_plan and keeper.best is not None and keeper.best.beats(self._shown)
        is_urgent = (is_better and self._shown is None) or message not in ("", self._told[1])
        has_news = is_better or self._rows or keeper.bound != self._told[0] or message
        if is_urgent or (has_news and time.monotonic() >= self._due):
            began = time.monotonic()
            progress = self._progress(keeper.best if is_better else None, message)
            self._due = time.monotonic() + max(_PROGRESS_SECONDS, (time.monotonic() - began) / _PROGRESS_SHARE)
            yield progress

    def finish(self) -> Iterator[Progress]:
        """The result's plan comes in a progress event first, even if it is a partial one."""
        best = self._keeper.best
        if self._rows or best is not self._shown:
            yield self._progress(None if best is self._shown else best, "")

    def _progress(self, found: Found | None, message: str) -> Progress:
        keeper, rows = self._keeper, tuple(self._rows)
        self._rows, self._shown, self._told = [], found or self._shown, (keeper.bound, message)
        standing = _standing(keeper)
        return Progress(
            rows=rows,
            best_cost=standing.total,
            assignments=checked(keeper, found)[0] if found else (),
            lower_bound=standing.lower_bound,
            upper_bound=standing.upper_bound,
            gap=standing.gap,
            seconds=keeper.control.seconds,
            done=keeper.searched,
            message=message,
            found_by=keeper.best.found_by if keeper.best else "",
        )


def make_result(keeper: Keeper) -> Result:
    options, best, status = keeper.options, keeper.best, _status(keeper)
    plan, verdict = checked(keeper, best) if best else ((), None)
    standing = _Standing() if best and best.uncovered else _standing(keeper)
    stop_reason = _stop_reason(keeper)
    return Result(
        status=status,
        message=result_message(keeper, status, stop_reason, standing.gap),
        stop_reason=stop_reason,
        cost=verdict.cost if verdict else None,
        lower_bound=standing.lower_bound,
        upper_bound=standing.upper_bound,
        gap=standing.gap,
        peak_load=peak_load(keeper.instance.problem, plan) if best else None,
        assignments=plan,
        uncovered=verdict.uncovered if verdict else (),
        runs=tuple(_runs(keeper)),
        search_seconds=keeper.control.seconds,
        compile_seconds=keeper.control.compile_seconds,
        algorithm=options.algorithm,
        device=keeper.device,
        obstacles=keeper.obstacles if status == "infeasible" else (),
        change_charge=keeper.task.charge(best) if best and options.change_cost is not None else None,
        changes=changes(options.start, plan, keeper.dropped) if options.start is not None and best else None,
        found_by=best.found_by if best else "",
        maximize=keeper.instance.problem.maximize,
    )


def _status(keeper: Keeper) -> str:
    if keeper.has_full_plan:
        return "optimal" if keeper.goal == "optimal" else "feasible"
    return "infeasible" if keeper.obstacles else "unknown"


def _stop_reason(keeper: Keeper) -> str:
    if keeper.goal:
        return keeper.goal
    return "infeasible" if keeper.is_settled else why_it_ended(keeper)


def why_it_ended(keeper: Keeper) -> str:
    """For a search that has not settled its question."""
    control = keeper.control
    if control.stop_reason:
        return control.stop_reason
    if not keeper.limit_reached:
        return "iterations"
    is_deadline_first = control.seconds_left(None) < (keeper.options.time_limit or math.inf) - control.seconds
    return "deadline" if is_deadline_first else "time_limit"


def _standing(keeper: Keeper) -> _Standing:
    task, maximize = keeper.task, keeper.instance.problem.maximize
    total = task.total(keeper.best) if keeper.best and keeper.has_full_plan else None
    bound = None if keeper.bound is None or (total is None and keeper.obstacles) else task.shown(keeper.bound)
    if keeper.goal == "optimal":
        bound = total
    gap = relative_gap(total, bound, maximize=maximize)
    return _Standing(total, upper_bound=bound, gap=gap) if maximize else _Standing(total, lower_bound=bound, gap=gap)


def checked(keeper: Keeper, found: Found) -> tuple[Plan, Verdict]:
    plan = keeper.instance.plan(found.stints)
    verdict = judge(keeper.instance.problem, plan, partial=keeper.options.partial)
    if not verdict.valid:
        raise RuntimeError(f"the search made a plan that breaks a rule: {verdict.violations[0]}")
    return plan, verdict


def _runs(keeper: Keeper) -> Iterator[Run]:
    for seed in keeper.seeds:
        found = keeper.best_of(seed)
        if found is None or found.uncovered:
            yield Run(seed)
        else:
            yield Run(seed, keeper.task.plan_cost(found), found.iteration, found.seconds)
