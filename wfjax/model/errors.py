"""The one table of errors, shared by library, server, client and command line."""

import difflib
import unicodedata
from collections.abc import Iterable
from typing import ClassVar

_MESSAGE_BYTES = 6000


class WfjaxError(Exception):
    """Base of wfjax's errors. `code` names the gRPC status; `exit_status` is the command's."""

    code: ClassVar[str] = "INTERNAL"
    exit_status: ClassVar[int] = 3


class InputError(WfjaxError, ValueError):
    """The input cannot be used. `faults` has every fault; the message has as many as fit."""

    code = "INVALID_ARGUMENT"
    exit_status = 2

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return self.message(_MESSAGE_BYTES)

    def message(self, room: int) -> str:
        """In about so many bytes of a gRPC status, which percent-encodes each byte outside ASCII."""
        shown: list[str] = []
        for fault in self.faults:
            room -= 3 + sum(1 if " " <= c <= "~" and c != "%" else 3 * len(c.encode(errors="replace")) for c in fault)
            if room < 0 and shown:
                shown.append(f"... and {len(self.faults) - len(shown)} more faults")
                break
            shown.append(fault)
        return "\n".join(shown)


class NotFoundError(WfjaxError):
    """No operation has this id."""

    code = "NOT_FOUND"
    exit_status = 2


class ConflictError(WfjaxError):
    """The request id already belongs to another request."""

    code = "ALREADY_EXISTS"
    exit_status = 2


class BusyError(WfjaxError):
    """The server's queue or disk is full. `retry_after` is in seconds, where waiting can help."""

    code = "RESOURCE_EXHAUSTED"

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class AccessError(WfjaxError):
    """The server refused the token."""

    code = "UNAUTHENTICATED"


class UnavailableError(WfjaxError):
    """The server or cluster is out of reach, or is shutting down."""

    code = "UNAVAILABLE"


class DeadlineError(WfjaxError):
    """The call's deadline passed before there was an answer."""

    code = "DEADLINE_EXCEEDED"


class InputNotice(UserWarning):
    """A file was read on an assumption that the user should know about."""


ERRORS_BY_CODE = {error.code: error for error in WfjaxError.__subclasses__()}


def raise_faults(faults: Iterable[str]) -> None:
    if found := tuple(faults):
        raise InputError(*found)


def quote(value: object) -> str:
    """Show a user's value briefly, with control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def printable(text: str) -> str:
    """A user's text with its control characters spelt out, so that it cannot steer a terminal or forge a line."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)


def suggest(name: object, known: Iterable[str]) -> str:
    """A hint to append to a message, naming the nearest known name if one is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).casefold()[:100], by_folded, n=1)
    return f"; did you mean {quote(by_folded[nearest[0]])}?" if nearest else ""
