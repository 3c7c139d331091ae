"""Proofs that no plan exists."""

import math
from contextlib import closing

import numpy as np

from wfjax.exact.apart import optimise_apart
from wfjax.exact.highs import load
from wfjax.exact.obstacles.floors import floor_obstacles
from wfjax.exact.obstacles.wording import clash
from wfjax.exact.obstacles.work import work_obstacles
from wfjax.exact.program import Formulation, Program, Shortfall
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.solver.keeper import Keeper, News, Tidings

_QUICK_LP_PAIRS = 400  # up to here, the LP takes a few milliseconds
_HURRIED_PAIRS, _HURRIED_SECONDS = 40, 0.5  # under this time limit, even those are too many
_LARGEST_LP_PAIRS, _MOST_PIVOTS = 100_000, 20_000
_LATE = 0.3  # of a search without a plan


def quick_tests(keeper: Keeper) -> Tidings:
    instance = keeper.instance
    if keeper.has_full_plan:
        return
    if obstacles := floor_obstacles(instance):
        yield News(obstacles=obstacles, least_uncovered=math.inf)
        return
    obstacles = work_obstacles(instance)
    yield News(obstacles=obstacles, least_uncovered=0 if len(instance.pairs.job) else float(instance.demand.sum()))
    if not obstacles and _is_quick(keeper):
        yield _lp_test(instance)


def late_test(keeper: Keeper) -> Tidings:
    """The same LP where it was not quick enough, once the colony has gone a while without a plan."""
    instance, is_small = keeper.instance, len(keeper.instance.pairs.job) <= _QUICK_LP_PAIRS
    if _is_quick(keeper) or len(instance.pairs.job) > _LARGEST_LP_PAIRS:
        return
    while keeper.searched < (1 if is_small else _LATE):
        yield None
    if keeper.has_full_plan or keeper.obstacles:
        return
    if is_small:
        yield _lp_test(instance)
        return
    findings = optimise_apart(_any_solution(instance), None, {"simplex_iteration_limit": _MOST_PIVOTS})
    with closing(findings):
        for finding in findings:
            if finding is None and (keeper.has_full_plan or keeper.control.stop_reason):
                return
            if finding is None and not keeper.is_clocked:  # there, the answer must not depend on who is faster
                keeper.control.rest()
            else:
                yield finding and News(obstacles=(clash(instance, "lp"),) if finding.status == "infeasible" else ())


def _is_quick(keeper: Keeper) -> bool:
    is_hurried = (keeper.options.time_limit or math.inf) < _HURRIED_SECONDS
    return len(keeper.instance.pairs.job) <= (_HURRIED_PAIRS if is_hurried else _QUICK_LP_PAIRS)


def _lp_test(instance: Instance) -> News:
    is_infeasible = load(_any_solution(instance)).run().status == "infeasible"
    return News(obstacles=(clash(instance, "lp"),) if is_infeasible else ())


def _any_solution(instance: Instance) -> Program:
    program = Formulation(instance).program(Shortfall(HOURS_TOLERANCE))
    return program._replace(cost=np.zeros_like(program.cost), whole=np.zeros_like(program.whole))
