"""Write what an operation has come to."""

from pathlib import Path

from wfjax.formats.cells.files import write_text
from wfjax.formats.cells.json_text import to_json
from wfjax.model.errors import InputError, quote
from wfjax.model.problem import Problem
from wfjax.model.record import plain
from wfjax.saving import StudyKeeper, write_plan
from wfjax.studies.records import StudyProgress, StudyRequest
from wfjax.v1.operation import Operation


def check_ended(operation: Operation) -> None:
    if operation.result is None and operation.study is None and not operation.answers:
        fix = "it has none" if operation.ended_at else "watch it until it ends"
        raise InputError(f"the operation {quote(operation.id)} is {operation.state}, with no result to write; {fix}")


def write_outcome(operation: Operation, work: Problem | StudyRequest | None, target: Path) -> None:
    if operation.answers:
        write_text(target, to_json({"answers": plain(operation.answers)}))
    elif isinstance(work, Problem) and operation.result:
        write_plan(work, operation.result, target)
    elif isinstance(work, StudyRequest) and operation.study:
        keeper = StudyKeeper(work, target)
        keeper.keep(StudyProgress(trials=operation.study.trials))
        keeper.keep(operation.study)
