"""`wfjax what-if`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar

import typer
from typer import Argument, Option

from wfjax.api import run_batch
from wfjax.formats.what_if import read_variants, variant_notes, variant_rows
from wfjax.model.batch import Answer, BatchProgress, Questions, WhatIf
from wfjax.model.errors import InputError, printable, quote, suggest
from wfjax.model.limit_scope import scopes_of
from wfjax.model.options import ALGORITHMS, EXCHANGE
from wfjax.model.problem import Problem
from wfjax_cli.deadline import deadline_of, seconds_until
from wfjax_cli.flags import AsJson, ProblemFile, Reading, Remote, Search, Threads, share, with_groups
from wfjax_cli.live import follow
from wfjax_cli.local import check_place, interruptible
from wfjax_cli.operations import Detach, RequestId, print_submitted
from wfjax_cli.printing import exit_status, print_json, print_table
from wfjax_cli.sections import SectionedCommand


class WhatIfCommand(SectionedCommand):
    sections: ClassVar = {
        "The questions": "file variants without give",
        "Everyday": "start change_cost timeout partial strict as_json help",
        "How long and how hard to search": "time_limit gap prove iterations runs seed threads",
        "Running elsewhere": "server detach request_id token_file tls ca client_cert client_key insecure",
        "Other": "",
    }


@with_groups(reading=Reading, search=Search, remote=Remote)
def what_if(
    context: typer.Context,
    file: ProblemFile,
    variants: Annotated[Path | None, Argument(help="A JSON file with a list of variants.")] = None,
    *,
    without: Annotated[
        list[str] | None, Option(metavar="ID", help="A variant without this worker, job or limit. Repeatable.")
    ] = None,
    give: Annotated[
        list[str] | None, Option(metavar="WORKER=JOB", help="A variant in which this worker has this job. Repeatable.")
    ] = None,
    start: Annotated[
        Path | None, Option(help="The plan to compare with. Default: the problem is solved first.")
    ] = None,
    change_cost: Annotated[float | None, Option(help="The charge for each pair of that plan that is given up.")] = None,
    timeout: Annotated[float | None, Option(help="Seconds of real time for all variants together.")] = None,
    partial: Annotated[
        bool, Option("--partial", help="Without a full plan, leave the fewest hours uncovered.")
    ] = False,
    gap: Annotated[str | None, Option(help="Stop this close to the bound, as in 1% or 0.01.")] = None,
    prove: Annotated[bool, Option("--prove", help="Go on until each plan is proved to be the best.")] = False,
    algorithm: Annotated[str, Option(help=", ".join(ALGORITHMS) + ".")] = EXCHANGE,
    runs: Annotated[int, Option(help="Independent runs for each variant.")] = 1,
    as_json: AsJson = False,
    detach: Detach = False,
    request_id: RequestId = None,
    threads: Threads = None,
    reading: Reading,
    search: Search,
    remote: Remote,
) -> None:
    """Solve variants of a problem, and show what each costs and who moves."""
    check_place(remote, None, threads, detach=detach, writes=False)
    deadline, problem = deadline_of(timeout, context.obj), reading.problem(file)
    asked = read_variants(variants, reading.encoding) if variants else []
    asked += [_without(problem, name) for name in without or ()] + [_given(problem, pair) for pair in give or ()]
    if not asked:
        raise InputError("there is no variant; give a file with some, --without ID or --give WORKER=JOB")
    given: dict[str, Any] = search.options() | {"algorithm": algorithm, "runs": runs, "gap": share("gap", gap)}
    given |= {"prove": prove, "partial": partial, "change_cost": change_cost}
    given["start"] = reading.plan(start, problem) if start else None
    if detach:
        operation = remote.client().submit_many([problem], asked, request_id=request_id, timeout=timeout, **given)
        print_submitted(operation, as_json)
        return
    if remote.server:
        outcome = remote.client().what_if(problem, asked, timeout=seconds_until(deadline), **given)
    else:
        questions = Questions(problem, asked, given)
        with interruptible(threads, deadline) as control:
            outcome = follow(_until_answered(questions, run_batch(questions.batch, control)))
    (print_json if as_json else _print)(outcome)
    raise typer.Exit(exit_status(outcome.base))


def _until_answered(questions: Questions, events: Iterator[BatchProgress]) -> Iterator[BatchProgress | WhatIf]:
    answers: list[Answer] = []
    for event in events:
        answers += event.answers
        yield event
    yield questions.answered(answers)


def _print(outcome: WhatIf) -> None:
    print_table(variant_rows(outcome.base, outcome.variants))
    for note in variant_notes(outcome.base, outcome.variants):
        print(printable(note))


def _without(problem: Problem, name: str) -> dict[str, Any]:
    known = {
        "worker": [worker.id for worker in problem.workers],
        "job": [job.id for job in problem.jobs],
        "limit": [scope.name for scope in scopes_of(problem)],
    }
    kinds = [kind for kind, names in known.items() if name in names]
    if not kinds:
        hint = suggest(name, [other for names in known.values() for other in names])
        raise InputError(f"--without: {quote(name)} is no worker, job or limit of the problem{hint}")
    if len(kinds) > 1:
        raise InputError(f"--without: {quote(name)} names a {' and a '.join(kinds)}; say which in a file of variants")
    return {"name": f"without {name}", f"without_{kinds[0]}s": [name]}


def _given(problem: Problem, pair: str) -> dict[str, Any]:
    """An id may itself hold the sign."""
    workers = {worker.id for worker in problem.workers}
    splits = [(pair[:place], pair[place + 1 :]) for place, sign in enumerate(pair) if sign == "="]
    splits += [(worker.strip(), job.strip()) for worker, job in splits]
    if not splits:
        raise InputError(f"--give: cannot read {quote(pair)}; write it as WORKER=JOB")
    jobs = {job.id for job in problem.jobs}
    worker, job = max(splits, key=lambda split: (split[0] in workers) + (split[1] in jobs))
    for kind, name, known in ("worker", worker, workers), ("job", job, jobs):
        if name not in known:
            raise InputError(f"--give: {quote(name)} is no {kind} of the problem{suggest(name, known)}")
    return {"name": f"{worker} gets {job}", "set": {"pinned": [{"worker": worker, "job": job}]}}
