"""HiGHS on the whole problem, one independent part at a time, less the pairs that prices rule out of a better plan."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wfjax.exact.formulations import AnyFormulation, formulate, settle
from wfjax.exact.highs import Finding, Findings, Order
from wfjax.exact.obstacles.clash import clash
from wfjax.exact.parts import independent_parts, whole_of
from wfjax.exact.program import Shortfall
from wfjax.exact.relaxation import Staff, pair_extras
from wfjax.model.instance import Instance, Part, joined
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import untied
from wfjax.runtime.task import Found
from wfjax.solver.tuning import PROOF
from wfjax.solver.view import Update, Updates, View

Runner = Callable[[Order], Findings]

_COLLAPSE = 1000  # a plan this many times cheaper calls for another scale of money
_CLEAR_SHORTFALL, _BLUR = 1e-4, 1e-7  # hours


class _Priced(NamedTuple):
    """A bound from prices, which falls apart by workers and jobs."""

    staff: Staff
    pair_extra: Floats


class WholeMilp:
    """`best` is the best plan that it was given or has found, and its plans count for the same run.

    Costs and bounds of parts leave out the instance's offset.
    """

    def __init__(self, view: View, best: Found | None, seed: int | None) -> None:
        self._view, self._task, self._seed, self.best = view, view.task, seed, best
        self._loads = view.known.loads
        self.parts = independent_parts(view.instance) if best and best.is_full else [whole_of(view.instance)]
        self._bounds = [
            max((one.staff.bound_of(part) for one in self._priced), default=-math.inf) for part in self.parts
        ]

    @property
    def is_outdated(self) -> bool:
        """Whether the solve has since got its first full plan, or tighter prices."""
        was_full = self.best is not None and self.best.is_full
        return was_full != self._view.has_full_plan or self._loads is not self._view.known.loads

    def adopt(self, found: Found | None) -> None:
        """Go on from another source's plan, if that is better."""
        if found is not None and found.beats(self.best):
            self.best, self._seed = found, found.seed

    def gap(self, index: int) -> float:
        """What may still be gained on a part. It is 0 once that is proved, and infinite without a full plan."""
        if self.best is None or not self.best.is_full:
            return math.inf
        money, offset = self._task.money, self._task.instance.offset
        cost, bound = self.cost(index) + offset, money.round_up(self._bounds[index] + offset)
        if len(self.parts) == 1 and self._view.is_clocked:  # other sources may have raised the bound meanwhile
            bound = max(bound, self._view.known.bound or 0)
        return 0.0 if money.meets(cost, bound) else cost - bound

    def cost(self, index: int) -> float:
        assert self.best is not None
        part = self.parts[index]
        return part.instance.cost(part.own(self.best.stints)) - part.instance.offset

    def open_pairs(self, index: int) -> Indices:
        """Of a part: the plan's own, and those that a cheaper plan could use."""
        part, offset = self.parts[index], self._task.instance.offset
        is_open = np.ones(len(part.pair), bool)
        if self.best is not None and self.best.is_full:
            ceiling = self._task.money.most_that_beats(self.cost(index) + offset) - offset
            for staff, pair_extra in self._priced:
                is_open &= staff.bound_of(part) + pair_extra[part.pair] <= ceiling
            if (guide := self._task.row_guide) is not None:
                is_open &= guide.bound + guide.regret <= ceiling
            is_open[part.own(self.best.stints).pair] = True
        return np.flatnonzero(is_open)

    def solve(self, index: int, run: Runner, settings: dict[str, Any]) -> Updates:
        if self._view.options.partial and not self._view.covers_most(self.best):
            yield from self._cover_most(run, settings)
        while True:
            before = self.best
            yield from self._cheapest(index, run, settings)
            # Money is scaled by the plan at hand. After one with a "never" price, the real prices need another look.
            if self.best is None or self.best is before or (before and abs(self.best.cost) * _COLLAPSE >= before.cost):
                return

    @cached_property
    def _priced(self) -> list[_Priced]:
        relaxation, loads = self._task.relaxation, self._loads
        priced = [_Priced(loads.staff, loads.pair_extra)] if loads else []
        if relaxation is not None:
            priced.append(_Priced(relaxation.staff, pair_extras(self._task.instance, relaxation.prices)))
        return priced

    def solve_core(self, run: Runner, settings: dict[str, Any]) -> Updates:
        """For a table: on its LP's pairs and as many more of least regret, where HiGHS finds good plans far sooner.

        A plan on any other pair costs at least the LP's bound and that pair's regret.
        """
        guide, pairs = self._task.row_guide, len(self._task.instance.pairs.job)
        if guide is None or guide.columns is None:
            return
        is_used = guide.columns[:pairs] > _BLUR
        order = np.argsort(untied(guide.regret, guide.regret) - is_used, kind="stable")
        core, rest = np.split(order, [int(PROOF.core * np.count_nonzero(is_used))])
        if len(rest) > len(core) and not self._view.options.partial:
            self.best = None
            yield from self._cheapest(0, run, settings, np.sort(core), guide.bound + guide.regret[rest].min())

    def _cover_most(self, run: Runner, settings: dict[str, Any]) -> Updates:
        instance = self._task.instance
        formulation = formulate(instance, lenient=True)
        program = formulation.program(Shortfall(float(instance.demand.sum())))
        is_shortfall = np.arange(len(program.cost)) < len(instance.demand)
        start = formulation.columns(self.best.stints) if self.best else None
        with closing(run(Order(program._replace(cost=is_shortfall.astype(float)), start, settings))) as findings:
            for finding in findings:
                if finding is None:
                    yield None
                    continue
                least = math.inf if finding.status == "infeasible" and start is None else finding.bound
                obstacles = (
                    clash(instance, "milp", self._view.may_explain)
                    if least > _CLEAR_SHORTFALL and not self._view.known.obstacles
                    else ()
                )
                found = self._plan(whole_of(instance), formulation, finding)
                yield Update(found, least_uncovered=least, obstacles=obstacles)

    def _cheapest(
        self, index: int, run: Runner, settings: dict[str, Any], core: Indices | None = None, outside: float = math.inf
    ) -> Updates:
        """Among the plans that leave no more hours uncovered than the best. `outside` bounds those past the `core`."""
        part, given, money = self.parts[index], self.best, self._task.money
        formulation = formulate(part.instance, self.open_pairs(index) if core is None else core, lenient=True)
        uncovered, ceiling = (given.uncovered, self.cost(index)) if given else (0, math.inf)
        program = formulation.program(Shortfall(uncovered + _BLUR if uncovered else 0))
        start = formulation.columns(part.own(given.stints)) if given else None
        with closing(run(Order(program, start, {"step": money.step, **settings}))) as findings:
            for finding in findings:
                if finding is None:
                    yield None
                    continue
                found, bound = self._plan(part, formulation, finding), min(finding.bound, ceiling, outside)
                if finding.status == "optimal" and self.best is not None and not part.instance.grain and core is None:
                    bound = money.forgiving(bound, self.cost(index) - bound)
                if uncovered:
                    yield Update(found, partial_bound=bound + self._task.instance.offset)
                elif finding.status == "infeasible" and given is None and core is None:
                    yield Update(obstacles=clash(part.instance, "milp", self._view.may_explain))
                else:
                    self._bounds[index] = max(self._bounds[index], bound)
                    yield Update(found, self._bound())

    def _bound(self) -> float:
        money, offset = self._task.money, self._task.instance.offset
        return offset + math.fsum(money.round_up(bound + offset) - offset for bound in self._bounds)

    def _plan(self, part: Part[Instance], formulation: AnyFormulation, finding: Finding) -> Found | None:
        stints = None if finding.columns is None else settle(part.instance, formulation, finding.columns)
        if stints is None:
            return None
        task, best, stints = self._task, self.best, part.whole(stints)
        if best is not None:
            stints = joined(best.stints.take(~np.isin(best.stints.pair, part.pair)), stints)
        found = task.assess(stints, "milp")._replace(seed=self._seed, iteration=best.iteration if best else 1)
        if not found.beats(best) or task.is_draft(found) or not task.allows(found):
            return None
        self.best = found
        return found
