"""`wfjax health`."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Option

from wfjax_cli.flags import Remote, with_groups
from wfjax_server.own_address import local_address, noted_address
from wfjax_server.settings import Settings

_SECONDS = 3


@with_groups(remote=Remote)
def health(
    *,
    remote: Remote,
    data_dir: Annotated[Path | None, Option(envvar="WFJAX_DATA_DIR", help="Ask the server on this folder.")] = None,
    port: Annotated[int, Option(envvar="WFJAX_PORT", help="Or the one on this port of this machine.")] = Settings.port,
) -> None:
    """Ask a server whether it is serving; the exit status is 0 if so."""
    server = remote.server or (data_dir and noted_address(data_dir)) or local_address(Settings.host, port)
    dataclasses.replace(remote, server=server).client().check_health(timeout=_SECONDS)
    print("serving")
