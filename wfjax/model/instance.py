"""What is left to decide, as arrays: the problem less its pins, with any change cost folded in."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Flags, Floats, Indices, Pairs
from wfjax.model.plan import Assignment, Plan
from wfjax.model.problem import Problem
from wfjax.model.record import money, tidy
from wfjax.model.rules import assignment_costs
from wfjax.model.unit import common_unit


class Stints(NamedTuple):
    """A plan for an `Instance`: indices into its pairs, and the hours booked on each."""

    pair: Indices
    hours: Floats

    def take(self, which: Indices | Flags) -> "Stints":
        return Stints(self.pair[which], self.hours[which])


NO_STINTS = Stints(np.zeros(0, np.intp), np.zeros(0))


@dataclass(frozen=True)
class Instance:
    """The search, the bounds and the proofs all work on this one view."""

    problem: Problem
    pairs: Pairs  # only those that a plan can use
    hours: Floats  # per worker
    slots: Indices  # per worker: how many more jobs they can take
    committed: Flags  # per worker: pinned, so counted against max_workers in every plan
    demand: Floats  # per job
    min_hours: float
    seats: int  # how many workers a plan may use, the committed ones included
    offset: float  # what every plan pays: the pins, and the charge for giving up the whole start

    @cached_property
    def longest(self) -> Floats:
        """Per pair: the most hours that are ever worth booking."""
        return np.maximum(np.minimum(self.hours[self.pairs.worker], self.demand[self.pairs.job]), self.min_hours)

    @cached_property
    def unit(self) -> float:
        """All hours are whole multiples of this, and so are those of some cheapest plan. 0 where there is none."""
        return common_unit(np.unique(np.concatenate([self.hours, self.demand, [self.min_hours]])).tolist())

    @cached_property
    def is_counted(self) -> Flags:
        """Per worker: whether they are qualified for more jobs than they may take."""
        return self.slots < np.bincount(self.pairs.worker, minlength=len(self.slots))

    @cached_property
    def has_bench(self) -> bool:
        """Whether `max_workers` leaves out somebody who could work."""
        return self.seats < int(np.count_nonzero((self.slots > 0) | self.committed))

    @cached_property
    def cost_grid(self) -> Floats:
        """[workers, jobs], infinite where there is no pair."""
        return self._grid(self.pairs.cost, np.inf)

    @cached_property
    def rate_grid(self) -> Floats:
        """The same for rates, with 0; one column where nobody is paid by the hour."""
        return self._grid(self.pairs.rate, 0) if self.pairs.rate.any() else np.zeros((len(self.hours), 1))

    def _grid(self, values: Floats, absent: float) -> Floats:
        grid = np.full((len(self.hours), len(self.demand)), absent, float)
        grid.ravel()[self._keys] = values
        return grid

    @cached_property
    def _keys(self) -> Indices:
        return self.pairs.worker * len(self.demand) + self.pairs.job

    def locate(self, worker: Indices, job: Indices) -> Indices:
        """The index of each (worker, job) among the pairs, or -1."""
        keys = worker * len(self.demand) + job
        if not len(self._keys):
            return np.full(len(keys), -1)
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[found] == keys, found, -1)

    def stints(self, plan: Plan) -> Stints:
        """The part of a plan that lies on usable pairs."""
        pair = self.locate(*_indices(self.problem, plan))
        return Stints(pair[pair >= 0], np.array([row.hours for row in plan], float)[pair >= 0])

    def cost(self, stints: Stints) -> float:
        """With the pins and any charge for changes."""
        costs = self.pairs.cost[stints.pair] + self.pairs.rate[stints.pair] * stints.hours.round(9)
        return money(math.fsum([self.offset, *costs.tolist()]))

    def lacking(self, stints: Stints) -> Floats:
        """Per job: the hours that are not covered."""
        short = self.demand - np.bincount(self.pairs.job[stints.pair], stints.hours, len(self.demand))
        return np.where(short > HOURS_TOLERANCE, short, 0)

    def uncovered(self, stints: Stints) -> float:
        return round(float(self.lacking(stints).sum()), 7)

    def plan(self, stints: Stints) -> Plan:
        """The whole plan, pins included, in the problem's own order."""
        problem, pairs = self.problem, self.pairs.take(stints.pair)
        rows = list(zip(pairs.worker.tolist(), pairs.job.tolist(), stints.hours.round(9).tolist(), strict=True))
        if problem.pinned:
            rows += zip(*_indices(problem, tuple(problem.pinned)), (pin.hours for pin in problem.pinned), strict=True)
        return tuple(Assignment(problem.workers[i].id, problem.jobs[j].id, tidy(hours)) for i, j, hours in sorted(rows))


def make_instance(problem: Problem, start: Plan = (), change_cost: float = 0) -> Instance:
    """`start` must name only workers and jobs of the problem, each pair once."""
    pins, pairs = tuple(problem.pinned), problem._pairs
    workers, jobs, least = len(problem.workers), len(problem.jobs), float(problem.min_hours or 0)
    pin_worker, pin_job = _indices(problem, pins)
    pin_hours = np.array([pin.hours for pin in pins], float)
    hours = np.array([w.hours for w in problem.workers], float) - np.bincount(pin_worker, pin_hours, workers)
    demand = np.array([job.hours for job in problem.jobs], float) - np.bincount(pin_job, pin_hours, jobs)
    hours, demand = np.maximum(hours, 0), np.where(demand > HOURS_TOLERANCE, demand, 0)
    held = np.bincount(pin_worker, minlength=workers)
    slots = np.minimum(jobs if problem.max_jobs is None else problem.max_jobs, jobs) - held
    if least:
        slots = np.minimum(slots, (hours + HOURS_TOLERANCE) // least).astype(np.intp)
    slots[hours <= 0] = 0
    if problem.max_workers is not None and np.count_nonzero(held) >= problem.max_workers:
        slots[held == 0] = 0

    usable = (slots > 0)[pairs.worker] & (demand > 0)[pairs.job]
    offset = math.fsum(assignment_costs(problem, pins))
    if pins or (start and change_cost):
        keys, pin_keys = pairs.worker * jobs + pairs.job, pin_worker * jobs + pin_job
        usable &= ~np.isin(keys, pin_keys)
        start_worker, start_job = _indices(problem, start)
        start_keys = np.setdiff1d(start_worker * jobs + start_job, pin_keys)
        # Charge for the whole start, and pay it back on each pair that is kept.
        offset += change_cost * len(start_keys)
        pairs = pairs._replace(cost=pairs.cost - change_cost * np.isin(keys, start_keys))
    if not usable.all():
        pairs = pairs.take(usable)
    slots = np.minimum(slots, np.bincount(pairs.worker, minlength=workers))
    useful = int(np.count_nonzero((slots > 0) | (held > 0)))
    seats = useful if problem.max_workers is None else min(problem.max_workers, useful)
    return Instance(problem, pairs, hours, slots, held > 0, demand, least, seats, offset)


def _indices(problem: Problem, plan: Plan) -> tuple[Indices, Indices]:
    workers = {worker.id: index for index, worker in enumerate(problem.workers)}
    jobs = {job.id: index for index, job in enumerate(problem.jobs)}
    return np.array([workers[row.worker] for row in plan], np.intp), np.array([jobs[row.job] for row in plan], np.intp)
