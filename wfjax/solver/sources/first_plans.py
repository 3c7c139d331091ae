"""Plans by rounding, which take no search."""

import numpy as np

from wfjax.engine.gates import fits_ants
from wfjax.exact.flows import MaximumFlow
from wfjax.exact.greedy import GATE, round_plan
from wfjax.exact.timing import retime
from wfjax.exact.tuning import ROUNDING
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.numbers import Floats
from wfjax.solver.sources.prices import is_lp_in_reach
from wfjax.solver.tuning import SIZES
from wfjax.solver.view import Source, Update, Updates, View


def _from_flow(view: View) -> Updates:
    """Where hours are short, a maximum flow covers as many as can be. It knows of nobody who works faster."""
    if view.options.partial and view.known.obstacles and view.instance.speed.max() <= 1:
        flow = MaximumFlow(view.instance, view.instance.demand)
        yield Update(least_uncovered=flow.least_uncovered())
        if view.options.uses_exact_side:
            yield _rounded(view, flow.stints(), np.zeros(len(view.instance.hours)))


def _before_prices(view: View) -> Updates:
    are_prices_late = _is_large(view) or not is_lp_in_reach(view)
    if view.options.uses_exact_side and are_prices_late and not view.has_full_plan:
        yield _rounded(view, view.task.start or NO_STINTS, np.zeros(len(view.instance.hours)))


def _from_prices(view: View) -> Updates:
    relaxation = view.task.relaxation
    if not view.options.uses_exact_side or relaxation is None:
        return
    # The LP's own hours are best where it is nearly whole. Elsewhere they are cut into too many stints.
    fractional = relaxation.stints if relaxation.stints and _is_staffable(view, relaxation.stints) else None
    is_left_to_ants = _is_large(view) and fits_ants(view.instance)
    beginnings = [fractional, view.task.start, None if is_left_to_ants else NO_STINTS]
    for stints in beginnings:
        if stints is not None and not view.control.stop_reason:
            yield _rounded(view, stints, relaxation.guiding_prices.hour)


def _is_staffable(view: View, stints: Stints) -> bool:
    """Whether it uses hardly more workers than a plan may."""
    used = len(np.unique(view.instance.pairs.worker[stints.pair]))
    return used <= ROUNDING.extra_workers * view.instance.seats


def _is_large(view: View) -> bool:
    return len(view.instance.pairs.job) > SIZES.large


def _rounded(view: View, fractional: Stints, hour_price: Floats) -> Update:
    task, instance = view.task, view.instance
    found = task.assess(round_plan(instance, fractional, hour_price), "lp")
    if instance.is_strict and not instance.is_all_crews and not found.is_full:  # other hours may mend it
        timed = retime(instance, found.stints, np.zeros(len(instance.demand)))
        found = found if timed is None else task.assess(timed, "lp")
    return Update(found)


FROM_FLOW = Source("the maximum flow", GATE, _from_flow)
BEFORE_PRICES = Source("rounding", GATE, _before_prices)
FROM_PRICES = Source("rounding", GATE, _from_prices)
