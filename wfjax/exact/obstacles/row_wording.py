"""A clash among the rows of a table, as a sentence in the user's own names and days."""

from typing import NamedTuple

import numpy as np

from wfjax.exact.obstacles.wording import beside_pins, job_ids, listed, worker_ids
from wfjax.model.calendar import calendar_of
from wfjax.model.errors import printable
from wfjax.model.fields import amount
from wfjax.model.limit_scope import scopes_of, unit_words
from wfjax.model.numbers import Floats, Indices
from wfjax.model.record import tidy
from wfjax.model.result import Obstacle
from wfjax.model.rows.builder import COVER, HEAD_COUNT, JOB_COUNT, OVERLAP, WORKER_HOURS
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import NONE
from wfjax.model.rules import is_qualified
from wfjax.model.times import day_words

_BASIC_RULES = {
    COVER: "the work that must be covered",
    WORKER_HOURS: "the workers' hours",
    JOB_COUNT: "max_jobs",
    HEAD_COUNT: "max_workers",
    OVERLAP: "the rest between shifts",
}
_BASIC_KINDS = {HEAD_COUNT: "max_workers", JOB_COUNT: "slots", WORKER_HOURS: "hours"}
_MOST_LOOKED_AT = 20  # jobs, for the names of those who are away


class Conflict(NamedTuple):
    rules: list[int]  # that cannot hold together
    rows: Indices  # that show it, if an LP does
    prices: Floats  # on those; negative where a row asks for more
    margin: float  # by which the priced rows miss


class _Need(NamedTuple):
    """What the rows of one rule ask for, and the most that the others let them have."""

    rule: int
    rows: Indices
    needed: float
    available: float


def conflict_obstacle(instance: TableInstance, conflict: Conflict) -> Obstacle:
    rows, scopes = instance.table.rows.take(conflict.rows), scopes_of(instance.problem)
    need = _need(instance, conflict)
    asking = rows.take(conflict.prices < 0) if (conflict.prices < 0).any() else rows
    jobs, workers = (np.unique(part[part != NONE]) for part in (asking.job_of, asking.worker_of))
    when = _when(instance, jobs, asking.day_of)
    others = listed([_rule_words(instance, rule) for rule in conflict.rules if need is None or rule != need.rule])
    if need is None:
        about = [
            f"{word} {listed(names)}"
            for word, names in (("for", worker_ids(instance, workers)), ("on", job_ids(instance, jobs)))
            if names
        ]
        where = ", ".join(filter(None, [when, " ".join(about)]))
        together = {1: "", 2: "both "}.get(len(conflict.rules), "all ")
        text = f"{others} cannot {together}hold{beside_pins(instance)}" + f" ({where})" * bool(where)
    else:
        able = _able(instance, need.rows)
        text = (
            f"{when}: " * bool(when)
            + _shortage(instance, need, jobs, workers, others)
            + _who(instance, need, jobs, able, workers)
        )
        workers = np.union1d(workers, able)
    names = tuple(dict.fromkeys(scopes[rule].name for rule in conflict.rules if rule >= 0))
    remedies = [f"ease {'it' if len(names) == 1 else 'one of them'} or give it a price"] * bool(names)
    remedies += ["add or free somebody", "give the work a shortage_rate"] * (COVER in conflict.rules)
    return Obstacle(
        kind="limits" if names else _basic_kind(instance, conflict, need, jobs),
        message=f"{text}: {', or '.join(remedies or ['ease one of them'])}",
        jobs=job_ids(instance, jobs),
        workers=worker_ids(instance, workers),
        needed=None if need is None else need.needed,
        available=None if need is None else need.available,
        limits=names,
    )


def _need(instance: TableInstance, conflict: Conflict) -> _Need | None:
    """Only where the clash is a plain count: rows of one rule and of one unit, which all weigh alike."""
    table, is_asking = instance.table, conflict.prices < 0
    row, prices = conflict.rows[is_asking], conflict.prices[is_asking]
    rows = table.rows.take(row)
    if len(set(rows.rule.tolist())) != 1 or (rows.band != NONE).any() or (rows.low <= 0).any():
        return None
    rule, low = int(rows.rule[0]), rows.low
    if rule == COVER and not _counts_people(instance, rows.job_of, prices):
        low, prices = low * table.job_unit[rows.job_of], prices / table.job_unit[rows.job_of]
    if not np.allclose(prices, prices[0], rtol=1e-6):
        return None
    available = max(low.sum() + conflict.margin / prices[0], 0)
    return _Need(rule, row, tidy(round(float(low.sum()), 4)), tidy(round(float(available), 3)))


