"""Each run of a study as a curve: how far its best plan so far is from the study's best for that problem."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from wfjax.model.numbers import Floats
from wfjax.report.canvas import COLOURS
from wfjax.studies.improvements import seconds_at
from wfjax.studies.records import Improvement, StudyResult, Trial, money_words

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


class Curve(NamedTuple):
    """With an entry for each better plan. A run without a plan has none."""

    iterations: Floats
    seconds: Floats
    excess: Floats  # in percent

    def excess_at(self, axis: str, moments: Floats) -> Floats:
        """`axis` is iterations or seconds. Infinite before the first plan."""
        plans_so_far = np.searchsorted(getattr(self, axis), moments, side="right")
        return np.append(np.inf, self.excess)[plans_so_far]

    def seconds_to(self, target: float) -> float:
        return float(self.seconds[self.excess <= target].min(initial=math.inf))


def curves_of(result: StudyResult) -> dict[str, list[Curve]]:
    """By algorithm, for those that ran."""
    best: dict[str, float] = defaultdict(lambda: math.inf)
    for trial in result.trials:
        costs = (_sign(trial) * run.cost for run in trial.runs if run.cost is not None)
        best[trial.problem] = min([best[trial.problem], *costs])
    curves: dict[str, list[Curve]] = defaultdict(list)
    for trial in result.trials:
        curves[trial.algorithm] += _curves(trial, best[trial.problem])
    return curves


def line_style(index: int) -> dict[str, Any]:
    """The same for an algorithm in every picture, and told apart without colour too."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def excess_label(result: StudyResult) -> str:
    distance = {"cost": "cost above", "worth": "worth below"}.get(money_words(result.trials), "distance from")
    return f"{distance} the study's best (%)"


def _sign(trial: Trial) -> int:
    return -1 if trial.maximize else 1


def _curves(trial: Trial, best: float) -> list[Curve]:
    by_seed = defaultdict(list)
    for step in trial.improvements:
        by_seed[step.seed].append(step)
    curves = []
    for run in trial.runs:
        steps = by_seed[run.seed] if run.cost is not None else []
        # A plan may be polished after its last iteration, or come before any.
        if run.cost is not None and (not steps or steps[-1].cost != run.cost):
            iteration = max(run.best_iteration or 1, steps[-1].iteration if steps else 1)
            steps.append(Improvement(run.seed, iteration, run.cost, run.seconds_to_best))
        seconds = [seconds_at(step.iteration, run) if step.seconds is None else step.seconds for step in steps]
        excess = [100 * (_sign(trial) * step.cost - best) / (abs(best) or 1) for step in steps]
        curves.append(Curve(*(np.array(part, float) for part in ([step.iteration for step in steps], seconds, excess))))
    return curves
