"""Plans of whole jobs from the knapsacks' prices."""

import numpy as np
import pytest
from support.mixes import any_mix, mixed
from support.oracle import assert_valid, optimum
from support.problems import from_tables

import wfjax
from wfjax.exact.auction import GATE, Auction, loads_agree
from wfjax.exact.climb import StepSchedule, ascend, first_offer
from wfjax.exact.knapsack_bound import ExactLoads
from wfjax.exact.linear import solve_linear
from wfjax.model.instance import Stints
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.solver import order


def booked_in_full(seed):
    """Everybody must be within an hour of their own, with whole jobs."""
    random = np.random.default_rng(seed)
    hours, needs = random.choice([12, 18], 20), random.integers(2, 7, 150)
    needs = needs[np.cumsum(needs) <= hours.sum() - 10]
    grid = len(hours), len(needs)
    problem = from_tables(hours, needs, random.random(grid) < 0.5, random.integers(1, 20, grid), crew=1)
    for worker in problem["workers"]:
        worker["min_total_hours"] = worker["hours"] - 1
    return problem


def rounds_of(instance, count, climb_steps):
    responder, offer = ExactLoads(instance), first_offer(instance, solve_linear(instance, lambda: True).prices)
    loads = responder.loads(ascend(instance, responder, offer, StepSchedule(climb_steps), lambda: 0).offer)
    auction = Auction(instance, loads)
    return [auction.next_round(lambda: True) for _ in range(count)]


@pytest.mark.parametrize("seed", range(2))
def test_it_packs_tight_floors_nearly_as_cheaply_as_can_be(seed):
    problem = booked_in_full(seed)
    instance = make_instance(as_problem(problem))
    verdicts = [wfjax.check(problem, instance.plan(one.stints)) for one in rounds_of(instance, 3, 100) if one.is_plan]
    assert all(verdict.valid for verdict in verdicts)
    assert min(verdict.cost for verdict in verdicts) <= 1.02 * optimum(problem)


@pytest.mark.filterwarnings("error")
def test_its_plans_keep_every_rule_that_its_gate_admits():
    plans = 0
    for seed in range(50):
        problem = mixed({*any_mix(seed), ("whole", "crews")[seed % 2]}, seed, size=(8, 10))
        instance = make_instance(as_problem(problem))
        if not GATE.admits(instance.features) or optimum(problem) is None:
            continue
        for stints, is_plan, samples in rounds_of(instance, 1, 30):
            if is_plan:
                plans += 1
                assert wfjax.check(problem, instance.plan(stints)).valid, seed
                assert samples[-1].cost == pytest.approx(instance.cost(stints)), seed
    assert plans >= 25


def test_loads_that_are_spread_over_equal_workers_do_not_agree():
    instance = make_instance(as_problem(from_tables([8] * 4, [4] * 4, True, 1, crew=1)))
    assert loads_agree(instance, Stints(np.arange(0, 16, 5), np.full(4, 4.0)))
    assert not loads_agree(instance, Stints(np.arange(16), np.ones(16)))


def test_a_solve_has_such_a_plan_without_a_colony_or_a_milp(monkeypatch):
    monkeypatch.setattr(order.colony, "fits_ants", lambda _: False)
    problem = booked_in_full(0)
    result = wfjax.solve(problem, gap=0.03)
    assert_valid(problem, result)
    assert result.found_by == "lp"
