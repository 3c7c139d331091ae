"""Two algorithms' runs, compared within each problem. Lower is better, and a run without a plan is infinite."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from wfjax.model.numbers import Floats

Duel = tuple[Floats, Floats]  # the two algorithms' runs on one problem

CONFIDENCE = 0.95

_MOST_SHUFFLED_RUNS = 60  # with more, the normal curve is as good
_SHUFFLES = 9999


class RankTest(NamedTuple):
    z: float  # above 0 where the first algorithm is ahead
    p_value: float


class Gain(NamedTuple):
    """How much lower the first algorithm's mean is, as a share of the larger of the two."""

    share: float | None = None
    low: float | None = None
    high: float | None = None


def lead(duel: Duel) -> float:
    """The chance that a run of the first beats one of the second, less the reverse. From -1 to 1."""
    first, second = duel
    return -2 * float(_centred_ranks(duel)[: len(first)].sum()) / (len(first) * len(second))


def rank_test(duels: Sequence[Duel]) -> RankTest:
    """Van Elteren's (1960) two-sided test: a rank sum on each problem, added up with his weights."""
    strata = [(_centred_ranks(duel) / (sum(map(len, duel)) + 1), len(duel[0])) for duel in duels]
    total = -sum(float(scores[:count].sum()) for scores, count in strata)
    variance = sum(count * (len(scores) - count) / (len(scores) - 1) * float(scores.var()) for scores, count in strata)
    if not variance:
        return RankTest(0.0, 1.0)
    z = total / math.sqrt(variance)
    varying = [(scores, count) for scores, count in strata if scores.any()]
    if sum(len(scores) for scores, _ in varying) > _MOST_SHUFFLED_RUNS:
        return RankTest(z, float(2 * stats.norm.sf(abs(z))))
    return RankTest(z, _shuffled_p_value(varying, total))


def mean_gain(duels: Sequence[Duel]) -> Gain:
    """Over the problems on which both have a plan. The interval is Welch's, for a sum of means."""
    with_plans = [(first[np.isfinite(first)], second[np.isfinite(second)]) for first, second in duels]
    scaled = [_scaled(duel) for duel in with_plans if all(map(len, duel))]
    if not scaled:
        return Gain()
    share = float(np.mean([second.mean() - first.mean() for first, second in scaled]))
    samples = [runs for duel in scaled for runs in duel]
    known = [float(runs.var(ddof=1)) for runs in samples if len(runs) > 1]
    if not known:
        return Gain(share)
    # A lone plan tells nothing of its spread, so it is given the largest that was seen.
    variances = np.array([runs.var(ddof=1) / len(runs) if len(runs) > 1 else max(known) for runs in samples])
    if not variances.any():
        return Gain(share, share, share)
    freedom = np.array([max(len(runs) - 1, 1) for runs in samples])
    degrees = variances.sum() ** 2 / (variances**2 / freedom).sum()
    margin = float(stats.t.ppf((1 + CONFIDENCE) / 2, degrees) * math.sqrt(variances.sum()) / len(scaled))
    return Gain(share, share - margin, share + margin)


def _scaled(duel: Duel) -> Duel:
    first, second = duel
    scale = max(abs(first.mean()), abs(second.mean())) or 1.0
    return first / scale, second / scale


def _centred_ranks(duel: Duel) -> Floats:
    ranks = stats.rankdata(np.concatenate(duel))
    return np.asarray(ranks - (len(ranks) + 1) / 2)


def _shuffled_p_value(strata: list[tuple[Floats, int]], total: float) -> float:
    """How often runs that are dealt out at random give as large a total."""
    chance, totals = np.random.default_rng(0), np.zeros(_SHUFFLES)
    for scores, count in strata:
        totals += chance.permuted(np.tile(scores, (_SHUFFLES, 1)), axis=1)[:, :count].sum(1)
    as_large = np.count_nonzero(np.abs(totals) >= abs(total) - 1e-9)
    return (int(as_large) + 1) / (_SHUFFLES + 1)
