"""An LP by the primal-dual hybrid gradient method, with Halpern's anchor and restarts (Lu and Yang, 2024).

HiGHS has such a method too, but it cannot go on from an earlier answer. Column generation lives by that.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.numbers import Floats
from wfjax.model.rows.table import Matrix

_STEP = 0.99  # of the longest that is safe
_EPOCH = 50  # steps between restarts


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
    parts = column_step * lp.cost, lp.lower, lp.upper, row_step * lp.least, row_step * lp.limit, *start
    cost, lower, upper, least, limit, columns, prices = (part.astype(np.float32) for part in parts)
    for _ in range(-(-steps // _EPOCH)):
        anchor = columns, prices
        for step in range(1, _EPOCH + 1):
            new_columns = np.minimum(np.maximum(columns - cost - by_column @ prices, lower), upper)
            mirrored = 2 * new_columns - columns
            pushed = prices + by_row @ mirrored
            new_prices = pushed - np.minimum(np.maximum(pushed, least), limit)
            columns = mirrored + (anchor[0] - mirrored) / (step + 1)
            mirrored = 2 * new_prices - prices
            prices = mirrored + (anchor[1] - mirrored) / (step + 1)
        columns, prices = new_columns, new_prices
    return Iterate(columns.astype(float), prices.astype(float))


def fitting_weight(lp: Lp, before: Iterate, after: Iterate) -> float:
    """How far the prices have moved for each unit that the columns have, as in PDLP (Applegate et al., 2021)."""
    size = abs(lp.matrix)
    by_columns = size.sum(1) @ (after.columns - before.columns) ** 2
    by_prices = size.sum(0) @ (after.prices - before.prices) ** 2
    return float(np.sqrt(by_prices / max(by_columns, 1e-18)))
