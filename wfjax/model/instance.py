"""What is left to decide, as arrays: the problem less its pins, always as a cost to be lowered."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from wfjax.model import features
from wfjax.model.features import FLOW, Features
from wfjax.model.limits import HOURS_TOLERANCE, SLIVER
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.pairs import Pairs
from wfjax.model.plan import Assignment, Plan
from wfjax.model.problem import Problem
from wfjax.model.record import money, tidy
from wfjax.model.unit import common_unit

_DECIMALS, _NOISE = 9, 1e-9  # of a plan's hours; what lies past them is a solver's noise
_ROUNDING = 1e-2  # of that noise, which float sums alone leave
_SAMPLE = 20_000
_NEARLY = 0.99  # of the tolerance, which a plan may use and still pass the checker's float sums


class Stints(NamedTuple):
    """A plan for an `Instance`: indices into its pairs, and the worker's own hours on each."""

    pair: Indices
    hours: Floats

    def take(self, which: Indices | Flags) -> "Stints":
        return Stints(self.pair[which], self.hours[which])


NO_STINTS = Stints(np.zeros(0, np.intp), np.zeros(0))


def joined(*plans: Stints) -> Stints:
    return Stints(np.concatenate([plan.pair for plan in plans]), np.concatenate([plan.hours for plan in plans]))


class Leeway(NamedTuple):
    """The hours by which the checker's tolerance lets a plan pass a limit. Every bound and proof allows for them."""

    worker: Floats
    job: Floats

    @property
    def total(self) -> float:
        return float(self.worker.sum() + self.job.sum())


Kind = TypeVar("Kind", bound="Instance", covariant=True)


class Part(NamedTuple, Generic[Kind]):
    """A smaller instance, and the larger one's index of each of its pairs, workers and jobs."""

    instance: Kind
    pair: Indices
    worker: Indices
    job: Indices

    def own(self, stints: Stints) -> Stints:
        """What a plan of the larger instance has on these pairs."""
        inside = stints.take(np.isin(stints.pair, self.pair))
        return Stints(np.searchsorted(self.pair, inside.pair), inside.hours)

    def whole(self, stints: Stints) -> Stints:
        """A plan of the part, by the larger instance's indices."""
        return Stints(self.pair[stints.pair], stints.hours)


