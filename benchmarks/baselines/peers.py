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


class Model(NamedTuple):
    """The first five have an entry for each qualified pair."""

    worker: Any
    job: Any
    cost: Any
    rate: Any
    longest: Any
    hours: Any
    demand: Any
    min_hours: int
    max_jobs: int
    max_workers: int


def read(path: str) -> Model:
    problem = json.loads(Path(path).read_text())
    column = {job["id"]: j for j, job in enumerate(problem["jobs"])}
    pairs = [
        (i, column[job], w.get("costs", {}).get(job, 0), w.get("rates", {}).get(job, 0))
        for i, w in enumerate(problem["workers"])
        for job in w.get("costs", {}) | w.get("rates", {})
    ]
    worker, job, cost, rate = map(np.array, zip(*pairs, strict=True))
    hours, demand = (np.array([entry["hours"] for entry in problem[key]]) for key in ("workers", "jobs"))
    least = problem.get("min_hours", 0)
    limits = least, problem.get("max_jobs", len(demand)), problem.get("max_workers", len(hours))
    longest = np.minimum(hours[worker], np.maximum(demand[job], least))
    return Model(worker, job, cost, rate, longest, hours, demand, *limits)


def matrix(model: Model) -> tuple[Any, ...]:
    """Rows, their upper limits, and each column's cost, upper bound and wholeness: pairs used, hours, workers used."""
    n, m, e = len(model.hours), len(model.demand), len(model.job)
    by_worker = sparse.csr_array((np.ones(e), (model.worker, np.arange(e))), (n, e))
    by_job, eye = sparse.csr_array((np.ones(e), (model.job, np.arange(e))), (m, e)), sparse.eye_array(e)
    blocks = [
        [None, by_worker, -sparse.diags_array(model.hours * 1.0)],
        [None, -by_job, None],
        [by_worker, None, -model.max_jobs * sparse.eye_array(n)],
        [model.min_hours * eye, -eye, None],
        [-sparse.diags_array(model.longest * 1.0), eye, None],
        [None, None, np.ones((1, n))],
        [eye, None, -by_worker.T],
    ]
    limit = np.r_[np.zeros(n), -model.demand, np.zeros(n + 2 * e), model.max_workers, np.zeros(e)]
    cost, upper = np.r_[model.cost, model.rate, np.zeros(n)], np.r_[np.ones(e), model.longest, np.ones(n)]
    return sparse.block_array(blocks).tocsr(), limit, cost, upper, np.repeat([1, 0, 1], [e, e, n])


def highs(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    import highspy

    rows, limit, cost, upper, whole = matrix(model)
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
    if (final := solver.getInfo().objective_function_value) < (trail[-1][1] - 1e-6 if trail else np.inf):
        trail.append((solver.getRunTime(), final))
    return solver.getInfo().mip_dual_bound, solver.getModelStatus().name == "kOptimal"


def scip(model: Model, seconds: float, trail: Trail) -> tuple[float, bool]:
    import pyscipopt

    rows, limit, *columns = matrix(model)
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

    rules = cp_model.CpModel()
    hired, used = ([rules.new_bool_var("") for _ in entries] for entries in (model.hours, model.job))
    hours = [rules.new_int_var(0, int(longest), "") for longest in model.longest]
    for pair, worker in enumerate(model.worker):
        rules.add(hours[pair] >= model.min_hours * used[pair])
        rules.add(hours[pair] <= int(model.longest[pair]) * used[pair])
        rules.add_implication(used[pair], hired[worker])
    for worker, has in enumerate(model.hours):
        own = np.flatnonzero(model.worker == worker)
        rules.add(sum(hours[pair] for pair in own) <= int(has) * hired[worker])
        rules.add(sum(used[pair] for pair in own) <= model.max_jobs * hired[worker])
    for job, need in enumerate(model.demand):
        rules.add(sum(hours[pair] for pair in np.flatnonzero(model.job == job)) >= int(need))
    rules.add(sum(hired) <= model.max_workers)
    rules.minimize(cp_model.LinearExpr.weighted_sum(used + hours, model.cost.tolist() + model.rate.tolist()))
    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # its full portfolio, with large neighbourhood search
    status = solver.solve(rules, Recorder())
    return solver.best_objective_bound, status == cp_model.OPTIMAL


if __name__ == "__main__":
    found: Trail = []
    peer = {"highs": highs, "scip": scip, "cpsat": cpsat}[sys.argv[1]]
    bound, proved = peer(read(sys.argv[3]), float(sys.argv[2]), found)
    print(json.dumps({"trail": found, "bound": bound, "proved": proved}))
