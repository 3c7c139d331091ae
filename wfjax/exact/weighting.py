"""Whom to hire, where few people suit each job and so the staff must fit together: a local search with job weights.

The staff always costs less than the best plan, so some places are open. Each step hires somebody for one of them,
and lets go those who are missed least. A job gains weight for as long as it is open, which leads out of any valley.
"""

from typing import NamedTuple

import numpy as np

from wfjax.exact.tuning import STAFFS
from wfjax.model.features import FLOORS, HOURS_MODEL, SPEEDS, SPLIT_JOBS, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import group_order, ranked

GATE = Gate(HOURS_MODEL - {SPLIT_JOBS, SPEEDS, FLOORS})


def fits_like_a_cover(instance: Instance, plan: Stints) -> bool:
    """Whether many jobs suit nobody else on the plan's staff, and who is hired matters more than who does what."""
    job, is_staff = instance.pairs.job, instance.booked(plan) > 0
    on_staff = np.bincount(job, is_staff[instance.pairs.worker], len(instance.demand))
    is_lone = (on_staff <= instance.shares) & (np.bincount(job, minlength=len(on_staff)) > instance.shares)
    hires = instance.hire[is_staff].sum()
    return bool(is_lone.mean() >= STAFFS.lone_jobs and _cost_of_chance(instance) <= STAFFS.pair_stake * hires)


def _cost_of_chance(instance: Instance) -> float:
    """How much more the jobs would cost with workers drawn at random than with their cheapest ones."""
    pairs, lowest = instance.pairs, np.full(len(instance.demand), np.inf)
    hourly = (pairs.cost + pairs.rate * instance.longest) / instance.cover(slice(None), instance.longest)
    np.minimum.at(lowest, pairs.job, hourly)
    return float(np.median((hourly - lowest[pairs.job]) * instance.demand[pairs.job]) * len(lowest))


class _Standing(NamedTuple):
    """What the workers on call add up to. Each job goes to its cheapest ones."""

    at_work: Indices  # pairs
    open_places: Indices  # per job; negative where it has people to spare
    cost: float  # with an open place at its job's lowest price
    saving: Floats  # per worker, if they were let go
    loss: Floats  # and the weight of the places that this would open


