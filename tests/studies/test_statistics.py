"""The study's statistics, by simulation and against SciPy."""

import numpy as np
import pytest
from scipy import stats

import wfjax
from wfjax.model.result import Run
from wfjax.studies.comparisons import compare
from wfjax.studies.records import Trial
from wfjax.studies.request import study_request
from wfjax.studies.summary import summarise
from wfjax.studies.within import mean_gain, rank_test


def trials_of(chance, algorithms, problems, runs, spread=0.02):
    """`algorithms` has each label's cost as a share of the problem's usual one, and its chance of a plan."""
    trials = []
    for problem, usual in enumerate(chance.uniform(100, 5000, problems)):
        for label, (share, solves) in algorithms.items():
            costs = np.round(usual * share * (1 + spread * chance.exponential(size=runs)))
            own = [
                Run(seed, cost, int(chance.integers(1, 100)), chance.random())
                if chance.random() < solves
                else Run(seed)
                for seed, cost in enumerate(costs.tolist())
            ]
            trials.append(Trial(problem=f"p{problem}", algorithm=label, status="feasible", runs=tuple(own)))
    return trials


def result_of(algorithms, problems, runs, **options):
    request = study_request(
        [wfjax.Problem(name=f"p{number}") for number in range(problems)],
        {label: {"algorithm": "aco"} for label in algorithms},
        {"runs": runs},
    )
    return summarise(request, trials_of(np.random.default_rng(0), algorithms, problems, runs, **options))


@pytest.mark.parametrize(
    ("algorithms", "problems", "runs", "solves", "spread"),
    [(2, 1, 8, 1, 0.02), (2, 3, 5, 0.6, 0.02), (4, 3, 30, 0.8, 0.02), (2, 14, 4, 1, 0.0002)],
)
def test_equal_algorithms_are_seldom_called_different(algorithms, problems, runs, solves, spread):
    chance, equal, studies = np.random.default_rng(1), dict.fromkeys("abcd"[:algorithms], (1, solves)), 120
    found = [compare(trials_of(chance, equal, problems, runs, spread), list(equal))[1] for _ in range(studies)]
    assert sum(any(test.better for test in tests) for tests in found) <= stats.binom.ppf(0.99, studies, 0.05)


def test_a_clear_difference_is_found_and_its_interval_covers_it():
    chance, studies = np.random.default_rng(2), 100
    found = [compare(trials_of(chance, {"b": (1, 1), "a": (0.95, 1)}, 3, 5), "ba")[0][0] for _ in range(studies)]
    assert all(one.a == "a" and one.holds_here and not one.holds_beyond for one in found)
    assert sum(one.gain_low <= 0.05 <= one.gain_high for one in found) >= 0.9 * studies


def test_the_advised_number_of_runs_does_find_a_lead_of_that_size():
    chance, close = np.random.default_rng(3), {"a": (0.993, 1), "b": (1, 1)}
    small = [compare(trials_of(chance, close, 2, 6), "ab")[0][0] for _ in range(40)]
    advised = int(np.median([one.runs_needed or 1e6 for one in small if not one.holds_here]))
    assert sum(compare(trials_of(chance, close, 2, advised), "ab")[0][0].holds_here for _ in range(40)) >= 28


def test_on_one_problem_the_test_and_the_interval_are_scipys():
    chance = np.random.default_rng(4)
    for runs, method in (6, "exact"), (40, "asymptotic"):
        first, second = chance.normal(100, 3, runs), chance.normal(102, 5, runs)
        expected = stats.mannwhitneyu(first, second, method=method, use_continuity=False).pvalue
        assert rank_test([(first, second)]).p_value == pytest.approx(expected, abs=0.01)
        interval = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
        assert mean_gain([(first, second)])[1:] == pytest.approx(np.array(interval) / max(first.mean(), second.mean()))


def test_three_problems_show_who_is_ahead_on_them_and_nothing_beyond():
    result = result_of({"old": (1, 0.3), "new": (0.93, 1)}, 3, 5)
    assert result.conclusion.startswith("On these 3 problems, new is ahead, by more than chance would explain.")
    for words in "cheaper (95% interval", "15 of 15 runs against", "3 are too few: it takes at least 6":
        assert words in result.conclusion


def test_many_problems_show_what_holds_beyond_them():
    assert "expect it to beat old (ahead on 8 " in result_of({"old": (1, 1), "new": (0.93, 1)}, 8, 5).conclusion


def test_too_few_runs_say_how_many_would_do():
    result = result_of({"old": (1, 1), "new": (0.9, 1)}, 1, 2)
    assert "too few runs" in result.conclusion
    assert f"about {result.comparisons[0].runs_needed} runs" in result.conclusion
    assert not any(test.better for test in result.tests)
