"""Tables as planners lay them out for themselves."""
# ruff: noqa: E501  a table reads best on one line

import dataclasses
import subprocess
import sys

import pytest
from support.processes import WFJAX
from support.tables import save, with_notes

import wfjax
from wfjax import InputError, Job, Problem, Worker

JOBS = [Job("roof", 30), Job("door", 12), Job("wall", 9)]
HOURS = {"early": 40, "late": 25, "temp": 18}
PRICES = {"early": {"roof": 45, "door": 50}, "late": {"door": 31, "wall": 20}, "temp": {"roof": 60, "wall": 15}}
RATES = {"early": 30, "late": 24, "temp": 21}


def problem_with(kind, prices, **rules):
    return Problem(jobs=JOBS, workers=[Worker(name, HOURS[name], **{kind: prices[name]}) for name in HOURS], **rules)


COSTS, HOURLY = problem_with("costs", PRICES), problem_with("rates", PRICES)
SKILLED = problem_with("rates", {name: dict.fromkeys(PRICES[name], RATES[name]) for name in HOURS})
FREE = problem_with("costs", {name: dict.fromkeys(PRICES[name], 0) for name in HOURS})
ANYONE = problem_with("rates", {name: dict.fromkeys(["roof", "door", "wall"], RATES[name]) for name in HOURS})

WORKERS = "id,hours // early,40 // late,25 // temp,18"
PAID = "Name,Hours,Rate // early,40,30 // late,25,24 // temp,18,21"
TASKS = "id,hours // roof,30 // door,12 // wall,9"
GRID = ",roof,door,wall // early,45,50, // late,,31,20 // temp,60,,15"
LONG = "early,roof,45 // early,door,50 // late,door,31 // late,wall,20 // temp,roof,60 // temp,wall,15"
MARKS = ",roof,door,wall // early,x,x, // late,,x,x // temp,x,,x"
BITS = ",roof,door,wall // early,1,1,0 // late,0,1,1 // temp,1,0,1"
LISTS = {"workers": WORKERS, "jobs": TASKS}
BODY = "worker,hours,roof,door,wall // early,40,45,50, // late,25,,31,20 // temp,18,60,,15"
NEEDS = "hours,,30,12,9"
ONE = f"{BODY} // {NEEDS}"
TEXTBOOK = ",roof,door,wall,{} // early,45,50,,40 // late,,31,20,25 // temp,60,,15,18 // {},30,12,9,"
TURNED = ",early,late,temp,{} // roof,45,,60,30 // door,50,31,,12 // wall,,20,15,9 // {},40,25,18,"


@pytest.fixture
def read(tmp_path):
    return lambda content, name="p", **options: with_notes(wfjax.read_problem, save(tmp_path, content, name), **options)


