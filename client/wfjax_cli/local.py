"""Searching in this process."""

import math
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wfjax.model.errors import InputError
from wfjax.runtime.control import Control
from wfjax_cli.flags import Remote


def check_place(remote: Remote, cluster: str | None, threads: int | None, *, detach: bool, writes: bool) -> None:
    if detach and writes:
        raise InputError(
            "--out needs the result, which --detach does not wait for; give it to `wfjax operations watch`"
        )
    if cluster and (remote.server or detach):
        raise InputError("--cluster and a server are two places to run; give one")
    if threads is not None and (remote.server or detach):
        raise InputError("--threads is for a search on this machine; give it to `wfjax serve` instead")


@contextmanager
def interruptible(threads: int | None, deadline: float = math.inf) -> Iterator[Control]:
    """The first Ctrl-C ends the search with what it has; a second one ends the command."""
    control = Control(deadline, threads)

    def stop(*_: Any) -> None:
        control.stop()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield control
    finally:
        signal.signal(signal.SIGINT, before)
