"""From a problem to its instance: take out the pins and the unusable pairs, and turn worth into cost."""

import dataclasses
import math

import numpy as np

from wfjax.model.features import FLOORS, HOURS_MODEL, REWARDS, Gate
from wfjax.model.instance import Instance, Stints, plan_indices
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.pairs import Pairs, pairs_of
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.rows.compile import as_table_instance, needs_table, with_table
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rules import assignment_costs, cover, crew_of, hours_of, is_strict, most_crew, most_jobs
from wfjax.model.unit import common_unit

_NOISE = 1e-13  # the share of a price that a subtraction may leave where it should leave 0
_WHOLE_JOBS = Gate(HOURS_MODEL - {FLOORS, REWARDS})  # those two can make it pay to share a job


def make_instance(
    problem: Problem, start: Plan = (), change_cost: float = 0, peak: float = 1, *, partial: bool = False
) -> Instance:
    """`start` must name only workers and jobs of the problem, each pair once. No worker's load may pass `peak`."""
    instance = _beside_pins(problem, tuple(problem.pinned), peak)
    if needs_table(problem):
        whole, pins = whole_table(problem, start if change_cost else (), change_cost, peak, partial=partial)
        offered = np.setdiff1d(np.flatnonzero((instance.demand > 0)[whole.pairs.job]), pins.pair)
        part = whole.restrict(offered, pins).instance
        slots = np.bincount(part.pairs.worker, minlength=len(instance.hours))
        return as_table_instance(dataclasses.replace(instance, pairs=part.pairs, slots=slots), part.table)
    instance = _with_usable_pairs(instance)
    if problem.maximize:
        instance = _as_costs(instance)
    if start and change_cost:
        instance = _with_change_cost(instance, start, change_cost)
    if instance.chooses_staff:
        instance = _with_usable_hours(instance)
    return _with_reachable_hours(instance) if peak < 1 and instance.is_all_crews else instance


def whole_table(
    problem: Problem, start: Plan = (), change_cost: float = 0, peak: float = 1, *, partial: bool = False
) -> tuple[TableInstance, Stints]:
    """With a row for each sum that the problem states, and with the pins among its pairs. And those pins."""
    instance = _beside_pins(problem, (), peak)
    is_usable = instance.fits & (instance.demand > 0)[instance.pairs.job]
    is_usable[instance.stints(tuple(problem.pinned)).pair] = True
    instance = dataclasses.replace(instance, pairs=instance.pairs.take(is_usable))
    pins, charged = instance.stints(tuple(problem.pinned)), _unpinned(problem, start)
    whole = with_table(instance, pins, instance.stints(charged).pair, change_cost, partial=partial)
    table = dataclasses.replace(whole.table, offset=whole.table.offset + change_cost * len(charged))
    return as_table_instance(whole, table), pins


def pinned_hours(problem: Problem, pins: Plan | None = None) -> Floats:
    """Per worker."""
    pins = tuple(problem.pinned) if pins is None else pins
    worker = plan_indices(problem, pins)[0] if pins else np.zeros(0, np.intp)
    return np.bincount(worker, [pin.hours for pin in pins], len(problem.workers)).astype(float)


def stated_hours(problem: Problem, peak: float = 1, pins: Plan | None = None) -> Floats:
    """Per worker: the hours that the pins leave, whether or not a plan could use them."""
    hours = peak * np.array([worker.hours for worker in problem.workers], float)
    if np.isnan(hours).any():
        hours = np.where(np.isnan(hours), _ample_hours(problem), hours)
    left: Floats = np.maximum(hours - pinned_hours(problem, pins), 0)
    return left


def _ample_hours(problem: Problem) -> Floats:
    """Per worker: more than all their jobs, their pins and their floor come to, for one whose hours are no limit."""
    pairs = pairs_of(problem)
    whole = np.array([hours_of(problem, job) for job in problem.jobs], float)[pairs.job]
    stints = (whole if pairs.duration is None else pairs.duration) + (problem.min_hours or 0)
    floors = np.array([worker.min_total_hours or 0 for worker in problem.workers], float)
    return np.asarray(np.ceil(np.bincount(pairs.worker, stints, len(floors)) + floors + pinned_hours(problem)) + 1)


