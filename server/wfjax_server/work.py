"""From a request to the events that answer it. Making the work validates the request; running it needs a thread."""

import dataclasses
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from wfjax.api import prepare_studies, run_batch, run_solve, run_study
from wfjax.intercriteria.analyse import analyse
from wfjax.intercriteria.records import IcraRequest
from wfjax.model.batch import Answer, Batch, BatchProgress
from wfjax.model.check import check
from wfjax.model.errors import DeadlineError, UnavailableError
from wfjax.model.options import Options
from wfjax.model.plan import Plan
from wfjax.studies.records import StudyRequest
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import batch_in, from_message, problem_of, to_plain
from wfjax_server.limits import Request
from wfjax_server.turns import TurnControl

Work = Callable[[TurnControl], Iterator[Any]]


def make_work(request: Request, device: str, kept: Plan = (), finished: tuple[Any, ...] = ()) -> Work:
    """What an operation had reached before a restart: the plan that was `kept`, or the trials or answers `finished`."""
    if isinstance(request, pb.SolveRequest):
        problem, options = problem_of(request), _placed(from_message(Options, request.options), device)
        return _in_turns(lambda control: run_solve(problem, options, control, None, kept), options.timeout)
    if isinstance(request, pb.SolveManyRequest):
        batch = batch_in(request)
        batch = dataclasses.replace(batch, options=_placed(batch.options, device)) if device != "auto" else batch
        return _in_turns(
            lambda control: chain([_earlier(batch, finished)], run_batch(batch, control, finished)),
            batch.options.timeout,
        )
    if isinstance(request, pb.StudyRequest):
        prepare_studies()
        study = from_message(StudyRequest, request)
        contenders = tuple(dataclasses.replace(one, options=_placed(one.options, device)) for one in study.algorithms)
        study = dataclasses.replace(study, algorithms=contenders, finished=study.finished + finished)
        return _in_turns(lambda control: run_study(study, control, None))
    if isinstance(request, pb.CheckRequest):
        verdict = check(problem_of(request), [to_plain(row) for row in request.assignments])
        return lambda _: iter([verdict])
    tables = from_message(IcraRequest, request)
    return lambda control: iter([analyse(tables, lambda: _raise_if_stopped(control))])


def _earlier(batch: Batch, finished: tuple[Answer, ...]) -> BatchProgress:
    return BatchProgress(finished, len(finished) / max(len(batch), 1))


def _placed(options: Options, device: str) -> Options:
    return dataclasses.replace(options, device=device) if options.device == "auto" else options


def _in_turns(work: Work, timeout: float | None = None) -> Work:
    def run(control: TurnControl) -> Iterator[Any]:
        control.set_timeout(timeout)
        with control.at_work():
            yield from work(control)

    return run


def _raise_if_stopped(control: TurnControl) -> None:
    if control.stop_reason == "deadline":
        raise DeadlineError("the analysis would pass the deadline; use fewer resamples")
    if control.stop_reason:
        raise UnavailableError("the analysis was stopped; try again")
