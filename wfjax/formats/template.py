"""Small filled-in workbooks that explain themselves."""

from datetime import date, timedelta
from pathlib import Path

from wfjax.formats.cells.sheet import Tables
from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.formats.tables.problem_sheets import problem_sheets
from wfjax.formats.tables.roles import NOTES_SHEET
from wfjax.model.entries import Job, Worker
from wfjax.model.problem import Problem

WORKSHOP = Problem(
    name="workshop",
    min_hours=8,
    max_jobs=2,
    max_workers=4,
    jobs=[Job("wiring", 30), Job("welding", 44), Job("painting", 16), Job("assembly", 36), Job("testing", 12)],
    workers=[
        Worker("electrician", 40, {"wiring": 40, "testing": 25, "assembly": 60}),
        Worker("welder", 36, {"welding": 50, "assembly": 55}),
        Worker("painter", 24, {"painting": 20, "assembly": 45}),
        Worker("fitter", 40, {"assembly": 35, "welding": 65, "painting": 40, "testing": 30}),
        Worker("apprentice", 30, {"painting": 15, "assembly": 30, "testing": 20}),
        Worker("contractor", 50, {"wiring": 70, "welding": 80}, {"wiring": 1.5, "welding": 2}),
    ],
)

_NOTES = [
    ["sheet", "what to put there"],
    [
        "workers",
        "One row for each worker: an id of your choice, and the hours that they have. The rest is optional.",
    ],
    ["", "hire_cost: paid once if the worker is used at all. min_total_hours: the hours that they must get."],
    ["", "max_jobs: the most jobs for this worker, in place of the setting."],
    ["jobs", "One row for each job: an id, and the hours that it needs. 7.5 and 7:30 both work."],
    ["", "crew: exactly so many workers do it, in equal shares. 1 never splits it. Empty allows any split."],
    ["", "max_crew: up to so many may take a share."],
    ["", "shortage_rate: the price of each hour that is left. drop_cost: the price of leaving it out."],
    ["costs", "What a worker costs on a job, paid once. Empty or - means not qualified; 0 means free."],
    ["rates", "What a worker costs on a job for each hour. A price on either sheet qualifies them."],
    ["durations", "The hours that a worker would need for all of a job. Empty means the job's own hours."],
    ["", "A duration qualifies the worker, as a price does."],
    ["settings", "min_hours: the shortest useful stint. Leave a value empty for no limit."],
    ["", "max_jobs: the most jobs for one worker. max_workers: the most workers to use."],
    ["", "crew: that of each job without its own. maximize: yes if the prices are scores or earnings."],
    ["pinned", "Assignments that the plan must keep as they are. It may stay empty."],
]
_LIMITS_NOTES = [
    ["limits", "One limit to a row: for each ..., the count of these workers on these jobs lies between min and max."],
    ["", "each: worker, job, day, week, month. count: hours, assignments, workers, days, weekends, days_in_a_row."],
    [
        "",
        "workers and jobs: ids, roles or names of shifts; empty is all. With a price, it may be passed at that price.",
    ],
]
_ROSTER_NOTES = [
    ["sheet", "what to put there"],
    ["staff", "One row for each person, with their role, hourly rate and most hours in a week. The rest is optional."],
    ["", "overtime rate: further hours may be had at this rate. workdays: as in Mon-Fri; empty is every day."],
    ["shifts", "One row for each shift and role. Under each weekday, type how many people it needs."],
    ["", "An end before the start is the next morning. For single days, use the columns date and people."],
    ["away", "One row for each stretch in which somebody cannot work. Both days belong to it."],
    *_LIMITS_NOTES,
    ["settings", "start and end: the roster's first and last day. min_rest: the hours between two shifts."],
    ["", "Limits for everybody also go here, such as max days in a row or max shifts per day."],
]
_PROJECT_NOTES = [
    ["sheet", "what to put there"],
    ["staff", "One row for each person, with their role, hourly rate and most hours in a week. The rest is optional."],
    ["", "overtime rate: further hours may be had at this rate. workdays: as in Mon-Thu; empty is Monday to Friday."],
    [
        "projects",
        "One row for each project, with its first and last day. Under each role, type the hours that it needs.",
    ],
    ["", "Those hours are spread evenly over the days. drop_cost: the project may be turned down at this price."],
    ["away", "One row for each stretch in which somebody cannot work. Both days belong to it."],
    *_LIMITS_NOTES,
    ["settings", "min_hours: the shortest useful stint. Limits for everybody also go here, such as max hours per day."],
]
_STAFF = ["name", "role", "hourly rate", "hours per week", "overtime rate", "workdays"]
_LIMITS = ["name", "each", "count", "workers", "jobs", "min", "max", "max_spread", "price"]


