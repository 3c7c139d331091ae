"""Each fault in dates, limits and optional work names its field and the fix."""

import os
import subprocess
import sys
from datetime import date, datetime

import pytest
from support.rotas import shift, shop

import wfjax

BERLIN = {"time_zone": "Europe/Berlin"}
WEEKLY = {"each": ["worker", "week"]}


def with_job(**fields):
    return shop() | {"jobs": [shift("night", 0) | fields]}


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (with_job(end="2027-03-08T06:00"), r"'night'\].end: .* is not after its start.*give the next day's date"),
        (with_job(start="2027-03-09", end="2027-03-08", hours=4), r"end: .* is before its start.*swap"),
        (with_job(start="8 March"), r"start: '8 March' is not a date or a time; write"),
        (with_job(start="2027-02-30T08:00"), "start: .* does not exist"),
        (with_job(start="2027-03-08"), "has a date and a time; give two times"),
        (with_job(end=None), "end: is missing"),
        (with_job(start="2027-03-08", end="2027-03-09"), "hours: is missing"),
        (with_job(start="2027-03-08T08:00+01:00"), "has an offset; give the problem a time_zone"),
        (with_job(start="2027-03-28T02:30", end="2027-03-28T09:00") | BERLIN, "start: .* the clocks skip it"),
        (with_job(start="2027-10-31T02:30", end="2027-10-31T09:00") | BERLIN, r"twice .* write \S+\+02:00 or"),
        (shop() | {"time_zone": "Berlin"}, "time_zone: .* did you mean 'Europe/Berlin'"),
        (shop() | {"time_zone": "../../etc/passwd"}, "time_zone: .* is unknown"),
        (shop(days=1) | {"start": "2027-03-09", "end": "2027-03-20"}, "start: is before the calendar's start"),
        (with_job(crew=3, max_crew=2), "max_crew: 2 is under its crew"),
        (with_job(shortage_rate=1, drop_cost=1), "has a shortage_rate and a drop_cost; keep one"),
        (shop(ann={"workdays": ["mon", "teu"]}), r"'ann'\].workdays: .*'teu'"),
        (shop(ann={"away": ["2027-03-08"]}), r"away\[0\]: must be an object with start and end"),
        (shop(WEEKLY | {"workers": ["keys"], "max": 9}), "workers: 'keys' is no worker's .* did you mean 'key'"),
        (shop(WEEKLY | {"min": 30, "max": 20, "name": "load"}), r"'load'\].min: 30 is above its max, 20"),
        (shop(WEEKLY), "limits nothing; give it a min"),
        (shop({"each": ["fortnight"], "max": 9}), "each: 'fortnight' is unknown; choose from"),
        (shop({"each": ["day", "week"], "max": 9}), "keep one"),
        (shop(WEEKLY | {"count": "days_in_a_row", "max": 3}), "is counted for each worker alone"),
        (shop(WEEKLY | {"min": 1, "when": ["key"]}), "when: needs sums of several workers"),
        (shop({"max_spread": 1}), "max_spread: compares several sums"),
    ],
)
def test_one_fault_gets_one_message(problem, message):
    with pytest.raises(wfjax.InputError, match=message) as caught:
        wfjax.solve(problem)
    assert "\n" not in str(caught.value)


def test_limits_that_need_what_the_problem_lacks():
    undated = {"workers": [{"id": "a", "hours": 9, "rate": 1}], "jobs": [{"id": "x", "hours": 4}]}
    for limit, message in [
        (WEEKLY | {"max": 9}, "'week' needs a calendar"),
        ({"each": ["worker"], "count": "days", "max": 2}, "days counts shifts, and there are none"),
        ({"each": ["worker"], "count": "assignments", "min": 1}, "a sliver of an hour .* give the problem min_hours"),
    ]:
        with pytest.raises(wfjax.InputError, match=message):
            wfjax.solve(undated | {"limits": [limit]})


def test_sizes_past_the_limits_are_refused():
    years = {"start": "2027-01-01", "end": "2031-12-31"}
    many = {"workers": [{"id": f"w{index}", "rate": 1} for index in range(3000)]}
    for problem, message in [
        (shop() | years | {"end": "2127-01-01"}, "calendar: 36,525 days.* check the years"),
        (shop({"each": ["worker", "day"], "max": 8}) | years | many, "sums are past the limit of 5,000,000"),
    ]:
        with pytest.raises(wfjax.InputError, match=message):
            wfjax.solve(problem)


def test_the_papers_algorithms_and_balance_say_why_they_refuse():
    problem = shop(WEEKLY | {"max": 16})
    with pytest.raises(wfjax.InputError, match=r"aco-half.*limits|limits.*aco-half"):
        wfjax.solve(problem, algorithm="aco-half")
    with pytest.raises(wfjax.InputError, match="max_spread"):
        wfjax.solve(problem, balance=True)


def test_dates_may_be_objects_or_typed_with_a_space():
    clean = with_job() | {"start": "2027-03-08"}
    objects = with_job(start=datetime(2027, 3, 8, 8), end=" 2027-03-08 16:00") | {"start": date(2027, 3, 8)}
    assert wfjax.solve(objects).assignments == wfjax.solve(clean).assignments != ()


def test_zones_work_where_the_system_has_none():
    night = with_job(start="2027-03-27T22:00", end="2027-03-28T06:00") | BERLIN
    script = f"import wfjax; print(wfjax.solve({night}).assignments[0].hours)"
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONTZPATH": ""}, text=True)
    assert float(printed) == 7
