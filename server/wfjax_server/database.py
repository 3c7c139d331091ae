"""The SQLite file of one server: its lock, its connections, and what their errors mean.

Other programs may hold the write lock for as long as they like, as VACUUM and an open shell do. In WAL mode that
holds up no reader, so reading has a connection of its own.
"""

import errno
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import platformdirs

from wfjax.model.errors import BusyError, InputError, WfjaxError, printable

T = TypeVar("T")

FILE_NAME = "operations.db"
WAIT_SECONDS = 5.0  # for the write lock, while a caller waits

_OPENING_SECONDS = 120.0
_TRY_SECONDS = 0.02  # SQLite waits so long itself, during which this process's other writers wait too
_RETRY_AFTER_SECONDS = 2.0
_PRIMARY_CODE = 0xFF  # of an extended result code
_LOCK_CODES = sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL
_DISK_CODES = sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR
_ACCESS_CODES = sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM
_DAMAGE_CODES = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB
_DAMAGE_FIX = f"move {FILE_NAME} and any -wal file beside it away, and then restore a backup or start with none"
_FREE_SHARE = 0.1  # of a file that does not shrink by itself, from which it is rebuilt
_WAL_BYTES = 8 << 20  # that a checkpoint leaves of a larger log


class LockedError(BusyError):
    pass


class DamagedError(WfjaxError):
    pass


def default_folder(port: int) -> Path:
    return platformdirs.user_data_path("wfjax") / f"port-{port}"


class Database:
    def __init__(self, folder: Path, version: int, schema: list[str]) -> None:
        self._place = printable(str(folder))
        self._writing, self._reading = threading.Lock(), threading.Lock()
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            _check_access(folder)
            self._claim = self._claim_folder(folder)
            self._inspect(folder / FILE_NAME, version, schema)
            self._writer = _connect(folder / FILE_NAME)
            self._with_writer(lambda: self._set_up(version, schema), _OPENING_SECONDS)
            self._reader = _connect(folder / FILE_NAME, WAIT_SECONDS)
        except LockedError:
            raise InputError(f"{self._place}: another program keeps the database locked; close that") from None
        except DamagedError:
            raise InputError(f"{self._place}: {FILE_NAME} is damaged, and was left as it is; {_DAMAGE_FIX}") from None
        except OSError as error:
            fix = "free some space" if error.errno == errno.ENOSPC else "give --data-dir a folder that it may write to"
            raise InputError(f"{self._place}: the server cannot keep its data here ({error.strerror}); {fix}") from None
        except (sqlite3.Error, BusyError) as error:
            raise InputError(f"{self._place}: cannot open the database: {error}") from None

    def close(self) -> None:
        with self._writing, self._reading:
            for connection in self._reader, self._writer, self._claim:
                connection.close()

    @contextmanager
    def snapshot(self) -> Iterator[sqlite3.Connection]:
        """All queries in the block see one state."""
        with _explained(), self._reading, self._reader:
            self._reader.execute("BEGIN")
            yield self._reader

    def write(self, change: Callable[[sqlite3.Connection], T], wait: float = WAIT_SECONDS) -> T:
        """All of the change or none."""

        def transaction() -> T:
            with self._writer:
                self._writer.execute("BEGIN IMMEDIATE")
                return change(self._writer)

        return self._with_writer(transaction, wait)

    def give_space_back(self) -> None:
        def shrink() -> None:
            if self._pragma("freelist_count") > _FREE_SHARE * self._pragma("page_count"):
                # The first servers made files without auto_vacuum. One VACUUM turns it on.
                self._writer.executescript("PRAGMA auto_vacuum = FULL; VACUUM")
            self._pragma("wal_checkpoint(TRUNCATE)")

        self._with_writer(shrink, 0)

    def _claim_folder(self, folder: Path) -> sqlite3.Connection:
        """SQLite's own file lock works on every system, and ends with the process however that ends."""
        claim = _connect(folder / "lock", 0.5)
        try:
            with _explained():
                claim.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except LockedError:
            fix = "stop it, or use another --data-dir"
            raise InputError(f"{self._place}: another server uses this folder; {fix}") from None
        except DamagedError:
            raise InputError(f"{self._place}: the file lock is not a server's; delete it") from None
        return claim

    def _inspect(self, path: Path, version: int, schema: list[str]) -> None:
        """Without writing, since even closing a connection that may write would change a damaged file."""
        if not path.exists():
            return
        # A lock, or a journal that has to be rolled back, is left to the connection that writes.
        with suppress(BusyError), _explained(), closing(connect_to_read(path)) as reader:
            found = reader.execute("PRAGMA user_version").fetchone()[0]
            if found > version:
                fix = "upgrade, or use another --data-dir"
                raise InputError(f"{self._place}: its database is from a newer version of wfjax; {fix}")
            if reader.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise DamagedError
            columns = _columns(reader)
            if not _columns_of(schema) <= columns if found else columns:
                fix = "move it away, or use another --data-dir"
                raise InputError(f"{self._place}: {FILE_NAME} is not a database of wfjax, and was left as it is; {fix}")

    def _set_up(self, version: int, schema: list[str]) -> None:
        found = self._pragma("user_version")
        settings = [
            "journal_mode = WAL",
            "synchronous = FULL",
            "foreign_keys = ON",
            f"journal_size_limit = {_WAL_BYTES}",
        ]
        for setting in settings if found else ["auto_vacuum = FULL", *settings]:
            self._writer.execute(f"PRAGMA {setting}").fetchall()
        if not found:
            with self._writer:
                for statement in "BEGIN IMMEDIATE", *schema, f"PRAGMA user_version = {version}":
                    self._writer.execute(statement)

    def _pragma(self, name: str) -> int:
        return int(self._writer.execute(f"PRAGMA {name}").fetchall()[0][0])

    def _with_writer(self, work: Callable[[], T], wait: float) -> T:
        give_up = time.monotonic() + wait
        while True:
            try:
                return self._try_once(work, max(give_up - time.monotonic(), 2 * _TRY_SECONDS))
            except LockedError:
                if time.monotonic() >= give_up:
                    raise
                time.sleep(_TRY_SECONDS)

    def _try_once(self, work: Callable[[], T], wait: float) -> T:
        if not self._writing.acquire(timeout=wait):
            raise _locked()
        try:
            with _explained():
                return work()
        finally:
            self._writing.release()


