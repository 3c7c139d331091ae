"""The search for the lowest peak load. Each probe is an ordinary solve with everyone's hours cut to one share."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from contextlib import closing

from wfjax.exact.apart import optimise_apart
from wfjax.exact.highs import Order, optimise_here
from wfjax.exact.peak import Peaks
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.runtime.control import Allowance
from wfjax.solver.tuning import BALANCE, PROOF
from wfjax.solver.view import Stage, View

Prober = Callable[[Options, Stage], Iterator[View]]
"""Solves one stage, and yields its view now and then."""

_SAME_PEAK = 1e-6
_ROUNDING = 1e-12  # of the budget
_FINEST, _CLOSE_ENOUGH = 2e-4, 1.2  # a load over the bound; and that of the best peak over the last failure's


class Descent:
    """`best` has the lowest peak so far, of the plans that cover as much as the first one and keep to the budget."""

    def __init__(self, first: View, extra_cost: float | None) -> None:
        assert first.best is not None
        self._first, self._task, self.best = first, first.task, first.best
        self._uncovered, self._budget = first.best.uncovered, math.inf
        if extra_cost is not None:
            self._budget = first.best.cost + (extra_cost + _ROUNDING) * abs(first.task.shown(first.best.cost))
        self._peaks = Peaks(first.instance, self._uncovered, self._budget)
        self.bound = self._peaks.step_at_least(self._peaks.plain_bound())
        self._has_lp_bound = False
        self.is_exhausted = False  # whether more time would not change what the probes find

    @property
    def peak(self) -> float:
        return self._peaks.of(self.best.stints)

    @property
    def is_proved(self) -> bool:
        return self.peak <= self.bound + _SAME_PEAK + self._peaks.leeway

    @property
    def has_budget(self) -> bool:
        return self._budget < math.inf

    @property
    def plan(self) -> Plan:
        return self._task.instance.plan(self.best.stints)

    def offer_plan(self, plan: Plan, found_by: str) -> None:
        self._offer(self._task.instance.stints(plan), found_by)

    def descend(self, allowance: Allowance, probe: Prober) -> Iterator[None]:
        """It yields now and then, and `best` may have changed."""
        pairs, options = len(self._task.instance.pairs.job), self._first.options
        steps, (tiny, small) = [self._by_lp(allowance)], BALANCE.milp_pairs
        if options.uses_exact_side and pairs <= tiny:
            steps.append(self._by_milp(allowance, BALANCE.step_share, is_tiny=True))
        steps.append(self._by_probes(allowance, probe))
        if options.prove or (options.uses_exact_side and tiny < pairs <= small):
            steps.append(self._by_milp(allowance, 1, is_tiny=False))
        for step in steps:
            if not self.is_proved and allowance.lasts():
                yield from step

    def _offer(self, stints: Stints, found_by: str) -> None:
        for timed in stints, self._peaks.level(stints):
            found = self._task.assess(timed, found_by)
            covers = not found.owed and found.uncovered <= self._uncovered + HOURS_TOLERANCE
            is_lower = self._peaks.of(found.stints) < self.peak - _ROUNDING
            if covers and found.cost <= self._budget and is_lower and self._task.allows(found):
                self.best = found

    def _by_lp(self, allowance: Allowance) -> Iterator[None]:
        if self._has_lp_bound:
            return
        self._has_lp_bound = True
        self._offer(self.best.stints, self.best.found_by)
        bound, stints = self._peaks.linear_bound(allowance.part(BALANCE.step_share).lasts)
        self._raise_bound(bound)
        if stints is not None and self._first.options.uses_exact_side:
            self._offer(stints, "lp")
        yield

    def _by_milp(self, allowance: Allowance, share: float, *, is_tiny: bool) -> Iterator[None]:
        own, formulation = allowance.part(share), self._peaks.formulation()
        if not is_tiny and own.seconds_left < PROOF.least_seconds:
            return
        settings = {"step": _SAME_PEAK / 2, "time_limit": max(own.seconds_left, 0.0)}
        if is_tiny or not self._first.options.prove:
            settings["mip_max_nodes"] = max(int(BALANCE.nodes * self._first.effort), 1)
        program, start = self._peaks.program(formulation), self._peaks.columns(formulation, self.best.stints)
        with closing((optimise_here if is_tiny else optimise_apart)(Order(program, start, settings))) as findings:
            for finding in findings:
                if finding is None:
                    self._first.control.rest()
                else:
                    self._raise_bound(finding.bound)
                    if finding.columns is not None:
                        self._offer(self._peaks.stints(formulation, finding.columns), "milp")
                yield
                if self.is_proved or not own.lasts():
                    return

    def _by_probes(self, allowance: Allowance, probe: Prober) -> Iterator[None]:
        options, origin, failed = self._probe_options(), self.bound, -math.inf
        self.is_exhausted = True
        target = self._task.shown(self._budget)
        for _ in range(BALANCE.probes):
            if (cap := self._next_cap(origin, failed)) is None or not allowance.lasts():
                return
            until = self._first.control.seconds + BALANCE.step_share * allowance.seconds_left
            for view in probe(options, Stage(cap, until, target)):  # noqa: B007
                yield
            self.is_exhausted &= not view.known.is_out_of_time
            if view.best is not None:
                self.offer_plan(view.instance.plan(view.best.stints), view.best.found_by)
            if self.peak > cap + _SAME_PEAK:
                failed = cap
                self._raise_bound(self._peaks.step_above(cap) if self._is_refuted(view) else 0)
            yield

    def _probe_options(self) -> Options:
        options = self._first.options
        iterations = options.iterations
        if options.time_limit is None:
            iterations = min(iterations or BALANCE.probe_iterations, BALANCE.probe_iterations)
        return dataclasses.replace(options, iterations=iterations, partial=self._uncovered > 0, prove=False, gap=None)

    def _is_refuted(self, view: View) -> bool:
        if self._uncovered:
            return view.known.least_uncovered > self._uncovered + HOURS_TOLERANCE
        return view.is_target_ruled_out or (bool(view.known.obstacles) and not view.has_full_plan)

    def _next_cap(self, origin: float, failed: float) -> float | None:
        """The middle on a log scale of the distance from the first bound, as the lowest peak is most often near it."""
        over, failed_over = self.peak - origin, max(failed - origin, _FINEST)
        middle = self._peaks.step_at_most(origin + math.sqrt(over * failed_over))
        lowest_untried = self.bound if failed < self.bound else self._peaks.step_above(failed)
        if over <= _CLOSE_ENOUGH * failed_over:
            middle = lowest_untried
        cap = max(middle, lowest_untried)
        return cap if failed < cap < self.peak - _SAME_PEAK else None

    def _raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = max(self.bound, self._peaks.step_at_least(bound))
