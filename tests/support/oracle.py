"""Outside answers: a plan checker and an exact solver that share no code with the product."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp


def _is_strict(data):
    return data.get("maximize") or any(worker.get("min_total_hours") for worker in data["workers"])


def _is_qualified(worker, job):
    return any(job["id"] in worker.get(kind, {}) for kind in ("costs", "rates", "durations"))


def _terms(data, worker, job):
    """The job's crew or 0, the worker's hours for all of it, and their longest useful stint."""
    crew, whole = job.get("crew", data.get("crew", 0)), worker.get("durations", {}).get(job["id"], job["hours"])
    return crew, whole, max(whole / (crew or 1), data.get("min_hours", 0))


def _covered(data, worker, job, hours):
    crew, whole, _ = _terms(data, worker, job)
    return job["hours"] / crew if crew else job["hours"] * min(hours / whole, 1) if whole else 0


def assert_valid(problem, result):
    data = problem if isinstance(problem, dict) else problem.to_dict()
    workers, jobs = ({entry["id"]: entry for entry in data[kind]} for kind in ("workers", "jobs"))
    booked, covered, held, cost = Counter(), Counter(), Counter(), 0
    for row in result.assignments:
        worker, job = workers[row.worker], jobs[row.job]
        crew, _, longest = _terms(data, worker, job)
        assert _is_qualified(worker, job)
        assert row.hours >= max((longest if crew else data.get("min_hours", 0)) - 1e-6, 1e-12)
        assert row.hours <= longest + 1e-6 or not (crew or _is_strict(data))
        cost += worker.get("costs", {}).get(row.job, 0) + worker.get("rates", {}).get(row.job, 0) * row.hours
        booked[row.worker] += row.hours
        covered[row.job] += _covered(data, worker, job, row.hours)
        held[row.worker] += 1
    rows = [{"worker": row.worker, "job": row.job, "hours": row.hours} for row in result.assignments]
    assert len({(row["worker"], row["job"]) for row in rows}) == len(rows)
    assert len(held) <= data.get("max_workers", math.inf)
    assert all(pin in rows for pin in data.get("pinned", []))
    for name, worker in workers.items():
        assert worker.get("min_total_hours", 0) - 1e-6 <= booked[name] <= worker["hours"] + 1e-6
        assert held[name] <= worker.get("max_jobs", data.get("max_jobs", math.inf))
        cost += worker.get("hire_cost", 0) * (held[name] > 0) * (-1 if data.get("maximize") else 1)
    lacking = {row.job: row.hours for row in result.uncovered}
    for name, job in jobs.items():
        assert covered[name] + lacking.get(name, 0) >= job["hours"] - 2e-6
        assert covered[name] <= job["hours"] + 1e-6 or not (job.get("crew", data.get("crew")) or _is_strict(data))
    assert result.cost == pytest.approx(cost, rel=1e-9, abs=1e-6)
    if result.peak_load is not None:
        loads = [booked[name] / worker["hours"] for name, worker in workers.items() if worker["hours"]]
        assert result.peak_load == pytest.approx(max(loads, default=0), abs=1e-8)


def optimum(data, *, shortfall=False, peak=1):
    """The least cost or the most worth, or None without a plan. With `shortfall`, the fewest uncovered hours."""
    model = _Model(data, shortfall, peak)
    if shortfall:
        return model.lowest(model.short.sum(0))
    cost = model.lowest(model.cost)
    return -cost if cost is not None and data.get("maximize") else cost


def lowest_peak(data, budget=None):
    """Among the plans that cost at most the budget, or are worth at least that."""
    model = _Model(data, shortfall=False, peak=1)
    if budget is not None:
        model.rules.append((model.cost, -np.inf, -budget if data.get("maximize") else budget))
    return model.lowest(1000 * model.peak[0]) / 1000


class _Model:
    """Each variable is a row of the identity matrix, so that rules read as sums of them."""

    def __init__(self, data, shortfall, peak):
        workers, jobs = data["workers"], data["jobs"]
        pairs = [(w, j) for w in workers for j in jobs if _is_qualified(w, j) and j["hours"]]
        sizes = np.cumsum([len(pairs), len(pairs), len(workers), len(jobs), 1])
        used, hours, hired, self.short, self.peak = np.split(np.eye(sizes[-1]), sizes[:-1])
        # Without presolve this is another path through HiGHS than the product's. But with crews, SciPy 1.17's copy
        # then calls plans optimal that are not.
        self.has_crews = any(job.get("crew", data.get("crew")) for job in jobs)
        self.whole = used.sum(0) + hired.sum(0)
        self.rules = [(hired.sum(0), -np.inf, data.get("max_workers", np.inf)), (self.peak[0], 0, peak)]
        pay, covers = 0 * self.whole, []
        for k, (worker, job) in enumerate(pairs):
            covers.append(self._add_stint(data, worker, job, used[k], hours[k]))
            pay += worker.get("costs", {}).get(job["id"], 0) * used[k]
            pay += worker.get("rates", {}).get(job["id"], 0) * hours[k]
        for i, worker in enumerate(workers):
            own = [k for k, (w, _) in enumerate(pairs) if w is worker]
            most_jobs = worker.get("max_jobs", data.get("max_jobs", len(jobs)))
            self.rules += [(hours[own].sum(0) - worker["hours"] * self.peak[0], -np.inf, 0)]
            self.rules += [(hours[own].sum(0), worker.get("min_total_hours", 0), np.inf)]
            self.rules += [(used[own].sum(0) - most_jobs * hired[i], -np.inf, 0)]
        for i, job in enumerate(jobs):
            covered = sum((covers[k] for k, (_, j) in enumerate(pairs) if j is job), shortfall * self.short[i])
            is_exact = job.get("crew", data.get("crew")) or _is_strict(data)
            self.rules += [(covered, job["hours"], job["hours"] if is_exact else np.inf)]
        hires = np.array([worker.get("hire_cost", 0) for worker in workers]) @ hired
        self.cost = hires + (-pay if data.get("maximize") else pay)

    def _add_stint(self, data, worker, job, used, hours):
        """Returns the job's hours that it covers."""
        crew, whole, longest = _terms(data, worker, job)
        least = longest if crew else data.get("min_hours", 0)
        for pin in data.get("pinned", []):
            if (pin["worker"], pin["job"]) == (worker["id"], job["id"]):
                self.rules += [(hours, pin["hours"], pin["hours"]), (used, 1, 1)]
                return _covered(data, worker, job, pin["hours"]) * used
        self.rules += [(hours - least * used, 0, np.inf), (hours - longest * used, -np.inf, 0)]
        return _covered(data, worker, job, longest) * used if least == longest else job["hours"] / whole * hours

    def lowest(self, objective):
        rows, low, high = zip(*self.rules, strict=True)
        limits = {"constraints": LinearConstraint(np.array(rows), low, high), "integrality": self.whole}
        options = {"mip_rel_gap": 0, "presolve": self.has_crews}
        return milp(objective, bounds=Bounds(0, np.where(self.whole, 1, np.inf)), options=options, **limits).fun


