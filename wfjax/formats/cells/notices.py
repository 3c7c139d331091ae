"""What a reader tells its user: how it understood a file, and what it passed over or assumed."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wfjax.model.errors import InputError, InputNotice

READING_LOG = logging.getLogger("wfjax.read")

_STRICT_FIX = "strict (--strict) makes each of these notices an error; mend them, or leave it out"
_held: ContextVar[list[str] | None] = ContextVar("held notices", default=None)


def inform(message: str) -> None:
    READING_LOG.info("%s", message)


def notify(message: str) -> None:
    held = _held.get()
    if held is None:
        warnings.warn(message, InputNotice, stacklevel=2)
    else:
        held.append(message)


@contextmanager
def noticing(strict: bool) -> Iterator[None]:
    """With `strict`, the notices of the block are raised as one error at its end."""
    held: list[str] = []
    before = _held.set(held if strict else None)
    try:
        yield
    finally:
        _held.reset(before)
    if held:
        raise InputError(*held, _STRICT_FIX)
