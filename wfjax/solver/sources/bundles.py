"""The best plan of a small problem among those that split no job. Ants seldom meet it where hours are tight."""

import math

from wfjax.exact.bundles.beam import SET_SIZE, Beam
from wfjax.exact.bundles.listing import are_all_plans_bundles, list_bundles
from wfjax.exact.bundles.pricing import Priced, price_bundles
from wfjax.exact.obstacles.wording import clash
from wfjax.runtime.control import Allowance
from wfjax.solver.keeper import Keeper, News, Tidings

_SHARE = 0.25  # of the time that is left
_MOST_BUNDLES, _BUNDLES_A_SECOND = 12_000, 150_000
_WIDTHS = 100, 800, 5000  # of the beams, each of which looks for a better plan than the last


def search(keeper: Keeper) -> Tidings:
    instance, options, allowance = keeper.instance, keeper.options, keeper.allow(_SHARE)
    if not options.uses_exact_side or keeper.obstacles or keeper.is_brief:
        return
    if max(len(instance.hours), len(instance.demand)) > SET_SIZE:
        return
    bundles = list_bundles(instance, min(_MOST_BUNDLES, _BUNDLES_A_SECOND * allowance.seconds_left))
    if bundles is None or not len(bundles.worker):
        return
    pricing = price_bundles(instance, bundles, allowance.lasts)
    if pricing.priced is not None:
        yield from _ever_wider_beams(keeper, pricing.priced, allowance)
    elif pricing.is_infeasible:
        yield _ruled_out(keeper, math.inf, "lp")


def _ever_wider_beams(keeper: Keeper, priced: Priced, allowance: Allowance) -> Tidings:
    instance, task = keeper.instance, keeper.task
    bound = priced.safe(priced.base)
    for width in _WIDTHS:
        cost = keeper.best.cost if keeper.best is not None and keeper.best.is_full else math.inf
        if bound == math.inf or (cost < math.inf and task.money.meets(cost, task.money.round_up(bound))):
            break
        ceiling = task.money.most_that_beats(cost)
        outcome = Beam(instance, priced, width, ceiling).search(allowance.lasts)
        bound = max(bound, outcome.bound)
        if outcome.chosen is not None:
            yield News(task.assess(outcome.chosen.stints(instance), "lp"))
    yield _ruled_out(keeper, bound, "milp")


def _ruled_out(keeper: Keeper, bound: float, proof: str) -> News:
    """What a bound on the plans of bundles says about all plans."""
    if not are_all_plans_bundles(keeper.instance):
        return News()
    if bound == math.inf and not keeper.has_full_plan:
        return News(obstacles=(clash(keeper.instance, proof),))
    return News(bound=bound)
