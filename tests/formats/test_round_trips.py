import shutil
import subprocess

import openpyxl
import pytest
from google.protobuf import json_format
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES
from support.problems import tiny

import wfjax
from wfjax import Assignment, Job, Problem, Result, Worker
from wfjax.formats.template import WORKSHOP, write_template
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import from_message, to_message

ODD = [
    "=SUM(A1)",
    "-night",
    "007",
    "12",
    "1.50",
    "'quoted",
    'say "hi", twice',
    "a;b",
    "焊接",
    "Ünal",
    "@x",
    "TRUE",
    "1e3",
]
NAMES = st.sampled_from(ODD) | st.text("abcXYZ019", min_size=1, max_size=5)
NUMBERS = st.integers(0, 5000) | st.floats(0, 1e6) | st.integers(0, 99999).map(lambda n: n / 1000)
CREWS = st.none() | st.integers(1, 4)


@st.composite
def problems(draw, kinds=("costs", "rates", "durations")):
    jobs = draw(st.lists(NAMES, min_size=1, max_size=4, unique=True))
    crew, counts = draw(CREWS), st.none() | st.integers(0, 9)
    maps = {
        kind: st.dictionaries(st.sampled_from(jobs), NUMBERS.map(lambda x: x + 1) if kind == "durations" else NUMBERS)
        for kind in kinds
    }
    fields = maps | {"hire_cost": st.none() | NUMBERS, "min_total_hours": st.none() | NUMBERS, "max_jobs": counts}
    workers = draw(st.lists(NAMES, min_size=1, max_size=4, unique=True))
    return Problem(
        name=draw(st.just("") | NAMES),
        min_hours=draw(st.none() | NUMBERS),
        max_jobs=draw(counts),
        max_workers=draw(counts),
        crew=crew,
        maximize=(bool(crew) or "costs" not in kinds) and draw(st.booleans()),
        jobs=[Job(job, draw(NUMBERS), draw(CREWS)) for job in jobs],
        workers=[Worker(name, draw(NUMBERS), **draw(st.fixed_dictionaries(fields))) for name in workers],
    )


@given(problem=problems())
def test_problems_come_back_unchanged_from_every_format(tmp_path_factory, problem):
    folder = tmp_path_factory.mktemp("formats")
    for name in "p.json", "p.xlsx", "tables":
        wfjax.write_problem(problem, folder / name)
        assert wfjax.read_problem(folder / name) == problem
    message = pb.Problem.FromString(to_message(pb.Problem, problem).SerializeToString())
    assert from_message(Problem, message) == problem
    assert json_format.ParseDict(problem.to_dict(), pb.Problem()) == message


@given(problem=problems(["costs"]) | problems(["rates"]) | problems(["durations"]))
def test_problems_come_back_unchanged_from_one_csv(tmp_path_factory, problem):
    wfjax.write_problem(problem, path := tmp_path_factory.mktemp("formats") / "p.csv")
    assert wfjax.read_problem(path) == problem


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "tables"])
def test_pins_and_empty_problems_come_back(name, tmp_path):
    pinned = tiny([10], {"x": 8}, pinned=[{"worker": "a", "job": "x", "hours": 5}])
    for number, problem in enumerate(map(Problem.from_dict, (pinned, {}))):
        wfjax.write_problem(problem, tmp_path / f"{number}{name}")
        assert wfjax.read_problem(tmp_path / f"{number}{name}") == problem


def odd_plan():
    problem = Problem(jobs=[Job(name, 7.5) for name in ODD], workers=[Worker(name, 9, {name: 2}) for name in ODD])
    plan = tuple(Assignment(name, name, 7.5) for name in ODD)
    return problem, Result(status="feasible", cost=2 * len(ODD), assignments=plan)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_plans_come_back_with_their_names_as_text(suffix, tmp_path):
    problem, result = odd_plan()
    wfjax.write_plan(problem, result, path := tmp_path / f"plan.{suffix}")
    assert wfjax.read_plan(path) == result.assignments
    assert list(tmp_path.iterdir()) == [path]


def test_the_plan_workbook_has_text_and_real_numbers(tmp_path):
    wfjax.write_plan(*odd_plan(), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.data_type for cell in book["assignments"][2]] == ["s", "s", "n", "n"]
    assert [cell.data_type for cell in book["grid"][1]] == ["s"] * (len(ODD) + 2)


def test_a_plan_for_another_problem_is_not_written(tmp_path):
    with pytest.raises(wfjax.InputError, match="not a plan for this problem"):
        wfjax.write_plan(WORKSHOP, odd_plan()[1], tmp_path / "plan.csv")


def test_the_template_is_the_example(tmp_path):
    write_template(tmp_path / "t.xlsx")
    for path in tmp_path / "t.xlsx", EXAMPLES / "workshop.xlsx", EXAMPLES / "workshop.json":
        assert wfjax.read_problem(path) == WORKSHOP


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_that_libreoffice_saves_now(suffix, tmp_path):
    problem, _ = odd_plan()
    wfjax.write_problem(problem, tmp_path / "odd.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "saved", "odd.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert wfjax.read_problem(tmp_path / "saved" / f"odd.{suffix}") == problem


def test_a_name_that_looks_like_a_workbooks_own_markup_stays_text(tmp_path):
    problem = wfjax.Problem.from_arrays([[1], [2]], workers=["<r>&</r>", "<r><t>x</t></r>"])
    wfjax.write_problem(problem, tmp_path / "p.xlsx")
    assert wfjax.read_problem(tmp_path / "p.xlsx") == problem
