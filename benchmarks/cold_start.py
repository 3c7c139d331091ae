"""Whole processes of `wfjax solve`, from an empty cache and from the one that this has filled."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from common import INSTANCES, WFJAX, output_of, scratch, table, timed
from shapes import make

import wfjax

_TWENTY = INSTANCES / "n20" / "S20_02.json"
_CASES = [
    *((name, []) for name in ("matching50", "matching400", "hourly", "reviews")),
    *((name, ["--timeout", "4"]) for name in ("crews", "tickets", "travel")),
    *((name, []) for name in ("consultancy1500", "travel")),
]


def whole_process(path: Path, flags: list[str], cache: str) -> list[str]:
    began, command = time.perf_counter(), [WFJAX, "solve", str(path), "--json", *flags]
    printed = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"WFJAX_CACHE_DIR": cache})
    seconds, result = time.perf_counter() - began, json.loads(printed.stdout)
    quality = "optimal" if result["status"] == "optimal" else f"{result['gap']:.2%}"
    return [f"{seconds:.1f} s", f"{result['compile_seconds']:.1f} s", quality]


def cold_and_warm(name: str, path: Path, flags: list[str]) -> list[object]:
    with tempfile.TemporaryDirectory() as cache:
        cold, (warm_seconds, _, warm_quality) = (whole_process(path, flags, cache) for _ in range(2))
    return [name, " ".join(flags), *cold, warm_seconds, warm_quality]


def rows() -> Iterator[list[object]]:
    for name, flags in _CASES:
        wfjax.write_problem(make(name, 1), path := scratch("cold.json"))
        yield cold_and_warm(f"`{name}`", path, flags)
    yield cold_and_warm("20 workers", _TWENTY, [])
    importing = [timed(lambda: output_of(sys.executable, "-c", "import jax.numpy, scipy.optimize")) for _ in range(3)]
    yield ["`import jax.numpy, scipy.optimize`", "", f"{median(importing):.1f} s", "", "", "", ""]


if __name__ == "__main__":
    header = "Problem", "Flags", "Empty cache", "Of which compiling", "Gap", "Second time", "Gap"
    scratch("cold_start.md").write_text(table(header, rows()))
