"""Rosters from each worker's cheapest days at the prices, where nobody has two shifts in a day."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wfjax.exact.days.chart import make_chart
from wfjax.exact.days.responses import Responses
from wfjax.exact.days.rostering import Rostering
from wfjax.exact.loop import Loop
from wfjax.exact.neighbourhoods import Links, Sample, Scene
from wfjax.exact.rows.guide import RowGuide
from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.features import SPLIT_JOBS, TABLE_MODEL, TABLES
from wfjax.model.instance import Stints
from wfjax.model.numbers import Indices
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
        self._bound, self._round_seconds = -math.inf, 0.0  # of the root
        self._has_bounds = False

    @property
    def _seconds_left(self) -> float:
        if self._view.is_clocked:
            return self._view.seconds_left
        spent = self._work / ROSTERS.entries_a_second + self._loop.work / NEIGHBOURHOODS.pivots_a_second
        return self._view.effort * ROSTERS.counted_seconds - spent

    @property
    def _lasts(self) -> bool:
        return self._go_on() and self._seconds_left > 0

    @property
    def _dives_left(self) -> float:
        """Careful ones."""
        return self._seconds_left / max(ROSTERS.dive_cost * self._round_seconds, 1e-9)

    def updates(self) -> Iterator[Update]:
        if (root := self._root()) is None:
            return
        # Prices that move slowly never settle, but on many problems their mix leads to better rosters.
        slow_root = root.branch()
        if not root.has_hard_cover:  # then any rosters of the workers make a plan, so there can be one early
            yield from self._improve(root, ROSTERS.root_rounds[0])
            yield Update(self._by_tolls(root, self._view.task.assess(self._dive(root, is_hasty=True), "lp")))
        best: Found | None = None
        dives = gained_at = 0
        while self._lasts and (self._view.is_clocked or dives - gained_at < ROSTERS.patience):
            if root.has_hard_cover and self._dives_left < 1:
                return
            is_slow = dives % 2 and (slow_root.rounds > 1 or self._dives_left > ROSTERS.ample_dives)
            origin = slow_root if is_slow and not root.has_hard_cover else root
            is_begun = origin is slow_root and origin.rounds > 1
            yield from self._improve(origin, ROSTERS.root_rounds[0 if is_begun else 1])
            found = self._view.task.assess(self._dive(origin, is_hasty=self._dives_left < 1 / 2), "lp")
            if not root.has_hard_cover:  # or else the ants mend it, as only trades between workers can
                yield Update(found := self._mended(root, found))
                found = self._polished(root, found)
            yield Update(found, row_guide=self._guide(root, found), samples=(Sample(found.cost, found.stints.pair),))
            dives += 1
            if found.beats(best):
                best, gained_at = found, dives

    def _root(self) -> Rostering | None:
        """After its first round. If somebody has no roster at all, the tests for obstacles can say why."""
        instance = self._instance
        days = int(instance.table.timeline.first_day.max(initial=0)) + 1
        if len(instance.hours) * days > ROSTERS.days_a_second * self._seconds_left:
            return None
        for corridor in ROSTERS.corridors:
            if (chart := make_chart(instance.table, len(instance.hours), corridor, self._go_on)) is None:
                return None
            root, self._has_bounds = Rostering(instance, chart), chart.is_complete
            if self._generate(root) < math.inf:
                return root
            if chart.is_complete:
                return None
        return None

    def _improve(self, root: Rostering, rounds: int) -> Iterator[Update]:
        """So many rounds, or more where no further dive would fit, but leave time for one."""
        last_round = root.rounds + rounds
        while self._lasts and self._dives_left > 1 and (root.rounds < last_round or self._dives_left < 2):
            value, seconds = root.master.value, self._seconds_left
            if abs(value - self._bound) <= ROSTERS.settled_gap * abs(value + self._instance.offset):
                return
            self._bound = max(self._bound, self._generate(root))
            self._round_seconds += (seconds - self._seconds_left - self._round_seconds) / min(root.rounds - 1, 4)
            yield Update(bound=self._bound + self._instance.offset if self._has_bounds else -math.inf)

    def _generate(self, rostering: Rostering) -> float:
        before, bound = rostering.work, rostering.generate()
        self._work += rostering.work - before
        return bound

    def _guide(self, root: Rostering, found: Found) -> RowGuide:
        """It has no regrets that a bound could rest on."""
        earlier, best = self._view.task.row_guide, self._view.best
        assert earlier is not None
        mending = ROSTERS.mending_cost * self._instance.table.dearest * self._instance.is_broken(found.stints).sum()
        is_promising = best is None or found.cost + mending <= best.cost
        return earlier._replace(columns=root.fractional_plan(), draft=found.stints if is_promising else earlier.draft)

    def _dive(self, root: Rostering, *, is_hasty: bool) -> Stints:
        """In as small steps as the time allows."""
        share, rounds = ROSTERS.fixed_shares[is_hasty], 1 if is_hasty else ROSTERS.rounds_each
        with_sure = is_hasty or self._dives_left < ROSTERS.ample_dives or self._random.random() < 1 / 2
        rostering = root.branch()
        while rostering.open_days and self._lasts:
            rostering.fix_surest(share, self._random, with_sure=with_sure)
            for _ in range(rounds if self._dives_left > 1 / 8 else 1):
                self._generate(rostering)
        return rostering.plan()

    def _mended(self, root: Rostering, found: Found) -> Found:
        """A dive often ends with some rows broken that no diagram keeps. Small MILPs mend a few at least cost."""
        return self._by_tolls(root, self._by_milps(found))

    def _by_tolls(self, root: Rostering, found: Found) -> Found:
        if not self._view.task.is_draft(found):
            return found
        responses = Responses(self._instance, root.chart, found.stints)
        for _ in range(ROSTERS.toll_rounds):
            if not self._go_on() or not len(at_fault := responses.at_fault()):
                break
            self._respond(responses, at_fault)
        return self._view.task.assess(responses.plan(), "lp")

    def _by_milps(self, found: Found) -> Found:
        task, instance = self._view.task, self._instance
        if not task.is_draft(found) or instance.is_broken(found.stints).sum() > ROSTERS.few_broken:
            return found
        everything, failures = Links(instance, np.arange(instance.table.pairs)), 0
        until = max(self._seconds_left - ROSTERS.mending_rounds * self._round_seconds, 0)
        while task.is_draft(found) and failures < ROSTERS.mending_patience and self._go_on():
            if (seconds := self._seconds_left - until) <= 0:
                break
            seconds = min(seconds, CORES.longest_milp) if self._view.is_clocked else math.inf
            mended = task.assess(self._loop.improve(Scene(instance, found.stints, everything, ()), seconds), "lp")
            failures = 0 if mended.rank[:2] < found.rank[:2] else failures + 1
            found = mended
        return found

    def _polished(self, root: Rostering, found: Found) -> Found:
        task, workers = self._view.task, np.unique(self._instance.pairs.worker)
        responses = Responses(self._instance, root.chart, found.stints)
        while not task.is_draft(found):
            for some in np.array_split(self._random.permutation(workers), -(-len(workers) // ROSTERS.responding)):
                if self._lasts and self._seconds_left > self._round_seconds:
                    self._respond(responses, np.sort(some))
            before, after = found, task.assess(responses.plan(), "lp")
            found = after if after.beats(before) else before
            if found.cost >= before.cost - ROSTERS.response_gain * abs(before.cost):
                break
        return found

    def _respond(self, responses: Responses, workers: Indices) -> None:
        before = responses.work
        responses.respond(workers, self._random)
        self._work += responses.work - before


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
