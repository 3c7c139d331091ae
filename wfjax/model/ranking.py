"""The best few pairs of each worker or of each job, in time and memory that follow the number of pairs."""

import numpy as np

from wfjax.model.numbers import Flags, Floats, Indices


def lowest_of_each(value: Floats, groups: tuple[Indices, ...], count: int) -> Flags:
    """Which entries are among the `count` lowest of their group, in any of these groupings."""
    chosen = np.zeros(len(value), bool)
    for group in groups:
        chosen[lowest(value, group, count)[0]] = True
    return chosen


def lowest(value: Floats, group: Indices, count: int) -> tuple[Indices, Indices]:
    """The `count` lowest entries of each group, and the place of each in its group."""
    candidates = _candidates(value, group, count)
    order, place = ranked(value[candidates], group[candidates])
    return candidates[order[place < count]], place[place < count]


def ranked(value: Floats, group: Indices) -> tuple[Indices, Indices]:
    """All entries by group and then by value, and the place of each in its group."""
    by_value, sizes = np.argsort(value), np.bincount(group)
    place = np.arange(len(value)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return by_value[group_order(group[by_value])], place


def group_order(group: Indices) -> Indices:
    """A stable order by worker or by job. NumPy sorts 16 bits in linear time, so this takes 16 at a time."""
    order = np.argsort(group.astype(np.uint16), kind="stable")
    if group.max(initial=0) >> 16:
        order = order[np.argsort((group[order] >> 16).astype(np.uint16), kind="stable")]
    return order


def untied(value: Floats, scale: Floats) -> Floats:
    """The values with a little jitter, which spreads equal choices over all workers.

    They are differences of amounts like those in `scale`, whose rounding must not count as a value.
    """
    sample = np.abs(value[:: len(value) // 1000 + 1])
    sizes = sample[sample > 1e-9 * np.median(np.abs(scale))]
    jitter = np.random.default_rng(0).random(len(value), np.float32)
    jitter *= 1e-4 * (np.quantile(sizes, 0.25, method="lower") if len(sizes) else 1)
    return value + jitter


def _candidates(value: Floats, group: Indices, count: int) -> Indices:
    """Those worth sorting. A group is dealt into `count` heaps, and nothing above all their minima is needed."""
    heaps = (int(group.max(initial=0)) + 1) * count
    if len(value) < 8 * heaps:
        return np.arange(len(value))
    heap = group * count + np.random.default_rng(0).integers(count, size=len(value), dtype=np.uint16)
    minima = np.full(heaps, np.inf, value.dtype)
    np.minimum.at(minima, heap, value)
    return np.flatnonzero(value <= minima.reshape(-1, count).max(1)[group])
