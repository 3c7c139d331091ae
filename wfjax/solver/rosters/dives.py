"""Rounds of column generation and dives from them, in turns."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wfjax.exact.days.chart import make_chart
from wfjax.exact.days.rostering import Rostering
from wfjax.exact.neighbourhoods import Sample
from wfjax.exact.rows.guide import RowGuide
from wfjax.runtime.task import Found
from wfjax.solver.rosters.budget import Budget
from wfjax.solver.rosters.mending import Mender
from wfjax.solver.rosters.near import NearDives
from wfjax.solver.tuning import NEAR_DIVES, ROSTERS
from wfjax.solver.view import Update, View


def days_to_mend(view: View) -> range:
    """Those around the jobs that the user's start leaves short, as when somebody has fallen ill."""
    instance, start = view.task.table_instance, view.task.start
    if start is None:
        return range(0)
    timeline, short_jobs = instance.table.timeline, instance.table.rows.job_of[instance.is_broken(start)]
    days = timeline.first_day[np.isin(timeline.job, short_jobs)]
    return range(days.min() - NEAR_DIVES.margin, days.max() + 1 + NEAR_DIVES.margin) if len(days) else range(0)


class Dives:
    def __init__(self, view: View, go_on: Callable[[], bool]) -> None:
        self._view, self._instance, self._budget = view, view.task.table_instance, Budget(view, go_on)
        self._random = np.random.default_rng(view.options.seed if view.is_clocked else 0)
        self._bound = -math.inf  # on the paths that the chart has

    def updates(self) -> Iterator[Update]:
        if (root := self._root()) is None:
            return
        view, budget, slow_root = self._view, self._budget, root.branch()
        mender = Mender(view.task, root.chart, budget, self._random, is_clocked=view.is_clocked)
        near_dives = NearDives(view, budget, mender, self._random)
        if not root.has_hard_cover:  # then any rosters of the workers make a plan, so there can be one early
            yield from self._improve(root, ROSTERS.few_rounds)
            yield Update(mender.by_tolls(self._dive(root, is_hasty=True)))

        best: Found | None = None
        dives = gained_at = 0
        while budget.lasts and (view.is_clocked or dives - gained_at < ROSTERS.patience):
            if root.has_hard_cover and budget.dives_left < 1:
                return
            origin, rounds = self._next_origin(root, slow_root, dives)
            yield from self._improve(origin, rounds)
            found = self._dive(origin, is_hasty=budget.dives_left < 1 / 2)
            if not root.has_hard_cover:  # or else the ants mend it, as only trades between workers can
                yield Update(found := mender.by_tolls(mender.by_milps(found)))
                found = mender.polished(found)
            yield Update(found, row_guide=self._guide(root, found), samples=(Sample(found.cost, found.stints.pair),))
            dives += 1
            if found.beats(best):
                best, gained_at = found, dives
            yield from near_dives.updates(root, self._bound)

    def near_start(self, free_days: range) -> Iterator[Update]:
        """Drafts for the ants that keep the user's start on all other days, for as long as the best plan gains."""
        view, budget, start = self._view, self._budget, self._view.task.start
        if start is None or (root := self._root()) is None:
            return
        around, failures = root.around(start, free_days), 0
        rounds, later_rounds = NEAR_DIVES.start_rounds, NEAR_DIVES.rounds
        while budget.lasts and failures < ROSTERS.patience:
            best = view.best
            for _ in range(rounds):
                if budget.lasts:
                    budget.generate(around)
            found = self._dive(around, is_hasty=False, with_sure=True)
            yield Update(found, row_guide=self._guide(around, found), samples=(Sample(found.cost, found.stints.pair),))
            rounds, failures = later_rounds, failures + 1 if view.best is best else 0

    def _root(self) -> Rostering | None:
        """After its first round. If somebody has no roster at all, the tests for obstacles can say why."""
        table, workers = self._instance.table, len(self._instance.hours)
        if workers * (table.timeline.first_day.max(initial=0) + 1) > ROSTERS.days_a_second * self._budget.seconds_left:
            return None
        for corridor in ROSTERS.corridors:
            if (chart := make_chart(table, workers, corridor, self._budget.go_on)) is None:
                return None
            root = Rostering(self._instance, chart)
            if self._budget.generate(root) < math.inf:
                return root
            if chart.is_complete:
                return None
        return None

    def _next_origin(self, root: Rostering, slow_root: Rostering, dives: int) -> tuple[Rostering, int]:
        """And its rounds. Prices that move slowly never settle, but their mix often leads to better rosters."""
        if dives % 2 and not root.has_hard_cover:
            if slow_root.rounds > 1:
                return slow_root, ROSTERS.few_rounds
            if self._budget.dives_left > ROSTERS.ample_dives:
                return slow_root, ROSTERS.root_rounds
        return root, ROSTERS.root_rounds

    def _improve(self, root: Rostering, rounds: int) -> Iterator[Update]:
        """So many rounds, or more where no further dive would fit, but leave time for one."""
        budget, last_round = self._budget, root.rounds + rounds
        while budget.lasts and budget.dives_left > 1 and (root.rounds < last_round or budget.dives_left < 2):
            value, seconds = root.value, budget.seconds_left
            if abs(value - self._bound) <= ROSTERS.settled_gap * abs(value):
                return
            self._bound = max(self._bound, budget.generate(root))
            budget.round_seconds += (seconds - budget.seconds_left - budget.round_seconds) / min(root.rounds - 1, 4)
            yield Update(bound=self._bound if root.chart.is_complete else -math.inf)

    def _dive(self, root: Rostering, *, is_hasty: bool, with_sure: bool = False) -> Found:
        budget, rostering = self._budget, root.branch()
        share, rounds = ROSTERS.fixed_shares[is_hasty], 1 if is_hasty else ROSTERS.rounds_each
        with_sure = with_sure or is_hasty or budget.dives_left < ROSTERS.ample_dives or self._random.random() < 1 / 2
        while rostering.open_days and budget.lasts:
            rostering.fix_surest(share, self._random, with_sure=with_sure)
            for _ in range(rounds if budget.dives_left > 1 / 8 else 1):
                budget.generate(rostering)
        return self._view.task.assess(rostering.plan(), "lp")

    def _guide(self, root: Rostering, found: Found) -> RowGuide:
        """It has no regrets that a bound could rest on."""
        earlier, best = self._view.task.row_guide, self._view.best
        assert earlier is not None
        mending = ROSTERS.mending_cost * self._instance.table.dearest * self._instance.is_broken(found.stints).sum()
        is_promising = best is None or found.cost + mending <= best.cost
        return earlier._replace(columns=root.fractional_plan(), draft=found.stints if is_promising else earlier.draft)
