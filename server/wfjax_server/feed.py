"""From a search's thread to one reader. The search never waits: what a reader has not taken is merged."""

import asyncio
import dataclasses
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from typing import Any

from wfjax.model.batch import Answer, BatchProgress
from wfjax.model.result import Progress
from wfjax.studies.records import StudyProgress

_MOST_ROWS = 20_000  # under 1 MiB on the wire
_QUIET_SECONDS = 0.04

Update = Progress | BatchProgress | StudyProgress


class Feed:
    """Make it on the event loop; `put` and `end` are for any thread."""

    def __init__(self) -> None:
        self._loop, self._ready = asyncio.get_running_loop(), asyncio.Event()
        self._lock = threading.Lock()
        self._update: Update | None = None
        self._last: Any = None
        # A quick solve then sends one progress message and not several, each of which would interrupt it.
        self._is_quiet = True
        self._loop.call_later(_QUIET_SECONDS, self._end_quiet)

    def put(self, update: Update) -> None:
        with self._lock:
            self._update = merge(self._update, update)
        if not self._is_quiet:
            self._wake()

    def end(self, last: Any) -> None:
        """`last` is the result, or an error for the reader to raise."""
        with self._lock:
            self._last = last
        self._wake()

    async def __aiter__(self) -> AsyncIterator[Any]:
        while True:
            await self._ready.wait()
            self._ready.clear()
            with self._lock:
                update, self._update, last = self._update, None, self._last
            if update is not None:
                yield update
            if isinstance(last, Exception):
                raise last
            if last is not None:
                yield last
                return

    def _end_quiet(self) -> None:
        self._is_quiet = False
        self._ready.set()

    def _wake(self) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._ready.set)


def merge(older: Update | None, newer: Update) -> Update:
    if isinstance(older, Progress) and isinstance(newer, Progress):
        rows = older.rows + newer.rows
        dropped = min(max(len(rows) - _MOST_ROWS, 0), len(older.rows))
        return dataclasses.replace(
            newer,
            rows=rows[dropped:],
            dropped_rows=older.dropped_rows + dropped,
            assignments=newer.assignments or older.assignments,
        )
    if isinstance(older, StudyProgress) and isinstance(newer, StudyProgress):
        return dataclasses.replace(newer, trials=older.trials + newer.trials)
    if isinstance(older, BatchProgress) and isinstance(newer, BatchProgress):
        return dataclasses.replace(newer, answers=older.answers + newer.answers)
    return newer


def in_parts(update: BatchProgress) -> Iterator[BatchProgress]:
    """A caller's gRPC may refuse a message of over 4 MiB, so answers that have piled up go in several."""
    part, rows = list[Answer](), 0
    for answer in update.answers:
        size = (
            1 + len(answer.result.assignments) * (1 if answer.result.changes is None else 3) + len(answer.result.runs)
        )
        if part and rows + size > _MOST_ROWS:
            yield BatchProgress(tuple(part), update.done)
            part, rows = [], 0
        part.append(answer)
        rows += size
    if part:
        yield BatchProgress(tuple(part), update.done)
