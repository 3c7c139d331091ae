"""One solve, from a problem to its result."""

from collections.abc import Iterator

from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.result import Progress, Result
from wfjax.runtime.control import Control
from wfjax.runtime.task import Cluster
from wfjax.solver.answer import last_progress, make_result
from wfjax.solver.balance.runs import balance_events
from wfjax.solver.keeper import Keeper
from wfjax.solver.matrix import matrix_result
from wfjax.solver.order import work
from wfjax.solver.sources import colony, start, ties


def solve_events(
    problem: Problem, options: Options, control: Control, cluster: Cluster | None = None, kept: Plan = ()
) -> Iterator[Progress | Result]:
    """`kept` is the best plan of an earlier try at this same solve."""
    colony.check_device(options, cluster)
    control.restart_clock()
    if options.balances:
        yield from balance_events(problem, options, control, cluster, kept)
        return
    if (result := matrix_result(problem, options, control)) is not None:
        yield from (last_progress(result, result.cost), result)
        return
    keeper = Keeper(problem, options, control)
    keeper.take_all(start.given_plans(kept))
    yield from work(keeper, cluster, [ties.TIDY])
    yield make_result(keeper)
