"""Problems from arrays, for the generators of shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

import wfjax

Maker = Callable[[Generator], wfjax.Problem]


class Family(dict[str, Maker]):
    """Shapes by name."""

    def shape(self, maker: Maker) -> Maker:
        self[maker.__name__] = maker
        return maker


def from_tables(
    hours: Any, needs: Any, able: Any, costs: Any = None, rates: Any = None, **limits: Any
) -> wfjax.Problem:
    """Prices are broadcast to workers x jobs."""

    def prices(table: Any, worker: int) -> dict[str, float]:
        if table is None:
            return {}
        row = np.broadcast_to(table, able.shape)[worker]
        return {f"J{job}": row[job].item() for job in np.flatnonzero(able[worker])}

    return wfjax.Problem(
        jobs=[wfjax.Job(f"J{job}", need) for job, need in enumerate(needs.tolist())],
        workers=[
            wfjax.Worker(f"W{i}", has, prices(costs, i), prices(rates, i)) for i, has in enumerate(hours.tolist())
        ],
        **limits,
    )


def with_rules(problem: wfjax.Problem, *, crews: Any = None, durations: Any = None, **by_worker: Any) -> wfjax.Problem:
    """Add rules from arrays, in which 0 is none."""
    workers = []
    for i, worker in enumerate(problem.workers):
        rules = {name: values[i].item() or None for name, values in by_worker.items()}
        if durations is not None:
            rules["durations"] = {job: durations[i, int(job[1:])].item() for job in worker.costs | worker.rates}
        workers.append(replace(worker, **rules))
    jobs = [replace(job, crew=None if crews is None else crews[j].item() or None) for j, job in enumerate(problem.jobs)]
    return replace(problem, workers=workers, jobs=jobs)


def by_skills(random: Generator, workers: int, jobs: int, kinds: int, each: int) -> Any:
    """Each job needs one skill, and each worker has a few."""
    has = np.zeros((workers, kinds), bool)
    for worker in range(workers):
        has[worker, [worker % kinds, *random.choice(kinds, each - 1)]] = True
    return has[:, np.arange(jobs) % kinds]


def spread(random: Generator, total: float, jobs: int, unit: int = 1, sigma: float = 0.6) -> Any:
    share = random.lognormal(0, sigma, jobs)
    return np.maximum(np.rint(share / share.sum() * total / unit), 1).astype(int) * unit


def nearby(random: Generator, workers: int, jobs: int, each: int, reach: int) -> tuple[Any, Any]:
    """The worker and the job of each pair. Workers stand in a ring, and a job suits `each` of those near it."""
    offsets = random.random((jobs, reach)).argsort(1)[:, :each]
    worker = (np.arange(jobs)[:, None] * workers // jobs + offsets) % workers
    return worker.ravel(), np.repeat(np.arange(jobs), each)


def from_pairs(hours: Any, needs: Any, worker: Any, job: Any, costs: Any, **limits: Any) -> wfjax.Problem:
    """For problems that are too sparse for a table."""
    prices: list[dict[str, float]] = [{} for _ in hours]
    for i, j, cost in zip(worker.tolist(), job.tolist(), costs.tolist(), strict=True):
        prices[i][f"J{j}"] = cost
    return wfjax.Problem(
        jobs=[wfjax.Job(f"J{j}", need) for j, need in enumerate(needs.tolist())],
        workers=[wfjax.Worker(f"W{i}", has, prices[i]) for i, has in enumerate(hours.tolist())],
        **limits,
    )


def distances(random: Generator, workers: int, jobs: int) -> Any:
    """Between random points of a unit square."""
    homes, sites = random.random((workers, 1, 2)), random.random((1, jobs, 2))
    return np.hypot(*np.moveaxis(homes - sites, 2, 0))
