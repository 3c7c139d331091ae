"""A plan, or the LP's solution, as the slots that new ants begin with."""

from typing import NamedTuple

import numpy as np

from wfjax.model.pairs import Flags, Floats, Indices


class Rows(NamedTuple):
    """Stints by their places on the board, in its units."""

    worker: Indices
    job: Indices
    hours: Indices


def fitted(rows: Rows, demand: Indices, max_slots: Indices, is_seated: Flags, spare_slots: int, least: int) -> Rows:
    """The longest stints that the seats can hold, stretched or cut so that each job among them is covered exactly.

    A job's further stints use up `spare_slots`, so that a slot is left for each job that stays open.
    """
    free, need = (max_slots * is_seated).tolist(), demand.tolist()
    kept: list[list[int]] = []
    first_of: dict[int, list[int]] = {}
    longest_first = np.argsort(-rows.hours, kind="stable")
    for worker, job, hours in zip(*(part[longest_first].tolist() for part in rows), strict=True):
        is_further = job in first_of
        if not free[worker] or not need[job] or (is_further and (spare_slots <= 0 or 2 * hours < least)):
            continue
        kept.append([worker, job, min(max(hours, 1), need[job])])
        first_of.setdefault(job, kept[-1])
        free[worker] -= 1
        need[job] -= kept[-1][2]
        spare_slots -= is_further
    for job, stint in first_of.items():
        stint[2] += need[job]
    return Rows(*np.array(sorted(kept), np.intp).reshape(-1, 3).T)


def seated(rows: Rows, reluctance: Floats, seats: int) -> Flags:
    """Those who must stay, then those who work most."""
    booked = np.bincount(rows.worker, rows.hours, len(reluctance))
    is_seated = np.zeros(len(reluctance), bool)
    is_seated[np.lexsort((-booked, reluctance > -np.inf))[:seats]] = True
    return is_seated
