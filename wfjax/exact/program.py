"""An instance as a mixed-integer program, in the user's own numbers.

The columns are: whether each pair is used, its hours, whether each worker is used, and each job's shortfall.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Flags, Floats, Indices


class Program(NamedTuple):
    """Minimise cost @ x + offset, with lower <= x <= upper and each row's sum at most its limit."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    whole: Flags
    row: Indices
    column: Indices
    value: Floats
    limit: Floats


def formulate(instance: Instance, shortfall: float = 0) -> Program:
    """The cheapest plan that leaves at most `shortfall` hours uncovered."""
    pairs, workers, jobs = instance.pairs, len(instance.hours), len(instance.demand)
    edges = len(pairs.job)
    edge, worker, job = np.arange(edges), np.arange(workers), np.arange(jobs)
    used, hours, hired, short = edge, edges + edge, 2 * edges + worker, 2 * edges + workers + job
    blocks = [
        (np.zeros(workers), [(pairs.worker, hours, 1), (worker, hired, -instance.hours)]),  # Eq. 2
        (-instance.demand, [(pairs.job, hours, -1), (job, short, -1)]),  # Eq. 3
        (np.zeros(workers), [(pairs.worker, used, 1), (worker, hired, -instance.slots)]),  # Eq. 4
        (np.zeros(edges), [(edge, used, instance.min_hours), (edge, hours, -1)]),  # Eq. 5
        (np.zeros(edges), [(edge, used, -instance.longest), (edge, hours, 1)]),
        (np.zeros(edges), [(edge, used, 1), (edge, hired[pairs.worker], -1)]),
        (np.array([instance.seats]), [(0, hired, 1)]),  # Eq. 6
        (np.array([shortfall]), [(0, short, 1)]),
    ]
    entries, first = [], 0
    for limit, terms in blocks:
        entries += [np.broadcast_arrays(np.add(first, row), column, value) for row, column, value in terms]  # type: ignore[attr-defined]
        first += len(limit)
    row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    return Program(
        cost=np.concatenate([pairs.cost, pairs.rate, np.zeros(workers + jobs)]),
        offset=instance.offset,
        lower=np.concatenate([np.zeros(2 * edges), instance.committed, np.zeros(jobs)]),
        upper=np.concatenate(
            [np.ones(edges), instance.longest, np.ones(workers), np.minimum(instance.demand, shortfall)]
        ),
        whole=np.repeat([True, False, True, False], [edges, edges, workers, jobs]),
        row=row,
        column=column,
        value=value,
        limit=np.concatenate([limit for limit, _ in blocks]),
    )


def least_shortfall(instance: Instance) -> Program:
    program = formulate(instance, float(instance.demand.sum()))
    is_shortfall = np.arange(len(program.cost)) >= len(program.cost) - len(instance.demand)
    return program._replace(cost=is_shortfall.astype(float), offset=0)


def to_columns(instance: Instance, stints: Stints) -> Floats:
    hours, hired = np.zeros(len(instance.pairs.job)), instance.committed.copy()
    hours[stints.pair] = np.minimum(stints.hours, instance.longest[stints.pair])
    hired[instance.pairs.worker[stints.pair]] = True
    return np.concatenate([hours > 0, hours, hired, instance.lacking(stints)])


def to_stints(instance: Instance, columns: Floats) -> Stints:
    edges = len(instance.pairs.job)
    pair = np.flatnonzero(columns[:edges] > 0.5)
    return Stints(pair, np.maximum(columns[edges + pair], instance.min_hours))
