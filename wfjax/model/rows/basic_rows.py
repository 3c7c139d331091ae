"""The rows of the basic rules: each job's cover, each worker's hours and jobs, hires, and the head count."""

from typing import NamedTuple

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Floats, Indices
from wfjax.model.rows.builder import COVER, HEAD_COUNT, JOB_COUNT, WORKER_HOURS, Builder, Places, Terms, terms
from wfjax.model.rows.table import HARD, NONE
from wfjax.model.rules import needed_hours


class JobFlags(NamedTuple):
    """Per job: the column of a flag, or NONE. A `min` for each job holds only while both are on."""

    begun: Indices  # for a job that may be dropped
    complete: Indices  # for one that a partial plan may leave short


def job_units(instance: Instance) -> Floats:
    """Per job: its row counts shares of a crew, or else hours."""
    return np.where(instance.is_crewed & (instance.piece > 0), instance.piece, 1)


def add_job_rows(builder: Builder, instance: Instance, *, partial: bool) -> JobFlags:
    """The instance's `demand` is the most that each job can take."""
    problem, job, unit = instance.problem, instance.pairs.job, job_units(instance)
    jobs = np.arange(len(unit))
    need, most = np.array([needed_hours(problem, one) for one in problem.jobs], float) / unit, instance.demand / unit
    need, most = (np.where(instance.is_crewed, part.round(), part) for part in (need, most))
    # A fixed stint covers no more than its whole job.
    pace = np.minimum(instance.speed, instance.piece[job] / np.where(builder.shortest > 0, builder.shortest, 1e-300))
    cover = builder.hours(job, np.arange(len(job)), pace)
    cover = cover._replace(factor=np.where(instance.is_crewed[job], 1, cover.factor))

    project, drop_cost = _projects(instance)
    price = np.array([HARD if one.shortage_rate is None else one.shortage_rate for one in problem.jobs], float) * unit
    is_optional = project != NONE
    size = np.bincount(project[is_optional], minlength=len(drop_cost))
    begun_flags = builder.flags(len(size), terms(project[job[is_optional[job]]], np.flatnonzero(is_optional[job])))
    begun = np.append(begun_flags, NONE)[project]

    # To drop a lone job for one person is to leave its place empty, which needs no flag.
    is_lone = is_optional & (np.append(size, 0)[project] == 1) & instance.is_crewed & (need == 1)
    price[is_lone], drop_cost[project[is_lone]] = drop_cost[project[is_lone]], 0
    builder.charge(terms(begun_flags, begun_flags, -drop_cost))
    builder.offset += float(drop_cost.sum())

    flagged, is_flagged = np.flatnonzero(is_optional & ~is_lone), is_optional & ~is_lone
    places, covers = Places(job=jobs), np.where(price == HARD, jobs, NONE)
    least_terms = cover.plus(flagged, begun[flagged], -need[flagged])
    builder.add(COVER, len(jobs), least_terms, places, low=need * ~is_flagged, under=price, job=covers)
    capped = flagged[instance.is_capped[flagged]]
    high = np.where(instance.is_capped, most * ~is_flagged, np.inf)
    builder.add(COVER, len(jobs), cover.plus(capped, begun[capped], -most[capped]), places, high=high)

    may_be_short = (price == HARD) & (need > 0) & partial
    return JobFlags(begun, np.where(may_be_short, _complete(builder, instance, cover, need) if partial else NONE, NONE))


def _complete(builder: Builder, instance: Instance, cover: Terms, need: Floats) -> Indices:
    return builder.flags(len(need), cover, np.maximum(need - np.where(instance.is_crewed, 1, HOURS_TOLERANCE), 0))


def _projects(instance: Instance) -> tuple[Indices, Floats]:
    """Per job: the group with which it is dropped, or NONE. And per group, what dropping it costs."""
    groups: dict[str | int, int] = {}
    jobs = instance.problem.jobs
    keys = [None if job.drop_cost is None else job.project or index for index, job in enumerate(jobs)]
    project = np.array([NONE if key is None else groups.setdefault(key, len(groups)) for key in keys], np.intp)
    costs = [job.drop_cost for job in jobs if job.drop_cost is not None]
    return project, np.bincount(project[project != NONE], costs, len(groups)).astype(float)


def add_worker_rows(builder: Builder, instance: Instance) -> None:
    worker, workers = instance.pairs.worker, np.arange(len(instance.hours))
    pair, places = np.arange(len(worker)), Places(worker=workers)
    hire = np.array([one.hire_cost or 0 for one in instance.problem.workers], float)
    is_chosen = (hire > 0) | (instance.seats < len(workers))
    used = builder.flags(len(workers), terms(worker[is_chosen[worker]], pair[is_chosen[worker]]))
    builder.charge(terms(used, used, hire))
    builder.add(HEAD_COUNT, 1, terms(0 * used, used), Places(), high=instance.seats)

    booked, held = builder.hours(worker, pair), terms(worker, pair)
    builder.add(WORKER_HOURS, len(workers), booked, places, low=instance.floor)
    for rule, own, most, reach in (
        (WORKER_HOURS, booked, instance.hours, np.bincount(worker, builder.longest, len(workers))),
        (JOB_COUNT, held, instance.free_jobs, np.bincount(worker, minlength=len(workers))),
    ):
        builder.add(rule, len(workers), own, places, high=most)
        # In an LP, hours then come only with the same share of a hire.
        tied = is_chosen & (most < reach)
        own = Terms._make(part[tied[own.sum]] for part in own).plus(workers[tied], used[tied], -most[tied])
        builder.add(rule, len(workers), own, places, high=0)
