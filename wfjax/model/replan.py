"""An earlier plan against today's problem: what still fits, and what a new plan changes."""

from collections import Counter

from wfjax.model.fields import amount
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.plan import Assignment, Plan
from wfjax.model.problem import Problem
from wfjax.model.record import tidy
from wfjax.model.result import Changes, Dropped, Retimed


def possible_part(problem: Problem, start: Plan) -> tuple[Plan, list[Dropped]]:
    """The start's pairs that the problem still allows at some number of hours, and the rest."""
    workers, jobs = {worker.id: worker for worker in problem.workers}, {job.id: job for job in problem.jobs}
    kept, dropped = [], []
    for row in _merged(start).values():
        if row.worker not in workers:
            reason = "the worker is not in the problem"
        elif row.job not in jobs:
            reason = "the job is not in the problem"
        elif row.job not in workers[row.worker].costs and row.job not in workers[row.worker].rates:
            reason = "the worker is not qualified"
        elif not jobs[row.job].hours or not row.hours:
            reason = "the job needs nobody" if row.hours else "it has no hours"
        elif workers[row.worker].hours < max(problem.min_hours or 0, 2 * HOURS_TOLERANCE) - HOURS_TOLERANCE:
            reason = "the worker has too few hours"
        else:
            kept.append(row)
            continue
        dropped.append(Dropped(row.worker, row.job, row.hours, reason))
    return tuple(kept), dropped


def fitting_part(problem: Problem, possible: Plan) -> tuple[Plan, list[Dropped]]:
    """Cut the pairs down until they break no rule beside the pins, which they leave out."""
    left: dict[str, float] = {worker.id: worker.hours for worker in problem.workers}
    need: dict[str, float] = {job.id: job.hours for job in problem.jobs}
    least, pins = problem.min_hours or 0, _merged(tuple(problem.pinned))
    held: Counter[str] = Counter()
    kept, dropped = [], []

    def book(row: Assignment) -> None:
        left[row.worker] -= row.hours
        need[row.job] -= row.hours
        held[row.worker] += 1

    for pin in pins.values():
        book(pin)
    for row in possible:
        if (row.worker, row.job) in pins:
            continue
        wanted = max(need[row.job], least) if need[row.job] > HOURS_TOLERANCE else 0
        hours, reason = min(
            (row.hours + HOURS_TOLERANCE, ""),
            (left[row.worker], "the worker has too few hours"),
            (wanted, "the job needs fewer hours"),
        )
        if hours >= row.hours - HOURS_TOLERANCE:
            hours, reason = row.hours, ""
        if hours < max(least - HOURS_TOLERANCE, HOURS_TOLERANCE):
            hours, reason = 0, reason or f"min_hours is {amount(least)}"
        elif held[row.worker] == problem.max_jobs:
            hours, reason = 0, f"max_jobs is {problem.max_jobs}"
        elif not held[row.worker] and len(held) == problem.max_workers:
            hours, reason = 0, f"max_workers is {problem.max_workers}"
        if reason:
            dropped.append(Dropped(row.worker, row.job, tidy(round(row.hours - hours, 9)), reason))
        if hours:
            kept.append(Assignment(row.worker, row.job, hours))
            book(kept[-1])
    return tuple(kept), dropped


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
