"""Dates and times in tables, as people type them."""

from datetime import date, datetime, time

import pytest
from support.tables import save, with_notes

import wfjax

STAFF = "id,rate // a,10"


def shifts(tmp_path, *rows, header=("id", "date", "start", "end"), **options):
    path = save(tmp_path, {"workers": STAFF, "jobs": [header, *([f"s{n}", *row] for n, row in enumerate(rows))]})
    return [(job.start, job.end) for job in wfjax.read_problem(path, **options).jobs]


@pytest.mark.parametrize(
    "day",
    [
        *(date(2027, 3, 21), datetime(2027, 3, 21), 46467, 20270321, "2027-03-21", "2027/3/21", "2027-03-21 00:00:00"),
        *("21/03/2027", "3/21/27", "21.3.2027", "21-Mar-27", "21 March 2027", "March 21st, 2027", "Sun 21/3/2027"),
        *("Sunday, Mar 21 2027", "21. März 2027", "dimanche 21 mars 2027", "21 de marzo de 2027"),
    ],
    ids=str,
)
def test_a_date_in_any_form(tmp_path, day):
    assert shifts(tmp_path, (day, "9:00", "17:00")) == [("2027-03-21T09:00", "2027-03-21T17:00")]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        *((time(9), time(17, 30)), (0.375, 17.5 / 24), ("0.375", "0.729166667"), (900, 1730), ("0900", "1730")),
        *(("9am", "5:30 p.m."), ("9h", "17h30"), ("09:00:00", "17:30:00"), (9, "17.30"), ("9 Uhr", "5.30PM")),
    ],
    ids=str,
)
def test_a_time_in_any_form(tmp_path, start, end):
    assert shifts(tmp_path, ("2027-03-01", start, end)) == [("2027-03-01T09:00", "2027-03-01T17:30")]


@pytest.mark.parametrize(
    ("start", "end", "last"),
    [
        ("22:00", "6:00", "06:00"),
        ("16:00", "24:00", "00:00"),
        (0.75, 1, "00:00"),
        ("8pm", "12am", "00:00"),
        ("7:00", "7:00", "07:00"),
    ],
)
def test_an_end_before_the_start_is_the_next_morning(tmp_path, start, end, last):
    assert shifts(tmp_path, ("2027-03-01", start, end))[0][1] == f"2027-03-02T{last}"


def test_dates_may_hold_their_times_and_a_length_may_stand_for_the_end(tmp_path):
    night = [("2027-03-01T16:00", "2027-03-02T00:00")]
    assert shifts(tmp_path, (datetime(2027, 3, 1, 16), datetime(2027, 3, 2)), header=("id", "start", "end")) == night
    assert shifts(tmp_path, ("1 Mar 2027", "4pm", 8), header=("id", "date", "start", "hours")) == night
    assert shifts(tmp_path, ("1 Mar 2027", "16:00 – 24:00"), header=("id", "date", "time")) == night
    assert shifts(tmp_path, ("1 Mar 2027 4pm", 8), header=("id", "start", "hours")) == night


def test_the_whole_file_settles_the_order_and_the_year(tmp_path):
    doubtful = "03/04/2027", "9:00", "17:00"
    assert shifts(tmp_path, doubtful, ("13/04/2027", "9:00", "17:00"))[0][0] == "2027-04-03T09:00"
    assert shifts(tmp_path, doubtful, ("03/14/2027", "9:00", "17:00"))[0][0] == "2027-03-04T09:00"
    assert shifts(tmp_path, ("Thu 03/04/2027", "9:00", "17:00"))[0][0] == "2027-03-04T09:00"
    assert shifts(tmp_path, doubtful, read={"dates": "day first"})[0][0] == "2027-04-03T09:00"
    assert shifts(tmp_path, ("2026-12-30", "9:00", "17:00"), ("2 Jan", "9:00", "17:00"))[1][0] == "2027-01-02T09:00"
    sheets = {"workers": STAFF, "jobs": "id,date,start,end // s,03/04/2027,9,17", "away": "id,date // a,03/25/2027"}
    assert wfjax.read_problem(save(tmp_path, sheets)).jobs[0].start == "2027-03-04T09:00"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [("03/04/2027", "9:00", "17:00")],
            "cell B2: '03/04/2027' may mean 3 April or 4 March.*--read dates=day_first",
        ),
        ([("13/04/2027", 9, 17), ("04/14/2027", 9, 17)], "B2 .* has the day first, but .*B3 .* has the month first"),
        ([("30 Feb 2027", 9, 17)], "cell B2: '30 Feb 2027' is a day that does not exist"),
        ([("Tue 1 Mar 2027", 9, 17)], "wrong weekday, as that is Monday 1 March 2027"),
        ([("1 Mar", 9, 17)], "has no year"),
        ([("2027-03-01", 9, 5)], "cell D2: 09:00-05:00 would last until the next morning; type 17:00"),
        ([("2027-03-01", 9, 17), ("2027-03-02", 9, 17), ("soon", 9, 17)], "cell B4: 'soon' is not a date"),
        ([("2027-03-01", 9, 17), ("2027-03-02", 9, 17), ("2027-03-03", 9.5, 17)], "cell C4: cannot read '9.5'"),
        ([("2027-03-01", 9, 17), ("2027-03-02", 9, "")], "only one of its start and its end"),
    ],
)
def test_what_is_in_doubt_is_asked(tmp_path, rows, message):
    with pytest.raises(wfjax.InputError, match=message):
        shifts(tmp_path, *rows)


@pytest.mark.parametrize(
    "columns",
    ["start,end // x,8,Leeds,York", "start,end // x,8,3,7", "date // x,8,2027-03-06", "due // x,8,2027-03-06"],
)
def test_other_things_under_such_headers_leave_the_problem_without_dates(tmp_path, columns):
    problem, notes = with_notes(
        wfjax.read_problem, save(tmp_path, {"workers": "id,hours,rate // a,9,1", "jobs": f"id,hours,{columns}"})
    )
    assert problem == wfjax.Problem(jobs=[wfjax.Job("x", 8)], workers=[wfjax.Worker("a", 9, rates={"x": 1})])
    assert "was not used" in notes
