"""The one plan checker. Every plan passes through it before it leaves the product."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wfjax.model.calendar import job_words
from wfjax.model.entries import Job
from wfjax.model.errors import quote
from wfjax.model.fields import amount
from wfjax.model.limit_sums import Excess, excesses
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.plan import Assignment, Plan, as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.record import Record, money, tidy
from wfjax.model.rules import assignment_costs, broken_basic_rules, dropped_jobs, missing_hours, unmet_floors


@dataclass(frozen=True, slots=True)
class Shortfall(Record):
    """Hours of a job that nobody covers."""

    job: str
    hours: float
    cost: float = field(default=0, compare=False)  # at the job's `shortage_rate`


@dataclass(frozen=True, slots=True)
class Hire(Record):
    """The `hire_cost` of a worker who is used."""

    worker: str
    cost: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Breach(Record):
    """One sum that passes a limit with a price."""

    limit: str  # its name, or else the limit in words
    worker: str | None = None
    job: str | None = None
    period: str | None = None  # a date, or the first and the last with a slash between them
    amount: float
    cost: float


@dataclass(frozen=True, slots=True)
class Verdict(Record):
    """A plan's true cost (its worth, under `maximize`), and a sentence for each rule that it breaks."""

    valid: bool
    cost: float
    violations: tuple[str, ...] = ()
    uncovered: tuple[Shortfall, ...] = ()  # with or without a price
    breaches: tuple[Breach, ...] = ()
    dropped_jobs: tuple[str, ...] = ()


class _Gaps(NamedTuple):
    """What a plan leaves undone or passes."""

    missing: dict[str, float]  # hours, by job
    unpriced: list[Job]  # the jobs among those that may not be left short
    dropped: list[str]
    excesses: list[Excess]


def check(problem: ProblemLike, plan: Any) -> Verdict:
    """Check a plan (a `Result`, Result JSON, a list of assignments or a data frame of them) against every rule."""
    return judge(as_problem(problem), as_plan(plan))


def judge(problem: Problem, plan: Plan, *, partial: bool = False) -> Verdict:
    """With `partial`, uncovered hours are reported but break no rule."""
    violations = [*broken_basic_rules(problem, plan), *unmet_floors(problem, plan)]
    booked = {(row.worker, row.job): row.hours for row in plan}
    violations += [
        f"{quote(pin.worker)} is pinned to {quote(pin.job)} for {amount(pin.hours)} h, which the plan does not keep"
        for pin in problem.pinned
        if abs(booked.get((pin.worker, pin.job), -1) - pin.hours) > HOURS_TOLERANCE
    ]
    gaps = _gaps(problem, plan)
    violations += [str(excess) for excess in gaps.excesses if excess.scope.limit.price is None]
    if not partial:
        violations += [
            f"{job_words(problem, job)} is not covered: it lacks {amount(gaps.missing[job.id])} h"
            for job in gaps.unpriced
        ]
    return Verdict(
        valid=not violations,
        cost=_cost(problem, plan, gaps),
        violations=tuple(violations),
        uncovered=tuple(_shortfalls(problem, gaps)),
        breaches=tuple(_breach(excess) for excess in gaps.excesses if excess.scope.limit.price is not None),
        dropped_jobs=tuple(gaps.dropped),
    )


def plan_cost(problem: Problem, plan: Plan) -> float:
    """With `maximize` it is the plan's worth, from which hire costs and the prices of its gaps are taken off."""
    may_be_left = any(job.shortage_rate or job.drop_cost for job in problem.jobs)
    return _cost(problem, plan, _gaps(problem, plan) if may_be_left or problem.limits else _Gaps({}, [], [], []))


def priced(problem: Problem, plan: Plan) -> Plan:
    """The same assignments, each with its cost."""
    rows = zip(plan, assignment_costs(problem, plan), strict=True)
    return tuple(Assignment(row.worker, row.job, row.hours, money(cost)) for row, cost in rows)


def hires(problem: Problem, plan: Plan) -> tuple[Hire, ...]:
    used = {row.worker for row in plan}
    return tuple(Hire(one.id, one.hire_cost) for one in problem.workers if one.hire_cost and one.id in used)


def drop_cost(problem: Problem, dropped: Collection[str]) -> float:
    """Of these jobs together."""
    names = set(dropped)
    return money(math.fsum(job.drop_cost or 0 for job in problem.jobs if job.id in names)) if names else 0


def _gaps(problem: Problem, plan: Plan) -> _Gaps:
    missing, dropped = missing_hours(problem, plan), dropped_jobs(problem, plan)
    unpriced = [job for job in problem.jobs if job.id in missing and job.shortage_rate is None] if missing else []
    return _Gaps(missing, unpriced, dropped, list(excesses(problem, plan, dropped, [job.id for job in unpriced])))


def _cost(problem: Problem, plan: Plan, gaps: _Gaps) -> float:
    charges = [hire.cost for hire in hires(problem, plan)]
    charges += [drop_cost(problem, gaps.dropped), *(short.cost for short in _shortfalls(problem, gaps))]
    charges += [(excess.scope.limit.price or 0) * excess.amount for excess in gaps.excesses]
    sign = -1 if problem.maximize else 1
    return money(math.fsum([*assignment_costs(problem, plan), *(sign * charge for charge in charges)]))


def _shortfalls(problem: Problem, gaps: _Gaps) -> Iterator[Shortfall]:
    for job in problem.jobs if gaps.missing else ():
        if hours := gaps.missing.get(job.id):
            yield Shortfall(job.id, tidy(round(hours, 9)), money((job.shortage_rate or 0) * hours))


def _breach(excess: Excess) -> Breach:
    return Breach(
        limit=excess.scope.name,
        worker=excess.worker,
        job=excess.job,
        period=excess.period,
        amount=tidy(round(excess.amount, 9)),
        cost=tidy(round((excess.scope.limit.price or 0) * excess.amount, 9)),
    )
