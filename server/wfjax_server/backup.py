"""A copy of a server's database, made while it runs."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from wfjax.formats.cells.files import replacing, shown
from wfjax.model.errors import InputError
from wfjax_server.database import FILE_NAME, connect_to_read, is_damage


def back_up(folder: Path, target: Path) -> int:
    """The number of operations in the copy.

    VACUUM INTO reads one snapshot. SQLite's own backup starts again at each write, and on a busy server never ends.
    """
    source = folder / FILE_NAME
    if not source.is_file():
        raise InputError(f"{shown(folder)}: holds no {FILE_NAME}; give the server's --data-dir, or its --port")
    _check_target(source, target)
    try:
        with replacing(target) as draft:
            os.close(os.open(draft, os.O_CREAT | os.O_EXCL, 0o600))  # it holds the callers' problems
            with closing(connect_to_read(source)) as live:
                live.execute("VACUUM INTO ?", (str(draft),))
            with closing(sqlite3.connect(draft)) as copy:
                return int(copy.execute("SELECT count(*) FROM operations").fetchone()[0])
    except sqlite3.Error as error:
        fix = "use an earlier backup" if is_damage(error) else "check that there is room, and that you may read it"
        raise InputError(f"{shown(source)}: cannot be copied to {shown(target)} ({error}); {fix}") from None


def _check_target(source: Path, target: Path) -> None:
    if target.is_dir() or not target.absolute().parent.is_dir():
        raise InputError(f"{shown(target)}: is no place for a file; give a file's name in a folder that exists")
    real = target.resolve()
    is_own_file = real.parent == source.resolve().parent and real.name.startswith((FILE_NAME, "lock"))
    if is_own_file or real.with_name(f"{real.name}-wal").exists():
        raise InputError(f"{shown(target)}: belongs to a database that is in use; choose another name")
