"""Operations in SQLite. Requests and results are stored as their protobuf messages."""

import sqlite3
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wfjax.model.errors import BusyError, InputError, NotFoundError, printable, quote
from wfjax.v1 import planner_pb2 as pb

SCHEMA_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE operations (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    request_id TEXT UNIQUE,
    digest TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    tries INTEGER NOT NULL DEFAULT 0,
    cancelling INTEGER NOT NULL DEFAULT 0,
    created_at REAL NOT NULL,
    ended_at REAL,
    best_cost REAL,
    error TEXT NOT NULL DEFAULT ''
);
CREATE INDEX by_end ON operations (ended_at);
-- Parts: request, plan (the best so far), trial <n> (a study's, as it ends) and result.
CREATE TABLE parts (
    id TEXT NOT NULL REFERENCES operations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (id, name)
);
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_SHOWN = ("id", "kind", "name", "state", "created_at", "ended_at", "best_cost", "error")


class Store:
    def __init__(self, folder: Path) -> None:
        self._lock, place = threading.RLock(), printable(str(folder))
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            # SQLite's own file lock works on every system, and ends with the process however that ends.
            self._claim = sqlite3.connect(folder / "lock", timeout=0.5, isolation_level=None)
            self._claim.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            self._db = sqlite3.connect(folder / "operations.db", check_same_thread=False)
            self._db.row_factory = sqlite3.Row
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                raise InputError(
                    f"{place}: its database is from a newer version of wfjax; upgrade, or use another --data-dir"
                )
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")
            if version == 0:
                self._db.executescript(_SCHEMA)
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise InputError(
                    f"{place}: another server uses this folder; stop it, or use another --data-dir"
                ) from None
            fix = "free some disk space, restore a backup, or use another --data-dir"
            raise InputError(f"{place}: cannot open the database ({error}); {fix}") from None

    def close(self) -> None:
        with self._lock:
            self._db.close()
            self._claim.close()

    def add(self, request_id: str, digest: str, kind: str, name: str, request: bytes) -> str:
        id_ = uuid.uuid4().hex
        with self._transaction() as db:
            db.execute(
                "INSERT INTO operations (id, request_id, digest, kind, name, created_at) VALUES (?, ?, ?, ?, ?, ?)",
                (id_, request_id or None, digest, kind, name, time.time()),
            )
            db.execute("INSERT INTO parts VALUES (?, 'request', ?)", (id_, request))
        return id_

    def update(self, id_: str, parts: dict[str, bytes] | None = None, **columns: Any) -> None:
        """All of it or none. An operation that was deleted stays deleted."""
        with self._transaction() as db:
            assignments = ", ".join(f"{column} = ?" for column in columns) or "id = id"
            if db.execute(f"UPDATE operations SET {assignments} WHERE id = ?", (*columns.values(), id_)).rowcount:
                if "ended_at" in columns:
                    db.execute("DELETE FROM parts WHERE id = ? AND name != 'request'", (id_,))
                db.executemany("REPLACE INTO parts VALUES (?, ?, ?)", [(id_, *part) for part in (parts or {}).items()])

    def delete(self, id_: str) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM operations WHERE id = ?", (id_,))

    def expire(self, ended_before: float) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM operations WHERE ended_at < ?", (ended_before,))

    def get(self, id_: str) -> pb.Operation:
        with self._lock:
            rows, result = self._rows("WHERE id = ?", id_), self.parts(id_, "result")
        if not rows:
            raise NotFoundError(f"no operation has the id {quote(id_)}; it may have expired or been deleted")
        operation = _operation(rows[0])
        for content in result:
            (operation.result if operation.kind == "solve" else operation.study).MergeFromString(content)
        return operation

    def request(self, id_: str) -> pb.SubmitOperationRequest | None:
        """None for an operation that ended on a server which did not keep requests."""
        return next(map(pb.SubmitOperationRequest.FromString, self.parts(id_, "request")), None)

    def parts(self, id_: str, prefix: str) -> list[bytes]:
        with self._lock:
            query = "SELECT content FROM parts WHERE id = ? AND name LIKE ? ORDER BY rowid"
            return [row[0] for row in self._db.execute(query, (id_, prefix + "%"))]

    def by_request_id(self, request_id: str) -> sqlite3.Row | None:
        return next(iter(self._rows("WHERE request_id = ?", request_id)), None)

    def unfinished(self) -> list[sqlite3.Row]:
        return self._rows("WHERE ended_at IS NULL ORDER BY tries, number")

    def page(self, size: int, before: int) -> pb.OperationPage:
        rows = self._rows("WHERE number < ? ORDER BY number DESC LIMIT ?", before, size + 1)
        token = str(rows[size - 1]["number"]) if len(rows) > size else ""
        return pb.OperationPage(operations=map(_operation, rows[:size]), next_page_token=token)

    def _rows(self, condition: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock:
            return self._db.execute(f"SELECT * FROM operations {condition}", values).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise
            raise BusyError(
                "the server's disk is full or failing, so nothing was stored; free some space there"
            ) from None


def _operation(row: sqlite3.Row) -> pb.Operation:
    return pb.Operation(**{column: row[column] for column in _SHOWN})
