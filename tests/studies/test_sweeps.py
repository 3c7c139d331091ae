"""Sweeps, folders that grow, each run's own seconds, and stars."""

import csv
import dataclasses
import json

import numpy as np
import pytest
from support import INSTANCES
from support.problems import OPEN
from support.processes import run

import wfjax
from wfjax.api import compilations
from wfjax.formats.study_tables import standings
from wfjax.model.result import Run
from wfjax.report import pages
from wfjax.studies.comparisons import clear_winners
from wfjax.studies.records import Trial

PATHS = [INSTANCES / "n20" / f"S20_0{number}.json" for number in (1, 2)]
PROBLEMS = list(map(wfjax.read_problem, PATHS))


@pytest.fixture
def without_pictures(monkeypatch):
    monkeypatch.setattr(pages, "study_figures", lambda _: {})
    monkeypatch.setattr(pages, "study_page", lambda *_: "")


def costs(result):
    return {(one.problem, one.algorithm): [(run.seed, run.cost) for run in one.runs] for one in result.trials}


def test_a_sweep_compiles_once_and_runs_csv_has_its_parameters(tmp_path, without_pictures):
    before = compilations()
    result = wfjax.study(PROBLEMS, rho=np.array([0.2, 0.9]), dismiss=[0, 0.5], runs=3, iterations=5, out=tmp_path)
    assert compilations() - before <= 1
    labels = tuple(f"aco:rho={rho}:dismiss={dismiss}" for rho in (0.2, 0.9) for dismiss in (0, 0.5))
    assert result.tables["cost"].criteria == labels
    half = wfjax.solve(PROBLEMS[1], algorithm="aco-half", rho=0.9, runs=3, iterations=5)
    assert [run.cost for run in result.trials[-1].runs] == [run.cost for run in half.runs]
    *_, last = csv.DictReader((tmp_path / "runs.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [last[name] for name in ("colony", "rho", "dismiss", "ants", "tau0")] == ["aco", "0.9", "0.5", "20", "0.5"]


def test_the_command_sweeps_repeated_flags_through_one_call(server):
    flags = "--algorithms", "aco-half", "--rho", "0.2,0.5", "--rho", 0.9, "--runs", 3, "--iterations", 30
    result = json.loads(run("study", *PATHS, *flags, "--server", server.address, "--json").stdout)
    assert result["icra"]["cost"]["criteria"] == [f"aco-half:rho={rho}" for rho in (0.2, 0.5, 0.9)]
    noted = run("solve", PATHS[0], "--algorithm", "aco-half", "--runs", 3, "--rho", 0.2, "--rho", 0.9).stderr
    assert "--rho is given 2 times, and only the last, '0.9', counts" in noted


def test_a_folder_grows_by_runs_problems_and_algorithms(tmp_path, without_pictures):
    unnamed = [dataclasses.replace(problem, name="") for problem in PROBLEMS]
    small = wfjax.study(unnamed[1:], "aco-half", runs=3, iterations=5, out=tmp_path)
    grown = {"rho": [0.9, 0.5], "runs": 6, "iterations": 5}
    result = wfjax.study(unnamed, "aco-half", out=tmp_path, **grown)
    assert costs(result) == costs(wfjax.study(unnamed, "aco-half", **grown))
    assert result.trials[-1].runs[:3] == small.trials[0].runs  # with their seconds, so they did not run again
    assert wfjax.study(unnamed, "aco-half", out=tmp_path, **grown).trials == result.trials
    for fewer, words in ({"runs": 5}, "other settings"), ({"rho": 0.9}, "other settings"):
        with pytest.raises(wfjax.InputError, match=words):
            wfjax.study(unnamed, "aco-half", out=tmp_path, **grown | fewer)
    with pytest.raises(wfjax.InputError, match="other problems"):
        wfjax.study(unnamed[:1], "aco-half", out=tmp_path, **grown)


@pytest.mark.parametrize(("algorithm", "runs"), [("aco-half", 160), ("aco-exchange", 12)])
def test_a_run_pays_for_its_own_work_and_not_for_its_place(algorithm, runs):
    result = wfjax.solve(OPEN, algorithm=algorithm, runs=runs, iterations=10, exact=False, threads=1)
    seconds = [run.seconds_to_best for run in result.runs if run.cost is not None]
    assert len(seconds) > runs / 2
    assert sum(seconds) <= result.search_seconds * 1.01


def test_only_a_lead_that_chance_does_not_explain_gets_a_star():
    random = np.random.default_rng(0)

    def trial(problem, label, mean):
        runs = tuple(Run(seed, cost) for seed, cost in enumerate(random.normal(mean, 1, 40)))
        return Trial(problem=problem, algorithm=label, status="feasible", runs=runs)

    means = {"clear": (100, 97, 100), "shared lead": (97, 97, 100), **{str(index): (100,) * 3 for index in range(30)}}
    trials = [trial(name, label, mean) for name, own in means.items() for label, mean in zip("abc", own, strict=True)]
    assert clear_winners(trials) == {"clear": "b"}
    few_runs = wfjax.study(PROBLEMS, runs=3, iterations=5)
    assert not any(one.is_best for row in standings(few_runs).values() for one in row)


@pytest.mark.parametrize(
    ("algorithms", "options", "words"),
    [
        (len, {}, "algorithms: is a builtin_function_or_method"),
        ([lambda: 0], {}, r"algorithms\[0\]: is a function"),
        ({"mine": lambda: 0}, {}, r"algorithms\['mine'\]: is a function"),
        ({"mine": {"algorithm": len}}, {}, "algorithm: .* is unknown"),
        ({3: {}}, {}, "is not text"),
        (None, {"rho": []}, "rho: is an empty list"),
        (None, {"rho": [0.5, 0.5]}, "given twice"),
        (None, {"rho": [0.5, "x"]}, "rho: 'x' is not a number"),
        (None, {"ants": range(1, 10**9)}, "limit of 1,000"),
        ("aco-exchange", {"dismiss": 0.5}, "dismiss: is for the paper's algorithms"),
    ],
)
def test_a_wrong_kind_of_argument_is_named(algorithms, options, words):
    with pytest.raises(wfjax.InputError, match=words):
        wfjax.study(PROBLEMS, algorithms, **options)
