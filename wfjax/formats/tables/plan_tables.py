"""A plan as tables: its assignments in, and its views out."""

from collections import defaultdict
from typing import Any

from wfjax.formats.cells.sheet import Tables
from wfjax.formats.tables.columns import HOURS, JOB, WORKER, Columns, Names
from wfjax.model.fields import amount
from wfjax.model.limits import MAX_HOURS
from wfjax.model.problem import Problem
from wfjax.model.record import money
from wfjax.model.result import Result
from wfjax.model.rules import assignment_costs

PLAN_COLUMNS = {"worker": WORKER, "job": JOB, "hours": HOURS}

"""By name, each with its header first."""


def read_assignments(columns: Columns, workers: Names | None, jobs: Names | None) -> list[dict[str, Any]]:
    """Without `Names`, any name is taken."""
    sheet, index = columns.sheet, columns.at
    return [
        {
            what: names.find(sheet, row, index[what]) if names else sheet.name_in(row, index[what], what)
            for what, names in (("worker", workers), ("job", jobs))
        }
        | {"hours": sheet.number(row, index["hours"], most=MAX_HOURS, empty="give the hours, or delete the row")}
        for row in columns.rows()
    ]


def plan_views(problem: Problem, result: Result) -> Tables:
    rows: list[list[Any]] = [
        [row.worker, row.job, row.hours, money(cost)]
        for row, cost in zip(result.assignments, assignment_costs(problem, result.assignments), strict=True)
    ]
    views: Tables = {"assignments": [["worker", "job", "hours", "cost"], *rows]}
    for side, name, entries, header in (
        (0, "by worker", problem.workers, ["worker", "available", "booked", "free", "cost", "works on"]),
        (1, "by job", problem.jobs, ["job", "needed", "booked", "uncovered", "cost", "done by"]),
    ):
        groups = defaultdict(list)
        for row in rows:
            groups[row[side]].append(row)
        views[name] = [header]
        for entry in entries:
            own = groups[entry.id]
            booked, cost = (round(sum(row[column] for row in own), 9) for column in (2, 3))
            partners = ", ".join(f"{row[1 - side]} ({amount(round(row[2], 2))} h)" for row in own)
            views[name].append([entry.id, entry.hours, booked, max(round(entry.hours - booked, 6), 0), cost, partners])
    facts = {
        "problem": problem.name,
        "status": result.status,
        "message": result.message,
        "cost": result.cost,
        "charge for changes": result.change_charge,
        "lower bound": result.lower_bound,
        "gap (%)": None if result.gap is None else round(100 * result.gap, 2),
        "workers used": len({row.worker for row in result.assignments}),
        "algorithm": result.algorithm,
        "search (seconds)": round(result.search_seconds, 2),
    }
    views["summary"] = [["item", "value"], *([name, value] for name, value in facts.items() if value not in (None, ""))]
    return views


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
