"""Reading a roster's problem from a workbook, and writing its plan, at two sizes. Each is timed in a fresh process."""

import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from common import table, timed

import wfjax
from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.model.result import plan_fields

_SIZES = (500, 10_000), (5000, 100_000)  # people and shifts
_DAYS, _TEAM, _POSTS = 28, 25, 18
_SHIFTS = ("early", "06:00", "14:00"), ("late", "14:00", "22:00"), ("night", "22:00", "06:00")
_RUNS = 3
_OUTPUTS = ("plan.xlsx", "plan.html", "plan.ics")


def write_sheets(path: Path, people: int, shifts: int) -> None:
    """As a planner has them. Each team has a role of its own, and its single posts on each day."""
    days, teams = [date(2027, 3, 1) + timedelta(day) for day in range(_DAYS)], people // _TEAM
    posts = []
    for index in range(shifts):
        post, day = divmod(index // teams, _DAYS)
        name, start, end = _SHIFTS[post % len(_SHIFTS)]
        posts.append([days[day], f"{name} {post // len(_SHIFTS)}", start, end, f"team {index % teams}"])
    staff = [[f"W{index}", f"team {index // _TEAM}", 15 + index % 9, 60] for index in range(people)]
    off = [
        [row[0], *("off" * (index % _TEAM >= _POSTS and day % 2) for day in range(_DAYS))]
        for index, row in enumerate(staff)
    ]
    sheets = {
        "Staff": [["Name", "Role", "Hourly rate", "Max hours per week"], *staff],
        "Shifts": [["Date", "Shift", "Start", "End", "Role"], *posts],
        "Availability": [["Name", *map(str, days)], *off],
    }
    write_workbook(path, sheets)


def some_result(problem: wfjax.Problem) -> wfjax.Result:
    """Everybody keeps one post, as the search is no part of this. Those who have none are the ones with days off."""
    rows = []
    for job in problem.jobs:
        name, number, _, _, team = job.id.split()
        post = len(_SHIFTS) * int(number) + [shift[0] for shift in _SHIFTS].index(name)
        rows.append(wfjax.Assignment(f"W{int(team) * _TEAM + post}", job.id, 8))
    verdict = wfjax.check(problem, rows)
    assert verdict.valid, verdict.violations[:3]
    return wfjax.Result(status="feasible", message="Found.", **plan_fields(problem, tuple(rows), verdict))


def measure(folder: Path) -> list[float]:
    read: list[wfjax.Problem] = []
    seconds = [timed(lambda: read.append(wfjax.read_problem(folder / "roster.xlsx", strict=True)))]
    result = some_result(read[0])
    return seconds + [timed(lambda name=name: wfjax.write_plan(read[0], result, folder / name)) for name in _OUTPUTS]


def in_fresh_process(people: int, shifts: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        write_sheets(Path(folder, "roster.xlsx"), people, shifts)
        runs = [subprocess.check_output([sys.executable, __file__, folder], text=True).split() for _ in range(_RUNS)]
    return [median(map(float, step)) for step in zip(*runs, strict=True)]


if __name__ == "__main__":
    if sys.argv[1:]:
        print(*measure(Path(sys.argv[1])))
    else:
        times = zip(("reading", *_OUTPUTS), *(in_fresh_process(*size) for size in _SIZES), strict=True)
        header = "Step", *(f"{people:,} people, {shifts:,} shifts" for people, shifts in _SIZES), "Ratio"
        table(
            header, ([step, f"{small:.1f} s", f"{large:.1f} s", f"{large / small:.1f}"] for step, small, large in times)
        )
