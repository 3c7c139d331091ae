"""A plan, or the LP's solution, as a worker for every share."""

import numpy as np

from wfjax.engine.shortlists import Shortlists
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Flags, Indices


def first_owners(instance: Instance, lists: Shortlists, stints: Stints) -> Indices:
    """Each job's crew is those who have the most of it, then the best of its shortlist, then anybody on the staff."""
    is_staff = _staff(instance, lists, stints)
    crews: list[list[int]] = [[] for _ in lists.job_list]
    worker, job = lists.places(stints.pair[np.argsort(-instance.cover(*stints), kind="stable")])
    for who, what in zip(worker[is_staff[worker]].tolist(), job[is_staff[worker]].tolist(), strict=True):
        crews[what].append(who)

    sizes, staff = instance.shares[lists.job_list].tolist(), np.flatnonzero(is_staff)
    for index, (crew, size) in enumerate(zip(crews, sizes, strict=True)):
        if len(crew) < size:
            listed = lists.workers[index, lists.is_listed[index]]
            anybody = staff.take(range(index, index + size), mode="wrap")
            crew[:] = dict.fromkeys([*crew, *listed[is_staff[listed]].tolist(), *anybody.tolist()])
        del crew[size:]
    return np.array([who for crew in crews for who in crew], np.intp)


def _staff(instance: Instance, lists: Shortlists, stints: Stints) -> Flags:
    """Under `max_workers`: the committed, and those who work most."""
    is_staff = instance.committed[lists.roster]
    booked, hours = instance.booked(stints)[lists.roster], instance.hours[lists.roster]
    is_staff[np.lexsort((-hours, -booked, is_staff))[: instance.open_seats]] = True
    return is_staff
