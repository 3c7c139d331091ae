"""The best plan of a small problem among those that split no job. Ants seldom meet it where hours are tight."""

import math

from wfjax.exact.bundles.beam import SET_SIZE, Beam
from wfjax.exact.bundles.listing import GATE, are_all_plans_bundles, list_bundles
from wfjax.exact.bundles.pricing import Priced, price_bundles
from wfjax.exact.obstacles.clash import clash
from wfjax.runtime.control import Allowance
from wfjax.solver.tuning import SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View


def _search(view: View) -> Updates:
    instance, options, allowance = view.instance, view.options, view.allow(SHARES.bundles)
    if not options.uses_exact_side or view.known.obstacles or view.is_brief:
        return
    if max(len(instance.hours), len(instance.demand)) > SET_SIZE:
        return
    bundles = list_bundles(instance, min(SIZES.bundles, SIZES.bundles_a_second * allowance.seconds_left))
    if bundles is None or not len(bundles.worker):
        return
    pricing = price_bundles(instance, bundles, allowance.lasts)
    if pricing.priced is not None:
        yield from _ever_wider_beams(view, pricing.priced, allowance)
    elif pricing.is_infeasible:
        yield _ruled_out(view, math.inf, "lp")


def _ever_wider_beams(view: View, priced: Priced, allowance: Allowance) -> Updates:
    instance, task = view.instance, view.task
    bound = priced.safe(priced.base)
    for width in SIZES.beam_widths:
        cost = view.best.cost if view.best is not None and view.best.is_full else math.inf
        if bound == math.inf or (cost < math.inf and task.money.meets(cost, task.money.round_up(bound))):
            break
        ceiling = task.money.most_that_beats(cost)
        outcome = Beam(instance, priced, width, ceiling).search(allowance.lasts)
        bound = max(bound, outcome.bound)
        if outcome.chosen is not None:
            yield Update(task.assess(outcome.chosen.stints(instance), "lp"))
    yield _ruled_out(view, bound, "milp")


def _ruled_out(view: View, bound: float, proof: str) -> Update:
    """What a bound on the plans of bundles says about all plans."""
    if not are_all_plans_bundles(view.instance):
        return Update()
    if bound == math.inf and not view.has_full_plan:
        return Update(obstacles=clash(view.instance, proof, view.may_explain))
    return Update(bound=bound)


BEAMS = Source("the beams over bundles", GATE, _search)
