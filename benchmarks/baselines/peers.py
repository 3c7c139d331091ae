"""The model, as a careful user would write it, on HiGHS, SCIP and CP-SAT.

usage: peers.py highs|scip|cpsat SECONDS FILE
Prints JSON: [seconds, cost] for each better plan, the bound, and whether it is proved. Building the model is not timed.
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

_UNITS = (1, 2, 4, 8, 16, 10_000)  # of an hour, for CP-SAT


class Model(NamedTuple):
    """Minimise cost @ x, with 0 <= x <= upper and rows @ x <= limit."""

    rows: Any
    limit: Any
    cost: Any
    upper: Any
    whole: Any


class Data(NamedTuple):
    """The first five have an entry for each qualified pair."""

    worker: Any
    job: Any
    cost: Any
    rate: Any
    longest: Any
    hours: Any
    demand: Any
    min_hours: float
    max_jobs: int
    max_workers: int


def read(path: str) -> Data:
    problem = json.loads(Path(path).read_text())
    column = {job["id"]: j for j, job in enumerate(problem["jobs"])}
    least = problem.get("min_hours", 0)
    pairs = [
        (i, column[job], w.get("costs", {}).get(job, 0), w.get("rates", {}).get(job, 0))
        for i, w in enumerate(problem["workers"])
        for job in w.get("costs", {}) | w.get("rates", {})
        if w["hours"] >= least
    ]
    worker, job, cost, rate = map(np.array, zip(*pairs, strict=True))
    hours, demand = (np.array([entry["hours"] for entry in problem[key]], float) for key in ("workers", "jobs"))
    limits = least, problem.get("max_jobs", len(demand)), problem.get("max_workers", len(hours))
    longest = np.minimum(hours[worker], np.maximum(demand[job], least))
    return Data(worker, job, cost, rate, longest, hours, demand, *limits)


def formulate(data: Data) -> Model:
    """A pair gets a switch only if something counts or charges it, and hours only if its stint can vary."""
    workers, pairs = len(data.hours), len(data.job)
    is_counted = data.max_jobs < np.bincount(data.worker, minlength=workers)
    is_fixed = data.longest - data.min_hours < 1e-9
    is_switched = is_fixed | (data.cost != 0) | (data.min_hours > 0) | is_counted[data.worker]
    is_hired = np.full(workers, data.max_workers < workers)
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
    by_worker, by_job = sums_by(data.worker, workers), sums_by(data.job, len(data.demand))
    booked = free + times(data.longest * is_fixed, used)
    useful = free + times(np.minimum(data.longest, data.demand[data.job]) * is_fixed, used)
    has_both = is_switched & ~is_fixed
    at_work = used + times(~is_switched, free) - times(np.where(is_switched, 1, data.longest), by_worker.T @ hired)
    blocks = [  # rows, their limits, and which of them are needed
        (-by_job @ useful, -data.demand, data.demand > 0),
        (by_worker @ booked - times(data.hours, hired), data.hours * ~is_hired, np.ones(workers, bool)),
        (by_worker @ used - data.max_jobs * hired, data.max_jobs * ~is_hired, is_counted),
        (sparse.csr_array(np.ones((1, workers))) @ hired, np.array([data.max_workers]), is_hired[:1]),
        (free - times(data.longest, used), np.zeros(pairs), has_both),
        (data.min_hours * used - free, np.zeros(pairs), has_both & (data.min_hours > 0)),
        (at_work, np.zeros(pairs), is_hired[data.worker]),
    ]
    return Model(
        rows=sparse.vstack([rows.tocsr()[np.flatnonzero(needed)] for rows, _, needed in blocks]).tocsr(),
        limit=np.concatenate([limit[needed] for _, limit, needed in blocks]),
        cost=used.T @ data.cost + booked.T @ data.rate,
        upper=np.concatenate([np.ones(sizes[0]), data.longest[~is_fixed], np.ones(sizes[2])]),
        whole=np.repeat([True, False, True], sizes),
    )


def highs(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    import highspy

    rows, limit, cost, upper, whole = model
    solver, columns = highspy.Highs(), np.arange(len(cost))
    for name, value in ("output_flag", False), ("time_limit", seconds), ("mip_rel_gap", 0.0):
        solver.setOptionValue(name, value)
    solver.addVars(len(cost), 0 * upper, upper)
    solver.changeColsCost(len(cost), columns, cost)
    solver.changeColsIntegrality(len(cost), columns, whole.astype(np.uint8))
    solver.addRows(len(limit), np.full(len(limit), -np.inf), limit, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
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

    rows, limit, *columns = model
    solver = pyscipopt.Model()
    solver.hideOutput()
    x = [
        solver.addVar(vtype="B" if whole else "C", ub=top, obj=cost) for cost, top, whole in zip(*columns, strict=True)
    ]
    for row, most in enumerate(limit):
        entries = range(rows.indptr[row], rows.indptr[row + 1])
        solver.addCons(pyscipopt.quicksum(rows.data[k] * x[rows.indices[k]] for k in entries) <= most)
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
        return next((k for k in _UNITS if np.allclose(numbers * k, np.rint(numbers * k), 0, 1e-9)), _UNITS[-1])

    rules, rows = cp_model.CpModel(), model.rows
    unit = np.where(model.whole, 1, 1 / scale(np.append(model.upper, model.limit)))
    x = [rules.new_int_var(0, round(most), "") for most in model.upper / unit]
    for row, most in enumerate(model.limit):
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        weights = rows.data[entries] * unit[rows.indices[entries]]
        factor = scale(np.append(weights, most))
        whole_weights = np.rint(weights * factor).astype(int).tolist()
        total = cp_model.LinearExpr.weighted_sum([x[column] for column in rows.indices[entries]], whole_weights)
        rules.add(total <= round(most * factor))
    rules.minimize(cp_model.LinearExpr.weighted_sum(x, (model.cost * unit).tolist()))
    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # its full portfolio, with large neighbourhood search
    status = solver.solve(rules, Recorder())
    return solver.best_objective_bound, status == cp_model.OPTIMAL


if __name__ == "__main__":
    found: Trail = []
    peer = {"highs": highs, "scip": scip, "cpsat": cpsat}[sys.argv[1]]
    bound, proved = peer(formulate(read(sys.argv[3])), float(sys.argv[2]), found)
    print(json.dumps({"trail": found, "bound": bound, "proved": proved}))
