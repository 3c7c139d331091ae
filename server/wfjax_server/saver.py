"""What one operation stores. No error from the store may hold up its search, or leave it without an end."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

from wfjax.model.errors import BusyError
from wfjax.runtime.control import Control
from wfjax_server.logs import hidden, log
from wfjax_server.store import Columns, Store

T = TypeVar("T")

_SAVE_SECONDS = 1.0
_RETRY_SECONDS = 0.5
_MOST_FAULTS = 3  # of a kind that waiting is not known to mend, before the result is given up


class ShutDownError(Exception):
    """The server stopped before the store could be used."""


class Saver:
    def __init__(self, id_: str, store: Store, control: Control) -> None:
        self.trouble = ""  # why it waits for the store
        self.is_closing = False  # set when the server stops, even for a search that was stopped before
        self._id, self._store, self._control = id_, store, control
        self._columns: dict[str, str | float | None] = {}
        self._parts: dict[str, Callable[[], bytes]] = {}
        self._saved_at = -math.inf

    def note(self, columns: Columns, parts: dict[str, Callable[[], bytes]] | None = None) -> None:
        """For the next `save`. Most plans are outdone before then, so a part is made only when it is saved."""
        self._columns |= columns
        self._parts |= parts or {}

    def save_if_due(self) -> None:
        if time.monotonic() > self._saved_at + _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        """What cannot be stored just now stays for the next time."""
        if not self._columns and not self._parts:
            return
        try:
            self._store.update(self._id, self._columns, {name: make() for name, make in self._parts.items()}, 0)
        except Exception as error:
            self._report(error)
            self._saved_at = time.monotonic()
        else:
            self._saved_at = time.monotonic() if self._parts else self._saved_at
            self._columns, self._parts, self.trouble = {}, {}, ""

    def read(self, query: Callable[[], T]) -> T:
        """It waits out a lock or a failing disk. Another error is raised."""
        while True:
            try:
                return query()
            except BusyError as error:
                self._pause(error)

    def finish(self, columns: Columns, parts: dict[str, bytes]) -> None:
        """For as long as it takes. If the result itself is what the store refuses, the operation fails."""
        faults = 0
        while True:
            try:
                self._store.update(self._id, {**columns, "ended_at": time.time()}, parts, _RETRY_SECONDS)
            except Exception as error:
                self._pause(error)
                faults += not isinstance(error, BusyError)
                if faults == _MOST_FAULTS:
                    columns, parts = {"state": "failed", "error": f"its result cannot be stored: {self.trouble}"}, {}
            else:
                log("operation", operation=self._id, state=columns["state"])
                return

    def _pause(self, error: Exception) -> None:
        self._report(error)
        if self.is_closing or self._control.stop_reason == "shutdown":
            raise ShutDownError
        time.sleep(_RETRY_SECONDS)

    def _report(self, error: Exception) -> None:
        if not self.trouble:
            self.trouble = str(error if isinstance(error, BusyError) else hidden(error))
            log("store_trouble", operation=self._id, message=self.trouble)
