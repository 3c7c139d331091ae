"""Many runs of each kind of ant, on the CPU and on a GPU if JAX finds one. It needs no change on such a machine.

The second table is the host's part of an iteration. For it the runs form one tile, as on a GPU, wherever they run.
"""

import sys
import time
from statistics import fmean, median
from typing import Any
from unittest import mock

import jax
from common import table
from shapes.ant_kinds import KINDS

import wfjax
from wfjax.engine import pacing
from wfjax.runtime import paper_tiles, search

_RUNS, _ITERATIONS = 64, 5
_HOST_RUNS, _HOST_ITERATIONS = 1024, 8
# The device's part is not measured, so it is kept small.
_HOST_ANTS = {"rows": 1, "trades": 2, "shares": 1, "chains": 2, "paper": 20}
_HOST_ROUNDS = 1


def speed(kind: str, device: str) -> list[object]:
    problem, algorithm = KINDS[kind]()
    options: Any = {"algorithm": algorithm, "runs": _RUNS, "iterations": _ITERATIONS, "exact": False, "device": device}
    result = wfjax.solve(problem, **options)
    costs = [run.cost for run in result.runs if run.cost is not None]
    pace = f"{_RUNS * _ITERATIONS / result.search_seconds:,.0f}"
    return [
        kind,
        result.device,
        pace,
        len(costs),
        f"{fmean(costs):,.1f}" if costs else "–",
        f"{result.compile_seconds:.0f} s",
    ]


def host_time(kind: str) -> list[object]:
    """From the return of one compiled call to the start of the next, with the progress that goes to the caller."""
    problem, algorithm = KINDS[kind]()
    gaps, returned, run_calls = [], [], search.run_side_by_side

    def timed_calls(*arguments: Any) -> Any:
        gaps.extend(time.perf_counter() - moment for moment in returned[-1:])
        outputs = run_calls(*arguments)
        returned.append(time.perf_counter())
        return outputs

    with (
        mock.patch.object(search, "tile_size", return_value=_HOST_RUNS),
        mock.patch.object(search, "run_side_by_side", timed_calls),
        mock.patch.object(pacing, "PACING", pacing.PACING._replace(rounds=_HOST_ROUNDS)),
        mock.patch.object(paper_tiles, "MOST_ITERATIONS", 1),
        mock.patch.object(paper_tiles.PaperSearch, "is_long", return_value=False),
    ):
        options: Any = {"runs": _HOST_RUNS, "iterations": _HOST_ITERATIONS, "ants": _HOST_ANTS[kind], "exact": False}
        wfjax.solve(problem, algorithm=algorithm, **options)
    closing = time.perf_counter() - returned[-1]
    return [kind, f"{1000 * median(gaps):.1f} ms", f"{1000 * max(gaps):.1f} ms", f"{closing:.2f} s"]


if __name__ == "__main__":
    kinds = sys.argv[1:] or list(KINDS)
    devices = ["cpu"] + ["gpu"] * (jax.default_backend() == "gpu")
    header = (
        "Ants",
        "Device",
        "Iterations of a run each second",
        f"Of {_RUNS} runs, with a plan",
        "Mean cost",
        "Compiling",
    )
    table(header, (speed(kind, device) for kind in kinds for device in devices))
    header = "Ants", f"Host time in an iteration of {_HOST_RUNS:,} runs, median", "Longest", "Once, at the end"
    table(header, map(host_time, kinds))
