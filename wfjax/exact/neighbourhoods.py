"""Generators of neighbourhoods. Each frees a piece of a plan, and offers a small MILP other pairs for it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.numbers import Flags, Indices, spread_out
from wfjax.model.ranking import group_order


class Sample(NamedTuple):
    """A plan, or nearly one, that a search has met on its way."""

    cost: float  # roughly
    pairs: Indices


class Links:
    """Some of an instance's pairs, ready to be listed by worker or by job."""

    def __init__(self, instance: Instance, pair: Indices) -> None:
        self.pair = np.unique(pair)
        worker, job = instance.pairs.worker[self.pair], instance.pairs.job[self.pair]
        self._by_job = self.pair[group_order(job)]
        self._worker_ends = np.cumsum(np.bincount(worker + 1, minlength=len(instance.hours) + 1))
        self._job_ends = np.cumsum(np.bincount(job + 1, minlength=len(instance.demand) + 1))

    def of_workers(self, workers: Indices) -> Indices:
        return self.pair[_ranges(self._worker_ends, workers)]

    def of_jobs(self, jobs: Indices) -> Indices:
        return self._by_job[_ranges(self._job_ends, jobs)]


class Scene(NamedTuple):
    """What a generator may look at."""

    instance: Instance
    plan: Stints
    favoured: Links  # the pairs that the prices and the pheromone favour, and the plan's own
    samples: Sequence[Sample]


class Neighbourhood(NamedTuple):
    kept: Stints
    offered: Indices  # in order, with the pairs of the stints that are not kept


def related_workers(scene: Scene, size: float, random: Generator) -> Neighbourhood:
    """A few workers who could do each other's jobs share those out anew."""

    def offers(workers: Indices, is_open: Flags) -> Indices:
        own = scene.favoured.of_workers(workers)
        return own[is_open[scene.instance.pairs.job[own]]]

    return _walk(scene, size, random, offers, 1)


def whom_to_use(scene: Scene, size: float, random: Generator) -> Neighbourhood:
    """A few related workers are let go. Their jobs are offered to all who suit them, in use or not."""
    return _walk(scene, size, random, lambda _, is_open: scene.favoured.of_jobs(np.flatnonzero(is_open)), 1e-3)


def several_plans(scene: Scene, size: float, random: Generator) -> Neighbourhood:
    """All workers are free, but only on the pairs of a few good plans. That takes the best parts of each."""
    offered = np.sort(scene.plan.pair)
    places = np.argsort(np.argsort([sample.cost for sample in scene.samples]))
    for index in np.argsort((1 + places) * random.random(len(places))).tolist():
        widened = np.union1d(offered, scene.samples[index].pairs)
        if len(widened) - len(scene.plan.pair) <= size:
            offered = widened
    return Neighbourhood(NO_STINTS, offered)


def _walk(
    scene: Scene, size: float, random: Generator, offers: Callable[[Indices, Flags], Indices], idle_pull: float
) -> Neighbourhood:
    """From a worker, by way of their jobs, to others who could do those, until `size` unused pairs are on offer.

    `idle_pull` is how likely the walk is to go to a worker whom the plan does not use, beside one whom it does.
    """
    instance, plan, favoured = scene.instance, scene.plan, scene.favoured
    worker, job = instance.pairs.worker, instance.pairs.job
    is_held, pull = np.zeros(len(job), bool), np.full(len(instance.hours), float(idle_pull))
    is_held[plan.pair], pull[worker[plan.pair]] = True, 1
    is_free, is_open = np.zeros(len(instance.hours), bool), np.zeros(len(instance.demand), bool)
    origin = random.choice(_origins(scene))
    is_free[worker[origin]], is_open[job[origin]] = True, True
    while True:
        free, is_freed = np.flatnonzero(is_free), is_free[worker[plan.pair]]
        is_open[job[plan.pair[is_freed]]] = True
        offered = offers(free, is_open)
        near = favoured.of_jobs(np.flatnonzero(is_open))
        near = near[~is_free[worker[near]]]
        near = near if len(near) else plan.pair[~is_freed]
        if np.count_nonzero(~is_held[offered]) >= size or not len(near):
            break
        weight = np.where(is_held[near], NEIGHBOURHOODS.own_pull, pull[worker[near]])
        is_free[worker[random.choice(near, 1 + len(free) // 8, p=weight / weight.sum())]] = True
    offered = np.union1d(offered, plan.pair[is_freed])
    return Neighbourhood(plan.take(~np.isin(plan.pair, offered)), offered)


def _origins(scene: Scene) -> Indices:
    """The pairs of jobs that lack hours and of workers who are owed some; or else the plan's own."""
    instance, plan, favoured = scene.instance, scene.plan, scene.favoured
    short_jobs, short_workers = np.flatnonzero(instance.lacking(plan)), np.flatnonzero(instance.owing(plan))
    short = np.append(favoured.of_jobs(short_jobs), favoured.of_workers(short_workers))
    return short if len(short) else plan.pair if len(plan.pair) else favoured.pair


def _ranges(ends: Indices, groups: Indices) -> Indices:
    """The indices from `ends[group]` up to `ends[group + 1]`, for each of the groups in turn."""
    return spread_out(ends[groups], ends[groups + 1] - ends[groups])[1]
