"""What the LP of a table tells the searches."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.instance import Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import lowest_of_each, untied
from wfjax.model.rows.table import Table


class RowGuide(NamedTuple):
    regret: Floats  # per pair: what using it adds to the bound
    bound: float = -math.inf  # without the instance's offset
    columns: Floats | None = None  # a fractional plan, in the table's columns
    stints: Stints | None = None  # a plan near that one, which may break rows
    draft: Stints | None = None  # one that is nearly a good plan, and needs only a cool search
    is_quick: bool = False  # whether the LP is so easy that HiGHS may well settle the whole problem


def plain_guide(table: Table) -> RowGuide:
    """Without prices, the cheapest pairs are the most promising."""
    return RowGuide(pair_values(table, table.cost, table.longest))


def pair_values(table: Table, by_column: Floats, hours: Floats) -> Floats:
    """Per pair: the value of its switch and of so many hours."""
    by_hour = np.bincount(table.varies, by_column[table.pairs : table.first_flag], table.pairs)
    return np.asarray(by_column[: table.pairs] + by_hour * hours)


def favoured_row_pairs(table: Table, guide: RowGuide, stints: int) -> Indices:
    """In order: the pairs of the fractional plan, and a few times as many of least regret as a plan has `stints`."""
    regret, is_favoured = untied(guide.regret, guide.regret), np.zeros(table.pairs, bool)
    for group in table.timeline.worker, table.timeline.job:
        count = max(NEIGHBOURHOODS.core, round(NEIGHBOURHOODS.core_factor * stints / len(np.unique(group))))
        is_favoured |= lowest_of_each(regret, (group,), count)
    if guide.columns is not None:
        is_favoured |= pair_values(table, guide.columns, np.ones(table.pairs)) > 1e-3
    return np.flatnonzero(is_favoured)
