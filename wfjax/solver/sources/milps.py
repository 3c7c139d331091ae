"""Small MILPs that improve the best plan, over the pairs that the LP and the pheromone favour."""

import time
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from wfjax.exact.neighbourhood import Improver, favoured_pairs
from wfjax.model.pairs import Indices
from wfjax.runtime.task import Found, Task
from wfjax.runtime.threads import milp_threads
from wfjax.solver.gains import better, carried_over
from wfjax.solver.keeper import Keeper, News, Tidings

_SPELL_SECONDS, _LONGEST_MILP_SECONDS = 0.08, 0.5
# Without a clock, work is counted in simplex iterations.
_MOST_WORK, _CLOSE_PATIENCE, _FAR_PATIENCE = 12_000, 5_000, 1_000
_LEAST_WORK = 300  # less is not worth a MILP


class _Spell(NamedTuple):
    """Some MILPs in a row, in the background."""

    improver: Improver
    origin: Found
    outcome: Future[Found]


def beside_colony(keeper: Keeper) -> Tidings:
    """For as long as the colony runs, on the cores that they earn."""
    if not keeper.options.uses_exact_side:
        return
    pairs, cores = _Pairs(keeper), keeper.cores
    idle = [_improver(keeper, keeper.options.seed + index) for index in range(keeper.control.threads)]
    spells: list[_Spell] = []
    if keeper.is_close:
        cores.note_gain()
    while True:
        for spell in [spell for spell in spells if spell.outcome.done()]:
            spells.remove(spell)
            idle.append(spell.improver)
            cores.give_back()
            before = keeper.best
            for found in carried_over(keeper, spell.origin, spell.outcome.result()):
                yield News(found)
            if keeper.best is not before:
                cores.note_gain()
        while (origin := keeper.best or keeper.draft) and idle and cores.lend(is_close=keeper.is_close):
            improver, seconds = idle.pop(), keeper.seconds_left
            outcome = milp_threads().submit(_work_a_spell, keeper.task, improver, origin, pairs.of(origin), seconds)
            spells.append(_Spell(improver, origin, outcome))
        yield None


def before_colony(keeper: Keeper) -> Tidings:
    """All runs share what this finds, so no seed of theirs may steer it."""
    if keeper.options.uses_exact_side and keeper.best and keeper.is_close:
        yield from _counted(keeper, _Pairs(keeper), keeper.best, None)


def after_colony(keeper: Keeper) -> Tidings:
    """Each run's own plan, so that a run alone equals the same run in a batch."""
    if keeper.options.uses_exact_side:
        pairs = _Pairs(keeper)
        for seed in keeper.seeds:
            if origin := keeper.best_of(seed) or keeper.draft:
                yield from _counted(keeper, pairs, origin._replace(seed=seed), seed)


def _counted(keeper: Keeper, pairs: "_Pairs", found: Found, seed: int | None) -> Tidings:
    task, effort = keeper.task, keeper.effort
    patience = effort * (_CLOSE_PATIENCE if task.is_near(found, keeper.bound) or not found.is_full else _FAR_PATIENCE)
    improver, work, gained_at = _improver(keeper, seed or 0), 0, 0
    while patience >= _LEAST_WORK and work < min(gained_at + patience, effort * _MOST_WORK):
        if task.goal_met(found, keeper.bound) or keeper.control.stop_reason:
            return
        outcome = milp_threads().submit(improver.improve, found.stints, pairs.of(found))
        while not outcome.done():
            yield None
        work += outcome.result().work
        if (gain := better(task, found, outcome.result().stints)) is not found:
            found, gained_at = gain, work
            yield News(found)


class _Pairs:
    """The pairs that a MILP may use beside those of its plan."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._favoured: Indices | None = None

    def of(self, found: Found) -> Indices:
        keeper = self._keeper
        if self._favoured is None:
            assert keeper.task.relaxation is not None
            self._favoured = favoured_pairs(keeper.instance, keeper.task.relaxation)
        trails = keeper.trails_of(found)
        return self._favoured if trails is None else np.append(self._favoured, trails.scented)


def _improver(keeper: Keeper, seed: int) -> Improver:
    return Improver(keeper.instance, keeper.task.money.step, seed)


def _work_a_spell(task: Task, improver: Improver, found: Found, pairs: Indices, seconds: float) -> Found:
    began = time.monotonic()
    while (used := time.monotonic() - began) < min(_SPELL_SECONDS, seconds):
        attempt = improver.improve(found.stints, pairs, min(seconds - used, _LONGEST_MILP_SECONDS))
        found = better(task, found, attempt.stints)
    return found
