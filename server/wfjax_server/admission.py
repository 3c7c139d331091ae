"""The bounded queue: a place for each request and operation that is under way."""

import math
import threading
import time

from wfjax.model.errors import BusyError, UnavailableError
from wfjax.runtime.threads import chosen_threads
from wfjax_server.settings import Settings
from wfjax_server.turns import TurnControl, Turns


class Admission:
    def __init__(self, settings: Settings) -> None:
        self.turns, self._settings = Turns(chosen_threads(settings.threads)), settings
        self._places: dict[TurnControl, tuple[int, float]] = {}  # its memory, and when it came
        self._usual_seconds, self._closed = 1.0, False
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._places)

    def enter(self, memory: int, deadline: float = math.inf, *, accepted: bool = False) -> TurnControl:
        """Work that was `accepted` before a restart is never turned away."""
        settings = self._settings
        with self._changed:
            if self._closed:
                raise UnavailableError("the server is shutting down; try again, or try another")
            in_use = sum(size for size, _ in self._places.values())
            is_full = len(self._places) >= settings.max_queue or in_use + memory > settings.max_memory_mb << 20
            if is_full and not accepted:
                wait = round(min(max(self._usual_seconds / max(len(self._places), 1), 0.2), 30), 1)
                raise BusyError(f"the server's queue is full; retry in {wait:g} s", wait)
            control = TurnControl(self.turns, settings.max_seconds, deadline)
            self._places[control] = memory, time.monotonic()
            return control

    def leave(self, control: TurnControl) -> None:
        with self._changed:
            if place := self._places.pop(control, None):
                self._usual_seconds += 0.2 * (time.monotonic() - place[1] - self._usual_seconds)
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for control in self._places:
                control.stop("shutdown")

    def wait_until_empty(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._places, seconds)
