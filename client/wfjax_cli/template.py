"""`wfjax template`."""

from pathlib import Path
from typing import Annotated

import typer

from wfjax.formats.cells.files import check_target, shown
from wfjax.formats.template import TEMPLATES, write_template
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import choice_faults
from wfjax_cli.printing import say


def template(
    file: Annotated[Path, typer.Argument(help="A new .xlsx file.")],
    kind: Annotated[
        str, typer.Option(help="costs for a table of costs, roster for shifts, or project for dated work.")
    ] = "costs",
) -> None:
    """Write a small filled-in workbook to start from."""
    raise_faults(choice_faults("kind", kind, TEMPLATES))
    check_target(file, (), [".xlsx"])
    if file.exists():
        raise InputError(f"{shown(file)}: exists, and may hold your work; choose another name, or delete it")
    write_template(file, kind)
    say(f"Wrote {file}. Put in your own workers and jobs, then run: wfjax solve {file}")
