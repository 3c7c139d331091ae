"""The checker's part for `limits`: each sum of a plan, in the user's own numbers, and where it passes its limit."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from functools import cached_property
from itertools import groupby, product
from typing import NamedTuple

from wfjax.model.calendar import SATURDAY, Calendar, calendar_of, job_words
from wfjax.model.entries import ProblemFields
from wfjax.model.errors import quote
from wfjax.model.fields import amount
from wfjax.model.limit_scope import Scope, scopes_of, unit_words
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Indices
from wfjax.model.plan import Plan
from wfjax.model.schema import RUN_COUNTS

_Key = tuple[int | None, int | None, int | None]  # a sum's worker, job and period, where it has them
_Stint = tuple[int, int, float]  # a worker, a job and the hours


class Excess(NamedTuple):
    """One sum, run of days or spread that passes its limit."""

    scope: Scope
    end: str  # min, max or max_spread
    value: float
    worker: str | None = None
    job: str | None = None
    period: str | None = None
    job_words: str | None = None

    @property
    def amount(self) -> float:
        return float(abs(self.value - getattr(self.scope.limit, self.end)))

    @property
    def is_final(self) -> bool:
        """Whether no further assignment could mend it."""
        return self.end == "max" and self.scope.unit != "days_off_in_a_row"

    def __str__(self) -> str:
        limit = self.scope.limit
        places = [quote(self.worker)] * (self.worker is not None) + [self.job_words or ""] * (self.job is not None)
        where = f" for {' on '.join(places)}" * bool(places) + f" in {self.period}" * bool(self.period)
        found = f"{'a spread of ' * (self.end == 'max_spread')}{amount(self.value)} {unit_words(limit)}"
        name = quote(limit.name) if limit.name else f'"{self.scope.name}"'
        return f"the limit {name} is broken{where}: {found}, but its {self.end} is {amount(getattr(limit, self.end))}"


def excesses(
    problem: ProblemFields, plan: Plan, dropped: Collection[str] = (), short: Collection[str] = ()
) -> Iterator[Excess]:
    """A `min` for each job is not held on jobs that are `dropped`, or are left `short` in a partial plan."""
    if problem.limits:
        sums = _Sums(problem, plan, dropped, short)
        for scope in scopes_of(problem):
            yield from sums.of_runs(scope) if scope.unit in RUN_COUNTS else sums.of_totals(scope)


class _Sums:
    def __init__(self, problem: ProblemFields, plan: Plan, dropped: Collection[str], short: Collection[str]) -> None:
        self._problem = problem
        workers = {worker.id: index for index, worker in enumerate(problem.workers)}
        jobs = {job.id: index for index, job in enumerate(problem.jobs)}
        self._dropped, self._short = {jobs[name] for name in dropped}, {jobs[name] for name in short}
        self._of_worker: dict[int, list[_Stint]] = defaultdict(list)
        self._of_job: dict[int, list[_Stint]] = defaultdict(list)
        for row in plan:
            if row.worker in workers and row.job in jobs:
                stint = workers[row.worker], jobs[row.job], row.hours
                self._of_worker[stint[0]].append(stint)
                self._of_job[stint[1]].append(stint)

    @cached_property
    def _calendar(self) -> Calendar:
        calendar = calendar_of(self._problem)
        assert calendar is not None
        return calendar

    def of_totals(self, scope: Scope) -> Iterator[Excess]:
        limit, values = scope.limit, self._values(scope)
        for key, value in values.items() if limit.max is not None else ():
            if value > (limit.max or 0) + HOURS_TOLERANCE:
                yield self._excess(scope, "max", value, key)
        if not limit.min and limit.max_spread is None:
            return
        whole = {key: values.get(key, 0) for key in self._whole_sums(scope)}
        called_for = whole.keys() if scope.when is None else {key for key, *_ in self._terms(scope, scope.when)}
        for key, value in whole.items():
            if value < (limit.min or 0) - HOURS_TOLERANCE and key in called_for and key[1] not in self._short:
                yield self._excess(scope, "min", value, key)
        spread = max(whole.values(), default=0) - min(whole.values(), default=0)
        if limit.max_spread is not None and spread > limit.max_spread + HOURS_TOLERANCE:
            yield Excess(scope, "max_spread", spread)

    def of_runs(self, scope: Scope) -> Iterator[Excess]:
        calendar, limit, worked = self._calendar, scope.limit, defaultdict(set)
        for worker, job, _ in self._stints(scope.workers, scope.jobs):
            if calendar.is_shift[job]:
                worked[worker].add(int(calendar.first_day[job]))
        for worker in scope.workers.tolist():
            name = self._problem.workers[worker].id
            for is_on, group in groupby(range(calendar.days), worked[worker].__contains__):
                run = list(group)
                if is_on != (scope.unit == "days_in_a_row"):
                    continue
                if limit.max is not None and len(run) > limit.max:
                    yield Excess(scope, "max", len(run), name, period=period_text(calendar, run[0], run[-1]))
                if len(run) < (limit.min or 0) and run[0] > 0 and run[-1] < calendar.days - 1:
                    yield Excess(scope, "min", len(run), name, period=period_text(calendar, run[0], run[-1]))

    def _stints(self, workers: Indices, jobs: Indices) -> list[_Stint]:
        """From whichever side has fewer to look through."""
        if len(workers) * len(self._problem.jobs) <= len(jobs) * len(self._problem.workers):
            wanted = set(jobs.tolist())
            return [one for worker in workers.tolist() for one in self._of_worker[worker] if one[1] in wanted]
        wanted = set(workers.tolist())
        return [one for job in jobs.tolist() for one in self._of_job[job] if one[0] in wanted]

    def _terms(self, scope: Scope, workers: Indices) -> Iterator[tuple[_Key, _Stint, float]]:
        """Each assignment in each of its sums, with the share of its hours that falls there."""
        by_worker, by_job, periods_of_day = scope.is_by_worker, scope.is_by_job, defaultdict(list)
        for period, (first, last) in enumerate(zip(*scope.periods[:2], strict=True)) if scope.periods else ():
            for day in range(max(first, 0), min(last + 1, self._calendar.days)):
                periods_of_day[day].append(period)
        shares_of_days: dict[tuple[int, ...], list[tuple[int, float]]] = {}
        for stint in self._stints(workers, scope.jobs):
            worker, job = stint[0] if by_worker else None, stint[1] if by_job else None
            if scope.periods is None:
                yield (worker, job, None), stint, 1
                continue
            days = tuple(self._calendar.days_of(*stint[:2]))
            if days not in shares_of_days:
                days_in = Counter(period for day in days for period in periods_of_day[day])
                shares_of_days[days] = [(period, count / len(days)) for period, count in days_in.items()]
            for period, share in shares_of_days[days]:
                yield (worker, job, period), stint, share

    def _values(self, scope: Scope) -> dict[_Key, float]:
        """Of the sums that have an assignment."""
        unit = scope.unit
        hours: dict[_Key, list[float]] = defaultdict(list)
        things: dict[_Key, set[Hashable]] = defaultdict(set)
        for key, (worker, job, booked), share in self._terms(scope, scope.workers):
            if unit == "hours":
                hours[key].append(booked * share)
            elif (thing := self._thing(unit, worker, job)) is not None:
                things[key].add(thing)
        return {key: math.fsum(own) for key, own in hours.items()} | {key: len(own) for key, own in things.items()}

    def _thing(self, count: str, worker: int, job: int) -> Hashable:
        """What an assignment counts as, if anything. Equal things count once."""
        if count in ("assignments", "workers"):
            return (worker, job) if count == "assignments" else worker
        calendar = self._calendar
        if not calendar.is_shift[job]:
            return None
        day = int(calendar.first_day[job])
        if count == "days":
            return worker, day
        return (worker, day - int(calendar.weekday[day])) if calendar.weekday[day] >= SATURDAY else None

    def _whole_sums(self, scope: Scope) -> Iterator[_Key]:
        """Those that a `min` and a spread hold for."""
        workers = scope.workers.tolist() if scope.is_by_worker else [None]
        jobs = [job for job in scope.jobs.tolist() if job not in self._dropped] if scope.is_by_job else [None]
        if scope.periods is None:
            yield from product(workers, jobs, [None])
            return
        calendar, (first, last, is_whole) = self._calendar, scope.periods
        for job in jobs:
            is_met = is_whole
            if job is not None:
                is_met = is_whole & (first <= calendar.last_day[job]) & (last >= calendar.first_day[job])
            for worker, period in product(workers, is_met.nonzero()[0].tolist()):
                if worker is None or not calendar.is_away[worker, first[period] : last[period] + 1].any():
                    yield worker, job, period

    def _excess(self, scope: Scope, end: str, value: float, key: _Key) -> Excess:
        (worker, job, period), problem, days = key, self._problem, None
        if scope.periods is not None and period is not None:
            days = period_text(self._calendar, int(scope.periods.first[period]), int(scope.periods.last[period]))
        worker_id = None if worker is None else problem.workers[worker].id
        if job is None:
            return Excess(scope, end, value, worker_id, None, days)
        return Excess(scope, end, value, worker_id, problem.jobs[job].id, days, job_words(problem, problem.jobs[job]))


def period_text(calendar: Calendar, first: int, last: int) -> str:
    """One date, or the first and the last with a slash between them, as in ISO 8601."""
    return "/".join(dict.fromkeys(calendar.date(day).isoformat() for day in (first, last)))
