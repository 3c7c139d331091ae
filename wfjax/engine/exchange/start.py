"""A plan, or the LP's solution, as the slots that new ants begin with."""

from typing import NamedTuple

import numpy as np

from wfjax.model.numbers import Flags, Floats, Indices


class Rows(NamedTuple):
    """Stints by their places on the board."""

    worker: Indices
    job: Indices
    amount: Indices


def fitted(rows: Rows, is_brief: Flags, demand: Indices, is_crewed: Flags, free: Indices) -> tuple[Rows, Indices]:
    """The first of the stints that the seats' `free` slots can hold, and each job's number of shares that stay open.

    A job without a crew is one share: its stints are stretched or cut to cover it exactly. Its further stints are
    kept only if they are not brief, and leave a slot for each share that stays open.
    """
    open_shares = np.where(is_crewed, demand, 1)
    slots, need = free.tolist(), demand.tolist()
    spare_slots = int(free.sum() - open_shares.sum())
    kept: list[list[int]] = []
    first_of: dict[int, list[int]] = {}
    for worker, job, amount, brief in zip(*(part.tolist() for part in (*rows, is_brief)), strict=True):
        is_further = job in first_of
        if not slots[worker] or not need[job] or (is_further and (spare_slots <= 0 or brief)):
            continue
        kept.append([worker, job, min(max(amount, 1), need[job])])
        if not is_crewed[job]:
            first_of.setdefault(job, kept[-1])
        slots[worker] -= 1
        need[job] -= kept[-1][2]
        open_shares[job] -= not is_further
        spare_slots -= is_further
    for job, stint in first_of.items():
        stint[2] += need[job]
    return Rows(*np.array(sorted(kept), np.intp).reshape(-1, 3).T), open_shares


def seated(booked: Floats, reluctance: Floats, slots: Indices, seats: int, shares: int) -> Flags:
    """Those who must stay, then those who work most. While their slots are too few, the fewest yield to the most."""
    order = np.lexsort((reluctance, -booked, reluctance > -np.inf))
    staff, bench = order[:seats], order[seats:]
    is_seated = np.isin(np.arange(len(order)), staff)
    movable, lacking = staff[reluctance[staff] > -np.inf], shares - slots[staff].sum()
    for out, into in zip(movable[np.argsort(slots[movable])], bench[np.argsort(-slots[bench])], strict=False):
        if lacking <= 0 or slots[into] <= slots[out]:
            break
        is_seated[out], is_seated[into] = False, True
        lacking -= slots[into] - slots[out]
    return is_seated
