"""The rows of a problem's `limits`. Nothing past this module knows of weeks, tags or what is counted."""

import math
from typing import NamedTuple

import numpy as np

from wfjax.model.calendar import SATURDAY, Calendar, calendar_of
from wfjax.model.limit_scope import Scope, scopes_of
from wfjax.model.numbers import Flags, Indices, spread_out
from wfjax.model.problem import Problem
from wfjax.model.ranking import group_order
from wfjax.model.rows.basic_rows import JobFlags
from wfjax.model.rows.builder import Builder, Places, Terms, terms
from wfjax.model.rows.table import HARD, NONE
from wfjax.model.schema import RUN_COUNTS


class _Sums(NamedTuple):
    """All those of one limit. They are numbered by worker, then job, then period."""

    worker: Indices
    job: Indices
    period: Indices
    is_whole: Flags  # whether a `min` and a spread hold for it
    first_of_job: Indices  # per job of the limit: its first sum among a worker's, less its first period
    each_worker: int  # sums


class LimitRows:
    def __init__(self, builder: Builder, problem: Problem, job_flags: JobFlags) -> None:
        self._builder, self._problem, self._job_flags = builder, problem, job_flags
        self._worker, self._job = builder.timeline.worker, builder.timeline.job
        self._by_job = group_order(self._job)
        self._worker_ends = np.searchsorted(self._worker, np.arange(len(problem.workers) + 1))
        self._job_ends = np.searchsorted(self._job[self._by_job], np.arange(len(problem.jobs) + 1))
        self._day_flags: dict[tuple[bytes, bytes], Indices] = {}

    def add_all(self) -> None:
        for rule, scope in enumerate(scopes_of(self._problem)):
            (self._add_runs if scope.unit in RUN_COUNTS else self._add_totals)(rule, scope)

    @property
    def _calendar(self) -> Calendar:
        calendar = calendar_of(self._problem)
        assert calendar is not None
        return calendar

    def _add_totals(self, rule: int, scope: Scope) -> None:
        limit, sums = scope.limit, self._sums(scope)
        own, count = self._terms(scope, sums), len(sums.is_whole)
        day = NONE if scope.periods is None else scope.periods.first[sums.period].clip(0)
        places, price = Places(sums.worker, sums.job, day), HARD if limit.price is None else limit.price
        begun, complete = (np.append(flags, NONE)[sums.job] for flags in self._job_flags)
        if limit.max is not None:
            self._builder.add(rule, count, own, places, high=limit.max, over=price)
        if limit.min:
            # Each flag that is off takes the whole `min` off the row.
            least_terms, low = own, np.where(sums.is_whole, float(limit.min), -np.inf)
            for flags in complete, begun if scope.when is None else self._called_for(scope, sums):
                guarded = np.flatnonzero(flags != NONE)
                least_terms = least_terms.plus(guarded, flags[guarded], -limit.min)
                low[guarded] -= limit.min
            self._builder.add(rule, count, least_terms, places, low=low, under=price)
        if limit.max_spread is not None:
            band = self._builder.band(limit.max_spread, price)
            self._builder.add(rule, count, own, places, high=np.where(sums.is_whole, 0, np.inf), band=band)
            # The sum of a dropped job is lifted past every other.
            guarded, lift = np.flatnonzero(begun != NONE), self._highest(own, count)
            low = np.where(sums.is_whole, -lift * (begun != NONE), -np.inf)
            self._builder.add(rule, count, own.plus(guarded, begun[guarded], -lift), places, low=low, band=band)

    def _highest(self, own: Terms, count: int) -> float:
        """No sum can be higher."""
        longest = self._builder.longest
        upper = np.concatenate([np.ones(len(longest)), longest[longest > self._builder.shortest], [1]])
        highest = np.bincount(own.sum, own.factor * upper.take(own.column, mode="clip"), count)
        return math.ceil(float(highest.max(initial=0)))

    def _called_for(self, scope: Scope, sums: _Sums) -> Indices:
        """Per sum: the flag of the workers in `when`. With them on a job, that job is begun too."""
        assert scope.when is not None
        which, pair, _ = self._members(scope, sums, scope.when)
        return self._builder.flags(len(sums.is_whole), terms(which, pair))

    def _sums(self, scope: Scope) -> _Sums:
        workers = scope.workers if scope.is_by_worker else np.array([NONE])
        jobs = scope.jobs if scope.is_by_job else np.array([NONE])
        first, sizes = np.zeros(len(jobs), np.intp), np.ones(len(jobs), np.intp)
        if scope.periods is not None and scope.is_by_job:
            first, sizes = scope.periods.meeting(self._calendar.first_day[jobs], self._calendar.last_day[jobs])
        elif scope.periods is not None:
            sizes *= len(scope.periods.first)
        which_job, period = spread_out(first, sizes)
        worker = np.repeat(workers, len(period))
        job, period = np.tile(jobs[which_job], len(workers)), np.tile(period, len(workers))
        is_whole = np.ones(len(job), bool) if scope.periods is None else scope.periods.is_whole[period]
        if scope.periods is not None and scope.is_by_worker:
            calendar, place = self._calendar, np.repeat(np.arange(len(workers)), len(which_job))
            away = np.pad(np.cumsum(calendar.is_away[workers], 1), ((0, 0), (1, 0)))
            opening, closing = (
                scope.periods.first[period].clip(0),
                (scope.periods.last[period] + 1).clip(0, calendar.days),
            )
            is_whole &= away[place, opening] == away[place, closing]
        return _Sums(worker, job, period, is_whole, np.cumsum(sizes) - sizes - first, len(which_job))

    def _members(self, scope: Scope, sums: _Sums, workers: Indices) -> Terms:
        """Each pair of these workers in each of its sums, with the share of its hours that falls there."""
        pair = self._pairs(workers, scope.jobs)
        period, share = np.zeros(len(pair), np.intp), np.ones(len(pair))
        if scope.periods is not None:
            calendar, timeline = self._calendar, self._builder.timeline
            first_day, last_day = timeline.first_day[pair], timeline.last_day[pair]
            first, sizes = scope.periods.meeting(first_day, last_day)
            self._builder.check_room(int(sizes.sum()))
            member, period = spread_out(first, sizes)
            share = np.ones(len(member))
            if not timeline.is_shift[pair].all():
                worker, job = self._worker[pair], self._job[pair]
                days = scope.periods.first[period], scope.periods.last[period]
                inside = calendar.working_days(worker[member], job[member], *days)
                share = inside / calendar.working_days(worker, job, first_day, last_day)[member]
            pair, period, share = pair[member][share > 0], period[share > 0], share[share > 0]
        which = period + sums.first_of_job[np.searchsorted(scope.jobs, self._job[pair]) if scope.is_by_job else 0]
        if scope.is_by_worker:
            which += np.searchsorted(scope.workers, self._worker[pair]) * sums.each_worker
        return Terms(which, pair, share)

    def _terms(self, scope: Scope, sums: _Sums) -> Terms:
        which, pair, share = self._members(scope, sums, scope.workers)
        if scope.unit == "hours":
            return self._builder.hours(which, pair, share)
        if scope.unit == "assignments":
            return terms(which, pair)
        # Each different thing gets a flag: a worker, one's day, or one's weekend.
        thing = self._worker[pair]
        if scope.unit != "workers":
            day, weekday = self._builder.timeline.first_day[pair], self._calendar.weekday
            counts = self._builder.timeline.is_shift[pair] & ((scope.unit == "days") | (weekday[day] >= SATURDAY))
            day = day if scope.unit == "days" else (day + weekday[0]) // 7
            which, pair, thing = which[counts], pair[counts], (thing * self._calendar.days + day)[counts]
        things = int(thing.max(initial=0)) + 1
        keys, flag = np.unique(which * things + thing, return_inverse=True)
        return terms(keys // things, self._builder.flags(len(keys), terms(flag, pair)))

    def _add_runs(self, rule: int, scope: Scope) -> None:
        """A run that is too long or too short is a pattern of days on and off. Each place for one gets a row."""
        limit, worked, days = scope.limit, self._worked(scope), self._calendar.days
        inside, price = 1 if scope.unit == "days_in_a_row" else -1, HARD if limit.price is None else limit.price
        least = int(limit.min or 0)
        patterns = [([-inside, *[inside] * length, -inside], least - length) for length in range(1, min(least, days))]
        patterns += [([inside] * (int(limit.max) + 1), 1)] if limit.max is not None and limit.max < days else []
        for pattern, excess in patterns:
            first = np.arange(days - len(pattern) + 1)
            count = len(scope.workers) * len(first)
            self._builder.check_room(count * len(pattern))
            column = worked[:, first[:, None] + np.arange(len(pattern))].ravel()
            own = terms(np.repeat(np.arange(count), len(pattern)), column, np.tile(pattern, count))
            places = Places(worker=np.repeat(scope.workers, len(first)), day=np.tile(first, len(scope.workers)))
            self._builder.add(rule, count, own, places, high=pattern.count(1) - 1, over=price * excess)

    def _worked(self, scope: Scope) -> Indices:
        """[workers of the limit, days]: the flag for a shift on that day."""
        key, timeline, days = (
            (scope.workers.tobytes(), scope.jobs.tobytes()),
            self._builder.timeline,
            self._calendar.days,
        )
        if key not in self._day_flags:
            pair = self._pairs(scope.workers, scope.jobs)
            pair = pair[timeline.is_shift[pair]]
            flag = np.searchsorted(scope.workers, self._worker[pair]) * days + timeline.first_day[pair]
            self._day_flags[key] = self._builder.flags(len(scope.workers) * days, terms(flag, pair)).reshape(-1, days)
        return self._day_flags[key]

    def _pairs(self, workers: Indices, jobs: Indices) -> Indices:
        """From whichever side has fewer to look through."""
        by_worker = self._worker_ends[workers + 1] - self._worker_ends[workers]
        by_job = self._job_ends[jobs + 1] - self._job_ends[jobs]
        if by_worker.sum() <= by_job.sum():
            pair, other, wanted = spread_out(self._worker_ends[workers], by_worker)[1], self._job, jobs
        else:
            pair, other, wanted = self._by_job[spread_out(self._job_ends[jobs], by_job)[1]], self._worker, workers
        return np.asarray(pair[wanted.take(np.searchsorted(wanted, other[pair]), mode="clip") == other[pair]])
