import numpy as np

import wfjax
from support import INSTANCES

TWENTY = wfjax.read_problem(INSTANCES / "n20" / "S20_01.json")  # its proved optimum is 986
OPEN = wfjax.read_problem(INSTANCES / "n20" / "S20_02.json")  # far above its bound, so no search ends early
SHAPES = ("plain", "rates", "fractions", "minutes", "cents", "millions", "sparse", "overbooked", "alone", "pins")


def tiny(hours, needs, costs=None, **limits):
    """Workers a, b, ... and the jobs in `needs`. Without `costs`, everyone does everything for 1."""
    costs = costs or [dict.fromkeys(needs, 1)] * len(hours)
    workers = [{"id": chr(97 + i), "hours": h, "costs": c} for i, (h, c) in enumerate(zip(hours, costs, strict=True))]
    return {"jobs": [{"id": job, "hours": need} for job, need in needs.items()], "workers": workers, **limits}


def random_problem(seed, shape, load=None):
    """Problem JSON, small enough that all shapes share a few compiled searches."""
    random = np.random.default_rng([seed, SHAPES.index(shape)])
    workers, jobs = 1 if shape == "alone" else random.integers(2, 7), random.integers(1, 6)
    hours, share = random.uniform(10, 40, workers), random.uniform(0.2, 1, jobs)
    needs = share / share.sum() * hours.sum() * (load or random.uniform(0.25, 0.85))
    time, money = 60 if shape == "minutes" else 1, {"cents": 0.01, "millions": 1e6}.get(shape, 1)

    def span(value):
        return float(value) if shape == "fractions" else round(value * time)

    def prices(skills, most):
        return {f"j{j}": int(random.integers(0, most)) * money for j in np.flatnonzero(skills)}

    data = {"jobs": [{"id": f"j{j}", "hours": span(need)} for j, need in enumerate(needs)], "workers": []}
    for i, has in enumerate(hours):
        skills = random.random(jobs) < {"sparse": 0.45, "alone": 1}.get(shape, 0.8)
        rates = prices(skills, 6) if shape in ("rates", "fractions") else {}
        data["workers"].append({"id": f"w{i}", "hours": span(has), "costs": prices(skills, 60), "rates": rates})
    limits = {
        "min_hours": span(random.uniform(9, 14) if shape == "overbooked" else random.uniform(1, 8)),
        "max_jobs": int(random.integers(2, 5)),
        "max_workers": int(random.integers(workers // 2 + 1, workers + 1)),
    }
    data |= {name: value for name, value in limits.items() if random.random() < 0.7 or shape == "overbooked"}
    if shape == "pins" and (first := data["workers"][0])["costs"]:
        data["pinned"] = [{"worker": "w0", "job": min(first["costs"]), "hours": 9}]
    return data


def from_tables(hours, needs, able, costs=None, rates=None, **limits):
    """Problem JSON from arrays. Prices are broadcast to workers x jobs."""
    tables = {kind: prices for kind, prices in (("costs", costs), ("rates", rates)) if prices is not None}
    able = np.broadcast_to(able, (len(hours), len(needs)))

    def row(prices, i):
        return {f"j{j}": np.broadcast_to(prices, able.shape)[i, j].item() for j in np.flatnonzero(able[i])}

    workers = [
        {"id": f"w{i}", "hours": has.item()} | {kind: row(prices, i) for kind, prices in tables.items()}
        for i, has in enumerate(np.asarray(hours))
    ]
    jobs = [{"id": f"j{j}", "hours": need.item()} for j, need in enumerate(np.asarray(needs))]
    return {"jobs": jobs, "workers": workers, **limits}


def transport(seed, workers=7, jobs=8):
    """Fixed-charge transport without an hour to spare."""
    random = np.random.default_rng(seed)
    needs = random.integers(10, 40, jobs)
    hours = random.multinomial(needs.sum(), np.full(workers, 1 / workers))
    shape = workers, jobs
    return from_tables(hours, needs, True, random.integers(50, 200, shape), random.integers(1, 9, shape))
