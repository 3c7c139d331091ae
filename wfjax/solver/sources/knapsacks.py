"""A tighter bound, a better guide and plans of whole jobs, from packing each worker's hours exactly."""

import math

import numpy as np

from wfjax.exact import auction
from wfjax.exact.climb import StepSchedule, ascend, first_offer
from wfjax.exact.greedy import round_plan
from wfjax.exact.knapsack_bound import ExactLoads, Loads
from wfjax.exact.knapsacks import GATE, step_cells
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.tuning import CLIMB, GUIDE
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats
from wfjax.solver.tuning import EFFORT, SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View


def _climb(view: View) -> Updates:
    instance, guide = view.instance, view.task.relaxation
    if guide is None or not _is_wanted(view, guide):
        return
    is_long = CLIMB.steps[0] * step_cells(instance) > SIZES.knapsack_cells * SHARES.climb * view.seconds_left
    allowance = view.allow(SHARES.long_climb if is_long else SHARES.climb)
    seconds = allowance.seconds_left if view.is_clocked else EFFORT.climb_seconds * view.effort
    most_cells = SIZES.knapsack_cells * seconds
    if CLIMB.steps[0] * step_cells(instance) > most_cells:
        return
    responder, offer = ExactLoads(instance), first_offer(instance, guide.prices)
    first_bound = responder.respond(offer).staff.bound + instance.offset
    # Where the LP's loads can be matched with whole stints, other prices seldom do better.
    is_matched = instance.is_all_crews and math.isclose(first_bound, guide.bound, rel_tol=1e-7)
    if is_matched or CLIMB.steps[0] * responder.knapsacks.cells > most_cells:
        return
    solution = ascend(
        instance,
        responder,
        offer,
        StepSchedule(CLIMB.steps[1]),
        lambda: max(allowance.look(), responder.knapsacks.cells / most_cells),
    )
    if (loads := responder.loads(solution.offer)).bound > guide.bound:  # it may not be, as it only prices some rules
        is_guide = view.options.uses_exact_side and instance.is_all_crews
        yield Update(
            bound=loads.bound,
            loads=loads,
            relaxation=_guide(instance, guide, loads, solution.hours) if is_guide else None,
        )


def _is_wanted(view: View, guide: Relaxation) -> bool:
    """A search for a staff of a few busy workers has found nearly as good a bound, and a guide of its own."""
    may_be_short = bool(view.known.obstacles) or (view.options.partial and not view.has_full_plan)
    return not view.is_brief and not may_be_short and guide.stint_prices is None


def _guide(instance: Instance, guide: Relaxation, loads: Loads, hours: Floats) -> Relaxation:
    usage, extra = hours / instance.longest, loads.finite_extra
    regret = extra - GUIDE.usage_worth * np.median(extra) * usage
    pair = np.flatnonzero(usage > CLIMB.usage_weight)
    return guide._replace(pair_regret=regret.astype(np.float32), stints=Stints(pair, hours[pair]))


def _auction(view: View) -> Updates:
    """Its rounds go on for as long as they gain."""
    instance, loads, guide = view.instance, view.known.loads, view.task.relaxation
    if not view.options.uses_exact_side or loads is None or guide is None or guide.stints is None:
        return
    if not math.isfinite(loads.bound) or not auction.loads_agree(instance, guide.stints):
        return
    bidding, allowance = auction.Auction(instance, loads), view.allow(SHARES.own_search)
    most_cells = math.inf if view.is_clocked else SIZES.knapsack_cells * EFFORT.auction_seconds * view.effort

    def lasts() -> bool:
        return allowance.lasts() and bidding.cells < most_cells

    fruitless = 0
    while fruitless < EFFORT.auction_patience and lasts():
        stints, is_plan, samples = bidding.next_round(lasts)
        found = view.task.assess(stints if is_plan else round_plan(instance, stints, guide.guiding_prices.hour), "lp")
        fruitless = 0 if found.is_full and found.beats(view.best) else fruitless + 1
        yield Update(found, samples=samples)


KNAPSACKS = Source("the knapsacks", GATE, _climb)
AUCTION = Source("the auction", auction.GATE, _auction)
