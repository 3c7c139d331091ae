"""The one plan checker. Every plan passes through it before it leaves the product."""

from dataclasses import dataclass
from typing import Any

from wfjax.model.errors import quote
from wfjax.model.fields import amount
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.plan import Plan, as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.record import Record, tidy
from wfjax.model.rules import broken_rules, missing_hours, plan_cost, unmet_floors


@dataclass(frozen=True, slots=True)
class Shortfall(Record):
    """Hours of a job that nobody covers."""

    job: str
    hours: float


@dataclass(frozen=True, slots=True)
class Verdict(Record):
    """A plan's true cost (its worth, under `maximize`), and a sentence for each rule that it breaks."""

    valid: bool
    cost: float
    violations: tuple[str, ...] = ()
    uncovered: tuple[Shortfall, ...] = ()


def check(problem: ProblemLike, plan: Any) -> Verdict:
    """Check a plan (a `Result`, Result JSON, a list of assignments or a data frame of them) against every rule."""
    return judge(as_problem(problem), as_plan(plan))


def judge(problem: Problem, plan: Plan, *, partial: bool = False) -> Verdict:
    """With `partial`, uncovered hours are reported but break no rule."""
    violations = [*broken_rules(problem, plan), *unmet_floors(problem, plan)]
    booked = {(row.worker, row.job): row.hours for row in plan}
    violations += [
        f"{quote(pin.worker)} is pinned to {quote(pin.job)} for {amount(pin.hours)} h, which the plan does not keep"
        for pin in problem.pinned
        if abs(booked.get((pin.worker, pin.job), -1) - pin.hours) > HOURS_TOLERANCE
    ]
    uncovered = tuple(Shortfall(job, tidy(round(hours, 9))) for job, hours in missing_hours(problem, plan).items())
    if not partial:
        violations += [f"{quote(row.job)} is not covered: it lacks {amount(row.hours)} h" for row in uncovered]
    return Verdict(not violations, plan_cost(problem, plan), tuple(violations), uncovered)
