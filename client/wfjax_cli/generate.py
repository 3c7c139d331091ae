"""`wfjax generate`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import wfjax
from wfjax.formats.problems import problem_json
from wfjax_cli.writing import write_problem_keeping_old


def generate(
    workers: Annotated[int, Option(help="Half of them may be used.")] = 20,
    jobs: Annotated[int | None, Option(help="Default: as many as workers.")] = None,
    structured: Annotated[bool, Option("--structured/--unstructured", help="Jobs are multiples of min_hours.")] = False,
    priced: Annotated[bool, Option("--priced", help="Each worker has a price; else versatile ones cost more.")] = False,
    load: Annotated[float, Option(help="The demand, over the hours of max_workers average workers.")] = 0.97,
    seed: Annotated[int, Option(help="The same seed gives the same problem.")] = 0,
    crew: Annotated[int | None, Option(help="So many workers do each job. 1 never splits one.")] = None,
    maximize: Annotated[bool, Option("--maximize", help="The prices are what assignments are worth.")] = False,
    wages: Annotated[bool, Option("--wages", help="Each worker has a hire_cost.")] = False,
    speeds: Annotated[bool, Option("--speeds", help="Each worker has durations.")] = False,
    floors: Annotated[bool, Option("--floors", help="Some workers have a min_total_hours.")] = False,
    own_limits: Annotated[bool, Option("--own-limits", help="Each worker has a max_jobs of their own.")] = False,
    out: Annotated[
        Path | None, Option(help=".json, .xlsx, .csv or a folder. Default: JSON on standard output.")
    ] = None,
) -> None:
    """Make a random problem like the paper's, at any size and with any of the further rules."""
    rules = {"maximize": maximize, "wages": wages, "speeds": speeds, "floors": floors, "own_limits": own_limits}
    problem = wfjax.generate(
        workers, jobs, structured=structured, priced=priced, load=load, seed=seed, crew=crew, **rules
    )
    if out:
        write_problem_keeping_old(problem, out)
    else:
        sys.stdout.write(problem_json(problem))
