"""Small random problems with any mix of the rules beyond the paper's."""

import numpy as np

import wfjax

RULES = "whole", "crews", "some crews", "wages", "speeds", "floors", "own limits", "maximize", "min_hours", "bench"


def any_mix(seed):
    random = np.random.default_rng([seed, 1])
    return tuple(rule for rule in RULES if random.random() < (0.2 if "crew" in rule or rule == "whole" else 0.45))


def mixed(rules, seed, size=(5, 6), load=0.6, *, fractions=False):
    """Problem JSON. Its seed also decides whether there are pins, rates, and a limit on jobs."""
    random, (workers, jobs) = np.random.default_rng(seed), size

    def hours(value):
        return round(float(value), 7) + 0.01 if fractions else max(round(value), 1)

    available, shares = random.uniform(15, 40, workers), random.uniform(0.2, 1, jobs)
    needs = shares / shares.sum() * available.sum() * load * (0.8 if "bench" in rules else 1)
    data = {"jobs": [{"id": f"j{j}", "hours": hours(need)} for j, need in enumerate(needs)]}
    for job in data["jobs"]:
        if "crews" in rules or ("some crews" in rules and random.random() < 0.6):
            job["crew"] = int(random.integers(1, 4))
    limits = {
        "whole": {"crew": 1},
        "maximize": {"maximize": True},
        "min_hours": {"min_hours": hours(random.uniform(2, 7))},
        "bench": {"max_workers": workers - 1},
    }
    for rule in rules:
        data |= limits.get(rule, {})
    if random.random() < 0.4:
        data["max_jobs"] = int(random.integers(3, 6))
    data["workers"] = [_worker(random, f"w{i}", hours, has, rules, data) for i, has in enumerate(available)]
    return _with_pin(random, data) if random.random() < 0.3 else data


def _worker(random, name, hours, available, rules, data):
    skills = [job for job in data["jobs"] if random.random() < 0.85]
    may_have_fee = [job for job in skills if not data.get("maximize") or job.get("crew", data.get("crew"))]
    worker = {"id": name, "hours": hours(available)}
    worker["costs"] = {job["id"]: int(random.integers(0, 60)) for job in may_have_fee}
    worker["rates"] = {job["id"]: int(random.integers(0, 6)) for job in skills}
    if "speeds" in rules:
        worker["durations"] = {job["id"]: hours(job["hours"] * random.uniform(0.6, 1.5)) for job in skills[1:]}
    if "wages" in rules:
        worker["hire_cost"] = int(random.integers(0, 90))
    if "floors" in rules and (name == "w0" or random.random() < 0.3):
        worker["min_total_hours"] = hours(available * random.uniform(0.2, 0.7))
    if "own limits" in rules and random.random() < 0.7:
        worker["max_jobs"] = int(random.integers(1, 5))
    return worker


def _with_pin(random, data):
    """Where that breaks no rule by itself."""
    worker, job = data["workers"][-1], data["jobs"][random.integers(len(data["jobs"]))]
    whole = worker.get("durations", {}).get(job["id"], job["hours"])
    hours = max(whole / job.get("crew", data.get("crew", 2)), data.get("min_hours", 0))
    pinned = data | {"pinned": [{"worker": worker["id"], "job": job["id"], "hours": hours}]}
    try:
        wfjax.Problem.from_dict(pinned)
    except wfjax.InputError:
        return data
    return pinned