@pytest.mark.parametrize("folder", ["saved", "tables"])
def test_the_saved_files_are_read_or_named(shared, folder):
    done = subprocess.run([sys.executable, shared / "check_saved.py", WFJAX, shared / folder], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (TEXTBOOK.format("Capacity", "Demand"), COSTS),
        (TURNED.format("Hours required", "Hours available"), COSTS),
        ("Cost" + TURNED.format("Demand", "Supply"), COSTS),
        ("€/h" + TEXTBOOK.format("Angebot", "Bedarf"), HOURLY),
        ("Project" + TURNED.format("hours", "hours"), COSTS),
        *((ONE.replace(",,31", f",{mark},31"), COSTS) for mark in ("-", "–", "NA", "n/a", "NaN", "no", "inf")),
        ({"Mitarbeiter": "Name,Stunden" + WORKERS[8:], "Aufgaben": "Aufgabe,Std." + TASKS[8:], "Kosten": GRID}, COSTS),
        ({"Employés": "Nom,Heures" + WORKERS[8:], "Tâches": "Tâche,Heures" + TASKS[8:], "Taux horaire": GRID}, HOURLY),
        ({"A": "Employee,Capacity" + WORKERS[8:], "B": "Project,Effort" + TASKS[8:], "Prices": GRID}, COSTS),
        (LISTS | {"costs": GRID.upper()}, COSTS),
        (LISTS | {"Hourly rates": GRID}, HOURLY),
        (LISTS | {"costs": f"Consultant,Project,Fee // {LONG} // late,roof,n/a"}, COSTS),
        ({"workers": PAID, "jobs": TASKS}, ANYONE),
        ({"workers": PAID.replace("Rate", "Wage (€/h)"), "jobs": TASKS}, ANYONE),
        ({"workers": PAID, "jobs": TASKS, "Skills": MARKS}, SKILLED),
        ({"workers": PAID, "jobs": TASKS, "Skills": BITS}, SKILLED),
        ({"workers": PAID, "jobs": TASKS, "costs": MARKS.replace("x", "Yes").replace(",,", ",no,")}, SKILLED),
        (LISTS | {"skills": MARKS.replace("x", "✓")}, FREE),
        (LISTS | {"workers": "id,hours,skills // early,40,roof/door // late,25,door; wall // temp,18,roof & wall"}, FREE),
        (LISTS | {"workers": BODY}, COSTS),
        (LISTS | {"workers": "id,hours,rate,roof,door,wall // early,40,30,x,x, // late,25,24,,x,x // temp,18,21,x,,x"}, SKILLED),
        ("worker,hours,rate,roof,door,wall // early,40,30,x,x, // late,25,24,,x,x // temp,18,21,x,,x // hours,,,30,12,9", SKILLED),
        (
            {
                "workers": PAID,
                "jobs": "id,hours,skills // roof,30,tiles // door,12,wood // wall,9,bricks",
                "skills": ",tiles,wood,bricks // early,x,x, // late,,x,x // temp,x,,x",
            },
            SKILLED,
        ),
    ],
)  # fmt: skip
def test_layouts_that_need_no_note(read, content, expected):
    assert read(content) == (expected, "")


