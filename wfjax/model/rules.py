"""The rules of a plan and its cost, in the user's own numbers. Eq. 1 to 7 are the paper's part of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from wfjax.model.calendar import Calendar, calendar_of, job_words, rest_of
from wfjax.model.entries import Job, ProblemFields, Worker, given_fields, is_bare
from wfjax.model.errors import quote, suggest
from wfjax.model.fields import amount
from wfjax.model.limit_sums import excesses
from wfjax.model.limits import HOURS_TOLERANCE, MAX_HINTS
from wfjax.model.numbers import Indices
from wfjax.model.plan import Plan
from wfjax.model.record import tidy
from wfjax.model.schema import CALENDAR_FIELDS, JOB_EXTRAS, WORKER_EXTRAS
from wfjax.model.times import has_time, instant, zone_of


def added_rules(problem: ProblemFields) -> list[str]:
    """The names of the fields in use that the paper's model lacks."""
    names = list(given_fields(problem, ("crew", "min_rest", *CALENDAR_FIELDS, "limits")))
    names += ["maximize"] * problem.maximize + ["durations"] * any(worker.durations for worker in problem.workers)
    for job in (job for job in problem.jobs if not is_bare(job)):
        names += [name if name == "crew" else f"a job's {name}" for name in given_fields(job, JOB_EXTRAS)]
    for worker in (worker for worker in problem.workers if not is_bare(worker)):
        names += [f"a worker's {name}" for name in given_fields(worker, WORKER_EXTRAS)]
    return list(dict.fromkeys(names))


def balance_refusals(problem: ProblemFields) -> Iterator[str]:
    for worker in [worker for worker in problem.workers if worker.hours is None][:1]:
        yield (
            f"balance: {quote(worker.id)} has no hours, and so no load; give every worker hours, or ask for even "
            'work with a limit such as {"each": ["worker"], "max_spread": 4}'
        )


def is_strict(problem: ProblemFields) -> bool:
    """Whether extra hours would be a way of cheating, so that no job may be overbooked."""
    return problem.maximize or bool(problem.limits) or any(worker.min_total_hours for worker in problem.workers)


def crew_of(problem: ProblemFields, job: Job) -> int | None:
    """None for a job that may be split freely."""
    if job.crew is not None:
        return job.crew
    return problem.crew or (1 if job.start and has_time(job.start) else None)


def most_crew(problem: ProblemFields, job: Job) -> int | None:
    return crew_of(problem, job) if job.max_crew is None else job.max_crew


def hours_of(problem: ProblemFields, job: Job) -> float:
    """Of all shares together. Those of a shift are each as long as the shift, unless it says otherwise."""
    if job.hours is not None:
        return job.hours
    return _shift_hours(job.start, job.end, problem.time_zone, crew_of(problem, job) or 1)


@lru_cache(maxsize=1 << 16)
def _shift_hours(start: str, end: str, zone_name: str | None, crew: int) -> float:
    zone = zone_of(zone_name)
    return tidy((instant(end, zone) - instant(start, zone)) / 3600 * crew)


def needed_hours(problem: ProblemFields, job: Job) -> float:
    return 0 if job.crew == 0 else hours_of(problem, job)


def most_jobs(problem: ProblemFields, worker: Worker) -> int | None:
    return problem.max_jobs if worker.max_jobs is None else worker.max_jobs


def is_qualified(worker: Worker, job: Job) -> bool:
    is_priced = job.id in worker.costs or job.id in worker.rates or job.id in worker.durations
    return (is_priced or worker.rate is not None) and all(skill in worker.skills for skill in job.skills)


def full_stint(problem: ProblemFields, worker: Worker, job: Job) -> float:
    """The worker's hours for a share of a crew, or else for the whole job."""
    whole = worker.durations.get(job.id) or hours_of(problem, job)
    return max(whole / (crew_of(problem, job) or 1), problem.min_hours or 0)


def cover(problem: ProblemFields, worker: Worker | None, job: Job, hours: float) -> float:
    """How many of the job's own hours a stint covers."""
    whole, crew = hours_of(problem, job), crew_of(problem, job)
    if crew is not None:
        return whole / (crew or 1)
    if worker is not None and job.id in worker.durations:
        hours *= whole / worker.durations[job.id]
    return min(hours, whole)


def broken_rules(problem: ProblemFields, plan: Plan) -> Iterator[str]:
    """Every rule that the plan breaks, apart from those that further assignments could mend, and from the pins."""
    yield from broken_basic_rules(problem, plan)
    yield from (str(one) for one in excesses(problem, plan) if one.is_final and one.scope.limit.price is None)


def broken_basic_rules(problem: ProblemFields, plan: Plan) -> Iterator[str]:
    """The same without the problem's `limits`."""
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
        booked, available = math.fsum(hours), workers[worker].hours
        if available is not None and booked > available + HOURS_TOLERANCE:
            yield f"{quote(worker)} is booked for {amount(booked)} h, but has {amount(available)} hours"
        if (most := most_jobs(problem, workers[worker])) is not None and len(hours) > most:
            yield f"{quote(worker)} has {len(hours)} jobs, but max_jobs is {most}"
    if problem.max_workers is not None and len(stints) > problem.max_workers:
        yield f"{len(stints)} workers are used, but max_workers is {problem.max_workers}"
    if strict or any(crew_of(problem, job) is not None for job in problem.jobs):
        yield from _overbooked_jobs(problem, plan, strict)
    if calendar := calendar_of(problem):
        yield from _broken_dates(problem, calendar, plan)


