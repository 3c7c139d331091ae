"""Whom to use, where each worker takes many jobs: a search over staffs by adding, dropping and swapping one worker.

An LP that may hire a hundredth of a worker says little there, and no move of a single job can change the staff.
But for a given staff the LP is small and nearly whole, and its prices rank the staffs that are one change away.
"""

import dataclasses
import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from wfjax.exact.linear import Linear, solve_linear
from wfjax.exact.relaxation import Prices
from wfjax.exact.tuning import STAFFS
from wfjax.model.instance import Instance
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import lowest_of_each

_MOST_CELLS = 2_000_000  # workers x jobs, of which the search holds tables
_UNCOVERED = 10  # what a job costs that nobody on the staff can do, in its dearest workers with their hire
_NOBODY = -1


class Staffing(NamedTuple):
    cost: float  # of the LP's solution, with the hires in full and a fine for uncovered jobs
    staff: Flags
    linear: Linear


def is_laden(instance: Instance) -> bool:
    """Whether the choice of a few busy workers is what the problem is about."""
    if not instance.chooses_staff or len(instance.hours) * len(instance.demand) > _MOST_CELLS:
        return False
    jobs_each = np.minimum(instance.slots, instance.hours / instance.longest.mean())
    return bool(np.median(jobs_each[instance.slots > 0]) >= STAFFS.laden)


def likely_staffs(instance: Instance, usage: Floats) -> list[Flags]:
    """The most used workers until there are hours enough, and then the same with ever more chance in it."""
    staffs, random = [], np.random.default_rng(0)
    for chance in np.linspace(0, 1, STAFFS.first_staffs):
        merit = usage * (1 - chance * random.random(len(usage)))
        order = np.lexsort((-merit, instance.slots == 0, ~instance.committed))
        enough = np.searchsorted(np.cumsum(instance.hours[order]), instance.demand.sum() / instance.usual_speed) + 1
        size = max(int(enough), round(usage.sum()), int(np.count_nonzero(instance.committed)))
        staffs.append(_with_every_skill(instance, np.argsort(order), min(size, instance.seats)))
    return staffs


def _with_every_skill(instance: Instance, place: Indices, size: int) -> Flags:
    """So many workers in order of their place, and the next one for each job that suits too few, if there are seats."""
    (worker, job), staff = instance.pairs[:2], place < size
    is_short = np.bincount(job, staff[worker], len(instance.demand)) < instance.shares
    pair = np.flatnonzero(is_short[job] & ~staff[worker])
    widened = staff.copy()
    widened[worker[pair[lowest_of_each(place[worker[pair]].astype(float), (job[pair],), 1)]]] = True
    return widened if np.count_nonzero(widened) <= instance.seats else staff


