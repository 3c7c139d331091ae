"""Problems with dates as tables, and their plans as rosters and calendars."""

import dataclasses
import json
from datetime import UTC, date, datetime

import icalendar
import openpyxl
import pytest
from support import EXAMPLES
from support.calendars import calendar_problem
from support.processes import run
from support.rotas import MONTH, NIGHTS, roster_result
from support.tables import save, with_notes

import wfjax
from wfjax import Assignment, Problem
from wfjax.formats.tables.shift_kinds import shift_kinds


@pytest.mark.parametrize("suffix", [".xlsx", ""])
def test_every_field_comes_back_from_tables(tmp_path, suffix):
    examples = [wfjax.read_problem(path) for path in sorted(EXAMPLES.glob("*.json")) if "variants" not in path.name]
    for index, problem in enumerate(
        [*examples, MONTH, NIGHTS, *(Problem.from_dict(calendar_problem(seed)) for seed in range(60))]
    ):
        wfjax.write_problem(problem, path := tmp_path / f"p{index}{suffix}")
        assert with_notes(wfjax.read_problem, path)[0].to_dict() == problem.to_dict(), index


def test_words_without_dates_come_back_too(tmp_path):
    worker = {"id": "a", "hours": 9, "rate": 2, "skills": ["x, y", "none"], "tags": ['"t"'], "costs": {"j": -1}}
    problem = Problem(jobs=[{"id": "j", "hours": 1, "crew": 1, "project": "p"}], workers=[worker], min_rest=3)
    wfjax.write_problem(problem, tmp_path / "p.xlsx")
    assert wfjax.read_problem(tmp_path / "p.xlsx", strict=True) == problem


@pytest.fixture
def plan(tmp_path):
    wfjax.write_plan(MONTH, roster_result(), path := tmp_path / "plan.xlsx")
    return path


def edit(path, **cells):
    book = openpyxl.load_workbook(path)
    for place, value in cells.items():
        sheet, cell = place.split("_")
        book[sheet][cell] = value
    book.save(path)


def test_the_workbook_shows_people_shifts_breaches_and_empty_places(plan):
    book = openpyxl.load_workbook(plan)
    people, shifts = (list(book[name].values) for name in ("roster", "shifts"))
    assert people[2][:3] == ("worker", datetime(2027, 3, 1), datetime(2027, 3, 2))
    assert people[3] == ("=ana", *"EEE", *[None] * 28, 24, 8)
    assert people[4][:5] == ("<b>", "L", None, "off", None)
    assert people[5] == ("(empty places)", None, 1, *[None] * 29, None, 40)
    assert book["roster"]["A4"].data_type == "s"
    assert [bool(book["roster"][cell].font.underline) for cell in ("B4", "B5")] == [True, False]
    assert shifts[4][:3] == ("L: late (14:00–22:00)", "<b>", "[1 empty, at 40]")
    assert book["roster"].page_setup.orientation == "landscape"
    assert book["roster"].sheet_properties.pageSetUpPr.fitToPage


def test_an_edited_roster_is_the_plan_and_its_verdict_names_person_day_and_limit(plan):
    assert set(wfjax.read_plan(plan, MONTH, strict=True)) == set(roster_result().assignments)
    edit(plan, roster_C4="e, late", roster_D4=None, roster_D5="early")
    edited = wfjax.read_plan(plan, MONTH, strict=True)
    assert set(edited) - set(roster_result().assignments) == {
        Assignment("=ana", "late 2", 8),
        Assignment("<b>", "early 3", 8),
    }
    assert wfjax.check(MONTH, edited).violations == (
        "'<b>' is away during 'early 3' (Wednesday 3 March)",
        "the limit 'one a day' is broken for '=ana' in 2027-03-02: 2 assignments, but its max is 1",
    )
    edit(plan, roster_B4="night")
    with pytest.raises(wfjax.InputError, match=r"cell B4: '=ana' has 'night' on Monday 1 March.*one of 'E', 'L'"):
        wfjax.read_plan(plan, MONTH)


def test_the_list_may_be_edited_instead_but_not_both(plan):
    edit(plan, assignments_A2="<b>")
    assert Assignment("<b>", "early 1", 8) in wfjax.read_plan(plan, MONTH)
    edit(plan, roster_C4=None)
    with pytest.raises(wfjax.InputError, match="both the sheet assignments and a grid were edited"):
        wfjax.read_plan(plan, MONTH)


def test_a_roster_typed_from_scratch_is_a_plan(tmp_path):
    path = save(tmp_path, "name,1 Mar 2027,2 Mar 2027 // <B>,E,-")
    assert wfjax.read_plan(path, MONTH) == (Assignment("<b>", "early 1", 8),)


