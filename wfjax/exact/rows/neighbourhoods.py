"""Generators of neighbourhoods for a table of rows: a few workers, for all time or for a stretch of days."""

import numpy as np
from numpy.random import Generator

from wfjax.exact.neighbourhoods import Neighbourhood, Scene
from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import Table


def few_workers(scene: Scene, size: float, random: Generator) -> Neighbourhood:
    return _around(scene, _origin(scene, random), np.ones(len(scene.instance.pairs.job), bool), size, random)


def stretch_of_days(scene: Scene, size: float, random: Generator) -> Neighbourhood:
    timeline, origin = _table(scene).timeline, _origin(scene, random)
    length = int(random.choice(NEIGHBOURHOODS.stretches))
    first = random.integers(timeline.first_day[origin], timeline.last_day[origin] + 1) - random.integers(length)
    return _around(scene, origin, (timeline.first_day < first + length) & (timeline.last_day >= first), size, random)


def has_days(scene: Scene) -> bool:
    return bool(_table(scene).timeline.first_day.any())


def _table(scene: Scene) -> Table:
    assert isinstance(scene.instance, TableInstance)
    return scene.instance.table


def _origin(scene: Scene, random: Generator) -> int:
    """A pair of a hard row that is broken. Without one, often a pair of a row that has cost something."""
    assert isinstance(scene.instance, TableInstance)
    table, standing, plan = _table(scene), scene.instance.standing(scene.plan), scene.plan
    has_terms = np.diff(table.terms.indptr) > 0
    is_broken, is_passed = scene.instance.is_broken(plan) & has_terms, (standing.under > 0) | (standing.over > 0)
    is_aimed = random.random() < NEIGHBOURHOODS.aimed_shares[0 if is_broken.any() else 1]
    candidates = np.flatnonzero(is_broken if is_broken.any() else is_passed & has_terms)
    if not is_aimed or not len(candidates):
        return int(random.choice(plan.pair if len(plan.pair) and random.random() < 1 / 2 else scene.favoured.pair))
    row = random.choice(candidates)
    columns = table.terms.indices[table.terms.indptr[row] : table.terms.indptr[row + 1]]
    is_on = standing.columns[columns] > 0
    column = random.choice(columns[is_on] if standing.over[row] > 0 and is_on.any() else columns)
    if column >= table.first_flag:
        own = table.flag_terms[[column - table.first_flag]].indices
        column = own[np.argmax(standing.columns[own].clip(max=1) + random.random(len(own)))]
    return int(column if column < table.pairs else table.varies[column - table.pairs])


def _around(scene: Scene, origin: int, is_inside: Flags, size: float, random: Generator) -> Neighbourhood:
    """From the origin's worker to others who could do the same jobs, until `size` unused pairs are on offer.

    They are offered one another's jobs, and those that have room.
    """
    instance, plan, favoured = scene.instance, scene.plan, scene.favoured
    worker, job = instance.pairs.worker, instance.pairs.job
    held = plan.pair[is_inside[plan.pair]]
    is_held = np.bincount(held, minlength=len(job)) > 0
    covered = np.bincount(job[plan.pair], plan.hours * instance.speed[plan.pair], len(instance.demand))
    has_room = covered < instance.demand - HOURS_TOLERANCE
    is_free, is_open = np.zeros(len(instance.hours), bool), np.zeros(len(instance.demand), bool)
    is_free[worker[origin]], is_open[job[origin]] = True, True
    is_free[worker[held[job[held] == job[origin]][:1]]] = True
    while True:
        free, freed = np.flatnonzero(is_free), held[is_free[worker[held]]]
        is_open[job[freed]] = True
        own = favoured.of_workers(free)
        offered = own[is_inside[own] & (is_open | has_room)[job[own]]]
        near = favoured.of_jobs(np.flatnonzero(is_open))
        near = near[~is_free[worker[near]]]
        near = near if len(near) else held[~is_free[worker[held]]]
        if (np.count_nonzero(~is_held[offered]) >= size and len(free) > 1) or not len(near):
            break
        weight = np.where(is_held[near], NEIGHBOURHOODS.own_pull, 1.0)
        is_free[worker[random.choice(near, 1 + len(free) // 8, p=weight / weight.sum())]] = True
    offered = np.union1d(np.append(offered, origin), freed)
    return Neighbourhood(plan.take(~np.isin(plan.pair, offered)), offered)
