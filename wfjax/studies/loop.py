"""Run a study's trials, one solve each."""

import dataclasses
import queue
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from wfjax.model.problem import Problem
from wfjax.model.result import Progress
from wfjax.runtime.control import Control
from wfjax.solver.solve import solve_events
from wfjax.studies.records import Contender, Improvement, StudyProgress, StudyRequest, StudyResult, Trial
from wfjax.studies.summary import summarise

_Pending = tuple[str, Problem, Contender]


def study_events(request: StudyRequest, control: Control, cluster: Any = None) -> Iterator[StudyProgress | StudyResult]:
    trials = list(request.finished)
    known = {(trial.problem, trial.algorithm) for trial in trials}
    pending = [
        (name, problem, contender)
        for name, problem in zip(request.problem_names, request.problems, strict=True)
        for contender in request.algorithms
        if (name, contender.label) not in known
    ]
    total, left, began, compiling = len(request.problems) * len(request.algorithms), len(pending), time.monotonic(), 0.0
    for event in _side_by_side(pending, control, cluster) if cluster else _in_turn(pending, control):
        ended = (event,) if isinstance(event, Trial) else ()
        trials += ended
        left -= len(ended)
        compiling += control.compile_seconds if ended else 0
        remaining = left - (event.done if isinstance(event, Progress) and not cluster else 0)
        pace = (time.monotonic() - began - compiling) / max(len(pending) - remaining, 1e-9)
        yield StudyProgress(
            done=1 - remaining / total,
            seconds_left=max(pace, 0) * remaining if left < len(pending) else None,
            message=event.message if isinstance(event, Progress) else "",
            trials=ended,
        )
    yield summarise(request, trials)


def _in_turn(pending: list[_Pending], control: Control, cluster: Any = None) -> Iterator[Progress | Trial]:
    """A trial that is stopped midway is left out, so that a resumed study runs it whole."""
    for name, problem, contender in pending:
        if control.stop_reason:
            return
        improvements, best, iterations = [], dict[int, float | None](), 0
        alone = dataclasses.replace(contender.options, exact=False)
        for event in solve_events(problem, alone, control, cluster):
            if isinstance(event, Progress):
                for row in event.rows:
                    iterations = max(iterations, row.iteration)
                    if row.best_cost is not None and row.best_cost != best.get(row.seed):
                        best[row.seed] = row.best_cost
                        improvements.append(Improvement(row.seed, row.iteration, row.best_cost))
                yield event
            elif not control.stop_reason:
                yield Trial(
                    problem=name,
                    algorithm=contender.label,
                    status=event.status,
                    runs=event.runs,
                    improvements=tuple(sorted(improvements, key=lambda step: (step.seed, step.iteration))),
                    iterations=iterations,
                    search_seconds=event.search_seconds,
                    device=event.device,
                    maximize=problem.maximize,
                    peak_load=event.peak_load if alone.balances else None,
                )


def _side_by_side(pending: list[_Pending], control: Control, cluster: Any) -> Iterator[Progress | Trial]:
    """A cluster has more workers than one trial has tiles, so several trials are under way at once."""
    yield from (Progress(message=step.message) for step in cluster.wait_for_workers(control))
    events: queue.SimpleQueue[Progress | Trial] = queue.SimpleQueue()
    controls = [Control(threads=control.threads) for _ in pending]

    def run(one: _Pending, own: Control) -> None:
        for event in _in_turn([one], own, cluster):
            events.put(event)

    # Under a time limit, trials that shared the workers would each get less than their time.
    timed = any(contender.options.time_limit for _, _, contender in pending)
    with ThreadPoolExecutor(1 if timed else min(cluster.slots + 1, 256)) as threads:
        futures = set(map(threads.submit, [run] * len(pending), pending, controls))
        try:
            while (futures or not events.empty()) and not control.stop_reason:
                with suppress(queue.Empty):
                    yield events.get(timeout=0.05)
                for future in [future for future in futures if future.done()]:
                    futures.remove(future)
                    future.result()
        finally:
            for own in controls:
                own.stop()
