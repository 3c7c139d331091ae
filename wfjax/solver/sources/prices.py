"""Prices on hours and jobs: the lower bound, and the guide for every search that follows."""

import math

from wfjax.exact.fractional_bound import fractional_climb
from wfjax.exact.linear import solve_linear
from wfjax.exact.obstacles.clash import clash
from wfjax.exact.relaxation import GATE, Relaxation, least_uncovered, leeway_worth, relax
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.options import EXCHANGE
from wfjax.solver.tuning import SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View


def is_lp_in_reach(view: View) -> bool:
    """A large LP that chooses whom to use takes ten times as long as the climb."""
    instance = view.instance
    if instance.has_bench and len(instance.pairs.job) > SIZES.large:
        return False
    rows = len(instance.hours) + len(instance.demand)
    return rows <= SIZES.lp_rows_a_second * max(SHARES.lp * view.seconds_left, 1)


def _lp(view: View) -> Updates:
    instance = view.instance
    if not _is_wanted(view) or not is_lp_in_reach(view):
        return
    linear = solve_linear(instance, view.allow(SHARES.lp).lasts)
    if view.control.stop_reason:
        return
    relaxation = relax(instance, linear.prices)._replace(stints=linear.stints, is_lp_optimum=linear.is_optimal)
    yield Update(bound=_bound(view, relaxation), relaxation=relaxation)
    if linear.stints is not None and not linear.covers:
        yield _shortfall(view, relaxation)


def _climb(view: View) -> Updates:
    """Where the LP has not been solved."""
    known = view.task.relaxation
    if not _is_wanted(view) or (known is not None and known.is_lp_optimum):
        return
    allowance = view.allow(SHARES.lp if known is None else SHARES.climb)
    climbed, _ = fractional_climb(view.instance, None, allowance.look)
    if known is None or climbed.bound > known.bound:
        yield Update(bound=_bound(view, climbed), relaxation=climbed)


def _is_wanted(view: View) -> bool:
    options = view.options
    return options.algorithm == EXCHANGE or options.bound or options.prove or options.gap is not None


def _bound(view: View, relaxation: Relaxation) -> float:
    return view.task.money.forgiving(relaxation.bound, leeway_worth(view.instance, relaxation))


def _shortfall(view: View, relaxation: Relaxation) -> Update:
    """What the prices of an LP that leaves hours uncovered say about every plan."""
    instance = view.instance
    least = max(least_uncovered(instance, relaxation.prices), view.known.least_uncovered)
    is_short = least > HOURS_TOLERANCE * (len(instance.demand) + len(instance.hours))
    obstacles = clash(instance, "lp", view.may_explain) if is_short else ()
    if least == math.inf:
        return Update(least_uncovered=least, obstacles=obstacles)
    # Uncovered hours save at most the highest price each.
    saving = float((relaxation.prices.job - instance.forgone).max(initial=0)) * least
    return Update(least_uncovered=least, partial_bound=relaxation.bound - saving, obstacles=obstacles)


LP = Source("the LP", GATE, _lp)
CLIMB = Source("the climb of prices", GATE, _climb)
