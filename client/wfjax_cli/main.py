"""The command's entry point: its subcommands, and how errors and notices reach the terminal."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from wfjax import __version__
from wfjax.formats.cells.notices import READING_LOG
from wfjax.model.errors import InputNotice, WfjaxError
from wfjax_cli import (
    STARTED,
    backup,
    check,
    convert,
    generate,
    health,
    icra,
    operations,
    serve,
    solve,
    study,
    template,
    what_if,
)
from wfjax_cli.notes import show_notes, take_warning

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command(cls=solve.SolveCommand)(solve.solve)
app.command("what-if", cls=what_if.WhatIfCommand)(what_if.what_if)
for command in (
    check.check,
    template.template,
    convert.convert,
    generate.generate,
    study.study,
    icra.icra,
    serve.serve,
    health.health,
    backup.backup,
):
    app.command()(command)
app.add_typer(operations.app, name="operations")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wfjax {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """Find the cheapest choice of whom to use and who does what.

    Exit status: 0 done, 1 no full plan or a failed check, 2 bad input, 3 trouble with the server.
    """


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # or JAX claims 75% of a GPU that others may share
    _ignore_service_links()
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.simplefilter("default", InputNotice)
    warnings.showwarning = take_warning
    _show_how_files_are_read()
    status: Any = 0
    try:
        app(obj=STARTED)
    except WfjaxError as error:
        show_notes()
        print(f"error: {error}".replace("\n", "\nerror: "), file=sys.stderr)
        status = error.exit_status
    except SystemExit as ending:
        status = ending.code or 0
    try:
        sys.stdout.flush()
        show_notes()
        sys.stderr.flush()
    finally:
        # A normal exit would wait for any compilation that Ctrl-C cut short, and then unload JAX for nothing.
        os._exit(status)


def _ignore_service_links() -> None:
    """Kubernetes sets WFJAX_PORT=tcp://10.0.0.1:50051 for a Service named wfjax, and the like for wfjax-metrics."""
    for name, value in list(os.environ.items()):
        if name.startswith("WFJAX_") and name.endswith("_PORT") and value.startswith(("tcp://", "udp://", "sctp://")):
            del os.environ[name]


def _show_how_files_are_read() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("read: %(message)s"))
    READING_LOG.addHandler(handler)
    READING_LOG.setLevel(logging.INFO)
    READING_LOG.propagate = False
