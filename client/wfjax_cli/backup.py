"""`wfjax backup`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wfjax.model.fields import counted
from wfjax_cli.printing import say
from wfjax_server.settings import Settings


def backup(
    file: Annotated[Path, Argument(help="The copy to write. An earlier one is replaced once the new one is whole.")],
    *,
    data_dir: Annotated[Path | None, Option(envvar="WFJAX_DATA_DIR", help="The server's folder.")] = None,
    port: Annotated[
        int, Option(envvar="WFJAX_PORT", help="The server's port, if it uses the default folder.")
    ] = Settings.port,
) -> None:
    """Copy a server's operations, on its machine and while it runs."""
    from wfjax_server.backup import back_up
    from wfjax_server.database import FILE_NAME, default_folder

    count = back_up(data_dir or default_folder(port), file)
    say(f"Wrote {file}, with {counted(count, 'operation')}. To restore it, put it in an empty folder as {FILE_NAME}.")
