"""The workbook and the picture that a planner prints."""

import shutil
import subprocess

import openpyxl
import pytest
from matplotlib.colors import to_hex

import wfjax
from wfjax import Assignment, Job, Problem, Result, Worker
from wfjax.model.check import Shortfall
from wfjax.report.plan_figure import plan_figure


def full_plan(workers, jobs):
    problem = Problem(
        jobs=[Job(f"job {job}", 7.5) for job in range(jobs)],
        workers=[Worker(f"worker {w}", 900, {f"job {job}": 1250 for job in range(jobs)}) for w in range(workers)],
    )
    plan = tuple(Assignment(f"worker {job % workers}", f"job {job}", 7.5) for job in range(jobs))
    return problem, Result(status="feasible", message="Found.", cost=1250 * jobs, assignments=plan)


def test_it_opens_on_a_summary_and_each_sheet_prints_one_page_wide(tmp_path):
    problem, result = full_plan(2, 3)
    wfjax.write_plan(problem, result, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path, data_only=True)
    assert book.sheetnames == ["summary", "assignments", "grid", "by worker", "by job"]
    assert (book.active.title, len(book.active._charts)) == ("summary", 1)
    assert list(book["grid"].values) == [
        ("worker", "job 0", "job 1", "job 2", "total"),
        ("worker 0", 7.5, None, 7.5, 15),
        ("worker 1", None, 7.5, None, 7.5),
        ("total", 7.5, 7.5, 7.5, 22.5),
    ]
    assert list(book["by worker"].values)[-1][:5] == ("total", 1800, 22.5, 1777.5, 3750)
    assert [cell.number_format for cell in book["assignments"][2]] == ["@", "@", "#,##0.00", "#,##0"]
    for sheet in book:
        height = None if sheet.title == "summary" else 0  # which is one page, and any number of them
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, height)
        assert (sheet.print_title_rows, bool(sheet.auto_filter.ref)) == ("$1:$1", sheet.title != "summary")
    assert wfjax.read_plan(path, strict=True) == result.assignments


def test_a_grid_of_many_jobs_has_them_in_its_rows(tmp_path):
    wfjax.write_plan(*full_plan(3, 40), tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["grid"].values
    assert (header, len(rows)) == (("job", "worker 0", "worker 1", "worker 2", "total"), 41)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_prints_twenty_workers_on_a_page_for_each_sheet(tmp_path):
    wfjax.write_plan(*full_plan(20, 20), tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "plan.pdf").read_bytes().count(b"/Type/Page/") == 5


@pytest.mark.parametrize("jobs", [4, 30])
def test_the_picture_shows_what_is_uncovered_and_explains_its_colours(jobs):
    problem, full = full_plan(3, jobs)
    result = Result(status="infeasible", cost=1, assignments=full.assignments[1:], uncovered=(Shortfall("job 0", 7.5),))
    figure = plan_figure(problem, result)
    workers, uncovered = figure.get_axes()
    assert "7.5 h uncovered" in figure.get_suptitle()
    assert [label.get_text() for label in uncovered.get_yticklabels()] == ["job 0"]
    drawn = {to_hex(colour) for bars in workers.collections for colour in bars.get_facecolors()}
    drawn |= {to_hex(bar.get_facecolor()) for bar in uncovered.patches}
    assert drawn <= {to_hex(key.get_facecolor()) for key in figure.legends[0].legend_handles}
