"""The fewest or cheapest people for shifts that have no other rule than that they must not overlap."""

import math

from wfjax.exact.rows.matching import MatchingSearch, suits_matching
from wfjax.model.features import OVERLAPS, ROWS, Gate
from wfjax.solver.tuning import EFFORT, SHARES
from wfjax.solver.view import Source, Update, Updates, View

_STEPS_BETWEEN_UPDATES = 20  # the keeper hears its helpers only after one


def _search(view: View) -> Updates:
    """Until it has gone without a gain for as long as it took to get there, and for some steps for each job."""
    instance = view.task.table_instance
    if not view.options.uses_exact_side or view.known.obstacles or not suits_matching(instance):
        return
    search = MatchingSearch(instance, view.options.seed if view.is_clocked else 0)
    allowance, gained_at = view.allow(SHARES.matchings), 0
    most_steps = math.inf if view.is_clocked else EFFORT.matching_steps * view.effort
    patience = EFFORT.matching_patience * len(instance.demand)
    while search.steps < min(2 * gained_at + patience, most_steps) and allowance.lasts():
        if (stints := search.step()) is not None:
            gained_at = search.steps
            yield Update(view.task.assess(stints, "lp"))
        elif search.steps % _STEPS_BETWEEN_UPDATES == 0:
            yield Update()


MATCHINGS = Source("the matchings", Gate(frozenset({ROWS, OVERLAPS}), needs=frozenset({ROWS, OVERLAPS})), _search)
