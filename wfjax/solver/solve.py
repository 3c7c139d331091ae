"""One solve, from a problem to its result: quick tests, bound, search, proof."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wfjax.exact.lagrangian import relax
from wfjax.exact.money import round_up
from wfjax.exact.obstacles import find_obstacles
from wfjax.model.instance import Stints, make_instance
from wfjax.model.options import EXCHANGE, Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.replan import fitting_part, possible_part
from wfjax.model.result import Dropped, Iteration, Progress, Result
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import find_place
from wfjax.runtime.search import search
from wfjax.runtime.task import Step, Task
from wfjax.solver import proof
from wfjax.solver.outcome import Outcome

_PROGRESS_SECONDS = 0.04
# Shares of the time that is left.
_BOUND_SHARE, _LP_SHARE, _SEARCH_SHARE_BEFORE_PROOF = 0.12, 0.3, 0.3
_BRIEF_ITERATIONS = 20  # under this, a thorough bound would take longer than the search
_LP_AFTER = 0.3  # of a search without a plan


def solve_events(
    problem: Problem, options: Options, control: Control, cluster: Any = None, kept: Plan = ()
) -> Iterator[Progress | Result]:
    """`kept` is the best plan of an earlier try at this same solve."""
    place = None if cluster else find_place(options.device).for_runs(options.runs)
    control.restart_clock()
    task, dropped = _make_task(problem, options)
    outcome = Outcome(task, control, place.name if place else "cluster", dropped)
    if kept:
        outcome.keep(kept)

    def allow(share: float) -> Allowance:
        return Allowance(control, share * control.seconds_left(options.time_limit))

    small = len(task.instance.pairs.job) <= proof.QUICK_LP_PAIRS
    if not outcome.has_full_plan:
        outcome.obstacles = find_obstacles(task.instance)
        if small and not outcome.obstacles:
            outcome.obstacles = proof.lp_obstacles(task.instance, control, allow(1))
    if not len(task.instance.pairs.job) or (outcome.obstacles and not options.partial):
        outcome.bound = task.instance.offset
        yield outcome.result("infeasible")
        return

    if options.algorithm == EXCHANGE or options.bound or options.prove or options.gap is not None:
        task = outcome.task = _with_bound(task, control, allow(_BOUND_SHARE))
        outcome.bound = task.bound
    allowance = allow(_SEARCH_SHARE_BEFORE_PROOF if options.prove else 1)
    if options.prove:  # HiGHS makes better use of spare time than the search does
        task = dataclasses.replace(task, options=dataclasses.replace(options, time_limit=None))
    control.checkpoint()
    if not task.goal_met(outcome.best, outcome.bound) and not control.stop_reason:
        if place:
            steps = search(task, outcome.seeds, place, control, allowance)
        else:
            steps = cluster.search(task, outcome.seeds, control, allowance)
        tested = small or bool(outcome.obstacles)
        for progress in _progress(steps, outcome):
            yield progress
            if not tested and progress.done >= _LP_AFTER and not outcome.has_full_plan:
                tested, outcome.obstacles = True, proof.lp_obstacles(task.instance, control, allow(_LP_SHARE))
                if outcome.obstacles and not options.partial:
                    break
    timed_out = allowance.spent >= 1
    yield from _prove(outcome, allow(1))
    if options.prove:
        timed_out = allow(1).spent >= 1
    near_deadline = control.seconds_left(None) < (options.time_limit or math.inf) - control.seconds
    limit = ("deadline" if near_deadline else "time_limit") if timed_out else "iterations"
    yield outcome.result(control.stop_reason or limit)


def _make_task(problem: Problem, options: Options) -> tuple[Task, list[Dropped]]:
    possible, impossible = possible_part(problem, options.start or ())
    fitting, unfit = fitting_part(problem, possible)
    instance = make_instance(problem, possible, options.change_cost or 0)
    task = Task(instance, options, start=instance.stints(fitting) if fitting else None, charged=possible)
    # The whole start, what fits of it, and the pins alone: any of them may be a plan already.
    for stints in instance.stints(possible), instance.stints(fitting), Stints(np.zeros(0, np.intp), np.zeros(0)):
        found = task.assess(stints)
        if (options.partial or not found.uncovered) and found.beats(task.incumbent) and task.allows(found):
            task = dataclasses.replace(task, incumbent=found)
    return task, impossible + unfit


def _with_bound(task: Task, control: Control, allowance: Allowance) -> Task:
    def spent() -> float:
        control.checkpoint()
        return allowance.spent

    exact, iterations = proof.tiny_bound(task.instance, allowance), task.options.iterations or math.inf
    relaxation = relax(task.instance, spent, brief=exact > 0 or iterations < _BRIEF_ITERATIONS)
    bound = round_up(task.instance, max(relaxation.bound, exact))
    return dataclasses.replace(task, relaxation=relaxation._replace(bound=bound))


def _progress(steps: Iterator[Step], outcome: Outcome) -> Iterator[Progress]:
    """Gather steps into messages, seldom enough that checking and sending plans takes little of the time."""
    rows: list[Iteration] = []
    due, done, clock = 0.0, 0.0, outcome.control
    for step in steps:
        had_plan = outcome.has_full_plan
        outcome.take(step)
        rows, done = rows + step.rows, step.done
        if clock.seconds >= due or step.message or outcome.has_full_plan != had_plan:
            began = clock.seconds
            progress = outcome.progress(rows, done, step.message)
            rows, due = [], clock.seconds + max(_PROGRESS_SECONDS, 30 * (clock.seconds - began))
            yield progress
    if rows:
        yield outcome.progress(rows, done)


def _prove(outcome: Outcome, allowance: Allowance) -> Iterator[Progress]:
    task, options = outcome.task, outcome.task.options
    stages = [proof.cover_more] if options.partial and not outcome.has_full_plan else []
    before = outcome.best
    for stage in *stages, proof.prove:
        covers_more = outcome.best is not None and before is not None and outcome.best.uncovered < before.uncovered
        wanted = stage is proof.cover_more or options.prove or covers_more
        settled = task.goal_met(outcome.best, outcome.bound) or (outcome.obstacles and not options.partial)
        if not wanted or settled or allowance.spent >= 1:
            continue
        yield outcome.progress(done=1, message="HiGHS is at work")
        with outcome.control.aside():
            for proved in stage(task, outcome.best, allowance):
                if proved.found is not None and proved.found.beats(outcome.best):
                    outcome.best = proved.found
                if proved.obstacle and not outcome.obstacles:
                    outcome.obstacles = (proved.obstacle,)
                if outcome.bound is not None and outcome.bound < proved.bound < math.inf:
                    outcome.bound = max(outcome.bound, round_up(task.instance, proved.bound))
                yield outcome.progress(done=1, message="HiGHS is at work")
                if task.goal_met(outcome.best, outcome.bound):
                    return
