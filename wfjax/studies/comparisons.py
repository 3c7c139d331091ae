"""Each pair of algorithms: who is ahead, by how much, and whether that holds on these problems and beyond them."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from wfjax.model.numbers import Floats
from wfjax.model.record import money
from wfjax.studies.records import WITHIN, Comparison, Significance, Trial
from wfjax.studies.statistics import LEVEL, holm, signed_rank_sum, signed_rank_test
from wfjax.studies.within import Duel, RankTest, lead, mean_gain, rank_test

_POWER = 0.8  # the chance of finding a lead, with the number of runs that is advised
_MOST_ADVISED_RUNS = 10_000

_Trials = Mapping[str, Trial]  # one algorithm's, by problem


class _Pair(NamedTuple):
    a: str  # the one with the better plans
    b: str
    quality: list[Duel]
    iterations: list[Duel]


def compare(trials: Sequence[Trial], labels: Sequence[str]) -> tuple[list[Comparison], list[Significance]]:
    """The leader's pairs come first. All tests of the runs share one correction, so that together they err in 5%."""
    by_label = {label: {trial.problem: trial for trial in trials if trial.algorithm == label} for label in labels}
    pairs = [_pair(a, b, by_label) for a, b in combinations(_leaders_first(by_label), 2)]
    pairs = [pair for pair in pairs if pair.quality]
    cases = [(pair, "plans", pair.quality) for pair in pairs]
    cases += [(pair, "iterations", pair.iterations) for pair in pairs]
    outcomes = [rank_test(duels) for _, _, duels in cases]
    corrected = holm([outcome.p_value if duels else None for outcome, (*_, duels) in zip(outcomes, cases, strict=True)])
    tests = [
        _significance(*case, outcome, p_value)
        for case, outcome, p_value in zip(cases, outcomes, corrected, strict=True)
    ]
    leads = [np.array([lead(duel) for duel in pair.quality]) for pair in pairs]
    beyond = holm([signed_rank_test(own)[1] for own in leads])
    comparisons = [
        _comparison(pair, test, own_leads, p_beyond, len(pairs))
        for pair, test, own_leads, p_beyond in zip(pairs, tests, leads, beyond, strict=False)
    ]
    return comparisons, [test for test in tests if test.p_value is not None]


def clear_winners(trials: Sequence[Trial]) -> dict[str, str]:
    """By problem: the algorithm whose runs there beat those of each other one, with Holm's correction over problems."""
    by_problem: dict[str, dict[str, Floats]] = defaultdict(dict)
    for trial in trials:
        by_problem[trial.problem][trial.algorithm] = _quality(trial)
    leaders = {problem: _leader(runs) for problem, runs in by_problem.items() if len(runs) > 1}
    corrected = zip(leaders.items(), holm([p_value for _, p_value in leaders.values()]), strict=True)
    return {problem: label for (problem, (label, _)), p_value in corrected if p_value is not None and p_value < LEVEL}


def _leader(runs: Mapping[str, Floats]) -> tuple[str, float]:
    """And its largest p-value against any other, which holds for the claim that it beats them all."""
    leader = max(runs, key=lambda label: min(lead((runs[label], runs[other])) for other in runs if other != label))
    tests = [rank_test([(runs[leader], own)]) for label, own in runs.items() if label != leader]
    return leader, max(test.p_value if test.z > 0 else 1.0 for test in tests)


def _quality(trial: Trial) -> Floats:
    sign = -1 if trial.maximize else 1
    return np.array([math.inf if run.cost is None else sign * money(run.cost) for run in trial.runs], float)


def _iterations(trial: Trial) -> Floats:
    return np.array([run.best_iteration for run in trial.runs if run.best_iteration is not None], float)


def _duels(first: _Trials, second: _Trials, values: Callable[[Trial], Floats]) -> list[Duel]:
    duels = [(values(first[problem]), values(second[problem])) for problem in first if problem in second]
    return [duel for duel in duels if all(map(len, duel))]


def _leaders_first(by_label: Mapping[str, _Trials]) -> list[str]:
    def total_lead(label: str) -> float:
        return sum(lead(duel) for other in by_label.values() for duel in _duels(by_label[label], other, _quality))

    return sorted(by_label, key=lambda label: -round(total_lead(label), 9))


def _pair(a: str, b: str, by_label: Mapping[str, _Trials]) -> _Pair:
    if sum(map(lead, _duels(by_label[a], by_label[b], _quality))) < -1e-9:
        a, b = b, a
    return _Pair(a, b, _duels(by_label[a], by_label[b], _quality), _duels(by_label[a], by_label[b], _iterations))


def _significance(
    pair: _Pair, measure: str, duels: list[Duel], outcome: RankTest, p_value: float | None
) -> Significance:
    is_clear = p_value is not None and p_value < LEVEL
    ahead = pair.a if outcome.z > 0 else pair.b
    return Significance(
        measure=measure,
        test=WITHIN,
        samples=sum(len(runs) for duel in duels for runs in duel),
        statistic=outcome.z,
        p_value=p_value,
        a=pair.a,
        b=pair.b,
        better=ahead if is_clear else "",
    )


def _comparison(pair: _Pair, test: Significance, leads: Floats, p_beyond: float | None, pairs: int) -> Comparison:
    runs_of_a, runs_of_b = (np.concatenate(runs) for runs in zip(*pair.quality, strict=True))
    gain = mean_gain(pair.quality)
    holds_here = test.better == pair.a
    is_ahead_on_most = signed_rank_sum(leads) > 0
    runs_each = math.ceil(len(runs_of_a) / len(leads))
    return Comparison(
        a=pair.a,
        b=pair.b,
        problems=len(leads),
        problems_won=int((leads > 0).sum()),
        problems_lost=int((leads < 0).sum()),
        runs_a=len(runs_of_a),
        runs_b=len(runs_of_b),
        plans_a=int(np.isfinite(runs_of_a).sum()),
        plans_b=int(np.isfinite(runs_of_b).sum()),
        gain=gain.share,
        gain_low=gain.low,
        gain_high=gain.high,
        p_value=test.p_value,
        holds_here=holds_here,
        runs_needed=None if holds_here else _runs_needed(runs_each, test.statistic or 0, 2 * pairs),
        p_value_beyond=p_beyond,
        holds_beyond=holds_here and is_ahead_on_most and p_beyond is not None and p_beyond < LEVEL,
        problems_needed=_fewest_problems(pairs),
    )


def _runs_needed(runs: int, z: float, tests: int) -> int | None:
    """On each problem, to show a lead of the size that was seen. None where it is too small for that."""
    wanted_z = stats.norm.isf(LEVEL / 2 / tests) + stats.norm.ppf(_POWER)
    needed = runs * (wanted_z / z) ** 2 if z else math.inf
    if needed > _MOST_ADVISED_RUNS:
        return None
    step = 10 ** max(math.floor(math.log10(needed)) - 1, 0)  # two digits, as it is a rough figure
    return max(int(step * math.ceil(needed / step)), runs + 1)


def _fewest_problems(pairs: int) -> int:
    """Winning all of n problems has the two-sided p-value 2 / 2^n."""
    return math.floor(math.log2(2 * pairs / LEVEL)) + 1
