"""Bounds from packing each worker's hours exactly."""

import itertools

import numpy as np
import pytest
from support.problems import from_tables

import wfjax
from wfjax.exact.climb import StepSchedule, ascend, first_offer
from wfjax.exact.knapsack_bound import ExactLoads
from wfjax.exact.linear import solve_linear
from wfjax.exact.relaxation import relax
from wfjax.exact.responses import Offer, part_weights
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


def climbed(instance):
    prices, responder = solve_linear(instance, lambda: True).prices, ExactLoads(instance)
    solution = ascend(instance, responder, first_offer(instance, prices), StepSchedule(100), lambda: 0)
    return responder.loads(solution.offer), relax(instance, prices).bound


def every_plan(hours, needs, costs, hire, seats):
    """Each job's worker, and the cost in exact whole numbers."""
    for plan in itertools.product(range(len(hire)), repeat=len(needs)):
        if len(set(plan)) <= seats and np.bincount(plan, needs).max() <= hours:
            pay = sum(int(costs[worker, job]) for job, worker in enumerate(plan))
            yield plan, pay + sum(hire[list(set(plan))].tolist())


@pytest.mark.parametrize("never", [70, 10**12, 10**15])
def test_no_plan_is_cheaper_than_the_bounds_of_its_pairs(never):
    tighter = 0
    for seed in range(8):
        random = np.random.default_rng(seed)
        needs, costs, hire = random.integers(2, 9, 6), random.integers(1, 60, (4, 6)), random.integers(0, 40, 4)
        costs[random.random(costs.shape) < 0.3] = never
        hours, seats = int(needs.sum() / 2.6), 3 + seed % 2
        problem = from_tables([hours] * 4, needs, True, costs, crew=1, max_workers=seats)
        for worker, wage in zip(problem["workers"], hire.tolist(), strict=True):
            worker["hire_cost"] = wage
        instance = make_instance(as_problem(problem))
        loads, lp_bound = climbed(instance)
        tighter += loads.bound > lp_bound
        with_pair = instance.grid(loads.bound + loads.pair_extra, np.inf)
        for plan, cost in every_plan(hours, needs, costs, hire, seats):
            assert with_pair[plan, range(6)].max() <= cost, seed
    assert tighter


@pytest.mark.parametrize("seed", range(10))
def test_each_worker_gets_the_best_load_of_stints_that_can_vary(seed):
    random = np.random.default_rng(seed)
    hours, needs, least = random.integers(4, 14, 3), random.integers(1, 9, 4), seed % 4
    costs, rates, price = random.integers(0, 12, (3, 4)), random.integers(0, 5, (3, 4)), random.uniform(0, 9, 4)
    instance = make_instance(as_problem(from_tables(hours, needs, True, costs, rates, min_hours=least)))

    bonus, sliver = random.uniform(0, 20, 4) * (seed % 3), 1e-12

    def gain(worker, load):
        paid = price * np.minimum(load, needs) + bonus * np.where(load >= needs, 1, part_weights(instance))
        return ((paid - costs[worker] - rates[worker] * load) * (load > 0)).sum()

    lengths = [[0, max(least, sliver), *range(least + 1, need + 1)] for need in needs]
    loads = np.array(list(itertools.product(*lengths)))
    response = ExactLoads(instance).respond(Offer(price, bonus, np.zeros(3), np.zeros(3)))
    pair, length = response.stints
    taken = instance.grid(np.bincount(pair, length.clip(sliver), len(instance.pairs.job)), 0)
    for worker in range(3):
        best = max(gain(worker, load) for load in loads[loads.sum(1).round(9) <= hours[worker]])
        assert taken[worker].sum().round(9) <= hours[worker]
        assert gain(worker, taken[worker]) == pytest.approx(best)
        assert -response.staff.worker_terms[worker] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_a_worker_whose_floor_is_tight_takes_a_loss_to_reach_it(seed):
    random = np.random.default_rng(seed)
    needs, costs, price = random.integers(2, 7, 7), random.integers(1, 20, (1, 7)), random.uniform(0, 3, 7)
    problem = from_tables([12], needs, True, costs, crew=1)
    problem["workers"][0]["min_total_hours"] = 11
    instance = make_instance(as_problem(problem))
    loads = np.array(list(itertools.product((0, 1), repeat=7)))
    best = (loads[np.isin(loads @ needs, (11, 12))] @ (price * needs - costs[0])).max()
    response = ExactLoads(instance).respond(Offer(price, np.zeros(7), np.zeros(1), np.zeros(1)))
    assert -response.staff.worker_terms[0] == pytest.approx(best)
    assert response.stints.hours.sum() in (11, 12)


def test_a_floor_that_no_stints_add_up_to_ends_without_a_plan():
    problem = from_tables([11] + [40] * 11, [4, 4, 6, 6, 8, 4, 4, 6], True, np.arange(96).reshape(12, 8) % 7, crew=1)
    problem["workers"][0]["min_total_hours"] = 11
    result = wfjax.solve(problem, prove=True)
    assert (result.status, result.assignments) == ("infeasible", ())
