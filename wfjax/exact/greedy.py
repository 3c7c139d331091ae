"""A first plan without a search: the hours of a fractional plan where they fit, then the cheapest hours left."""

import math
from collections import defaultdict

import numpy as np

from wfjax.exact.ejection import make_room
from wfjax.exact.tuning import ROUNDING
from wfjax.model.features import HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_NOISE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.ranking import group_order

GATE = Gate(HOURS_MODEL)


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


def _sample(choices: Indices, job: int) -> Indices:
    """Each job takes another sample, so that they do not all ask the same workers."""
    parts = max(len(choices) // ROUNDING.enough_choices, 1)
    return choices[job % parts :: parts]


class _Draft:
    def __init__(self, instance: Instance, staff: Flags) -> None:
        self._instance = instance
        self._room, self._slots = instance.hours * staff, instance.slots * staff
        self._hire = instance.hire.copy()  # what is still to be paid
        self._need, self._hours = instance.demand.copy(), defaultdict[int, float](float)
        self._is_used = np.zeros(len(instance.pairs.job), bool)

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
            if instance.is_strict and HOURS_NOISE < need - hours < instance.min_hours and not instance.is_crewed[job]:
                # Leave no rest that is too short to book.
                hours = need if need <= self._room[worker] else max(need - least, least)
            fits = self._slots[worker] > 0 and HOURS_NOISE < hours <= self._room[worker] + HOURS_NOISE
            overbooks = instance.is_capped[job] and hours > need + HOURS_NOISE
            if fits and not overbooks and asked >= least / 2 and self._need[job] > HOURS_NOISE:
                self._book(index, hours)

    def fill(self, hour_price: Floats) -> None:
        """The longest needs first, while there is still room for them. A batch of jobs chooses at once."""
        pairs, short = self._instance.pairs, np.flatnonzero(self._need > HOURS_NOISE)
        if not len(short):
            return
        usable = np.flatnonzero((self._need > HOURS_NOISE)[pairs.job] & (self._room > HOURS_NOISE)[pairs.worker])
        usable = usable[group_order(pairs.job[usable])]
        starts = np.searchsorted(pairs.job[usable], np.arange(len(self._need) + 1)).tolist()
        for batch in np.array_split(short[np.argsort(-self._need[short], kind="stable")], math.isqrt(len(short))):
            choices = {job: usable[starts[job] : starts[job + 1]] for job in batch.tolist()}
            self._fill_jobs(np.concatenate([_sample(own, job) for job, own in choices.items()]), hour_price)
            if left := [own for job, own in choices.items() if self._need[job] > HOURS_NOISE]:
                self._fill_jobs(np.concatenate(left), hour_price)

    def _fill_jobs(self, choices: Indices, hour_price: Floats) -> None:
        """In each round every job asks for its cheapest stint, and gets it if the worker still has room."""
        pairs = self._instance.pairs
        while len(choices := choices[self._need[pairs.job[choices]] > HOURS_NOISE]):
            offers, price = self._offers(choices, hour_price)
            if not len(price):
                return
            offers = offers.take(np.argsort(price, kind="stable"))
            _, cheapest = np.unique(pairs.job[offers.pair], return_index=True)
            asked = offers.take(cheapest)
            asked = asked.take(np.argsort(-asked.hours, kind="stable"))
            for pair, worker, hours in zip(asked.pair, pairs.worker[asked.pair], asked.hours, strict=True):
                if hours <= self._room[worker] + HOURS_NOISE and (self._slots[worker] > 0 or self._is_used[pair]):
                    self._book(pair, hours)

    def _offers(self, choices: Indices, hour_price: Floats) -> tuple[Stints, Floats]:
        """The stints that fit, and the price of each for an hour that it covers."""
        instance, pairs = self._instance, self._instance.pairs.take(choices)
        least, speed, is_new = instance.shortest[choices], instance.speed[choices], ~self._is_used[choices]
        room, need, is_crewed = self._room[pairs.worker], self._need[pairs.job] / speed, instance.is_crewed[pairs.job]
        hours = np.where(is_crewed, least * is_new, np.maximum(np.minimum(room, need), least * is_new))
        fits = (hours > HOURS_NOISE) & (hours <= room + HOURS_NOISE) & ((self._slots[pairs.worker] > 0) | ~is_new)
        fits &= (hours <= need + HOURS_NOISE) | ~instance.is_capped[pairs.job]
        cost = pairs.cost * is_new + self._hire[pairs.worker] + (pairs.rate + hour_price[pairs.worker]) * hours
        price = cost / (np.minimum(hours + HOURS_NOISE, need) * speed)
        price[(hours < need) & (need - hours < least) & ~is_crewed] *= ROUNDING.awkward
        return Stints(choices[fits], hours[fits]), price[fits]

    def _book(self, pair: int, hours: float) -> None:
        worker, job = self._instance.pairs.worker[pair], self._instance.pairs.job[pair]
        self._slots[worker] -= not self._is_used[pair]
        self._is_used[pair], self._hire[worker] = True, 0
        self._room[worker] -= hours
        self._need[job] -= hours * self._instance.speed[pair]
        self._hours[pair] += hours