@dataclass(frozen=True, kw_only=True)
class Instance:
    """The search, the bounds and the proofs all work on this one view."""

    problem: Problem
    pairs: Pairs  # only those that a plan can use; a duration is for one piece of the job
    hours: Floats  # per worker, less the pins and any that no plan could use
    floor: Floats  # per worker: the hours that they must still get
    slots: Indices  # per worker: how many more jobs they can take
    free_jobs: Indices  # per worker: what `max_jobs` alone leaves them
    committed: Flags  # per worker: pinned or owed hours, so used in every plan
    hire: Floats  # per worker; that of the committed is in the offset
    demand: Floats  # per job
    piece: Floats  # per job: a share of its crew, or else all of its hours
    is_crewed: Flags  # per job
    forgone: Floats  # per job: what an uncovered hour costs, which is 0 without `maximize`
    min_hours: float
    seats: int  # how many workers a plan may use, the committed ones included
    is_strict: bool  # no job may be overbooked
    peak: float  # the share of their hours that any worker may be booked for; `hours` allow for it
    offset: float  # what every plan pays: the pins, the committed workers, and the charge for giving up the whole start
    top: float | None  # with `maximize`, a plan is worth this less its cost
    added_features: Features = frozenset()  # those that the arrays do not show

    @cached_property
    def features(self) -> Features:
        is_present = {
            features.SPLIT_JOBS: self.demand[~self.is_crewed].any(),
            features.CREWS: self.has_crews,
            features.RATES: self.pairs.rate.any(),
            features.MIN_HOURS: self.min_hours > 0,
            features.JOB_LIMITS: self.is_counted.any(),
            features.HEAD_COUNT: self.has_bench,
            features.HIRES: self.hire.any(),
            features.FLOORS: self.floor.any(),
            features.DURATIONS: self.pairs.duration is not None,
            features.SPEEDS: self.has_speeds,
            features.NO_OVERBOOKING: self.is_strict,
            features.WORTH: self.top is not None,
            features.REWARDS: self.pairs.cost.min(initial=0) < 0,
        }
        return self.added_features.union(name for name, present in is_present.items() if present)

    @cached_property
    def speed(self) -> Floats:
        """Per pair: the job's hours that an hour of the worker covers."""
        if self.pairs.duration is None:
            return np.broadcast_to(1.0, len(self.pairs.job))
        return self.piece[self.pairs.job] / self.pairs.duration

    @cached_property
    def shortest(self) -> Floats:
        """Per pair: the fewest hours that may be booked."""
        if self.pairs.duration is None:
            return np.broadcast_to(self.min_hours, len(self.pairs.job))
        return np.where(self.is_crewed[self.pairs.job], self.pairs.duration, self.min_hours)

    @cached_property
    def longest(self) -> Floats:
        """Per pair: the most hours that are ever worth booking."""
        wanted, duration = self.demand[self.pairs.job], self.pairs.duration
        if duration is not None:
            wanted = np.where(self.is_crewed[self.pairs.job], duration, wanted / self.piece[self.pairs.job] * duration)
        return np.maximum(np.minimum(self.hours[self.pairs.worker], wanted), self.shortest)

    @cached_property
    def longest_by_worker(self) -> Floats:
        longest = np.zeros(len(self.hours))
        np.maximum.at(longest, self.pairs.worker, self.longest)
        return longest

    @cached_property
    def most_work(self) -> Floats:
        """Per worker: no plan has a use for more of their hours."""
        all_stints = np.bincount(self.pairs.worker, self.longest, len(self.hours))
        return np.asarray(np.minimum(all_stints, self.slots * self.longest_by_worker))

    def cover(self, pair: Indices | slice, hours: Floats) -> Floats:
        """The hours of their jobs that these stints cover."""
        return np.minimum(hours * self.speed[pair], self.demand[self.pairs.job[pair]])

    @cached_property
    def has_speeds(self) -> bool:
        """Whether a stint that can vary covers more or fewer hours than it takes."""
        if self.pairs.duration is None:
            return False
        is_whole_piece = self.is_crewed[self.pairs.job] | (self.is_strict & (self.pairs.duration <= self.min_hours))
        return bool((self.speed[~is_whole_piece] != 1).any())

    @cached_property
    def has_crews(self) -> bool:
        return bool((self.is_crewed & (self.demand > 0)).any())

    @cached_property
    def is_all_crews(self) -> bool:
        return self.has_crews and not self.demand[~self.is_crewed].any()

    @cached_property
    def shares(self) -> Indices:
        """Per job: the places in its crew that are open and could be filled. It is 1 for any other job with demand."""
        places = np.rint(self.demand / np.where(self.piece > 0, self.piece, 1)) * self.is_crewed
        hands = np.minimum(np.bincount(self.pairs.job, minlength=len(places)), self.seats)
        return np.asarray(np.maximum(np.minimum(places, hands), self.demand > 0), np.intp)

    @cached_property
    def usual_speed(self) -> float:
        return float(np.median(self.speed[:: len(self.speed) // _SAMPLE + 1]))

    @cached_property
    def hire_shares(self) -> Floats:
        """Per pair: its part of the worker's hire cost, if they are booked in full."""
        if not self.hire.any():
            return np.broadcast_to(0.0, len(self.pairs.job))
        return self.hire[self.pairs.worker] * self.longest / self.hours[self.pairs.worker]

    @cached_property
    def is_capped(self) -> Flags:
        """Per job: whether it must not be overbooked."""
        return self.is_crewed | self.is_strict

    @cached_property
    def fits(self) -> Flags:
        """Per pair: whether its shortest stint neither overloads the worker nor overbooks a job that forbids that."""
        pairs, briefest = self.pairs, self.shortest - HOURS_TOLERANCE
        overbooks = briefest * self.speed > self.demand[pairs.job] + HOURS_TOLERANCE
        return (briefest <= self.hours[pairs.worker] + HOURS_TOLERANCE) & ~(overbooks & self.is_capped[pairs.job])

    @cached_property
    def grain(self) -> float:
        """The length of which all hours are whole multiples, or 0. It is too coarse for the tolerance to add up to."""
        if self.has_speeds:
            return 0.0
        lengths = [self.hours, self.floor, self.demand[~self.is_crewed], np.array([self.min_hours])]
        lengths += [self.shortest] if self.has_crews else []
        grain = common_unit(np.unique(np.concatenate(lengths)).tolist())
        # Where jobs can be split, hours can be passed along a chain of workers, and so can their tolerances.
        by_worker = self._tolerances_by_worker()
        tolerances = by_worker.max(initial=0) if self.is_all_crews else by_worker.sum() + len(self.demand)
        return grain if grain > tolerances * HOURS_TOLERANCE else 0.0

    @cached_property
    def unit(self) -> float:
        """The grain, if some cheapest plan books whole multiples of it. Else 0."""
        return self.grain if FLOW.admits(self.features) else 0.0

    @cached_property
    def leeway(self) -> Leeway:
        """None is needed with a grain: any pairs that have a plan within the tolerance have one without it."""
        jobs, job = len(self.demand), self.pairs.job
        if self.grain:
            return self.no_leeway
        briefest, fastest = np.full(jobs, np.inf), np.ones(jobs)
        np.minimum.at(briefest, job, np.where(self.shortest > 0, self.shortest, self.longest) * self.speed)
        np.maximum.at(fastest, job, self.speed)
        stints = np.minimum(np.bincount(job, minlength=jobs), np.ceil(self.demand / briefest))
        by_job = (1 + stints * fastest) * ~self.is_crewed
        return Leeway(HOURS_TOLERANCE * self._tolerances_by_worker(), HOURS_TOLERANCE * by_job)

    @property
    def no_leeway(self) -> Leeway:
        return Leeway(np.zeros(len(self.hours)), np.zeros(len(self.demand)))

    def _tolerances_by_worker(self) -> Floats:
        """One for their hours, and one for each of their stints that may be a hair shorter than its rule says."""
        briefest = self.shortest.min(initial=np.inf, where=self.shortest > 0)
        return np.asarray(1 + np.minimum(self.slots, np.ceil(self.hours / briefest)))

    @cached_property
    def is_counted(self) -> Flags:
        """Per worker: whether they are qualified for more jobs than they may take."""
        return self.slots < np.bincount(self.pairs.worker, minlength=len(self.slots))

    @cached_property
    def has_bench(self) -> bool:
        """Whether `max_workers` leaves out somebody who could work."""
        return self.seats < int(np.count_nonzero((self.slots > 0) | self.committed))

    @cached_property
    def open_seats(self) -> int:
        """Those that the committed workers leave."""
        return self.seats - int(np.count_nonzero(self.committed))

    @cached_property
    def chooses_staff(self) -> bool:
        """Whether using a worker takes a seat or a hire cost."""
        return self.has_bench or bool(self.hire.any())

    def restrict(self, offered: Indices, kept: Stints = NO_STINTS) -> "Part[Instance]":
        """What the kept stints leave to the offered pairs, which must be in order. Its offset is 0.

        It has only the workers and the jobs of those pairs that can still be used.
        """
        kept = kept._replace(hours=kept.hours * (kept.hours > SLIVER))
        need, booked = self.lacking(kept), self.booked(kept)
        held = np.bincount(self.pairs.worker[kept.pair], minlength=len(booked))
        room = (self.hours - booked).round(_DECIMALS + 1)
        is_free = (room > 0) & (held < self.slots)
        offered = offered[(need[self.pairs.job[offered]] > 0) & is_free[self.pairs.worker[offered]]]
        pairs = self.pairs.take(offered)
        workers, worker_of = np.unique(pairs.worker, return_inverse=True)
        jobs, job_of = np.unique(pairs.job, return_inverse=True)
        committed = self.committed | (held > 0)
        part = dataclasses.replace(
            self,
            pairs=pairs._replace(worker=worker_of, job=job_of),
            hours=room[workers],
            floor=self.owing(kept)[workers].round(_DECIMALS + 1),
            slots=(self.slots - held)[workers],
            free_jobs=(self.free_jobs - held)[workers],
            committed=committed[workers],
            hire=(self.hire * ~committed)[workers],
            demand=need[jobs].round(_DECIMALS + 1),
            piece=self.piece[jobs],
            is_crewed=self.is_crewed[jobs],
            forgone=self.forgone[jobs],
            seats=self.seats - int(np.count_nonzero(committed)) + int(np.count_nonzero(committed[workers])),
            offset=0.0,
        )
        if not part.fits.all():
            return self.restrict(offered[part.fits], kept)
        return Part(part, offered, workers, jobs)

    def grid(self, values: Floats, absent: float) -> Floats:
        """[workers, jobs] from a value for each pair. It is for small instances alone."""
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
        pair = self.locate(*plan_indices(self.problem, plan))
        return Stints(pair[pair >= 0], np.array([row.hours for row in plan], float)[pair >= 0])

    def booked(self, stints: Stints) -> Floats:
        """Per worker: their hours beside the pins."""
        return np.bincount(self.pairs.worker[stints.pair], stints.hours, len(self.hours)).astype(float)

    def cost(self, stints: Stints) -> float:
        """With the pins and any charge for changes."""
        costs = (self.pairs.cost[stints.pair] + self.pairs.rate[stints.pair] * self._final_hours(stints)).tolist()
        if features.HIRES in self.features:
            costs += self.hire[np.unique(self.pairs.worker[stints.pair])].tolist()
        if features.WORTH in self.features:
            costs += (self.forgone * self.lacking(stints)).tolist()
        return money(math.fsum([self.offset, *costs]))

    def lacking(self, stints: Stints) -> Floats:
        """Per job: the hours that are not covered."""
        short = self.demand - np.bincount(self.pairs.job[stints.pair], self.cover(*stints), len(self.demand))
        return np.where(short > HOURS_TOLERANCE, short, 0)

    def uncovered(self, stints: Stints) -> float:
        return round(float(self.lacking(stints).sum()), 7)

    def owing(self, stints: Stints) -> Floats:
        """Per worker: the hours by which they miss their floor."""
        short = self.floor - self.booked(stints)
        stretch = _NEARLY * HOURS_TOLERANCE * self._crew_shares(stints) if features.FLOORS in self.features else 0
        return np.where(short > HOURS_TOLERANCE + stretch, short, 0)

    def owed(self, stints: Stints) -> float:
        """By how much a plan misses the rules that a draft may miss."""
        return round(float(self.owing(stints).sum()), 7)

    @property
    def one_off_cost(self) -> Floats:
        """Per pair."""
        return self.pairs.cost

    @property
    def least_cost(self) -> float:
        """No plan costs less."""
        return 0.0

    def plan(self, stints: Stints) -> Plan:
        """The whole plan, pins included, in the problem's own order."""
        problem, pairs = self.problem, self.pairs.take(stints.pair)
        rows = list(zip(pairs.worker.tolist(), pairs.job.tolist(), self._final_hours(stints).tolist(), strict=True))
        if problem.pinned:
            pins = tuple(problem.pinned)
            rows += zip(*plan_indices(problem, pins), (pin.hours for pin in pins), strict=True)
        return tuple(Assignment(problem.workers[i].id, problem.jobs[j].id, tidy(hours)) for i, j, hours in sorted(rows))

    def _final_hours(self, stints: Stints) -> Floats:
        if self.pairs.duration is None:
            return stints.hours.round(_DECIMALS)
        # A third of an hour must keep all its digits, and so must the hours of a worker who is very fast.
        hours, noise = stints.hours, _NOISE / np.maximum(self.speed[stints.pair], 1)
        if self.unit:
            whole_units = (hours / self.unit).round() * self.unit
            hours = np.where(np.abs(whole_units - hours) < noise, whole_units, hours)
        rounded = hours.round(_DECIMALS)
        hours = np.where(np.abs(rounded - hours) < _ROUNDING * noise, rounded, hours)
        is_share = self.is_crewed[self.pairs.job[stints.pair]]
        hours = np.where(is_share, self.pairs.duration[stints.pair], hours)
        return hours if self.grain else hours + is_share * self._share_stretch(Stints(stints.pair, hours))

    def _share_stretch(self, stints: Stints) -> Floats:
        """Per stint: the hair by which a share must be longer or shorter, for its worker to pass the checker."""
        booked, slack = self.booked(stints), _NEARLY * HOURS_TOLERANCE
        wanted = np.clip(booked, self.floor - slack, self.hours + slack) - booked
        wanted[np.abs(wanted) > slack * self._crew_shares(stints)] = 0  # no hair would help
        for worker in np.flatnonzero(wanted).tolist():  # one that is just at the tolerance may pass as it is
            exact = math.fsum(stints.hours[self.pairs.worker[stints.pair] == worker])
            wanted[worker] *= not self.floor[worker] - HOURS_TOLERANCE <= exact <= self.hours[worker] + HOURS_TOLERANCE
        each = np.clip(wanted / np.maximum(self._crew_shares(stints), 1), -slack, slack)
        return np.asarray(each[self.pairs.worker[stints.pair]])

    def _crew_shares(self, stints: Stints) -> Floats:
        """Per worker: how many shares of crews they hold."""
        pairs = self.pairs.take(stints.pair)
        return np.bincount(pairs.worker, self.is_crewed[pairs.job], len(self.hours)).astype(float)


def plan_indices(problem: Problem, plan: Plan) -> tuple[Indices, Indices]:
    """The worker and the job of each assignment."""
    workers = {worker.id: index for index, worker in enumerate(problem.workers)}
    jobs = {job.id: index for index, job in enumerate(problem.jobs)}
    return np.array([workers[row.worker] for row in plan], np.intp), np.array([jobs[row.job] for row in plan], np.intp)
