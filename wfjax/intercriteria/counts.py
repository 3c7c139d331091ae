"""For every two criteria, exact counts of how they order the pairs of objects."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from wfjax.model.numbers import Floats

SORTING_OBJECTS = 1500  # from here, sorting beats comparing every pair
_THREADS = 2  # more would only wait for the interpreter
_BLOCK = 1 << 21  # comparisons at a time; float32 counts that many exactly


class Counts(NamedTuple):
    """Each is [criteria, criteria]."""

    same: Floats
    opposite: Floats
    tied: Floats  # under both
    pairs: Floats


def count(values: Floats, second: Floats | None = None) -> Counts:
    """`values` is [objects, criteria], NaN where missing. With `second`, each entry is an ordered pair (m, n)."""
    present = ~np.isnan(values if second is None else values + second)
    shared = present.T.astype(float) @ present
    by_sorting = second is None and len(values) >= SORTING_OBJECTS
    net, ordered, tied = _by_sorting(values) if by_sorting else _by_comparing(values, second)
    return Counts((ordered + net) / 2, (ordered - net) / 2, tied, shared * (shared - 1) / 2)


def _by_comparing(values: Floats, second: Floats | None) -> Floats:
    """Same less opposite, same plus opposite, and tied, as products of matrices of signs."""
    objects, criteria = values.shape
    totals, step = np.zeros((3, criteria, criteria)), max(_BLOCK // values.size, 1)
    for first in range(0, objects, step):
        one, other = np.nonzero(np.arange(first, min(first + step, objects))[:, None] < np.arange(objects))
        m, other_m = values[one + first], values[other]
        above, below, tied = m >= other_m, m <= other_m, m == other_m
        if second is not None:
            n, other_n = second[one + first], second[other]
            above &= n <= other_n
            below &= n >= other_n
            tied &= n == other_n
        sign = above.astype(np.float32) - below
        for total, matrix in zip(totals, (sign, np.abs(sign), tied.astype(np.float32)), strict=True):
            total += matrix.T @ matrix
    return totals


def _by_sorting(values: Floats) -> Floats:
    """The same three from Kendall's tau-b, whose numerator is same less opposite, and from counts of ties."""
    from scipy.stats import kendalltau

    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in values.T])
    present, totals = ~np.isnan(values.T), np.zeros((3, len(ranks), len(ranks)))
    shift, small = len(values).bit_length(), np.min_scalar_type(len(values))

    def compare(a: int) -> None:
        for b in range(a + 1, len(ranks)):
            # SciPy sorts by y and then by x, which is quick on small numbers that are sorted already.
            both = np.sort((ranks[b] << shift | ranks[a])[present[a] & present[b]])
            x, y = both & (1 << shift) - 1, both >> shift
            runs = np.diff(np.flatnonzero(np.concatenate([[True], both[1:] != both[:-1], [True]])))
            tied_x, tied_y, tied = (int(sizes @ (sizes - 1)) // 2 for sizes in (np.bincount(x), np.bincount(y), runs))
            pairs = len(x) * (len(x) - 1) // 2
            scale = ((pairs - tied_x) * (pairs - tied_y)) ** 0.5
            net = round(kendalltau(x.astype(small), y.astype(small)).statistic * scale) if scale else 0
            totals[:, a, b] = totals[:, b, a] = net, pairs - tied_x - tied_y + tied, tied

    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(compare, range(len(ranks))))
    return totals
