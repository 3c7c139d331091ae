"""The cheapest staff for shifts under no other rule than that they must not overlap: a local search with weights.

Its staff is always cheaper than the best plan's, so some places stay open, and those gain weight. A step takes all
the places that are under way at one moment. No worker can have two of them, so the best way to share them out anew
is a matching. A worker may take one at the price of losing their other places that it overlaps.
"""

import numpy as np

from wfjax.exact.tuning import MATCHING
from wfjax.model.instance import Stints
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.flags import worker_hires
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE

_FAR = 1 << 40  # seconds
_LEAST_WEIGHT = 1e-6  # of the mean, so that a place that is held never counts as free time


def suits_matching(instance: TableInstance) -> bool:
    """Whether every row is the hard cover of a shift, and the hires matter more than who does what."""
    table, rows, workers = instance.table, instance.table.rows, len(instance.hours)
    if not table.timeline.is_shift.all() or len(table.varies) or (table.terms.data != 1).any():
        return False
    if (rows.job == NONE).any() or (rows.under != HARD).any() or (rows.low < 1).any():
        return False
    if not 0 < workers * rows.low.sum() <= MATCHING.most_cells:
        return False
    hire, pay = worker_hires(table, workers), table.cost[: table.pairs]
    hire = hire[hire < np.inf]
    return bool(hire.min() > 0 and hire.sum() > pay.std() * rows.low.sum())