@pytest.mark.parametrize(
    ("content", "expected", "note"),
    [
        (TEXTBOOK.format("Supply", "Demand"), COSTS, "read as paid once"),
        (TEXTBOOK.format("Capacity", "Demand") + "83", COSTS, "cell E5 ('83') was not used"),
        (TEXTBOOK.format("Tunnit", "Tunnit"), COSTS, "'Tunnit' were read as the hours"),
        (ONE.replace("worker", "Monteur"), COSTS, "'Monteur' does not say what the rows are"),
        ({"X": "Kuka,Tunnit" + WORKERS[8:], "Y": "Mikä,Tunnit" + TASKS[8:], "Z": GRID}, COSTS, "'X': was read as the workers"),
        ({"Y": TASKS, "Z": f"a,b,c // {LONG}", "X": WORKERS}, COSTS, "'Y': was read as the jobs"),
        ({"workers": WORKERS[12:], "jobs": TASKS, "costs": GRID}, COSTS, "one column of numbers was read as the hours"),
        (LISTS | {"Sheet3": GRID}, COSTS, "'Sheet3': was read as the costs"),
        (LISTS | {"Who can": "a,b // " + " // ".join(row[:-3] for row in LONG.split(" // "))}, FREE, "read as the skills"),
        (LISTS | {"workers": ",id,hours // 0,early,40 // 1,late,25 // 2,temp,18", "costs": GRID}, COSTS, "column A"),
        (LISTS | {"workers": "ID,Name,Hours // 7,early,40 // 8,late,25 // 9,temp,18", "costs": GRID}, COSTS, "'ID'"),
        (" // ".join(f"{n or ''},{row}" for n, row in enumerate(ONE.split(" // "))), COSTS, "column A"),
        (f"{BODY} // Total,83,105,81,35 // {NEEDS}", COSTS, "the row 'Total' was not used"),
        (f"{BODY} // Whole shop,83,105,81,35 // {NEEDS}", COSTS, "the row 'Whole shop' was not used"),
        (f"{ONE} // Ø,27.67,52.5,40.5,17.5 // Yhteensä,83,105,81,35", COSTS, "the row 'Ø' was not used"),
        (f"{ONE} // ,83,105,81,35", COSTS, "this row was not used"),
        (LISTS | {"costs": f"{GRID} // Alle,105,81,35"}, COSTS, "the row 'Alle' was not used"),
        (LISTS | {"costs": ",roof,door,wall,All // early,45,50,,95 // late,,31,20,51 // temp,60,,15,75"}, COSTS, "column 'All'"),
        (LISTS | {"jobs": f"{TASKS} // Everything,51", "costs": GRID}, COSTS, "the row 'Everything' was not used"),
        ({"workers": PAID, "jobs": f"{TASKS} // All jobs,51"}, ANYONE, "the row 'All jobs' was not used"),
        (f"What we pay by the hour // {ONE}", HOURLY, "was only used to tell that prices are hourly"),
        (LISTS | {"costs": f"worker,job,cost // {LONG} // Total,,221"}, COSTS, "the row 'Total' was not used"),
        (LISTS | {"costs": f"{GRID} // checked in May"}, COSTS, "row 5 ('checked in May') was not used"),
        ("worker,hours,roof,door,wall // early,40,1,1,0 // late,25,0,1,1 // temp,18,1,0,1 // " + NEEDS, FREE, "1 means qualified"),
        ({"workers": PAID, "jobs": TASKS, "costs": GRID}, COSTS, "the rate 'Rate' was not used"),
        (f"Max workers per job,2 // {ONE}", COSTS, "'Max workers per job'"),
        ("worker,hours,min_hours,roof,door,wall // early,40,5,45,50, // late,25,5,,31,20 // temp,18,5,60,,15 // hours,,,30,12,9", COSTS, "min_total_hours"),
    ],
)  # fmt: skip
def test_layouts_that_are_read_with_a_note(read, content, expected, note):
    problem, notes = read(content)
    assert problem == expected
    assert note in notes
    with pytest.raises(InputError, match="--strict") as caught:
        read(content, strict=True)
    assert note in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        f"max_worker,2 // Minimum hours,8 // {ONE}",
        f"{ONE} // Maximum number of staff,2 // min hours,8",
        f"min_hours,8,max_workers,2 // {ONE}",
        f"min_hours,max_workers // 8,2 // {ONE}",
        f"Max workers: 2 // min_hours = 8 // {ONE}",
        LISTS | {"costs": f"Headcount,,2 // {GRID} // min_hours,8"},
        LISTS | {"workers": f"max_workers,2 // {WORKERS} // min_hours,8", "costs": GRID},
        LISTS | {"costs": GRID, "Parameters": "Parameter,Value // Max. workers,2 // Shortest stint,8 h"},
    ],
)
def test_limits_wherever_they_stand(read, content):
    assert read(content) == (dataclasses.replace(COSTS, max_workers=2, min_hours=8), "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ONE.replace(",,31", ",-1,31"), "cell C3: must not be negative.*not qualified, leave the cell empty"),
        (ONE.replace(",,31", ",x,31"), "cell C3: 'x' stands among numbers"),
        (f"max_wrokers,2 // {ONE}", "cell A1: unknown setting 'max_wrokers'; did you mean 'max_workers'"),
        (f"{ONE} // max_wrokers,2", "cell A6: unknown setting 'max_wrokers'"),
        ("worker" + TURNED.format("Demand", "Supply"), "disagree on what the rows are"),
        (BODY, "(?s)has no table named workers.*row 1 has 'worker', 'hours', 'roof'"),
        ({"A": WORKERS, "B": TASKS}, "(?s)sheet 'A': is no table.*sheet 'B': is no table"),
        (LISTS | {"workers": "id,age,size // early,40,3", "costs": GRID}, "'age', 'size'; name one of them hours"),
        (LISTS | {"May": GRID, "June": GRID}, "may hold the prices, but so may 'June'"),
        ({"workers": PAID, "jobs": TASKS, "May": GRID}, "who have rates already"),
        (LISTS, "has no prices"),
    ],
)
def test_what_cannot_be_settled_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_worker_who_happens_to_be_the_sum_of_two_others_is_kept(read):
    problem, notes = read("worker,hours,x,y // a,10,1,2 // b,20,2,4 // c,30,3,6 // hours,,5,7")
    assert len(problem.workers) == 3
    assert "the row 'c' was read like the others" in notes


def test_a_sheet_of_remarks_does_not_make_a_job_a_total(read):
    problem, _ = read({"workers": PAID, "jobs": "id,hours // a,10 // Total refit,20 // c,30", "remarks": "ask"})
    assert len(problem.jobs) == 3


def test_a_worker_without_prices_is_named(read):
    assert "'spare'" in read(LISTS | {"workers": f"{WORKERS} // spare,11", "costs": GRID})[1]


