"""The driver of the loop of small MILPs, and the two ways in which its clock can count."""

import math
import time
from concurrent.futures import Future
from contextlib import closing
from typing import NamedTuple, Protocol

import numpy as np

from wfjax.exact.formulations import GATE
from wfjax.exact.loop import Loop
from wfjax.exact.neighbourhoods import Links, Scene
from wfjax.exact.relaxation import favoured_pairs
from wfjax.exact.rows.guide import favoured_row_pairs
from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.instance import Stints
from wfjax.model.numbers import Indices
from wfjax.model.rows.instance import TableInstance
from wfjax.runtime.task import Found, Task, Trails
from wfjax.runtime.threads import milp_threads
from wfjax.solver.cores import Cores
from wfjax.solver.tuning import CORES, EFFORT
from wfjax.solver.view import Source, Update, Updates, View

_NAME = "small MILPs"


class _Clock(Protocol):
    """Says when a spell of MILPs may begin, from which plan, and for how long."""

    spell_seconds: float

    def begin(self) -> Found | None:
        """The plan for a spell that may begin now. `end` must follow."""

    def end(self, found: Found, work: float, gap_share: float) -> None:
        """`gap_share` is how much of the gap the spell has closed."""

    @property
    def is_over(self) -> bool: ...


class _Seconds:
    """For as long as the colony runs, on the cores that the MILPs earn."""

    spell_seconds, is_over = CORES.spell, False

    def __init__(self, view: View, cores: Cores) -> None:
        self._view, self._cores = view, cores
        self._latest: Found | None = None
        self._counted: tuple[Found | None, int] = None, 0  # a draft, and its broken rows

    def begin(self) -> Found | None:
        origin = self._view.best or self._view.known.draft
        if origin is None or self._is_left_to_ants(origin):
            return None
        if not self._cores.lend(is_near_bound=self._view.is_near_bound):
            return None
        return origin if origin.beats(self._latest) else self._latest

    def _is_left_to_ants(self, origin: Found) -> bool:
        """Of a table: a plan so large that they need every core, or a draft with many faults."""
        view, instance = self._view, self._view.instance
        if self._cores.colony_needs is not None or not isinstance(instance, TableInstance):
            return False
        if view.best:
            return len(origin.stints.pair) > CORES.stints_a_second * (view.control.seconds + view.seconds_left)
        if self._counted[0] is not origin:
            self._counted = origin, int(instance.is_broken(origin.stints).sum())
        return self._counted[1] > CORES.most_broken

    def end(self, found: Found, work: float, gap_share: float) -> None:
        self._latest = found
        self._cores.give_back()
        self._cores.note_gain(gap_share)


class _Work:
    """One MILP at a time on one plan, until so many simplex iterations have brought no gain."""

    spell_seconds = 0.0

    def __init__(self, view: View, found: Found, most_pivots: int) -> None:
        self._view, self._found, self._most_work = view, found, view.effort * most_pivots
        is_promising = view.is_near(found, view.milp_bound) or not found.is_full
        self._patience = view.effort * (EFFORT.near_patience if is_promising else EFFORT.far_patience)
        self._work = self._gained_at = 0.0

    def begin(self) -> Found | None:
        return None if self.is_over else self._found

    def end(self, found: Found, work: float, gap_share: float) -> None:
        self._found, self._work = found, self._work + work
        self._gained_at = self._work if gap_share else self._gained_at

    @property
    def is_over(self) -> bool:
        view = self._view
        left = min(self._gained_at + self._patience, self._most_work) - self._work
        return left < 2 * NEIGHBOURHOODS.call_pivots or bool(view.task.goal_met(self._found, view.known.bound))


class _Spell(NamedTuple):
    """Some MILPs in a row, in the background."""

    loop: Loop
    origin: Found
    work_before: float
    outcome: Future[Found]