def with_whole_jobs(instance: Instance) -> Instance:
    """The same pairs with no job split, if some cheapest plan splits none. Else the instance itself.

    That is so where nobody can run out of hours, and where no job is longer than the unit.
    """
    pairs, is_split = instance.pairs, ~instance.is_crewed
    if not _WHOLE_JOBS.admits(instance.features) or not instance.demand[is_split].any():
        return instance
    is_loose = (instance.most_work <= instance.hours).all()
    can_finish = instance.longest * instance.speed >= instance.demand[pairs.job] * (1 - _NOISE)
    if not can_finish[is_split[pairs.job]].all() or not (
        is_loose or (instance.demand[is_split] <= instance.unit).all()
    ):
        return instance
    cost = pairs.cost + pairs.rate * instance.longest
    return dataclasses.replace(
        instance,
        pairs=pairs._replace(cost=cost, rate=0 * cost, duration=instance.longest),
        piece=np.where(is_split, instance.demand, instance.piece),
        is_crewed=instance.is_crewed | (instance.demand > 0),
    )


def _beside_pins(problem: Problem, pins: Plan, peak: float) -> Instance:
    workers, jobs = problem.workers, problem.jobs
    pin_worker, pin_job = plan_indices(problem, pins)
    pinned = pinned_hours(problem, pins)
    held = np.bincount(pin_worker, minlength=len(workers))
    covers = [
        cover(problem, workers[i], jobs[j], pin.hours) for i, j, pin in zip(pin_worker, pin_job, pins, strict=True)
    ]

    job_hours = np.array([hours_of(problem, job) for job in jobs], float)
    crew, most = _crew_sizes(problem)
    capacity = np.where(most == crew, job_hours, job_hours / crew.clip(1) * most)
    demand = (capacity - np.bincount(pin_job, covers, len(jobs))).astype(float)
    hours = stated_hours(problem, peak, pins)
    floor = _significant(np.array([worker.min_total_hours or 0 for worker in workers], float) - pinned)
    limits = (most_jobs(problem, worker) for worker in workers)
    free_jobs = np.array([len(jobs) if most is None else min(most, len(jobs)) for most in limits], np.intp) - held
    committed, hire = (held > 0) | (floor > 0), np.array([worker.hire_cost or 0 for worker in workers], float)
    pinned_pay = assignment_costs(problem, pins)
    return Instance(
        problem=problem,
        pairs=_by_piece(problem, job_hours, crew),
        hours=hours,
        floor=floor,
        slots=_slots(problem, hours, free_jobs, committed),
        free_jobs=free_jobs,
        committed=committed,
        hire=np.where(committed, 0, hire),
        demand=_significant(demand),
        piece=job_hours / np.maximum(crew, 1),
        is_crewed=crew > 0,
        forgone=np.zeros(len(jobs)),
        min_hours=float(problem.min_hours or 0),
        seats=len(workers) if problem.max_workers is None else problem.max_workers,
        is_strict=is_strict(problem),
        peak=peak,
        offset=math.fsum([*hire[committed], *([] if problem.maximize else pinned_pay)]),
        top=math.fsum(pinned_pay) if problem.maximize else None,
    )


def _crew_sizes(problem: Problem) -> tuple[Indices, Indices]:
    """Per job: the shares that its hours are cut into, and the most that may be taken. Both are 0 without a crew."""
    crews = (crew_of(problem, job) for job in problem.jobs)
    shares = np.array([0 if crew is None else crew or 1 for crew in crews], np.intp)
    return shares, np.array([most_crew(problem, job) or 0 for job in problem.jobs], np.intp)


def _significant(hours: Floats) -> Floats:
    return np.where(hours > HOURS_TOLERANCE, hours, 0)