class MatchingSearch:
    """A place is one share of a shift. Places are in order of their starts."""

    def __init__(self, instance: TableInstance, seed: int) -> None:
        self._instance, self._random = instance, np.random.default_rng(seed)
        table, timeline = instance.table, instance.table.timeline
        jobs, workers = len(instance.demand), len(instance.hours)
        start, until = np.zeros(jobs, np.intp), np.zeros(jobs, np.intp)
        start[timeline.job] = timeline.start
        np.maximum.at(until, timeline.job, timeline.until)
        job = np.repeat(table.rows.job, table.rows.low.round().astype(np.intp))
        self._job = job = job[np.argsort(start[job], kind="stable")]
        self._start, self._until = start[job], until[job]
        is_able = np.zeros((jobs, workers), bool)
        is_able[timeline.job, timeline.worker] = True
        self._is_able, self._hire = is_able[job], worker_hires(table, workers)
        self._appeal = (1 / self._is_able.sum(1).clip(1)) @ self._is_able / self._hire

        self._holder, self._weight = np.full(len(job), NONE), np.ones(len(job))
        self._is_staff, self._changed_at = np.zeros(workers, bool), np.full(workers, -np.inf)
        self._budget, self._short_gap = np.inf, MATCHING.short_gap * (self._until - self._start).mean()
        self._swept_to, self._fewest = -_FAR, table.most_at_once
        self._is_staff[np.argsort(-self._appeal)[: self._fewest]] = True
        self.steps = 0

    def step(self) -> Stints | None:
        """A plan, if this step has filled the last open place."""
        self.steps += 1
        if self._swept_to < self._start[-1]:
            self._sweep()
        else:
            self._mend()
        if (self._holder == NONE).any():
            return None
        self._is_staff = np.bincount(self._holder, minlength=len(self._hire)) > 0
        if (cost := self._hire[self._is_staff].sum()) >= self._budget:
            return None
        self._budget = cost * (1 - 1e-9)
        pair = self._instance.locate(self._holder, self._job)
        return Stints(pair, self._instance.table.shortest[pair])

    def _sweep(self) -> None:
        """The first plan is made in order of time. Past the fewest, somebody is hired only where no matching helps."""
        is_later = self._start > self._swept_to
        stride = max(round(MATCHING.stride * self._fewest), 1)
        self._swept_to = moment = min(self._start[is_later][:stride][-1], self._until[is_later].min() - 1)
        weight = np.where(self._until <= moment, len(is_later), 1.0) * len(is_later)
        while True:
            self._rematch(moment, weight)
            is_open = (self._start <= moment) & (self._holder == NONE)
            if not (appeal := self._is_able[is_open].any(0) * ~self._is_staff * self._appeal).any():
                return
            self._is_staff[appeal.argmax()] = True

    def _mend(self) -> None:
        while self._hire[self._is_staff].sum() >= self._budget:
            self._let_go(self._least_missed()[0])
        if not len(open_places := np.flatnonzero(self._holder == NONE)):
            return
        place = self._random.choice(open_places)
        if not (self._is_able[place] & self._is_staff).any():
            self._hire_for(place)
        elif self.steps % MATCHING.swap_steps == 0:
            leaver, loss = self._least_missed()
            if loss < self._weight[place] and self._hire_for(place):
                self._let_go(leaver)
        self._rematch(self._random.integers(self._start[place], self._until[place]), self._weight)
        self._weight[self._holder == NONE] += MATCHING.rise
        self._weight = np.maximum(self._weight / self._weight.mean(), _LEAST_WEIGHT)

    def _rematch(self, moment: int, weight: Floats) -> None:
        from scipy.optimize import linear_sum_assignment

        is_now = (self._start <= moment) & (moment < self._until)
        now, staff = np.flatnonzero(is_now), np.flatnonzero(self._is_staff)
        is_near = (self._start < self._until[now].max()) & (self._until > self._start[now[0]])
        near = np.flatnonzero(is_near & ~is_now & (self._holder != NONE))
        gain = weight[now, None] - self._overlapped(now, near, weight)[:, staff]
        gain += MATCHING.snug * self._snugness(now, moment, staff) + MATCHING.noise * self._random.random(gain.shape)
        gain = np.where(self._is_able[now][:, staff], gain, 0).clip(0)
        row, column = linear_sum_assignment(gain, maximize=True)
        is_taken = gain[row, column] > 0
        place, worker = now[row[is_taken]], staff[column[is_taken]]

        busy_from, busy_until = np.zeros((2, len(self._hire)), np.intp)
        busy_from[worker], busy_until[worker] = self._start[place], self._until[place]
        holder = self._holder[near]
        is_pushed_out = (self._start[near] < busy_until[holder]) & (self._until[near] > busy_from[holder])
        self._holder[near[is_pushed_out]] = self._holder[now] = NONE
        self._holder[place] = worker

    def _snugness(self, places: Indices, moment: int, staff: Indices) -> Floats:
        """[places, staff], from 0 to 2. One long gap in a worker's day is of more use than two short ones."""
        is_held = self._holder != NONE
        is_before, is_after = is_held & (self._until <= moment), is_held & (self._start > moment)
        free_from, free_until = np.full(len(self._hire), -_FAR), np.full(len(self._hire), _FAR)
        np.maximum.at(free_from, self._holder[is_before], self._until[is_before])
        np.minimum.at(free_until, self._holder[is_after], self._start[is_after])
        gaps = np.abs([self._start[places, None] - free_from[staff], free_until[staff] - self._until[places, None]])
        return np.asarray((self._short_gap / (self._short_gap + gaps)).sum(0))

    def _overlapped(self, places: Indices, held: Indices, weight: Floats) -> Floats:
        """[places, workers]: the weight of each worker's `held` places that each of the others overlaps."""
        total = np.zeros((len(places), len(self._hire)))
        if len(held):
            held = held[np.argsort(self._holder[held], kind="stable")]
            overlaps = (self._start[held] < self._until[places, None]) & (self._until[held] > self._start[places, None])
            firsts = np.flatnonzero(np.diff(self._holder[held], prepend=NONE))
            total[:, self._holder[held[firsts]]] = np.add.reduceat(overlaps * weight[held], firsts, 1)
        return total

    def _least_missed(self) -> tuple[int, float]:
        """A member of the staff, and about the weight of their places for which nobody else has time."""
        held, staff, workers = np.flatnonzero(self._holder != NONE), np.flatnonzero(self._is_staff), len(self._hire)
        load = np.bincount(self._holder[held], self._weight[held], workers) / self._hire
        load *= self._random.uniform(1, MATCHING.luck, workers)
        is_new = self._changed_at > self.steps - MATCHING.tenure
        few = staff[np.lexsort((load[staff], is_new[staff]))[: MATCHING.leavers]]
        own = held[np.isin(self._holder[held], few)]
        lost = np.where(self._stand_ins(own).any(1), MATCHING.hand_over, 1) * self._weight[own]
        loss = np.bincount(self._holder[own], lost, workers)[few]
        best = (loss / self._hire[few]).argmin()
        return int(few[best]), float(loss[best])

    def _stand_ins(self, places: Indices) -> Flags:
        """[places, workers]: the members of the staff who are qualified, and have time."""
        has_time = self._overlapped(places, np.flatnonzero(self._holder != NONE), self._weight) == 0
        return np.asarray(has_time & self._is_able[places] & self._is_staff)

    def _let_go(self, worker: int) -> None:
        """Their places go to others who have time, where there are any."""
        own = np.flatnonzero(self._holder == worker)
        self._holder[own], self._is_staff[worker], self._changed_at[worker] = NONE, False, self.steps
        may_take = self._stand_ins(own)
        luck = may_take * self._random.uniform(1, 2, may_take.shape)
        self._holder[own] = np.where(may_take.any(1), luck.argmax(1), NONE)

    def _hire_for(self, place: int) -> bool:
        """Of those who could take it, whoever could take most weight for the money. Says whether there is one."""
        candidates = np.flatnonzero(self._is_able[place] & ~self._is_staff)
        if not len(candidates):
            return False
        worth = self._weight @ self._is_able[:, candidates] / self._hire[candidates]
        is_rested = self._changed_at[candidates] <= self.steps - MATCHING.tenure
        worker = candidates[np.lexsort((worth, is_rested))[-1]]
        self._is_staff[worker], self._changed_at[worker] = True, self.steps
        return True
