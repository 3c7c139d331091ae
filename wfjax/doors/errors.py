"""The table of errors, and what a fault's message is made of."""

from wfjax.model.errors import (
    ERRORS_BY_CODE,
    AccessError,
    BusyError,
    ConflictError,
    DeadlineError,
    InputError,
    InputNotice,
    NotFoundError,
    UnavailableError,
    WfjaxError,
    printable,
    quote,
    raise_faults,
)
from wfjax.model.fields import choice_faults, number_faults, text_faults

__all__ = [
    "ERRORS_BY_CODE",
    "AccessError",
    "BusyError",
    "ConflictError",
    "DeadlineError",
    "InputError",
    "InputNotice",
    "NotFoundError",
    "UnavailableError",
    "WfjaxError",
    "choice_faults",
    "number_faults",
    "printable",
    "quote",
    "raise_faults",
    "text_faults",
]
