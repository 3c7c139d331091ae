"""What to say once an LP, or a search over whole choices, has proved that there is no plan."""

import dataclasses
from collections.abc import Callable

import numpy as np

from wfjax.exact.flows import short_groups
from wfjax.exact.obstacles.rows import clashing_rows, short_rows
from wfjax.exact.obstacles.wording import MOST_OBSTACLES, beside_pins, job_ids, listed, worker_ids
from wfjax.model.fields import counted
from wfjax.model.instance import Instance
from wfjax.model.numbers import Indices
from wfjax.model.result import Obstacle
from wfjax.model.rows.instance import TableInstance

_FINDINGS = {
    "lp": "the limits clash even if workers could be used in part",
    "milp": "an exact search proved that the limits clash",
}


def clash(instance: Instance, kind: str, go_on: Callable[[], bool]) -> tuple[Obstacle, ...]:
    if isinstance(instance, TableInstance):
        return short_rows(instance) or (clashing_rows(instance, go_on),)
    if instance.is_counted.any() and (unmatched := _unmatched(instance)):
        return unmatched
    remedies = ["raise max_workers or max_jobs", "lower min_hours"]
    remedies += ["lower a min_total_hours"] * bool(instance.floor.any())
    remedies += ["change a crew or let its job be split"] * instance.has_crews
    return (Obstacle(kind=kind, message=f"{_FINDINGS[kind]}: {', '.join(remedies)}, or add hours"),)


def _unmatched(instance: Instance) -> tuple[Obstacle, ...]:
    """Hall's condition: each group of jobs that need more assignments than those who are qualified may take."""
    by_count = dataclasses.replace(instance, hours=instance.slots.astype(float))
    groups = list(short_groups(by_count, instance.shares.astype(float)))
    return tuple(_too_few(instance, *group) for group in groups[:MOST_OBSTACLES])


def _too_few(instance: Instance, jobs: Indices, workers: Indices) -> Obstacle:
    needed, available = int(np.sum(instance.shares[jobs])), int(np.sum(instance.slots[workers]))
    names, who = job_ids(instance, jobs), worker_ids(instance, workers)
    message = (
        f"{listed(names)} {'needs' if len(names) == 1 else 'need'} {counted(needed, 'assignment')}, but only "
        f"{listed(who)} {'is' if len(who) == 1 else 'are'} qualified, and can take {available}{beside_pins(instance)}: "
        "qualify another worker, or raise max_jobs"
    )
    return Obstacle(kind="slots", message=message, jobs=names, workers=who, needed=needed, available=available)
