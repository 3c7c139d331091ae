"""Plans that are known before any work."""

from wfjax.model.features import HOURS_MODEL, ROWS, TABLE_MODEL, Gate
from wfjax.model.instance import NO_STINTS
from wfjax.model.plan import Plan
from wfjax.runtime.task import NO_RUN
from wfjax.solver.view import Source, Update, Updates, View


def given_plans(kept: Plan) -> Source:
    return Source("the given plans", Gate(HOURS_MODEL | TABLE_MODEL), lambda view: _given_plans(view, kept))


def _given_plans(view: View, kept: Plan) -> Updates:
    """The whole start, what fits of it, the pins alone, and the plan from before a restart: any may be a plan."""
    task, instance = view.task, view.instance
    if not len(instance.pairs.job):
        yield Update(bound=instance.cost(NO_STINTS) if ROWS in instance.features else instance.offset)
    for stints in instance.stints(task.charged), task.start, NO_STINTS:
        found = None if stints is None else task.assess(stints, "start")
        if found is not None and not task.is_draft(found):
            yield Update(found)
    if kept:
        yield Update(task.assess(instance.stints(kept), "start")._replace(seed=NO_RUN))