def _slots(problem: Problem, hours: Floats, free_jobs: Indices, committed: Flags) -> Indices:
    slots = np.where(hours > 0, free_jobs, 0)
    if problem.min_hours:
        briefest = max(problem.min_hours - HOURS_TOLERANCE, problem.min_hours / 2)
        slots = np.minimum(slots, (hours + HOURS_TOLERANCE) // briefest).astype(np.intp)
    if problem.max_workers is not None and np.count_nonzero(committed) >= problem.max_workers:
        slots[~committed] = 0
    return slots


def _by_piece(problem: Problem, job_hours: Floats, crew: Indices) -> Pairs:
    """Each pair's duration for one piece of its job. Where that fixes the stint, its rate joins its one-off price."""
    pairs = pairs_of(problem)
    least, strict = problem.min_hours or 0, is_strict(problem)
    has_lengthened_jobs = strict and ((job_hours > 0) & (job_hours < least)).any()
    if pairs.duration is None and not crew.any() and not has_lengthened_jobs:
        return pairs
    whole = job_hours[pairs.job] if pairs.duration is None else pairs.duration
    duration = whole / np.maximum(crew, 1)[pairs.job]
    is_fixed = (crew > 0)[pairs.job] | (strict & (duration <= least))
    duration = np.where(is_fixed, np.maximum(duration, least), duration)
    cost = pairs.cost + pairs.rate * duration * is_fixed
    return pairs._replace(cost=cost, rate=pairs.rate * ~is_fixed, duration=duration)


def _with_usable_pairs(instance: Instance) -> Instance:
    pairs, workers = instance.pairs, len(instance.hours)
    usable = (instance.slots > 0)[pairs.worker] & (instance.demand > 0)[pairs.job]
    if instance.problem.pinned:
        usable[instance.locate(*plan_indices(instance.problem, tuple(instance.problem.pinned)))] = False
    if not usable.all():
        instance = dataclasses.replace(instance, pairs=pairs.take(usable))
    may_not_fit = instance.pairs.duration is not None or instance.is_strict
    pairs = instance.pairs.take(instance.fits) if may_not_fit else instance.pairs
    slots = np.minimum(instance.slots, np.bincount(pairs.worker, minlength=workers))
    seats = min(instance.seats, int(np.count_nonzero((slots > 0) | instance.committed)))
    return dataclasses.replace(instance, pairs=pairs, slots=slots, seats=seats, hire=instance.hire * (slots > 0))


def _as_costs(instance: Instance) -> Instance:
    """Each job is covered exactly. So a pair can cost what it earns less than the job's best pair would."""
    pairs, speed = instance.pairs, instance.speed
    piece = instance.piece[pairs.job]
    best_piece = np.zeros(len(instance.demand))  # kept apart, so that whole scores give whole costs
    np.maximum.at(best_piece, pairs.job, pairs.cost)
    best_hour = np.divide(best_piece, instance.piece, out=np.zeros_like(best_piece), where=instance.piece > 0)
    forgone = best_hour.copy()
    np.maximum.at(forgone, pairs.job, pairs.rate / speed)
    best_piece = np.where(forgone > best_hour, forgone * instance.piece, best_piece)

    is_fixed = instance.is_crewed[pairs.job] | (instance.shortest * speed >= piece * (1 - _NOISE))
    earned = pairs.cost + pairs.rate * instance.shortest
    cost = np.where(is_fixed, _less(best_piece[pairs.job], earned), 0)
    rate = np.where(is_fixed, 0, _less(forgone[pairs.job] * speed, pairs.rate))
    pieces = np.divide(instance.demand, instance.piece, out=np.zeros_like(forgone), where=instance.piece > 0)
    best_jobs = np.where(instance.is_crewed, best_piece * pieces.round(), forgone * instance.demand)
    top = math.fsum([instance.top or 0, *best_jobs])
    return dataclasses.replace(instance, pairs=pairs._replace(cost=cost, rate=rate), forgone=forgone, top=top)


def _less(best: Floats, own: Floats) -> Floats:
    is_noise = (best - own <= _NOISE * best) & ((best % 1 != 0) | (own % 1 != 0))
    return np.where(is_noise, 0, np.maximum(best - own, 0))


def _with_change_cost(instance: Instance, start: Plan, change_cost: float) -> Instance:
    """Charge for the whole start, and pay it back on each pair that is kept."""
    charged = _unpinned(instance.problem, start)
    cost = instance.pairs.cost.copy()
    cost[instance.stints(charged).pair] -= change_cost
    offset = instance.offset + change_cost * len(charged)
    return dataclasses.replace(instance, pairs=instance.pairs._replace(cost=cost), offset=offset)


def _unpinned(problem: Problem, start: Plan) -> Plan:
    pins = {(pin.worker, pin.job) for pin in problem.pinned}
    return tuple(row for row in start if (row.worker, row.job) not in pins)


def _with_usable_hours(instance: Instance) -> Instance:
    """Spread over hours that no plan could use, a hire or a seat would look almost free.

    One stint more than a worker could take is left, so that no rounding of hours can bar any of them.
    """
    usable = instance.most_work + instance.longest_by_worker
    is_cut = (usable < instance.hours) & (usable > 0) & ~instance.committed
    return dataclasses.replace(instance, hours=np.where(is_cut, usable, instance.hours)) if is_cut.any() else instance


def _with_reachable_hours(instance: Instance) -> Instance:
    """Where all stints are fixed, hours past the last multiple of their unit are of no use, and only weaken LPs."""
    unit = common_unit(np.unique(instance.shortest).tolist())
    if unit <= instance.leeway.worker.max():
        return instance
    return dataclasses.replace(
        instance, hours=(instance.hours + HOURS_TOLERANCE + instance.leeway.worker) // unit * unit
    )
