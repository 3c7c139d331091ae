"""What a solve reports: progress while it searches, and one result at the end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wfjax.model.check import Breach, Hire, Shortfall, Verdict, drop_cost, hires, priced
from wfjax.model.errors import InputError, quote
from wfjax.model.fields import counted, money_word
from wfjax.model.numbers import Floats
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.record import Record
from wfjax.model.rules import peak_load


@dataclass(frozen=True, slots=True)
class Iteration(Record):
    """One iteration of one run. The costs include any charge for changes, and are None without a full plan."""

    seed: int
    iteration: int
    cost: float | None = None
    best_cost: float | None = None
    feasible_ants: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress(Record):
    """The work since the last one. `assignments` is filled when the best plan of all runs has improved."""

    rows: tuple[Iteration, ...] = ()
    dropped_rows: int = 0  # only for a reader that lags behind a server
    best_cost: float | None = None
    assignments: Plan = ()
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0
    done: float = 0  # the share of the search that is over
    message: str = ""  # what it is busy with, when that is not the search
    found_by: str = ""  # as in the result
    upper_bound: float | None = None  # with `maximize`, in place of the lower one
    peak_load: float | None = None  # of the best plan, with `balance`


@dataclass(frozen=True, slots=True)
class Run(Record):
    """One seed's best plan. All but the seed are None if it found no full plan."""

    seed: int
    cost: float | None = None
    best_iteration: int | None = None
    seconds_to_best: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Obstacle(Record):
    """One proved reason why no plan exists."""

    kind: str  # unqualified, min_hours, hours, max_workers, slots, crew, min_total_hours, limits, lp or milp
    message: str
    jobs: tuple[str, ...] = ()
    workers: tuple[str, ...] = ()
    needed: float | None = None  # hours, or a count for the kinds `slots` and `crew`
    available: float | None = None
    limits: tuple[str, ...] = ()  # for the kind `limits`: the names of a few that cannot hold together


@dataclass(frozen=True, slots=True)
class Retimed(Record):
    worker: str
    job: str
    hours: float
    hours_before: float


@dataclass(frozen=True, slots=True)
class Dropped(Record):
    """Hours of the start that do not fit the problem."""

    worker: str
    job: str
    hours: float
    reason: str


@dataclass(frozen=True, slots=True)
class Changes(Record):
    """How the plan differs from the start."""

    added: Plan = ()
    removed: Plan = ()
    retimed: tuple[Retimed, ...] = ()
    dropped: tuple[Dropped, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Result(Record):
    """The best plan of all runs, checked against the problem."""

    status: str  # optimal, feasible, infeasible or unknown
    message: str = ""
    stop_reason: str = ""  # iterations, time_limit, optimal, gap, infeasible, cancelled, deadline or shutdown
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    assignments: Plan = ()
    uncovered: tuple[Shortfall, ...] = ()
    runs: tuple[Run, ...] = ()
    search_seconds: float = 0
    compile_seconds: float = 0
    algorithm: str = ""
    device: str = ""
    obstacles: tuple[Obstacle, ...] = ()
    change_charge: float | None = None
    changes: Changes | None = None
    found_by: str = ""  # colony, lp, milp or start; empty without a plan
    upper_bound: float | None = None  # with `maximize`, where `cost` is the plan's worth, in place of the lower one
    peak_load: float | None = None  # the largest share of a worker's hours that is booked
    unbalanced_cost: float | None = None  # with `balance`: that of the best plan found without it
    maximize: bool = False  # as in the problem
    breaches: tuple[Breach, ...] = ()
    dropped_jobs: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # from the command: what it assumed or passed over in the files
    hires: tuple[Hire, ...] = ()
    drop_cost: float = 0  # of the dropped jobs together

    def to_dict(self) -> dict[str, Any]:
        """The notes come first, as they may say that another problem was solved than the one that was meant."""
        return {"notes": []} | Record.to_dict(self)

    def __repr__(self) -> str:
        facts = [self.status]
        if self.cost is not None:
            facts += [f"{money_word(self.maximize)} {self.cost}", counted(len(self.assignments), "assignment")]
        if self.gap:
            facts.append(f"gap {self.gap:.2%}")
        return f"<Result: {', '.join(facts)}>"

    def hours_array(self, problem: ProblemLike) -> Floats:
        """The plan's hours as a NumPy array of workers x jobs, in the problem's order."""
        problem = as_problem(problem)
        rows = {worker.id: place for place, worker in enumerate(problem.workers)}
        columns = {job.id: place for place, job in enumerate(problem.jobs)}
        hours = np.zeros((len(rows), len(columns)))
        for one in self.assignments:
            if one.worker not in rows or one.job not in columns:
                pair = f"{quote(one.worker)} on {quote(one.job)}"
                raise InputError(f"problem: does not know {pair}; give the problem that this result is for")
            hours[rows[one.worker], columns[one.job]] += one.hours
        return hours


def plan_fields(problem: Problem, plan: Plan, verdict: Verdict) -> dict[str, Any]:
    """The fields of a result that describe its checked plan."""
    return {
        "cost": verdict.cost,
        "assignments": priced(problem, plan),
        "hires": hires(problem, plan),
        "uncovered": verdict.uncovered,
        "breaches": verdict.breaches,
        "dropped_jobs": verdict.dropped_jobs,
        "drop_cost": drop_cost(problem, verdict.dropped_jobs),
        "peak_load": peak_load(problem, plan),
    }


def is_full(result: Result) -> bool:
    """Whether it has a plan that leaves nothing uncovered but at a price."""
    return result.status in ("optimal", "feasible")


def relative_gap(cost: float | None, bound: float | None, *, maximize: bool = False) -> float | None:
    if cost is None or bound is None:
        return None
    lower, higher = (cost, bound) if maximize else (bound, cost)
    if lower >= higher:
        return 0.0
    return (higher - lower) / abs(higher) if higher else None
