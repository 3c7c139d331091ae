"""Small MILPs round a plan: a few workers are freed to take each other's jobs, and the rest of the plan stays."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import Setting, load
from wfjax.exact.program import Formulation, Shortfall
from wfjax.exact.ranking import lowest_of_each
from wfjax.exact.relaxation import Relaxation
from wfjax.exact.timing import settle
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Flags, Floats, Indices
from wfjax.model.reduction import can_fit

_CORE = 8  # favoured pairs for each job, and for each worker
_SORTED, _SPARING, _SAMPLING = 4, 0.1, 101
_FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 60, 20, 3000  # in pairs that the plan does not use yet
_GROWTH, _SHRINKAGE = 1.15, 0.75
_EASY_ITERATIONS = 1500
_CALL_ITERATIONS = 150  # what a call costs beside its simplex iterations
_DECIMALS = 10  # of hours that are left; past them lies the noise of the subtraction
_OWN_PULL = 5  # how much likelier the walk is to follow a pair that is in use
_SHORTFALL_PRICE = 30  # for an uncovered hour, in dearest pairs
_SETTINGS: dict[str, Setting] = {
    "mip_max_nodes": 30,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
}


class Attempt(NamedTuple):
    stints: Stints  # no worse than the plan that was given
    work: int  # in simplex iterations


def favoured_pairs(instance: Instance, relaxation: Relaxation) -> Indices:
    """Those with the least regret, and those in the LP's solution."""
    regret = relaxation.pair_regret
    # On a large grid, a sample tells which pairs are not worth sorting.
    wanted = _SORTED * _CORE * sum(regret.shape) / regret.size
    highest = np.quantile(regret.ravel()[::_SAMPLING], wanted, method="higher") if wanted < _SPARING else np.inf
    worker, job = np.nonzero((regret <= highest) & (regret < np.inf))
    shuffled = np.random.default_rng(0).permutation(len(job))  # spreads equal choices over all workers
    worker, job = worker[shuffled], job[shuffled]
    is_low = lowest_of_each(regret[worker, job].astype(float), (worker, job), _CORE)
    favoured = instance.locate(worker[is_low], job[is_low])
    return favoured if relaxation.stints is None else np.append(favoured, relaxation.stints.pair)


class Improver:
    """It frees more while HiGHS settles its MILPs easily, and less when it does not."""

    def __init__(self, instance: Instance, step: float, seed: int) -> None:
        self._instance, self._step = instance, step
        self._random, self._size = np.random.default_rng(seed), float(_FIRST_SIZE)

    def improve(self, plan: Stints, favoured: Indices, seconds: float = math.inf) -> Attempt:
        instance = self._instance
        known = np.union1d(favoured, plan.pair)
        is_held = np.isin(known, plan.pair)
        free = self._free_workers(plan, known, is_held)
        stays = ~free[instance.pairs.worker[plan.pair]]
        part, pair_of = _part(instance, plan.take(stays), known[free[instance.pairs.worker[known]]])
        if not len(pair_of):
            return Attempt(plan, _CALL_ITERATIONS)
        moved = plan.take(~stays & np.isin(plan.pair, pair_of))
        start = Stints(np.searchsorted(pair_of, moved.pair), moved.hours)
        found, is_settled, iterations = _solve(part, start, self._step, seconds)
        is_easy = is_settled and iterations < _EASY_ITERATIONS
        self._size = float(np.clip(self._size * (_GROWTH if is_easy else _SHRINKAGE), _LEAST_SIZE, _MOST_SIZE))
        if found is not None:
            kept = plan.take(stays)
            plan = Stints(np.append(kept.pair, pair_of[found.pair]), np.append(kept.hours, found.hours))
        return Attempt(plan, _CALL_ITERATIONS + iterations)

    def _free_workers(self, plan: Stints, known: Indices, is_held: Flags) -> Flags:
        """A random walk from a worker, by way of their jobs, to others who could do those."""
        instance, random = self._instance, self._random
        worker, job = instance.pairs.worker[known], instance.pairs.job[known]
        free, is_open = np.zeros(len(instance.hours), bool), np.zeros(len(instance.demand), bool)
        short = np.flatnonzero((instance.lacking(plan) > 0)[job] | (instance.owing(plan) > 0)[worker])
        origin = random.choice(short) if len(short) else random.choice(np.flatnonzero(is_held))
        free[worker[origin]], is_open[job[origin]] = True, True
        pull = np.where(is_held, _OWN_PULL, 1.0)
        while True:
            is_open[job[is_held & free[worker]]] = True
            if np.count_nonzero(is_open[job] & free[worker] & ~is_held) >= self._size:
                return free
            near = np.flatnonzero(is_open[job] & ~free[worker])
            near = near if len(near) else np.flatnonzero(~free[worker])
            if not len(near):
                return free
            steps = 1 + np.count_nonzero(free) // 8
            free[worker[random.choice(near, steps, p=pull[near] / pull[near].sum())]] = True


def _part(instance: Instance, kept: Stints, offered: Indices) -> tuple[Instance, Indices]:
    """What the kept stints leave to the offered pairs, and the instance's index of each pair in that."""
    need, booked = instance.lacking(kept), instance.booked(kept)
    held = np.bincount(instance.pairs.worker[kept.pair], minlength=len(booked))
    offered = offered[need[instance.pairs.job[offered]] > 0]
    pairs = instance.pairs.take(offered)
    workers, worker_of = np.unique(pairs.worker, return_inverse=True)
    jobs, job_of = np.unique(pairs.job, return_inverse=True)
    committed = instance.committed | (held > 0)
    part = dataclasses.replace(
        instance,
        pairs=pairs._replace(worker=worker_of, job=job_of),
        hours=(instance.hours - booked)[workers].round(_DECIMALS).clip(0),
        floor=instance.owing(kept)[workers].round(_DECIMALS),
        slots=(instance.slots - held)[workers],
        free_jobs=(instance.free_jobs - held)[workers],
        committed=committed[workers],
        hire=(instance.hire * ~committed)[workers],
        demand=need[jobs].round(_DECIMALS),
        piece=instance.piece[jobs],
        is_crewed=instance.is_crewed[jobs],
        forgone=instance.forgone[jobs],
        seats=instance.seats - int(np.count_nonzero(committed)) + int(np.count_nonzero(committed[workers])),
        offset=0.0,
    )
    fits = can_fit(part) & (part.hours > 0)[worker_of]
    return (part, offered) if fits.all() else (dataclasses.replace(part, pairs=part.pairs.take(fits)), offered[fits])


def _solve(part: Instance, start: Stints, step: float, seconds: float) -> tuple[Stints | None, bool, int]:
    formulation = Formulation(part)
    highs = load(formulation.program(_shortfall(part, start)), formulation.columns(start))
    finding = highs.run(step, time_limit=seconds, **_SETTINGS)
    found = None if finding.columns is None else settle(part, formulation, finding.columns)
    return found, finding.status == "optimal", finding.iterations


def _shortfall(part: Instance, start: Stints) -> Shortfall:
    """No more than the start's, and so dear that less of it always pays."""
    uncovered, owed = float(part.lacking(start).sum()), float(part.owing(start).sum())
    if not uncovered and not owed:
        return Shortfall()
    costs: Floats = np.abs(part.pairs.cost) + part.pairs.rate * part.longest + part.hire[part.pairs.worker]
    price = _SHORTFALL_PRICE * (float(costs.max()) or 1)
    return Shortfall(uncovered, price / min(uncovered or 1, 1), owed, price / min(owed or 1, 1))
