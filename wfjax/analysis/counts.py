"""For every two criteria, exact counts of how they order the pairs of objects."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from wfjax.model.pairs import Floats

SORTING_OBJECTS = 1500  # from here, sorting beats comparing every pair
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
            above, below, tied = above & (n <= other_n), below & (n >= other_n), tied & (n == other_n)
        sign = above.astype(np.float32) - below
        for total, matrix in zip(totals, (sign, np.abs(sign), tied.astype(np.float32)), strict=True):
            total += matrix.T @ matrix
    return totals


def _by_sorting(values: Floats) -> Floats:
    """The same three from Kendall's tau-b, whose numerator is same less opposite, and from counts of ties."""
    from scipy.stats import kendalltau

    ranks = [np.unique(column, return_inverse=True)[1] for column in values.T]
    present, totals = ~np.isnan(values.T), np.zeros((3, len(ranks), len(ranks)))
    for a, b in combinations(range(len(ranks)), 2):
        x, y = (ranks[criterion][present[a] & present[b]] for criterion in (a, b))
        groups = np.bincount(x), np.bincount(y), np.unique(x * len(values) + y, return_counts=True)[1]
        tied_x, tied_y, tied = (int(sizes @ (sizes - 1)) // 2 for sizes in groups)
        pairs = len(x) * (len(x) - 1) // 2
        scale = ((pairs - tied_x) * (pairs - tied_y)) ** 0.5
        net = round(kendalltau(x, y, method="asymptotic").statistic * scale) if scale and len(x) > 2 else 0
        if len(x) == 2:
            net = int(np.sign(x[0] - x[1]) * np.sign(y[0] - y[1]))
        totals[:, a, b] = totals[:, b, a] = net, pairs - tied_x - tied_y + tied, tied
    return totals
