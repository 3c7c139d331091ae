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


def steady(lines):
    """Without what may differ between machines: times, the choice among equal plans, and unproved figures."""
    varying = r"[\d.]+" if any(line.startswith("feasible") for line in lines) else r"[\d.]+ s on"
    return [re.sub(varying, "", " ".join(line.split())) for line in lines if not line.endswith(" h)")]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples_run(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "examples", "benchmarks":
        (tmp_path / folder).symlink_to(ROOT / folder)
    for kind, text in BLOCK.findall(page.read_text().replace("127.0.0.1:50051", server.address)):
        if kind == "python":
            exec(text, {})
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, *shown = step.strip().splitlines()
            printed = output_of(command, may_fail="infeasible: " in step)
            assert not shown or steady(shown) == steady(printed.rstrip().splitlines())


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
