"""An LP by the primal-dual hybrid gradient method, with Halpern's anchor and restarts (Lu and Yang, 2024).

HiGHS has such a method too, but it cannot go on from an earlier answer. Column generation lives by that.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.numbers import Floats
from wfjax.model.rows.table import Matrix

_STEP = 0.99  # of the longest that is safe
_EPOCH = 50  # steps between restarts
_ANCHOR_PULLS = list(1 / np.arange(2, _EPOCH + 2, dtype=np.float32))


class Lp(NamedTuple):
    matrix: Matrix  # [columns, rows], since columns come and go
    cost: Floats
    lower: Floats
    upper: Floats
    least: Floats
    limit: Floats


class Iterate(NamedTuple):
    columns: Floats
    prices: Floats  # what a unit more of each row's sum costs


def advance(lp: Lp, start: Iterate, weight: float, steps: int) -> Iterate:
    """With a higher `weight`, the prices take longer steps and the columns shorter ones."""
    size = abs(lp.matrix)
    row_scale = 1 / size.max(0).toarray().clip(1e-9)
    column_step = _STEP / weight / (size @ row_scale).clip(1e-9)
    row_step = _STEP * weight * row_scale / size.sum(0).clip(1e-9)
    # Single precision is twice as quick, and every bound is worked out afresh from the prices.
    by_column, by_row = (
        (lp.matrix * column_step[:, None]).tocsr().astype(np.float32),
        (lp.matrix * row_step).T.tocsr().astype(np.float32),
    )
    parts = column_step * lp.cost, lp.lower, lp.upper, row_step * lp.least, row_step * lp.limit
    cost, lower, upper, least, limit = (part.astype(np.float32) for part in parts)
    # NumPy's calls cost more than their arithmetic, so columns and prices share arrays, which are changed in place.
    now = np.concatenate(start).astype(np.float32)
    new, mirrored = np.empty_like(now), np.empty_like(now)
    columns, prices = np.split(now, [len(cost)])
    new_columns, new_prices = np.split(new, [len(cost)])
    mirrored_columns, mirrored_prices = np.split(mirrored, [len(cost)])
    for _ in range(-(-steps // _EPOCH)):
        anchor = now.copy()
        for pull in _ANCHOR_PULLS:
            np.subtract(columns - cost, by_column @ prices, out=new_columns)
            np.minimum(np.maximum(new_columns, lower), upper, out=new_columns)
            np.subtract(new_columns + new_columns, columns, out=mirrored_columns)
            pushed = prices + by_row @ mirrored_columns
            np.subtract(pushed, np.minimum(np.maximum(pushed, least), limit), out=new_prices)
            np.subtract(new_prices + new_prices, prices, out=mirrored_prices)
            np.add(mirrored, (anchor - mirrored) * pull, out=now)
        now[:] = new
    return Iterate(columns.astype(float), prices.astype(float))


def fitting_weight(lp: Lp, before: Iterate, after: Iterate) -> float:
    """How far the prices have moved for each unit that the columns have, as in PDLP (Applegate et al., 2021)."""
    size = abs(lp.matrix)
    by_columns = size.sum(1) @ (after.columns - before.columns) ** 2
    by_prices = size.sum(0) @ (after.prices - before.prices) ** 2
    return float(np.sqrt(by_prices / max(by_columns, 1e-18)))
