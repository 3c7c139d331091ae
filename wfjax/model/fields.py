"""Checks of single values. Each yields its faults, so that a caller can report all at once."""

import json
import math
from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any

from wfjax.model.errors import printable, quote, suggest
from wfjax.model.schema import Range


class RepeatedKeys(dict[str, Any]):
    """A JSON object that named a key twice; `repeated` lists those keys."""

    repeated: tuple[str, ...] = ()


def number_faults(
    field: str, value: Any, most: float, *, least: float = 0, whole: bool = False, positive: bool = False
) -> Iterator[str]:
    if value is None:
        yield f"{field}: is missing; give a number"
    elif isinstance(value, bool) or not isinstance(value, int | float | Real):
        hint = ", without quotes" if isinstance(value, str) else ""
        yield f"{field}: {quote(value)} is not a number; give a number{hint}"
    elif not isinstance(value, int) and not math.isfinite(value):
        yield f"{field}: must be a finite number, not {value}"
    elif positive and value <= 0:
        yield f"{field}: must be above 0, not {quote(value)}"
    elif value < least:
        rule = f"be at least {least:g}" if least else "not be negative"
        yield f"{field}: must {rule}, but is {quote(value)}"
    elif not value <= most:
        yield f"{field}: {quote(value)} is past the limit of {most:,.15g}; give at most that"
    elif whole and value % 1:
        yield f"{field}: must be a whole number, not {value}"


def range_faults(place: str, value: Any, allowed: Range) -> Iterator[str]:
    return number_faults(
        place, value, allowed.most, least=allowed.least, whole=allowed.whole, positive=allowed.positive
    )


def text_faults(field: str, value: Any) -> Iterator[str]:
    if value is None:
        yield f"{field}: is missing; give a name"
    elif not isinstance(value, str):
        yield f"{field}: {quote(value)} is not text; put it in quotes"
    elif not value.strip():
        yield f"{field}: is empty; give a name"
    elif not value.isascii() and value.encode(errors="replace").decode() != value:
        yield f"{field}: {quote(value)} is not valid Unicode; type it again"


def word_faults(field: str, words: Any) -> Iterator[str]:
    if not isinstance(words, list | tuple | set | frozenset):
        example = words[:80] if isinstance(words, str) else "night"
        yield f"{field}: must be a list of words, as in {json.dumps([example])}"
        return
    for index, word in enumerate(words):
        if not (type(word) is str and word.isascii() and word.strip()):
            yield from text_faults(f"{field}[{index}]", word)


def choice_faults(field: str, value: Any, choices: Collection[str]) -> Iterator[str]:
    if not isinstance(value, str) or value not in choices:
        yield f"{field}: {quote(value)} is unknown; choose from {', '.join(choices)}{suggest(value, choices)}"


def repeated_key_faults(field: str, value: Any) -> Iterator[str]:
    for key in getattr(value, "repeated", ()):
        yield f"{field}: the key {quote(key)} is repeated; keep one"


def key_faults(field: str, value: Mapping[Any, Any], known: Collection[str]) -> Iterator[str]:
    yield from repeated_key_faults(field, value)
    for key in value:
        if key not in known:
            yield f"{field}: unknown key {quote(key)}{suggest(key, known) or '; the keys are ' + ', '.join(known)}"


def place_of(field: str, index: int, name: Any) -> str:
    """Where an entry is: by the user's own id, or by position if it has none."""
    return f"{field}[{quote(name) if isinstance(name, str) and name.strip() else index}]"


def amount(value: float) -> str:
    """Hours or money for a person: without float noise, and with an exponent only if it is tiny."""
    if 0 < abs(value) < 1e-4:
        return f"{value:.6g}"
    return f"{value:.6f}".rstrip("0").rstrip(".")


def money_word(maximize: bool) -> str:
    """What a person calls a plan's `cost`."""
    return "worth" if maximize else "cost"


def figure_text(value: object) -> str:
    """A table's cell for a person: text as it is, and a number to about four digits."""
    if value is None or isinstance(value, str):
        return "–" if value is None else printable(value)
    assert isinstance(value, int | float)
    if 0 < abs(value) < 1e-3:
        return f"{value:.1e}"
    return amount(round(value, 2 if abs(value) >= 10 else 3))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def id_text(label: Any) -> str:
    """A data frame's label or cell as an id: the number 12 is "12", even in a column of floats."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)
