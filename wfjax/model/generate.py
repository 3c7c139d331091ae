"""Random problems in the ranges of the paper's Table 1, at any size."""

import dataclasses
import math

import numpy as np

from wfjax.model.entries import Job, Worker
from wfjax.model.errors import raise_faults
from wfjax.model.fields import number_faults
from wfjax.model.limits import MAX_JOBS, MAX_SEED, MAX_WORKERS
from wfjax.model.numbers import Flags, Indices
from wfjax.model.problem import Problem
from wfjax.model.validation import size_faults

# Each range leaves out its upper end.
_MIN_HOURS, _MAX_JOBS, _WORKER_HOURS = (10, 16), (3, 6), (50, 71)
_SKILLED_QUARTERS = 1, 4  # of the jobs, for one worker
_OWN_PRICES, _PRICED_NOISE, _USUAL_NOISE = (10, 61), (0, 21), (10, 21)
_FULL_PREMIUM = 20  # for a worker who can do every job
_FEWEST_QUALIFIED = 3  # for each share of a job
_HOURLY_WAGES = 1, 4
_PACES = 0.8, 1.2  # a factor on a job's hours; one for the worker, and one more for each of their jobs
_FLOORED = 0.3  # of `max_workers`


def generate(
    workers: int = 20,
    jobs: int | None = None,
    *,
    structured: bool = False,
    priced: bool = False,
    load: float = 0.97,
    seed: int = 0,
    crew: int | None = None,
    maximize: bool = False,
    wages: bool = False,
    speeds: bool = False,
    floors: bool = False,
    own_limits: bool = False,
) -> Problem:
    """A random problem in which half of the workers may be used.

    `structured` makes each job a multiple of `min_hours`. `load` is the demand over the hours of
    `max_workers` average workers. With `priced` each worker has a price of their own; otherwise
    versatile workers cost more. A high load or few workers can make a problem infeasible.

    `crew` and `maximize` are the problem's own fields. The last four give the workers a `hire_cost`,
    `durations`, a `min_total_hours` and a `max_jobs` of their own.
    """
    jobs = workers if jobs is None else jobs
    raise_faults(
        [
            *number_faults("workers", workers, MAX_WORKERS, least=1, whole=True),
            *number_faults("jobs", jobs, MAX_JOBS, least=1, whole=True),
            *number_faults("load", load, 10, positive=True),
            *number_faults("seed", seed, MAX_SEED, whole=True),
            *(() if crew is None else number_faults("crew", crew, MAX_WORKERS, least=1, whole=True)),
        ]
    )
    raise_faults(size_faults(workers, jobs))
    random = np.random.default_rng(seed)
    seats = max(workers // 2, 1)
    hands = int(crew or 1)
    min_hours = int(random.integers(*_MIN_HOURS))
    max_jobs = int(random.integers(*_MAX_JOBS))
    hours = random.integers(*_WORKER_HOURS, workers)
    qualified = _qualifications(random, workers, jobs, hands)
    demand = _demand(random, jobs, load * seats * hours.mean(), min_hours, min_hours if structured else 1)
    cost = _costs(random, qualified, demand, priced=priced)
    names = np.array([f"J{job + 1}" for job in range(jobs)], object)
    staff = [
        Worker(f"W{i + 1}", int(hours[i]), dict(zip(names[skills], cost[i, skills].tolist(), strict=True)))
        for i, skills in enumerate(qualified)
    ]
    needs = dict(zip(names, demand.tolist(), strict=True))
    if maximize and not crew:  # a job that may be split can only earn by the hour
        staff = [dataclasses.replace(worker, costs={}, rates=worker.costs) for worker in staff]
    if wages:
        staff = [dataclasses.replace(w, hire_cost=(w.hours or 0) * int(random.integers(*_HOURLY_WAGES))) for w in staff]
    if speeds:
        staff = [_with_durations(worker, needs, random) for worker in staff]
    if floors:
        for index in random.choice(workers, math.ceil(_FLOORED * seats), replace=False).tolist():
            staff[index] = dataclasses.replace(staff[index], min_total_hours=staff[index].hours // 2)
    if own_limits:
        staff = [dataclasses.replace(w, max_jobs=hands * (max_jobs + int(random.integers(-1, 2)))) for w in staff]
    return Problem(
        name=f"{'S' if structured else 'U'}{workers}_{seed:02}",
        min_hours=min_hours // hands,
        max_jobs=max_jobs * hands,
        max_workers=seats,
        crew=crew,
        maximize=maximize,
        jobs=[Job(name, need) for name, need in needs.items()],
        workers=staff,
    )


def _qualifications(random: np.random.Generator, workers: int, jobs: int, hands: int) -> Flags:
    """[workers, jobs]."""
    qualified = random.random((workers, jobs)) < random.integers(*_SKILLED_QUARTERS, workers)[:, None] / 4
    for job in range(jobs):
        qualified[random.choice(workers, min(_FEWEST_QUALIFIED * hands, workers), replace=False), job] = True
    return qualified


def _demand(random: np.random.Generator, jobs: int, total: float, min_hours: int, unit: int) -> Indices:
    """Each job's hours: multiples of `unit` that come to at most `total`, where `min_hours` allows it."""
    share = random.uniform(0.5, 1.5, jobs)
    demand: Indices = np.maximum(min_hours, np.round(share / share.sum() * total / unit) * unit).astype(int)
    while demand.sum() > total and demand.max() > min_hours:
        demand[demand.argmax()] -= unit
    return demand


def _costs(random: np.random.Generator, qualified: Flags, demand: Indices, *, priced: bool) -> Indices:
    """[workers, jobs]. Either each worker has a price, or the versatile ones cost more."""
    workers, jobs = qualified.shape
    if priced:
        own, noise = np.asarray(random.integers(*_OWN_PRICES, workers)), _PRICED_NOISE
    else:
        own, noise = np.round(qualified.sum(1) * _FULL_PREMIUM / jobs).astype(int), _USUAL_NOISE
    return np.asarray(own[:, None] + demand + random.integers(*noise, qualified.shape))


def _with_durations(worker: Worker, needs: dict[str, int], random: np.random.Generator) -> Worker:
    jobs = [*worker.costs, *worker.rates]
    hours = np.array([needs[job] for job in jobs]) * random.uniform(*_PACES) * random.uniform(*_PACES, len(jobs))
    return dataclasses.replace(worker, durations=dict(zip(jobs, hours.round().astype(int).tolist(), strict=True)))
