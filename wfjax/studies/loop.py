"""Run a study's trials, one solve each."""

import dataclasses
import queue
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from wfjax.model.problem import Problem
from wfjax.model.result import Progress
from wfjax.runtime.control import Control
from wfjax.runtime.task import Cluster
from wfjax.solver.solve import solve_events
from wfjax.studies.improvements import Improvements
from wfjax.studies.records import Contender, StudyProgress, StudyRequest, StudyResult, Trial
from wfjax.studies.summary import summarise

_MOST_TRIALS_AT_ONCE = 256
_POLL_SECONDS = 0.05
_STATUSES = ("optimal", "feasible", "infeasible")  # the most telling first


class _Pending(NamedTuple):
    name: str
    problem: Problem
    contender: Contender
    earlier: Trial | None  # with the first of its seeds


def study_events(
    request: StudyRequest, control: Control, cluster: Cluster | None = None
) -> Iterator[StudyProgress | StudyResult]:
    trials = list(request.finished)
    known = {(trial.problem, trial.algorithm): trial for trial in trials}
    wanted = (
        _Pending(name, problem, contender, known.get((name, contender.label)))
        for name, problem in zip(request.problem_names, request.problems, strict=True)
        for contender in request.algorithms
    )
    pending = [one for one in wanted if one.earlier is None or len(one.earlier.runs) < one.contender.options.runs]
    total = len(request.problems) * len(request.algorithms)
    left = len(pending)
    began, compiling = time.monotonic(), 0.0
    events = _side_by_side(pending, control, cluster) if cluster else _in_turn(pending, control)
    for event in events:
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


def _in_turn(pending: list[_Pending], control: Control, cluster: Cluster | None = None) -> Iterator[Progress | Trial]:
    """A trial that is stopped midway is left out, so that a resumed study runs it whole."""
    for name, problem, contender, earlier in pending:
        if control.stop_reason:
            return
        improvements = Improvements()
        options, had = contender.options, len(earlier.runs) if earlier else 0
        alone = dataclasses.replace(options, exact=False, seed=options.seed + had, runs=options.runs - had)
        for event in solve_events(problem, alone, control, cluster):
            if isinstance(event, Progress):
                improvements.take(event)
                yield event
            elif not control.stop_reason:
                trial = Trial(
                    problem=name,
                    algorithm=contender.label,
                    status=event.status,
                    runs=event.runs,
                    improvements=tuple(improvements.of(event.runs)),
                    iterations=improvements.iterations,
                    search_seconds=event.search_seconds,
                    device=event.device,
                    maximize=problem.maximize,
                    peak_load=event.peak_load if alone.balances else None,
                    options=options,
                )
                yield _joined(earlier, trial) if earlier else trial


def _joined(earlier: Trial, later: Trial) -> Trial:
    peaks = [trial.peak_load for trial in (earlier, later) if trial.peak_load is not None]
    return dataclasses.replace(
        later,
        status=next((status for status in _STATUSES if status in (earlier.status, later.status)), later.status),
        runs=earlier.runs + later.runs,
        improvements=earlier.improvements + later.improvements,
        iterations=max(earlier.iterations, later.iterations),
        search_seconds=earlier.search_seconds + later.search_seconds,
        peak_load=min(peaks, default=None),
    )


def _side_by_side(pending: list[_Pending], control: Control, cluster: Cluster) -> Iterator[Progress | Trial]:
    """A cluster has more workers than one trial has tiles, so several trials are under way at once."""
    yield from (Progress(message=step.message) for step in cluster.wait_for_workers(control))
    events: queue.SimpleQueue[Progress | Trial] = queue.SimpleQueue()
    controls = [Control(threads=control.threads) for _ in pending]

    def run(one: _Pending, own: Control) -> None:
        for event in _in_turn([one], own, cluster):
            events.put(event)

    # Under a time limit, trials that shared the workers would each get less than their time.
    timed = any(one.contender.options.time_limit for one in pending)
    with ThreadPoolExecutor(1 if timed else min(cluster.slots + 1, _MOST_TRIALS_AT_ONCE)) as threads:
        futures = set(map(threads.submit, [run] * len(pending), pending, controls))
        try:
            while (futures or not events.empty()) and not control.stop_reason:
                with suppress(queue.Empty):
                    yield events.get(timeout=_POLL_SECONDS)
                for future in [future for future in futures if future.done()]:
                    futures.remove(future)
                    future.result()
        finally:
            for own in controls:
                own.stop()
