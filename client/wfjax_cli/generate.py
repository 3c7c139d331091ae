"""`wfjax generate`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import wfjax
from wfjax.formats.problems import problem_json


def generate(
    workers: Annotated[int, Option(help="Half of them may be used.")] = 20,
    jobs: Annotated[int | None, Option(help="Default: as many as workers.")] = None,
    structured: Annotated[bool, Option("--structured/--unstructured", help="Jobs are multiples of min_hours.")] = False,
    priced: Annotated[bool, Option("--priced", help="Each worker has a price; else versatile ones cost more.")] = False,
    load: Annotated[float, Option(help="The demand, over the hours of max_workers average workers.")] = 0.97,
    seed: Annotated[int, Option(help="The same seed gives the same problem.")] = 0,
    out: Annotated[
        Path | None, Option(help=".json, .xlsx, .csv or a folder. Default: JSON on standard output.")
    ] = None,
) -> None:
    """Make a random problem like the paper's, at any size."""
    problem = wfjax.generate(workers, jobs, structured=structured, priced=priced, load=load, seed=seed)
    if out:
        wfjax.write_problem(problem, out)
    else:
        sys.stdout.write(problem_json(problem))
