"""`wfjax study`."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from wfjax.api import run_study
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import choice_faults
from wfjax.model.problem import Problem
from wfjax.saving import FIGURE_FORMATS, StudyKeeper
from wfjax.studies.records import STUDY_RUNS
from wfjax.studies.request import study_request
from wfjax_cli.flags import AsJson, Cluster, Reading, Remote, Search, Threads, with_groups
from wfjax_cli.live import follow
from wfjax_cli.local import check_place, interruptible
from wfjax_cli.operations import Detach, RequestId, print_submitted
from wfjax_cli.printing import print_json, print_study, say

_SERVER_STOPPED, _INTERRUPTED = 3, 130  # exit statuses


@with_groups(reading=Reading, search=Search, remote=Remote)
def study(
    files: Annotated[list[Path], Argument(help="The problems.")],
    *,
    algorithms: Annotated[str | None, Option(help="As in aco,slow=aco:rho=0.9. Default: the paper's four.")] = None,
    runs: Annotated[int, Option(help="Seeds for each problem and algorithm.")] = STUDY_RUNS,
    out: Annotated[
        Path | None, Option(help="A folder for the tables and report.html, from which it can go on or grow.")
    ] = None,
    figures: Annotated[str, Option(help="The pictures in that folder: png, svg or pdf.")] = "png",
    as_json: AsJson = False,
    detach: Detach = False,
    request_id: RequestId = None,
    cluster: Cluster = None,
    threads: Threads = None,
    reading: Reading,
    search: Search,
    remote: Remote,
) -> None:
    """Compare algorithms over problems and seeds.

    Several values of an option, as in --rho 0.3,0.5,0.9, make one algorithm for each.
    """
    check_place(remote, cluster, threads, detach=detach, writes=bool(out))
    raise_faults(choice_faults("figures", figures, FIGURE_FORMATS))
    problems = _read_all(files, reading)
    given: dict[str, Any] = search.sweeps() | {"runs": runs}
    if detach:
        print_submitted(remote.client().submit_study(problems, algorithms, request_id=request_id, **given), as_json)
        return
    if remote.server:
        result = follow(remote.client().study_stream(problems, algorithms, out=out, figures=figures, **given))
    else:
        keeper = StudyKeeper(study_request(problems, algorithms, given), out, figures)
        with interruptible(threads) as control:
            result = follow(map(keeper.keep, run_study(keeper.request, control, cluster)))
    (print_json if as_json else print_study)(result)
    if out:
        say(f"The report is {out / 'report.html'}" if result.complete else "Repeat the command to go on.")
    if not result.complete:
        raise typer.Exit(_SERVER_STOPPED if remote.server else _INTERRUPTED)


def _read_all(files: list[Path], reading: Reading) -> list[Problem]:
    problems, faults = [], list[str]()
    for file in files:
        try:
            problem = reading.problem(file)
            problems.append(problem if problem.name else dataclasses.replace(problem, name=file.stem))
        except InputError as error:
            faults += error.faults
    raise_faults(faults)
    return problems