def _broken_dates(problem: ProblemFields, calendar: Calendar, plan: Plan) -> Iterator[str]:
    workers = {worker.id: index for index, worker in enumerate(problem.workers)}
    jobs = {job.id: index for index, job in enumerate(problem.jobs)}
    known = sorted({(workers[row.worker], jobs[row.job]) for row in plan if row.worker in workers and row.job in jobs})
    yield from _days_not_worked(problem, calendar, *np.array(known, np.intp).reshape(-1, 2).T)
    yield from _shifts_too_close(problem, calendar, known)


def _days_not_worked(problem: ProblemFields, calendar: Calendar, worker: Indices, job: Indices) -> Iterator[str]:
    for index in np.flatnonzero(~calendar.can_work(worker, job)):
        who, what = quote(problem.workers[worker[index]].id), job_words(problem, problem.jobs[job[index]])
        if not calendar.is_shift[job[index]]:
            yield f"{who} has no working day in {what}"
        elif calendar.is_away_for(worker[[index]], job[[index]])[0]:
            yield f"{who} is away during {what}"
        else:
            yield f"{who} has {what}, which does not start on one of their workdays"


def _shifts_too_close(problem: ProblemFields, calendar: Calendar, pairs: list[tuple[int, int]]) -> Iterator[str]:
    shifts = sorted((worker, calendar.start[job], job) for worker, job in pairs if calendar.is_shift[job])
    for (worker, _, earlier), (next_worker, start, later) in pairwise(shifts):
        gap = start - calendar.end[earlier]
        if worker != next_worker or gap >= calendar.rest[worker]:
            continue
        who = quote(problem.workers[worker].id)
        both = " and ".join(job_words(problem, problem.jobs[index]) for index in (earlier, later))
        if gap < 0:
            yield f"{who} has {both}, which overlap"
        else:
            rest = amount(rest_of(problem, problem.workers[worker]))
            yield f"{who} has {amount(gap / 3600)} h between {both}, but min_rest is {rest}"


def _stint_faults(problem: ProblemFields, worker: Worker, job: Job, hours: float, strict: bool) -> Iterator[str]:
    if not is_qualified(worker, job):
        lacking = ", ".join(quote(skill) for skill in job.skills if skill not in worker.skills)
        reason = f", which needs {lacking}" if lacking else ""
        yield f"{quote(worker.id)} is not qualified for {job_words(problem, job)}{reason}"
    if rule := _rule_against(problem, worker, job, hours, strict):
        yield f"{quote(worker.id)} has {amount(hours)} h on {quote(job.id)}, but {rule}"


def _rule_against(problem: ProblemFields, worker: Worker, job: Job, hours: float, strict: bool) -> str:
    """Empty if a stint may be this long."""
    if hours <= 0 or hours < (problem.min_hours or 0) - HOURS_TOLERANCE:
        return f"min_hours is {amount(problem.min_hours)}" if problem.min_hours else "hours must be above 0"
    crew = crew_of(problem, job)
    if crew is None and not strict:
        return ""
    if not hours_of(problem, job):
        return "the job needs nobody"
    full = full_stint(problem, worker, job)
    if crew is not None and abs(hours - full) > HOURS_TOLERANCE:
        return f"with a crew of {crew} that must be {amount(full)} h"
    return f"{amount(full)} h do all of it" if hours > full + HOURS_TOLERANCE else ""


def _overbooked_jobs(problem: ProblemFields, plan: Plan, strict: bool) -> Iterator[str]:
    covers = _covers(problem, plan)
    for job in problem.jobs:
        most, hands = most_crew(problem, job), len(covers[job.id])
        if most is not None and hands > most:
            field = "crew" if job.max_crew is None else "max_crew"
            yield f"{job_words(problem, job)} has {hands} workers, but its {field} is {most}"
        elif (
            most is None and strict and (extra := math.fsum(covers[job.id]) - hours_of(problem, job)) > HOURS_TOLERANCE
        ):
            cause = "maximize" if problem.maximize else "a limit" if problem.limits else "min_total_hours"
            yield f"{quote(job.id)} is overbooked by {amount(extra)} h, which {cause} does not allow"


def unmet_floors(problem: ProblemFields, plan: Plan) -> Iterator[str]:
    floored = [worker for worker in problem.workers if worker.min_total_hours]
    booked = booked_hours(plan) if floored else {}
    for worker in floored:
        hours, floor = booked.get(worker.id, 0), worker.min_total_hours or 0
        if hours < floor - HOURS_TOLERANCE:
            yield f"{quote(worker.id)} is booked for {amount(hours)} h, but min_total_hours is {amount(floor)}"


def missing_hours(problem: ProblemFields, plan: Plan) -> dict[str, float]:
    """The hours that each job still lacks, for the jobs that lack any and are not dropped."""
    covers, dropped = _covers(problem, plan), set(dropped_jobs(problem, plan))
    lacking = ((job.id, needed_hours(problem, job) - math.fsum(covers[job.id])) for job in problem.jobs)
    return {job: hours for job, hours in lacking if hours > HOURS_TOLERANCE and job not in dropped}


def dropped_jobs(problem: ProblemFields, plan: Plan) -> list[str]:
    """Those that may be dropped, if nobody works on them or on any other job of their project."""
    optional = [job for job in problem.jobs if job.drop_cost is not None]
    staffed = {row.job for row in plan} if optional else set()
    begun = {job.project for job in optional if job.id in staffed} - {None}
    return [job.id for job in optional if job.id not in staffed and job.project not in begun]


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
        float(worker.costs.get(row.job, 0) + worker.rates.get(row.job, worker.rate or 0) * row.hours)
        if (worker := workers.get(row.worker))
        else 0.0
        for row in plan
    ]
