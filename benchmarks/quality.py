"""The default solver's cost against the best known: warm, one run, with only a time limit given.

usage: quality.py [--seeds N] [--no-exact] [--no-pheromone] [--each] [GLOB:SECONDS ...]
Each file's folder, or its parent, holds best.csv.
"""

import argparse
import glob
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from common import INSTANCES, above, known, table, warm_up

import wfjax

_SETS = [
    f"{INSTANCES / folder}/*.json:{seconds}" for folder, seconds in (("n20", 0.1), ("n20", 1), ("n60", 2), ("n200", 5))
]


def measure(pattern: str, seconds: float, arguments: argparse.Namespace) -> Iterator[list[object]]:
    excess, gaps, bounds, hits = [], [], [], [0] * arguments.seeds
    for path in (paths := sorted(map(Path, glob.glob(pattern)))):
        problem, row = wfjax.read_problem(path), known(path.parent)[path.stem]
        options = {"time_limit": seconds, "a": 0 if arguments.no_pheromone else None, "exact": not arguments.no_exact}
        warm_up(problem)
        results = [wfjax.solve(problem, seed=seed, **options) for seed in range(arguments.seeds)]
        own = [above(result.cost, float(row["best"])) for result in results]
        excess += own
        hits = [count + (value <= 0) for count, value in zip(hits, own, strict=True)]
        gaps += [100 * result.gap for result in results if result.gap is not None]
        bounds += [100 * result.lower_bound / float(row["lp_bound"]) for result in results if "lp_bound" in row]
        if arguments.each:
            yield [path.stem, row["best"], *(result.cost for result in results), results[0].lower_bound]
    yield [
        "/".join(Path(pattern).parts[-2:]),
        f"{seconds:g} s",
        f"{', '.join(map(str, hits))} of {len(paths)}",
        f"{fmean(excess):+.2f}%",
        f"{max(excess):+.2f}%",
        f"{fmean(gaps):.1f}%",
        f"{min(bounds):.1f}%" if bounds else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=_SETS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-exact", action="store_true", help="the colony alone")
    parser.add_argument("--no-pheromone", action="store_true", help="a = 0: the exchange search alone")
    parser.add_argument("--each", action="store_true", help="also a row of costs for each instance")
    arguments = parser.parse_args()
    sets = [text.rpartition(":") for text in arguments.sets]
    header = ["Instances", "Limit", "Best known, by seed", "Mean above", "Worst", "Mean gap", "Least bound / LP"]
    table(header, (row for pattern, _, seconds in sets for row in measure(pattern, float(seconds), arguments)))


if __name__ == "__main__":
    main()
