"""The pages in headless Chromium, and the pictures."""

import dataclasses
import shutil

import pytest
from playwright.sync_api import sync_playwright
from support.problems import TWENTY
from support.rotas import MONTH, roster_result

import wfjax
from wfjax import Assignment, Job, Problem, Result, Worker

NAMES = ["<b>R&D", "50%_a", "$x$", "</svg><script>alert(1)</script>"]
PROBLEM = Problem(name=NAMES[3], jobs=[Job(n, 8) for n in NAMES], workers=[Worker(n, 9, {n: 1}) for n in NAMES])
RESULT = Result(status="feasible", message="Found.", cost=4, assignments=tuple(Assignment(n, n, 8) for n in NAMES))
ANALYSIS = wfjax.icra({name: [1, k, 2, -k] for k, name in enumerate(NAMES)})


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed, so the pages were not opened")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def write_study(path):
    problems = [dataclasses.replace(TWENTY, name=name) for name in NAMES[1:3]]
    wfjax.study(problems, {name: {"algorithm": "aco-half"} for name in NAMES}, runs=3, iterations=20, out=path.parent)


@pytest.mark.parametrize(
    ("write", "figures", "tables"),
    [
        (lambda path: wfjax.write_plan(PROBLEM, RESULT, path), 1, 3),
        (lambda path: wfjax.write_analysis(ANALYSIS, path), 2, 1),
        (write_study, 6, 12),
    ],
    ids=["plan", "icra", "study"],
)
def test_pages_stand_alone_and_keep_names_as_text(browser, tmp_path, write, figures, tables):
    write(path := tmp_path / "report.html")
    page, heard = browser.new_page(), []
    for kind in "console", "pageerror", "dialog":
        page.on(kind, lambda event: heard.append(event))
    page.on("request", lambda request: request.url.startswith((path.as_uri(), "data:")) or heard.append(request))
    page.goto(path.as_uri())
    assert heard == []
    assert [page.locator(what).count() for what in ("figure > svg", "table", "b, script")] == [figures, tables, 0]
    assert page.locator("h1 + .conclusion").inner_text()
    for name in NAMES[:3]:
        assert name in page.locator("table").first.inner_text()
        assert name in page.locator("figure").first.text_content()


def test_the_timeline_filters_by_person_and_tag_and_a_month_fits_the_page(browser, tmp_path):
    wfjax.write_plan(MONTH, roster_result(), path := tmp_path / "roster.html")
    page, heard = browser.new_page(), []
    for kind in "console", "pageerror", "dialog":
        page.on(kind, lambda event: heard.append(event))
    page.on("request", lambda request: request.url.startswith((path.as_uri(), "data:")) or heard.append(request))
    page.goto(path.as_uri())

    def shown():
        return page.locator(".track:visible .who").all_inner_texts(), page.locator(".bar[data-tags]:visible").count()

    assert shown() == (["=ana", "<b>", "(empty places)"], 5)
    page.select_option("#tag", label="evening")
    assert shown() == (["<b>", "(empty places)"], 2)
    page.select_option("#tag", label="<i>senior")
    assert shown() == (["=ana"], 3)
    page.select_option("#tag", label="all")
    page.select_option("#person", label="<b>")
    assert shown() == (["<b>"], 1)
    assert page.locator(".people tr[data-worker]:visible").count() == 1
    assert page.locator("td.breach").first.get_attribute("title") == "overtime, at 8"
    assert (heard, page.locator("b, i").count(), page.locator("script").count()) == ([], 0, 1)

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 950, "height": 700})  # a sheet of Letter on its side, within its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 950


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures_come_in_three_formats(suffix, mark, tmp_path):
    wfjax.write_plan(PROBLEM, RESULT, tmp_path / f"plan.{suffix}")
    wfjax.write_analysis(ANALYSIS, tmp_path / f"triangle.{suffix}")
    wfjax.write_analysis(ANALYSIS, tmp_path / f"map.{suffix}", heat_map=True)
    assert [path.read_bytes().startswith(mark) for path in tmp_path.iterdir()] == [True] * 3
