"""The fields of a request that the other side may not know. Protobuf itself would drop them in silence."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from google.protobuf.unknown_fields import UnknownFieldSet

from wfjax.v1.convert import is_map

_FIRST_SERVERS_KNOW = {"Problem": 7, "Job": 2, "Worker": 4, "Options": 18, "Trial": 8}  # up to these field numbers
_MOST_NAMED = 5


def later_fields(request: Any) -> list[str]:
    """The names of those in use that the first servers lack. Later servers refuse what they do not know."""
    names = {
        field.name: None
        for _, message in _messages("", request)
        if (known := _FIRST_SERVERS_KNOW.get(message.DESCRIPTOR.name))
        for field, _ in message.ListFields()
        if field.number > known
    }
    return list(names)


def unknown_field_faults(request: Any) -> list[str]:
    faults = (
        f"{place}: has a field numbered {number}, which this server does not know; upgrade it, or leave that out"
        for place, message in _messages("request", request)
        for number in sorted({field.field_number for field in _unknown(message)})
    )
    return list(islice(faults, _MOST_NAMED))


def _unknown(message: Any) -> Any:
    return UnknownFieldSet(message)


def _messages(place: str, message: Any) -> Iterator[tuple[str, Any]]:
    """It and all inside it. The maps of a request hold only numbers."""
    yield place, message
    for field, value in message.ListFields():
        if field.message_type is None or is_map(field):
            continue
        if field.is_repeated:
            for index, element in enumerate(value):
                yield from _messages(f"{place}.{field.name}[{index}]", element)
        else:
            yield from _messages(f"{place}.{field.name}", value)
