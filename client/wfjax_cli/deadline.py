"""`--timeout`, which counts from the start of the process."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from wfjax.model.options import Options

T = TypeVar("T")

_LEAST_SECONDS = 0.05  # that a server is given


def deadline_of(timeout: float | None, started: float | None) -> float:
    """On `time.monotonic`. Without `started`, the command was called from inside another program."""
    seconds = Options(timeout=timeout).timeout
    return (started or time.monotonic()) + (seconds or math.inf)


def seconds_until(deadline: float) -> float | None:
    return None if deadline == math.inf else max(deadline - time.monotonic(), _LEAST_SECONDS)


def read_before(deadline: float, read: Callable[[], T]) -> T | None:
    """None if the deadline comes first. The reading then ends with the process."""
    if deadline == math.inf:
        return read()
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(read())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result() if wait([outcome], seconds_until(deadline)).done else None
