import dataclasses

import wfjax
from support import EXAMPLES
from support.problems import TWENTY

WORKSHOP = wfjax.read_problem(EXAMPLES / "workshop.json")
MIXED = [
    wfjax.Problem.from_arrays([[4, 1, 3], [2, 0, 5], [3, 2, 2]]),
    TWENTY,
    dataclasses.replace(TWENTY, max_workers=1),
    WORKSHOP,
    wfjax.generate(20, seed=3),
    wfjax.Problem(),
]


def alike(result):
    """Without the seconds."""
    runs = tuple(dataclasses.replace(run, seconds_to_best=None) for run in result.runs)
    return dataclasses.replace(result, runs=runs, search_seconds=0, compile_seconds=0)
