import json
import re
import runpy
from statistics import fmean, stdev

import pytest
from support import INSTANCES, ROOT
from support.oracle import assert_valid
from support.problems import SHAPES, TWENTY, random_problem

import wfjax
from wfjax.model.options import PAPER_ALGORITHMS


@pytest.mark.parametrize("shape", SHAPES)
def test_every_plan_is_valid(shape):
    plans = 0
    for seed, algorithm in enumerate([*PAPER_ALGORITHMS] * 3):
        problem = random_problem(seed, shape)
        result = wfjax.solve(problem, algorithm=algorithm, iterations=10, sample=seed % 3 == 0)
        if result.cost is not None:
            assert_valid(problem, result)
            plans += 1
    assert plans >= 2


def test_the_defaults_are_table_2():
    events = list(wfjax.solve_stream(TWENTY, algorithm="aco", runs=3, seed=4))
    rows = [row for event in events[:-1] for row in event.rows]
    assert sorted((row.seed, row.iteration) for row in rows) == [(s, i) for s in (4, 5, 6) for i in range(1, 101)]
    stated = wfjax.solve(TWENTY, algorithm="aco", runs=3, seed=4, iterations=100, ants=20, rho=0.5, tau0=0.5, a=1, b=1)
    assert [(r.cost, r.best_iteration) for r in stated.runs] == [(r.cost, r.best_iteration) for r in events[-1].runs]
    assert stated.lower_bound is None
    assert wfjax.solve(TWENTY, algorithm="aco", bound=True).lower_bound <= 986


@pytest.mark.parametrize(("algorithm", "name"), [("aco", "S20_01"), ("aco-half", "U20_03")])
def test_it_finds_what_the_c_program_finds(algorithm, name, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import common

    monkeypatch.setattr(common, "OUT", tmp_path)
    problem = wfjax.read_problem(INSTANCES / "n20" / f"{name}.json")
    line = common.output_of(
        common.baseline("paper_aco"), common.flat_file(problem), 32, int(4 * PAPER_ALGORITHMS[algorithm])
    )
    solved, mean = map(int, re.match(r"solved (\d+)/32 best \S+ mean (\S+)", line).groups())
    costs = [run.cost for run in wfjax.solve(problem, algorithm=algorithm, runs=32).runs if run.cost]
    assert len(costs) >= solved - 4
    assert fmean(costs) <= mean + 0.75 * stdev(costs) + 1


def test_plans_pass_the_outside_checker(shared):
    check = runpy.run_path(shared / "check_plan.py")["check"]
    for path in sorted((shared / "instances" / "n20").glob("*.json")):
        result = wfjax.solve(wfjax.read_problem(path), algorithm="aco-half", runs=16, iterations=30)
        if result.cost is not None:
            assert check(json.loads(path.read_text()), result.to_dict()) == (result.cost, [])
