"""Quick proofs that no plan exists, each with its numbers and a remedy."""

from collections.abc import Iterator, Sequence

import numpy as np

from wfjax.exact.flows import short_groups
from wfjax.model.errors import printable
from wfjax.model.fields import amount
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Floats, Indices
from wfjax.model.record import tidy
from wfjax.model.result import Obstacle

_NAMED = 6
_REMEDY = "raise max_workers or max_jobs, lower min_hours, or add hours"

NO_LP = Obstacle(kind="lp", message=f"the limits clash even if workers could be used in part: {_REMEDY}")
NO_MILP = Obstacle(kind="milp", message=f"HiGHS proved that the limits clash: {_REMEDY}")


def find_obstacles(instance: Instance) -> tuple[Obstacle, ...]:
    staffable = np.bincount(instance.pairs.job, minlength=len(instance.demand)) > 0
    need = np.where(staffable, np.maximum(instance.demand, instance.min_hours), 0)
    unstaffed = tuple(_unstaffed(instance, np.flatnonzero(~staffable & (instance.demand > 0))))
    groups = tuple(_short_of_hours(instance, need, *group) for group in short_groups(instance, need))
    return unstaffed + (groups or tuple(_over_limits(instance, need)))


def _unstaffed(instance: Instance, jobs: Indices) -> Iterator[Obstacle]:
    problem = instance.problem
    if not len(jobs):
        return
    pairs = problem._pairs.take(np.isin(problem._pairs.job, jobs))
    if len(nobody := np.setdiff1d(jobs, pairs.job)):
        names = _job_ids(instance, nobody)
        message = f"nobody is qualified for {_listed(names)}: qualify or add a worker, or remove the work"
        needed = tidy(instance.demand[nobody].sum())
        yield Obstacle(kind="unqualified", message=message, jobs=names, needed=needed, available=0)
    if not len(pairs.job):
        return
    names, workers = _job_ids(instance, np.unique(pairs.job)), np.unique(pairs.worker)
    most, who = float(instance.hours[workers].max()), _worker_ids(instance, workers)
    kind, needed, available = "slots", float(len(names)), 0.0
    if problem.max_workers == 0 or problem.max_jobs == 0:
        limit = "max_workers" if problem.max_workers == 0 else "max_jobs"
        message = f"{limit} is 0, so nobody can do {_listed(names)}: raise it, or leave it out for no limit"
    elif most < instance.min_hours - HOURS_TOLERANCE:
        kind, needed, available = "min_hours", instance.min_hours, most
        message = (
            f"min_hours is {amount(needed)}, but those qualified for {_listed(names)} ({_listed(who)}) have at most "
            f"{amount(most)} h{_beside_pins(instance)}: add {amount(needed - most)} h or lower min_hours"
        )
    elif most <= 0:
        jobs = np.unique(pairs.job)
        yield _short_of_hours(instance, instance.demand, jobs, workers)
        return
    else:
        message = f"the pins leave nobody who is qualified for {_listed(names)} free to do it: remove a pin"
    yield Obstacle(kind=kind, message=message, jobs=names, workers=who, needed=tidy(needed), available=tidy(available))


def _short_of_hours(instance: Instance, need: Floats, jobs: Indices, workers: Indices) -> Obstacle:
    names, who = _job_ids(instance, jobs), _worker_ids(instance, workers)
    needed, available = float(need[jobs].sum()), float(instance.hours[workers].sum())
    rounded = " (each at least min_hours)" if (need[jobs] > instance.demand[jobs]).any() else ""
    staff = "worker" if len(who) == 1 else f"{len(who)} workers"
    message = (
        f"{_listed(names)} {'needs' if len(names) == 1 else 'need'} {amount(needed)} h{rounded}, but the {staff} "
        f"qualified for {'it' if len(names) == 1 else 'them'} ({_listed(who)}) {'has' if len(who) == 1 else 'have'} "
        f"{amount(available)} h{_beside_pins(instance)}: add {amount(needed - available)} h"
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
    available, slack = float(hours[staff].sum()), HOURS_TOLERANCE * (len(jobs) + len(staff)) + 1e-12 * needed
    if needed > available + slack:
        enough = int(np.searchsorted(np.cumsum(hours[order]), needed - slack)) + 1
        yield Obstacle(
            kind="max_workers",
            message=f"the jobs need {amount(needed)} h, but with max_workers at {problem.max_workers} there are at "
            f"most {amount(available)} h{_beside_pins(instance)}: raise max_workers to {enough} or more, or add "
            f"{amount(needed - available)} h",
            workers=_worker_ids(instance, np.sort(staff)),
            needed=tidy(needed),
            available=tidy(available),
        )
    longest = np.zeros(len(need))
    np.maximum.at(longest, instance.pairs.job, instance.hours[instance.pairs.worker])
    stints = int(np.ceil((instance.demand[jobs] - HOURS_TOLERANCE) / (longest[jobs] + HOURS_TOLERANCE)).sum())
    slots = int(instance.slots[best_staff(instance.slots)[: instance.seats]].sum())
    if stints > slots:
        rules = {name: getattr(problem, name) for name in ("max_workers", "max_jobs", "min_hours")}
        given = [f"{name} at {amount(value)}" for name, value in rules.items() if value]
        yield Obstacle(
            kind="slots",
            message=f"the jobs need at least {stints} assignments, but with {_listed(given) or 'these workers'} there "
            f"are only {slots} slots{_beside_pins(instance)}: raise max_workers or max_jobs, or add workers",
            needed=stints,
            available=slots,
        )


def _beside_pins(instance: Instance) -> str:
    return " beside the pins" if instance.problem.pinned else ""


def _job_ids(instance: Instance, jobs: Indices) -> tuple[str, ...]:
    return tuple(instance.problem.jobs[job].id for job in jobs)


def _worker_ids(instance: Instance, workers: Indices) -> tuple[str, ...]:
    return tuple(instance.problem.workers[worker].id for worker in workers)


def _listed(names: Sequence[str]) -> str:
    shown = [printable(name) for name in names[:_NAMED]]
    shown += [f"{len(names) - _NAMED} more"] if len(names) > _NAMED else []
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
