"""What the benchmarks share: the instances, the C baselines, and tables."""

import csv
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import wfjax
from wfjax.exact.formulations import formulate
from wfjax.exact.program import Shortfall
from wfjax.model.reduction import make_instance
from wfjax.model.rows.compile import needs_table

HERE = Path(__file__).parent
INSTANCES = HERE / "instances"
OUT = HERE.parent / "out" / "benchmarks"
WFJAX = str(Path(sys.executable).with_name("wfjax"))
PEERS, PEER_SECONDS = {"CP-SAT": "cpsat", "HiGHS": "highs", "SCIP": "scip"}, 10


def known(folder: Path) -> dict[str, dict[str, str]]:
    """The rows of the folder's best.csv, or of its parent's, by name."""
    path = next(path for path in (folder / "best.csv", folder.parent / "best.csv") if path.exists())
    with path.open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def above(cost: float | None, best: float) -> float:
    """In percent; infinite without a plan."""
    return float("inf") if cost is None else 100 * (round(cost, 6) / best - 1)


def warm_up(problem: wfjax.Problem) -> None:
    """Compile the problem's search. The limit is long, so that the LP ends and the search has its usual shape."""
    wfjax.solve(problem, exact=False, iterations=1, time_limit=60)


def timed(call: Callable[[], Any]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def peer_runs(path: Path) -> dict[str, dict[str, Any]]:
    """By peer: its trail of (seconds, cost), its bound, and whether it has a proof."""
    if needs_table(problem := wfjax.read_problem(path)):
        path = program_file(problem)
    python, script = HERE.parent / ".venv-peers" / "bin" / "python", HERE / "baselines" / "peers.py"
    printed = {name: output_of(python, script, peer, PEER_SECONDS, path) for name, peer in PEERS.items()}
    return {name: json.loads(text.splitlines()[-1]) for name, text in printed.items()}


def program_file(problem: wfjax.Problem) -> Path:
    """For dates and limits the peers get wfjax's own MILP, with its cliques and its switch for each day."""
    instance = make_instance(problem)
    program = formulate(instance).program(Shortfall())
    row, column, value = program.entries
    # The peers' columns all begin at 0.
    lowest = np.bincount(row, value * program.lower[column], len(program.limit))
    np.savez(
        scratch("program.npz"),
        row=row,
        column=column,
        value=value,
        least=program.least - lowest,
        limit=program.limit - lowest,
        cost=program.cost,
        upper=program.upper - program.lower,
        whole=program.whole,
        offset=instance.offset + program.cost @ program.lower,
    )
    return scratch("program.npz")


def cost_at(run: dict[str, Any], seconds: float = math.inf) -> float | None:
    return min((round(cost, 3) for when, cost in run["trail"] if when <= seconds), default=None)


def shown(cost: float | None, is_proved: bool = False) -> str:
    """A star marks a proof."""
    return "–" if cost is None else f"{abs(cost):,.2f}".removesuffix(".00") + "\\*" * is_proved


def shown_result(result: wfjax.Result) -> str:
    return shown(result.cost, result.status == "optimal")


def peak_mib() -> float:
    """Of this process alone: on Linux, `ru_maxrss` would include its parent's peak."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return int(line.split()[1]) / 1024


def scratch(name: str) -> Path:
    OUT.mkdir(parents=True, exist_ok=True)
    return OUT / name


def baseline(name: str) -> Path:
    output_of("gcc", "-O3", "-march=native", HERE / "baselines" / f"{name}.c", "-o", scratch(name), "-lm")
    return scratch(name)


def flat_file(problem: wfjax.Problem) -> Path:
    """The problem as the C baselines read it. Its hours must be whole."""
    workers, jobs = problem.workers, problem.jobs
    limits = problem.max_workers or len(workers), problem.max_jobs or len(jobs), problem.min_hours or 0
    rows: list[Iterable[object]] = [(len(workers), len(jobs), *limits)]
    rows += [[worker.hours for worker in workers], [job.hours for job in jobs]]
    rows += [[worker.costs.get(job.id, -1) for job in jobs] for worker in workers]
    rows += [[worker.rates.get(job.id, 0) for job in jobs] for worker in workers]
    scratch("problem.flat").write_text("\n".join(" ".join(map(str, row)) for row in rows))
    return scratch("problem.flat")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Prints Markdown, a row at a time, and returns it."""
    lines = []
    for part in [header, ["---"] * len(header)], rows:
        for row in part:
            lines.append("| " + " | ".join(map(str, row)) + " |")
            print(lines[-1], flush=True)
    print()
    return "\n".join(lines) + "\n"
