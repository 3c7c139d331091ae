"""The one climb of prices: subgradient steps with momentum, which also average the workers' responses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.relaxation import Prices
from wfjax.exact.responses import Offer, Responder, Response, part_weights
from wfjax.exact.tuning import CLIMB
from wfjax.model.instance import Instance
from wfjax.model.numbers import Floats


class StepSchedule(NamedTuple):
    """Steps shrink from the start of a climb to its end. This is a stretch of that way, and the steps for all of it."""

    steps: int
    begin: float = 0
    end: float = 1


class DualSolution(NamedTuple):
    offer: Offer  # the prices with the highest bound
    hours: Floats  # per pair: the mean of the last responses, which is nearly a fractional plan
    usage: Floats  # per worker: the share of those in which they were used


def first_offer(instance: Instance, prices: Prices) -> Offer:
    return Offer(prices.job, 0 * prices.job, np.zeros(len(instance.hours)), np.maximum(-prices.hour, 0))


def ascend(
    instance: Instance, responder: Responder, offer: Offer, schedule: StepSchedule, spent: Callable[[], float]
) -> DualSolution:
    """`spent` gives the share of the time that is gone. The steps shrink faster if they would not fit in it."""
    jobs, workers, weights = len(instance.demand), len(instance.hours), part_weights(instance) * responder.counts_stints
    limits = np.concatenate(
        [instance.demand, weights > 0, instance.slots * instance.is_counted, instance.floor], dtype=float
    )
    scale = np.divide(1, limits, out=np.zeros(len(limits)), where=limits > 0)
    lowest = np.append(np.where(instance.is_capped, -np.inf, 0), np.zeros(jobs + 2 * workers))
    stint_hours, usual_price = float(instance.longest.mean()), _usual_price(instance)
    hours_each = np.repeat([1, stint_hours, stint_hours, 1], [jobs, jobs, workers, workers])

    prices, direction, best_bound = np.concatenate(offer), np.zeros(len(limits)), -np.inf
    mean, progress, setup = _Mean(instance), schedule.begin, min(spent(), 0.99)
    while progress < schedule.end:
        trial = Offer(*np.split(prices, np.cumsum([jobs, jobs, workers])))
        response = responder.respond(trial)
        if response.staff.bound > best_bound:
            offer, best_bound = trial, response.staff.bound
        mean.add(response)
        slope = _gentle(_excess(instance, response, weights) * scale, instance.demand)
        direction += (1 - CLIMB.momentum) * (slope - direction)
        # Prices can end far from the usual one, so each one's step follows its own size too.
        size = (np.abs(prices) + hours_each * max(float(np.abs(trial.job).mean()), usual_price)) / 2
        reach = CLIMB.reaches[0] * (CLIMB.reaches[1] / CLIMB.reaches[0]) ** progress
        prices = np.maximum(prices + reach * size * direction, lowest)
        progress = max(progress + 1 / schedule.steps, (spent() - setup) / (1 - setup))
    return DualSolution(offer, mean.hours / mean.total, mean.usage / mean.total)


class _Mean:
    """Of the responses. Later ones weigh more, which spares a pass over all pairs in each step."""

    def __init__(self, instance: Instance) -> None:
        self._worker, self._weight = instance.pairs.worker, 1.0
        self.hours, self.usage, self.total = np.zeros(len(self._worker)), np.zeros(len(instance.hours)), 0.0

    def add(self, response: Response) -> None:
        (pair, hours), used = response.stints, response.staff.used
        self._weight /= 1 - CLIMB.usage_weight
        self.hours[pair] += self._weight * hours * used[self._worker[pair]]
        self.usage += self._weight * used
        self.total += self._weight


def _usual_price(instance: Instance) -> float:
    """What an hour of a job costs with a cheap worker. The LP's prices can be far lower, where it hires slivers."""
    sample = slice(None, None, len(instance.longest) // 20_000 + 1)
    longest = instance.longest[sample]
    pay = np.quantile(np.abs(instance.pairs.cost[sample]) + instance.pairs.rate[sample] * longest, 0.25)
    jobs_each = np.minimum(instance.slots, instance.hours / longest.mean()).clip(1)
    return float((pay + np.median(instance.hire / jobs_each)) / instance.cover(sample, longest).mean())


def _excess(instance: Instance, response: Response, weights: Floats) -> Floats:
    """By how much the response breaks each limit that has a price."""
    jobs, workers, used = len(instance.demand), len(instance.hours), response.staff.used
    pair, hours = response.stints
    worker, job, cover = instance.pairs.worker[pair], instance.pairs.job[pair], instance.cover(pair, hours)
    stints = np.where(cover >= instance.demand[job] * (1 - 1e-9), 1, weights[job]) if weights.any() else 1
    return np.concatenate(
        [
            instance.demand - np.bincount(job, cover * used[worker], jobs),
            1 - np.bincount(job, stints * used[worker], jobs),
            (np.bincount(worker, response.slots, workers) - instance.slots) * used,
            instance.floor - np.bincount(worker, hours, workers),
        ]
    )


def _gentle(slope: Floats, demand: Floats) -> Floats:
    """The slope, so cut that a job which everyone wants does not lose its price in one step.

    What is cut off is spread over all jobs, whose prices would otherwise drift upwards together.
    """
    clipped = slope.clip(-CLIMB.steepest, CLIMB.steepest)
    clipped[: len(demand)] += max(float(((slope - clipped)[: len(demand)] * demand).sum() / demand.sum()), -1)
    return clipped