def brute_force(data):
    """The least cost in exact whole numbers, or None without a plan. All hours and prices must be whole."""
    workers, least = data["workers"], data.get("min_hours", 1)
    cheapest = {((0, 0),) * len(workers): 0}  # by each worker's booked hours and number of jobs
    for job in data["jobs"]:
        name, need = job["id"], job["hours"]
        prices = [(w.get("costs", {}).get(name), w.get("rates", {}).get(name)) for w in workers]
        stints = [[0] if pay == (None, None) else [0, *range(least, max(need, least) + 1)] for pay in prices]
        later = {}
        for hours in (hours for hours in product(*stints) if need <= sum(hours) < need + least):
            cost = sum((fee or 0) + (rate or 0) * h for (fee, rate), h in zip(prices, hours, strict=True) if h)
            for loads, before in cheapest.items():
                after = tuple((booked + h, held + (h > 0)) for (booked, held), h in zip(loads, hours, strict=True))
                if _fits(data, after):
                    later[after] = min(later.get(after, math.inf), before + cost)
        cheapest = later
    return min(cheapest.values(), default=None)


def _fits(data, loads):
    within_hours = all(booked <= w["hours"] for w, (booked, _) in zip(data["workers"], loads, strict=True))
    counts = [held for _, held in loads if held]
    within_counts = max(counts) <= data.get("max_jobs", math.inf) and len(counts) <= data.get("max_workers", math.inf)
    return within_hours and within_counts
