"""Time and memory of a large ICrA, and of reading ten times the cells. Each is measured in a process of its own."""

import json
import sys
from collections.abc import Iterator

import numpy as np
from common import output_of, peak_mib, scratch, table, timed

import wfjax

_SIDES = (500, 1581)  # ten times the cells


def measure_here(what: str) -> None:
    before = peak_mib()
    if what == "icra":
        values = np.random.default_rng(0).integers(0, 1000, (10_000, 50))
        print(json.dumps([timed(lambda: wfjax.icra(values)), peak_mib()]))
    else:
        print(json.dumps([timed(lambda: wfjax.read_problem(what)), peak_mib() - before]))


def measure(what: object) -> list[float]:
    return json.loads(output_of(sys.executable, __file__, what))


def reading(sides: tuple[int, ...]) -> Iterator[list[object]]:
    problems = [wfjax.generate(side) for side in sides]
    for suffix in "json", "csv", "xlsx":
        figures = []
        for problem in problems:
            wfjax.write_problem(problem, path := scratch(f"scaling.{suffix}"))
            figures.append(measure(path))
            path.unlink()
        ratios = [f"{large / small:.1f}" for small, large in zip(figures[0], figures[1], strict=True)]
        yield [suffix, *(f"{seconds:.1f} s, {memory:.0f} MiB" for seconds, memory in figures), *ratios]


if __name__ == "__main__" and len(sys.argv) > 1:
    measure_here(sys.argv[1])
elif __name__ == "__main__":
    table(("ICrA", "Seconds", "Peak MiB"), [["50 criteria x 10,000 objects", *(f"{x:.1f}" for x in measure("icra"))]])
    table(("Format", *(f"{side} x {side}" for side in _SIDES), "Time ratio", "Memory ratio"), reading(_SIDES))
