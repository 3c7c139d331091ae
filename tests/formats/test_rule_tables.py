"""The further rules, in tables as people type them and in the plan that comes back."""

import openpyxl
import pytest

import wfjax
from wfjax import Job, Problem, Worker

WORKERS = "id,hours,Hire cost (€),Min total hours,max jobs\nday,40,100,,2\nnight,30,,7:30,\n"
JOBS = "id,hours,Crew size\nwiring,30,2\nwelding,10,\n"
COSTS = "worker,wiring,welding\nday,4,5\nnight,6,\n"
EXPECTED = Problem(
    jobs=[Job("wiring", 30, 2), Job("welding", 10)],
    workers=[
        Worker("day", 40, {"wiring": 4, "welding": 5}, hire_cost=100, max_jobs=2),
        Worker("night", 30, {"wiring": 6}, min_total_hours=7.5),
    ],
)


@pytest.fixture
def read(tmp_path):
    def read_tables(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return wfjax.read_problem(tmp_path if len(tables) > 1 else tmp_path / f"{name}.csv")

    return read_tables


def test_columns_of_the_lists(read):
    assert read(workers=WORKERS, jobs=JOBS, costs=COSTS) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "worker,hours,hire_cost,min_total_hours,max_jobs,wiring,welding\nday,40,100,,2,4,5\nnight,30,,7.5,,6,\n"
        "hours,,,,,30,10\ncrew,,,,,2,\n",
        "job,hours,crew,day,night\nwiring,30,2,4,6\nwelding,10,,5,\n"
        "hours,,,40,30\nhire cost,,,100,\nmin total hours,,,,7.5\nmax jobs,,,2,\n",
    ],
)
def test_the_edges_of_one_sheet(read, text):
    assert read(week=text) == EXPECTED


def test_one_sheet_tells_a_setting_from_a_worker_named_crew(read):
    problem = read(week="worker,hours,wiring\ncrew,40,4\nhours,,30\ncrew,1\nMaximise,TRUE\n")
    assert (problem.crew, problem.maximize, problem.workers[0].id) == (1, True, "crew")


@pytest.mark.parametrize(
    "tables",
    [
        {"costs": "worker,job,rate,duration\nday,wiring,9,25\n"},
        {"rates": "worker,wiring\nday,9\n", "durations": "worker,job,hours\nday,wiring,25\n"},
        {"workers": "id,hours,rate\nday,40,9\n", "durations": "worker,wiring\nday,25\n"},
        {"workers": "id,hours,rate,skills\nday,40,9,wiring\n", "durations": "job,day\nwiring,25\n"},
    ],
)
def test_durations_in_every_form(read, tables):
    problem = read(**{"workers": "id,hours\nday,40\n", "jobs": "id,hours\nwiring,30\n"} | tables)
    assert problem.workers == (Worker("day", 40, rates={"wiring": 9}, durations={"wiring": 25}),)


def test_a_column_of_team_names_is_no_crew(read):
    with pytest.warns(wfjax.InputNotice, match="crew was not used"):
        problem = read(workers=WORKERS, jobs="id,hours,crew\nwiring,30,red\nwelding,10,blue\n", costs=COSTS)
    assert [job.crew for job in problem.jobs] == [None, None]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"jobs": JOBS.replace("30,2", "30,1.5")}, "jobs.csv, cell C2: crew must be a whole number"),
        ({"durations": "worker,wiring\nday,0\n"}, "durations.csv, cell B2: a duration must be above 0"),
        ({"settings": "maximize,perhaps\n"}, "settings.csv, cell B1: maximize must be yes or no"),
        ({"settings": "maximize,yes\n"}, "give the job a crew"),
    ],
)
def test_faults_name_their_cell(read, tables, message):
    with pytest.raises(wfjax.InputError, match=message):
        read(**{"workers": WORKERS, "jobs": JOBS, "costs": COSTS} | tables)


def test_the_plans_workbook_counts_worth_hires_and_each_jobs_own_hours(tmp_path):
    problem = Problem(
        maximize=True,
        jobs=[Job("wiring", 30)],
        workers=[Worker("day", 40, rates={"wiring": 9}, durations={"wiring": 20}, hire_cost=50, min_total_hours=5)],
    )
    wfjax.write_plan(problem, wfjax.solve(problem), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    worker, job = (dict(zip(*list(book[name].values)[:2], strict=True)) for name in ("by worker", "by job"))
    assert (worker["worth"], worker["hire cost"], worker["min_total_hours"]) == (180, 50, 5)
    assert (job["needed"], job["booked"], job["uncovered"]) == (30, 20, 0)
    summary = {row[0]: row[1] for row in book["summary"].values}
    assert (summary["worth"], summary["upper bound"], summary["peak load (%)"]) == (130, 130, 50)
