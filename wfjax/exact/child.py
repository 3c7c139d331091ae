"""The parent's end of a process that runs HiGHS once. `child_main.py` is the other."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from wfjax.exact.highs import Finding, Findings, Order
from wfjax.model.errors import printable

GREETING = b"wfjax\n"

_POLL_SECONDS = 0.25
_ENDING_SECONDS = 1.0  # from the end of its output to the end of the process
# Ctrl-C is for the parent. Off Windows, a new session sees to that.
_WINDOWS_FLAGS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)


def can_start_python() -> bool:
    """In a frozen program, or in one that embeds Python, `sys.executable` would start that program again."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


class ChildProcess:
    """It is ended once nobody has looked at it for `patience` seconds."""

    def __init__(self, patience: float) -> None:
        self.has_started = self.was_left = False
        self.fault = ""  # how it ended, if that was neither its work's end nor our doing
        self._give_up_at = time.monotonic() + patience
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "wfjax.exact.child_main"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": _import_path(), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=_WINDOWS_FLAGS,
        )
        self._orders: queue.SimpleQueue[Order | None] = queue.SimpleQueue()
        self._findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()
        self._last_error_line: deque[bytes] = deque(maxlen=1)
        self._listener, self._error_reader, speaker = (
            threading.Thread(target=job, daemon=True) for job in (self._listen, self._read_errors, self._speak)
        )
        for thread in self._error_reader, self._listener, speaker:
            thread.start()

    def findings(self, order: Order, patience: float) -> Findings:
        self._orders.put(order)
        while self._listener.is_alive() or not self._findings.empty():
            self._give_up_at = time.monotonic() + patience
            yield None if self._findings.empty() else self._findings.get()

    def close(self) -> None:
        self._orders.put(None)
        self._process.kill()
        self._process.wait()

    def _speak(self) -> None:
        """The pipe stays open, since the child takes its end for the parent's death."""
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as channel:
            while (order := self._next_order()) is not None:
                pickle.dump(order, channel)
                channel.flush()

    def _next_order(self) -> Order | None:
        while time.monotonic() < self._give_up_at:
            with suppress(queue.Empty):
                return self._orders.get(timeout=_POLL_SECONDS)
        self.was_left = self._process.poll() is None
        self.close()
        return None

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as channel:
            self.has_started = any(line.endswith(GREETING) for line in channel)  # after whatever `site` prints
            while True:
                self._findings.put(pickle.load(channel))
        with suppress(subprocess.TimeoutExpired):
            if status := self._process.wait(_ENDING_SECONDS):
                self._error_reader.join(_ENDING_SECONDS)
                last_words = printable(b"".join(self._last_error_line).decode(errors="replace").strip())
                self.fault = f"it ended with the status {status}" + f" and said {last_words}" * bool(last_words)

    def _read_errors(self) -> None:
        assert self._process.stderr
        with suppress(OSError), self._process.stderr as channel:
            self._last_error_line.extend(channel)


def _import_path() -> str:
    """Python itself passes over entries that are no text. wfjax may have come from the current folder."""
    entries = [entry for entry in sys.path if isinstance(entry, str) and entry]
    return os.pathsep.join([*entries, str(Path(__file__).parents[2])])
