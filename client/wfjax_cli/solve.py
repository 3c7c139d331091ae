"""`wfjax solve`."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar

import typer
from typer import Option

from wfjax.api import run_solve
from wfjax.formats.cells.files import check_target
from wfjax.formats.roster.calendar_files import check_has_dates
from wfjax.model.check import judge
from wfjax.model.options import ALGORITHMS, EXCHANGE, Options
from wfjax.model.problem import Problem
from wfjax.model.result import Progress, Result, plan_fields
from wfjax.saving import PLAN_SUFFIXES
from wfjax_cli.deadline import deadline_of, read_before, seconds_until
from wfjax_cli.flags import AsJson, Cluster, ProblemFile, Reading, Remote, Search, Threads, share, with_groups
from wfjax_cli.live import follow
from wfjax_cli.local import check_place, interruptible
from wfjax_cli.notes import given_notes
from wfjax_cli.operations import Detach, RequestId, print_submitted
from wfjax_cli.printing import exit_status, print_json, print_result
from wfjax_cli.sections import SectionedCommand
from wfjax_cli.writing import PlanFiles, write_plans


class SolveCommand(SectionedCommand):
    sections: ClassVar = {
        "The problem": "file read",
        "Everyday": "out timeout partial balance extra_cost start change_cost strict as_json help",
        "What if: limits in place of the file's": "max_workers max_jobs min_hours crew maximize",
        "How long and how hard to search": "time_limit gap prove iterations runs seed threads",
        "Running elsewhere": "server detach request_id cluster token_file tls ca client_cert client_key insecure",
        "The ant colony": "algorithm no_exact ants rho tau0 a b dismiss sample bound device",
        "Other": "",
    }


@with_groups(reading=Reading, search=Search, remote=Remote)
def solve(
    context: typer.Context,
    file: ProblemFile,
    *,
    out: PlanFiles = None,
    as_json: AsJson = False,
    algorithm: Annotated[str, Option(help=", ".join(ALGORITHMS) + ".")] = EXCHANGE,
    runs: Annotated[int, Option(help="Independent runs; the best plan of all is the answer.")] = 1,
    timeout: Annotated[
        float | None, Option(help="Seconds of real time for the whole command. The answer is the best plan by then.")
    ] = None,
    no_exact: Annotated[bool, Option("--no-exact", help="The colony alone, without the LP's plans and MILPs.")] = False,
    gap: Annotated[str | None, Option(help="Stop this close to the bound, as in 1% or 0.01.")] = None,
    prove: Annotated[bool, Option("--prove", help="Let HiGHS improve the plan and the bound until they meet.")] = False,
    bound: Annotated[bool, Option("--bound", help="Compute a lower bound for the paper's algorithms too.")] = False,
    partial: Annotated[
        bool, Option("--partial", help="Without a full plan, leave the fewest hours uncovered.")
    ] = False,
    start: Annotated[Path | None, Option(help="An earlier plan to begin from.")] = None,
    change_cost: Annotated[float | None, Option(help="The charge for each pair of the start that is given up.")] = None,
    detach: Detach = False,
    request_id: RequestId = None,
    cluster: Cluster = None,
    threads: Threads = None,
    reading: Reading,
    search: Search,
    remote: Remote,
) -> None:
    """Find the cheapest plan. Ctrl-C prints the best one so far."""
    check_place(remote, cluster, threads, detach=detach, writes=bool(out))
    for target in out or ():
        check_target(target, [file, *filter(None, [start])], PLAN_SUFFIXES)
    deadline = deadline_of(timeout, context.obj)
    problem = read_before(deadline, lambda: reading.problem(file))
    if problem is None:
        (print_json if as_json else print_result)(_unread(file, algorithm))
        raise typer.Exit(1)
    for target in out or ():
        if target.suffix.lower() == ".ics":
            check_has_dates(problem, target)
    earlier = reading.plan(start, problem) if start else None
    given: dict[str, Any] = search.options() | {"algorithm": algorithm, "runs": runs, "gap": share("gap", gap)}
    given |= {"prove": prove, "bound": bound}
    given |= {"partial": partial, "start": earlier, "change_cost": change_cost, "exact": False if no_exact else None}
    if detach:
        print_submitted(remote.client().submit_solve(problem, request_id=request_id, timeout=timeout, **given), as_json)
        return
    if remote.server:
        events = remote.client().solve_stream(problem, timeout=seconds_until(deadline), **given)
        result = follow(_until_interrupted(events, problem, algorithm))
    else:
        options = Options.from_dict(given)
        with interruptible(threads, deadline) as control:
            result = follow(run_solve(problem, options, control, cluster))
    result = dataclasses.replace(result, notes=given_notes())
    if as_json:
        print_json(result)
    else:
        print_result(result, problem)
    write_plans(problem, result, out or ())
    raise typer.Exit(exit_status(result))


def _unread(file: Path, algorithm: str) -> Result:
    message = f"Stopped before the deadline, while {file.name} was still being read. Try a longer timeout."
    return Result(status="unknown", message=message, stop_reason="deadline", algorithm=algorithm, device="cpu")


def _until_interrupted(events: Iterator[Any], problem: Problem, algorithm: str) -> Iterator[Progress | Result]:
    """Ctrl-C drops the call, so the result is made of the last plan that the server sent."""
    best = Progress()
    try:
        for event in events:
            if isinstance(event, Progress):
                best = dataclasses.replace(event, assignments=event.assignments or best.assignments)
            yield event
    except KeyboardInterrupt:
        verdict = judge(problem, best.assignments)
        yield Result(
            status="feasible" if verdict.valid else "unknown",
            message=f"Cancelled. {'This is the best plan found.' if verdict.valid else 'No plan was found yet.'}",
            stop_reason="cancelled",
            lower_bound=best.lower_bound,
            upper_bound=best.upper_bound,
            gap=best.gap,
            maximize=problem.maximize,
            search_seconds=best.seconds,
            algorithm=algorithm,
            device="server",
            found_by=best.found_by if verdict.valid else "",
            **(plan_fields(problem, best.assignments, verdict) if verdict.valid else {}),
        )
