"""A plan for a table, made greedily: pairs join in a given order, as far as the hard maxima and the overlaps allow."""

from collections.abc import Callable

import numpy as np

from wfjax.exact.rows.growing import GrowingPlan
from wfjax.exact.rows.guide import RowGuide
from wfjax.exact.rows.timing import retime_rows
from wfjax.exact.tuning import ROUNDING
from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.ranking import lowest, untied
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import NONE

_ASK_EVERY = 1024  # pairs


def round_rows(instance: TableInstance, guide: RowGuide, go_on: Callable[[], bool]) -> Stints:
    """The fractional plan's largest stints go first, and then each job's most promising pairs fill what is wanted."""
    table, job = instance.table, instance.pairs.job
    hours = np.zeros(table.pairs)
    if guide.columns is not None:
        hours = table.shortest * guide.columns[: table.pairs]
        hours[table.varies] = guide.columns[table.pairs : table.first_flag]
    wanted = _whole_projects(instance, _wanted(instance, None if guide.columns is None else hours), guide)

    # Of a stint that can vary, both its share of the job and its sheer length count.
    full = table.longest.copy()
    full[table.varies] = np.sqrt(full[table.varies] * hours.max(initial=HOURS_NOISE))
    used = np.flatnonzero(hours > ROUNDING.least_share * full)
    used = used[np.argsort(-(hours / full)[used], kind="stable")]
    others, place = lowest(untied(guide.regret, guide.regret), job, ROUNDING.enough_choices)
    others = others[np.lexsort((place, job[others], table.timeline.start[others]))]
    pairs = np.concatenate([used, used, others])
    most = np.concatenate([np.ceil(hours[used] * ROUNDING.boost), table.longest[used], table.longest[others]])

    plan = GrowingPlan(instance, wanted)
    for index, offer in enumerate(zip(pairs.tolist(), most.tolist(), strict=True)):
        if index % _ASK_EVERY == 0 and not go_on():
            break
        plan.offer(*offer)
    stints = plan.stints()
    # Most jobs are only a little short, and other hours on the same pairs make up for that.
    return _timed_anew(instance, stints) if instance.lacking(stints).any() else stints


def mend_rows(instance: TableInstance, draft: Stints) -> Stints:
    """As much of a draft as the hard maxima allow, timed anew. Its longest stints go first."""
    plan, (pairs, hours) = GrowingPlan(instance, instance.demand), draft.take(np.argsort(-draft.hours, kind="stable"))
    for offer in zip(pairs.tolist(), hours.tolist(), strict=True):
        plan.offer(*offer)
    return _timed_anew(instance, plan.stints())


def _wanted(instance: TableInstance, hours: Floats | None) -> Floats:
    """Per job: what the fractional plan gives it, or without one, what its own rows ask for."""
    rows, wanted = instance.table.rows, np.zeros(len(instance.demand))
    if hours is None:
        asks = np.flatnonzero((rows.job_of != NONE) & (rows.worker_of == NONE) & (rows.band == NONE))
        np.maximum.at(wanted, rows.job_of[asks], rows.low[asks] * instance.table.job_unit[rows.job_of[asks]])
    else:
        np.add.at(wanted, instance.pairs.job, hours * instance.speed)
    return np.minimum(wanted, instance.demand)


def _projects(instance: TableInstance) -> tuple[Indices, Indices]:
    """The jobs that a flag asks to be covered, and that flag's column for each."""
    table = instance.table
    cover = np.flatnonzero(table.rows.job != NONE)
    terms = table.terms[cover].tocoo()
    is_flag = terms.col >= table.first_flag
    return table.rows.job[cover[terms.row[is_flag]]], terms.col[is_flag]


def _whole_projects(instance: TableInstance, wanted: Floats, guide: RowGuide) -> Floats:
    jobs, flag = _projects(instance)
    wanted[jobs] = instance.demand[jobs] * (guide.columns is None or guide.columns[flag] > 1 / 2)
    is_nearly_all = wanted > (1 - ROUNDING.least_share) * instance.demand
    return np.where(is_nearly_all, instance.demand, np.where(instance.is_crewed, wanted, wanted.round()))


def _timed_anew(instance: TableInstance, plan: Stints) -> Stints:
    """And without the projects that are still short."""
    (jobs, flag), plan = _projects(instance), retime_rows(instance, plan, None) or plan
    short = jobs[np.isin(flag, flag[instance.lacking(plan)[jobs] > 0])]
    return plan.take(~np.isin(instance.pairs.job[plan.pair], short))
