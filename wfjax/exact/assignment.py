"""The assignment problem: each job goes whole to one worker, and each worker takes at most one. SciPy settles it."""

import importlib.machinery
import importlib.util
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import pairs_of
from wfjax.model.plan import Assignment, Plan
from wfjax.model.problem import Problem
from wfjax.model.rules import added_rules

_KNOWN_RULES = {"crew", "maximize"}
_SHORTEST_JOB = 2 * HOURS_TOLERANCE  # a shorter one may be left undone
_MOST_CELLS = 500 * 500  # SciPy cannot be stopped, and takes up to a tenth of a second for so many


def is_assignment_problem(problem: Problem) -> bool:
    workers, jobs = problem.workers, problem.jobs
    if problem.crew != 1 or problem.max_jobs != 1 or problem.min_hours or problem.pinned:
        return False
    seats = len(workers) if problem.max_workers is None else min(problem.max_workers, len(workers))
    if not 0 < len(jobs) <= seats or len(workers) * len(jobs) > _MOST_CELLS:
        return False
    if not _KNOWN_RULES.issuperset(added_rules(problem)) or any(worker.rates for worker in workers):
        return False
    needed = [job.hours or 0 for job in jobs]
    return min(needed) >= _SHORTEST_JOB and max(needed) <= min(worker.hours or 0 for worker in workers)


def best_assignment(problem: Problem) -> Plan | None:
    """None if the jobs cannot all be given out."""
    pairs, workers, jobs = pairs_of(problem), problem.workers, problem.jobs
    costs = np.full((len(workers), len(jobs)), np.inf)
    costs[pairs.worker, pairs.job] = -pairs.cost if problem.maximize else pairs.cost
    try:
        rows, columns = _linear_sum_assignment()(costs)
    except ValueError:
        return None
    chosen = zip(rows.tolist(), columns.tolist(), strict=True)
    return tuple(Assignment(workers[row].id, jobs[column].id, jobs[column].hours or 0) for row, column in chosen)


@cache
def _linear_sum_assignment() -> Callable[..., Any]:
    """From its own small extension where SciPy has one. All of `scipy.optimize` takes half a second to import."""
    scipy = importlib.util.find_spec("scipy")
    folders = [str(Path(folder, "optimize")) for folder in (scipy and scipy.submodule_search_locations) or ()]
    spec = importlib.machinery.PathFinder.find_spec("scipy.optimize._lsap", folders)
    if spec is None or spec.loader is None:
        module = importlib.import_module("scipy.optimize")
    else:
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    solver: Callable[..., Any] = module.linear_sum_assignment
    return solver