class _Driver:
    def __init__(self, view: View) -> None:
        self._view = view
        self._last_favoured: tuple[object, Indices] | None = None

    def drive(self, clock: _Clock, seeds: range) -> Updates:
        """There is a loop for each of the seeds, and they may all work at once."""
        view = self._view
        idle, spells = [Loop(view.task.money.step, seed) for seed in seeds], list[_Spell]()
        while spells or not clock.is_over:
            for spell in [spell for spell in spells if spell.outcome.done()]:
                spells.remove(spell)
                idle.append(spell.loop)
                found, best = spell.outcome.result(), view.best
                yield Update(found)
                if view.is_clocked and best is not None and best.beats(spell.origin):
                    yield Update(_carried_over(view.task, spell.origin, found, best))
                is_counted = view.best is not best or not view.is_clocked or best is None
                gap_share = self._gap_share(spell.origin, found) if is_counted else 0
                clock.end(found, spell.loop.work - spell.work_before, gap_share)
            while idle and (origin := clock.begin()):
                spells.append(self._begin(idle.pop(), origin, clock))
            if spells or not clock.is_over:
                yield None

    def _gap_share(self, origin: Found, found: Found) -> float:
        """Any gain counts in full near the bound, and where a plan is not complete."""
        task, bound = self._view.task, self._view.known.bound
        if not task.gains_on(origin, found):
            return 0
        if task.row_guide is not None and not origin.is_full:  # the ants mend many rows at once
            return 1 - (found.owed + found.uncovered) / (origin.owed + origin.uncovered) or 1e-9
        if bound is None or not origin.is_full or self._view.is_near(origin, bound):
            return 1
        return (origin.cost - found.cost) / (origin.cost - bound)

    def _begin(self, loop: Loop, origin: Found, clock: _Clock) -> _Spell:
        view = self._view
        trails = view.known.trails.get(view.options.seed if origin.seed is None else origin.seed)
        scented, samples, _ = trails or Trails(origin.stints.pair, ())
        # Far from the bound, no count of nodes keeps a MILP over several plans short.
        may_merge = view.is_clocked or view.is_near(origin, view.milp_bound)
        trails = Trails(scented, view.known.samples + samples if may_merge else ())
        arguments = view.task, loop, origin, trails, clock.spell_seconds, view.seconds_left
        return _Spell(loop, origin, loop.work, milp_threads().submit(self._work, *arguments))

    def _work(self, task: Task, loop: Loop, found: Found, trails: Trails, seconds: float, seconds_left: float) -> Found:
        began, (scented, samples, _) = time.monotonic(), trails
        favoured = Links(task.instance, np.concatenate([self._favoured(task, found), scented, found.stints.pair]))
        while True:
            left = max(seconds_left - (time.monotonic() - began), 0)
            scene = Scene(task.instance, found.stints, favoured, samples if found.is_full else ())
            stints = loop.improve(scene, left if left == math.inf else min(left, CORES.longest_milp))
            found = task.no_worse(found, stints)
            if time.monotonic() - began >= min(seconds, seconds_left):
                return found

    def _favoured(self, task: Task, found: Found) -> Indices:
        """A table's prices may come while the loop is at work."""
        guide = task.relaxation or task.row_guide
        if self._last_favoured is None or self._last_favoured[0] is not guide:
            if isinstance(task.instance, TableInstance) and task.row_guide is not None:
                stints = max(len(found.stints.pair), task.instance.expected_stints)
                self._last_favoured = guide, favoured_row_pairs(task.instance.table, task.row_guide, stints)
            else:
                assert task.relaxation is not None
                self._last_favoured = guide, favoured_pairs(task.instance, task.relaxation, NEIGHBOURHOODS.core)
        return self._last_favoured[1]


def _carried_over(task: Task, origin: Found, found: Found, best: Found) -> Found:
    """The change from `origin` to `found`, made to a best plan that has moved on elsewhere meanwhile."""
    pair, place = np.unique(np.concatenate([plan.stints.pair for plan in (best, found, origin)]), return_inverse=True)
    changes = np.concatenate([best.stints.hours, found.stints.hours, -origin.stints.hours])
    hours = np.bincount(place, changes).astype(float).round(9)
    return best if hours.min(initial=0) < 0 else task.no_worse(best, Stints(pair, hours).take(hours > 0))


def beside_colony(cores: Cores) -> Source:
    def run(view: View) -> Updates:
        if view.options.uses_exact_side:
            seeds = range(view.options.seed, view.options.seed + view.control.threads)
            yield from _Driver(view).drive(_Seconds(view, cores), seeds)

    return Source(_NAME, GATE, run)


def _before_colony(view: View) -> Updates:
    """All runs share what this finds, so no seed of theirs may steer it."""
    if view.options.uses_exact_side and view.best and view.is_near(view.best, view.milp_bound):
        yield from _Driver(view).drive(_Work(view, view.best, EFFORT.first_pivots), range(1))


def _after_colony(view: View) -> Updates:
    """Each run's own plan, so that a run alone equals the same run in a batch."""
    driver = _Driver(view)
    for seed in view.seeds if view.options.uses_exact_side else ():
        if origin := view.best_of(seed) or view.known.draft:
            clock = _Work(view, origin._replace(seed=seed), EFFORT.most_pivots)
            trails = view.known.trails.get(seed)
            began = view.control.seconds - (trails.own_seconds if trails else 0)
            with closing(driver.drive(clock, range(seed, seed + 1))) as updates:
                for update in updates:
                    found = update and update.found
                    yield Update(found._replace(own_seconds=view.control.seconds - began)) if found else update


BEFORE_COLONY = Source(_NAME, GATE, _before_colony)
AFTER_COLONY = Source(_NAME, GATE, _after_colony)