class WeightedSearch:
    """A hired worker is on call for as many jobs as fit their hours. Its own pairs are in order of job and cost."""

    def __init__(self, instance: Instance) -> None:
        self._instance, pairs = instance, instance.pairs
        self._pair, _ = ranked(pairs.cost, pairs.job)
        self._worker, self._job, self._cost = pairs.worker[self._pair], pairs.job[self._pair], pairs.cost[self._pair]
        self._hours = instance.shortest[self._pair]
        self._of_job = _split(np.arange(len(self._job)), self._job, len(instance.demand))
        self._of_worker = _split(group_order(self._worker), self._worker, len(instance.hours))
        self._lowest = np.array([self._cost[own[0]] if len(own) else 0 for own in self._of_job])
        self._random = np.random.default_rng(0)
        self._weight = np.ones(len(instance.demand))
        self._is_on_call = np.zeros(len(self._job), bool)  # per pair
        self._is_hired = np.zeros(len(instance.hours), bool)
        self._changed_at = np.full(len(instance.hours), -np.inf)
        self._best_cost = np.inf
        self._standing = self._survey()
        self.steps = 0

    def step(self) -> Stints | None:
        """Returns a plan if it is the best so far."""
        self.steps += 1
        open_jobs, plan = np.flatnonzero(self._standing.open_places > 0), None
        self._weight[open_jobs] += 1
        if len(open_jobs):
            self._fill(int(open_jobs[self._random.integers(len(open_jobs))]))
        while True:
            standing, seats_taken = self._standing, np.count_nonzero(self._is_hired | self._instance.committed)
            if standing.cost < self._best_cost and seats_taken <= self._instance.seats:
                if standing.open_places.max() > 0:
                    return plan
                self._best_cost, plan = standing.cost, Stints(self._pair, self._hours).take(standing.at_work)
            if not self._let_go():
                return plan

    def _fill(self, job: int) -> None:
        """One of the staff makes room for the job. If that only opens another, a newcomer may get one of the two."""
        open_before = self._standing.open_places.clip(0)
        if len(members := self._able(job, on_staff=True)):
            self._load(self._random.choice(members))
            open_now = self._standing.open_places.clip(0)
            if open_now.sum() < open_before.sum() or self._random.random() > STAFFS.hiring_chance:
                return
            job = self._random.choice([job, *np.flatnonzero(open_now > open_before)])
        if len(newcomers := self._able(job, on_staff=False)):
            self._load(self._best_newcomer(newcomers, job))

    def _able(self, job: int, *, on_staff: bool) -> Indices:
        """The workers who could take the job and are not on call for it."""
        own = self._of_job[job]
        able: Indices = self._worker[own[~self._is_on_call[own]]]
        is_staff: Flags = self._is_hired[able] | self._instance.committed[able]
        return able[is_staff if on_staff else ~is_staff]

    def _best_newcomer(self, candidates: Indices, wanted: int) -> int:
        """Whoever fills most weight for the money, and has not just left."""
        is_open = self._standing.open_places > 0
        is_open[wanted] = True
        pair = np.flatnonzero(is_open[self._job])
        worker, job = self._worker[pair], self._job[pair]
        weight = np.bincount(worker, self._weight[job])[candidates]
        cost = self._instance.hire[candidates] + np.bincount(worker, self._cost[pair] - self._lowest[job])[candidates]
        changed_at = self._changed_at[candidates]
        return int(candidates[np.lexsort((changed_at, cost / weight, changed_at > self.steps - STAFFS.tenure))[0]])

    def _load(self, worker: int) -> None:
        """Hire them, and put them on call for the most wanted of their jobs."""
        instance, own = self._instance, self._of_worker[worker]
        job = self._job[own]
        wanted = self._standing.open_places[job] + self._is_on_call[own]
        own = own[np.lexsort((-self._weight[job] / self._hours[own], -wanted.clip(max=1)))]
        fits = np.cumsum(self._hours[own]) <= instance.hours[worker]
        fits[instance.slots[worker] :] = False
        self._is_on_call[own] = fits
        if not self._is_hired[worker]:
            self._is_hired[worker], self._changed_at[worker] = True, self.steps
        self._standing = self._survey()

    def _let_go(self) -> bool:
        """Whoever opens least weight for the money saved, and has not just come. Returns whether there was anybody."""
        standing = self._standing
        staff = np.flatnonzero(self._is_hired & ~self._instance.committed)
        if not len(staff):
            return False
        saving, changed_at = standing.saving[staff], self._changed_at[staff]
        harm = standing.loss[staff] / np.where(saving > 0, saving, 1)
        worker = staff[np.lexsort((changed_at, harm, saving <= 0, changed_at == self.steps))[0]]
        self._is_on_call[self._of_worker[worker]] = self._is_hired[worker] = False
        self._changed_at[worker] = self.steps
        self._standing = self._survey()
        return True

    def _survey(self) -> _Standing:
        instance, pair = self._instance, np.flatnonzero(self._is_on_call)
        worker, job, cost = self._worker[pair], self._job[pair], self._cost[pair]
        on_call = np.bincount(job, minlength=len(instance.demand))
        open_places = instance.shares - on_call
        first_spare = np.cumsum(on_call) + open_places
        works = np.arange(len(pair)) < first_spare[job]
        has_spare = open_places[job] < 0
        next_cost = np.where(has_spare, cost.take(first_spare[job], mode="clip"), self._lowest[job])
        return _Standing(
            at_work=pair[works],
            open_places=open_places,
            cost=float(cost @ works + self._lowest @ np.maximum(open_places, 0) + instance.hire @ self._is_hired),
            saving=instance.hire - np.bincount(worker, (next_cost - cost) * works, len(instance.hours)),
            loss=np.bincount(worker, self._weight[job] * ~has_spare, len(instance.hours)).astype(float),
        )


def _split(order: Indices, group: Indices, groups: int) -> list[Indices]:
    return np.split(order, np.cumsum(np.bincount(group, minlength=groups))[:-1])
