"""Faults of a request as a `google.rpc.BadRequest`, with paths that a program can follow into the message."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from google.protobuf.message import Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from wfjax.model.errors import InputError
from wfjax.v1.convert import is_map

DETAILS_TRAILER = "grpc-status-details-bin"

# gRPC drops a status past about 8 KB. Its text travels twice: by itself, and in the details.
_MESSAGE_BYTES, _VIOLATION_BYTES = 2200, 2800
_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_STEP = re.compile(rf"\.?([a-z_0-9]+)(?:\[(\d+|{_TEXT})\])?")
_PLACE = re.compile(rf"((?:{_STEP.pattern})+): (.*)", re.DOTALL)
_ALIASES = {"start": "assignments"}  # a list in Python that a message wraps


def bad_request(error: InputError, request: object) -> status_pb2.Status:
    details, room = error_details_pb2.BadRequest(), _VIOLATION_BYTES
    for fault in error.faults:
        violation = _violation(fault.encode(errors="replace").decode(), request)
        room -= violation.ByteSize() + 4
        if room < 0:
            break
        details.field_violations.append(violation)
    status = status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message=error.message(_MESSAGE_BYTES))
    status.details.add().Pack(details)
    return status


def _violation(fault: str, request: object) -> Any:
    """A fault names its place from the problem or the options on, and an entry by its id."""
    parts = _PLACE.fullmatch(fault)
    if parts is None or not isinstance(request, Message):
        return error_details_pb2.BadRequest.FieldViolation(description=fault)
    steps = _STEP.findall(parts[1])
    paths = (prefix + path for prefix, root in _roots(request, steps[0][0]) if (path := _path(root, steps)))
    field = next(paths, "")
    return error_details_pb2.BadRequest.FieldViolation(field=field, description=parts[4] if field else fault)


def _roots(message: Any, first: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The messages that a place may begin in, with their own paths. Both a problem and its options have a start."""
    if first in message.DESCRIPTOR.fields_by_name:
        yield prefix, message
    for field, value in message.ListFields():
        if field.message_type is not None and not field.is_repeated:
            yield from _roots(value, first, f"{prefix}{field.name}.")


def _path(message: Any, steps: list[tuple[str, str]]) -> str:
    """As far as the steps lead into this message."""
    (name, key), *rest = steps
    field = message.DESCRIPTOR.fields_by_name.get(name)
    if field is None:
        return ""
    value = getattr(message, name)
    if key and not field.is_repeated:
        is_wrapped = field.message_type is not None and name in _ALIASES
        return f"{name}.{_path(value, [(_ALIASES[name], key), *rest])}" if is_wrapped else ""
    if key and is_map(field):
        return f"{name}[{key}]"
    if key:
        index = int(key) if key.isdecimal() else _index_of(value, ast.literal_eval(key))
        if index is None or index >= len(value):
            return name
        name, value = f"{name}[{index}]", value[index]
    inner = _path(value, rest) if rest and isinstance(value, Message) else ""
    return f"{name}.{inner}" if inner else name


def _index_of(entries: Any, label: str) -> int | None:
    """The last with this label, as it is the later of two that is reported as repeated."""
    for index in reversed(range(len(entries))):
        if any(getattr(entries[index], name, None) == label for name in ("id", "name", "label")):
            return index
    return None
