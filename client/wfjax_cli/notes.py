"""The notes that reading gives. The command hands them on with its result, and shows them last, where they are seen."""

import sys
from typing import Any

from wfjax.model.errors import InputNotice

_given: list[str] = []


def take_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, InputNotice):
        _given.append(str(message))
    else:
        _show(message)


def given_notes() -> tuple[str, ...]:
    return tuple(_given)


def show_notes() -> None:
    while _given:
        _show(_given.pop(0))


def _show(message: object) -> None:
    print(f"note: {message}", file=sys.stderr)