def _workshop(_: date) -> Tables:
    return {NOTES_SHEET: _NOTES, **problem_sheets(WORKSHOP, with_blanks=True)}


def _roster(monday: date) -> Tables:
    return {
        NOTES_SHEET: _ROSTER_NOTES,
        "staff": [
            _STAFF,
            ["cook 1", "cook", 19, 35, 28],
            ["cook 2", "cook", 21, 35],
            ["cook 3", "cook", 24, 24],
            ["waiter 1", "waiter", 14, 30, 21],
            ["waiter 2", "waiter", 15, 30],
            ["waiter 3", "waiter", 16, 30],
            ["student", "waiter", 13, 16, None, "Fri-Sun"],
        ],
        "shifts": [
            ["shift", "role", "start", "end", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"],
            ["lunch", "cook", "10:00", "15:00", 1, 1, 1, 1, 1, 1, 1],
            ["lunch", "waiter", "11:00", "15:00", 1, 1, 1, 1, 1, 2, 2],
            ["dinner", "cook", "17:00", "23:00", 0, 1, 1, 1, 1, 1, 0],
            ["dinner", "waiter", "18:00", "00:30", 0, 1, 1, 1, 2, 2, 0],
        ],
        "away": [["name", "from", "to"], ["cook 1", monday + timedelta(7), monday + timedelta(8)]],
        "limits": [_LIMITS, ["two days off", "worker, week", "days", None, None, None, 5, None, 40]],
        "settings": [
            ["setting", "value"],
            ["start", monday],
            ["end", monday + timedelta(13)],
            ["min_rest", 11],
            ["max days in a row", 6],
        ],
    }


def _project_plan(monday: date) -> Tables:
    def weeks(first: int, last: int) -> list[date]:
        return [monday + timedelta(weeks=first), monday + timedelta(4, weeks=last)]

    return {
        NOTES_SHEET: _PROJECT_NOTES,
        "staff": [
            _STAFF,
            ["developer 1", "developer", 70, 40, 105],
            ["developer 2", "developer", 80, 32, None, "Mon-Thu"],
            ["freelancer", "developer", 120, 40],
            ["designer 1", "designer", 60, 24],
            ["designer 2", "designer", 75, 40],
        ],
        "projects": [
            ["project", "start", "end", "developer", "designer", "drop_cost"],
            ["web shop", *weeks(0, 3), 200, 60],
            ["app", *weeks(2, 5), 160, 100],
            ["brochure", *weeks(1, 1), None, 30, 5000],
        ],
        "away": [["name", "from", "to"], ["developer 1", *weeks(3, 3)]],
        "limits": [_LIMITS, ["two projects at once", "worker, week", "assignments", None, None, None, 2]],
        "settings": [["setting", "value"], ["min_hours", 8], ["max hours per day", 10]],
    }


TEMPLATES = {"costs": _workshop, "roster": _roster, "project": _project_plan}


def write_template(target: Path, kind: str = "costs") -> None:
    """Its dates begin next Monday."""
    today = date.today()
    tables = TEMPLATES[kind](today + timedelta(7 - today.weekday()))
    then = ["then", "Save this file, and run: wfjax solve FILE.xlsx --out plan.xlsx"]
    write_workbook(target, tables | {NOTES_SHEET: [*tables[NOTES_SHEET], [], then]})
