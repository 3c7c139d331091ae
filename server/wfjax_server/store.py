"""Operations in SQLite. Requests and results are stored as their protobuf messages."""

import sqlite3
import time
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from wfjax.model.errors import NotFoundError, quote
from wfjax.v1 import planner_pb2 as pb
from wfjax_server.database import WAIT_SECONDS, Database

SCHEMA_VERSION = 1
_SCHEMA = [
    """CREATE TABLE operations (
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
)""",
    "CREATE INDEX by_end ON operations (ended_at)",
    # The parts are request, plan (the best so far), trial <n> and answer <n> (each as it ends) and result.
    """CREATE TABLE parts (
    id TEXT NOT NULL REFERENCES operations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (id, name)
)""",
]
_SHOWN = ("id", "kind", "name", "state", "created_at", "ended_at", "best_cost", "error")

Columns = Mapping[str, str | float | None]


class Entry(NamedTuple):
    """What is known of an operation when it is submitted."""

    request_id: str
    digest: str  # of its work
    kind: str
    name: str


class Store:
    """Every method may raise `BusyError`."""

    def __init__(self, folder: Path) -> None:
        self._database = Database(folder, SCHEMA_VERSION, _SCHEMA)

    def close(self) -> None:
        self._database.close()

    def add(self, entry: Entry, request: bytes) -> pb.Operation | None:
        """None if the request id is taken."""
        id_ = uuid.uuid4().hex

        def insert(db: sqlite3.Connection) -> pb.Operation | None:
            if _rows(db, "WHERE request_id = ?", entry.request_id):
                return None
            db.execute(
                "INSERT INTO operations (id, request_id, digest, kind, name, created_at) VALUES (?, ?, ?, ?, ?, ?)",
                (id_, entry.request_id or None, entry.digest, entry.kind, entry.name, time.time()),
            )
            db.execute("INSERT INTO parts VALUES (?, 'request', ?)", (id_, request))
            return _operation(_rows(db, "WHERE id = ?", id_)[0])

        return self._database.write(insert)

    def update(self, id_: str, columns: Columns, parts: Mapping[str, bytes], wait: float = WAIT_SECONDS) -> None:
        """All of it or none. An operation that was deleted stays deleted."""
        assignments = ", ".join(f"{column} = ?" for column in columns) or "id = id"

        def change(db: sqlite3.Connection) -> None:
            if not db.execute(f"UPDATE operations SET {assignments} WHERE id = ?", (*columns.values(), id_)).rowcount:
                return
            if "ended_at" in columns:
                db.execute("DELETE FROM parts WHERE id = ? AND name != 'request'", (id_,))
            db.executemany("REPLACE INTO parts VALUES (?, ?, ?)", [(id_, *part) for part in parts.items()])

        self._database.write(change, wait)

    def delete(self, id_: str) -> None:
        self._database.write(lambda db: db.execute("DELETE FROM operations WHERE id = ?", (id_,)))

    def expire(self, ended_before: float) -> None:
        self._database.write(lambda db: db.execute("DELETE FROM operations WHERE ended_at < ?", (ended_before,)), 0)

    def give_space_back(self) -> None:
        self._database.give_space_back()

    def get(self, id_: str) -> pb.Operation:
        with self._database.snapshot() as db:
            rows, results = _rows(db, "WHERE id = ?", id_), _parts(db, id_, "result")
        if not rows:
            raise NotFoundError(f"no operation has the id {quote(id_)}; it may have expired or been deleted")
        operation = _operation(rows[0])
        for content in results:
            holders = {"solve": operation.result, "study": operation.study, "solve_many": operation}
            holders[operation.kind].MergeFromString(content)
        return operation

    def request(self, id_: str) -> pb.SubmitOperationRequest | None:
        """None for an operation that ended on a server which did not keep requests."""
        return next(map(pb.SubmitOperationRequest.FromString, self.parts(id_, "request")), None)

    def parts(self, id_: str, prefix: str) -> list[bytes]:
        with self._database.snapshot() as db:
            return _parts(db, id_, prefix)

    def by_request_id(self, request_id: str) -> sqlite3.Row | None:
        return next(iter(self._select("WHERE request_id = ?", request_id)), None)

    def unfinished(self) -> list[sqlite3.Row]:
        return self._select("WHERE ended_at IS NULL ORDER BY tries, number")

    def page(self, size: int, before: int) -> pb.OperationPage:
        rows = self._select("WHERE number < ? ORDER BY number DESC LIMIT ?", before, size + 1)
        token = str(rows[size - 1]["number"]) if len(rows) > size else ""
        return pb.OperationPage(operations=map(_operation, rows[:size]), next_page_token=token)

    def _select(self, condition: str, *values: object) -> list[sqlite3.Row]:
        with self._database.snapshot() as db:
            return _rows(db, condition, *values)


def _rows(db: sqlite3.Connection, condition: str, *values: object) -> list[sqlite3.Row]:
    return db.execute(f"SELECT * FROM operations {condition}", values).fetchall()


def _parts(db: sqlite3.Connection, id_: str, prefix: str) -> list[bytes]:
    query = "SELECT content FROM parts WHERE id = ? AND name LIKE ? ORDER BY rowid"
    return [row[0] for row in db.execute(query, (id_, prefix + "%"))]


def _operation(row: sqlite3.Row) -> pb.Operation:
    return pb.Operation(**{column: row[column] for column in _SHOWN})
