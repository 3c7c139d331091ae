"""Merges of the best plan with others that the ants have met, where it is near the bound."""

import math
from collections.abc import Generator

from wfjax.exact.merging import Merger, Sample
from wfjax.model.pairs import Indices
from wfjax.runtime.task import Found
from wfjax.runtime.threads import milp_threads
from wfjax.solver.gains import better, carried_over
from wfjax.solver.keeper import Keeper, News, Tidings

_WIDEST_GAP = 0.03  # further from the bound, HiGHS seldom settles a merge
_LONGEST_SECONDS = 0.8
_FEWEST_SAMPLES = 6
_FIRST_PAUSE, _BACKOFF = 0.5, 2.5  # after a merge, in the time that it took; and its growth after one in vain


def beside_colony(keeper: Keeper) -> Tidings:
    """They come ever more seldom while they gain nothing."""
    control, merger = keeper.control, Merger(keeper.instance, keeper.task.money.step)
    pause, due = _FIRST_PAUSE, 0.0
    while keeper.options.uses_exact_side:
        yield None
        origin = keeper.best
        if origin is None or control.seconds < due or not keeper.free_cores:
            continue
        samples = _samples(keeper, origin)
        if merger.count_new(samples) < _FEWEST_SAMPLES:
            continue
        chosen = merger.choose(origin.stints, samples)
        if chosen is None:
            continue

        began = control.seconds
        with keeper.cores.merging():
            found = yield from _merged(keeper, merger, origin, chosen, min(_LONGEST_SECONDS, keeper.seconds_left))
        before = keeper.best
        for plan in carried_over(keeper, origin, found):
            yield News(plan)
        pause = _FIRST_PAUSE if keeper.best is not before else _BACKOFF * pause
        due = control.seconds + pause * (control.seconds - began)


def after_colony(keeper: Keeper) -> Tidings:
    """Once for each run, from its own plans, so that a run alone equals the same run in a batch."""
    if not keeper.options.uses_exact_side or keeper.effort < 1:
        return
    for seed in keeper.seeds:
        origin = keeper.best_of(seed)
        if origin is None or keeper.task.goal_met(origin, keeper.bound):
            continue
        origin, merger = origin._replace(seed=seed), Merger(keeper.instance, keeper.task.money.step)
        chosen = merger.choose(origin.stints, _samples(keeper, origin))
        if chosen is not None:
            yield News((yield from _merged(keeper, merger, origin, chosen, math.inf)))


def _samples(keeper: Keeper, origin: Found) -> tuple[Sample, ...]:
    trails = keeper.trails_of(origin)
    is_near = origin.is_full and keeper.task.gap(origin.cost, keeper.bound or 0) <= _WIDEST_GAP
    return trails.samples if trails and is_near else ()


def _merged(
    keeper: Keeper, merger: Merger, origin: Found, chosen: Indices, seconds: float
) -> Generator[None, None, Found]:
    outcome = milp_threads().submit(merger.merge, origin.stints, chosen, max(seconds, 0))
    while not outcome.done():
        yield None
    return better(keeper.task, origin, outcome.result())
