"""Proofs that no plan exists."""

import dataclasses
import math
from contextlib import closing
from functools import partial

import numpy as np

from wfjax.exact.apart import optimise_apart
from wfjax.exact.formulations import formulate
from wfjax.exact.highs import Order, load
from wfjax.exact.obstacles.clash import clash
from wfjax.exact.obstacles.floors import floor_obstacles
from wfjax.exact.obstacles.work import work_obstacles
from wfjax.exact.program import Program, Shortfall
from wfjax.model.features import HIRES, HOURS_MODEL, RATES, REWARDS, TABLE_MODEL, WORTH, Gate
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.reduction import stated_hours
from wfjax.solver.tuning import EFFORT, SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View

_MONEY = frozenset({RATES, HIRES, WORTH, REWARDS})
GATE = Gate(handles=HOURS_MODEL - _MONEY, ignores=_MONEY)
_HURRIED_SECONDS = 0.5  # under this time limit, only the LP of a tiny problem is quick


def _quick_tests(view: View, *, with_lp: bool = True) -> Updates:
    if view.has_full_plan:
        return
    instance = view.instance
    if instance.chooses_staff:  # a message must quote the hours that the user gave
        instance = dataclasses.replace(instance, hours=stated_hours(instance.problem, instance.peak))
    if obstacles := floor_obstacles(instance):
        yield Update(obstacles=obstacles, least_uncovered=math.inf)
        return
    obstacles = work_obstacles(instance)
    yield Update(obstacles=obstacles, least_uncovered=0 if len(instance.pairs.job) else float(instance.demand.sum()))
    if with_lp and not obstacles and _is_quick(view):
        yield _lp_test(view, instance)


def _late_test(view: View) -> Updates:
    """The same LP where it was not quick enough, once the colony has gone a while without a plan."""
    instance, is_small = view.instance, len(view.instance.pairs.job) <= SIZES.quick_lp
    is_settled = view.task.row_guide.is_quick if view.task.row_guide else _is_quick(view)
    if is_settled or len(instance.pairs.job) > SIZES.largest_lp:
        return
    due = SHARES.late_test
    if view.task.row_guide:  # a table's LP is slow, and its ants take longer to their first plan
        due = SHARES.late_table_test if view.is_clocked else 1
    while view.known.searched < (1 if is_small else due):
        yield None
    if view.has_full_plan or view.known.obstacles:
        return
    if is_small:
        yield _lp_test(view, instance)
        return
    findings = optimise_apart(Order(_any_solution(instance), None, {"simplex_iteration_limit": EFFORT.obstacle_pivots}))
    with closing(findings):
        for finding in findings:
            if finding is None and (view.has_full_plan or view.control.stop_reason):
                return
            if finding is None and not view.is_clocked:  # there, the answer must not depend on who is faster
                view.control.rest()
            else:
                yield finding and Update(
                    obstacles=clash(instance, "lp", view.may_explain) if finding.status == "infeasible" else ()
                )


def _is_quick(view: View) -> bool:
    is_hurried = (view.options.time_limit or math.inf) < _HURRIED_SECONDS
    return len(view.instance.pairs.job) <= (SIZES.tiny if is_hurried else SIZES.quick_lp)


def _lp_test(view: View, instance: Instance) -> Update:
    is_infeasible = load(_any_solution(instance)).run().status == "infeasible"
    return Update(obstacles=clash(instance, "lp", view.may_explain) if is_infeasible else ())


def _any_solution(instance: Instance) -> Program:
    program = formulate(instance, lenient=True).program(Shortfall(HOURS_TOLERANCE))
    return program._replace(cost=np.zeros_like(program.cost), whole=np.zeros_like(program.whole))


QUICK_TESTS = Source("the tests for obstacles", GATE, _quick_tests)
TESTS_WITHOUT_LP = QUICK_TESTS._replace(run=partial(_quick_tests, with_lp=False))
LATE_TEST = Source("the tests for obstacles", GATE._replace(handles=GATE.handles | TABLE_MODEL), _late_test)
