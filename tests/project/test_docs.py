"""Every `console` and `python` block of the docs runs, and prints the lines that it shows."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT
from typer.testing import CliRunner

from wfjax_cli.main import app

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def output_of(command, may_fail):
    program, *arguments = shlex.split(command, comments=True)
    if program != "wfjax":
        return subprocess.check_output([Path(sys.executable).with_name(program), *arguments], text=True)
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == may_fail, done.output
    return done.output


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples_run(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "examples", "benchmarks":
        (tmp_path / folder).symlink_to(ROOT / folder)
    for kind, text in BLOCK.findall(page.read_text().replace("127.0.0.1:50051", server.address)):
        if kind == "python":
            exec(text, {})
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            printed = output_of(command, may_fail="No plan exists" in step or "infeasible" in step)
            assert [line for line in shown if line not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
