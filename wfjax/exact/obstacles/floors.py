"""Why the workers cannot all get their `min_total_hours`. That rules out partial plans too."""

from collections.abc import Iterator

import numpy as np

from wfjax.exact.obstacles.wording import MOST_OBSTACLES, beside_pins, listed, worker_ids
from wfjax.model.errors import printable
from wfjax.model.fields import amount
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Indices
from wfjax.model.record import tidy
from wfjax.model.result import Obstacle


def floor_obstacles(instance: Instance) -> tuple[Obstacle, ...]:
    floored = np.flatnonzero(instance.floor)
    if not len(floored):
        return ()
    alone = tuple(_out_of_reach(instance, floored))[:MOST_OBSTACLES]
    return (*_too_many(instance), *(alone or _too_little_work(instance, floored)))


def _too_many(instance: Instance) -> Iterator[Obstacle]:
    most, who = instance.problem.max_workers, worker_ids(instance, np.flatnonzero(instance.committed))
    if most is not None and len(who) > most:
        pins = " or a pin" if instance.problem.pinned else ""
        message = (
            f"{len(who)} workers ({listed(who)}) have a min_total_hours{pins}, but max_workers is {most}: "
            f"raise it to {len(who)} or more, or remove a min_total_hours"
        )
        yield Obstacle(kind="max_workers", message=message, workers=who, needed=len(who), available=most)


def _out_of_reach(instance: Instance, floored: Indices) -> Iterator[Obstacle]:
    """Those who would miss their floor even with the longest stints that they may take."""
    starts = np.searchsorted(instance.pairs.worker, np.arange(len(instance.hours) + 1))
    for worker in floored.tolist():
        longest_first = np.sort(instance.longest[starts[worker] : starts[worker + 1]])[::-1]
        work, hours = float(longest_first[: instance.slots[worker]].sum()), float(instance.hours[worker])
        needed, name = float(instance.floor[worker]), instance.problem.workers[worker].id
        if needed > hours + 2 * HOURS_TOLERANCE:
            cause, remedy = f"has only {amount(hours)} h", "add hours"
        elif needed > work + HOURS_TOLERANCE * (len(longest_first) + 1):
            cause, remedy = f"the jobs that they may take come to {amount(work)} h", "qualify them for more work"
        else:
            continue
        message = (
            f"{printable(name)} is owed {amount(needed)} h{beside_pins(instance)}, but {cause}: "
            f"lower their min_total_hours, or {remedy}"
        )
        yield _short_of_work(message, (name,), needed, min(work, hours))


def _too_little_work(instance: Instance, floored: Indices) -> Iterator[Obstacle]:
    """Even if the slowest of them did each job."""
    pair = np.flatnonzero(instance.floor[instance.pairs.worker])
    most = np.zeros(len(instance.demand))
    np.maximum.at(most, instance.pairs.job[pair], instance.demand[instance.pairs.job[pair]] / instance.speed[pair])
    needed, available = float(instance.floor.sum()), float(most.sum())
    who = worker_ids(instance, floored)
    if needed > available * (1 + 1e-12) + HOURS_TOLERANCE * (len(floored) + len(pair)):
        message = (
            f"the min_total_hours of {listed(who)} add up to {amount(needed)} h{beside_pins(instance)}, but the jobs "
            f"that they may take come to {amount(available)} h: lower them by {amount(needed - available)} h, "
            "or add work"
        )
        yield _short_of_work(message, who, needed, available)


def _short_of_work(message: str, who: tuple[str, ...], needed: float, available: float) -> Obstacle:
    return Obstacle(
        kind="min_total_hours", message=message, workers=who, needed=tidy(needed), available=tidy(available)
    )