def _counts_people(instance: TableInstance, jobs: Indices, prices: Floats) -> bool:
    return bool(instance.is_crewed[jobs].all() and np.allclose(prices, prices[0], rtol=1e-6))


def _shortage(instance: TableInstance, need: _Need, jobs: Indices, workers: Indices, others: str) -> str:
    what, who = listed(job_ids(instance, jobs)), listed(worker_ids(instance, workers))
    if need.rule == COVER:
        is_people = instance.is_crewed[jobs].all() and need.needed == instance.table.rows.low[need.rows].sum()
        unit = ("person" if need.needed == 1 else "people") if is_people else "h"
        asks = f"{what} {'needs' if len(jobs) == 1 else 'need'} {amount(need.needed)} {unit}"
    elif need.rule == WORKER_HOURS:
        asks = f"the min_total_hours of {who} {'is' if len(workers) == 1 else 'add up to'} {amount(need.needed)} h"
    else:
        unit = unit_words(instance.problem.limits[need.rule]).removesuffix("s" * (need.needed == 1))
        asks = (
            f"{_rule_words(instance, need.rule)} needs {amount(need.needed)} {unit}"
            + f" for {who}" * bool(who)
            + f" on {what}" * bool(what)
        )
    most = f"at most {amount(need.available)} can be had" if need.available else "none can be had"
    return f"{asks}{beside_pins(instance)}, but {f'with {others} ' * bool(others)}{most}"


def _who(instance: TableInstance, need: _Need, jobs: Indices, able: Indices, workers: Indices) -> str:
    """Those who could count, and those who would if they were there."""
    if len(workers) or not len(jobs):
        return ""
    problem = instance.problem
    chosen = scopes_of(problem)[need.rule].workers if need.rule >= 0 else np.arange(len(problem.workers))
    pinned, some = {pin.worker for pin in problem.pinned}, [problem.jobs[job] for job in jobs[:_MOST_LOOKED_AT]]
    absent = [problem.workers[index] for index in np.setdiff1d(chosen, able)]
    names = [one.id for one in absent if one.id not in pinned and any(is_qualified(one, job) for job in some)]
    facts = [f"{listed(worker_ids(instance, able))} {'is' if len(able) == 1 else 'are'} there"] * bool(len(able))
    facts += [f"{listed(names)} {'is' if len(names) == 1 else 'are'} away or not free"] * bool(names)
    return f" ({'; '.join(facts) or 'nobody is qualified'})"


def _able(instance: TableInstance, rows: Indices) -> Indices:
    table = instance.table
    columns = table.terms[rows].indices
    own = np.append(
        columns[columns < table.first_flag],
        table.flag_terms[columns[columns >= table.first_flag] - table.first_flag].indices,
    )
    return np.unique(np.append(table.timeline.worker, table.timeline.worker[table.varies])[own])


def _when(instance: TableInstance, jobs: Indices, days: Indices) -> str:
    if (calendar := calendar_of(instance.problem)) is None:
        return ""
    days = np.append(days[days != NONE], calendar.first_day[jobs[calendar.is_shift[jobs]]])
    ends = dict.fromkeys(day_words(calendar.date(int(day))) for day in (days.min(), days.max())) if len(days) else {}
    return " to ".join(ends)


def _rule_words(instance: TableInstance, rule: int) -> str:
    if rule < 0:
        has_rest = instance.problem.min_rest or any(worker.min_rest for worker in instance.problem.workers)
        return "shifts that must not overlap" if rule == OVERLAP and not has_rest else _BASIC_RULES[rule]
    return f'the limit "{printable(scopes_of(instance.problem)[rule].name)}"'


def _basic_kind(instance: TableInstance, conflict: Conflict, need: _Need | None, jobs: Indices) -> str:
    if need is None:
        return "lp" if len(conflict.rows) else "milp"
    if need.rule == WORKER_HOURS:
        return "min_total_hours"
    if not need.available:
        return "unqualified"
    kinds = (kind for rule, kind in _BASIC_KINDS.items() if rule in conflict.rules)
    return next(kinds, "crew" if instance.is_crewed[jobs].all() else "hours")
