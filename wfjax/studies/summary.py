"""From a study's trials to its tables, rankings, tests, analyses and conclusion."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from wfjax.intercriteria.analyse import analyse
from wfjax.intercriteria.records import Analysis, IcraRequest, Table
from wfjax.model.errors import InputError
from wfjax.model.numbers import Floats
from wfjax.studies.comparisons import clear_winners, compare
from wfjax.studies.conclusion import conclusion
from wfjax.studies.records import Ranking, Significance, StudyRequest, StudyResult, Trial
from wfjax.studies.statistics import rank, significance

_Trials = Mapping[tuple[str, str], Trial]  # by problem and algorithm


class _Rule(NamedTuple):
    """A field of a run, and what is made of it over the runs that found a plan."""

    field: str
    combine: Callable[[list[float]], float | None]


_TABLES = {
    "iterations": _Rule("best_iteration", fmean),
    "seconds": _Rule("seconds_to_best", fmean),
    "cost": _Rule("cost", fmean),
    "best_cost": _Rule("cost", min),
    "spread": _Rule("cost", lambda costs: stdev(costs) if len(costs) > 1 else None),
}
_BEST_WORTH = _Rule("cost", max)
_TESTED = ("solved", "cost", "iterations", "seconds")
_RANKED = ("cost", "iterations", "seconds")


def summarise(request: StudyRequest, trials: Sequence[Trial]) -> StudyResult:
    by_key = _in_order(request, trials)
    done = list(by_key.values())
    labels = [contender.label for contender in request.algorithms]
    ran = [label for label in labels if any(trial.algorithm == label for trial in done)]
    comparisons, tests_of_runs = compare(done, ran)
    rankings, tests = _rank_and_test(request, by_key, ran)
    analyses, reasons = _analyses(request, by_key, ran)
    planned = len(request.problems) * len(labels)
    opening = "" if len(done) == planned else f"The study stopped after {len(done)} of {planned} trials. "
    maximizes = any(problem.maximize for problem in request.problems)
    return StudyResult(
        conclusion=opening + conclusion(comparisons, tests_of_runs, maximizes=maximizes),
        complete=len(done) == planned,
        tables={name: _table(name, by_key, request.problem_names, labels) for name in _table_names(request)},
        rankings=tuple(rankings),
        tests=(*_borne_out(tests, tests_of_runs), *tests_of_runs),
        icra=analyses,
        trials=tuple(done),
        comparisons=tuple(comparisons),
        notes=(*(f"{label} never ran, so it is not ranked." for label in labels if label not in ran), *reasons),
        best=clear_winners(done),
    )


def _in_order(request: StudyRequest, trials: Sequence[Trial]) -> _Trials:
    """Those with all their runs. One that an earlier version stored lacks its options, and whether it maximizes."""
    given = {(trial.problem, trial.algorithm): trial for trial in trials}
    return {
        (name, contender.label): dataclasses.replace(trial, maximize=problem.maximize, options=contender.options)
        for name, problem in zip(request.problem_names, request.problems, strict=True)
        for contender in request.algorithms
        if (trial := given.get((name, contender.label))) and len(trial.runs) >= contender.options.runs
    }


def _table_names(request: StudyRequest) -> list[str]:
    balances = any(contender.options.balances for contender in request.algorithms)
    return [*_TABLES, "solved", *(["peak_load"] if balances else [])]


def _table(name: str, trials: _Trials, problems: Sequence[str], labels: Sequence[str]) -> Table:
    rows = (tuple(_cell(name, trials.get((problem, label))) for label in labels) for problem in problems)
    return Table(tuple(labels), tuple(problems), tuple(rows))


def _cell(name: str, trial: Trial | None) -> float | None:
    if trial is None or not trial.runs:
        return None
    if name == "peak_load":
        return trial.peak_load
    if name == "solved":
        return fmean(run.cost is not None for run in trial.runs)
    rule = _BEST_WORTH if name == "best_cost" and trial.maximize else _TABLES[name]
    values = [getattr(run, rule.field) for run in trial.runs if run.cost is not None]
    return rule.combine(values) if values else None


def _rank_and_test(request: StudyRequest, trials: _Trials, ran: list[str]) -> tuple[list[Ranking], list[Significance]]:
    """On the problems that all of these algorithms ran on: one that has not run has not failed."""
    problems = [name for name in request.problem_names if all((name, label) in trials for label in ran)]
    rankings: list[Ranking] = []
    tests: list[Significance] = []
    for measure in _TESTED if ran and problems else ():
        signs = np.array([[_sign(measure, trials[name, ran[0]])] for name in problems])
        values = signs * np.array(_table(measure, trials, problems, ran).values, float)
        if measure in _RANKED:
            rankings += rank(measure, ran, values)
        if len(request.problems) == 1:
            values = signs * _by_seed([trials[problems[0], label] for label in ran], measure)
        tests += significance(measure, ran, values)
    return rankings, tests


def _sign(measure: str, trial: Trial) -> int:
    """So that lower is better."""
    return -1 if measure == "solved" or (measure == "cost" and trial.maximize) else 1


def _by_seed(trials: Sequence[Trial], measure: str) -> Floats:
    """With one problem, the samples are its runs."""
    samples = np.full((max(len(trial.runs) for trial in trials), len(trials)), np.nan)
    for column, trial in enumerate(trials):
        if measure == "solved":
            values = [run.cost is not None for run in trial.runs]
        else:
            values = [getattr(run, _TABLES[measure].field) for run in trial.runs]
        samples[: len(values), column] = np.array(values, float)
    return samples


def _borne_out(tests: list[Significance], tests_of_runs: list[Significance]) -> list[Significance]:
    """Four measures would be four chances to err. So a winner is named only where the runs tell the two apart."""
    apart = {frozenset((test.a, test.b)) for test in tests_of_runs if test.better}
    return [test if frozenset((test.a, test.b)) in apart else dataclasses.replace(test, better="") for test in tests]


def _analyses(request: StudyRequest, trials: _Trials, ran: list[str]) -> tuple[dict[str, Analysis], list[str]]:
    """The ICrA of each measure, or else why there is none."""
    if len(ran) < 2 or len(request.problems) < 2:
        return {}, ["There is no ICrA, as that needs at least two algorithms and two problems."]
    try:
        tables = {measure: _table(measure, trials, request.problem_names, ran) for measure in _RANKED}
        return {name: analyse(IcraRequest(tables=(table,), skip_missing=True)) for name, table in tables.items()}, []
    except InputError as error:
        return {}, [f"There is no ICrA, as only problems on which both of a pair have a plan count ({error})."]
