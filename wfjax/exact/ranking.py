"""The best few pairs of each worker or of each job."""

import numpy as np

from wfjax.model.pairs import Flags, Floats, Indices


def lowest_of_each(value: Floats, groups: tuple[Indices, ...], count: int) -> Flags:
    """Which entries are among the `count` lowest of their group, in any of these groupings."""
    chosen, by_value = np.zeros(len(value), bool), np.argsort(value)
    for group in groups:
        ranked, sizes = by_value[group_order(group[by_value])], np.bincount(group)
        place = np.arange(len(ranked)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        chosen[ranked[place < count]] = True
    return chosen


def group_order(group: Indices) -> Indices:
    """A stable order by worker or by job. Both fit 16 bits, which NumPy sorts in linear time."""
    return np.argsort(group.astype(np.uint16), kind="stable")
