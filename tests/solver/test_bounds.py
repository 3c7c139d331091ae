"""Each source of bounds alone, against an independent MILP; and what the keeper does with a false one."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from support.mixes import RULES, any_mix, mixed
from support.oracle import assert_valid, lowest_peak, optimum
from support.problems import TWENTY, from_tables, tiny

import wfjax
from wfjax.exact import fractional_bound
from wfjax.model import features, schema
from wfjax.model.options import Options
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance
from wfjax.runtime.control import Control
from wfjax.solver import order
from wfjax.solver.keeper import Keeper
from wfjax.solver.sources import bundles, first_plans, knapsacks, obstacles, prices, proof, staffs
from wfjax.solver.view import Source, Update

HOURS = "whole", "thirds", "six decimals"
# Each source, after those whose prices or plans it begins from.
SOURCES = {
    "obstacles": [obstacles.QUICK_TESTS],
    "lp": [prices.LP],
    "climb": [prices.CLIMB],
    "staffs": [prices.LP, staffs.STAFFS],
    "knapsacks": [prices.LP, knapsacks.KNAPSACKS],
    "beams": [bundles.BEAMS],
    "milp": [proof.ON_REQUEST],
    "milp from a plan": [prices.LP, first_plans.FROM_PRICES, knapsacks.KNAPSACKS, proof.ON_REQUEST],
}


def with_hours(problem, kind):
    """All hours divided by three, so that many still fit exactly. With six decimals, they only nearly do."""
    if kind == "whole":
        return problem

    def changed(value, key=""):
        if isinstance(value, dict):
            return {name: changed(one, "hours" if key == "durations" else name) for name, one in value.items()}
        if isinstance(value, list):
            return [changed(one) for one in value]
        return (value / 3 if kind == "thirds" else round(value / 3, 6)) if key.endswith("hours") else value

    return changed(problem)


def cases(count):
    """Each rule alone, and then random mixes. The oracle sees thirds for six decimals, as the checker lets it."""
    mixes = itertools.chain([()], ((rule,) for rule in RULES), map(any_mix, itertools.count()))
    for seed, rules in enumerate(itertools.islice(mixes, count)):
        problem, kind = mixed(rules, seed, load=(0.6, 0.8, 0.95)[seed // 3 % 3]), HOURS[seed % 3]
        try:
            yield (
                seed,
                as_problem(with_hours(problem, kind)),
                with_hours(problem, kind.replace("six decimals", "thirds")),
            )
        except wfjax.InputError:  # rounding has spoilt a pin
            continue


@pytest.fixture(scope="module")
def solved():
    return [(seed, problem, optimum(exact)) for seed, problem, exact in cases(150)]


@pytest.mark.parametrize("name", SOURCES)
def test_no_source_alone_gives_a_bound_above_the_optimum(name, solved, monkeypatch):
    monkeypatch.setattr(staffs, "is_laden", lambda instance: instance.chooses_staff)
    for module in knapsacks, fractional_bound:  # a bound must hold at any prices, so short climbs do
        monkeypatch.setattr(module, "CLIMB", module.CLIMB._replace(steps=(50, 50)))
    told = 0
    for seed, problem, best in solved:
        keeper = Keeper(problem, Options(prove=True), Control())
        if not len(keeper.view.instance.pairs.job):
            continue
        for source in SOURCES[name]:
            updates = list(keeper.follow(source))
        told += any(update.bound > -math.inf or update.obstacles for update in updates)
        known = keeper.view.known
        if known.loads and best is not None:
            assert not np.isnan([known.loads.pair_extra, known.task.relaxation.pair_regret]).any(), seed
        if best is not None:
            assert not known.obstacles, seed
            assert (known.bound or 0) <= known.task.shown(best) + 1e-5 * abs(best) + 1e-4, seed
    assert told >= 10


@pytest.fixture
def no_tiny_proof(monkeypatch):
    monkeypatch.setattr(order, "QUICK_SOURCES", [one for one in order.QUICK_SOURCES if one is not proof.TINY])


@pytest.mark.parametrize("extra_cost", [None, 0.1])
def test_a_peak_that_is_called_the_lowest_is_the_lowest(extra_cost, monkeypatch):
    monkeypatch.setattr(order.colony, "fits_ants", lambda _: False)
    proved = 0
    for seed, problem, exact in cases(30):
        if (best := optimum(exact)) is None:
            continue
        result = wfjax.solve(problem, balance=True, extra_cost=extra_cost, prove=True)
        assert wfjax.check(problem, result).valid, seed
        if "proved to be the lowest" in result.message:
            budget = extra_cost and best + extra_cost * abs(best) * (-1 if problem.maximize else 1)
            assert result.peak_load <= lowest_peak(exact, budget) + 1e-4, seed
            proved += 1
    assert proved >= 15


def test_the_lowest_peak_may_need_stints_shorter_than_a_unit():
    for seed in range(25):
        random = np.random.default_rng(seed)
        hours, needs = random.choice([24, 32, 40], 3), random.choice([8, 16], 2)
        problem = from_tables(hours, needs, True, random.choice([10, 20], (3, 2)), max_jobs=1 + seed % 2)
        result = wfjax.solve(problem, balance=True)
        assert (result.status, result.peak_load) == ("optimal", pytest.approx(lowest_peak(problem), abs=1e-5)), seed


@pytest.mark.usefixtures("no_tiny_proof")
@pytest.mark.parametrize("options", [{}, {"prove": True}], ids=str)
def test_no_proof_is_beaten_by_a_plan_that_fits_only_within_the_tolerance(options):
    """Three jobs of 0.666667 h pass as 2 h, and the checker lets each of six be a hair short, to pass as 4 h."""
    for jobs in 3, 6:
        needs, costs = [0.666667] * jobs, np.array([[1], [50]]) * np.ones(jobs, int)
        problem = from_tables([jobs * 2 // 3, 9], needs, True, costs, crew=1)
        witness = [{"worker": problem["workers"][0]["id"], "job": job["id"], "hours": 2 / 3} for job in problem["jobs"]]
        assert wfjax.check(problem, witness).valid
        result = wfjax.solve(problem, **options)
        assert wfjax.check(problem, result).valid
        assert (result.status, result.cost) == ("optimal", jobs)


def test_a_plan_that_keeps_a_pair_for_its_change_cost_is_proved():
    problem = from_tables([8, 8], [8], True, rates=np.array([[10], [1]]))
    start = [{"worker": problem["workers"][0]["id"], "job": problem["jobs"][0]["id"], "hours": 8}]
    for least, cost in (0, 8), (2, 26):
        result = wfjax.solve(problem | {"min_hours": least}, start=start, change_cost=50)
        assert_valid(problem | {"min_hours": least}, result)
        assert (result.status, result.cost, result.change_charge) == ("optimal", pytest.approx(cost), 0)
        assert ("set min_hours" in result.message) == (least == 0)


def test_a_bound_above_a_checked_plan_is_an_internal_error_that_names_its_source(monkeypatch):
    liar = Source("a liar", prices.LP.gate, lambda view: (Update(bound=1e6) for _ in range(1)))
    monkeypatch.setattr(order, "QUICK_SOURCES", [liar, *order.QUICK_SOURCES])
    with pytest.raises(RuntimeError, match="bound of 1000000 from a liar is false"):
        wfjax.solve(TWENTY)


def test_a_source_cannot_write_to_the_keeper():
    view = Keeper(as_problem(TWENTY), Options(), Control()).view
    for target, name in (view, "best"), (view, "known"), (view, "anything"), (view.known, "bound"):
        with pytest.raises(AttributeError):
            setattr(target, name, None)


@pytest.mark.parametrize("options", [{}, {"time_limit": 5}, {"prove": True}, {"exact": False}], ids=str)
def test_every_source_skips_an_instance_with_a_feature_that_it_does_not_know(options, monkeypatch):
    def with_new_rule(*arguments, **options):
        return dataclasses.replace(make_instance(*arguments, **options), added_features=frozenset({"a new rule"}))

    monkeypatch.setattr("wfjax.solver.keeper.make_instance", with_new_rule)
    monkeypatch.setattr(Keeper, "take", lambda _, update, source: pytest.fail(f"{source} has worked on it"))
    problem = tiny([9, 9], {"x": 5})
    result = wfjax.solve(problem, **options)
    assert (result.status, result.lower_bound, result.assignments) == ("unknown", None, ())
    view = Keeper(as_problem(problem), Options(), Control()).view
    assert view.instance.unit == view.task.money.step == 0


def test_every_field_of_a_problem_shows_as_a_feature():
    """A new field fails here until it has one."""
    shown = {
        "min_hours": features.MIN_HOURS,
        "max_jobs": features.JOB_LIMITS,
        "max_workers": features.HEAD_COUNT,
        "crew": features.CREWS,
        "hire_cost": features.HIRES,
        "min_total_hours": features.FLOORS,
        "rates": features.RATES,
        "durations": features.DURATIONS,
        "costs": features.SPLIT_JOBS,
        "rate": features.RATES,
        "max_crew": features.ROWS,
        "shortage_rate": features.ROWS,
        "drop_cost": features.ROWS,
        "min_rest": features.OVERLAPS,
    }
    plain = tiny([9, 9], {"x": 5, "y": 3})
    times = {"start": "2027-03-01T08:00", "end": "2027-03-01T16:00"}
    changed_with = {"max_crew": {"crew": 1}, "min_rest": {"jobs": [job | times for job in plain["jobs"]]}}

    def for_each(kind, name, value):
        return {kind: [entry | {name: value} for entry in plain[kind]]}

    changes = [(name, {name: 1}) for name in schema.PROBLEM_NUMBERS]
    changes += [(name, for_each("jobs", name, 1)) for name in schema.JOB_NUMBERS]
    changes += [(name, for_each("workers", name, 1)) for name in schema.WORKER_NUMBERS]
    changes += [(name, for_each("workers", name, {"x": 2})) for name in schema.WORKER_MAPS]
    for name, change in changes:
        assert shown[name] in make_instance(as_problem(plain | changed_with.get(name, {}) | change)).features, name
