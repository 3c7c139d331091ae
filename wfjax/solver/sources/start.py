"""Plans that are known before any work."""

from wfjax.model.instance import NO_STINTS
from wfjax.model.plan import Plan
from wfjax.runtime.task import NO_RUN
from wfjax.solver.keeper import Keeper, News, Tidings


def given_plans(keeper: Keeper, kept: Plan) -> Tidings:
    """The whole start, what fits of it, the pins alone, and the plan from before a restart: any may be a plan."""
    task, instance = keeper.task, keeper.instance
    if not len(instance.pairs.job):
        yield News(bound=instance.offset)
    for stints in instance.stints(task.charged), task.start, NO_STINTS:
        found = None if stints is None else task.assess(stints, "start")
        if found is not None and not task.is_draft(found):
            yield News(found)
    if kept:
        yield News(task.assess(instance.stints(kept), "start")._replace(seed=NO_RUN))
