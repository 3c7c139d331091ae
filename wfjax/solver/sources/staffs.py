"""Whom to use, where a few workers take many jobs each."""

import math

from wfjax.exact.greedy import round_plan
from wfjax.exact.relaxation import Relaxation, relax
from wfjax.exact.staff_prices import staff_prices
from wfjax.exact.staffing import StaffSearch, is_laden, likely_staffs
from wfjax.model.options import EXCHANGE
from wfjax.model.pairs import Flags
from wfjax.solver.keeper import Keeper, News, Tidings

_PRICES_SHARE, _SEARCH_SHARE = 0.1, 0.25  # of the time that is left
_PATIENCE, _MOST_TRIES = 100, 400  # staffs


def search(keeper: Keeper) -> Tidings:
    """First a tighter bound than the LP's, which hires slivers of many workers. Then staffs that its prices favour."""
    instance, guide = keeper.instance, keeper.task.relaxation
    if guide is None or keeper.options.algorithm != EXCHANGE or keeper.obstacles or not is_laden(instance):
        return
    prices = staff_prices(instance, guide.job_price, keeper.allow(_PRICES_SHARE).look)
    if keeper.control.stop_reason:
        return
    tighter = relax(instance, prices.job_price, prices.hour_price)
    yield News(bound=tighter.bound)
    staffs = likely_staffs(instance, prices.usage)
    if keeper.best is not None and keeper.best.is_full and keeper.best.seed is None:
        staffs.append((instance.booked(keeper.best.stints) > 0) | instance.committed)
    yield from _try_staffs(keeper, tighter if tighter.bound > guide.bound else guide, staffs)


def _try_staffs(keeper: Keeper, guide: Relaxation, staffs: list[Flags]) -> Tidings:
    """The best one's LP becomes the colony's guide. For a colony that runs alone, no others are tried."""
    instance, is_exact = keeper.instance, keeper.options.uses_exact_side
    lowest, gained_at = math.inf, 0
    for count, tried in enumerate(StaffSearch(instance, keeper.allow(_SEARCH_SHARE).lasts).explore(staffs), 1):
        linear = tried.linear
        if tried.cost < lowest and linear.covers and linear.stints is not None:
            lowest, gained_at, prices = tried.cost, count, (linear.job_price, linear.hour_price)
            yield News(relaxation=guide._replace(stints=linear.stints, stint_prices=prices))
            if is_exact:
                yield News(keeper.task.assess(round_plan(instance, linear.stints, linear.hour_price), "lp"))
        if count >= (min(gained_at + _PATIENCE, _MOST_TRIES) * keeper.effort if is_exact else len(staffs)):
            return
