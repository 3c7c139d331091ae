"""The rules of a plan and its cost, in the user's own numbers. Eq. 1 to 7 are the paper's part of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from wfjax.model.entries import Job, ProblemFields, Worker
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import amount
from wfjax.model.limits import HOURS_TOLERANCE, MAX_HINTS
from wfjax.model.plan import Plan
from wfjax.model.record import money, tidy
from wfjax.model.schema import WORKER_NUMBERS


def added_rules(problem: ProblemFields) -> list[str]:
    """The names of the fields in use that the paper's model lacks."""
    workers = problem.workers
    is_used = {
        "crew": any(crew_of(problem, job) for job in problem.jobs),
        "maximize": problem.maximize,
        "durations": any(worker.durations for worker in workers),
    }
    for name in WORKER_NUMBERS:
        is_used[f"a worker's {name}"] = any(getattr(worker, name) is not None for worker in workers)
    return [name for name, used in is_used.items() if used]


def is_strict(problem: ProblemFields) -> bool:
    """Whether extra hours would be a way of cheating, so that no job may be overbooked."""
    return problem.maximize or any(worker.min_total_hours for worker in problem.workers)


def crew_of(problem: ProblemFields, job: Job) -> int:
    """0 for a job that may be split freely."""
    return job.crew or problem.crew or 0


def most_jobs(problem: ProblemFields, worker: Worker) -> int | None:
    return problem.max_jobs if worker.max_jobs is None else worker.max_jobs


def is_qualified(worker: Worker, job_id: str) -> bool:
    return job_id in worker.costs or job_id in worker.rates or job_id in worker.durations


def full_stint(problem: ProblemFields, worker: Worker, job: Job) -> float:
    """The worker's hours for a share of a crew, or else for the whole job."""
    return max(worker.durations.get(job.id, job.hours) / (crew_of(problem, job) or 1), problem.min_hours or 0)


def cover(problem: ProblemFields, worker: Worker | None, job: Job, hours: float) -> float:
    """How many of the job's own hours a stint covers."""
    if crew := crew_of(problem, job):
        return job.hours / crew
    if worker is not None and job.id in worker.durations:
        hours *= job.hours / worker.durations[job.id]
    return min(hours, job.hours)


def broken_rules(problem: ProblemFields, plan: Plan) -> Iterator[str]:
    """Every rule that the plan breaks, apart from those that further assignments could mend, and from the pins."""
    workers = {worker.id: worker for worker in problem.workers}
    jobs = {job.id: job for job in problem.jobs}
    strict, unknown = is_strict(problem), 0
    stints: dict[str, list[float]] = defaultdict(list)
    for row in plan:
        if row.worker in workers and row.job in jobs:
            stints[row.worker].append(row.hours)
            yield from _stint_faults(problem, workers[row.worker], jobs[row.job], row.hours, strict)
            continue
        kind, name = ("job", row.job) if row.worker in workers else ("worker", row.worker)
        known = jobs.keys() if row.worker in workers else workers.keys()
        unknown += 1
        yield f"unknown {kind} {quote(name)}{suggest(name, known) if unknown <= MAX_HINTS else ''}"
    for (worker, job), times in Counter((row.worker, row.job) for row in plan).items():
        if times > 1:
            yield f"{quote(worker)} is listed {times} times for {quote(job)}; merge the rows"
    for worker, hours in stints.items():
        if (booked := math.fsum(hours)) > workers[worker].hours + HOURS_TOLERANCE:
            yield f"{quote(worker)} is booked for {amount(booked)} h, but has {amount(workers[worker].hours)} hours"
        if (most := most_jobs(problem, workers[worker])) is not None and len(hours) > most:
            yield f"{quote(worker)} has {len(hours)} jobs, but max_jobs is {most}"
    if problem.max_workers is not None and len(stints) > problem.max_workers:
        yield f"{len(stints)} workers are used, but max_workers is {problem.max_workers}"
    if strict or any(crew_of(problem, job) for job in problem.jobs):
        yield from _overbooked_jobs(problem, plan, strict)


def _stint_faults(problem: ProblemFields, worker: Worker, job: Job, hours: float, strict: bool) -> Iterator[str]:
    if not is_qualified(worker, job.id):
        yield f"{quote(worker.id)} is not qualified for {quote(job.id)}"
    if rule := _rule_against(problem, worker, job, hours, strict):
        yield f"{quote(worker.id)} has {amount(hours)} h on {quote(job.id)}, but {rule}"


