"""Searching in this process."""

import math
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wfjax.model.errors import InputError
from wfjax.runtime.control import Control
from wfjax_cli.flags import Remote


def check_place(remote: Remote, cluster: str | None, detach: bool, writes: bool) -> None:
    if detach and writes:
        raise InputError(
            "--out needs the result, which --detach does not wait for; give it to `wfjax operations watch`"
        )
    if cluster and (remote.server or detach):
        raise InputError("--cluster and a server are two places to run; give one")


@contextmanager
def interruptible(deadline: float = math.inf) -> Iterator[Control]:
    """The first Ctrl-C ends the search with what it has; a second one ends the command."""
    control = Control(deadline)

    def stop(*_: Any) -> None:
        control.stop()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield control
    finally:
        signal.signal(signal.SIGINT, before)
