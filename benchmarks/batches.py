"""Many problems in one call, each beside the same work done one call at a time. Name parts to run only those."""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean, median

import numpy as np
from common import above, table, timed
from scipy.optimize import linear_sum_assignment
from servers import free_address, serving
from shapes import calendars

import wfjax
from wfjax.model.calendar import calendar_of
from wfjax.model.variants import Variant
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import to_message
from wfjax_client import Client

_MATRICES, _PROBLEMS, _VARIANTS = 1000, 200, 20
_FRESH_SECONDS = 10
_REPEATS = 3


def matrices() -> None:
    costs = np.random.default_rng(0).integers(1, 100, (_MATRICES, 20, 20))

    def problems() -> list[wfjax.Problem]:
        return [wfjax.Problem.from_arrays(matrix) for matrix in costs]

    def scipy_and_encoding() -> None:
        for matrix in costs:
            linear_sum_assignment(matrix)
        to_message(pb.SolveManyRequest, {"problems": problems()}).SerializeToString()

    address, made = free_address(), problems()
    with tempfile.TemporaryDirectory() as folder, serving(folder, address), Client(address) as client:
        best = [matrix[linear_sum_assignment(matrix)].sum() for matrix in costs]
        assert [result.cost for result in client.solve_many(made)] == best
        ways = {
            "solve_many, from problems": lambda: client.solve_many(made),
            "One call for each, from problems": lambda: [client.solve(problem) for problem in made],
            "solve_many, from matrices": lambda: client.solve_many(problems()),
            "SciPy, and encoding the matrices": scipy_and_encoding,
        }
        rows = [[name, f"{median(timed(way) for _ in range(_REPEATS)):.2f} s"] for name, way in ways.items()]
    table((f"{_MATRICES:,} matrices of 20 x 20", "Time"), rows)


def generated() -> None:
    problems = [wfjax.generate(20, seed=seed) for seed in range(_PROBLEMS)]

    def row(algorithm: str, iterations: int) -> list[object]:
        options = {"algorithm": algorithm, "iterations": iterations, "exact": False}
        wfjax.solve_many(problems, **options | {"iterations": 1})
        wfjax.solve(problems[0], **options)
        loop = timed(lambda: [wfjax.solve(problem, **options) for problem in problems])
        many = timed(lambda: wfjax.solve_many(problems, **options))
        return [algorithm, iterations, f"{loop:.1f} s", f"{many:.1f} s", f"{loop / many:.1f}"]

    cases = ("aco", 20), ("aco", 100), ("aco-half", 100), ("aco-exchange", 10)
    table(("Algorithm", "Iterations", "A loop of solve", "solve_many", "Times as fast"), (row(*case) for case in cases))


def ill_nurses(path: Path | None = None) -> None:
    problem = wfjax.read_problem(path) if path else calendars.ward(np.random.default_rng(1))
    calendar, variants = calendar_of(problem), []
    for index, worker in enumerate(problem.workers[:_VARIANTS]):
        first: date = calendar.date(7 * index % (calendar.days - 6))
        variants.append(
            {"set": {"workers": [{"id": worker.id, "away": [{"start": first, "end": first + timedelta(6)}]}]}}
        )
    base, outcomes, fresh = wfjax.solve(problem, time_limit=_FRESH_SECONDS), [], []
    changed = [Variant.from_dict(variant).applied_to(problem) for variant in variants]
    slow = timed(lambda: fresh.extend(wfjax.solve(one, time_limit=_FRESH_SECONDS) for one in changed))
    quick = timed(lambda: outcomes.extend(wfjax.what_if(problem, variants, start=base, timeout=slow / 4).variants))
    excess = [above(one.result.cost, own.cost) for one, own in zip(outcomes, fresh, strict=True) if own.cost]
    header = "Variants", "Fresh solves", "what_if", "Its cost over theirs, mean", "Least", "Most"
    table(
        header, [[len(excess), f"{slow:.0f} s", f"{quick:.0f} s", *(f"{of(excess):+.2f}%" for of in (fmean, min, max))]]
    )


if __name__ == "__main__":
    parts = {"matrices": matrices, "generated": generated, "ill-nurses": ill_nurses}
    for name in sys.argv[1:] or parts:
        if name in parts:
            parts[name]()
        else:
            ill_nurses(Path(name))
