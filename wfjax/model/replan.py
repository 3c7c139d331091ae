"""An earlier plan against today's problem: what still fits, and what a new plan changes."""

import math
from collections import Counter, defaultdict

from wfjax.model.calendar import calendar_of, rest_of
from wfjax.model.entries import Job, Worker
from wfjax.model.fields import amount
from wfjax.model.instance import plan_indices
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.plan import Assignment, Plan
from wfjax.model.problem import Problem
from wfjax.model.record import tidy
from wfjax.model.result import Changes, Dropped, Retimed
from wfjax.model.rules import cover, crew_of, full_stint, hours_of, is_qualified, is_strict, most_crew, most_jobs
from wfjax.model.times import has_time, instant, zone_of


def possible_part(problem: Problem, start: Plan) -> tuple[Plan, list[Dropped]]:
    """The start's pairs that the problem still allows at some number of hours, and the rest."""
    workers, jobs = {worker.id: worker for worker in problem.workers}, {job.id: job for job in problem.jobs}
    kept, dropped, absent = [], [], _absent(problem, start)
    for row in _merged(start).values():
        if row.worker not in workers:
            reason = "the worker is not in the problem"
        elif row.job not in jobs:
            reason = "the job is not in the problem"
        elif not is_qualified(workers[row.worker], jobs[row.job]):
            reason = "the worker is not qualified"
        elif (row.worker, row.job) in absent:
            reason = "the worker is away, or it is not on their workdays"
        elif not hours_of(problem, jobs[row.job]) or most_crew(problem, jobs[row.job]) == 0 or not row.hours:
            reason = "the job needs nobody" if row.hours else "it has no hours"
        elif _available(workers[row.worker]) < max(problem.min_hours or 0, 2 * HOURS_TOLERANCE) - HOURS_TOLERANCE:
            reason = "the worker has too few hours"
        else:
            kept.append(row)
            continue
        dropped.append(Dropped(row.worker, row.job, row.hours, reason))
    return tuple(kept), dropped


def _absent(problem: Problem, start: Plan) -> set[tuple[str, str]]:
    """The start's pairs whose worker is not there for the job."""
    if not start or (calendar := calendar_of(problem)) is None:
        return set()
    workers, jobs = {worker.id for worker in problem.workers}, {job.id for job in problem.jobs}
    known = tuple(row for row in start if row.worker in workers and row.job in jobs)
    can_work = calendar.can_work(*plan_indices(problem, known))
    return {(row.worker, row.job) for row, can in zip(known, can_work, strict=True) if not can}


def _available(worker: Worker) -> float:
    return math.inf if worker.hours is None else worker.hours


def fitting_part(problem: Problem, possible: Plan) -> tuple[Plan, list[Dropped]]:
    """Cut the pairs down until they break no basic rule beside the pins, which they leave out. Limits are not read."""
    ledger, pins = _Ledger(problem), _merged(tuple(problem.pinned))
    kept, dropped = [], []
    for pin in pins.values():
        ledger.book(pin)
    for row in possible:
        if (row.worker, row.job) in pins:
            continue
        hours, reason = ledger.what_fits(row)
        if reason:
            dropped.append(Dropped(row.worker, row.job, tidy(round(row.hours - hours, 9)), reason))
        if hours:
            kept.append(Assignment(row.worker, row.job, hours))
            ledger.book(kept[-1])
    return tuple(kept), dropped


