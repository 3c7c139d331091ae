"""A table's rows, flags and bands as the arrays of a board."""

import numpy as np
from jax import Array

from wfjax.engine.arrays import as_input, padded, tame
from wfjax.engine.rows.layout import Layout, as_lists, padded_size
from wfjax.engine.rows.scales import Scales, scale_sums
from wfjax.engine.rows.state import FAR, BandArrays, FlagArrays, RowArrays, Terms
from wfjax.engine.tuning import ROWS
from wfjax.model.numbers import Floats
from wfjax.model.ranking import group_order
from wfjax.model.rows.table import HARD, NONE, Table, row_of_terms
from wfjax.model.unit import common_unit

_NEEDS = 3  # rows of one job that are watched for a lack of people
_HAIR = 1e-3  # of a whole unit, which a product may be off
_FEWEST_BANDS = 4


def row_arrays(layout: Layout, scales: Scales, *, partial: bool) -> RowArrays:
    table, rows, (units, usual, slack) = layout.table, layout.table.rows, scales.rows
    is_cover = (rows.job != NONE) & partial
    heaviest = ROWS.heaviest * scales.stakes.dearest / usual / np.where(is_cover, ROWS.cover_discount, 1)
    heaviest = np.minimum(heaviest, np.append(table.bands.price, HARD)[rows.band])
    low = np.ceil(rows.low * units - slack - _HAIR).clip(-FAR, FAR // 2)
    high = np.floor(rows.high * units + slack + _HAIR).clip(-FAR // 2, FAR)

    def price(values: Floats) -> Array:
        return padded(_price(values / units / scales.money), layout.rows)

    return RowArrays(
        low=padded(low.astype(np.int32), layout.rows, -FAR),
        high=padded(high.astype(np.int32), layout.rows, FAR),
        under=price(rows.under),
        over=price(rows.over),
        stiffness=padded(ROWS.stiffness / usual / units, layout.rows),
        lightest=price(np.minimum(_reward_rates(table), heaviest)),
        heaviest=price(heaviest),
        uncovered=padded(is_cover * table.job_unit[rows.job] / units, layout.rows) if partial else None,
        first_member=padded(table.terms.indptr, layout.rows + 1, table.terms.nnz),
    )


def _price(money: Floats) -> Floats:
    return np.where(money < HARD, tame(money), np.inf)


def _reward_rates(table: Table) -> Floats:
    """Per row: a flag's reward for each unit that it asks of its rows. A lower weight would overpay it."""
    own = table.by_column[:, table.first_flag :]
    flag, reward = row_of_terms(own), np.maximum(-table.cost[table.first_flag :], 0)
    asks = np.maximum(-own.data, 0) * (table.rows.job[own.indices] != NONE)
    rate = reward / np.bincount(flag, asks, len(reward)).clip(1e-9)
    return np.bincount(own.indices, rate[flag] * (asks > 0), len(table.rows.low)).astype(float)


def needs(layout: Layout) -> Array:
    """[jobs, rows] that ask for people on that job alone."""
    table, own = layout.table, layout.table.terms
    row, is_pair = row_of_terms(own), own.indices < table.first_flag
    row, job = row[is_pair], layout.job[layout.of_column[own.indices[is_pair]]]
    first_job, last_job = np.full(own.shape[0], layout.jobs), np.full(own.shape[0], NONE)
    np.minimum.at(first_job, row, job)
    np.maximum.at(last_job, row, job)
    asking = np.flatnonzero((first_job == last_job) & (table.rows.low > -np.inf) & (table.rows.band == NONE))
    asking = asking[group_order(first_job[asking])]
    (lists,) = as_lists(first_job[asking], layout.jobs, asking, layout.rows - 1)
    return as_input(np.pad(lists, ((0, 0), (0, _NEEDS)), constant_values=layout.rows - 1)[:, :_NEEDS])


def flag_arrays(layout: Layout, scales: Scales) -> FlagArrays:
    table = layout.table
    scale = scale_sums(table, table.flag_terms, scales.stint)
    is_count = np.bincount(row_of_terms(table.flag_terms), table.flag_terms.data != 1, len(table.threshold)) == 0
    scale = scale._replace(units=np.where(is_count & (scale.slack == 0), 1, scale.units))
    own = table.by_column[:, table.first_flag :]
    value = (own.data * scales.rows.units[own.indices]).round()
    return FlagArrays(
        threshold=padded(np.floor(table.threshold * scale.units).clip(max=FAR).astype(np.int32), layout.flags, FAR),
        cost=padded(tame(table.cost[table.first_flag :] / scales.money), layout.flags),
        of_pair=layout.terms(table.flags_by_column, scale, layout.flags),
        terms=Terms(*as_lists(row_of_terms(own), layout.flags, own.indices, layout.rows - 1, value)),
    )


def band_arrays(layout: Layout, scales: Scales) -> BandArrays:
    table = layout.table
    row = np.flatnonzero(table.rows.band != NONE)
    band, count = table.rows.band[row], len(table.bands.width)
    units, stride = np.ones(count), np.ones(count)
    units[band] = scales.rows.units[row]
    for index in np.unique(band):
        own = table.terms[row[band == index]]
        is_fixed = ((own.indices < table.pairs) | (own.indices >= table.first_flag)).all()
        unit = common_unit(np.unique(np.abs(own.data)).tolist()) if is_fixed else 0
        stride[index] = max(unit, scales.rows.usual[row[band == index]].mean() / ROWS.band_steps)
    bands, members = padded_size(count, _FEWEST_BANDS), padded_size(len(row))
    return BandArrays(
        row=padded(row, members, layout.rows - 1),
        band=padded(band, members, bands - 1),
        width=padded(np.floor(table.bands.width * units + _HAIR).clip(max=FAR // 2).astype(np.int32), bands),
        price=padded(_price(table.bands.price / units / scales.money), bands),
        stride=padded((stride * units).round().clip(1).astype(np.int32), bands, 1),
    )


def project_flags(layout: Layout) -> Array:
    """Per pair: its flag that earns a reward."""
    table = layout.table
    rewarded = np.flatnonzero(table.cost[table.first_flag :] < 0)
    own, project = table.flag_terms[rewarded], np.full(table.first_flag, layout.flags - 1)
    project[own.indices] = rewarded[row_of_terms(own)]
    return layout.by_pair(project, layout.flags - 1)