def _rule_against(problem: ProblemFields, worker: Worker, job: Job, hours: float, strict: bool) -> str:
    """Empty if a stint may be this long."""
    if hours <= 0 or hours < (problem.min_hours or 0) - HOURS_TOLERANCE:
        return f"min_hours is {amount(problem.min_hours)}" if problem.min_hours else "hours must be above 0"
    crew = crew_of(problem, job)
    if not crew and not strict:
        return ""
    if not job.hours:
        return "the job needs nobody"
    full = full_stint(problem, worker, job)
    if crew and abs(hours - full) > HOURS_TOLERANCE:
        return f"with a crew of {crew} that must be {amount(full)} h"
    return f"{amount(full)} h do all of it" if hours > full + HOURS_TOLERANCE else ""


def _overbooked_jobs(problem: ProblemFields, plan: Plan, strict: bool) -> Iterator[str]:
    covers = _covers(problem, plan)
    for job in problem.jobs:
        crew, hands = crew_of(problem, job), len(covers[job.id])
        if crew and hands > crew:
            yield f"{quote(job.id)} has {hands} workers, but its crew is {crew}"
        elif strict and (extra := math.fsum(covers[job.id]) - job.hours) > HOURS_TOLERANCE:
            cause = "maximize" if problem.maximize else "min_total_hours"
            yield f"{quote(job.id)} is overbooked by {amount(extra)} h, which {cause} does not allow"


def unmet_floors(problem: ProblemFields, plan: Plan) -> Iterator[str]:
    floored = [worker for worker in problem.workers if worker.min_total_hours]
    booked = booked_hours(plan) if floored else {}
    for worker in floored:
        hours, floor = booked.get(worker.id, 0), worker.min_total_hours or 0
        if hours < floor - HOURS_TOLERANCE:
            yield f"{quote(worker.id)} is booked for {amount(hours)} h, but min_total_hours is {amount(floor)}"


def missing_hours(problem: ProblemFields, plan: Plan) -> dict[str, float]:
    """The hours that each job still lacks, for the jobs that lack any."""
    covers = _covers(problem, plan)
    lacking = ((job.id, job.hours - math.fsum(covers[job.id])) for job in problem.jobs)
    return {job: hours for job, hours in lacking if hours > HOURS_TOLERANCE}


def _covers(problem: ProblemFields, plan: Plan) -> dict[str, list[float]]:
    """By job: what each of its stints covers."""
    workers = {worker.id: worker for worker in problem.workers}
    jobs = {job.id: job for job in problem.jobs}
    covers = defaultdict(list)
    for row in plan:
        if row.job in jobs:
            covers[row.job].append(cover(problem, workers.get(row.worker), jobs[row.job], row.hours))
    return covers


def booked_hours(plan: Plan) -> dict[str, float]:
    """By worker, for those who are used."""
    stints = defaultdict(list)
    for row in plan:
        stints[row.worker].append(row.hours)
    return {worker: math.fsum(hours) for worker, hours in stints.items()}


def peak_load(problem: ProblemFields, plan: Plan) -> float:
    """The largest share of a worker's hours that is booked."""
    booked = booked_hours(plan)
    loads = (booked.get(worker.id, 0) / worker.hours for worker in problem.workers if worker.hours)
    return tidy(round(max(loads, default=0), 9))


def assignment_costs(problem: ProblemFields, plan: Plan) -> list[float]:
    """What each assignment costs, or is worth; 0 for one that the problem has no price for."""
    workers = {worker.id: worker for worker in problem.workers}
    return [
        float(worker.costs.get(row.job, 0) + worker.rates.get(row.job, 0) * row.hours)
        if (worker := workers.get(row.worker))
        else 0.0
        for row in plan
    ]


def plan_cost(problem: ProblemFields, plan: Plan) -> float:
    """With `maximize` it is the plan's worth, from which hire costs are taken off."""
    used, sign = {row.worker for row in plan}, -1 if problem.maximize else 1
    hires = [sign * worker.hire_cost for worker in problem.workers if worker.hire_cost and worker.id in used]
    return money(math.fsum([*assignment_costs(problem, plan), *hires]))
