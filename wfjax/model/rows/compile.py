"""From an instance's arrays and its problem's dates and limits to a table of rows."""

import dataclasses

import numpy as np

from wfjax.model.calendar import calendar_of
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_NOISE, SLIVER
from wfjax.model.numbers import Indices
from wfjax.model.pairs import pairs_of
from wfjax.model.problem import Problem
from wfjax.model.rows.basic_rows import add_job_rows, add_worker_rows, job_units
from wfjax.model.rows.builder import Builder, terms
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.limit_rows import LimitRows
from wfjax.model.rows.table import Table
from wfjax.model.rows.timeline import Timeline


def needs_table(problem: Problem) -> bool:
    """Skills, rates and time away only say which pairs there are, and need none."""
    calendar, pairs = calendar_of(problem), pairs_of(problem)
    return bool(
        problem.limits
        or (calendar is not None and calendar.is_shift.any())
        or any(job.max_crew or job.shortage_rate is not None or job.drop_cost is not None for job in problem.jobs)
        or min(pairs.cost.min(initial=0), pairs.rate.min(initial=0)) < 0
    )


def with_table(
    instance: Instance, pins: Stints, charged: Indices, change_cost: float, *, partial: bool
) -> TableInstance:
    """The instance has its pins among its pairs, as does the result. Each `charged` pair saves the change cost."""
    problem, pairs = instance.problem, instance.pairs
    shortest, longest = np.array(instance.shortest, float), np.array(instance.longest, float)
    shortest[pins.pair] = longest[pins.pair] = pins.hours
    shortest[charged] = np.maximum(shortest[charged], SLIVER)
    longest = np.where(longest > shortest + HOURS_NOISE, longest, shortest)

    builder = Builder(_timeline(instance), shortest, longest)
    pair, sign = np.arange(len(longest)), -1 if problem.maximize else 1
    builder.charge(terms(pair, pair, sign * pairs.cost))
    builder.charge(builder.hours(pair, pair, sign * pairs.rate))
    builder.charge(terms(charged, charged, -change_cost))
    job_flags = add_job_rows(builder, instance, partial=partial and bool(problem.limits))
    add_worker_rows(builder, instance)
    LimitRows(builder, problem, job_flags).add_all()
    return as_table_instance(instance, builder.table(job_units(instance)))


def as_table_instance(instance: Instance, table: Table) -> TableInstance:
    arrays = {field.name: getattr(instance, field.name) for field in dataclasses.fields(Instance)}
    arrays["offset"] = table.offset
    arrays["top"] = 0.0 if instance.problem.maximize else None
    return TableInstance(**arrays, table=table)


def _timeline(instance: Instance) -> Timeline:
    calendar, worker, job = calendar_of(instance.problem), instance.pairs.worker, instance.pairs.job
    if calendar is None:
        return Timeline(worker, job, *[0 * job] * 4)
    until = calendar.end[job] + calendar.rest[worker] * calendar.is_shift[job]
    return Timeline(worker, job, calendar.first_day[job], calendar.last_day[job], calendar.start[job], until)
