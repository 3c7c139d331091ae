"""Whom to use: by prices where a few workers take many jobs each, and by weights where few suit each job."""

import math

from wfjax.exact import weighting
from wfjax.exact.fractional_bound import fractional_climb
from wfjax.exact.greedy import round_plan
from wfjax.exact.relaxation import GATE, Relaxation
from wfjax.exact.staffing import StaffSearch, is_laden, likely_staffs
from wfjax.model.features import SPEEDS, SPLIT_JOBS, Gate
from wfjax.model.numbers import Flags
from wfjax.model.options import EXCHANGE
from wfjax.model.reduction import with_whole_jobs
from wfjax.solver.tuning import EFFORT, SHARES
from wfjax.solver.view import Source, Update, Updates, View

_STEPS_BETWEEN_UPDATES = 50  # the keeper hears its helpers only after one


def _search(view: View) -> Updates:
    """First a tighter bound than the LP's, which hires slivers of many workers. Then staffs that its prices favour."""
    instance, guide = view.instance, view.task.relaxation
    if guide is None or view.options.algorithm != EXCHANGE or view.known.obstacles or not is_laden(instance):
        return
    tighter, usage = fractional_climb(instance, guide.prices, view.allow(SHARES.climb).look)
    yield Update(bound=tighter.bound)
    if _needs_cover(view):
        return
    staffs, shared = likely_staffs(instance, usage), view.best_of(None)
    if shared is not None and shared.is_full:
        staffs.append((instance.booked(shared.stints) > 0) | instance.committed)
    yield from _try_staffs(view, tighter if tighter.bound > guide.bound else guide, staffs)


def _try_staffs(view: View, guide: Relaxation, staffs: list[Flags]) -> Updates:
    """The best one's LP becomes the colony's guide. For a colony that runs alone, no others are tried."""
    instance, is_exact = view.instance, view.options.uses_exact_side
    lowest, gained_at = math.inf, 0
    for count, tried in enumerate(StaffSearch(instance, view.allow(SHARES.staffs).lasts).explore(staffs), 1):
        linear = tried.linear
        if tried.cost < lowest and linear.covers and linear.stints is not None:
            lowest, gained_at = tried.cost, count
            yield Update(relaxation=guide._replace(stints=linear.stints, stint_prices=linear.prices))
            if is_exact:
                yield Update(view.task.assess(round_plan(instance, linear.stints, linear.prices.hour), "lp"))
        most = min(gained_at + EFFORT.staff_patience, EFFORT.most_staffs) * view.effort
        if count >= (most if is_exact else len(staffs)):
            return


def _needs_cover(view: View) -> bool:
    shared = view.best_of(None)
    is_exact = view.options.uses_exact_side
    return is_exact and shared is not None and weighting.fits_like_a_cover(view.instance, shared.stints)


def _search_with_weights(view: View) -> Updates:
    """Until it has gone as long without a gain as it took to get there, and for a step for each pair."""
    if not view.instance.hire.any() or view.known.obstacles or view.is_near_bound:
        return
    instance = with_whole_jobs(view.instance)
    if not weighting.GATE.admits(instance.features) or not _needs_cover(view):
        return
    search, allowance = weighting.WeightedSearch(instance), view.allow(SHARES.own_search)
    most_steps, gained_at = math.inf if view.is_clocked else EFFORT.weighted_steps * view.effort, 0
    while search.steps < min(2 * gained_at + len(instance.pairs.job), most_steps) and allowance.lasts():
        if (stints := search.step()) is not None:
            gained_at = search.steps
            yield Update(view.task.assess(stints, "lp"))
        elif search.steps % _STEPS_BETWEEN_UPDATES == 0:
            yield Update()


STAFFS = Source("the choice of staff", GATE, _search)
WEIGHTS = Source("the search with weights", Gate(weighting.GATE.handles | {SPLIT_JOBS, SPEEDS}), _search_with_weights)
