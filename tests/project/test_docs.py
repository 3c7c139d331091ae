"""Every `console` and `python` block of the docs runs, and any output that it shows is whole."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT
from support.rotas import shift
from support.tables import save

import wfjax

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def output_of(command, may_fail):
    program, *arguments = shlex.split(command, comments=True)
    done = subprocess.run(
        [Path(sys.executable).with_name(program), *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},  # both streams in order, as at a terminal
    )
    assert done.returncode == may_fail, done.stdout
    return done.stdout


def steady(text):
    """Without what may differ between machines: times, the choice among equal plans, and unproved figures."""
    text = re.sub(r"(\d\d:\d\d\)).*", r"\1", text)  # who is on a shift
    text = re.sub(r"^worker +Mo .*?\n\n", "", text, flags=re.DOTALL | re.MULTILINE)  # people by days
    varying = r"[\d.]+" if re.search("^feasible", text, re.MULTILINE) else r"[\d.]+ s on"
    return [re.sub(varying, "", " ".join(line.split())) for line in text.splitlines() if not line.endswith(" h)")]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples_run(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "examples", "benchmarks":
        (tmp_path / folder).symlink_to(ROOT / folder)
    for kind, text in BLOCK.findall(page.read_text().replace("127.0.0.1:50051", server.address)):
        if kind == "python":
            exec(text, {})
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, _, shown = step.strip().partition("\n")
            printed = output_of(command, may_fail="infeasible: " in step)
            assert not shown or steady(shown) == steady(printed.rstrip())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_name_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_each_phrase_is_a_limit_that_a_plan_keeps_or_pays_for():
    phrases = re.findall(r"^\| .* \| `(\{.*\})` \|$", (ROOT / "docs" / "limits.md").read_text(), re.MULTILINE)
    tags = ["part time", "agency", "senior", "trainee", "keyholder"]
    problem = {
        "workers": [{"id": f"W{index}", "rate": index, "tags": tags[index % 2 :]} for index in (3, 4, 7)],
        "jobs": [shift(f"day{day}", day, tags=["night", "client 4"]) for day in range(7)],
    }
    assert len(phrases) > 20
    for phrase in phrases:
        result = wfjax.solve(problem | {"limits": [json.loads(phrase)]})
        assert result.status == "optimal", phrase


def tables_of(page):
    """By the first two words of their headers."""
    found = re.findall(r"(?:^\|.*\n)+", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    tables = [[[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()] for text in found]
    return {" ".join(header[:2]).strip(): [header, *rows] for header, _, *rows in tables}


@pytest.mark.parametrize(
    ("header", "hours"), [("shift date", 24), ("shift start", 31), ("date Early 6-14", 56), ("project start", 120)]
)
def test_each_table_of_work_in_the_manual_is_planned(tmp_path, header, hours):
    staff = [["name", "rate", "skills"], *([f"W{index}", 1, "nurse, design"] for index in range(4))]
    problem = wfjax.read_problem(save(tmp_path, {"staff": staff, "work": tables_of("rosters.md")[header]}))
    assert wfjax.solve(problem).cost == hours


def test_the_table_of_limits_in_the_manual_is_kept(tmp_path):
    tables = tables_of("rosters.md")
    staff = "name,rate,role,tags // a,1,nurse, // b,1,nurse, // c,2,nurse,senior"
    path = save(tmp_path, {"staff": staff, "work": tables["shift date"], "limits": tables["name workers"]})
    assert wfjax.solve(wfjax.read_problem(path)).cost == 8 * (1 + 2 + 2)


@pytest.mark.parametrize(
    ("header", "cost"),
    [("wiring", 95), ("max_workers 2", 95), ("rates wiring", 30 * 45 + 24 * 50), ("worker hours", 30 * 30 + 24 * 35)],
)
def test_each_problem_on_one_sheet_in_the_manual_is_solved(tmp_path, header, cost):
    path = save(tmp_path, {"Sheet1": tables_of("spreadsheets.md")[header]})
    assert wfjax.solve(wfjax.read_problem(path, strict=True)).cost == cost
