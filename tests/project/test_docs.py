"""Every block of code in the docs runs, and gives the output that it shows."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import trustme
from support import EXAMPLES, ROOT
from support.processes import free_port, until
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
            expected, lines = steady(shown.removeprefix("...\n")), steady(printed.rstrip())
            assert not shown or expected == (lines[-len(expected) :] if shown.startswith("...") else lines)


def blocks(kind):
    return [
        text
        for page in PAGES
        for text in re.findall(rf"^```{kind}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    ]


def test_every_block_is_of_a_kind_that_is_tested():
    kinds = {kind for page in PAGES for kind in re.findall(r"^```(.*)", page.read_text(), re.MULTILINE)[::2]}
    assert kinds == {"console", "python", "sh", "json", "csv"}


def test_each_csv_block_is_an_example_file():
    assert set(blocks("csv")) <= {path.read_text() for path in EXAMPLES.glob("*.csv")}


def test_each_json_block_is_solved_or_is_part_of_an_example():
    def parts(value):
        yield value
        for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
            yield from parts(inner)

    known = [part for path in EXAMPLES.glob("*.json") for part in parts(json.loads(path.read_text()))]
    worker = {"id": "a", "rate": 1, "tags": ["full time"]}
    for text in blocks("json"):
        for value in [json.loads(one) for one in re.split(r"\n(?={)", text)]:
            if value not in known:
                whole = (
                    value if "each" not in value else {"workers": [worker], "jobs": [shift("s", 0)], "limits": [value]}
                )
                assert wfjax.solve(whole).status == "optimal"


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs the lines of a block as a user would, but on loopback and on free ports. Servers last for the test."""
    monkeypatch.chdir(tmp_path)
    for folder in "examples", "benchmarks":
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    ports, started = {port: str(free_port()) for port in ("50051", "8786", "8787")}, []
    monkeypatch.setenv("WFJAX_PORT", ports["50051"])
    changes = ports | {"0.0.0.0": "127.0.0.1", "planner.example": "127.0.0.1", "/var/lib/wfjax": "data"}
    changes |= {"dask scheduler": f"dask scheduler --port {ports['8786']}", "*.json --runs 500": "S20_01.json --runs 2"}

    def run_block(start):
        (block,) = [text for text in blocks("sh") if text.startswith(start)]
        for line in re.sub("|".join(map(re.escape, changes)), lambda found: changes[found[0]], block).splitlines():
            if not line.startswith(("wfjax serve", "dask")):
                subprocess.run(line, shell=True, check=True)
                continue
            with (log := tmp_path / f"{len(started)}.log").open("w") as file:
                started.append(psutil.Popen(shlex.split(line, comments=True), stderr=file))
            until(lambda log=log: re.search('"serving"|Scheduler at|Registered to', log.read_text()))

    yield run_block
    for process in started:
        for one in *process.children(recursive=True), process:
            with suppress(psutil.NoSuchProcess):
                one.kill()
        process.wait()


def test_the_commands_for_a_guarded_server_and_its_backup(shell, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path("authority.pem")
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path("server.pem")
    certificate.private_key_pem.write_to_path("server.key")
    shutil.copy(EXAMPLES / "workshop.json", "week.json")
    shell("openssl rand")
    shell("wfjax backup")
    assert (tmp_path / "backup.db").exists()


def test_the_command_for_a_plain_server(shell):
    shell("wfjax serve")
    assert output_of("wfjax health", may_fail=False) == "serving\n"


def test_the_commands_for_a_cluster(shell, tmp_path):
    shell("dask scheduler")
    assert (tmp_path / "study" / "report.html").exists()


def test_no_other_block_for_a_shell_is_left():
    """Installing is in test_packaging.py, and no test has Docker."""
    starts = ["pip install", "openssl rand", "wfjax backup", "docker build", "dask scheduler", "wfjax serve"]
    assert [" ".join(text.split()[:2]) for text in blocks("sh")] == starts


def test_the_demo():
    printed = subprocess.check_output([sys.executable, EXAMPLES / "demo.py"], text=True)
    assert "Checked: valid" in printed
    assert printed.count(" mu ") == 6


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
