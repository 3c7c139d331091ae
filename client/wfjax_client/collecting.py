"""Write what an operation has come to."""

from pathlib import Path

from wfjax.formats.cells.files import FilePath, as_path, check_target
from wfjax.model.errors import InputError, quote
from wfjax.model.problem import Problem
from wfjax.saving import PLAN_SUFFIXES, StudyKeeper, write_plan
from wfjax.studies.records import StudyProgress, StudyRequest
from wfjax.v1.operation import Operation


def checked_target(operation: Operation, path: FilePath) -> Path:
    """A file for a solve, or a folder for a study."""
    target = as_path(path)
    check_target(target, (), PLAN_SUFFIXES if operation.kind == "solve" else [""])
    return target


def check_ended(operation: Operation) -> None:
    if operation.result is None and operation.study is None:
        fix = "it has none" if operation.ended_at else "watch it until it ends"
        raise InputError(f"the operation {quote(operation.id)} is {operation.state}, with no result to write; {fix}")


def write_outcome(operation: Operation, work: Problem | StudyRequest, target: Path) -> None:
    if isinstance(work, Problem) and operation.result:
        write_plan(work, operation.result, target)
    elif isinstance(work, StudyRequest) and operation.study:
        keeper = StudyKeeper(work, target)
        keeper.keep(StudyProgress(trials=operation.study.trials))
        keeper.keep(operation.study)
