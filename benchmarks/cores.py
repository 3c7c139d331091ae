"""Two ways to use all cores: a thread for each squad of ants, or a host device of JAX's."""

import os
import sys

from common import INSTANCES, output_of, table

import wfjax

CORES = len(os.sched_getaffinity(0))


def iterations_a_second() -> float:
    """With as many runs as cores and a time limit, each run is one squad."""
    problem = wfjax.read_problem(INSTANCES / "n60" / "S60_02.json")
    wfjax.solve(problem, runs=CORES, time_limit=0.1, exact=False)
    *progress, result = wfjax.solve_stream(problem, runs=CORES, time_limit=5, exact=False)
    return sum(len(event.rows) for event in progress) / result.search_seconds


def measure(devices: int) -> str:
    os.environ["XLA_FLAGS"] = f"--xla_force_host_platform_device_count={devices}"
    return output_of(sys.executable, __file__, "here").strip()


if __name__ == "__main__" and len(sys.argv) > 1:
    print(round(iterations_a_second()))
elif __name__ == "__main__":
    table(("Iterations a second, threads", "Host devices"), [[measure(1), measure(CORES)]])
