"""Why a job's crew cannot be found."""

from collections.abc import Iterator

import numpy as np

from wfjax.exact.obstacles.wording import MOST_OBSTACLES, beside_pins, listed, worker_ids
from wfjax.model.errors import printable
from wfjax.model.fields import amount
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Indices
from wfjax.model.pairs import pairs_of
from wfjax.model.record import tidy
from wfjax.model.result import Obstacle
from wfjax.model.rules import crew_of, full_stint


def crew_obstacles(instance: Instance) -> Iterator[Obstacle]:
    """A job that nobody is qualified for is left to the test that names those."""
    if not instance.has_crews:
        return
    problem, jobs = instance.problem, len(instance.demand)
    hands = np.minimum(np.bincount(instance.pairs.job, minlength=jobs), instance.seats)
    is_short = instance.is_crewed & (hands * instance.piece < instance.demand - HOURS_TOLERANCE)
    is_short &= np.bincount(pairs_of(problem).job, minlength=jobs) > 0
    for job in np.flatnonzero(is_short)[:MOST_OBSTACLES].tolist():
        yield _short_crew(instance, job, pairs_of(problem).worker[pairs_of(problem).job == job])


def _short_crew(instance: Instance, index: int, qualified: Indices) -> Obstacle:
    problem, job = instance.problem, instance.problem.jobs[index]
    crew, who = crew_of(problem, job) or 0, worker_ids(instance, qualified)
    opening = f"{printable(job.id)} needs a crew of {crew}, but"
    if crew > len(who):
        available = len(who)
        message = f"{opening} only {listed(who)} {'is' if len(who) == 1 else 'are'} qualified: qualify more workers"
    elif problem.max_workers is not None and crew > problem.max_workers:
        available = problem.max_workers
        message = f"{opening} max_workers is {problem.max_workers}: raise that"
    elif crew == 1 and (misfit := _fits_nobody(instance, index, qualified)):
        return misfit
    else:
        pinned = sum(pin.job == job.id for pin in problem.pinned)
        available = pinned + min(int(np.count_nonzero(instance.pairs.job == index)), instance.seats)
        message = (
            f"{opening} only {available} of those qualified ({listed(who)}) can take a share{beside_pins(instance)}: "
            "add hours, ease their limits, qualify more workers"
        )
    message += ", or lower the crew" if crew > 1 else ""
    return Obstacle(kind="crew", message=message, jobs=(job.id,), workers=who, needed=crew, available=available)


def _fits_nobody(instance: Instance, index: int, qualified: Indices) -> Obstacle | None:
    problem, job = instance.problem, instance.problem.jobs[index]
    stints = np.array([full_stint(problem, problem.workers[worker], job) for worker in qualified])
    lacking = stints - instance.hours[qualified]
    nearest = int(lacking.argmin())
    if lacking[nearest] <= HOURS_TOLERANCE:
        return None
    who, needed, available = worker_ids(instance, qualified), stints[nearest], instance.hours[qualified[nearest]]
    message = (
        f"{printable(job.id)} may not be split, but fits none of those qualified ({listed(who)}). The nearest is "
        f"{printable(who[nearest])}, who would need {amount(needed)} h and has {amount(available)} h"
        f"{beside_pins(instance)}: add {amount(lacking[nearest])} h, or raise or remove the job's crew"
    )
    return Obstacle(
        kind="hours", message=message, jobs=(job.id,), workers=who, needed=tidy(needed), available=tidy(available)
    )
