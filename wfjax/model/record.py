"""The JSON form of the frozen records."""

import dataclasses
from collections.abc import Mapping
from typing import Any


class Record:
    """A dataclass whose fields are named as in its JSON."""

    __slots__ = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, dicts and numbers, ready for `json.dumps`."""
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {field.name: _plain(getattr(self, field.name)) for field in fields}


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value


def tidy(number: float) -> float:
    """A plain Python number, whole where it can be, so that JSON shows 30 and not 30.0."""
    return int(number) if number % 1 == 0 and abs(number) < 2**53 else float(number)


def money(total: float) -> float:
    """A sum without the noise in its last digits: 0.3, not 0.30000000000000004."""
    return tidy(total if total % 1 == 0 else float(f"{total:.15g}"))
