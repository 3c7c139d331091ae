"""A tighter bound and a better guide where every job has a crew, from packing each worker's hours exactly."""

import math

import numpy as np

from wfjax.exact.bundles.packing import Packer, Packing, climb_cells
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.staffing import is_laden
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Floats
from wfjax.solver.keeper import Keeper, News, Tidings

_SHARE = 0.12  # of the time that is left
_MOST_CELLS = _CELLS_A_SECOND = 1e8
_MOST_CELLS_DONE = 2 * _MOST_CELLS  # where many jobs are alike, a climb is far more work than it looked
_CLEAR_GAIN = 1e-7  # of the bound
_LEAST_USAGE = 0.02
_USAGE_WORTH = 0.1  # of the usual regret; many pairs have none, and their usage tells them apart


def climb(keeper: Keeper) -> Tidings:
    instance, guide, allowance = keeper.instance, keeper.task.relaxation, keeper.allow(_SHARE)
    if guide is None or not _is_wanted(keeper):
        return
    if climb_cells(instance) > min(_MOST_CELLS, _CELLS_A_SECOND * allowance.seconds_left):
        return
    packer = Packer(instance)
    # Where the LP's loads can be matched with whole shares, other prices seldom do better.
    if math.isclose(packer.bound_at(guide.job_price), guide.bound, rel_tol=_CLEAR_GAIN):
        return
    packing, usage = packer.climb(guide.job_price, lambda: max(allowance.look(), packer.cells / _MOST_CELLS_DONE))
    if packing.bound > guide.bound:  # it may not be, as it leaves some rules out
        yield News(bound=packing.bound, relaxation=_guide(instance, guide, packing, usage))


def _is_wanted(keeper: Keeper) -> bool:
    """A search for a staff of a few busy workers has found nearly as good a bound, and a guide of its own."""
    options = keeper.options
    may_be_short = bool(keeper.obstacles) or (options.partial and not keeper.has_full_plan)
    return options.uses_exact_side and not keeper.is_brief and not may_be_short and not is_laden(keeper.instance)


def _guide(instance: Instance, guide: Relaxation, packing: Packing, usage: Floats) -> Relaxation:
    regret, pair = packing.pair_regrets(instance), np.flatnonzero(usage > _LEAST_USAGE)
    regret = regret - _USAGE_WORTH * np.median(regret) * usage
    return guide._replace(
        packing=packing,
        pair_regret=instance.grid(regret, np.inf).astype(np.float32),
        stints=Stints(pair, usage[pair] * instance.shortest[pair]),
    )
