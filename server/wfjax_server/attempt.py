"""One try at running a stored operation: its thread, its watchers, and what it stores on the way."""

import dataclasses
import math
import threading
import time
from contextlib import suppress
from typing import Any

from wfjax.model.errors import BusyError, UnavailableError, WfjaxError
from wfjax.model.result import Progress, Result
from wfjax.studies.records import StudyProgress, StudyResult, Trial
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import from_message, to_message
from wfjax_server.feed import Feed, Update, merge
from wfjax_server.logs import hidden, log
from wfjax_server.store import Store
from wfjax_server.turns import TurnControl
from wfjax_server.work import Work, make_work

MOST_TRIES = 5
_SAVE_SECONDS = 1.0
ENDED = "ended"  # tells a watcher to fetch the operation


class Attempt:
    def __init__(self, id_: str, store: Store, control: TurnControl, tries: int = 0) -> None:
        self.id, self.control, self.tries = id_, control, tries
        self.ended, self.trouble = threading.Event(), ""
        self._store, self._lock = store, threading.Lock()
        self._feeds: set[Feed] = set()
        self._latest: Update | None = None  # for a watcher who joins late
        self._last: Any = None
        self._unsaved: Progress | None = None
        self._saved_at = -math.inf
        for stored in store.parts(id_, "plan"):
            self._latest = from_message(Progress, pb.Progress.FromString(stored))

    def watch(self, feed: Feed) -> None:
        with self._lock:
            self._feeds.add(feed)
            if self._latest is not None:
                feed.put(self._latest)
            if self._last is not None:
                feed.end(self._last)

    def unwatch(self, feed: Feed) -> None:
        with self._lock:
            self._feeds.discard(feed)

    def run(self, work: Work | None, device: str) -> None:
        """Without `work`, it goes on from what is stored."""
        last: Any = UnavailableError("the server is shutting down; the operation goes on when it is back")
        try:
            error = ""
            if self.tries >= MOST_TRIES:
                self.control.stop()
                error = f"the server died {self.tries} times while it ran this; it may need more memory than there is"
            try:
                result = None if error else self._search(work or self._resume(device))
            except WfjaxError as refusal:
                result, error = None, str(refusal)
            except Exception as fault:
                result, error = None, str(hidden(fault))
            if self.control.stop_reason == "shutdown":
                self._save_plan()
                self._try_update(state="queued", tries=self.tries)
            elif self._finish(result, error):
                last = ENDED
        finally:
            with self._lock:
                self._last = last
                for feed in self._feeds:
                    feed.end(last)
            self.ended.set()

    def _resume(self, device: str) -> Work:
        stored = self._store.request(self.id) or pb.SubmitOperationRequest()
        trials = tuple(from_message(Trial, pb.Trial.FromString(part)) for part in self._store.parts(self.id, "trial"))
        kept = self._latest.assignments if isinstance(self._latest, Progress) else ()
        return make_work(stored.solve if stored.HasField("solve") else stored.study, device, kept, trials)

    def _search(self, work: Work) -> Result | StudyResult:
        # One that is still waiting for its first turn cannot be to blame for a crash.
        self.control.on_start = lambda: self._try_update(state="running", tries=self.tries + 1)
        for event in work(self.control):
            if isinstance(event, Progress):
                self._publish(event, dataclasses.replace(event, rows=()))
                if event.assignments:
                    self._unsaved = dataclasses.replace(event, rows=())
                if time.monotonic() > self._saved_at + _SAVE_SECONDS:
                    self._save_plan()
            elif isinstance(event, StudyProgress):
                for trial in event.trials:
                    name = f"trial {(trial.problem, trial.algorithm)!r}"
                    self._try_update({name: to_message(pb.Trial, trial).SerializeToString()})
                self._publish(event, dataclasses.replace(event, trials=()))
        return event  # type: ignore[no-any-return]

    def _publish(self, update: Update, summary: Update) -> None:
        with self._lock:
            self._latest = merge(self._latest, summary)
            for feed in self._feeds:
                feed.put(update)

    def _save_plan(self) -> None:
        if (progress := self._unsaved) is not None:
            self._unsaved, self._saved_at = None, time.monotonic()
            self._try_update(
                {"plan": to_message(pb.Progress, progress).SerializeToString()}, best_cost=progress.best_cost
            )

    def _try_update(self, parts: dict[str, bytes] | None = None, **columns: Any) -> None:
        """A full disk must not end the search."""
        with suppress(BusyError):
            self._store.update(self.id, parts, **columns)

    def _finish(self, result: Result | StudyResult | None, error: str) -> bool:
        """Store the end, for as long as it takes the disk to have room."""
        columns: dict[str, Any] = {"state": "cancelled" if self.control.stop_reason == "cancelled" else "done"}
        parts = {}
        if isinstance(result, Result):
            parts["result"], columns["best_cost"] = to_message(pb.Result, result).SerializeToString(), result.cost
        elif result is not None:
            parts["result"] = to_message(pb.StudyResult, result).SerializeToString()
        else:
            columns = {"state": "failed", "error": error}
        while True:
            try:
                self._store.update(self.id, parts, ended_at=time.time(), **columns)
            except BusyError as full:
                if not self.trouble:
                    log("disk_full", operation=self.id)
                self.trouble = f"its result is waiting: {full}"
                time.sleep(0.5)
                if self.control.stop_reason == "shutdown":
                    return False
            else:
                log("operation", operation=self.id, state=columns["state"])
                return True
