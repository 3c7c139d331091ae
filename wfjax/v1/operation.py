"""A solve, many solves or a study that a server runs, to be collected later."""

from dataclasses import dataclass

from wfjax.model.batch import Answer
from wfjax.model.record import Record
from wfjax.model.result import Result
from wfjax.studies.records import StudyResult


@dataclass(frozen=True, slots=True, kw_only=True)
class Operation(Record):
    id: str
    kind: str  # solve, solve_many or study
    name: str = ""
    state: str  # queued, running, done, cancelled or failed
    created_at: float  # seconds since 1970
    ended_at: float | None = None
    best_cost: float | None = None
    error: str = ""
    result: Result | None = None
    study: StudyResult | None = None
    answers: tuple[Answer, ...] = ()  # of many solves, in order


@dataclass(frozen=True, slots=True)
class OperationPage(Record):
    operations: tuple[Operation, ...] = ()
    next_page_token: str = ""
