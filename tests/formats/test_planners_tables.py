"""Tables as planners lay them out. Each cost is worked out by hand."""

from datetime import date, time

import openpyxl
import pytest
from support.tables import save, with_notes

import wfjax

PROJECTS = "Project,Hours // web,50 // app,30"
TWO = "Name,Rate // a,10 // b,20"
DAYS = "Date,Start,End // 2027-03-01,9:00,17:00 // 2027-03-02,9:00,17:00 // 2027-03-03,9:00,17:00"


def march(*days):
    return [date(2027, 3, day) for day in days]


LAYOUTS = {
    "a weekly pattern": (
        {
            "Team": "Shop team //  // First name,Position,Pay per hour,Weekly hours,Days off // "
            "a,Cashier,12,24,Sat Sun // b,Cashier,13,30, // c,Manager,20,40,Wed // d,Manager,22,40,",
            "Opening": "Shift,From,To,Role,Mon,Tue,Wed,Thu,Fri,Sat // Day,9am,5pm,Cashier,1,1,1,1,1,1 // "
            "Day,9am,5pm,Manager,1,1,1,1,1,1",
        },
        8 * (3 * 12 + 3 * 13 + 5 * 20 + 22),
    ),
    "demand beside the times of the shifts": (
        {
            "Nurses": "Nurse,Band,Max shifts per week // a,5,3 // b,6,2 // c,7,5",
            "Pay scale": "Band,£/hour // 5,15 // 6,19 // 7,24",
            "Shift times": [["Code", "Start", "Finish"], ["E", time(7), time(15)], ["N", time(22), time(6)]],
            "Cover": [["Date", "E", "N"], *([day, 1, 1] for day in march(1, 2, 3))],
            "Annual leave": [["Nurse", "First day", "Last day"], ["a", *march(3, 5)]],
            "Rules": "Minimum rest (hours),11 // Max consecutive days,5",
        },
        8 * 2 * (15 + 19 + 24),
    ),
    "German": (
        {
            "Mitarbeiter": "Name,Stundenlohn,Wochenstunden // A,18.5,16 // B,21,40 // C,24,40",
            "Schichten": "Datum,Beginn,Ende,Anzahl // 01.03.2027,08:00,16:00,2 // 02.03.2027,08:00,16:00,2 // "
            "03.03.2027,08:00,12:00,1",
            "Urlaub": "Name,Von,Bis // B,02.03.2027,02.03.2027",
        },
        16 * 18.5 + 12 * 21 + 8 * 24,
    ),
    "dated projects and a rate card": (
        {
            "People": "Consultant,Level,Skills,Hrs/week // a,Junior,design,40 // b,Senior,design; code,32 // "
            "c,Senior,code,40",
            "Rate card": "Level,Rate ($/h) // Junior,60 // Senior,110",
            "Pipeline": "Client,Engagement,Kick-off,Deadline,Skill,Effort (h) // "
            "Acme,Logo,1 Mar 2027,12 Mar 2027,design,100 // Acme,Site,8 Mar 2027,26 Mar 2027,code,120",
        },
        80 * 60 + 140 * 110,
    ),
    "marks for skills and days in the staff list": (
        {
            "Volunteers": "Name,Rate,First aid,Bar,Fri 5 Mar 2027,Sat 6 Mar 2027 // a,1,x,,yes,no // "
            "b,2,,x,19:00-23:00,yes // c,5,x,x,,10-16",
            "Slots": "Day,Time,Station,Volunteers needed // Fri 5 Mar,18:00 - 22:00,Bar,1 // "
            "Fri 5 Mar,18:00 - 22:00,First aid,1 // "
            "Sat 6 Mar,11:00 - 15:00,Bar,1 // Sat 6 Mar,11:00 - 15:00,First aid,1",
        },
        4 * (5 + 1 + 2 + 5),
    ),
    "side by side": (
        {"Sheet1": "Fitter,Hours,Rate,,Job,Hours // a,40,30,,boiler,30 // b,40,45,,pipes,25"},
        40 * 30 + 15 * 45,
    ),
    "weekly overtime": (
        {
            "guards": "Guard ID,Hourly wage,Contract hours per week,OT rate // a,16,24,24 // b,30,40,45",
            "posts": "Post,Date,Start,End // Gate,2027-03-01,1800,0600 // Gate,2027-03-02,1800,0600 // "
            "Gate,2027-03-03,1800,0600",
        },
        24 * 16 + 12 * 24,
    ),
    "three tables in one CSV file": (
        "Employees // Name,Wage/h,Available days // a,14,Mon-Wed // b,15,Mon-Sun //  // Shifts // "
        "Shift,Days,Hours,Staff needed // "
        'Lunch,Mon-Fri,11:00-15:00,1 // Dinner,"Fri, Sat",17:00-23:00,1 //  // Settings // '
        "Start date,2027-03-01 // End date,2027-03-14",
        2 * (12 * 14 + 20 * 15),
    ),
    "times in the names of a grid of demand": (
        {
            "Agents": "Agent,Rate // a,20 // b,22 // c,25",
            "Demand": [
                ["", *march(1, 2)],
                ["Morning 8:00-14:00", 2, 1],
                ["Evening 14:00-20:00", 1, 1],
                ["Total", 3, 2],
            ],
            "Availability": "Agent,Day,From,To // a,Monday,8:00,14:00",
        },
        6 * (20 + 4 * 22),
    ),
    "a number for each role": (
        {
            "Staff": "Name,Role,Rate // a,Nurse,10 // b,Nurse,20 // c,Porter,5",
            "Shifts": "Date,Shift,Start,End,Nurses needed,Porters // 2027-03-01,Day,8,16,2,1 // ,Late,16,20,1,0",
        },
        8 * 35 + 4 * 10,
    ),
    "a long list of demand": (
        {
            "Staff": TWO,
            "Needs": "Date,Shift,Required // 2027-03-01,Early,2 // 2027-03-02,early,1",
            "Shifts": "Shift,Start,End,Paid hours // Early,6:00,14:00,7.5",
        },
        7.5 * 40,
    ),
    "days down and people across": (
        {"Staff": TWO, "Shifts": DAYS, "Sheet3": "Date,a,b // 2027-03-01,off, // 2027-03-02,,leave"},
        8 * 40,
    ),
    "marks for who is available": (
        {"Staff": TWO, "Shifts": DAYS, "Availability": ",Mon,Tue,Wed // a,Y,, // b,Y,Y,Y"},
        8 * 50,
    ),
    "marks for who is away": (
        {"Staff": TWO, "Shifts": DAYS, "Holidays": [["", *march(1, 2)], ["a", "x"], ["b"]]},
        8 * 40,
    ),
    "days off in a cell": ({"Staff": "Name,Rate,Days off // a,10,2 Mar - 3 Mar // b,20,", "Shifts": DAYS}, 8 * 50),
    "somebody who joins later": (
        {"Staff": "Name,Rate,Start date // a,10,2027-03-03 // b,20,2019-01-01", "Shifts": DAYS},
        8 * 50,
    ),
    "a sheet of limits": (
        {"Staff": TWO, "Shifts": DAYS, "Rules": "Rule,Who,Per,What,Max,Penalty // few,a,week,shifts,1,30"},
        240 + 60,
    ),
    "days off among the settings": ({"Staff": TWO, "Shifts": DAYS, "Settings": "min days off per week,5"}, 8 * 40),
    "an id that is also a role": (
        {"Staff": "Name,Role,Rate,Hours per week // cook,cook,10,8 // b,cook,20,40", "Shifts": DAYS},
        8 * 50,
    ),
    "public holidays": (
        {
            "Staff": "Name,Rate,Max hours per day // a,10,8 // b,20,8",
            "Projects": "Project,Start,End,Hours // web,2027-03-01,2027-03-05,40",
            "Holidays": "Date,Holiday // 2027-03-03,Founding day",
        },
        32 * 10 + 8 * 20,
    ),
    "a role for each row of a project": (
        {
            "Staff": "Name,Role,Hours,Rate // a,dev,40,10 // b,qa,40,5",
            "Projects": "Project,Role,Hours // web,dev,30 // web,qa,20",
        },
        400,
    ),
    "a rate card by two columns": (
        {
            "Staff": "Name,Role,Grade,Hours // a,dev,1,40 // b,dev,2,40",
            "Rates": "Role,Grade,Rate // dev,1,10 // dev,2,30 // qa,1,5",
            "Projects": PROJECTS,
        },
        40 * 10 + 40 * 30,
    ),
    "overtime without dates": (
        {"Staff": "Name,Hours,Rate,Overtime hours,Overtime rate // a,40,10,10,15 // b,40,20,,", "Projects": PROJECTS},
        40 * 10 + 10 * 15 + 30 * 20,
    ),
    "skills beside prices, without hours": (
        {
            "Staff": "Name,Skills // a,x // b,x; y",
            "Tasks": "Task,Skills // s,y // t,x",
            "costs": ",s,t // a,1,9 // b,9,1",
        },
        18,
    ),
    "a rate card as a grid": (
        {
            "Staff": "Name,Role,Level,Hours // a,Dev,Junior,40 // b,QA,Senior,40",
            "Rate card": "Role,Junior,Senior // Dev,10,20 // QA,5,8",
            "Projects": PROJECTS,
        },
        720,
    ),
    "skills under another word": (
        {
            "Staff": "Name,Job,Hours,Rate // a,Fitter,40,1 // b,Painter,40,2",
            "Tasks": "Task,Needs,Hours // x,Painter,10",
        },
        20,
    ),
    "levels of skill": (
        {"Staff": "Name,Hours,Rate,SQL // a,40,1,0 // b,40,2,3", "Tasks": "Task,Hours,Skill // x,10,SQL"},
        20,
    ),
    "a row for each skill": (
        {
            "Staff": "Name,Hours,Rate // a,40,1 // b,40,2",
            "Tasks": "Task,Hours,Skill // x,10,till",
            "Skills": "Name,Skill // a,bar // b,till // b,bar",
        },
        20,
    ),
    "requests for days off": (
        {"Staff": TWO, "Shifts": DAYS, "Requests": "Name,Date,Request // a,2027-03-01,Day off"},
        8 * 40,
    ),
    "least and most hours": (
        {"Staff": "Name,Rate,Min hours,Max hours // a,10,0,40 // b,20,8,40", "Shifts": DAYS},
        8 * 40,
    ),
    "a project's hours by the week": (
        {"Staff": TWO, "Projects": "Project,Start,End,Hours per week // web,2027-03-01,2027-03-12,20"},
        400,
    ),
    "tasks for single days": (
        {
            "Staff": "Name,Rate,Hours per day // a,10,8 // b,20,8",
            "Tasks": "Task,Date,Hours // x,2027-03-05,10 // y,2027-03-06,10",
        },
        2 * (80 + 40),
    ),
    "weekdays down a grid of demand": (
        {
            "Staff": TWO,
            "Requirements": "Day,Early (6-14),Late (14-22) // Mon,1,1 // Tue,2,0",
            "Settings": "Week commencing,1 March 2027 // Min rest between shifts,8",
        },
        8 * 60,
    ),
    "negative prices": (",x,y // a,-5,2 // b,-3,-4", -9),
    "a crew of none": ("reviewer,max_jobs,x,y // a,2,1,5 // b,2,2,7 // crew,,2,0", 3),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_cost(tmp_path, name):
    content, cost = LAYOUTS[name]
    problem, _ = with_notes(wfjax.read_problem, save(tmp_path, content))
    assert wfjax.solve(problem).cost == cost


@pytest.mark.parametrize(
    ("content", "question", "answer", "cost"),
    [
        (
            "Name,Hours,Cost rate,Bill rate // a,80,1,2",
            '--read "Cost rate=rate" or --read "Bill rate=rate"',
            {"Bill rate": "rate"},
            160,
        ),
        ("Name,Hours,Rate,Hourly rate // a,80,1,2", "could each be the rate", {"Rate": "rate"}, 80),
        ("Name,Hours,Cost // a,80,7", '--read "Cost=hire_cost"', {"cost": "hire cost"}, 7),
        (
            "Name,Cap,Age,Rate // a,80,30,2",
            "'Name', 'Cap', 'Age', 'Rate'.*--read \"Cap=hours\"",
            {"Staff!Cap": "hours"},
            160,
        ),
        (
            "Name,Hours,Rate,Overtime rate // a,70,2,1.5",
            '"Overtime rate=overtime_factor"',
            {"Overtime rate": "overtime_factor"},
            170,
        ),
    ],
)
def test_a_question_says_what_to_type(tmp_path, content, question, answer, cost):
    path = save(tmp_path, {"Staff": content, "Projects": PROJECTS})
    with pytest.raises(wfjax.InputError, match=question):
        wfjax.read_problem(path)
    assert wfjax.solve(with_notes(wfjax.read_problem, path, read=answer)[0]).cost == cost


def test_a_lone_negative_mark_is_asked_about(tmp_path):
    path = save(tmp_path, ",x,y // a,-1,2 // b,3,4")
    with pytest.raises(wfjax.InputError, match=r"cell B2: -1 is the only negative number.*negative=price"):
        wfjax.read_problem(path)
    assert with_notes(wfjax.read_problem, path, read={"negative": "price"})[0].workers[0].costs["x"] == -1


def test_an_unread_column_has_its_flag_and_a_workbook_remembers_it(tmp_path):
    sheets = {
        "Leute2": "Who,Hours,Rate,Dept,Holiday $ // a,80,10,IT,8 // b,80,20,Ops,0",
        "Projects": "Project,Hours,Dept // web,50,IT // app,30,Ops",
        "Memo": "call,3",
    }
    _, notes = with_notes(wfjax.read_problem, save(tmp_path, sheets))
    assert all(flag in notes for flag in ('--read "Dept=skills"', "--read 'Holiday $=ignore'", '--read "Memo=ignore"'))
    with pytest.raises(wfjax.InputError, match="Dept=skills"):
        wfjax.read_problem(save(tmp_path, sheets), strict=True)
    remembered = "read,Dept=skills,Holiday $=ignore // read,Memo=ignore // read,Leute2=workers"
    assert wfjax.solve(wfjax.read_problem(save(tmp_path, sheets | {"settings": remembered}), strict=True)).cost == 1100


def test_a_wrong_read_is_named(tmp_path):
    path = save(tmp_path, {"Staff": "Name,Hours,Rate // a,80,1", "Projects": PROJECTS})
    with pytest.raises(wfjax.InputError, match="'huors' is no meaning for 'Cap'; did you mean 'hours'"):
        wfjax.read_problem(path, read={"Cap": "huors"})
    assert (
        "no header or sheet 'Rat', which --read names; did you mean 'Rate'"
        in with_notes(wfjax.read_problem, path, read={"Rat": "rate"})[1]
    )


def test_a_hidden_row_is_read_with_a_note(tmp_path):
    book = openpyxl.load_workbook(
        path := save(tmp_path, {"Staff": "Name,Hours,Rate // a,80,1 // b,80,2", "Projects": PROJECTS})
    )
    book["Staff"].row_dimensions[2].hidden = True
    book.save(path)
    problem, notes = with_notes(wfjax.read_problem, path)
    assert len(problem.workers) == 2
    assert "row 2 ('a') is hidden" in notes


def test_plain_hours_over_several_weeks_get_a_note(tmp_path):
    sheets = {"Staff": "Name,Rate,Hours // a,1,40", "Shifts": f"{DAYS} // 2027-03-25,9:00,17:00"}
    assert '--read "Hours=max_hours_per_week"' in with_notes(wfjax.read_problem, save(tmp_path, sheets))[1]
    problem = wfjax.read_problem(save(tmp_path, sheets), read={"Hours": "max_hours_per_week"}, strict=True)
    assert (problem.workers[0].hours, problem.limits[0].each, problem.limits[0].max) == (None, ("worker", "week"), 40)


def test_a_huge_price_is_told_to_go(tmp_path):
    with pytest.raises(wfjax.InputError, match=r"cell B2: 1e\+30 is past the limit.*leave the cell empty"):
        wfjax.read_problem(save(tmp_path, ",x,y // a,1e30,2 // b,3,4"))
    with pytest.raises(wfjax.InputError, match="leave the job out"):
        wfjax.Problem.from_arrays([[1e30]])


CARD = "Level,Rate // Junior,10 // Senior,20"


@pytest.mark.parametrize("levels", [("Junior", "Senior", "SENIOR"), ("Junior", "Senior", " Senior"), ("Senior",)])
def test_a_rate_card_does_not_make_the_grades_the_ids(tmp_path, levels):
    staff = " // ".join(["Consultant,Level,Hours", *(f"p{n},{level},80" for n, level in enumerate(levels))])
    problem = wfjax.read_problem(save(tmp_path, {"People": staff, "Card": CARD, "Projects": PROJECTS}), strict=True)
    assert [worker.id for worker in problem.workers] == [f"p{n}" for n in range(len(levels))]
    assert wfjax.solve(problem).cost == (800 if "Junior" in levels else 1600)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Staff": "Name,Level // a,Junior // b,Lead // c,Lead", "Card": CARD}, "B3: 'Lead' has no rate in 'Card'"),
        ({"Staff": "Name,Level // a,Junior // b,", "Card": CARD}, "B3: is empty; give one of those"),
        ({"Staff": "Nurse,Band,Max shifts per week // ,-,- // a,5,3"}, "'Staff', cell A2: names no worker"),
        ({"Staff": "Name,Rate,Days off // a,1,Mon // b,2,soon"}, "C3: cannot read 'soon'"),
        ({"Away": "Name,From,To // z,2027-03-01,2027-03-02 // a,2027-03-01,2027-03-01"}, "A2: unknown worker 'z'"),
        ({"Shifts": "Date,Start,End,Staff needed // 2027-03-01,9,17,1 // 2027-03-02,9,17,about 1"}, "D3: 'about 1'"),
    ],
)
def test_one_bad_cell_does_not_change_what_its_table_means(tmp_path, sheets, message):
    with pytest.raises(wfjax.InputError, match=message):
        wfjax.read_problem(save(tmp_path, {"Staff": TWO, "Shifts": DAYS} | sheets))


def test_marks_and_a_setting_that_add_up_to_the_hours_are_no_totals(tmp_path):
    grid = "crew,1 // worker,hours,early,late // a,40,x,x // b,40,x,x // c,40,x,x // hours,,4,4"
    assert len(wfjax.read_problem(save(tmp_path, grid), strict=True).workers) == 3
