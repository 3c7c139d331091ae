"""`wfjax convert`."""

from pathlib import Path
from typing import Annotated

import typer

from wfjax.formats.cells.files import check_target
from wfjax.formats.problems import PROBLEM_SUFFIXES
from wfjax_cli.flags import ProblemFile, Reading, with_groups
from wfjax_cli.writing import write_problem_keeping_old


@with_groups(reading=Reading)
def convert(
    source: ProblemFile,
    target: Annotated[Path, typer.Argument(help=".json, .xlsx, .csv, or a new folder (no suffix) for CSV files.")],
    *,
    reading: Reading,
) -> None:
    """Write a problem in another format."""
    check_target(target, [source], PROBLEM_SUFFIXES)
    write_problem_keeping_old(reading.problem(source), target)
