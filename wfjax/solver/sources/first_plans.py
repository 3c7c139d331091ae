"""Plans by rounding, which take no search."""

import numpy as np

from wfjax.exact.flows import MaximumFlow
from wfjax.exact.greedy import round_plan
from wfjax.exact.timing import retime
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.pairs import Floats
from wfjax.solver.keeper import Keeper, News, Tidings

_SLOW_PRICES_PAIRS = 300_000  # past this, prices take longer than anybody should wait for a first plan
_FEW_TOO_MANY = 1.05


def from_flow(keeper: Keeper) -> Tidings:
    """Where hours are short, a maximum flow covers as many as can be. It knows of nobody who works faster."""
    if keeper.options.partial and keeper.obstacles and keeper.instance.speed.max() <= 1:
        flow = MaximumFlow(keeper.instance, keeper.instance.demand)
        yield News(least_uncovered=flow.least_uncovered())
        if keeper.options.uses_exact_side:
            yield _rounded(keeper, flow.stints(), np.zeros(len(keeper.instance.hours)))


def before_prices(keeper: Keeper) -> Tidings:
    if keeper.options.uses_exact_side and _is_large(keeper) and not keeper.has_full_plan:
        yield _rounded(keeper, keeper.task.start or NO_STINTS, np.zeros(len(keeper.instance.hours)))


def from_prices(keeper: Keeper) -> Tidings:
    relaxation = keeper.task.relaxation
    if not keeper.options.uses_exact_side or relaxation is None:
        return
    # The LP's own hours are best where it is nearly whole. Elsewhere they are cut into too many stints.
    fractional = relaxation.stints if relaxation.stints and _is_staffable(keeper, relaxation.stints) else None
    beginnings = [fractional, keeper.task.start, None if _is_large(keeper) else NO_STINTS]
    for stints in beginnings:
        if stints is not None and not keeper.control.stop_reason:
            yield _rounded(keeper, stints, relaxation.guiding_prices[1])


def _is_staffable(keeper: Keeper, stints: Stints) -> bool:
    """Whether it uses hardly more workers than a plan may."""
    used = len(np.unique(keeper.instance.pairs.worker[stints.pair]))
    return used <= _FEW_TOO_MANY * keeper.instance.seats


def _is_large(keeper: Keeper) -> bool:
    return len(keeper.instance.pairs.job) > _SLOW_PRICES_PAIRS


def _rounded(keeper: Keeper, fractional: Stints, hour_price: Floats) -> News:
    task, instance = keeper.task, keeper.instance
    found = task.assess(round_plan(instance, fractional, hour_price), "lp")
    if instance.is_strict and not instance.is_all_crews and not found.is_full:  # other hours may mend it
        timed = retime(instance, found.stints, np.zeros(len(instance.demand)))
        found = found if timed is None else task.assess(timed, "lp")
    return News(found)
