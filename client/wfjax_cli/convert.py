"""`wfjax convert`."""

from pathlib import Path
from typing import Annotated

import typer

from wfjax.formats.cells.files import check_target
from wfjax.formats.problems import PROBLEM_SUFFIXES
from wfjax.formats.tables.problem_sheets import problem_sheets
from wfjax_cli.flags import ProblemFile, Reading, with_groups
from wfjax_cli.printing import print_table
from wfjax_cli.writing import write_problem_keeping_old

_SHOWN_ROWS, _SHOWN_COLUMNS = 12, 12


@with_groups(reading=Reading)
def convert(
    source: ProblemFile,
    target: Annotated[
        Path | None, typer.Argument(help=".json, .xlsx, .csv, or a new folder (no suffix) for CSV files.")
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Show how a problem is read, without solving it. With a target, write it in that format."""
    if target is not None:
        check_target(target, [source], PROBLEM_SUFFIXES)
        write_problem_keeping_old(reading.problem(source), target)
        return
    for name, (header, *rows) in problem_sheets(reading.problem(source)).items():
        filled = [row for row in rows if name != "settings" or row[1] not in (None, "")]
        if filled:
            shown = [
                ["" if cell is None else cell for cell in row[:_SHOWN_COLUMNS]]
                for row in (header, *filled[:_SHOWN_ROWS])
            ]
            cuts = [
                f"{most} of {count:,} {what}" for what, count, most in _sizes(len(filled), len(header)) if count > most
            ]
            print_table(shown, name + f" (the first {' and '.join(cuts)})" * bool(cuts))


def _sizes(rows: int, columns: int) -> list[tuple[str, int, int]]:
    return [("rows", rows, _SHOWN_ROWS), ("columns", columns, _SHOWN_COLUMNS)]
