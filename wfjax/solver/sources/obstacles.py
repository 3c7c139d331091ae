"""Proofs that no plan exists."""

from contextlib import closing

import numpy as np

from wfjax.exact.apart import optimise_apart
from wfjax.exact.highs import load
from wfjax.exact.obstacles import NO_LP, find_obstacles
from wfjax.exact.program import Formulation, Program, Shortfall
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.solver.keeper import Keeper, News, Tidings

_QUICK_LP_PAIRS = 400  # up to here, the LP takes a few milliseconds
_LARGEST_LP_PAIRS, _MOST_PIVOTS = 100_000, 20_000
_LATE = 0.3  # of a search without a plan


def quick_tests(keeper: Keeper) -> Tidings:
    instance = keeper.instance
    if keeper.has_full_plan:
        return
    obstacles = find_obstacles(instance)
    is_small = len(instance.pairs.job) <= _QUICK_LP_PAIRS
    if not obstacles and is_small and load(_any_solution(instance)).run().status == "infeasible":
        obstacles = (NO_LP,)
    yield News(obstacles=obstacles, least_uncovered=0 if len(instance.pairs.job) else float(instance.demand.sum()))


def late_test(keeper: Keeper) -> Tidings:
    """The same LP for a larger problem, once the colony has gone a while without a plan."""
    if not _QUICK_LP_PAIRS < len(keeper.instance.pairs.job) <= _LARGEST_LP_PAIRS:
        return
    while keeper.searched < _LATE:
        yield None
    if keeper.has_full_plan or keeper.obstacles:
        return
    settings = {"simplex_iteration_limit": _MOST_PIVOTS}
    allowance = keeper.allow(_LATE)
    with closing(optimise_apart(_any_solution(keeper.instance), None, settings)) as findings:
        for finding in findings:
            if finding is not None and finding.status == "infeasible":
                yield News(obstacles=(NO_LP,))
            if allowance.spent >= 1:
                return
            keeper.control.rest()


def _any_solution(instance: Instance) -> Program:
    program = Formulation(instance).program(Shortfall(HOURS_TOLERANCE))
    return program._replace(cost=np.zeros_like(program.cost), whole=np.zeros_like(program.whole))
