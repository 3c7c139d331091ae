"""Random problems in the ranges of the paper's Table 1, at any size."""

import numpy as np

from wfjax.model.errors import raise_faults
from wfjax.model.fields import number_faults
from wfjax.model.limits import MAX_JOBS, MAX_SEED, MAX_WORKERS
from wfjax.model.problem import Job, Problem, Worker
from wfjax.model.validation import size_faults


def generate(
    workers: int = 20,
    jobs: int | None = None,
    *,
    structured: bool = False,
    priced: bool = False,
    load: float = 0.97,
    seed: int = 0,
) -> Problem:
    """A random problem in which half of the workers may be used.

    `structured` makes each job a multiple of `min_hours`. `load` is the demand over the hours of
    `max_workers` average workers. With `priced` each worker has a price of their own; otherwise
    versatile workers cost more. A high load or few workers can make a problem infeasible.
    """
    jobs = workers if jobs is None else jobs
    raise_faults(
        [
            *number_faults("workers", workers, MAX_WORKERS, least=1, whole=True),
            *number_faults("jobs", jobs, MAX_JOBS, least=1, whole=True),
            *number_faults("load", load, 10, positive=True),
            *number_faults("seed", seed, MAX_SEED, whole=True),
        ]
    )
    raise_faults(size_faults(workers, jobs))
    random, seats = np.random.default_rng(seed), max(workers // 2, 1)
    min_hours, max_jobs = int(random.integers(10, 16)), int(random.integers(3, 6))
    hours = random.integers(50, 71, workers)
    qualified = random.random((workers, jobs)) < 0.25 * random.integers(1, 4, workers)[:, None]
    for job in range(jobs):
        qualified[random.choice(workers, min(3, workers), replace=False), job] = True
    share, total = random.uniform(0.5, 1.5, jobs), load * seats * hours.mean()
    unit = min_hours if structured else 1
    demand = np.maximum(min_hours, np.round(share / share.sum() * total / unit) * unit).astype(int)
    while demand.sum() > total and demand.max() > min_hours:
        demand[demand.argmax()] -= unit
    if priced:
        cost = random.integers(10, 61, workers)[:, None] + demand + random.integers(0, 21, qualified.shape)
    else:
        premium = np.round(qualified.sum(1) * 20 / jobs).astype(int)
        cost = premium[:, None] + demand + random.integers(10, 21, qualified.shape)
    names = np.array([f"J{job + 1}" for job in range(jobs)], object)
    return Problem(
        name=f"{'S' if structured else 'U'}{workers}_{seed:02}",
        min_hours=min_hours,
        max_jobs=max_jobs,
        max_workers=seats,
        jobs=[Job(name, need) for name, need in zip(names, demand.tolist(), strict=True)],
        workers=[
            Worker(f"W{i + 1}", int(hours[i]), dict(zip(names[skills], cost[i, skills].tolist(), strict=True)))
            for i, skills in enumerate(qualified)
        ],
    )
