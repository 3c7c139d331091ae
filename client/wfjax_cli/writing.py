"""Write the files that a command was asked for, and say so."""

import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from wfjax.formats.cells.files import replacing, shown
from wfjax.formats.problems import write_problem
from wfjax.model.fields import counted
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.saving import PLAN_SUFFIXES, write_plan
from wfjax_cli.printing import say

PlanFiles = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help=f"Write the plan as {', '.join(PLAN_SUFFIXES)}. Repeatable. "
        "With {worker} in the name of an .ics file, each worker gets one.",
    ),
]

_TYPED_BY_PEOPLE = (".xlsx", ".csv")
_WITHOUT_A_PLAN = (".json", ".html")  # these can say why there is none
_CONTENTS = {
    ".json": "the whole result",
    ".csv": "the plan's assignments",
    ".xlsx": "a summary, any roster, and the plan by worker and by job",
    ".ics": "an event for each assignment",
    ".html": "a page with the result",
}


def write_plans(problem: Problem, result: Result, targets: Iterable[Path]) -> None:
    for target in targets:
        if can_write(result, target):
            write_plan(problem, result, target)
            say_written(target)


def can_write(result: Result, target: Path) -> bool:
    """If not, it says so."""
    if result.cost is None and target.suffix.lower() not in _WITHOUT_A_PLAN:
        say(f"{target} was not written, as there is no plan")
        return False
    return True


def say_written(target: Path) -> None:
    say(f"Wrote {target}, with {_CONTENTS.get(target.suffix.lower(), 'a picture of the plan')}.")


def write_problem_keeping_old(problem: Problem, target: Path) -> None:
    """A workbook may hold formulas, remarks and other sheets that a problem does not."""
    kept = _keep_copy(target) if target.suffix.lower() in _TYPED_BY_PEOPLE and target.is_file() else None
    try:
        write_problem(problem, target)
    except Exception:
        if kept:
            kept.unlink()
        raise
    sizes = f"{counted(len(problem.workers), 'worker')} and {counted(len(problem.jobs), 'job')}"
    say(f"Wrote {target}, with {sizes}." + (f" The file that was there is kept as {shown(kept)}." if kept else ""))


def _keep_copy(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}.old{number if number > 1 else ''}") for number in count(1))
    kept = next(name for name in names if not name.exists() and not name.is_symlink())
    with replacing(kept) as draft:
        shutil.copy2(target, draft)
    return kept
