"""The order in which the sources of plans and bounds get to work."""

from collections.abc import Iterator, Sequence
from contextlib import closing

from wfjax.model.result import Progress
from wfjax.runtime.task import Cluster
from wfjax.solver.answer import Reporter
from wfjax.solver.cores import Cores
from wfjax.solver.keeper import Keeper
from wfjax.solver.sources import (
    bundles,
    colony,
    first_plans,
    knapsacks,
    milps,
    obstacles,
    prices,
    proof,
    rosters,
    rows,
    shift_staffs,
    staffs,
)
from wfjax.solver.view import Source, Update

QUICK_SOURCES = [obstacles.QUICK_TESTS, first_plans.FROM_FLOW, first_plans.BEFORE_PRICES]
QUICK_SOURCES += [prices.LP, prices.CLIMB, first_plans.FROM_PRICES]
QUICK_SOURCES += [rows.COUNTS, rows.QUICK_LP, proof.TINY]
GUIDING_SOURCES = [
    shift_staffs.MATCHINGS,
    proof.OF_EASY_TABLE,
    rosters.BEFORE_COLONY,
    rows.LEADING_LP,
    rows.ROUNDING,
    bundles.BEAMS,
    staffs.WEIGHTS,
    staffs.STAFFS,
    knapsacks.KNAPSACKS,
    knapsacks.AUCTION,
]
LONG_SEARCHES = [staffs.WEIGHTS, knapsacks.AUCTION]  # beside these, a proof can use a core that would be idle


def work(
    keeper: Keeper, cluster: Cluster | None, last_passes: Sequence[Source] = (), ants: Source | None = None
) -> Iterator[Progress]:
    """The `last_passes` run even when the solve is settled or out of time. `ants` take the place of the colony."""
    reporter = Reporter(keeper)

    def follow(leader: Source, *helpers: Source) -> Iterator[Progress]:
        for update in keeper.follow(leader, helpers):
            yield from reporter.tell(update)

    yield from reporter.tell(Update())
    for source in QUICK_SOURCES:
        yield from follow(source)
    if not keeper.is_done:
        keeper.view.control.begin_search()
    cores = Cores(keeper.view.control)
    ants = ants or colony.colony(keeper.view.options, cluster, cores)
    with closing(proof.Prover(keeper.view, cores)) as prover:
        for source in GUIDING_SOURCES:
            yield from follow(source, *(prover.before_colony if source in LONG_SEARCHES else ()))
        if is_clocked := keeper.view.is_clocked:
            yield from follow(
                ants,
                rosters.beside_colony(cores),  # the first to ask gets the core for long searches
                prover.source,
                rows.lp_beside_colony(cores),
                milps.beside_colony(cores),
                obstacles.LATE_TEST,
            )
    if not is_clocked:
        # Without a clock the sources take turns, so that the plan does not depend on their speeds.
        if not keeper.is_done:
            colony.prepare(keeper.view, cluster)
        yield from follow(milps.BEFORE_COLONY)
        yield from follow(ants, obstacles.LATE_TEST)
        yield from follow(milps.AFTER_COLONY)
        yield from follow(proof.AFTER_COLONY)
    yield from follow(proof.ON_REQUEST)
    for source in last_passes:
        keeper.take_all(source)
    yield from reporter.finish()