def _connect(path: Path, timeout: float = _TRY_SECONDS) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=timeout, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection


def connect_to_read(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", timeout=WAIT_SECONDS, uri=True)


def _check_access(folder: Path) -> None:
    """SQLite would open a file that it cannot write to, and fail only at the first submission."""
    for path in folder, *folder.glob(f"{FILE_NAME}*"), *folder.glob("lock"):
        if not os.access(path, os.R_OK | os.W_OK):
            what = "the folder" if path == folder else printable(path.name)
            raise PermissionError(errno.EACCES, f"{what} is read-only for it")


def _columns(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    """Each with its table."""
    query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    return set(connection.execute(query))


def _columns_of(schema: list[str]) -> set[tuple[str, str]]:
    with closing(sqlite3.connect(":memory:")) as blank:
        blank.executescript(";".join(schema))
        return _columns(blank)


def is_damage(error: sqlite3.Error) -> bool:
    return _code_of(error) in _DAMAGE_CODES


def _code_of(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE


def _locked() -> LockedError:
    return LockedError("the server's database is locked, so nothing was stored; try again", _RETRY_AFTER_SECONDS)


@contextmanager
def _explained() -> Iterator[None]:
    """Errors that may pass with time become `BusyError`."""
    try:
        yield
    except sqlite3.Error as error:
        code = _code_of(error)
        if code in _LOCK_CODES:
            raise _locked() from None
        if code in _DISK_CODES:
            fix = "free some space there"
            raise BusyError(f"the server's disk is full or failing, so nothing was stored; {fix}") from None
        if code in _ACCESS_CODES:
            fix = "give it the right to write to its data folder"
            raise BusyError(f"the server's database is read-only or gone, so nothing was stored; {fix}") from None
        if is_damage(error):
            raise DamagedError(f"the server's database is damaged; stop the server, {_DAMAGE_FIX}") from None
        raise
