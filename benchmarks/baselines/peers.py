"""The model, as a careful user would write it, on HiGHS, SCIP and CP-SAT.

usage: peers.py highs|scip|cpsat SECONDS FILE
Prints JSON: [seconds, cost] for each better plan, the bound, and whether it is proved. Building the model is not timed.
With `maximize`, a cost is the plan's worth, negated. Pins are not read.
FILE is Problem JSON without dates and limits, or else a program from `common.program_file`.
OR-Tools pins its own protobuf and HiGHS, so this runs in an environment of its own, one peer to a process.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse

Trail = list[tuple[float, float]]

_UNITS = (1, 2, 4, 8, 16, 60, 10_000)  # of an hour, for CP-SAT
_ENDLESS = 1e15


class Model(NamedTuple):
    """Minimise cost @ x, with 0 <= x <= upper and least <= rows @ x <= limit."""

    rows: Any
    least: Any
    limit: Any
    cost: Any
    upper: Any
    whole: Any


class Pairs(NamedTuple):
    """Those whose shortest stint fits the worker. With `maximize`, prices are negated."""

    worker: Any
    job: Any
    cost: Any
    rate: Any
    shortest: Any
    longest: Any
    speed: Any  # the job's hours in one of the worker's


def field(problem: dict[str, Any], entries: str, name: str, absent: float) -> Any:
    return np.array([entry.get(name, problem.get(name, absent)) for entry in problem[entries]], float)


def read_pairs(problem: dict[str, Any]) -> Pairs:
    column = {job["id"]: j for j, job in enumerate(problem["jobs"]) if job["hours"]}
    demand, crew = field(problem, "jobs", "hours", 0), field(problem, "jobs", "crew", 0)
    sign, least, rows = -1 if problem.get("maximize") else 1, problem.get("min_hours", 0), []
    for i, worker in enumerate(problem["workers"]):
        costs, rates, durations = (worker.get(name, {}) for name in ("costs", "rates", "durations"))
        for job in filter(column.__contains__, costs | rates | durations):
            j = column[job]
            whole = durations.get(job, demand[j])
            full = max(whole / (crew[j] or 1), least)
            shortest, longest = full if crew[j] else least, min(full, worker["hours"])
            if longest > 0 and longest >= shortest:
                rows.append(
                    (i, j, sign * costs.get(job, 0), sign * rates.get(job, 0), shortest, longest, demand[j] / whole)
                )
    return Pairs(*map(np.array, zip(*rows, strict=True)))


def formulate(problem: dict[str, Any]) -> Model:
    """A pair gets a switch only if something counts or charges it, and hours only if its stint can vary."""
    data, demand, crew = read_pairs(problem), field(problem, "jobs", "hours", 0), field(problem, "jobs", "crew", 0)
    hours, floor, hire = (field(problem, "workers", name, 0) for name in ("hours", "min_total_hours", "hire_cost"))
    workers, pairs = len(hours), len(data.job)
    max_jobs, max_workers = field(problem, "workers", "max_jobs", len(demand)), problem.get("max_workers", workers)
    is_counted = max_jobs < np.bincount(data.worker, minlength=workers)
    is_fixed = data.longest - data.shortest < 1e-9
    is_switched = is_fixed | (data.cost != 0) | (data.shortest > 0) | is_counted[data.worker]
    is_hired = (hire > 0) | (max_workers < workers)
    sizes = [int(mask.sum()) for mask in (is_switched, ~is_fixed, is_hired)]

    def columns_for(mask: Any, block: int) -> Any:
        at = np.flatnonzero(mask)
        return sparse.csr_array(
            (np.ones(len(at)), (at, sum(sizes[:block]) + np.arange(len(at)))), (len(mask), sum(sizes))
        )

    def times(values: Any, rows: Any) -> Any:
        return sparse.diags_array(values * 1.0) @ rows

    def sums_by(group: Any, count: int) -> Any:
        return sparse.csr_array((np.ones(pairs), (group, np.arange(pairs))), (count, pairs))

    used, free, hired = columns_for(is_switched, 0), columns_for(~is_fixed, 1), columns_for(is_hired, 2)
    by_worker, by_job = sums_by(data.worker, workers), sums_by(data.job, len(demand))
    booked = free + times(data.longest * is_fixed, used)
    # A job with a crew counts heads, and any other counts its own hours.
    wanted = np.where(crew > 0, crew, demand) * (demand > 0)
    by_stint = np.where(crew[data.job] > 0, 1, np.minimum(data.longest * data.speed, demand[data.job]))
    covered = by_job @ (times(data.speed, free) + times(by_stint * is_fixed, used))
    is_exact = (crew > 0) | bool(problem.get("maximize") or floor.any())
    has_both = is_switched & ~is_fixed
    at_work = used + times(~is_switched, free) - times(np.where(is_switched, 1, data.longest), by_worker.T @ hired)
    blocks = [  # rows, their lowest and highest sums, and which of them are needed
        (covered, wanted, np.where(is_exact, wanted, np.inf), demand > 0),
        (by_worker @ booked - times(hours, hired), -np.inf, hours * ~is_hired, np.ones(workers, bool)),
        (by_worker @ booked, floor, np.inf, floor > 0),
        (by_worker @ used - times(max_jobs, hired), -np.inf, max_jobs * ~is_hired, is_counted),
        (sparse.csr_array(np.ones((1, workers))) @ hired, -np.inf, max_workers, np.array([max_workers < workers])),
        (free - times(data.longest, used), -np.inf, 0, has_both),
        (free - times(data.shortest, used), 0, np.inf, has_both & (data.shortest > 0)),
        (at_work, -np.inf, 0, is_hired[data.worker]),
    ]
    return Model(
        rows=sparse.vstack([rows.tocsr()[np.flatnonzero(needed)] for rows, _, _, needed in blocks]).tocsr(),
        least=np.concatenate([np.broadcast_to(least, len(needed))[needed] for _, least, _, needed in blocks]),
        limit=np.concatenate([np.broadcast_to(limit, len(needed))[needed] for _, _, limit, needed in blocks]),
        cost=used.T @ data.cost + booked.T @ data.rate + hired.T @ hire,
        upper=np.concatenate([np.ones(sizes[0]), data.longest[~is_fixed], np.ones(sizes[2])]),
        whole=np.repeat([True, False, True], sizes),
    )


def read_model(path: Path) -> tuple[Model, float]:
    """And the cost that every plan has beside that of its columns."""
    if path.suffix == ".json":
        return formulate(json.loads(path.read_text())), 0
    with np.load(path) as saved:
        shape = len(saved["limit"]), len(saved["cost"])
        rows = sparse.csr_array((saved["value"], (saved["row"], saved["column"])), shape)
        return Model(rows, *(saved[name] for name in Model._fields[1:])), float(saved["offset"])


def highs(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    import highspy

    rows, least, limit, cost, upper, whole = model
    solver, columns = highspy.Highs(), np.arange(len(cost))
    for name, value in ("output_flag", False), ("time_limit", seconds), ("mip_rel_gap", 0.0):
        solver.setOptionValue(name, value)
    solver.addVars(len(cost), 0 * upper, upper)
    solver.changeColsCost(len(cost), columns, cost)
    solver.changeColsIntegrality(len(cost), columns, whole.astype(np.uint8))
    solver.addRows(len(limit), least, limit, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: trail.append((event.data_out.running_time, event.data_out.objective_function_value))
    )
    solver.run()
    info = solver.getInfo()
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        trail.append((solver.getRunTime(), info.objective_function_value))
    bound = info.mip_dual_bound if whole.any() else info.objective_function_value
    return bound, solver.getModelStatus().name == "kOptimal"


def scip(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    import pyscipopt

    rows, least, limit, *columns = model
    solver = pyscipopt.Model()
    solver.hideOutput()
    x = [
        solver.addVar(vtype="I" if whole else "C", ub=top, obj=cost) for cost, top, whole in zip(*columns, strict=True)
    ]
    for row, ends in enumerate(zip(least, limit, strict=True)):
        total = pyscipopt.quicksum(rows.data[k] * x[rows.indices[k]] for k in range(*rows.indptr[row : row + 2]))
        solver.addCons(pyscipopt.ExprCons(total, *(end if np.isfinite(end) else None for end in ends)))
    solver.setParam("limits/time", seconds)
    solver.optimize()
    trail += sorted((solver.getSolTime(plan), solver.getSolObjVal(plan)) for plan in solver.getSols())
    return solver.getDualbound(), solver.getStatus() == "optimal"


def cpsat(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    from ortools.sat.python import cp_model

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            trail.append((time.perf_counter() - began, self.objective_value))

    def scale(numbers: Any) -> int:
        numbers = numbers[np.isfinite(numbers)]
        return next((k for k in _UNITS if np.allclose(numbers * k, np.rint(numbers * k), 0, 1e-9)), _UNITS[-1])

    rules, rows = cp_model.CpModel(), model.rows
    unit = np.where(model.whole, 1, 1 / scale(np.concatenate([model.upper, model.least, model.limit])))
    x = [rules.new_int_var(0, round(most), "") for most in model.upper / unit]
    for row, ends in enumerate(zip(model.least, model.limit, strict=True)):
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        weights = rows.data[entries] * unit[rows.indices[entries]]
        factor = scale(np.append(weights, ends))
        factor *= round(1 / unit.min()) if factor == _UNITS[-1] else 1  # or a share of a fine unit would round to 0
        whole_weights = np.rint(weights * factor).astype(int).tolist()
        total = cp_model.LinearExpr.weighted_sum([x[column] for column in rows.indices[entries]], whole_weights)
        rules.add_linear_constraint(total, *(round(np.clip(end * factor, -_ENDLESS, _ENDLESS)) for end in ends))
    rules.minimize(cp_model.LinearExpr.weighted_sum(x, (model.cost * unit).tolist()))
    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # its full portfolio, with large neighbourhood search
    status = solver.solve(rules, Recorder())
    return solver.best_objective_bound, status == cp_model.OPTIMAL


if __name__ == "__main__":
    found: Trail = []
    peer = {"highs": highs, "scip": scip, "cpsat": cpsat}[sys.argv[1]]
    read, offset = read_model(Path(sys.argv[3]))
    bound, proved = peer(read, float(sys.argv[2]), found)
    found = [(seconds, cost + offset) for seconds, cost in found]
    print(json.dumps({"trail": found, "bound": bound + offset, "proved": proved}))
