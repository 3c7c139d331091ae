import csv

import numpy as np
import pytest
from support import EXAMPLES
from support.mixes import mixed
from support.oracle import lowest_peak
from support.problems import OPEN, TWENTY, tiny

import wfjax
from wfjax.model.result import Run
from wfjax.studies.records import Trial
from wfjax.studies.request import study_request
from wfjax.studies.statistics import holm, rank, significance
from wfjax.studies.summary import summarise
from wfjax_cli.printing import print_study


@pytest.mark.parametrize(
    ("file", "rank_sums", "anova", "friedman"),
    [("iterations", [53, 50, 37, 50], (0.4675, 0.7058), 0.1754), ("seconds", [45, 59, 42, 53], (0.54, 0.6563), 0.1703)],
)
def test_statistics_on_the_papers_tables(file, rank_sums, anova, friedman):
    values = np.loadtxt(EXAMPLES / f"paper_{file}.csv", delimiter=",", skiprows=1, usecols=range(1, 5))
    tests = significance(file, "abcd", values)
    assert [row.rank_sum for row in rank(file, "abcd", values)] == rank_sums
    assert (tests[0].statistic, tests[0].p_value, tests[1].p_value) == pytest.approx((*anova, friedman), abs=5e-5)
    assert not any(test.better for test in tests)


def test_holms_correction():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == pytest.approx([0.03, 0.06, None, 0.06, 0.02])


def test_a_study_is_made_of_the_same_runs_as_a_solve():
    result = wfjax.study([TWENTY, OPEN], ["aco", "slow=aco-half:rho=0.9"], runs=5, iterations=20)
    runs = [run for run in wfjax.solve(TWENTY, algorithm="aco-half", rho=0.9, runs=5, iterations=20).runs if run.cost]
    assert result.tables["cost"].criteria == ("aco", "slow")
    assert result.tables["cost"].values[0][1] == pytest.approx(np.mean([run.cost for run in runs]))
    assert result.tables["iterations"].values[0][1] == pytest.approx(np.mean([run.best_iteration for run in runs]))


def test_a_run_without_a_plan_is_a_missing_value():
    result = wfjax.study([TWENTY, tiny([1], {"x": 5})], ["aco", "aco-half"], runs=4, iterations=20)
    assert result.tables["cost"].values[1] == result.tables["iterations"].values[1] == (None, None)
    assert result.tables["solved"].values[1] == (0, 0)
    assert "too few" in result.conclusion or "no algorithm" in result.conclusion


def test_a_real_difference_is_said_plainly():
    contenders = {"paper": {"algorithm": "aco-half"}, "ours": {"algorithm": "aco-exchange", "iterations": 4}}
    assert "ours finds cheaper plans than paper" in wfjax.study([TWENTY], contenders, runs=10).conclusion


def test_an_interrupted_study_goes_on_from_its_folder(tmp_path):
    arguments, options = ([TWENTY, OPEN], "aco,aco-half"), {"runs": 4, "iterations": 10, "out": tmp_path / "study"}
    first = next(event.trials[0] for event in wfjax.study_stream(*arguments, **options) if event.trials)
    *progress, result = wfjax.study_stream(*arguments, **options)
    assert result.trials[0] == first
    assert sum(len(event.trials) for event in progress) == 3
    with (tmp_path / "study" / "runs.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 16
    assert {"report.html", "cost.csv", "tests.csv", "convergence.png"} <= {p.name for p in options["out"].iterdir()}
    with pytest.raises(wfjax.InputError, match="other settings"):
        wfjax.study(*arguments, **options | {"iterations": 5})


def test_under_maximize_the_higher_worth_comes_first():
    problem = wfjax.Problem(crew=1, maximize=True)
    request = study_request([problem], "low=aco-exchange,high=aco-exchange", {"runs": 8})
    trials = [
        Trial(
            problem="problem", algorithm=label, status="feasible", runs=tuple(Run(k, worth + k, 1, 0) for k in range(8))
        )
        for label, worth in (("low", 10), ("high", 20))
    ]
    result = summarise(request, trials)
    assert result.tables["best_cost"].values == ((17, 27),)
    assert [row.places for row in result.rankings if row.measure == "cost"] == [(0, 1), (1, 0)]
    assert "high finds better plans than low" in result.conclusion


def test_a_balanced_study_reports_worth_and_peak_load(tmp_path):
    problem = mixed(("whole", "speeds", "maximize"), 1)
    result = wfjax.study([problem], "aco-exchange", runs=2, iterations=5, balance=True, out=tmp_path)
    assert result.tables["peak_load"].values == ((pytest.approx(lowest_peak(problem)),),)
    assert "Mean worth" in (tmp_path / "report.html").read_text()


def test_an_algorithm_that_never_ran_is_not_ranked_and_a_missing_icra_says_why():
    request = study_request([TWENTY, OPEN], "aco,aco-half,aco-restart", {"runs": 3})
    runs = tuple(Run(seed, 900 + seed, 1, 0) for seed in range(3))
    keys = [
        (request.problem_names[0], "aco"),
        (request.problem_names[0], "aco-half"),
        (request.problem_names[1], "aco"),
    ]
    trials = [Trial(problem=name, algorithm=label, status="feasible", runs=runs) for name, label in keys]
    result = summarise(request, trials)
    assert {(row.algorithm, row.places) for row in result.rankings} == {("aco", (1, 0)), ("aco-half", (1, 0))}
    assert result.notes[0] == "aco-restart never ran, so it is not ranked."
    assert "share under 2 objects" in result.notes[1]
    print_study(summarise(request, []))


def test_an_icra_of_few_problems_carries_a_warning(tmp_path):
    result = wfjax.study([TWENTY, OPEN], "aco-half,aco-restart", runs=8, iterations=20, out=tmp_path)
    assert "as few as 2 objects" in result.icra["cost"].warning
    assert all("as few as 2" in (tmp_path / name).read_text() for name in ("report.html", "icra_cost.csv"))
    assert wfjax.icra(EXAMPLES / "paper_seconds.csv").warning == ""
    for trial in result.trials:
        ends = {step.seed: step.seconds for step in trial.improvements}
        assert ends == pytest.approx({run.seed: run.seconds_to_best for run in trial.runs if run.cost})
