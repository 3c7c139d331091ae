"""A balanced solve's runs, one after another, and its result."""

import dataclasses
import math
from collections.abc import Iterator
from typing import NamedTuple

from wfjax.model.errors import raise_faults
from wfjax.model.fields import amount
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.record import money
from wfjax.model.result import Progress, Result, Run, is_full
from wfjax.model.rules import balance_refusals, peak_load
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Cluster
from wfjax.solver.answer import last_progress, make_result, why_it_ended
from wfjax.solver.balance.stages import BalancedRun
from wfjax.solver.wording import opening, quality

_PEAK_DECIMALS = 6  # peaks that agree this far are the same
_ROUNDING = 1e-9  # of the budget


class _Outcome(NamedTuple):
    """Of one run. The totals include any charge for changes, and are negated under `maximize`."""

    result: Result
    total: float = 0.0
    unbalanced_total: float = 0.0
    uncovered: float = 0.0  # hours that have no price


def balance_events(
    problem: Problem, options: Options, control: Control, cluster: Cluster | None, kept: Plan
) -> Iterator[Progress | Result]:
    """Each run finds its own peak, so that a run alone equals the same run in a batch."""
    raise_faults(balance_refusals(problem))
    outcomes: list[_Outcome] = []
    told = Progress()
    for index in range(options.runs):
        seconds = control.seconds_left(options.time_limit) / (options.runs - index)
        if outcomes and (seconds <= 0 or control.stop_reason or _is_hopeless(outcomes[0].result)):
            break
        own = dataclasses.replace(options, seed=options.seed + index, runs=1)
        began = control.seconds
        run = BalancedRun(problem, own, control, cluster, Allowance(control, seconds))
        for event in run.events(kept):
            # A later run's plans are told only once they are known to be the best.
            told = _with_peak(problem, event, told) if not index else dataclasses.replace(told, assignments=())
            yield dataclasses.replace(
                told, rows=event.rows, seconds=event.seconds, done=(index + event.done) / options.runs
            )
        outcomes.append(_timed_from(began, _outcome(run)) if index else _outcome(run))

    result = _best_of(outcomes, options, control)
    if result.assignments:
        total = _total(problem, result) if is_full(result) else None
        yield dataclasses.replace(last_progress(result, total), peak_load=result.peak_load)
    yield result


def _is_hopeless(result: Result) -> bool:
    return result.status == "infeasible" and result.cost is None


def _with_peak(problem: Problem, event: Progress, before: Progress) -> Progress:
    peak = peak_load(problem, event.assignments) if event.assignments else before.peak_load
    return dataclasses.replace(event, peak_load=peak)


def _total(problem: Problem, result: Result) -> float:
    return money((result.cost or 0) + (result.change_charge or 0) * (-1 if problem.maximize else 1))


def _outcome(run: BalancedRun) -> _Outcome:
    result, first, last = make_result(run.last), run.first.view, run.last.view
    if run.descent is None or first.best is None or last.best is None:
        return _Outcome(result)
    sign = -1 if first.instance.problem.maximize else 1
    total, unbalanced_total = sign * last.task.total(last.best), sign * first.task.total(first.best)
    unbalanced = first.task.plan_cost(first.best) if unbalanced_total <= total else result.cost
    result = dataclasses.replace(result, unbalanced_cost=unbalanced, message=_message(run, result))
    if result.status == "optimal" and not run.descent.is_proved:
        result = dataclasses.replace(result, status="feasible", stop_reason=why_it_ended(last))
    return _Outcome(result, total, min(total, unbalanced_total), round(last.best.uncovered, _PEAK_DECIMALS))


def _timed_from(began: float, outcome: _Outcome) -> _Outcome:
    """A run does not pay for those before it."""
    (run,) = outcome.result.runs
    if run.seconds_to_best is not None:
        run = dataclasses.replace(run, seconds_to_best=run.seconds_to_best - began)
    return outcome._replace(result=dataclasses.replace(outcome.result, runs=(run,)))


def _best_of(outcomes: list[_Outcome], options: Options, control: Control) -> Result:
    runs = [run for outcome in outcomes for run in outcome.result.runs]
    runs += [Run(seed) for seed in range(options.seed + len(runs), options.seed + options.runs)]
    result = outcomes[0].result
    if rivals := [outcome for outcome in outcomes if outcome.result.cost is not None]:
        least_uncovered = min(rival.uncovered for rival in rivals)
        rivals = [rival for rival in rivals if rival.uncovered == least_uncovered]
        cheapest = min(rivals, key=lambda rival: rival.unbalanced_total)
        if options.extra_cost is not None:
            budget = cheapest.unbalanced_total + (options.extra_cost + _ROUNDING) * abs(cheapest.unbalanced_total)
            rivals = [rival for rival in rivals if rival is cheapest or rival.total <= budget]
        result = min(rivals, key=_rank).result
        unbalanced = cheapest.result.unbalanced_cost
        result = dataclasses.replace(
            result, unbalanced_cost=unbalanced, message=result.message + _premium(result, unbalanced)
        )
    return dataclasses.replace(
        result, runs=tuple(runs), search_seconds=control.seconds, compile_seconds=control.compile_seconds
    )


def _rank(outcome: _Outcome) -> tuple[float, float, bool]:
    return round(outcome.result.peak_load or 0, _PEAK_DECIMALS), outcome.total, outcome.result.status != "optimal"


def _message(run: BalancedRun, result: Result) -> str:
    assert run.descent is not None
    maximize, within = run.first.view.instance.problem.maximize, " within the extra cost" * run.descent.has_budget
    peak = f"The peak load is {result.peak_load:.1%}"
    if run.descent.is_proved:
        peak += f", which is proved to be the lowest{within}."
    else:
        peak += f"; no plan{within} gets under {math.floor(1000 * run.descent.bound) / 1000:.1%}."
    if not is_full(result):
        return f"{result.message} {peak}"
    if result.status == "optimal":
        return f"{peak} With that peak, this plan is proved to be {'worth the most' if maximize else 'the cheapest'}."
    found = f"This is the best plan found with that peak.{quality(result.gap, maximize)}"
    return f"{opening(result.stop_reason)}{peak} {found}"


def _premium(result: Result, unbalanced: float | None) -> str:
    if result.cost is None or unbalanced is None:
        return ""
    if not (difference := round(abs(result.cost - unbalanced), 4)):
        return " Balance costs nothing here."
    share = f" ({difference / abs(unbalanced):.1%})" if unbalanced else ""
    without = f"{amount(round(unbalanced, 4))} for the best plan found without it"
    return f" Balance costs {amount(difference)}{share}, against {without}."
