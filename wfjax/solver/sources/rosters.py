"""Rosters from each worker's cheapest days at the prices, where nobody has two shifts in a day."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wfjax.exact.days.chart import make_chart
from wfjax.exact.days.rostering import Rostering
from wfjax.exact.loop import Loop
from wfjax.exact.neighbourhoods import Links, Sample, Scene
from wfjax.exact.rows.guide import RowGuide
from wfjax.model.features import SPLIT_JOBS, TABLE_MODEL, TABLES
from wfjax.model.instance import Stints
from wfjax.runtime.task import Found
from wfjax.runtime.threads import in_background
from wfjax.solver.cores import Cores
from wfjax.solver.sources.rows import table_instance
from wfjax.solver.tuning import CORES, ROSTERS
from wfjax.solver.view import Source, Update, Updates, View

_NAME = "column generation"
_GATE = TABLES._replace(handles=TABLE_MODEL - {SPLIT_JOBS})


class _Dives:
    """Its clock counts seconds, or without a time limit the entries of arrays that it has gone through."""

    def __init__(self, view: View, go_on: Callable[[], bool]) -> None:
        self._view, self._instance, self._go_on = view, table_instance(view), go_on
        self._random = np.random.default_rng(view.options.seed if view.is_clocked else 0)
        self._loop, self._work = Loop(view.task.money.step, 0), 0.0

    @property
    def _seconds_left(self) -> float:
        if self._view.is_clocked:
            return self._view.seconds_left
        return self._view.effort * ROSTERS.counted_seconds - self._work / ROSTERS.entries_a_second

    def updates(self) -> Iterator[Update]:
        instance, seconds = self._instance, self._seconds_left
        days = int(instance.table.timeline.first_day.max(initial=0)) + 1
        if len(instance.hours) * days > ROSTERS.days_a_second * seconds:
            return
        chart = make_chart(instance.table, len(instance.hours), self._go_on)
        if chart is None:
            return
        root, round_seconds = Rostering(instance, chart), 0.0
        while self._go_on() and self._seconds_left > 2 * ROSTERS.fewest_rounds * round_seconds:
            seconds, first_round = self._seconds_left, root.rounds
            most_rounds = ROSTERS.root_rounds[first_round > 0]
            while (
                self._go_on()
                and root.rounds < first_round + most_rounds
                and self._seconds_left > (1 - ROSTERS.root_share) * seconds
            ):
                bound = self._generate(root)
                if bound == math.inf:  # somebody has no roster at all, which the tests for obstacles can explain
                    return
                yield Update(bound=bound + instance.offset if chart.is_complete else -math.inf)
            round_seconds = (seconds - self._seconds_left) / max(root.rounds - first_round, 1)
            if not root.rounds:
                return
            yield Update(row_guide=self._guide(root))
            found = self._mended(self._dive(root, round_seconds))
            yield Update(found, samples=(Sample(found.cost, found.stints.pair),))

    def _generate(self, rostering: Rostering) -> float:
        bound, work = rostering.generate()
        self._work += work
        return bound

    def _guide(self, root: Rostering) -> RowGuide:
        """It has no regrets that a bound could rest on."""
        columns, earlier = root.fractional_plan(), self._view.task.row_guide
        assert earlier is not None
        return earlier._replace(columns=columns)

    def _dive(self, root: Rostering, round_seconds: float) -> Stints:
        """In as small steps as the time allows."""
        steps = ROSTERS.dive_share * self._seconds_left / max(round_seconds, 1e-6)
        share, rostering = float(np.clip(ROSTERS.dive_rounds / steps, *ROSTERS.fixed_shares)), root.branch()
        while rostering.open_days and self._go_on() and self._seconds_left > 0:
            rostering.fix_surest(share, self._random)
            self._generate(rostering)
        return rostering.plan()

    def _mended(self, stints: Stints) -> Found:
        """A dive often ends with a few of the shared rows broken, which small MILPs can mend."""
        task, instance = self._view.task, self._instance
        found, everything = task.assess(stints, "lp"), Links(instance, np.arange(instance.table.pairs))
        failures = 0
        while task.is_draft(found) and failures < ROSTERS.mending_patience and self._go_on() and self._seconds_left > 0:
            seconds = min(self._seconds_left, CORES.longest_milp) if self._view.is_clocked else math.inf
            mended = task.assess(self._loop.improve(Scene(instance, found.stints, everything, ()), seconds), "lp")
            failures = 0 if mended.rank[:2] < found.rank[:2] else failures + 1
            found = mended
        return found


def _suits(view: View) -> bool:
    """Without rows for patterns of days, which have negative terms, the plain LP is about as tight."""
    table = table_instance(view).table
    return view.options.uses_exact_side and bool(table.has_one_shift_a_day.all() and (table.terms.data < 0).any())


def beside_colony(cores: Cores) -> Source:
    def run(view: View) -> Updates:
        if not _suits(view) or view.known.obstacles:
            return
        while not cores.may_prove:
            yield None
        with cores.proving():
            yield from in_background(lambda go_on: _Dives(view, go_on).updates())

    return Source(_NAME, _GATE, run)


def _before_colony(view: View) -> Updates:
    if _suits(view) and not view.is_clocked and not view.is_brief and not view.known.obstacles:
        yield from _Dives(view, view.allow(1).lasts).updates()


BEFORE_COLONY = Source(_NAME, _GATE, _before_colony)
