"""One solve, from a problem to its result, as the order in which its sources get to work."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.result import Progress, Result
from wfjax.runtime.control import Control
from wfjax.solver.answer import Reporter, make_result
from wfjax.solver.keeper import Keeper, News, Source
from wfjax.solver.sources import colony, first_plans, milps, obstacles, prices, proof, start


def solve_events(
    problem: Problem, options: Options, control: Control, cluster: Any = None, kept: Plan = ()
) -> Iterator[Progress | Result]:
    """`kept` is the best plan of an earlier try at this same solve."""
    colony.check_device(options, cluster)
    control.restart_clock()
    keeper = Keeper(problem, options, control)
    keeper.take_all(start.given_plans(keeper, kept))
    ants = partial(colony.search, cluster=cluster)

    sources: list[Source] = [obstacles.quick_tests]
    sources += [first_plans.from_flow, first_plans.before_prices, prices.relaxation, first_plans.from_prices]
    sources += [proof.of_tiny_problem, prices.knapsacks]
    if keeper.is_clocked:
        sources += [partial(_side_by_side, ants, [proof.when_in_reach, milps.beside_colony, obstacles.late_test])]
    else:
        # Without a clock the sources take turns, so that the plan does not depend on their speeds.
        sources += [partial(colony.prepare, cluster=cluster), milps.before_colony]
        sources += [partial(_side_by_side, ants, [obstacles.late_test]), milps.after_colony, proof.brief]
    sources += [proof.on_request]

    reporter = Reporter(keeper)
    yield from reporter.tell(News())
    for source in sources:
        for news in keeper.follow(source):
            yield from reporter.tell(news)
    yield from reporter.finish()
    yield make_result(keeper)


def _side_by_side(leader: Source, helpers: list[Source], keeper: Keeper) -> Generator[News, None, None]:
    """Helpers work in the background, and yield `None` when they have no more to tell. They end with the leader."""
    with ExitStack() as stack:
        leading, *helping = (stack.enter_context(closing(source(keeper))) for source in (leader, *helpers))
        for news in leading:
            yield news or News()
            for helper in helping:
                yield from iter(partial(next, helper, None), None)
