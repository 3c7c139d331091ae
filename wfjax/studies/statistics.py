"""Rankings and significance tests on a table with a row for each sample and a column for each algorithm.

In every table here lower is better, and NaN is a missing value.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from wfjax.model.numbers import Floats
from wfjax.studies.records import Ranking, Significance

LEVEL = 0.05


def rank(measure: str, labels: Sequence[str], values: Floats) -> list[Ranking]:
    """Tied algorithms share the better place. A missing value comes after all others; an empty row is left out."""
    rows = np.nan_to_num(values[~np.isnan(values).all(1)], nan=np.inf)
    places = 1 + (rows[:, None, :] < rows[:, :, None]).sum(2)
    return [
        Ranking(measure, label, tuple(np.bincount(own, minlength=len(labels) + 1)[1:].tolist()), int(own.sum()))
        for label, own in zip(labels, places.T, strict=True)
    ]


def significance(measure: str, labels: Sequence[str], values: Floats) -> list[Significance]:
    """ANOVA and Friedman's test take the rows without a missing value; Wilcoxon's those that both algorithms have."""
    tests, whole = [], values[~np.isnan(values).any(1)]
    for name, test, fewest in ("anova", stats.f_oneway, 2), ("friedman", stats.friedmanchisquare, 3):
        if len(labels) >= fewest:
            statistic, p_value = _run(test, *whole.T)
            tests.append(
                Significance(measure=measure, test=name, samples=len(whole), statistic=statistic, p_value=p_value)
            )
    pairs = list(combinations(range(len(labels)), 2))
    differences = [values[:, a] - values[:, b] for a, b in pairs]
    differences = [gaps[~np.isnan(gaps)] for gaps in differences]
    outcomes = [signed_rank_test(gaps) for gaps in differences]
    corrected = holm([p_value for _, p_value in outcomes])
    for (a, b), gaps, (statistic, _), p_value in zip(pairs, differences, outcomes, corrected, strict=True):
        better = ""
        if p_value is not None and p_value < LEVEL:
            better = labels[b if signed_rank_sum(gaps) > 0 else a]
        tests.append(
            Significance(
                measure=measure,
                test="wilcoxon",
                samples=len(gaps),
                statistic=statistic,
                p_value=p_value,
                a=labels[a],
                b=labels[b],
                better=better,
            )
        )
    return tests


def signed_rank_test(differences: Floats) -> tuple[float | None, float | None]:
    """Wilcoxon's statistic and p-value."""
    is_all_ties = len(differences) > 1 and not differences.any()
    return (0.0, 1.0) if is_all_ties else _run(stats.wilcoxon, differences)


def signed_rank_sum(differences: Floats) -> float:
    untied = differences[differences != 0]
    return float(np.sign(untied) @ stats.rankdata(np.abs(untied)))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction, which SciPy does not have."""
    known = sorted((p_value, index) for index, p_value in enumerate(p_values) if p_value is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for position, (p_value, index) in enumerate(known):
        corrected[index] = highest = min(max(highest, (len(known) - position) * p_value), 1.0)
    return corrected


def _run(test: Callable[..., tuple[float, float]], *samples: Floats) -> tuple[float | None, float | None]:
    """None where the test is undefined: too few samples, or no variation."""
    if len(samples[0]) < 2:
        return None, None
    with warnings.catch_warnings(action="ignore"):
        statistic, p_value = map(float, test(*samples))
    return (statistic, p_value) if math.isfinite(statistic) and math.isfinite(p_value) else (None, None)
