"""HiGHS on the whole problem, less the pairs that the LP's prices rule out of any better plan."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any

import numpy as np

from wfjax.exact.highs import Finding
from wfjax.exact.obstacles.wording import clash
from wfjax.exact.program import Formulation, Program, Shortfall
from wfjax.exact.relaxation import bounds_with_each_pair
from wfjax.exact.timing import settle
from wfjax.model.pairs import Floats, Indices
from wfjax.runtime.task import Found
from wfjax.solver.keeper import Keeper, News, Tidings

Runner = Callable[[Program, Floats | None, dict[str, Any]], Generator[Finding | None, None, None]]

_MOST_TRIES = 4
_COLLAPSE = 1000  # a plan this many times cheaper calls for another scale of money
_CLEAR_SHORTFALL, _LEEWAY = 1e-4, 1e-7  # hours


def open_pairs(keeper: Keeper, best: Found | None) -> Indices:
    """The plan's own, and those that a cheaper plan could use."""
    instance, relaxation = keeper.instance, keeper.task.relaxation
    if best is None or best.uncovered or relaxation is None:
        return np.arange(len(instance.pairs.job))
    is_open = bounds_with_each_pair(instance, relaxation) <= keeper.task.money.most_that_beats(best.cost)
    is_open[best.stints.pair] = True
    return np.flatnonzero(is_open)


class WholeMilp:
    """Its plans count for the run with this seed. `best` is the best plan that it was given or has found."""

    def __init__(self, keeper: Keeper, run: Runner, settings: dict[str, Any], seed: int | None) -> None:
        self._keeper, self._run, self._settings, self._seed = keeper, run, settings, seed
        self.best: Found | None = None

    def solve(self, start: Found | None) -> Tidings:
        self.best = start
        if self._keeper.options.partial and not self._keeper.covers_most(start):
            yield from self._cover_most()
        for _ in range(_MOST_TRIES):
            before = self.best
            yield from self._cheapest()
            # Money is scaled by the plan at hand. After one with a "never" price, the real prices need another look.
            if self.best is None or (before is not None and self.best.cost * _COLLAPSE >= before.cost):
                return

    def _cover_most(self) -> Tidings:
        instance = self._keeper.instance
        formulation = Formulation(instance)
        program = formulation.program(Shortfall(float(instance.demand.sum())))
        is_shortfall = np.arange(len(program.cost)) < len(instance.demand)
        start = formulation.columns(self.best.stints) if self.best else None
        with closing(self._run(program._replace(cost=is_shortfall.astype(float)), start, self._settings)) as findings:
            for finding in findings:
                if finding is None:
                    yield None
                    continue
                least = math.inf if finding.status == "infeasible" and start is None else finding.bound
                obstacles = (clash(instance, "milp"),) if least > _CLEAR_SHORTFALL else ()
                yield News(self._plan(formulation, finding), least_uncovered=least, obstacles=obstacles)

    def _cheapest(self) -> Tidings:
        """Among the plans that leave no more hours uncovered than the best."""
        keeper, given = self._keeper, self.best
        formulation = Formulation(keeper.instance, open_pairs(keeper, given))
        is_partial = given is not None and given.uncovered > 0
        program = formulation.program(Shortfall(given.uncovered + _LEEWAY if given and is_partial else 0))
        start = formulation.columns(given.stints) if given else None
        with closing(self._run(program, start, {"step": keeper.task.money.step, **self._settings})) as findings:
            for finding in findings:
                if finding is None:
                    yield None
                    continue
                found = self._plan(formulation, finding)
                # A plan with a pair that was left out costs no less than the given one.
                bound = min(finding.bound + keeper.instance.offset, given.cost if given else math.inf)
                obstacles = (
                    (clash(keeper.instance, "milp"),) if finding.status == "infeasible" and given is None else ()
                )
                yield News(found, partial_bound=bound) if is_partial else News(found, bound, obstacles=obstacles)

    def _plan(self, formulation: Formulation, finding: Finding) -> Found | None:
        task = self._keeper.task
        stints = None if finding.columns is None else settle(task.instance, formulation, finding.columns)
        if stints is None:
            return None
        found = task.assess(stints, "milp")._replace(seed=self._seed, iteration=self.best.iteration if self.best else 1)
        if not found.beats(self.best) or task.is_draft(found) or not task.allows(found):
            return None
        self.best = found
        return found
