"""A plan as tables: its assignments, and its views by worker, by job and in all."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from wfjax.formats.cells.sheet import Tables
from wfjax.formats.tables.shift_kinds import shift_kinds
from wfjax.model.calendar import calendar_of
from wfjax.model.check import Breach, priced
from wfjax.model.fields import amount, money_word
from wfjax.model.plan import Assignment
from wfjax.model.problem import Problem
from wfjax.model.record import money
from wfjax.model.result import Result
from wfjax.model.rules import missing_hours, needed_hours
from wfjax.model.times import has_time

_MOST_JOBS_ACROSS = 30


def plan_views(problem: Problem, result: Result) -> Tables:
    rows = priced(problem, result.assignments)
    return {
        "assignments": _assignments(problem, rows),
        "by worker": _by_worker(problem, rows),
        "by job": _by_job(problem, result, rows),
        "summary": _summary(problem, result),
    }


def _assignments(problem: Problem, rows: Sequence[Assignment]) -> list[list[Any]]:
    """A shift also has its day, and its code in the roster."""
    header = ["worker", "job", "hours", money_word(problem.maximize)]
    if not (kinds := shift_kinds(problem)) or (calendar := calendar_of(problem)) is None:
        return [header, *([row.worker, row.job, row.hours, row.cost] for row in rows)]
    shifts = {problem.jobs[job].id: (calendar.date(day), kind.code) for kind in kinds for day, job in kind.jobs.items()}
    lines = ([row.worker, row.job, row.hours, row.cost, *shifts.get(row.job, (None, None))] for row in rows)
    return [[*header, "date", "shift"], *lines]


def hours_grid(problem: Problem, result: Result, most_columns: int) -> list[list[Any]]:
    """The hours of the workers who are used, by job, with each row's sum. Empty if it would be too wide.

    It leaves out shifts, which the roster has.
    """
    jobs = dict.fromkeys(job.id for job in problem.jobs if not has_time(job.start))
    hours = {(row.worker, row.job): row.hours for row in result.assignments if row.job in jobs}
    used = {worker for worker, _ in hours}
    corner, down, across = "worker", [worker.id for worker in problem.workers if worker.id in used], list(jobs)
    # A page is read more easily down than across.
    if len(across) > max(_MOST_JOBS_ACROSS, 2 * len(down)) or len(across) > most_columns:
        corner, down, across = "job", across, down
        hours = {(job, worker): value for (worker, job), value in hours.items()}
    if not hours or len(across) > most_columns:
        return []
    lines = {name: [hours.get((name, other)) for other in across] for name in down}
    return [
        [corner, *across, "total"],
        *([name, *line, round(sum(filter(None, line)), 9)] for name, line in lines.items()),
    ]


def _by_worker(problem: Problem, rows: Sequence[Assignment]) -> list[list[Any]]:
    """A rule has a column only where the problem uses it."""
    groups, lines = _grouped(rows, "worker"), []
    has_floors = any(worker.min_total_hours for worker in problem.workers)
    has_hires = any(worker.hire_cost for worker in problem.workers)
    header = ["worker", "available", *["min_total_hours"] * has_floors, "booked", "free", money_word(problem.maximize)]
    for worker in problem.workers:
        own = groups[worker.id]
        booked, cost = _sums(own)
        line = [worker.id, worker.hours, *[worker.min_total_hours] * has_floors, booked]
        line += [
            None if worker.hours is None else max(round(worker.hours - booked, 6), 0),
            cost,
            *[(worker.hire_cost or 0) if own else 0] * has_hires,
        ]
        lines.append([*line, _partners(own, "job")])
    return [[*header, *["hire cost"] * has_hires, "works on"], *lines]


def _by_job(problem: Problem, result: Result, rows: Sequence[Assignment]) -> list[list[Any]]:
    """The booked hours are the workers' own, and the others are the job's."""
    groups, missing = _grouped(rows, "job"), missing_hours(problem, result.assignments)
    dropped = set(result.dropped_jobs)
    lines: list[list[Any]] = [["job", "needed", "booked", "uncovered", money_word(problem.maximize), "done by"]]
    for job in problem.jobs:
        booked, cost = _sums(own := groups[job.id])
        done_by = "nobody, as it is dropped" if job.id in dropped else _partners(own, "worker")
        lines.append([job.id, needed_hours(problem, job), booked, round(missing.get(job.id, 0), 6), cost, done_by])
    return lines


def _grouped(rows: Sequence[Assignment], side: str) -> dict[str, list[Assignment]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, side)].append(row)
    return groups


def _sums(rows: Sequence[Assignment]) -> tuple[float, float]:
    return round(sum(row.hours for row in rows), 9), money(sum(row.cost or 0 for row in rows))


def _partners(rows: Sequence[Assignment], side: str) -> str:
    return ", ".join(f"{getattr(row, side)} ({amount(round(row.hours, 2))} h)" for row in rows)


def _summary(problem: Problem, result: Result) -> list[list[Any]]:
    word, used = money_word(problem.maximize), {row.worker for row in result.assignments}
    hires = money(sum(worker.hire_cost or 0 for worker in problem.workers if worker.id in used))
    dropped, short = set(result.dropped_jobs), {row.job: row.hours for row in result.uncovered}
    left = sum(
        (job.drop_cost or 0) * (job.id in dropped) + (job.shortage_rate or 0) * short.get(job.id, 0)
        for job in problem.jobs
    )
    counted = "taken off" if problem.maximize else "included"
    facts = {
        "problem": problem.name,
        "status": result.status,
        "message": result.message,
        word: result.cost,
        f"hire costs, {counted}": hires or None,
        f"prices of work that is left, {counted}": money(round(left, 9)) or None,
        f"prices of breaches, {counted}": money(round(sum(breach.cost for breach in result.breaches), 9)) or None,
        f"{word} without balance": result.unbalanced_cost,
        "charge for changes": result.change_charge,
        "lower bound": result.lower_bound,
        "upper bound": result.upper_bound,
        "gap (%)": _percent(result.gap),
        "workers used": len(used),
        "hours booked": round(sum(row.hours for row in result.assignments), 9),
        "hours uncovered": round(sum(row.hours for row in result.uncovered), 9) or None,
        "jobs dropped": len(dropped) or None,
        "peak load (%)": _percent(result.peak_load) if any(worker.hours for worker in problem.workers) else None,
        "algorithm": result.algorithm,
        "search (seconds)": round(result.search_seconds, 2),
    }
    notes = (["note", note] for note in result.notes)
    return [["item", "value"], *notes, *([name, value] for name, value in facts.items() if value not in (None, ""))]


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 2)


def breach_rows(breaches: Sequence[Breach]) -> list[list[Any]]:
    """Only with the columns that some breach has."""
    names = [
        name
        for name in ("limit", "worker", "job", "period", "amount", "cost")
        if any(getattr(one, name) is not None for one in breaches)
    ]
    return [["breached limit", *names[1:]], *([getattr(one, name) for name in names] for one in breaches)]


def change_rows(result: Result) -> list[list[Any]]:
    rows: list[list[Any]] = [["change", "worker", "job", "hours", "note"]]
    if (changes := result.changes) is None:
        return rows
    reasons = {(row.worker, row.job): row.reason for row in changes.dropped}
    rows += [["added", row.worker, row.job, row.hours, ""] for row in changes.added]
    rows += [["removed", r.worker, r.job, r.hours, reasons.pop((r.worker, r.job), "")] for r in changes.removed]
    for row in changes.retimed:
        note = "; ".join(filter(None, [f"was {amount(row.hours_before)} h", reasons.pop((row.worker, row.job), "")]))
        rows.append(["re-timed", row.worker, row.job, row.hours, note])
    return rows