def test_ids_that_differ_only_by_case_stay_apart(read):
    problem, _ = read({"workers": "id,hours // a,1 // A,2", "jobs": "id,hours // j,1", "costs": ",J // A,5 // a,7"})
    assert [worker.costs for worker in problem.workers] == [{"j": 7}, {"j": 5}]


@pytest.mark.parametrize(
    ("content", "workers", "jobs"),
    [
        (",p,q,r // a,4,1,3 // b,2,,5", "ab", "pqr"),
        ("Our costs // Worker,p,q,r // a,4,1,3 // b,2,-,5", "ab", "pqr"),
        ("Task,a,b // p,4,2 // q,1, // r,3,5", "ab", "pqr"),
        (",name,p,q,r // 0,a,4,1,3 // 1,b,2,,5", "ab", "pqr"),
        ("worker,job,cost // a,p,4 // a,q,1 // a,r,3 // b,p,2 // b,r,5", "ab", "pqr"),
        ("4,1,3 // 2,,5", "01", "012"),
        (",0,1,2 // 0,4,1,3 // 1,2,,5", "01", "012"),
        (",1,2,3 // 1,4,1,3 // 2,2,,5", "12", "123"),
        ("p,q,r // 4,1,3 // 2,,5", "01", "pqr"),
        ("a,4,1,3 // b,2,,5", "ab", "012"),
        ({"Sheet1": ",p,q,r // a,4,1,3 // b,2,,5"}, "ab", "pqr"),
    ],
)
def test_a_bare_matrix_is_an_assignment_problem(read, content, workers, jobs):
    assert read(content)[0] == Problem.from_arrays([[4, 1, 3], [2, None, 5]], workers=list(workers), jobs=list(jobs))


def test_a_bare_matrix_with_too_many_jobs_points_to_partial(read):
    problem, _ = read(",p,q,r // a,4,1,3 // b,2,6,5")
    assert "--partial" in wfjax.solve(problem).message
    assert wfjax.solve(problem, partial=True).cost == 3
    assert read(",p,q,r // a,4,1,3 // b,2,6,5", max_workers=1)[0].max_jobs is None
    assert read("max_jobs,2 // ,p,q,r // a,4,1,3 // b,2,6,5")[0].max_jobs == 2


def test_a_folder_in_other_words(tmp_path):
    for name, text in {"people": WORKERS, "projects": TASKS, "price list": GRID}.items():
        save(tmp_path, text, name)
    assert wfjax.read_problem(tmp_path, strict=True) == COSTS


TABLE = {"A": [7.5, 3, 10, 6], "B": [1, 6, 2, 9], "C": [9, 5, 1, 8]}
NAMED = "case,A,B,C // u,7.5,1,9 // v,3,6,5 // w,10,2,1 // x,6,9,8"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("A,B,C // 7.5,1,9 // 3,6,5 // 10,2,1 // 6,9,8", "was read as a criterion"),
        ("size,A,B,C // 10,7.5,1,9 // 20,3,6,5 // 40,10,2,1 // 80,6,9,8", "was read as names"),
        (",case,A,B,C // 0,u,7.5,1,9 // 1,v,3,6,5 // 2,w,10,2,1 // 3,x,6,9,8", "column A"),
        (f"{NAMED} // Mean,6.6,4.5,5.8 // Max,10,9,9", "'Max' was not used"),
        (f"{NAMED} // all runs,6.625,4.5,5.75", "'all runs' was not used"),
    ],
)
def test_tables_for_icra(tmp_path, text, note):
    analysis, notes = with_notes(wfjax.icra, save(tmp_path, text))
    assert analysis == wfjax.icra(TABLE)
    assert note in notes
    with pytest.raises(InputError, match=note):
        wfjax.icra(save(tmp_path, text), strict=True)


def test_icra_skips_na_only_when_asked(tmp_path):
    path = save(tmp_path, NAMED.replace("v,3,6", "v,3,NA"))
    assert wfjax.icra(path, skip_missing=True) == wfjax.icra(TABLE | {"B": [1, None, 2, 9]}, skip_missing=True)
    with pytest.raises(InputError, match=r"cell C3: 'NA'.*--skip-missing"):
        wfjax.icra(path)