def test_dated_jobs_show_hours_by_week_and_their_grid_can_be_edited(tmp_path):
    problem = Problem(
        workers=[{"id": "a", "rate": 1}],
        jobs=[{"id": "web", "hours": 70, "start": "2027-03-03", "end": "2027-03-11"}],
        limits=[{"each": ["worker", "week"], "max": 35, "price": 2}],
    )
    wfjax.write_plan(problem, wfjax.solve(problem), path := tmp_path / "plan.xlsx")
    assert list(openpyxl.load_workbook(path)["weeks"].values)[3] == ("a", "30/35", "40/35", 70, 10)
    edit(path, grid_B2=60)
    assert wfjax.read_plan(path, problem) == (Assignment("a", "web", 60),)


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_a_calendar_has_an_event_for_each_assignment_with_a_stable_id(tmp_path):
    first = wfjax.solve(NIGHTS)
    wfjax.write_plan(NIGHTS, first, tmp_path / "one.ics")
    night, audit = sorted(events(tmp_path / "one.ics"), key=lambda event: "audit" in event["summary"])[::2]
    assert (night.start, night.end) == (datetime(2027, 3, 27, 21, tzinfo=UTC), datetime(2027, 3, 28, 4, tzinfo=UTC))
    assert (audit.start, audit.end) == (date(2027, 3, 29), date(2027, 3, 31))
    assert night["summary"] == "../a: night; END:VEVENT, 1"

    ill = dataclasses.replace(NIGHTS.workers[0], away=[wfjax.Away("2027-03-27", "2027-03-27")])
    changed = dataclasses.replace(NIGHTS, name="version 2", workers=[ill, NIGHTS.workers[1]])
    wfjax.write_plan(changed, wfjax.solve(changed, start=first), tmp_path / "two.ics")
    later = {event["uid"]: event for event in events(tmp_path / "two.ics")}
    assert (later[night["uid"]]["status"], later[audit["uid"]].get("status")) == ("CANCELLED", None)


def test_each_person_may_get_a_calendar_of_their_own(tmp_path):
    wfjax.write_plan(NIGHTS, wfjax.solve(NIGHTS), tmp_path / "{worker}.ics")
    counts = {path.name[:2]: len(events(path)) for path in tmp_path.iterdir()}
    assert counts == {"_a": 3, "b.": 0}
    with pytest.raises(wfjax.InputError, match="has no dates"):
        wfjax.write_plan(Problem(), wfjax.solve(Problem()), tmp_path / "none.ics")


@pytest.mark.parametrize(("kind", "heading"), [("roster", "who is on"), ("project", "Hours in the week")])
def test_a_template_solves_and_its_workbook_passes_the_check(tmp_path, kind, heading):
    run("template", "mine.xlsx", "--kind", kind, cwd=tmp_path)
    assert "overtime" in run("convert", "mine.xlsx", cwd=tmp_path).stdout
    solved = run("solve", "mine.xlsx", "--strict", "--gap", "5%", "--out", "plan.xlsx", cwd=tmp_path).stdout
    assert heading in solved
    assert "valid, cost" in run("check", "mine.xlsx", "plan.xlsx", "--strict", cwd=tmp_path).stdout


def test_notes_come_first_in_files_and_last_in_the_terminal(tmp_path):
    path = save(tmp_path, {"Staff": "Name,Hours,Rate,Age // a,8,1e-11,40", "Tasks": "Task,Hours // t,8"})
    done = run("solve", path, *(f"--out=plan.{suffix}" for suffix in ("json", "xlsx", "html")), cwd=tmp_path)
    assert "'Age'" in done.stderr.splitlines()[-1]
    assert "cost 8e-11" in done.stdout
    assert "'Age'" in next(iter(json.loads((tmp_path / "plan.json").read_text()).values()))[0]
    assert "'Age'" in openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"]["B2"].value
    page = (tmp_path / "plan.html").read_text()
    assert page.index("Age=ignore") < page.index('<p class="conclusion">')

    problem, _ = with_notes(wfjax.read_problem, path)
    wfjax.write_plan(problem, wfjax.solve(problem), tmp_path / "library.json")
    assert json.loads((tmp_path / "library.json").read_text())["notes"]


def test_the_date_in_an_id_is_no_name_for_its_shift():
    problem = wfjax.read_problem(EXAMPLES / "on_call.json")
    assert [(kind.name, len(kind.jobs)) for kind in shift_kinds(problem)] == [("shift", 28)]
