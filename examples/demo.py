"""Start a real server, stream a 30-seed solve through it, and compare the paper's four algorithms."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import wfjax
from wfjax_client import Client


@contextmanager
def server() -> Iterator[str]:
    """Yields its address."""
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("wfjax"), "serve", "--port", "0", "--data-dir", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                yield next(json.loads(line)["address"] for line in process.stderr or () if '"serving"' in line)
            finally:
                process.terminate()


def show_solve(client: Client) -> None:
    problem = wfjax.read_problem(Path(__file__).with_name("twenty.json"))
    print("Solving 20 workers and 20 jobs with 30 seeds. The first search of each size compiles.")
    for event in client.solve_stream(problem, runs=30, time_limit=3):
        if isinstance(event, wfjax.Progress) and event.assignments:
            print(f"  {event.seconds:5.2f} s  best cost {event.best_cost}")
    assert isinstance(event, wfjax.Result)
    for row in event.assignments:
        print(f"  {row.worker:4} {row.job:4} {row.hours:3} h")
    verdict = client.check(problem, event)
    print(f"Checked: {'valid' if verdict.valid else 'NOT valid'}, cost {verdict.cost}. {event.message}\n")


def show_icra(client: Client) -> None:
    print("The paper's four algorithms, with 30 seeds on each of 10 problems. ICrA of the iterations to the best plan:")
    study = client.study([wfjax.generate(load=0.9, seed=seed) for seed in range(10)])
    for pair in study.icra["iterations"].pairs:
        print(f"  {pair.a:12} {pair.b:12} mu {pair.mu:.2f}  nu {pair.nu:.2f}  {pair.label}")
    print(study.conclusion)


if __name__ == "__main__":
    with server() as address, Client(address) as connected:
        show_solve(connected)
        show_icra(connected)
