"""What each source, neighbourhood, move and special case adds: the same solves, with one part turned off at a time.

usage: ablation.py [--seeds N...] [--seconds S] [--no-colony] [--most N] [--only PART...] [--on NAME...] [FOLDER...]
The problems are the tuned shapes with a fresh seed, a few like the paper's, and those in the folders; or else only
the shapes and files that `--on` names.
Each part is tried on the problems where it was seen at work, in a process of its own.
"""

import argparse
import math
import multiprocessing
import os
import random
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, nullcontext
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from common import INSTANCES, scratch, table, warm_up
from shapes import FAMILIES, SHAPES, make
from switches import SWITCHES

import wfjax


class Outcome(NamedTuple):
    """With `maximize`, worth is negated, so that a lower cost and a higher bound are always better."""

    cost: float
    bound: float
    is_proved: bool


class Trial(NamedTuple):
    seconds: float
    has_colony: bool

    def prepare(self, problem: wfjax.Problem) -> None:
        if self.has_colony:
            warm_up(problem)


def outcome_of(problem: wfjax.Problem, trial: Trial) -> Outcome:
    with nullcontext() if trial.has_colony else SWITCHES["the colony"].turned_off():
        result = wfjax.solve(problem, time_limit=trial.seconds)
    sign, bound = (-1, result.upper_bound) if problem.maximize else (1, result.lower_bound)
    cost = math.inf if result.cost is None else sign * result.cost
    return Outcome(cost, sign * (bound or 0), result.status == "optimal")


def with_everything(path: Path, trial: Trial) -> tuple[Outcome, set[str]]:
    """And the parts that were at work."""
    problem, at_work = wfjax.read_problem(path), set[str]()
    trial.prepare(problem)
    with ExitStack() as stack:
        for name, switch in SWITCHES.items():
            stack.enter_context(switch.watching(lambda name=name: at_work.add(name)))
        return outcome_of(wfjax.read_problem(path), trial), at_work


def without(name: str, paths: list[Path], trial: Trial) -> list[Outcome]:
    switch, outcomes = SWITCHES[name], []
    with tempfile.TemporaryDirectory() as folder, switch.turned_off():
        if switch.is_compiled:  # the cache would hand back the search as it was
            os.environ["WFJAX_CACHE_DIR"] = folder
        for problem in map(wfjax.read_problem, paths):
            trial.prepare(problem)
            outcomes.append(outcome_of(problem, trial))
    return outcomes


def compare(name: str, usual: dict[Path, Outcome], trial: Trial) -> list[object]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        outcomes = pool.apply(without, (name, list(usual), trial))
    pairs = {path.stem: (usual[path], outcome) for path, outcome in zip(usual, outcomes, strict=True)}
    dearer = {stem: (off.cost - on.cost) / abs(on.cost) for stem, (on, off) in pairs.items() if off.cost < math.inf}
    bounds = [(off.bound - on.bound) / abs(on.cost) for on, off in pairs.values()]
    proofs_lost = sum(on.is_proved - off.is_proved for on, off in pairs.values())
    if not dearer:
        return [name, f"{len(pairs)}, all without a plan"]
    worst = max(dearer, key=dearer.__getitem__)
    return [
        name,
        f"{len(pairs)}" if len(dearer) == len(pairs) else f"{len(pairs)}, {len(pairs) - len(dearer)} without a plan",
        f"{fmean(dearer.values()):+.2%}",
        f"{dearer[worst]:+.2%} on `{worst}`" if dearer[worst] > 0 else "–",
        f"{fmean(bounds):+.2%}",
        proofs_lost,
    ]


def problem_files(names: list[str], seeds: list[int]) -> Iterator[Path]:
    """Each name is that of a shape or of a file."""
    for name in names:
        if name not in SHAPES:
            yield Path(name)
            continue
        for seed in seeds:
            wfjax.write_problem(make(name, seed), path := scratch(f"{name}_{seed}.json"))
            yield path


def usual_names(folders: list[Path]) -> list[str]:
    paths = sorted(INSTANCES.glob("n*/*_02.json")) + [path for one in folders for path in sorted(one.glob("*.json"))]
    return [*FAMILIES["everyday"], *FAMILIES["structured"], *map(str, paths)]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[4])
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--no-colony", action="store_true", help="as in the first seconds of a cold start")
    parser.add_argument("--most", type=int, default=8, help="problems for each part, drawn at random")
    parser.add_argument("--only", nargs="+", choices=SWITCHES, default=list(SWITCHES), metavar="PART")
    parser.add_argument("--on", nargs="+")
    given = parser.parse_args()
    trial = Trial(given.seconds, not given.no_colony)
    files = problem_files(given.on or usual_names(given.folders), given.seeds)
    runs = {path: with_everything(path, trial) for path in files}

    def rows() -> Iterator[list[object]]:
        for name in given.only:
            paths = [path for path, (outcome, at_work) in runs.items() if name in at_work and outcome.cost < math.inf]
            drawn = random.Random(name).sample(paths, min(len(paths), given.most))
            yield compare(name, {path: runs[path][0] for path in drawn}, trial) if drawn else [name, 0]

    header = "Without", "Problems", "Mean cost", "Worst", "Mean bound", "Proofs lost"
    scratch("ablation.md").write_text(table(header, rows()))


if __name__ == "__main__":
    main()
