"""Large firms in which each job suits only a few people: whole processes of `wfjax solve`, with an empty cache."""

import json
import multiprocessing
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator

import numpy as np
from common import WFJAX, scratch, table
from shapes.structured import large_firm

import wfjax

# Workers, jobs and people for each job, and then the flags of each solve.
_TRIALS = {
    (1800, 20_000, 10): ["--timeout 3"],
    (5000, 20_000, 10): ["--timeout 3", "--timeout 15"],
    (5000, 20_000, 100): ["--timeout 60"],
    (50_000, 200_000, 10): ["--timeout 60"],
}


def solve_apart(flags: str) -> list[str]:
    """The peak memory is that of the largest process."""
    out = scratch("sparse_result.json")
    command = [WFJAX, "solve", scratch("sparse.json"), "--out", out, *flags.split()]
    with tempfile.TemporaryDirectory() as cache:
        began, environment = time.perf_counter(), os.environ | {"WFJAX_CACHE_DIR": cache}
        child = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, _, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
    result = json.loads(out.read_text())
    out.unlink()
    gap = "no bound yet" if result.get("gap") is None else f"{result['gap']:.2%}"
    return [f"{seconds:.1f} s", gap if result["assignments"] else "no plan", f"{usage.ru_maxrss / 1024:,.0f} MiB"]


def write_firm(size: tuple[int, int, int]) -> None:
    wfjax.write_problem(large_firm(np.random.default_rng(1), *size), scratch("sparse.json"))


def rows() -> Iterator[list[str]]:
    for size, trials in _TRIALS.items():
        # A child's peak memory counts its parent's, so the problem is made elsewhere.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(write_firm, (size,))
        for flags in trials:
            yield [f"{size[0]:,}", f"{size[1]:,}", f"{size[1] * size[2]:,}", flags, *solve_apart(flags)]


if __name__ == "__main__":
    table(("Workers", "Jobs", "Pairs", "Flags", "Whole process", "Gap", "Peak memory"), rows())
