"""What a reader tells its user: how it understood a file, and what it passed over or assumed."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from wfjax.model.errors import InputError, InputNotice

READING_LOG = logging.getLogger("wfjax.read")

_STRICT_FIX = "strict (--strict) makes each of these notices an error; mend them, or leave it out"
_reading: ContextVar[tuple[list[str], bool] | None] = ContextVar("notices, and whether it is strict", default=None)


def inform(message: str) -> None:
    READING_LOG.info("%s", message)


def notify(message: str) -> None:
    given, is_strict = _reading.get() or ([], False)
    given.append(message)
    if not is_strict:
        warnings.warn(message, InputNotice, stacklevel=2)


@contextmanager
def noticing(strict: bool) -> Iterator[list[str]]:
    """Collects the notices of the block. With `strict`, they are raised as one error at its end."""
    given: list[str] = []
    before = _reading.set((given, strict))
    try:
        yield given
    finally:
        _reading.reset(before)
    if given and strict:
        raise InputError(*given, _STRICT_FIX)


def keep_notes(problem: object, notes: Sequence[str]) -> None:
    """The problem keeps what its reading noticed, for the files of its plans. That is not compared."""
    vars(problem)["_notes"] = tuple(notes)


def notes_of(problem: object) -> tuple[str, ...]:
    return tuple(vars(problem).get("_notes", ()))