class StaffSearch:
    def __init__(self, instance: Instance, go_on: Callable[[], bool]) -> None:
        self._instance, self._go_on, pairs = instance, go_on, instance.pairs
        stints_needed = instance.demand[pairs.job] / instance.cover(slice(None), instance.longest)
        # Per pair, as if the worker could do the whole job.
        self._pay = stints_needed * (pairs.cost + pairs.rate * instance.longest)
        self._hours = stints_needed * instance.longest
        self._pay_grid, self._hour_grid = instance.grid(self._pay, np.inf), instance.grid(self._hours, 0)
        self._fine = _UNCOVERED * (float(np.abs(self._pay).max() + instance.hire.max()) or 1)
        fastest = np.zeros(len(instance.hours))
        np.maximum.at(fastest, pairs.worker, instance.speed)
        self._capacity = instance.hours * fastest

    def explore(self, staffs: list[Flags]) -> Iterator[Staffing]:
        """Each staff that it tries, starting with these. The most promising neighbour of any so far comes next."""
        queue: list[tuple[float, int, Flags, Floats | None]] = []
        queue += [(-np.inf, index, staff, None) for index, staff in enumerate(staffs)]
        seen, count = set[bytes](), len(queue)
        while queue and self._go_on():
            _, _, staff, hour_price = heapq.heappop(queue)
            if staff.tobytes() in seen:
                continue
            seen.add(staff.tobytes())
            if (tried := self._try(staff, hour_price)) is None:
                continue
            yield tried
            for change, neighbour, prices in self._neighbours(tried):
                count += 1
                heapq.heappush(queue, (tried.cost + STAFFS.trust * change, count, neighbour, prices))

    def _try(self, staff: Flags, hour_price: Floats | None) -> Staffing | None:
        instance, pairs = self._instance, self._instance.pairs
        own = np.flatnonzero(staff[pairs.worker])
        if hour_price is not None:
            priced = self._pay[own] + hour_price[pairs.worker[own]] * self._hours[own]
            is_chosen = lowest_of_each(priced, (pairs.job[own],), STAFFS.choices * int(instance.shares.max()))
            own = own[is_chosen | (self._hours[own] > instance.hours[pairs.worker[own]])]
        part = instance.restrict(own)
        if not len(part.pair):
            return None
        hired = dataclasses.replace(part.instance, hire=np.zeros(len(part.worker)), seats=len(part.worker))
        linear = solve_linear(hired, self._go_on)
        if linear.stints is None:
            return None
        stints, prices = part.whole(linear.stints), Prices(np.zeros(len(instance.demand)), np.zeros(len(staff)))
        prices.job[part.job], prices.hour[part.worker] = linear.prices
        staff = (instance.booked(stints) > 0) | instance.committed
        shortfall = (instance.lacking(stints) / instance.demand.clip(1e-9)).sum() + np.count_nonzero(
            instance.owing(stints)
        )
        pay = self._pay[stints.pair] @ (stints.hours / self._hours[stints.pair])
        cost = float(pay + instance.hire[staff].sum() + self._fine * shortfall)
        return Staffing(cost, staff, Linear(prices, stints, covers=not shortfall))

    def _neighbours(self, tried: Staffing) -> Iterator[tuple[float, Flags, Floats]]:
        """The best changes of one worker, each with its promise and with prices for the new staff's hours."""
        instance = self._instance
        leavers = np.append(np.flatnonzero(tried.staff), _NOBODY)
        joiners = np.append(np.flatnonzero(~tried.staff & (instance.slots > 0)), _NOBODY)
        change, joiner_price = self._changes(tried, leavers, joiners)

        capacity = np.append(self._capacity, 0)
        left = capacity[leavers].sum() - capacity[leavers] + capacity[joiners, None]
        change[(left < instance.demand.sum()) & (leavers != _NOBODY) & (left <= capacity[leavers].sum())] = np.inf
        change[:, :-1][:, instance.committed[leavers[:-1]]] = np.inf
        change[-1 if len(leavers) <= instance.seats else 0 :, -1] = np.inf
        for cell in np.argsort(change, axis=None, kind="stable")[: STAFFS.neighbours].tolist():
            row, column = divmod(cell, len(leavers))
            if change[row, column] < np.inf:
                staff, prices = np.append(tried.staff, False), np.append(tried.linear.prices.hour, 0)
                staff[leavers[column]], staff[joiners[row]] = False, True
                prices[joiners[row]] = joiner_price[row, column]
                yield float(change[row, column]), staff[:-1], prices[:-1]

    def _changes(self, tried: Staffing, leavers: Indices, joiners: Indices) -> tuple[Floats, Floats]:
        """[joiners, leavers], each ending with nobody: how the cost changes if every job goes to its cheapest worker.

        The staff's hours keep their prices. That understates the change at any price for the joiner's hours,
        so the price that gives the highest is the best guess, and is returned too.
        """
        instance, staff, newcomers = self._instance, leavers[:-1], joiners[:-1]
        price, jobs = tried.linear.prices.hour[staff], np.flatnonzero(instance.demand)
        priced = (self._pay_grid[staff] + price[:, None] * self._hour_grid[staff])[:, jobs]
        priced = np.vstack([priced, np.full((2, len(jobs)), self._fine + priced[priced < np.inf].max(initial=0))])
        best, second = np.partition(priced, 1, axis=0)[:2]
        holder = np.minimum(priced.argmin(0), len(staff))
        relief = np.append(price * instance.hours[staff] - instance.hire[staff], 0)

        pay = np.vstack([self._pay_grid[newcomers][:, jobs], np.full(len(jobs), np.inf)])
        hours = np.vstack([self._hour_grid[newcomers][:, jobs], np.zeros(len(jobs))])
        own_hours, hire = np.append(instance.hours[newcomers], 0), np.append(instance.hire[newcomers], 0)
        likely = max(float(price.mean()), float(np.median(second - best) / instance.longest.mean()))
        cells = (np.arange(len(joiners))[:, None] * len(leavers) + holder).ravel()
        changes = []
        for multiple in STAFFS.trial_prices:
            offer = pay + multiple * likely * hours
            with_joiner = np.minimum(offer, best)
            joining = (with_joiner - best).sum(1) - multiple * likely * own_hours + hire
            losses = (np.minimum(offer, second) - with_joiner).ravel()
            leaving = np.bincount(cells, losses, len(joiners) * len(leavers)).reshape(len(joiners), -1)
            changes.append(joining[:, None] + leaving + relief)
        return np.max(changes, 0), likely * np.array(STAFFS.trial_prices)[np.argmax(changes, 0)]
