"""The blocking client."""

import math
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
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


class Client:
    """`Client("host:port")`. A call's `timeout` is its deadline in seconds: a search sends its best plan before it."""

    def __init__(self, address: str = "127.0.0.1:50051", **access: Unpack[Access]) -> None:
        self._connection = Connection(grpc, address, access)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.channel.close()

    def solve(self, problem: ProblemLike, *, timeout: float | None = None, **options: Unpack[SolveOptions]) -> Result:
        deadline = deadline_in(timeout)
        return cast(Result, self._last(calls.solve(problem, Options.from_dict(options)), deadline))

    def solve_stream(
        self, problem: ProblemLike, *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> Iterator[Progress | Result]:
        """Closing the iterator stops the search."""
        deadline = deadline_in(timeout)
        return self._stream(calls.solve(problem, Options.from_dict(options)), deadline)

    def solve_many(
        self, problems: Iterable[ProblemLike], *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> list[Result]:
        return [answer.result for answer in in_order(self.solve_many_stream(problems, timeout=timeout, **options))]

    def solve_many_stream(
        self, problems: Iterable[ProblemLike], *, timeout: float | None = None, **options: Unpack[SolveOptions]
    ) -> Iterator[Answer]:
        deadline = deadline_in(timeout)
        return answers_in(self._stream(calls.solve_many(batch_of(problems, options)), deadline))

    def what_if(
        self,
        problem: ProblemLike,
        variants: Iterable[Mapping[str, Any]],
        *,
        timeout: float | None = None,
        **options: Unpack[SolveOptions],
    ) -> WhatIf:
        deadline, questions = deadline_in(timeout), Questions(problem, variants, options)
        return questions.answered(answers_in(self._stream(calls.solve_many(questions.batch), deadline)))

    def study(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        out: FilePath | None = None,
        figures: str = "png",
        timeout: float | None = None,
        **options: Unpack[SearchOptions],
    ) -> StudyResult:
        events = self.study_stream(problems, algorithms, out=out, figures=figures, timeout=timeout, **options)
        return cast(StudyResult, deque(events, 1)[0])

    def study_stream(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        out: FilePath | None = None,
        figures: str = "png",
        timeout: float | None = None,
        **options: Unpack[SearchOptions],
    ) -> Iterator[StudyProgress | StudyResult]:
        deadline = deadline_in(timeout)
        keeper = StudyKeeper(study_request(problems, algorithms, options), out, figures)
        return (keeper.keep(event) for event in self._stream(calls.study(keeper.request), deadline))

    def icra(self, table: Any, *, timeout: float | None = None, **options: Unpack[IcraOptions]) -> Analysis:
        deadline = deadline_in(timeout)
        return cast(Analysis, self._ask(calls.icra(load_icra_request(table, options)), deadline))

    def check(self, problem: ProblemLike, plan: Any, *, timeout: float | None = None) -> Verdict:
        deadline = deadline_in(timeout)
        return cast(Verdict, self._ask(calls.check(problem, plan), deadline))

    def check_health(self, *, timeout: float | None = None) -> None:
        """Raises `UnavailableError`, with the cause, unless the server is serving."""
        self._ask(calls.health(self._connection.address), deadline_in(timeout))

    def submit_solve(
        self, problem: ProblemLike, *, request_id: str | None = None, **options: Unpack[TimedOptions]
    ) -> Operation:
        """Returns once the request is on the server's disk. Repeating a `request_id` returns the same operation."""
        return cast(Operation, self._ask(calls.submit(calls.solve(problem, Options.from_dict(options)), request_id)))

    def submit_many(
        self,
        problems: Iterable[ProblemLike],
        variants: Iterable[Mapping[str, Any]] = (),
        *,
        request_id: str | None = None,
        **options: Unpack[TimedOptions],
    ) -> Operation:
        """Many problems, or one with its `variants`. The ended operation has the `answers`."""
        work = calls.solve_many(batch_of(problems, options, variants))
        return cast(Operation, self._ask(calls.submit(work, request_id)))

    def submit_study(
        self,
        problems: Sequence[ProblemLike],
        algorithms: Any = None,
        *,
        request_id: str | None = None,
        **options: Unpack[SearchOptions],
    ) -> Operation:
        work = calls.study(study_request(problems, algorithms, options))
        return cast(Operation, self._ask(calls.submit(work, request_id)))

    def get_operation(self, id: str) -> Operation:
        return cast(Operation, self._ask(calls.get(id)))

    def watch_operation(
        self, id: str, *, timeout: float | None = None
    ) -> Iterator[Progress | BatchProgress | StudyProgress | Operation]:
        """Yields progress, then the ended operation. After a lost connection it tries for a minute to join again."""
        deadline = deadline_in(timeout)
        return self._stream(calls.watch(id), deadline)

    def write_operation(self, id: str, path: FilePath) -> None:
        """Write an ended solve's plan as `write_plan` does, the answers of many as JSON, or a study to a folder."""
        operation = self.get_operation(id)
        target = outcome_target(operation.kind, path)
        check_ended(operation)
        write_outcome(operation, self._ask(calls.work(id)), target)

    def cancel_operation(self, id: str) -> Operation:
        return cast(Operation, self._ask(calls.cancel(id)))

    def list_operations(self, page_size: int = 50, page_token: str = "") -> OperationPage:
        return cast(OperationPage, self._ask(calls.page(page_size, page_token)))

    def delete_operation(self, id: str) -> None:
        self._ask(calls.delete(id))

    def _last(self, call: calls.Call, deadline: float) -> Any:
        """Only the last response is worth converting."""
        return call.read(deque(self._stream(call._replace(read=lambda response: response), deadline), 1)[0])

    def _ask(self, call: calls.Call, deadline: float = math.inf) -> Any:
        tries = Tries(self._connection, call, deadline)
        while True:
            try:
                return tries.read(tries.start())
            except grpc.RpcError as failure:
                time.sleep(tries.pause_after(failure))

    def _stream(self, call: calls.Call, deadline: float) -> Iterator[Any]:
        tries = Tries(self._connection, call, deadline)
        while True:
            responses = None
            try:
                if call.rejoins:
                    tries.greet()
                    tries.note_answer()
                responses = tries.start()
                yield from (event for event in map(tries.read, responses) if event is not None)
                return
            except grpc.RpcError as failure:
                time.sleep(tries.pause_after(failure))
            finally:
                if responses is not None:
                    responses.cancel()
