"""The asyncio client."""

import asyncio
import math
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from typing import Any, Self, Unpack, cast

import grpc

from wfjax.formats.cells.files import FilePath
from wfjax.formats.icra_tables import load_icra_request
from wfjax.intercriteria.records import Analysis, IcraOptions
from wfjax.model.batch import Answer, BatchProgress, Questions, WhatIf, answers_in, batch_of, in_order
from wfjax.model.check import Verdict
from wfjax.model.options import Options, SearchOptions, SolveOptions, TimedOptions
from wfjax.model.problem import ProblemLike
from wfjax.model.result import Progress, Result
from wfjax.saving import StudyKeeper, outcome_target
from wfjax.studies.records import StudyProgress, StudyResult
from wfjax.studies.request import study_request
from wfjax.v1.operation import Operation, OperationPage
from wfjax_client import calls
from wfjax_client.collecting import check_ended, write_outcome
from wfjax_client.connection import Access, Connection, Tries, deadline_in


class AsyncClient:
    """`Client`'s calls, to be awaited or iterated with `async for`. Make it inside the event loop."""

    def __init__(self, address: str = "127.0.0.1:50051", **access: Unpack[Access]) -> None:
        self._connection = Connection(grpc.aio, address, access)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._connection.channel.close()

    async def solve(
        self, problem: ProblemLike, *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> Result:
        return cast(Result, await _last(self.solve_stream(problem, timeout=timeout, **options)))

    def solve_stream(
        self, problem: ProblemLike, *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> AsyncIterator[Progress | Result]:
        deadline = deadline_in(timeout)
        return self._stream(calls.solve(problem, Options.from_dict(options)), deadline)

    async def solve_many(
        self, problems: Iterable[ProblemLike], *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> list[Result]:
        answers = [answer async for answer in self.solve_many_stream(problems, timeout=timeout, **options)]
        return [answer.result for answer in in_order(answers)]

    async def solve_many_stream(
        self, problems: Iterable[ProblemLike], *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> AsyncIterator[Answer]:
        deadline = deadline_in(timeout)
        call = await asyncio.to_thread(lambda: calls.solve_many(batch_of(problems, options)))
        async for event in self._stream(call, deadline):
            for answer in event.answers:
                yield answer

    async def what_if(
        self,
        problem: ProblemLike,
        variants: Iterable[Mapping[str, Any]],
        *,
        timeout: float | None = None,
        **options: Unpack[SolveOptions],
    ) -> WhatIf:
        deadline, questions = deadline_in(timeout), Questions(problem, variants, options)
        events = [event async for event in self._stream(calls.solve_many(questions.batch), deadline)]
        return questions.answered(answers_in(events))

    async def study(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        out: FilePath | None = None,
        figures: str = "png",
        timeout: float | None = None,
        **options: Unpack[SearchOptions],
    ) -> StudyResult:
        return cast(
            StudyResult,
            await _last(self.study_stream(problems, algorithms, out=out, figures=figures, timeout=timeout, **options)),
        )

    async def study_stream(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        out: FilePath | None = None,
        figures: str = "png",
        timeout: float | None = None,
        **options: Unpack[SearchOptions],
    ) -> AsyncIterator[StudyProgress | StudyResult]:
        deadline = deadline_in(timeout)
        keeper = await asyncio.to_thread(StudyKeeper, study_request(problems, algorithms, options), out, figures)
        async for event in self._stream(calls.study(keeper.request), deadline):
            yield await asyncio.to_thread(keeper.keep, event)

    async def icra(self, table: Any, *, timeout: float | None = None, **options: Unpack[IcraOptions]) -> Analysis:
        deadline = deadline_in(timeout)
        return cast(Analysis, await self._ask(calls.icra(load_icra_request(table, options)), deadline))

    async def check(self, problem: ProblemLike, plan: Any, *, timeout: float | None = None) -> Verdict:
        deadline = deadline_in(timeout)
        return cast(Verdict, await self._ask(calls.check(problem, plan), deadline))

    async def check_health(self, *, timeout: float | None = None) -> None:
        """Raises `UnavailableError`, with the cause, unless the server is serving."""
        await self._ask(calls.health(self._connection.address), deadline_in(timeout))

    async def submit_solve(
        self, problem: ProblemLike, *, request_id: str | None = None, **options: Unpack[TimedOptions]
    ) -> Operation:
        work = calls.solve(problem, Options.from_dict(options))
        return cast(Operation, await self._ask(calls.submit(work, request_id)))

    async def submit_many(
        self,
        problems: Iterable[ProblemLike],
        variants: Iterable[Mapping[str, Any]] = (),
        *,
        request_id: str | None = None,
        **options: Unpack[TimedOptions],
    ) -> Operation:
        work = await asyncio.to_thread(lambda: calls.solve_many(batch_of(problems, options, variants)))
        return cast(Operation, await self._ask(calls.submit(work, request_id)))

    async def submit_study(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        request_id: str | None = None,
        **options: Unpack[SearchOptions],
    ) -> Operation:
        work = calls.study(study_request(problems, algorithms, options))
        return cast(Operation, await self._ask(calls.submit(work, request_id)))

    async def get_operation(self, id: str) -> Operation:
        return cast(Operation, await self._ask(calls.get(id)))

    def watch_operation(
        self, id: str, *, timeout: float | None = None
    ) -> AsyncIterator[Progress | BatchProgress | StudyProgress | Operation]:
        deadline = deadline_in(timeout)
        return self._stream(calls.watch(id), deadline)

    async def write_operation(self, id: str, path: FilePath) -> None:
        operation = await self.get_operation(id)
        target = outcome_target(operation.kind, path)
        check_ended(operation)
        await asyncio.to_thread(write_outcome, operation, await self._ask(calls.work(id)), target)

    async def cancel_operation(self, id: str) -> Operation:
        return cast(Operation, await self._ask(calls.cancel(id)))

    async def list_operations(self, page_size: int = 50, page_token: str = "") -> OperationPage:
        return cast(OperationPage, await self._ask(calls.page(page_size, page_token)))

    async def delete_operation(self, id: str) -> None:
        await self._ask(calls.delete(id))

    async def _ask(self, call: calls.Call, deadline: float = math.inf) -> Any:
        tries = Tries(self._connection, call, deadline)
        while True:
            try:
                return tries.read(await tries.start())
            except grpc.RpcError as failure:
                await asyncio.sleep(tries.pause_after(failure))

    async def _stream(self, call: calls.Call, deadline: float) -> AsyncIterator[Any]:
        tries = Tries(self._connection, call, deadline)
        while True:
            responses = None
            try:
                if call.rejoins:
                    await tries.greet()
                    tries.note_answer()
                responses = tries.start()
                async for response in responses:
                    if (event := tries.read(response)) is not None:
                        yield event
                return
            except grpc.RpcError as failure:
                await asyncio.sleep(tries.pause_after(failure))
            finally:
                if responses is not None:
                    responses.cancel()


async def _last(events: AsyncIterator[Any]) -> Any:
    async for event in events:  # noqa: B007
        pass
    return event
