"""A first plan without a search: the hours of a fractional plan where they fit, then the cheapest hours left."""

from collections import defaultdict

import numpy as np

from wfjax.exact.ejection import make_room
from wfjax.exact.tuning import ROUNDING
from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Flags, Floats, Indices
from wfjax.model.ranking import group_order

GATE = Gate(HOURS_MODEL)
_NOISE = 1e-9


def round_plan(instance: Instance, fractional: Stints, hour_price: Floats) -> Stints:
    """It keeps every rule, but may leave hours uncovered and floors unmet.

    `hour_price` steers it away from workers in demand.
    """
    staff = _staff(instance, fractional)
    draft = _Draft(instance, staff)
    draft.keep(fractional)
    draft.fill(hour_price)
    return make_room(instance, draft.stints(), staff, hour_price)


def _staff(instance: Instance, fractional: Stints) -> Flags:
    """Under `max_workers`: those who work most in the fractional plan, then those with the most hours."""
    booked = instance.booked(fractional)
    order = np.lexsort((-instance.hours * (instance.slots > 0), -booked, ~instance.committed))
    staff = np.zeros(len(order), bool)
    staff[order[: instance.seats]] = True
    return staff


class _Draft:
    def __init__(self, instance: Instance, staff: Flags) -> None:
        self._instance = instance
        self._room, self._slots = instance.hours * staff, instance.slots * staff
        self._hire = instance.hire.copy()  # what is still to be paid
        self._need, self._hours = instance.demand.copy(), defaultdict[int, float](float)
        self._is_used, self._is_hourly = np.zeros(len(instance.pairs.job), bool), bool(instance.pairs.rate.any())

    def stints(self) -> Stints:
        return Stints(np.fromiter(self._hours, np.intp), np.fromiter(self._hours.values(), float))

    def keep(self, fractional: Stints) -> None:
        """The most nearly whole stints go first."""
        instance = self._instance
        share = fractional.hours / instance.longest[fractional.pair]
        pair, wanted = fractional.take(np.lexsort((-fractional.hours, -share.round(6))))
        pairs = instance.pairs.take(pair)
        columns = pair, wanted, pairs.worker, pairs.job, instance.shortest[pair], instance.speed[pair]
        for index, asked, worker, job, least, speed in zip(*(column.tolist() for column in columns), strict=True):
            need = self._need[job] / speed
            hours = least if instance.is_crewed[job] else max(min(asked, self._room[worker], need), least)
            if instance.is_strict and _NOISE < need - hours < instance.min_hours and not instance.is_crewed[job]:
                # Leave no rest that is too short to book.
                hours = need if need <= self._room[worker] else max(need - least, least)
            fits = self._slots[worker] > 0 and _NOISE < hours <= self._room[worker] + _NOISE
            overbooks = instance.is_capped[job] and hours > need + _NOISE
            if fits and not overbooks and asked >= least / 2 and self._need[job] > _NOISE:
                self._book(index, hours)

    def fill(self, hour_price: Floats) -> None:
        """The longest need first, while there is still room for it."""
        pairs, short = self._instance.pairs, np.flatnonzero(self._need > _NOISE)
        usable = np.flatnonzero((self._need > _NOISE)[pairs.job] & (self._room > _NOISE)[pairs.worker])
        usable = usable[group_order(pairs.job[usable])]
        starts = np.searchsorted(pairs.job[usable], np.arange(len(self._need) + 1))
        for job in short[np.argsort(-self._need[short], kind="stable")]:
            choices = usable[starts[job] : starts[job + 1]]
            if (parts := len(choices) // ROUNDING.enough_choices) > 1:
                self._fill_job(job, choices[job % parts :: parts], hour_price)
            if self._need[job] > _NOISE:
                self._fill_job(job, choices, hour_price)

    def _fill_job(self, job: int, choices: Indices, hour_price: Floats) -> None:
        instance, pairs = self._instance, self._instance.pairs
        worker, cost = pairs.worker[choices], pairs.cost[choices]
        least, speed = instance.shortest[choices], instance.speed[choices]
        hourly = pairs.rate[choices] + hour_price[worker] if self._is_hourly else hour_price[worker]
        while self._need[job] > _NOISE:
            room, is_new, need = self._room[worker], ~self._is_used[choices], self._need[job] / speed
            hours = least * is_new if instance.is_crewed[job] else np.maximum(np.minimum(room, need), least * is_new)
            fits = (hours > _NOISE) & (hours <= room + _NOISE) & ((self._slots[worker] > 0) | ~is_new)
            if instance.is_capped[job]:
                fits &= hours <= need + _NOISE
            if not fits.any():
                return
            price = (cost * is_new + self._hire[worker] + hourly * hours) / (np.minimum(hours + _NOISE, need) * speed)
            if not instance.is_crewed[job]:
                price[(hours < need) & (need - hours < least)] *= ROUNDING.awkward
            best = np.where(fits, price, np.inf).argmin()
            self._book(choices[best], hours[best])

    def _book(self, pair: int, hours: float) -> None:
        worker, job = self._instance.pairs.worker[pair], self._instance.pairs.job[pair]
        self._slots[worker] -= not self._is_used[pair]
        self._is_used[pair], self._hire[worker] = True, 0
        self._room[worker] -= hours
        self._need[job] -= hours * self._instance.speed[pair]
        self._hours[pair] += hours
