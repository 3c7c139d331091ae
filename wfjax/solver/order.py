"""The order in which the sources of plans and bounds get to work."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial

from wfjax.model.result import Progress
from wfjax.runtime.task import Cluster
from wfjax.solver.answer import Reporter
from wfjax.solver.keeper import Keeper, News, Source, Tidings
from wfjax.solver.sources import bundles, colony, first_plans, merges, milps, obstacles, packing, prices, proof, staffs


def work(keeper: Keeper, cluster: Cluster | None) -> Iterator[Progress]:
    ants = partial(colony.search, cluster=cluster)

    sources: list[Source] = [obstacles.quick_tests]
    sources += [first_plans.from_flow, first_plans.before_prices, prices.relaxation, first_plans.from_prices]
    sources += [proof.of_tiny_problem, _begin_search]
    sources += [bundles.search, staffs.search, packing.climb, prices.knapsacks]
    if keeper.is_clocked:
        helpers: list[Source] = [proof.when_in_reach, merges.beside_colony, milps.beside_colony, obstacles.late_test]
        sources += [partial(_side_by_side, ants, helpers)]
    else:
        # Without a clock the sources take turns, so that the plan does not depend on their speeds.
        sources += [partial(colony.prepare, cluster=cluster), milps.before_colony]
        sources += [partial(_side_by_side, ants, [obstacles.late_test])]
        sources += [merges.after_colony, milps.after_colony, proof.brief]
    sources += [proof.on_request]

    reporter = Reporter(keeper)
    yield from reporter.tell(News())
    for source in sources:
        for news in keeper.follow(source):
            yield from reporter.tell(news)
    yield from reporter.finish()


def _begin_search(keeper: Keeper) -> Tidings:
    keeper.control.begin_search()
    yield News()


def _side_by_side(leader: Source, helpers: list[Source], keeper: Keeper) -> Generator[News, None, None]:
    """Helpers work in the background, and yield `None` when they have no more to tell. They end with the leader."""
    with ExitStack() as stack:
        leading, *helping = (stack.enter_context(closing(source(keeper))) for source in (leader, *helpers))
        for news in leading:
            yield news or News()
            for helper in helping:
                yield from iter(partial(next, helper, None), None)
