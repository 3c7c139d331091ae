"""Where wfjax runs: under a quota, in a forked child, in Kubernetes, off Unix, and on another JAX."""

import math
import os
import sys

import pytest
from support import EXAMPLES
from support.problems import OPEN
from support.processes import Server, run, script

import wfjax
from wfjax.runtime import threads
from wfjax.runtime.quota import cpu_quota
from wfjax_client import Client

V2 = "1 0 0:1 {} /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
V1 = "1 0 0:1 {} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct"


@pytest.mark.parametrize(
    ("group", "mount", "files", "quota"),
    [
        ("0::/", V2.format("/"), {"cpu.max": "200000 100000"}, 2),
        ("0::/", V2.format("/"), {"cpu.max": "max 100000"}, math.inf),
        ("0::/pod/box", V2.format("/"), {"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "max 100000"}, 0.5),
        ("0::/pod/box", V2.format("/pod/box"), {"cpu.max": "300000 100000"}, 3),
        (
            "3:cpu,cpuacct:/docker/1",
            V1.format("/docker/1"),
            {"cpu,cpuacct/cpu.cfs_quota_us": "150000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            1.5,
        ),
        ("nonsense", "", {}, math.inf),
    ],
)
def test_the_quota_is_read_as_the_kernel_writes_it(tmp_path, group, mount, files, quota):
    texts = {"proc/self/cgroup": group, "proc/self/mountinfo": mount}
    for name, text in (texts | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cpu_quota(tmp_path) == quota


def test_the_cores_keep_to_the_quota_unless_threads_are_named(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(threads, "_own_quota", lambda: 1.5)
    assert threads.cores() == 2
    monkeypatch.setenv("WFJAX_THREADS", "7")
    assert (threads.cores(), threads.chosen_threads(3)) == (7, 3)
    monkeypatch.setenv("WFJAX_THREADS", "many")
    with pytest.raises(wfjax.InputError, match="WFJAX_THREADS"):
        wfjax.solve({})


def test_threads_change_no_plan_and_set_the_ants_against_a_clock():
    assert len({wfjax.solve(OPEN, iterations=5, runs=2, threads=count).assignments for count in (1, 2, 5)}) == 1

    def most_ants(count):
        *events, _ = wfjax.solve_stream(OPEN, time_limit=0.5, exact=False, threads=count)
        return max(row.feasible_ants for event in events for row in event.rows)

    assert most_ants(3) > 2 * most_ants(1)
    assert "threads: must be at least 1" in run("solve", EXAMPLES / "workshop.json", "--threads", 0, status=2).stderr


@pytest.mark.parametrize(("options", "outcome"), [("algorithm='aco'", "spawn"), ("", "optimal")])
def test_a_forked_child_solves_or_names_spawn(options, outcome):
    done = script(
        "import multiprocessing, wfjax\n"
        "def solve(_):\n"
        "    try:\n"
        f"        return wfjax.solve(wfjax.read_problem({str(EXAMPLES / 'workshop.json')!r}), {options}).status\n"
        "    except wfjax.WfjaxError as error:\n"
        "        return str(error)\n"
        "solve(0)\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    print(pool.map(solve, [0]))\n"
    )
    assert outcome in done.stdout


def test_a_server_ignores_service_links_and_stops_without_unix_signal_handlers(tmp_path):
    (command := tmp_path / "wfjax").write_text(
        f"#!{sys.executable}\n"
        "import asyncio\n"
        "from wfjax_cli.main import main\n"
        "asyncio.SelectorEventLoop.add_signal_handler = asyncio.AbstractEventLoop.add_signal_handler\n"
        "main()\n"
    )
    command.chmod(0o700)
    links = {"WFJAX_PORT": "tcp://127.0.0.1:50051", "WFJAX_METRICS_PORT": "tcp://127.0.0.1:9090"}
    with Server(tmp_path, "--threads", 1, env=links, command=command) as server, Client(server.address) as client:
        assert client.solve({}).cost == 0
        server.process.terminate()
        assert server.process.wait(30) == 0
    assert "holds no" in run("backup", "copy.db", "--data-dir", tmp_path, env=links, status=2).stderr
