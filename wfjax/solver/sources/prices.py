"""Prices on hours and jobs: the lower bound, and the guide for every search that follows."""

import math

from wfjax.exact.climb import climb_prices
from wfjax.exact.knapsack import knapsack_width, tighten
from wfjax.exact.linear import Linear, solve_linear
from wfjax.exact.obstacles.wording import clash
from wfjax.exact.relaxation import Relaxation, least_uncovered, relax
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.options import EXCHANGE
from wfjax.solver.keeper import Keeper, News, Tidings

_LP_SHARE, _CLIMB_SHARE, _KNAPSACK_SHARE = 0.4, 0.12, 0.04  # of the time that is left
_MOST_BENCHED_PAIRS = 300_000  # past this, an LP that chooses whom to use takes ten times as long as the climb
_LEAST_KNAPSACK_SECONDS = 0.01


def relaxation(keeper: Keeper) -> Tidings:
    """The LP, or subgradient steps where that would take too long."""
    options, instance = keeper.options, keeper.instance
    if not (options.algorithm == EXCHANGE or options.bound or options.prove or options.gap is not None):
        return
    best: Relaxation | None = None
    if not instance.has_bench or len(instance.pairs.job) <= _MOST_BENCHED_PAIRS:
        linear = solve_linear(instance, keeper.allow(_LP_SHARE).lasts)
        if keeper.control.stop_reason:
            return
        best = relax(instance, linear.job_price, linear.hour_price)._replace(stints=linear.stints)
        yield News(bound=best.bound, relaxation=best)
        if linear.stints is not None and not linear.covers:
            yield _shortfall(keeper, linear, best)
        if linear.is_optimal:
            return
    job_price, hour_price = climb_prices(instance, keeper.allow(_CLIMB_SHARE).look)
    if keeper.control.stop_reason:
        return
    climbed = relax(instance, job_price, hour_price)
    if best is None or climbed.bound > best.bound:
        yield News(bound=climbed.bound, relaxation=climbed)


def knapsacks(keeper: Keeper) -> Tidings:
    """A tighter bound for few jobs."""
    instance, guide = keeper.instance, keeper.task.relaxation
    if guide is None or keeper.obstacles or keeper.is_brief:
        return
    if keeper.allow(_KNAPSACK_SHARE).seconds_left < _LEAST_KNAPSACK_SECONDS:
        return
    if width := knapsack_width(instance):
        bound = tighten(instance, width, guide.job_price, guide.hour_price, keeper.allow(_KNAPSACK_SHARE).look)
        yield News(bound=bound + instance.offset)


def _shortfall(keeper: Keeper, linear: Linear, guide: Relaxation) -> News:
    """What the prices of an LP that leaves hours uncovered say about every plan."""
    least = max(least_uncovered(keeper.instance, linear.job_price, linear.hour_price), keeper.least_uncovered)
    is_short = least > HOURS_TOLERANCE * (len(keeper.instance.demand) + len(keeper.instance.hours))
    obstacles = (clash(keeper.instance, "lp"),) if is_short else ()
    if least == math.inf:
        return News(least_uncovered=least, obstacles=obstacles)
    # Uncovered hours save at most the highest price each.
    partial_bound = guide.bound - float((linear.job_price - keeper.instance.forgone).max(initial=0)) * least
    return News(least_uncovered=least, partial_bound=partial_bound, obstacles=obstacles)
