"""Dives near the best plan: a stretch of days is set free, and the rest stays as it is."""

from collections.abc import Iterator

from numpy.random import Generator

from wfjax.exact.days.rostering import Rostering
from wfjax.exact.neighbourhoods import Sample
from wfjax.runtime.task import Found
from wfjax.solver.rosters.budget import Budget
from wfjax.solver.rosters.mending import Mender
from wfjax.solver.tuning import NEAR_DIVES, ROSTERS
from wfjax.solver.view import Update, View


class NearDives:
    def __init__(self, view: View, budget: Budget, mender: Mender, random: Generator) -> None:
        self._view, self._budget, self._mender, self._random = view, budget, mender, random
        self._share = NEAR_DIVES.first_share

    def updates(self, root: Rostering, bound: float) -> Iterator[Update]:
        """For as long as they gain, and for the rest of the time if no dive from the root would fit."""
        view, budget, best, failures = self._view, self._budget, self._view.best, 0
        if best is None or root.has_hard_cover:  # with hard covers, the ants do as well
            return
        # While the root's mix is further from its bound than from the plan, more rounds there gain more.
        if root.value - bound > best.cost - root.value and budget.dives_left > 1:
            return
        while budget.lasts and (failures < NEAR_DIVES.patience or budget.dives_left < 1):
            if view.best is not None and view.best.beats(best):
                best = view.best
            found = self._try(root, best, bound)
            failures = 0 if found.beats(best) else failures + 1
            if found is not best:  # an equal plan is a new place to search from
                best = self._mender.polished(found) if found.beats(best) else found
                yield Update(best, samples=(Sample(best.cost, best.stints.pair),))

    def _try(self, root: Rostering, best: Found, bound: float) -> Found:
        """Returns `best` itself if it finds none as good. The stretch's length follows how the tries fare."""
        rostering = root.around(best.stints, self._stretch(root.days))
        self._budget.count(entries=rostering.work)
        self._generate(rostering, NEAR_DIVES.rounds)
        if rostering.value > best.cost - NEAR_DIVES.least_gain * (best.cost - bound):
            self._share = min(self._share * NEAR_DIVES.growth, NEAR_DIVES.largest_share)
            return best
        found = self._dive(rostering, best.cost + NEAR_DIVES.leeway * rostering.money)
        if found is None or self._view.task.is_draft(found) or best.beats(found):
            self._share /= NEAR_DIVES.shrinkage
            return best
        return found

    def _stretch(self, days: int) -> range:
        """Around any day, so that the first and the last are set free about as often as the others."""
        length = max(round(self._share * days), 1)
        first = min(max(int(self._random.integers(days)) - length // 2, 0), days - length)
        return range(first, first + length)

    def _dive(self, rostering: Rostering, ceiling: float) -> Found | None:
        while rostering.open_days:
            if rostering.value > ceiling or not self._budget.lasts:
                return None
            rostering.fix_surest(ROSTERS.fixed_shares[0], self._random, with_sure=True)
            self._generate(rostering, ROSTERS.rounds_each)
        return self._mender.by_tolls(self._mender.by_milps(self._view.task.assess(rostering.plan(), "lp")))

    def _generate(self, rostering: Rostering, rounds: int) -> None:
        for _ in range(rounds):
            if self._budget.lasts:
                self._budget.generate(rostering)
