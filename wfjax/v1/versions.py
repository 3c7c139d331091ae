"""The fields of a request that the other side may not know. Protobuf itself would drop them in silence."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from google.protobuf.unknown_fields import UnknownFieldSet

from wfjax.v1.convert import is_map

_FIRST_SERVERS_KNOW = {"Problem": 7, "Job": 2, "Worker": 4, "Options": 18, "Trial": 8}  # up to these field numbers
_MOST_NAMED = 5


def later_fields(request: Any) -> list[str]:
    """The names of those in use that the first servers lack. Later servers refuse what they do not know."""
    names: dict[str, None] = {}
    for message, fields in _messages(request):
        known = _FIRST_SERVERS_KNOW.get(message.DESCRIPTOR.name)
        names |= {field.name: None for field, _ in fields if field.number > known} if known else {}
    return list(names)


def unknown_field_faults(request: Any) -> list[str]:
    if not any(len(_unknown(message)) for message, _ in _messages(request)):
        return []
    return list(islice(_faults("request", request), _MOST_NAMED))


def _faults(place: str, message: Any) -> Iterator[str]:
    for number in sorted({field.field_number for field in _unknown(message)}):
        yield f"{place}: has a field numbered {number}, which this server does not know; upgrade it, or leave that out"
    for field, value in message.ListFields():
        if _holds_messages(field):
            for index, element in enumerate(value if field.is_repeated else [value]):
                yield from _faults(f"{place}.{field.name}" + f"[{index}]" * field.is_repeated, element)


def _unknown(message: Any) -> Any:
    return UnknownFieldSet(message)


@cache
def _holds_messages(field: Any) -> bool:
    """The maps of a request hold only numbers, or JSON."""
    return field.message_type is not None and not is_map(field)


def _messages(request: Any) -> Iterator[tuple[Any, list[tuple[Any, Any]]]]:
    """It and all inside it, each with the fields that it holds."""
    found = [request]
    for message in found:
        fields = message.ListFields()
        yield message, fields
        for field, value in fields:
            if _holds_messages(field):
                found += value if field.is_repeated else [value]
