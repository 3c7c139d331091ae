"""Each call as data: its request, how to read a response, and whether it is safe to repeat."""

import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse

from wfjax.intercriteria.records import Analysis, IcraRequest
from wfjax.model.batch import Batch, BatchProgress
from wfjax.model.check import Verdict
from wfjax.model.errors import UnavailableError, raise_faults
from wfjax.model.fields import number_faults, text_faults
from wfjax.model.options import Options
from wfjax.model.plan import as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.result import Progress, Result
from wfjax.studies.records import StudyProgress, StudyRequest, StudyResult
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import from_message, problem_of, to_message
from wfjax.v1.operation import Operation, OperationPage

HEALTH = "Health"  # in place of a method: the standard health service's check

_WORK_FIELDS = {"Solve": "solve", "SolveMany": "solve_many", "Study": "study"}
_RECORDS = {
    kind.__name__: kind
    for kind in (
        Analysis,
        BatchProgress,
        Operation,
        OperationPage,
        Progress,
        Result,
        StudyProgress,
        StudyResult,
        Verdict,
    )
}


def _only_field(response: Any) -> Any:
    """Every response wraps one record. None for an empty one, and for a kind that a later server has added."""
    for _, message in response.ListFields():
        return from_message(_RECORDS[message.DESCRIPTOR.name], message)
    return None


class Call(NamedTuple):
    method: str
    request: Any
    repeatable: bool = True
    rejoins: bool = False
    read: Callable[[Any], Any] = _only_field


def solve(problem: ProblemLike, options: Options) -> Call:
    return Call("Solve", to_message(pb.SolveRequest, {"problem": as_problem(problem), "options": options}))


def solve_many(batch: Batch) -> Call:
    return Call("SolveMany", to_message(pb.SolveManyRequest, batch))


def study(request: StudyRequest) -> Call:
    return Call("Study", to_message(pb.StudyRequest, request))


def icra(request: IcraRequest) -> Call:
    return Call("Analyze", to_message(pb.AnalyzeRequest, request))


def check(problem: ProblemLike, plan: Any) -> Call:
    return Call("Check", to_message(pb.CheckRequest, {"problem": as_problem(problem), "assignments": as_plan(plan)}))


def health(address: str) -> Call:
    def read(response: HealthCheckResponse) -> None:
        if response.status != HealthCheckResponse.SERVING:
            raise UnavailableError(f"the server at {address} is not serving")

    return Call(HEALTH, HealthCheckRequest(), repeatable=False, read=read)


def submit(inner: Call, request_id: str | None) -> Call:
    """It always has a request id, which makes it safe to repeat."""
    fields = {
        "request_id": _text("request_id", request_id) or uuid.uuid4().hex,
        _WORK_FIELDS[inner.method]: inner.request,
    }
    return Call("SubmitOperation", pb.SubmitOperationRequest(**fields))


def get(id_: str) -> Call:
    return Call("GetOperation", pb.GetOperationRequest(id=_text("id", id_)))


def work(id_: str) -> Call:
    return Call("GetOperationWork", pb.GetOperationWorkRequest(id=_text("id", id_)), read=_read_work)


def _read_work(response: pb.GetOperationWorkResponse) -> Problem | StudyRequest | None:
    if response.HasField("solve_many"):
        return None
    return problem_of(response.solve) if response.HasField("solve") else from_message(StudyRequest, response.study)


def watch(id_: str) -> Call:
    return Call("WatchOperation", pb.WatchOperationRequest(id=_text("id", id_)), rejoins=True)


def cancel(id_: str) -> Call:
    return Call("CancelOperation", pb.CancelOperationRequest(id=_text("id", id_)))


def page(size: int, token: str) -> Call:
    raise_faults(number_faults("page_size", size, 2**31 - 1, whole=True))
    return Call("ListOperations", pb.ListOperationsRequest(page_size=int(size), page_token=_text("page_token", token)))


def delete(id_: str) -> Call:
    """A repeat of a delete that did arrive would report NOT_FOUND."""
    return Call("DeleteOperation", pb.DeleteOperationRequest(id=_text("id", id_)), repeatable=False)


def _text(field: str, value: str | None) -> str:
    """Protobuf takes only text that UTF-8 can hold."""
    if value is not None and not (isinstance(value, str) and value.isascii()):
        raise_faults(text_faults(field, value))
    return value or ""
