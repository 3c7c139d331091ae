"""HiGHS on the bundles that come nearest to each worker's best load. It is far tighter than a MILP over pairs."""

from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np

from wfjax.exact.apart import optimise_apart
from wfjax.exact.bundles.listing import joined, of_plan
from wfjax.exact.bundles.nearest import nearest_bundles
from wfjax.exact.bundles.pricing import bundle_program
from wfjax.runtime.task import Found
from wfjax.runtime.threads import milp_threads
from wfjax.solver.gains import better
from wfjax.solver.keeper import Keeper, News

_MOST_SHARES_EACH = 12  # with more, a worker has too many bundles that are nearly as good as the best


def suits_bundles(keeper: Keeper) -> bool:
    instance, guide = keeper.instance, keeper.task.relaxation
    is_packed = guide is not None and guide.packing is not None
    return is_packed and bool(instance.shares.sum() <= _MOST_SHARES_EACH * instance.seats)


def solve_bundles(
    keeper: Keeper, best: Found, count: int, settings: dict[str, Any]
) -> Generator[News | None, None, Found]:
    """Over the full plan's own bundles and `count` others. Returns the best plan that it was given or has found."""
    task, instance = keeper.task, keeper.instance
    assert task.relaxation is not None
    assert task.relaxation.packing is not None
    ceiling = task.money.most_that_beats(best.cost)
    listing = milp_threads().submit(nearest_bundles, instance, task.relaxation.packing, ceiling, count)
    while not listing.done():
        yield None
    nearest = listing.result()

    bundles = joined([nearest.bundles, of_plan(instance, best.stints)])
    is_own = np.arange(len(bundles.worker)) >= len(nearest.bounds)
    program = bundle_program(instance, bundles)._replace(whole=np.ones_like(is_own), upper=np.ones(len(is_own)))
    with closing(optimise_apart(program, is_own.astype(float), {"step": task.money.step, **settings})) as findings:
        for finding in findings:
            if finding is None:
                yield None
                continue
            if finding.columns is not None:
                best = better(task, best, bundles.take(finding.columns.round() > 0).stints(instance))
            yield News(best, min(finding.bound + instance.offset, nearest.bound_of_others))
    return best
