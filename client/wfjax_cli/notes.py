"""The notes that reading gives. The command shows each at once, and hands them all on with its result."""

import sys
from typing import Any

from wfjax.model.errors import InputNotice

_given: list[str] = []


def show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    print(f"note: {message}", file=sys.stderr)
    if issubclass(category, InputNotice):
        _given.append(str(message))


def given_notes() -> tuple[str, ...]:
    return tuple(_given)
