"""Why the jobs cannot all be covered."""

from collections.abc import Iterator

import numpy as np

from wfjax.exact.flows import short_groups
from wfjax.exact.obstacles.crews import crew_obstacles
from wfjax.exact.obstacles.wording import beside_pins, job_ids, listed, worker_ids
from wfjax.model.features import PAPER_MODEL
from wfjax.model.fields import amount
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.pairs import pairs_of
from wfjax.model.record import tidy
from wfjax.model.result import Obstacle
from wfjax.model.rules import most_jobs


def work_obstacles(instance: Instance) -> tuple[Obstacle, ...]:
    staffable = np.bincount(instance.pairs.job, minlength=len(instance.demand)) > 0
    crews = tuple(crew_obstacles(instance))
    named = {job for obstacle in crews for job in obstacle.jobs}
    is_explained = np.array([job.id in named for job in instance.problem.jobs], bool)
    need = np.where(staffable & ~is_explained, least_hours(instance), 0)
    unstaffed = tuple(_unstaffed(instance, np.flatnonzero(~staffable & ~is_explained & (instance.demand > 0))))
    groups = tuple(_short_of_hours(instance, need, *group) for group in short_groups(instance, need))
    return crews + unstaffed + (groups or tuple(_over_limits(instance, need)))


def least_hours(instance: Instance) -> Floats:
    """Per job: the fewest hours that its workers could need."""
    if instance.pairs.duration is None:
        return np.maximum(instance.demand, instance.min_hours)
    fastest = np.zeros(len(instance.demand))
    np.maximum.at(fastest, instance.pairs.job, instance.speed)
    return np.maximum(instance.demand / np.where(fastest > 0, fastest, 1), instance.min_hours)


def _unstaffed(instance: Instance, jobs: Indices) -> Iterator[Obstacle]:
    problem = instance.problem
    if not len(jobs):
        return
    pairs = pairs_of(problem).take(np.isin(pairs_of(problem).job, jobs))
    if len(nobody := np.setdiff1d(jobs, pairs.job)):
        names = job_ids(instance, nobody)
        message = f"nobody is qualified for {listed(names)}: qualify or add a worker, or remove the work"
        needed = tidy(instance.demand[nobody].sum())
        yield Obstacle(kind="unqualified", message=message, jobs=names, needed=needed, available=0)
    if not len(pairs.job):
        return
    names, workers = job_ids(instance, np.unique(pairs.job)), np.unique(pairs.worker)
    most, who = float(instance.hours[workers].max()), worker_ids(instance, workers)
    kind, needed, available = "slots", float(len(names)), 0.0
    if problem.max_workers == 0 or all(most_jobs(problem, problem.workers[worker]) == 0 for worker in workers):
        limit = "max_workers" if problem.max_workers == 0 else "max_jobs"
        message = f"{limit} is 0, so nobody can do {listed(names)}: raise it, or leave it out for no limit"
    elif most < instance.min_hours - HOURS_TOLERANCE:
        kind, needed, available = "min_hours", instance.min_hours, most
        message = (
            f"min_hours is {amount(needed)}, but those qualified for {listed(names)} ({listed(who)}) have at most "
            f"{amount(most)} h{beside_pins(instance)}: add {amount(needed - most)} h or lower min_hours"
        )
    elif most <= 0:
        jobs = np.unique(pairs.job)
        yield _short_of_hours(instance, instance.demand, jobs, workers)
        return
    else:
        message = _nobody_free(instance, listed(names))
    yield Obstacle(kind=kind, message=message, jobs=names, workers=who, needed=tidy(needed), available=tidy(available))


def _nobody_free(instance: Instance, jobs: str) -> str:
    if instance.features <= PAPER_MODEL and instance.problem.pinned:
        return f"the pins leave nobody who is qualified for {jobs} free to do it: remove a pin"
    causes = ["a pin"] * bool(instance.problem.pinned) + ["a min_total_hours"] * bool(instance.floor.any())
    remedy = f", or remove {' or '.join(causes)}" if causes else ""
    return f"the limits leave nobody who is qualified for {jobs} free to do it: ease them{remedy}"


def _short_of_hours(instance: Instance, need: Floats, jobs: Indices, workers: Indices) -> Obstacle:
    names, who = job_ids(instance, jobs), worker_ids(instance, workers)
    needed, available = float(need[jobs].sum()), float(instance.hours[workers].sum())
    rounded = " (each at least min_hours)" if (need[jobs] > instance.demand[jobs]).any() else ""
    if pairs_of(instance.problem).duration is not None:
        rounded = " even at the best speeds"
    staff = "worker" if len(who) == 1 else f"{len(who)} workers"
    message = (
        f"{listed(names)} {'needs' if len(names) == 1 else 'need'} {amount(needed)} h{rounded}, but the {staff} "
        f"qualified for {'it' if len(names) == 1 else 'them'} ({listed(who)}) {'has' if len(who) == 1 else 'have'} "
        f"{amount(available)} h{beside_pins(instance)}: add {amount(needed - available)} h"
    )
    return Obstacle(
        kind="hours", message=message, jobs=names, workers=who, needed=tidy(needed), available=tidy(available)
    )


def _over_limits(instance: Instance, need: Floats) -> Iterator[Obstacle]:
    problem, jobs = instance.problem, np.flatnonzero(need)

    def best_staff(worth: Floats | Indices) -> Indices:
        return np.argsort(np.where(instance.committed, -np.inf, -worth), kind="stable")

    hours = np.where(instance.slots > 0, instance.hours, 0)
    order, needed = best_staff(hours), float(need.sum())
    staff = order[: instance.seats]
    available = float(hours[staff].sum())
    slack = HOURS_TOLERANCE * (len(jobs) + len(staff)) + instance.leeway.total + 1e-12 * needed
    if needed > available + slack:
        enough = int(np.searchsorted(np.cumsum(hours[order]), needed - slack)) + 1
        yield Obstacle(
            kind="max_workers",
            message=f"the jobs need {amount(needed)} h, but with max_workers at {problem.max_workers} there are at "
            f"most {amount(available)} h{beside_pins(instance)}: raise max_workers to {enough} or more, or add "
            f"{amount(needed - available)} h",
            workers=worker_ids(instance, np.sort(staff)),
            needed=tidy(needed),
            available=tidy(available),
        )
    longest = np.zeros(len(need))
    np.maximum.at(longest, instance.pairs.job, instance.cover(slice(None), instance.longest))
    stints = int(np.ceil((instance.demand[jobs] - HOURS_TOLERANCE) / (longest[jobs] + HOURS_TOLERANCE)).sum())
    slots = int(instance.slots[best_staff(instance.slots)[: instance.seats]].sum())
    if stints > slots:
        rules = {name: getattr(problem, name) for name in ("max_workers", "max_jobs", "min_hours")}
        given = [f"{name} at {amount(value)}" for name, value in rules.items() if value]
        given += ["the workers' own max_jobs"] * any(worker.max_jobs is not None for worker in problem.workers)
        yield Obstacle(
            kind="slots",
            message=f"the jobs need at least {stints} assignments, but with {listed(given) or 'these workers'} there "
            f"are only {slots} slots{beside_pins(instance)}: raise max_workers or max_jobs, or add workers",
            needed=stints,
            available=slots,
        )
