"""Outside answers: a plan checker and an exact solver that share no code with the product."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp


def assert_valid(problem, result):
    data = problem if isinstance(problem, dict) else problem.to_dict()
    workers, least = {w["id"]: w for w in data["workers"]}, data.get("min_hours", 0)
    booked, covered, held, cost = Counter(), Counter(), Counter(), 0
    for row in result.assignments:
        costs, rates = (workers[row.worker].get(kind, {}) for kind in ("costs", "rates"))
        assert row.job in costs or row.job in rates
        assert row.hours >= max(least - 1e-6, 1e-12)
        cost += costs.get(row.job, 0) + rates.get(row.job, 0) * row.hours
        booked[row.worker] += row.hours
        covered[row.job] += row.hours
        held[row.worker] += 1
    rows = [row.to_dict() for row in result.assignments]
    assert len({(row["worker"], row["job"]) for row in rows}) == len(rows)
    assert all(hours <= workers[who]["hours"] + 1e-6 for who, hours in booked.items())
    assert max(held.values(), default=0) <= data.get("max_jobs", math.inf)
    assert len(held) <= data.get("max_workers", math.inf)
    lacking = {row.job: row.hours for row in result.uncovered}
    assert all(covered[job["id"]] + lacking.get(job["id"], 0) >= job["hours"] - 2e-6 for job in data["jobs"])
    assert all(pin in rows for pin in data.get("pinned", []))
    assert result.cost == pytest.approx(cost, rel=1e-9, abs=1e-6)


def optimum(data, *, shortfall=False):
    """The least cost, or None without a plan. With `shortfall`, the fewest uncovered hours."""
    workers, jobs, least = data["workers"], data["jobs"], data.get("min_hours", 0)
    pins = {(pin["worker"], pin["job"]): pin["hours"] for pin in data.get("pinned", [])}
    pairs = [(w, j) for w in workers for j in jobs if j["id"] in w.get("costs", {}) | w.get("rates", {})]
    count, size = len(pairs), 2 * len(pairs) + len(workers) + len(jobs)
    used, hours, hired, short = np.split(np.eye(size), [count, 2 * count, 2 * count + len(workers)])
    rules = [(hired.sum(0), -np.inf, data.get("max_workers", np.inf))]
    for k, (w, j) in enumerate(pairs):
        longest = pins.get((w["id"], j["id"]), max(j["hours"], least))
        rules += [(hours[k] - least * used[k], 0, np.inf), (hours[k] - longest * used[k], -np.inf, 0)]
        rules += [(hours[k], longest, longest)] if (w["id"], j["id"]) in pins else []
    for i, worker in enumerate(workers):
        own = [k for k, (w, _) in enumerate(pairs) if w is worker]
        rules += [(hours[own].sum(0), -np.inf, worker["hours"])]
        rules += [(used[own].sum(0) - data.get("max_jobs", len(jobs)) * hired[i], -np.inf, 0)]
    for i, job in enumerate(jobs):
        own = [k for k, (_, j) in enumerate(pairs) if j is job]
        rules += [(hours[own].sum(0) + shortfall * short[i], job["hours"], np.inf)]
    prices = [w.get(kind, {}).get(j["id"], 0) for kind in ("costs", "rates") for w, j in pairs]
    cost = short.sum(0) if shortfall else np.r_[prices, np.zeros(size - 2 * count)]
    whole, (rows, low, high) = used.sum(0) + hired.sum(0), zip(*rules, strict=True)
    limits = {"constraints": LinearConstraint(np.array(rows), low, high), "integrality": whole}
    # Presolve is off, so that this is another path through HiGHS than the product's.
    options = {"mip_rel_gap": 0, "presolve": False}
    return milp(cost, bounds=Bounds(0, np.where(whole, 1, np.inf)), options=options, **limits).fun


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
