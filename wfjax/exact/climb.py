"""The one climb of prices: Barahona and Anbil's volume algorithm, which also averages the workers' responses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.parts import whole_of
from wfjax.exact.relaxation import Prices, Relaxation, favoured_pairs, relax
from wfjax.exact.responses import FractionalLoads, Offer, Responder, Response
from wfjax.exact.tuning import CLIMB, StepSchedule
from wfjax.model.instance import Instance
from wfjax.model.pairs import Floats

_FASTEST, _SLOWEST = 2.0, 1e-4  # a pace outside these overshoots, or goes nowhere


class DualSolution(NamedTuple):
    offer: Offer  # the prices with the highest bound
    hours: Floats  # per pair: the mean of the last responses, which is nearly a fractional plan
    usage: Floats  # per worker: the share of those in which they were used


def ascend(
    instance: Instance, responder: Responder, offer: Offer, schedule: StepSchedule, spent: Callable[[], float]
) -> DualSolution:
    """`spent` gives the share of the time that is gone."""
    jobs, workers = len(instance.demand), len(instance.hours)
    least_aim = float(np.median(np.abs(instance.pairs.cost + instance.pairs.rate * instance.longest)))
    least_aim += float(instance.hire.max())
    limits = np.concatenate([instance.demand, instance.slots * instance.is_counted, instance.floor])
    scale = np.divide(1, limits, out=np.zeros(len(limits)), where=limits > 0)
    lowest = np.append(np.where(instance.is_capped, -np.inf, 0), np.zeros(2 * workers))

    def respond(prices: Floats) -> tuple[Response, Floats]:
        response = responder.respond(Offer(*np.split(prices, [jobs, jobs + workers])))
        slope = _excess(instance, response) * scale
        return response, np.where(prices > lowest, slope, np.maximum(slope, 0))

    prices = np.concatenate(offer)
    response, direction = respond(prices)
    bound, pace, failures = response.staff.bound, schedule.first_pace, 0
    hours, usage, weight = np.zeros(len(instance.pairs.job)), np.zeros(workers), 1.0
    total = 0.0
    for turn in np.geomspace(*schedule.turns, schedule.steps).tolist():
        # Later responses weigh more. That is a running mean, without a pass over all pairs in each step.
        pair, used = response.stints.pair, response.staff.used
        hours[pair] += weight * response.stints.hours * used[instance.pairs.worker[pair]]
        usage += weight * used
        total, weight = total + weight, weight / (1 - CLIMB.usage_weight)
        if spent() >= 1 or pace < _SLOWEST or not direction.any():
            break
        stride = pace * max(CLIMB.ambition * abs(bound), least_aim) / float(np.square(direction).sum())
        trial = np.maximum(prices + stride * direction * scale, lowest)
        response, slope = respond(trial)
        if response.staff.bound > bound:
            prices, bound, failures = trial, response.staff.bound, 0
            if (slope * direction).sum() >= 0:
                pace = min(schedule.faster * pace, _FASTEST)
        elif (failures := failures + 1) % schedule.patience == 0:
            pace *= CLIMB.slower
        direction += _shortening_turn(direction, slope, turn) * (slope - direction)
    return DualSolution(Offer(*np.split(prices, [jobs, jobs + workers])), hours / total, usage / total)


def _excess(instance: Instance, response: Response) -> Floats:
    """By how much the response breaks each limit that has a price."""
    (pair, hours), workers = response.stints, len(instance.hours)
    worker, job = instance.pairs.worker[pair], instance.pairs.job[pair]
    covered = np.bincount(job, instance.cover(pair, hours) * response.staff.used[worker], len(instance.demand))
    jobs_over = (np.bincount(worker, response.slots, workers) - instance.slots) * response.staff.used
    return np.concatenate([instance.demand - covered, jobs_over, instance.floor - np.bincount(worker, hours, workers)])


def _shortening_turn(direction: Floats, slope: Floats, most: float) -> float:
    """The weight of the slope that makes the direction shortest, from a tenth of `most` to all of it."""
    change = slope - direction
    shortest = -float((direction * change).sum()) / (float(np.square(change).sum()) or 1.0)
    return min(max(shortest, most / 10), most)


def first_offer(instance: Instance, prices: Prices) -> Offer:
    return Offer(prices.job, np.zeros(len(instance.hours)), np.maximum(-prices.hour, 0))


def fractional_climb(
    instance: Instance, prices: Prices | None, spent: Callable[[], float]
) -> tuple[Relaxation, Floats]:
    """The relaxation at the top of a climb over `FractionalLoads`, and how often each worker was used on the way.

    Without `prices` to start from, each job's is its cheapest cost for an hour.
    """
    count = max(CLIMB.core, CLIMB.core_pairs // (len(instance.hours) + len(instance.demand)))
    is_large = len(instance.pairs.job) > 2 * count * (len(instance.hours) + len(instance.demand))
    rounds, usage = CLIMB.renewals if is_large else 1, np.zeros(len(instance.hours))
    relaxation = relax(instance, prices or _cheapest_prices(instance))
    for left in range(rounds, 0, -1):
        core = instance.restrict(favoured_pairs(instance, relaxation, count)) if is_large else whole_of(instance)
        job_price, hour_price = (part.copy() for part in relaxation.prices)
        responder, until = FractionalLoads(core.instance), spent() + (1 - spent()) / left
        steps = min(max(CLIMB.step_pairs // len(core.pair), CLIMB.fewest_steps), CLIMB.from_afar.steps)
        offer = first_offer(core.instance, Prices(job_price[core.job], hour_price[core.worker]))
        schedule = CLIMB.from_afar._replace(steps=steps)
        solution = ascend(core.instance, responder, offer, schedule, lambda until=until: spent() / until)  # type: ignore[misc]
        job_price[core.job], hour_price[core.worker] = solution.offer.job, responder.hour_prices(solution.offer)
        relaxation, usage[core.worker] = relax(instance, Prices(job_price, hour_price)), solution.usage
        if spent() >= 1:
            break
    return relaxation, usage


def _cheapest_prices(instance: Instance) -> Prices:
    pairs, cheapest = instance.pairs, np.full(len(instance.demand), np.inf)
    pay = np.abs(pairs.cost) + pairs.rate * instance.longest + instance.hire_shares
    np.minimum.at(cheapest, pairs.job, pay / instance.cover(slice(None), instance.longest))
    return Prices(np.where(cheapest < np.inf, cheapest, 0), np.zeros(len(instance.hours)))
