"""The rules of Eq. 2 to 6 and the cost of Eq. 1 and 7, in the user's own numbers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from wfjax.model.errors import quote, suggest
from wfjax.model.fields import amount
from wfjax.model.limits import HOURS_TOLERANCE, MAX_HINTS
from wfjax.model.plan import Plan

if TYPE_CHECKING:
    from wfjax.model.problem import Problem


def broken_rules(problem: "Problem", plan: Plan) -> Iterator[str]:
    """Every rule that the plan breaks, apart from covering the jobs and keeping the pins."""
    workers = {worker.id: worker for worker in problem.workers}
    jobs = {job.id for job in problem.jobs}
    stints: dict[str, list[float]] = defaultdict(list)
    unknown = 0
    for row in plan:
        if row.worker not in workers or row.job not in jobs:
            kind, name, known = (
                ("job", row.job, jobs) if row.worker in workers else ("worker", row.worker, set(workers))
            )
            unknown += 1
            yield f"unknown {kind} {quote(name)}{suggest(name, known) if unknown <= MAX_HINTS else ''}"
            continue
        stints[row.worker].append(row.hours)
        if row.job not in workers[row.worker].costs and row.job not in workers[row.worker].rates:
            yield f"{quote(row.worker)} is not qualified for {quote(row.job)}"
        if row.hours <= 0 or row.hours < (problem.min_hours or 0) - HOURS_TOLERANCE:
            rule = f"min_hours is {amount(problem.min_hours)}" if problem.min_hours else "hours must be above 0"
            yield f"{quote(row.worker)} has {amount(row.hours)} h on {quote(row.job)}, but {rule}"
    for (worker, job), times in Counter((row.worker, row.job) for row in plan).items():
        if times > 1:
            yield f"{quote(worker)} is listed {times} times for {quote(job)}; merge the rows"
    for worker, hours in stints.items():
        if (booked := math.fsum(hours)) > workers[worker].hours + HOURS_TOLERANCE:
            yield f"{quote(worker)} is booked for {amount(booked)} h, but has {amount(workers[worker].hours)} hours"
        if problem.max_jobs is not None and len(hours) > problem.max_jobs:
            yield f"{quote(worker)} has {len(hours)} jobs, but max_jobs is {problem.max_jobs}"
    if problem.max_workers is not None and len(stints) > problem.max_workers:
        yield f"{len(stints)} workers are used, but max_workers is {problem.max_workers}"


def missing_hours(problem: "Problem", plan: Plan) -> dict[str, float]:
    """The hours that each job still lacks, for the jobs that lack any."""
    stints: dict[str, list[float]] = defaultdict(list)
    for row in plan:
        stints[row.job].append(row.hours)
    lacking = ((job.id, job.hours - math.fsum(stints[job.id])) for job in problem.jobs)
    return {job: hours for job, hours in lacking if hours > HOURS_TOLERANCE}


def assignment_costs(problem: "Problem", plan: Plan) -> list[float]:
    """What each assignment costs; 0 for one that the problem has no price for."""
    workers = {worker.id: worker for worker in problem.workers}
    return [
        float(worker.costs.get(row.job, 0) + worker.rates.get(row.job, 0) * row.hours)
        if (worker := workers.get(row.worker))
        else 0.0
        for row in plan
    ]
