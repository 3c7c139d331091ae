import json
import os
import pty
import signal
import subprocess
import sys

import openpyxl
import pytest
from support import EXAMPLES, INSTANCES
from support.problems import tiny
from support.processes import WFJAX, free_port, run

import wfjax

WORKSHOP = EXAMPLES / "workshop.json"


def test_help_and_the_client_load_no_jax():
    script = "import sys, wfjax, wfjax_client, wfjax_cli.main; print({'jax', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_from_a_template_to_a_plan_edited_by_hand(tmp_path):
    run("template", "staff.xlsx", cwd=tmp_path)
    assert "cost 278" in run("solve", "staff.xlsx", "--out", "plan.xlsx", cwd=tmp_path).stdout
    assert run("check", "staff.xlsx", "plan.xlsx", cwd=tmp_path).stdout == "valid, cost 278\n"
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["assignments"]["C2"] = 20
    book.save(tmp_path / "plan.xlsx")
    assert "'wiring' is not covered" in run("check", "staff.xlsx", "plan.xlsx", cwd=tmp_path, status=1).stdout
    assert "re-timed" in run("solve", "staff.xlsx", "--start", "plan.xlsx", cwd=tmp_path).stdout


def test_an_input_is_never_replaced(tmp_path):
    run("generate", "--workers", 4, "--out", path := tmp_path / "p.json")
    before = path.read_bytes()
    for command in ("solve", path, "--out", path), ("convert", path, path):
        assert "never replaced" in run(*command, status=2).stderr
    assert path.read_bytes() == before


def test_a_workbook_that_is_in_the_way_is_kept(tmp_path):
    (tmp_path / "staff.xlsx").write_bytes(b"mine")
    assert "kept as staff.old.xlsx" in run("convert", WORKSHOP, "staff.xlsx", cwd=tmp_path).stderr
    assert "kept as staff.old2.xlsx" in run("generate", "--out", "staff.xlsx", cwd=tmp_path).stderr
    assert (tmp_path / "staff.old.xlsx").read_bytes() == b"mine"
    assert wfjax.read_problem(tmp_path / "staff.old2.xlsx") == wfjax.read_problem(WORKSHOP)


def test_the_command_says_what_it_read_and_wrote(tmp_path):
    (tmp_path / "p.csv").write_text("Week 12\n,roof,door\nearly,4,1\nlate,2,6\n")
    told = run("solve", "p.csv", "--out", "plan.csv", cwd=tmp_path).stderr.splitlines()
    assert told[0] == "read: 2 workers ('early', 'late') from the rows of p.csv"
    assert told[2] == "read: 4 prices from p.csv, each paid once"
    assert told[-3:] == [
        "read: limits: max_jobs 1, crew 1",
        "Wrote plan.csv, with the plan's assignments.",
        "note: p.csv: row 1 ('Week 12') was not used",
    ]
    assert "error: p.csv: row 1" in run("solve", "p.csv", "--strict", cwd=tmp_path, status=2).stderr


def test_the_help_of_solve_has_the_everyday_flags_first():
    text = run("solve", "--help").stdout
    assert text.index("Everyday:") < text.index("--out") < text.index("--max-workers") < text.index("--rho")


def test_an_operations_result_is_written_like_any_other(server, tmp_path):
    remote = "--server", server.address
    id_ = run("solve", WORKSHOP, "--detach", *remote).stdout.strip()
    assert "Wrote plan.xlsx" in run("operations", "watch", id_, "--out", "plan.xlsx", *remote, cwd=tmp_path).stderr
    run("operations", "get", id_, "--out", "plan.csv", *remote, cwd=tmp_path)
    for name in "plan.xlsx", "plan.csv":
        assert wfjax.check(wfjax.read_problem(WORKSHOP), wfjax.read_plan(tmp_path / name)) == wfjax.Verdict(True, 278)
    id_ = run("study", INSTANCES / "n20" / "S20_01.json", "--runs", 3, "--detach", *remote).stdout.strip()
    assert "cannot write this kind" in run("operations", "watch", id_, "--out", "a.csv", *remote, status=2).stderr
    run("operations", "watch", id_, "--out", "study", *remote, cwd=tmp_path)
    assert (tmp_path / "study" / "report.html").exists()


def test_exit_statuses(tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps(tiny([1], {"x": 2})))
    assert json.loads(run("solve", path, "--json", status=1).stdout)["status"] == "infeasible"
    assert "cannot be read" in run("solve", tmp_path / "absent.json", status=2).stderr
    assert "out of reach" in run("solve", path, "--server", f"127.0.0.1:{free_port()}", status=3).stderr


def test_every_command_that_computes_takes_a_server(server, tmp_path):
    remote = "--server", server.address, "--json"
    id_ = json.loads(run("solve", WORKSHOP, "--detach", *remote).stdout)["id"]
    (tmp_path / "plan.json").write_text(run("operations", "watch", id_, *remote).stdout)
    assert json.loads(run("check", WORKSHOP, tmp_path / "plan.json", *remote).stdout)["cost"] == 278
    assert id_ in run("operations", "list", *remote[:2]).stdout
    assert len(json.loads(run("icra", EXAMPLES / "paper_seconds.csv", *remote).stdout)["pairs"]) == 6
    study = run("study", INSTANCES / "n20" / "S20_01.json", "--runs", 3, "--out", tmp_path / "study", *remote[:2])
    assert "Rankings" in study.stdout
    assert (tmp_path / "study" / "report.html").exists()


@pytest.mark.parametrize("remote", [False, True])
def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_plan(remote, request):
    flags = ["--server", request.getfixturevalue("server").address] if remote else []
    command = [WFJAX, "solve", INSTANCES / "n20" / "S20_02.json", "--time-limit", "600", "--json", *flags]
    screen, terminal = pty.openpty()
    # A shell starts its background jobs with Ctrl-C ignored, which their children inherit.
    command = ["env", "--default-signal=INT", *command]
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=env) as process:
        os.close(terminal)
        shown = b""
        while not all(words in shown for words in (b"iteration", b"best cost", b"feasible ants")):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    os.close(screen)
    assert (process.returncode, result["status"], result["stop_reason"]) == (0, "feasible", "cancelled")
