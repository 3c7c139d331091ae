"""Merges of several good plans."""

import numpy as np
import pytest
from support.oracle import assert_valid, optimum
from support.problems import from_tables, tiny

import wfjax
from wfjax.exact.merging import Merger, Sample
from wfjax.model.plan import as_plan
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


def tight_whole_jobs(workers=16, jobs=90):
    random = np.random.default_rng(0)
    needs = random.integers(2, 20, jobs)
    hours = [int(needs.sum() / (workers - 0.7))] * workers
    return from_tables(hours, needs, True, random.integers(30, 100, (workers, jobs)), crew=1)


def plan_of(instance, workers):
    """The jobs x and y, done by these workers."""
    return instance.stints(as_plan([{"worker": w, "job": j, "hours": 4} for w, j in zip(workers, "xy", strict=True)]))


def test_a_merge_takes_the_best_part_of_each_plan():
    problem = tiny([4] * 5, {"x": 4, "y": 4}, [{"x": 1}, {"x": 5}, {"y": 2}, {"y": 7}, {"y": 1}])
    instance = make_instance(as_problem(problem))
    best, other = plan_of(instance, "bc"), plan_of(instance, "ad")
    merger = Merger(instance, step=1)
    samples = [Sample(1, instance.cost(other), other.pair)]

    assert merger.count_new(samples) == 1
    merged = merger.merge(best, merger.choose(best, samples), np.inf)
    assert [row.worker for row in instance.plan(merged)] == ["a", "c"]  # e is in neither plan
    assert merger.count_new(samples) == 0
    assert merger.choose(best, [Sample(2, instance.cost(best), best.pair)]) is None


@pytest.mark.parametrize("options", [{}, {"time_limit": 3}])
def test_the_plans_that_ants_meet_are_merged(options, monkeypatch):
    problem, costs, merge = tight_whole_jobs(), [], Merger.merge
    instance = make_instance(as_problem(problem))

    def watched(merger, plan, *arguments):
        merged = merge(merger, plan, *arguments)
        assert wfjax.check(problem, instance.plan(merged)).valid
        costs.append((instance.cost(plan), instance.cost(merged)))
        return merged

    monkeypatch.setattr(Merger, "merge", watched)
    monkeypatch.setattr("wfjax.solver.sources.proof._is_in_reach", lambda *_: False)
    monkeypatch.setattr("wfjax.solver.sources.packing._is_wanted", lambda _: False)
    result = wfjax.solve(problem, **options)

    assert_valid(problem, result)
    before, after = costs[0]
    assert result.cost <= after <= before
    assert result.lower_bound <= optimum(problem) <= result.cost
