"""A study's result as tables: whole ones for CSV files, and short ones for people."""

import dataclasses
from typing import Any, NamedTuple

from wfjax.formats.cells.sheet import Tables
from wfjax.formats.icra_tables import pair_rows
from wfjax.model.fields import figure_text
from wfjax.model.options import TUNABLE
from wfjax.studies.conclusion import gain_text
from wfjax.studies.records import Comparison, StudyResult, Trial

Rows = list[list[Any]]

_TEST_NAMES = {"within": "runs within problems", "anova": "ANOVA", "friedman": "Friedman", "wilcoxon": "Wilcoxon"}


class Standing(NamedTuple):
    """How one algorithm did on one problem."""

    text: str
    is_best: bool = False


def study_tables(result: StudyResult) -> Tables:
    tables: Tables = {"runs": [["problem", "algorithm", "seed", "cost", "best_iteration", "seconds_to_best"]]}
    tables["runs"][0] += ["colony", *TUNABLE]
    for trial in result.trials:
        options = trial.options
        parameters = [options.algorithm, *options.parameters().values()] if options else [None] * (1 + len(TUNABLE))
        tables["runs"] += [[trial.problem, trial.algorithm, *run.to_dict().values(), *parameters] for run in trial.runs]
    for name, table in result.tables.items():
        tables[name] = [["problem", *table.criteria]]
        tables[name] += [[problem, *row] for problem, row in zip(table.objects, table.values, strict=True)]
    places = [f"place {number + 1}" for number in range(len(result.rankings[0].places) if result.rankings else 0)]
    tables["rankings"] = [["measure", "algorithm", *places, "rank sum"]]
    tables["rankings"] += [[row.measure, row.algorithm, *row.places, row.rank_sum] for row in result.rankings]
    tables["tests"] = [["measure", "test", "samples", "statistic", "p_value", "a", "b", "better"]]
    tables["tests"] += [list(test.to_dict().values()) for test in result.tests]
    tables["comparisons"] = [[field.name for field in dataclasses.fields(Comparison)]]
    tables["comparisons"] += [list(comparison.to_dict().values()) for comparison in result.comparisons]
    return tables | {f"icra_{measure}": pair_rows(analysis) for measure, analysis in result.icra.items()}


def standings(result: StudyResult) -> dict[str, list[Standing]]:
    """By problem, for each algorithm: its mean cost, and whether the tests show it to be the best there."""
    costs = result.tables["cost"]
    trials = {(trial.problem, trial.algorithm): trial for trial in result.trials}
    rows = {}
    for problem, means in zip(costs.objects, costs.values, strict=True):
        rows[problem] = [
            _standing(trials.get((problem, label)), mean, is_best=result.best.get(problem) == label)
            for label, mean in zip(costs.criteria, means, strict=True)
        ]
    return rows


def comparison_rows(result: StudyResult) -> Rows:
    maximizes = any(trial.maximize for trial in result.trials)
    rows: Rows = [["ahead", "behind", "its plans", "runs with a plan", "won, lost", "on these problems", "beyond them"]]
    for one in result.comparisons:
        gain = None if one.gain is None else gain_text(one, maximizes).replace("95% interval ", "")
        plans = f"{one.plans_a}/{one.runs_a} to {one.plans_b}/{one.runs_b}"
        here = "holds" if one.holds_here else "may be chance"
        rows.append([one.a, one.b, gain, plans, f"{one.problems_won}, {one.problems_lost}", here, _beyond(one)])
    return rows


def significance_rows(result: StudyResult, *, pairwise: bool) -> Rows:
    """Without the tests that could not be made."""
    tests = [test for test in result.tests if test.p_value is not None and bool(test.a) == pairwise]
    rows: Rows = [["measure", "test", "samples", "statistic", "p"] + ["a", "b", "better"] * pairwise]
    for test in sorted(tests, key=lambda test: test.test != "within"):
        figures = [test.measure, _TEST_NAMES.get(test.test, test.test), test.samples, test.statistic, test.p_value]
        rows.append(figures + [test.a, test.b, test.better] * pairwise)
    return rows


def _plans(trial: Trial) -> int:
    return sum(run.cost is not None for run in trial.runs)


def _standing(trial: Trial | None, mean: float | None, *, is_best: bool) -> Standing:
    if trial is None:
        return Standing("not run")
    if mean is None:
        return Standing("no plan")
    share = "" if _plans(trial) == len(trial.runs) else f" ({_plans(trial)} of {len(trial.runs)})"
    return Standing(figure_text(mean) + share, is_best)


def _beyond(one: Comparison) -> str:
    if one.holds_beyond:
        return "holds"
    return "too few problems" if one.problems < one.problems_needed else "not shown"
