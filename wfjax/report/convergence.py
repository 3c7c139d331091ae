"""How each algorithm's best cost falls: the median and the quartiles across seeds."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from wfjax.model.pairs import Floats, Indices
from wfjax.report.canvas import COLOURS, short, styled
from wfjax.studies.records import StudyResult, Trial, money_words

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


@styled()
def convergence(result: StudyResult) -> Figure:
    figure = Figure(figsize=(7.6, 5.2))
    above, solved = figure.subplots(2, sharex=True, height_ratios=(2.2, 1))
    best: dict[str, float] = {}
    for trial in result.trials:
        costs = (_sign(trial) * step.cost for step in trial.improvements)
        best[trial.problem] = min([best.get(trial.problem, np.inf), *costs])
    lines, labels = [], result.tables["cost"].criteria
    for index, label in enumerate(labels):
        trials = [trial for trial in result.trials if trial.algorithm == label]
        last = max((trial.iterations for trial in trials), default=1)
        iterations = np.unique(np.linspace(1, max(last, 2), 200).astype(np.intp))
        excess = _excess(trials, best, iterations)
        style = {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}
        lines += solved.plot(iterations, 100 * np.isfinite(excess).mean(0), **style)
        # Only runs that end with a plan count, and their curve begins once three in four of them have one.
        if len(excess := excess[np.isfinite(excess[:, -1])]):
            low, median, high = np.quantile(excess, [0.25, 0.5, 0.75], axis=0, method="nearest")
            shown = np.isfinite(high)
            above.plot(iterations[shown], median[shown], **style)
            above.fill_between(
                iterations[shown], low[shown], high[shown], color=style["color"], alpha=0.12, linewidth=0
            )
    distance = {"cost": "cost above", "worth": "worth below"}.get(money_words(result.trials), "distance from")
    above.set(ylabel=f"{distance} the study's best (%)", title="Median, with the middle half of the runs shaded")
    above.set_ylim(bottom=0)
    solved.set(xlabel="iteration", ylabel="runs with a plan (%)", ylim=(0, 104))
    figure.legend(
        lines,
        [" " + short(label) for label in labels],
        loc="outside lower center",
        ncols=min(len(labels), 4),
        frameon=False,
    )
    return figure


def _sign(trial: Trial) -> int:
    return -1 if trial.maximize else 1


def _excess(trials: Sequence[Trial], best: dict[str, float], iterations: Indices) -> Floats:
    """[runs, iterations]: the best cost so far, in percent above the problem's best; infinite without a plan."""
    blocks = []
    for trial in trials:
        block, rows = (
            np.full((len(trial.runs), len(iterations) + 1), np.inf),
            {r.seed: k for k, r in enumerate(trial.runs)},
        )
        for step in trial.improvements:
            excess = 100 * (_sign(trial) * step.cost - best[trial.problem]) / (abs(best[trial.problem]) or 1)
            block[rows[step.seed], np.searchsorted(iterations, step.iteration) :] = excess
        blocks.append(block[:, :-1])
    return np.concatenate(blocks)
