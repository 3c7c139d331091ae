"""The last pass, which picks among plans of one cost. It proves nothing."""

import itertools
from collections.abc import Callable

import numpy as np

from wfjax.exact.levelling import level
from wfjax.exact.relaxation import favoured_pairs
from wfjax.exact.rows.ties import tidier_rows
from wfjax.exact.ties import GATE, count_changes, fewer_assignments, nearer_to_start
from wfjax.exact.tuning import NEIGHBOURHOODS, TIES
from wfjax.model.features import TABLE_MODEL
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.numbers import Indices
from wfjax.model.rows.instance import TableInstance
from wfjax.runtime.task import Found
from wfjax.solver.view import Source, Update, Updates, View


def _tidy(view: View) -> Updates:
    """Without a clock, for each run's plan, so that a run alone equals the same run in a batch."""
    if not view.options.uses_exact_side or view.control.stop_reason not in ("", "deadline"):
        return
    plans = [view.best] if view.is_clocked else [view.best, *map(view.best_of, view.seeds)]
    for found in {id(plan): plan for plan in plans if plan is not None and len(plan.stints.pair)}.values():
        if (tidier := _tidier(view, found)) is not found:
            yield Update(tidier, replaces=found)


def _tidier(view: View, found: Found) -> Found:
    instance, go_on = view.instance, _budget(view)
    start = instance.stints(view.task.charged) if view.options.start else NO_STINTS

    def rank(plan: Found) -> tuple[int, int]:
        return count_changes(start, plan.stints) if len(start.pair) else 0, len(plan.stints.pair)

    if isinstance(instance, TableInstance):
        is_split = len(np.unique(instance.pairs.job[found.stints.pair])) < len(found.stints.pair)
        may_gain = rank(found)[0] or (is_split and len(instance.table.varies))
        if not may_gain or len(found.stints.pair) > TIES.largest_table:
            return found
        stints = tidier_rows(instance, found.stints, start, _seconds(view))
        return min(found, _no_dearer(view, found, stints), key=rank)
    if rank(found)[0]:
        stints = nearer_to_start(instance, found.stints, start, _equal_choices(view), go_on)
        found = min(found, _no_dearer(view, found, stints), key=rank)
    if len(found.stints.pair) > instance.shares.sum():
        stints = fewer_assignments(instance, found.stints, start.pair, go_on)
        found = min(found, _no_dearer(view, found, stints), key=rank)
    return found


def _level(view: View) -> Updates:
    if view.best is not None and view.control.stop_reason in ("", "deadline"):
        levelled = _no_dearer(view, view.best, level(view.instance, view.best.stints, _budget(view)))
        yield Update(levelled, replaces=view.best)


def _no_dearer(view: View, found: Found, stints: Stints | None) -> Found:
    """The plan with these stints, if it is valid and as good. Else the one that was found."""
    if stints is None:
        return found
    other = view.task.assess(stints, found.found_by)._replace(seed=found.seed, iteration=found.iteration)
    return other if view.task.is_as_good(other, found) and view.task.allows(other) else found


def _equal_choices(view: View) -> Indices:
    """Some of the pairs that the prices find as good as any."""
    relaxation = view.task.relaxation
    if relaxation is None:
        return NO_STINTS.pair
    pair = favoured_pairs(view.instance, relaxation, NEIGHBOURHOODS.core)
    worth = np.abs(relaxation.prices.job * view.instance.demand)[view.instance.pairs.job[pair]]
    return pair[relaxation.pair_regret[pair] <= 1e-6 * worth]


def _seconds(view: View) -> float:
    return max(view.seconds_left, TIES.overrun * view.control.seconds)


def _budget(view: View) -> Callable[[], bool]:
    """Whether the pass may go on. It may overrun a time limit a little; without one, its steps are counted."""
    control, steps = view.control, itertools.count()
    until = control.seconds + _seconds(view)
    most_steps = np.inf if view.is_clocked else TIES.most_steps
    return lambda: next(steps) < most_steps and control.seconds < until and control.stop_reason in ("", "deadline")


TIDY = Source("the last pass", GATE._replace(handles=GATE.handles | TABLE_MODEL), _tidy)
LEVEL = Source("the last pass", GATE, _level)
