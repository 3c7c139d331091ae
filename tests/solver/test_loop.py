"""Smaller instances, the generators of neighbourhoods, and the loop of small MILPs."""

from types import SimpleNamespace

import numpy as np
import pytest
from support.everyday import everyday, travel
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables, tiny

import wfjax
from wfjax.exact import loop
from wfjax.exact.loop import KINDS, Loop
from wfjax.exact.neighbourhoods import Links, Sample, Scene
from wfjax.exact.parts import independent_parts
from wfjax.model.guard import surely_keeps_rules
from wfjax.model.instance import Stints
from wfjax.model.plan import as_plan
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Control
from wfjax.solver.cores import Cores


def scene_of(instance, stints, samples=()):
    return Scene(instance, stints, Links(instance, np.arange(len(instance.pairs.job))), samples)


def only(kind, monkeypatch):
    monkeypatch.setattr(loop, "KINDS", {kind: KINDS[kind]._replace(is_ready=lambda _: True)})


def branches(count, seed=0):
    """Small firms that share nobody."""
    random = np.random.default_rng(seed)
    able = np.arange(6 * count)[:, None] // 6 == np.arange(12 * count) // 12
    costs = random.integers(20, 200, able.shape)
    return from_tables([30] * len(able), random.integers(6, 19, 12 * count), able, costs, min_hours=5, max_jobs=3)


def test_small_milps_reach_the_optimum_from_a_poor_plan():
    problem = everyday(travel, 1)
    instance = make_instance(as_problem(problem))
    stints = instance.stints(wfjax.solve(problem, algorithm="aco-restart", iterations=5).assignments)
    improver, costs = Loop(0.01, seed=0), [instance.cost(stints)]
    for _ in range(8):
        stints = improver.improve(scene_of(instance, stints))
        assert wfjax.check(problem, instance.plan(stints)).valid
        costs.append(instance.cost(stints))
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == pytest.approx(optimum(problem), rel=1e-3)


@pytest.mark.parametrize("kind", ["related workers", "whom to use"])
def test_a_neighbourhood_keeps_every_rule_under_any_mix(kind, monkeypatch):
    only(kind, monkeypatch)
    monkeypatch.setattr(loop._Record.__init__, "__defaults__", (3, 1.0, 1.0, 0.0))  # so that it frees only a part
    gains = 0
    for seed in range(40):
        problem = as_problem(mixed(any_mix(seed), seed, size=(8, 10), fractions=seed % 3 == 0))
        dearest = [worker.to_dict() | {"costs": dict.fromkeys(worker.costs, 0)} for worker in problem.workers]
        first = wfjax.solve(problem.to_dict() | {"workers": dearest}, timeout=2, gap=1)
        if first.cost is None:
            continue
        instance = make_instance(problem)
        before = instance.stints(first.assignments)
        after = Loop(0, seed).improve(scene_of(instance, before))
        assert wfjax.check(problem, instance.plan(after)).valid, seed
        assert instance.cost(after) <= instance.cost(before) + 1e-6, seed
        gains += instance.cost(after) < instance.cost(before) - 1e-6
    assert gains >= 5


def test_a_milp_over_several_plans_takes_the_best_part_of_each(monkeypatch):
    def plan_of(workers):
        rows = [{"worker": worker, "job": job, "hours": 4} for worker, job in zip(workers, "xy", strict=True)]
        return instance.stints(as_plan(rows))

    only("several plans", monkeypatch)
    problem = tiny([4] * 5, {"x": 4, "y": 4}, [{"x": 1}, {"x": 5}, {"y": 2}, {"y": 7}, {"y": 1}])
    instance = make_instance(as_problem(problem))
    merged = Loop(1, seed=0).improve(scene_of(instance, plan_of("bc"), [Sample(8, plan_of("ad").pair)]))
    assert [row.worker for row in instance.plan(merged)] == ["a", "c"]  # e is in neither plan


def test_independent_parts_are_found_and_proved_one_by_one():
    problem = branches(5)
    parts = independent_parts(make_instance(as_problem(problem)))
    assert sorted(part.worker.tolist() for part in parts) == np.arange(30).reshape(5, 6).tolist()
    assert len(independent_parts(make_instance(as_problem(problem | {"max_workers": 29})))) == 1

    def alone(part):
        workers, jobs = (
            np.array(problem[kind])[own].tolist() for kind, own in (("workers", part.worker), ("jobs", part.job))
        )
        return problem | {"workers": workers, "jobs": jobs}

    result = wfjax.solve(problem, time_limit=120)
    assert_valid(problem, result)
    assert (result.status, result.cost) == ("optimal", pytest.approx(sum(optimum(alone(part)) for part in parts)))


def test_the_quick_guard_passes_nothing_that_the_checker_refuses():
    passed = 0
    for seed in range(150):
        problem, random = as_problem(mixed(any_mix(seed), seed)), np.random.default_rng(seed)
        instance = make_instance(problem)
        for _ in range(20 if len(instance.pairs.job) else 0):
            pair = np.unique(random.integers(len(instance.pairs.job), size=random.integers(1, 7)))
            lengths = instance.shortest[pair], instance.longest[pair], instance.longest[pair] + 2e-6
            stints = Stints(pair, np.choose(random.choice(3, len(pair), p=[0.5, 0.4, 0.1]), lengths))
            if surely_keeps_rules(instance, stints):
                passed += 1
                violations = wfjax.check(problem, instance.plan(stints)).violations
                assert all("not covered" in text or "min_total_hours is" in text for text in violations), seed
    assert passed > 300


def test_small_milps_give_a_lone_core_back_to_the_colony(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("wfjax.solver.cores.time", SimpleNamespace(monotonic=lambda: now[0]))
    cores, lent = Cores(Control(threads=1)), 0
    while now[0] < 100:
        if is_lent := cores.lend(is_near_bound=False):
            lent += 0.5
        now[0] += 0.5
        if is_lent:
            cores.give_back()
    assert 0 < lent < 15
