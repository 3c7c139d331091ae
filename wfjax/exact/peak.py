"""The lowest peak load: as a program with one more column, and as the loads that whole stints can add up to."""

import dataclasses
from collections.abc import Callable

import numpy as np

from wfjax.exact.formulations import AnyFormulation, formulate
from wfjax.exact.highs import load
from wfjax.exact.obstacles.work import least_hours
from wfjax.exact.program import Entries, Program, Shortfall
from wfjax.model.features import LOAD_ROWS, ROWS
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats
from wfjax.model.reduction import pinned_hours
from wfjax.model.unit import common_unit

_LARGEST_LP_PAIRS, _MOST_PIVOTS = 100_000, 50_000
_NEVER = 1e6  # budgets; a price is cut to this, which keeps a bound true and the row within HiGHS's range
_MOST_LEEWAY = 1e-5  # of a load: what a proof forgives for the tolerance on hours
_NOISE = 1e-6  # of a unit


class Peaks:
    """For the plans that leave at most `uncovered` hours, and cost at most `budget`."""

    def __init__(self, instance: Instance, uncovered: float, budget: float) -> None:
        # The rows on loads and on the budget make stints useful that are shorter than the instance's unit.
        self._instance = dataclasses.replace(instance, added_features=instance.added_features | {LOAD_ROWS})
        self._uncovered, self._budget = uncovered, budget
        available = np.array([worker.hours for worker in instance.problem.workers], float)
        self._has_hours = np.flatnonzero(available)
        self._available, self._pinned = available[self._has_hours], pinned_hours(instance.problem)[self._has_hours]
        self._unit = common_unit(np.unique(instance.shortest).tolist()) if instance.is_all_crews else 0.0
        leeway = np.inf if ROWS in instance.features else instance.leeway.total / self._available.min(initial=np.inf)
        self.leeway = min(leeway, _MOST_LEEWAY)  # as a load

    def formulation(self) -> AnyFormulation:
        """Of every plan, for `program`."""
        return formulate(self._instance, lenient=True)

    def of(self, stints: Stints) -> float:
        booked = self._instance.booked(stints)[self._has_hours] + self._pinned
        return float((booked / self._available).max(initial=0))

    def plain_bound(self) -> float:
        """From the pins and floors, and from the work spread over the workers with the most hours."""
        instance, floor = self._instance, self._instance.floor[self._has_hours]
        forced = float(((self._pinned + floor) / self._available).max(initial=0))
        if self._uncovered or not len(instance.pairs.job) or ROWS in instance.features:  # whose work may be optional
            return forced
        could_work = ((instance.slots > 0) | instance.committed)[self._has_hours]
        most_hours = np.sort(self._available[could_work])[::-1][: instance.seats].sum()
        work = least_hours(instance)[instance.demand > 0].sum() + self._pinned.sum()
        return max(forced, float(work / most_hours))

    def linear_bound(self, go_on: Callable[[], bool]) -> tuple[float, Stints | None]:
        """And the LP's own hours, which are a plan where no rule counts stints."""
        if not 0 < len(self._instance.pairs.job) <= _LARGEST_LP_PAIRS:
            return 0.0, None
        formulation = formulate(self._instance, relaxed=True, lenient=True)
        highs = load(self.program(formulation))
        highs.ask(go_on)
        finding = highs.run(simplex_iteration_limit=_MOST_PIVOTS)
        return finding.bound, None if finding.columns is None else self.stints(formulation, finding.columns)

    def level(self, stints: Stints) -> Stints:
        """The same pairs, with the hours that give the lowest peak."""
        if self._instance.is_all_crews or not len(stints.pair):
            return stints
        formulation = formulate(self._instance, np.sort(stints.pair))
        program, given = self.program(formulation), self.columns(formulation, stints)
        lower, upper = (np.where(program.whole, given, limit) for limit in (program.lower, program.upper))
        columns = load(program._replace(lower=lower, upper=upper, whole=np.zeros_like(program.whole))).run().columns
        return stints if columns is None else self.stints(formulation, columns)

    def step_at_least(self, peak: float) -> float:
        """The lowest peak from here on that a plan could have."""
        if not self._unit:
            return peak
        return float(self._load(np.ceil(self._units(peak) - _NOISE)).min())

    def step_above(self, peak: float) -> float:
        """The same, without this one. It is no higher where hours can vary freely."""
        return float(self._load(np.floor(self._units(peak) + _NOISE) + 1).min()) if self._unit else peak

    def step_at_most(self, peak: float) -> float:
        return float(self._load(np.floor(self._units(peak) + _NOISE)).max()) if self._unit else peak

    def _units(self, peak: float) -> Floats:
        return np.asarray((peak * self._available - self._pinned) / self._unit)

    def _load(self, units: Floats) -> Floats:
        return np.asarray((units * self._unit + self._pinned) / self._available)

    def program(self, formulation: AnyFormulation) -> Program:
        """The peak is the last column. Each worker's load gets a row, and so does the budget."""
        base = formulation.program(Shortfall(self._uncovered))
        rows, workers = len(base.limit), len(self._has_hours)
        peak = len(base.cost)  # its column
        load_row = np.full(len(self._instance.hours), -1)
        load_row[self._has_hours] = rows + np.arange(workers)
        worker, column, hours = formulation.booking()
        is_booking = (load_row[worker] >= 0) & (hours > 0)
        terms = [base.entries, Entries(load_row[worker[is_booking]], column[is_booking], hours[is_booking])]
        terms.append(Entries(rows + np.arange(workers), np.full(workers, peak), -self._available))
        limit = np.append(base.limit, -self._pinned)
        if self._budget < np.inf:
            left, paid = self._budget - self._instance.offset, np.flatnonzero(base.cost)
            scale = abs(left) or float(np.abs(base.cost[paid]).min(initial=1))
            terms.append(Entries(np.full(len(paid), len(limit)), paid, np.minimum(base.cost[paid] / scale, _NEVER)))
            limit = np.append(limit, left / scale)
        return Program(
            cost=np.append(np.zeros(peak), 1),
            lower=np.append(base.lower, 0),
            upper=np.append(base.upper, 1),
            whole=np.append(base.whole, False),
            entries=Entries(*(np.concatenate(part) for part in zip(*terms, strict=True))),
            least=np.append(base.least, np.full(len(limit) - rows, -np.inf)),
            limit=limit,
        )

    def columns(self, formulation: AnyFormulation, stints: Stints) -> Floats:
        return np.append(formulation.columns(stints), min(self.of(stints), 1))

    def stints(self, formulation: AnyFormulation, columns: Floats) -> Stints:
        return formulation.stints(columns[formulation.first_pair_column : -1])
