"""From a study's trials to its tables, rankings, tests, analyses and conclusion."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import fmean, stdev

import numpy as np

from wfjax.intercriteria.analyse import analyse
from wfjax.intercriteria.records import IcraRequest, Table
from wfjax.model.errors import InputError
from wfjax.model.pairs import Floats
from wfjax.model.result import Run
from wfjax.studies.records import Ranking, Significance, StudyRequest, StudyResult, Trial
from wfjax.studies.statistics import rank, significance

_Rule = tuple[str, Callable[[list[float]], float | None]]

# Each table's field of a run, and what is made of that field over the runs that found a plan.
_TABLES: dict[str, _Rule] = {
    "iterations": ("best_iteration", fmean),
    "seconds": ("seconds_to_best", fmean),
    "cost": ("cost", fmean),
    "best_cost": ("cost", min),
    "spread": ("cost", lambda costs: stdev(costs) if len(costs) > 1 else None),
}
_TABLES_OF_WORTH: dict[str, _Rule] = {"best_cost": ("cost", max)}
_COMPARED = ("iterations", "seconds", "cost")
_CLAIMS = {
    "solved": "finds a plan more often than",
    "cost": "finds cheaper plans than",
    "iterations": "reaches its best plan in fewer iterations than",
    "seconds": "reaches its best plan sooner than",
}
_CLAIMS_OF_WORTH = {"cost": "finds better plans than"}


def summarise(request: StudyRequest, trials: Sequence[Trial]) -> StudyResult:
    labels, names = tuple(contender.label for contender in request.algorithms), tuple(request.problem_names)
    by_key = {(trial.problem, trial.algorithm): trial for trial in trials}
    grid = [[by_key[key].runs if (key := (name, label)) in by_key else () for label in labels] for name in names]
    tables = _tables(request, grid)
    if any(contender.options.balances for contender in request.algorithms):
        peaks = {key: trial.peak_load for key, trial in by_key.items()}
        rows = (tuple(peaks.get((name, label)) for label in labels) for name in names)
        tables["peak_load"] = Table(labels, names, tuple(rows))
    signs = np.array([[-1 if problem.maximize else 1] for problem in request.problems])
    rankings: list[Ranking] = []
    tests: list[Significance] = []
    analyses = {}
    for measure in _CLAIMS:
        sign = signs if measure == "cost" else np.array(-1 if measure == "solved" else 1)  # so that lower is better
        values = sign * np.array(tables[measure].values, float)
        samples = values if len(names) > 1 else sign * _by_seed(grid[0], measure)
        tests += significance(measure, labels, samples)
        if measure in _COMPARED:
            rankings += rank(measure, labels, values)
            with suppress(InputError):  # too few algorithms, or too few problems with a plan
                analyses[measure] = analyse(IcraRequest(tables=(tables[measure],), skip_missing=True))
    done = [by_key[name, label] for name in names for label in labels if (name, label) in by_key]
    complete = len(done) == len(names) * len(labels)
    opening = "" if complete else f"The study stopped after {len(done)} of {len(names) * len(labels)} trials. "
    return StudyResult(
        conclusion=opening + _conclusion(tests, len(names), bool((signs < 0).any())),
        complete=complete,
        tables=tables,
        rankings=tuple(rankings),
        tests=tuple(tests),
        icra=analyses,
        trials=tuple(done),
    )


def _tables(request: StudyRequest, grid: Sequence[Sequence[Sequence[Run]]]) -> dict[str, Table]:
    """`grid` has the runs of each problem and algorithm."""
    rows: dict[str, list[tuple[float | None, ...]]] = {name: [] for name in (*_TABLES, "solved")}
    for problem, row in zip(request.problems, grid, strict=True):
        for name, rule in (_TABLES | (_TABLES_OF_WORTH if problem.maximize else {})).items():
            rows[name].append(tuple(_over_plans(runs, *rule) for runs in row))
        rows["solved"].append(tuple(fmean(run.cost is not None for run in runs) if runs else None for runs in row))
    labels, names = tuple(contender.label for contender in request.algorithms), tuple(request.problem_names)
    return {name: Table(labels, names, tuple(values)) for name, values in rows.items()}


def _over_plans(runs: Sequence[Run], field: str, combine: Callable[[list[float]], float | None]) -> float | None:
    values = [getattr(run, field) for run in runs if run.cost is not None]
    return combine(values) if values else None


def _by_seed(row: Sequence[Sequence[Run]], measure: str) -> Floats:
    """With one problem, the samples are its runs."""
    samples = np.full((max(map(len, row)), len(row)), np.nan)
    for column, runs in enumerate(row):
        values = [run.cost is not None if measure == "solved" else getattr(run, _TABLES[measure][0]) for run in runs]
        samples[: len(runs), column] = np.array(values, float)
    return samples


def _conclusion(tests: Sequence[Significance], problems: int, maximizes: bool) -> str:
    if not any(test.p_value is not None for test in tests):
        return "There are too few algorithms or results to say whether any algorithm is really better."
    sentences = []
    for measure, claim in (_CLAIMS | (_CLAIMS_OF_WORTH if maximizes else {})).items():
        beaten: dict[str, list[str]] = {}
        for test in tests:
            if test.measure == measure and test.better:
                beaten.setdefault(test.better, []).append(test.a if test.better == test.b else test.b)
        sentences += [f"{winner} {claim} {' and '.join(losers)}" for winner, losers in beaten.items()]
    scope = f"these {problems} problems" if problems > 1 else "this problem"
    if not sentences:
        return f"On {scope}, no algorithm is really better: no difference is significant at the 5% level."
    quality = any(test.better for test in tests if test.measure in ("solved", "cost"))
    opening = "some differences are real" if quality else "no algorithm finds really better plans, but"
    return f"On {scope}, {opening}{':' * quality} {'; '.join(sentences)} (5% level, with Holm's correction)."
