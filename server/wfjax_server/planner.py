"""The handlers of `wfjax.v1.Planner`. Whatever may block runs in a thread, so the event loop stays free."""

import asyncio
import math
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing
from functools import partial
from typing import Any

from wfjax.model.batch import BatchProgress
from wfjax.model.result import Progress, Result
from wfjax.studies.records import StudyProgress
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import M, to_message
from wfjax_server.admission import Admission
from wfjax_server.attempt import ENDED
from wfjax_server.feed import Feed, Update, in_parts
from wfjax_server.limits import Request, admit
from wfjax_server.loop import QUICK_ROWS, off_the_loop
from wfjax_server.operations import Operations
from wfjax_server.settings import Settings
from wfjax_server.work import make_work

_WATCHED_FIELDS: dict[type, str] = {
    Progress: "progress",
    BatchProgress: "batch_progress",
    StudyProgress: "study_progress",
}


class Planner:
    def __init__(self, settings: Settings, admission: Admission, operations: Operations) -> None:
        self._settings, self._admission, self._operations = settings, admission, operations
        self._threads = ThreadPoolExecutor(settings.max_queue, "wfjax-call")

    def Solve(self, request: pb.SolveRequest, context: Any) -> AsyncIterator[pb.SolveResponse]:
        return self._answer(request, context, pb.SolveResponse, "result")

    def SolveMany(self, request: pb.SolveManyRequest, context: Any) -> AsyncIterator[pb.SolveManyResponse]:
        return self._answer(request, context, pb.SolveManyResponse, "progress")

    def Study(self, request: pb.StudyRequest, context: Any) -> AsyncIterator[pb.StudyResponse]:
        return self._answer(request, context, pb.StudyResponse, "result")

    async def Analyze(self, request: pb.AnalyzeRequest, context: Any) -> pb.AnalyzeResponse:
        async with aclosing(self._answer(request, context, pb.AnalyzeResponse, "analysis")) as answers:
            return await anext(answers)

    async def Check(self, request: pb.CheckRequest, context: Any) -> pb.CheckResponse:
        async with aclosing(self._answer(request, context, pb.CheckResponse, "verdict")) as answers:
            return await anext(answers)

    async def SubmitOperation(self, request: pb.SubmitOperationRequest, _: Any) -> pb.SubmitOperationResponse:
        return pb.SubmitOperationResponse(operation=await asyncio.to_thread(self._operations.submit, request))

    async def GetOperation(self, request: pb.GetOperationRequest, _: Any) -> pb.GetOperationResponse:
        return pb.GetOperationResponse(operation=await asyncio.to_thread(self._operations.get, request.id))

    async def GetOperationWork(self, request: pb.GetOperationWorkRequest, _: Any) -> pb.GetOperationWorkResponse:
        return await asyncio.to_thread(self._operations.work, request.id)

    async def WatchOperation(
        self, request: pb.WatchOperationRequest, _: Any
    ) -> AsyncIterator[pb.WatchOperationResponse]:
        if attempt := self._operations.attempts.get(request.id):
            attempt.watch(feed := Feed())
            try:
                async for event in feed:
                    for part in _parts(event) if event is not ENDED else ():
                        yield await _response(pb.WatchOperationResponse, _WATCHED_FIELDS[type(part)], part)
            finally:
                attempt.unwatch(feed)
        yield pb.WatchOperationResponse(operation=await asyncio.to_thread(self._operations.ended, request.id))

    async def CancelOperation(self, request: pb.CancelOperationRequest, _: Any) -> pb.CancelOperationResponse:
        return pb.CancelOperationResponse(operation=await asyncio.to_thread(self._operations.cancel, request.id))

    async def ListOperations(self, request: pb.ListOperationsRequest, _: Any) -> pb.ListOperationsResponse:
        return pb.ListOperationsResponse(page=await asyncio.to_thread(self._operations.page, request))

    async def DeleteOperation(self, request: pb.DeleteOperationRequest, _: Any) -> pb.DeleteOperationResponse:
        await asyncio.to_thread(self._operations.delete, request.id)
        return pb.DeleteOperationResponse()

    StrictSolve, StrictStudy, StrictCheck, StrictSubmitOperation = Solve, Study, Check, SubmitOperation

    async def _answer(self, request: Request, context: Any, kind: type[M], last_field: str) -> AsyncGenerator[M, None]:
        deadline = _stop_time(context.time_remaining())
        memory = await off_the_loop(partial(admit, request, self._settings), is_quick=_is_small(request))
        control, feed = self._admission.enter(memory, deadline), Feed()

        def run() -> None:
            try:
                for event in make_work(request, self._settings.device)(control):
                    if isinstance(event, Update):
                        feed.put(event)
                event = BatchProgress() if isinstance(event, BatchProgress) else event  # its answers have gone out
            except Exception as error:
                event = error
            self._admission.leave(control)
            feed.end(event)

        self._threads.submit(run)
        try:
            async for event in feed:
                for part in _parts(event):
                    yield await _response(kind, "progress" if isinstance(part, Update) else last_field, part)
        finally:
            control.stop()


def _parts(event: object) -> Iterable[object]:
    return in_parts(event) if isinstance(event, BatchProgress) else [event]


def _is_small(request: Request) -> bool:
    if not isinstance(request, pb.SolveRequest):
        return False
    return len(request.problem.workers) + len(request.problem.jobs) < QUICK_ROWS


async def _response(kind: type[M], field: str, event: object) -> M:
    return await off_the_loop(partial(to_message, kind, {field: event}), is_quick=_is_short(event))


def _is_short(event: object) -> bool:
    if isinstance(event, Progress):
        return len(event.rows) + len(event.assignments) < QUICK_ROWS
    return isinstance(event, Result) and len(event.runs) + len(event.assignments) < QUICK_ROWS


def _stop_time(remaining: float | None) -> float:
    """Early enough for the reply to arrive, since a passed deadline discards it."""
    if remaining is None or remaining > 1e8:
        return math.inf
    return time.monotonic() + remaining - min(0.3 + 0.03 * remaining, 2, remaining / 2)