class _Ledger:
    """What the assignments so far leave of each worker and job."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._is_strict = problem, is_strict(problem)
        self._workers = {worker.id: worker for worker in problem.workers}
        self._jobs = {job.id: job for job in problem.jobs}
        self._left: dict[str, float] = {worker.id: _available(worker) for worker in problem.workers}
        self._need: dict[str, float] = {job.id: _most_hours(problem, job) for job in problem.jobs}
        self._held: Counter[str] = Counter()
        self._shifts: dict[str, list[tuple[int, int]]] = defaultdict(list)

    def book(self, row: Assignment) -> None:
        self._left[row.worker] -= row.hours
        self._need[row.job] -= cover(self._problem, self._workers[row.worker], self._jobs[row.job], row.hours)
        self._held[row.worker] += 1
        self._shifts[row.worker] += filter(None, [self._busy(row)])

    def _busy(self, row: Assignment) -> tuple[int, int] | None:
        """For a shift: from its start until the rest after it is over."""
        job, zone = self._jobs[row.job], zone_of(self._problem.time_zone)
        if not has_time(job.start):
            return None
        rest = round(3600 * rest_of(self._problem, self._workers[row.worker]))
        return instant(job.start, zone), instant(job.end, zone) + rest

    def what_fits(self, row: Assignment) -> tuple[float, str]:
        """The hours, and the reason if they are fewer than the row's."""
        problem = self._problem
        if (busy := self._busy(row)) and any(
            busy[0] < end and start < busy[1] for start, end in self._shifts[row.worker]
        ):
            return 0, "it is too close to another of the worker's shifts"
        hours, reason = self._part(row) if crew_of(problem, self._jobs[row.job]) is None else self._share(row)
        most = most_jobs(problem, self._workers[row.worker])
        if hours and self._held[row.worker] == most:
            return 0, f"max_jobs is {most}"
        if hours and not self._held[row.worker] and len(self._held) == problem.max_workers:
            return 0, f"max_workers is {problem.max_workers}"
        return hours, reason

    def _share(self, row: Assignment) -> tuple[float, str]:
        share = full_stint(self._problem, self._workers[row.worker], self._jobs[row.job])
        if self._need[row.job] <= HOURS_TOLERANCE:
            return 0, "the job's crew is complete"
        if share > self._left[row.worker] + HOURS_TOLERANCE:
            return 0, "the worker has too few hours"
        return share, f"a share of the job is {amount(share)} h" if share < row.hours - HOURS_TOLERANCE else ""

    def _part(self, row: Assignment) -> tuple[float, str]:
        least = self._problem.min_hours or 0
        hours, reason = min(
            (row.hours + HOURS_TOLERANCE, ""),
            (self._left[row.worker], "the worker has too few hours"),
            (self._wanted(row), "the job needs fewer hours"),
        )
        if hours >= row.hours - HOURS_TOLERANCE:
            hours, reason = row.hours, ""
        if hours < max(least - HOURS_TOLERANCE, HOURS_TOLERANCE):
            return 0, reason or f"min_hours is {amount(least)}"
        return hours, reason

    def _wanted(self, row: Assignment) -> float:
        """This worker's hours for the rest of the job."""
        job, need = self._jobs[row.job], self._need[row.job]
        if need <= HOURS_TOLERANCE:
            return 0
        whole = hours_of(self._problem, job)
        hours = need * (self._workers[row.worker].durations.get(job.id, whole) / whole)
        may_lengthen = not self._is_strict or need == whole
        return max(hours, self._problem.min_hours or 0) if may_lengthen else hours


def _most_hours(problem: Problem, job: Job) -> float:
    crew = crew_of(problem, job)
    return hours_of(problem, job) * (1 if crew is None else (most_crew(problem, job) or 0) / (crew or 1))


def changes(start: Plan, plan: Plan, dropped: list[Dropped]) -> Changes:
    before, after = _merged(start), _merged(plan)
    return Changes(
        added=tuple(row for pair, row in after.items() if pair not in before),
        removed=tuple(row for pair, row in before.items() if pair not in after),
        retimed=tuple(
            Retimed(*pair, row.hours, before[pair].hours)
            for pair, row in after.items()
            if pair in before and abs(row.hours - before[pair].hours) > HOURS_TOLERANCE
        ),
        dropped=tuple(dropped),
    )


def _merged(plan: Plan) -> dict[tuple[str, str], Assignment]:
    rows: dict[tuple[str, str], Assignment] = {}
    for row in plan:
        earlier = rows.get((row.worker, row.job))
        rows[row.worker, row.job] = Assignment(row.worker, row.job, row.hours + earlier.hours) if earlier else row
    return rows
