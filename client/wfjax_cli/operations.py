"""`wfjax operations`: solves and studies that were submitted with --detach."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wfjax.formats.what_if import problem_rows
from wfjax.model.errors import WfjaxError, printable
from wfjax.model.record import plain
from wfjax.saving import outcome_target
from wfjax.v1.operation import Operation
from wfjax_cli.flags import AsJson, Remote, with_groups
from wfjax_cli.live import follow
from wfjax_cli.printing import exit_status, print_json, print_result, print_study, print_table, say
from wfjax_cli.writing import can_write, say_written

if TYPE_CHECKING:
    from wfjax_client import Client

Detach = Annotated[bool, typer.Option("--detach", help="Submit it to the server, and print the operation's id.")]
RequestId = Annotated[str | None, typer.Option(help="With --detach: repeating it returns the same operation.")]
Id = Annotated[str, typer.Argument(help="The operation's id.")]
Out = Annotated[
    list[Path] | None,
    typer.Option(metavar="PATH", help="Write the plan as `solve --out` does, or a study to a folder. Repeatable."),
]

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Collect what was submitted with --detach.")


@app.command("list")
@with_groups(remote=Remote)
def list_(
    *,
    page_size: Annotated[int, typer.Option(help="At most 1000.")] = 50,
    page_token: Annotated[str, typer.Option(help="From the page before.")] = "",
    as_json: AsJson = False,
    remote: Remote,
) -> None:
    """List operations, newest first."""
    page = remote.client().list_operations(page_size, page_token)
    if as_json:
        print_json(page)
        return
    _print_operations(*page.operations)
    if page.next_page_token:
        say(f"There are more: add --page-token {page.next_page_token}")


@app.command()
@with_groups(remote=Remote)
def get(id: Id, *, out: Out = None, as_json: AsJson = False, remote: Remote) -> None:
    """Show an operation, with its result once there is one."""
    client = remote.client()
    operation = client.get_operation(id)
    targets = _checked_targets(operation, out or [])
    _print_operation(operation, as_json)
    _write(client, operation, targets)


@app.command()
@with_groups(remote=Remote)
def watch(id: Id, *, out: Out = None, as_json: AsJson = False, remote: Remote) -> None:
    """Follow an operation, and print its result. Ctrl-C leaves it running."""
    client = remote.client()
    targets = _checked_targets(client.get_operation(id), out) if out else []
    operation: Operation = follow(client.watch_operation(id))
    if operation.result:
        (print_json if as_json else print_result)(operation.result)
    elif operation.study:
        (print_json if as_json else print_study)(operation.study)
    elif operation.answers and as_json:
        print_json({"answers": plain(operation.answers)})
    elif operation.answers:
        print_table(problem_rows(operation.answers))
    else:
        raise WfjaxError(f"the operation failed: {printable(operation.error)}")
    _write(client, operation, targets)
    raise typer.Exit(exit_status(operation.result) if operation.result else 0)


@app.command()
@with_groups(remote=Remote)
def cancel(id: Id, *, as_json: AsJson = False, remote: Remote) -> None:
    """End an operation, and keep its best plan so far."""
    _print_operation(remote.client().cancel_operation(id), as_json)


@app.command()
@with_groups(remote=Remote)
def delete(id: Id, *, as_json: AsJson = False, remote: Remote) -> None:
    """End an operation if need be, and forget it."""
    remote.client().delete_operation(id)
    if as_json:
        print_json({"id": id})


def print_submitted(operation: Operation, as_json: bool) -> None:
    if as_json:
        print_json({"id": operation.id})
    else:
        print(operation.id)


def _checked_targets(operation: Operation, paths: list[Path]) -> list[Path]:
    return [outcome_target(operation.kind, path) for path in paths]


def _write(client: "Client", operation: Operation, targets: list[Path]) -> None:
    for target in targets:
        if operation.result and not can_write(operation.result, target):
            continue
        client.write_operation(operation.id, target)
        if operation.study:
            say(f"Wrote {target}, with the study's {'tables and report.html' if operation.study.complete else 'runs'}.")
        elif operation.answers:
            say(f"Wrote {target}, with every answer.")
        else:
            say_written(target)


def _print_operation(operation: Operation, as_json: bool) -> None:
    if as_json:
        print_json(operation)
        return
    _print_operations(operation)
    if operation.result:
        print_result(operation.result)
    elif operation.study:
        print_study(operation.study)
    elif operation.answers:
        print_table(problem_rows(operation.answers))
    if operation.error and not operation.result:
        print(printable(operation.error))


def _print_operations(*operations: Operation) -> None:
    rows: list[list[Any]] = [["id", "kind", "name", "state", "submitted", "best cost"]]
    for one in operations:
        submitted = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(one.created_at))
        rows.append([one.id, one.kind, one.name, one.state, submitted, one.best_cost])
    print_table(rows)
