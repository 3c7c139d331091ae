"""The one conversion between messages and records. Both name their fields alike, so it needs no list of them.

Where a record has a plain list and a message cannot, the message wraps it: see `Plan` and `Row`.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from google.protobuf.message import Message
from google.protobuf.struct_pb2 import ListValue, Struct

from wfjax.model.batch import Batch, each, variant_options
from wfjax.model.errors import InputError
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.record import Record, build, tidy
from wfjax.model.variants import Variant
from wfjax.v1 import planner_pb2 as pb

M = TypeVar("M", bound=Message)
R = TypeVar("R", bound=Record)

_WRAPPERS = {"Plan": "assignments", "Row": "values"}
_ABSENT: tuple[object, ...] = (None, (), {})
_ENTRIES = ("Job", "Worker", "Limit")  # a list that one of these lacks is absent, which is not the same as empty


def to_message(kind: type[M], record: Any) -> M:
    """From a record, or from a dict of the message's fields."""
    return kind(**_writer(kind.DESCRIPTOR)(record))


def from_message(kind: type[R], message: Message) -> R:
    return build(kind, to_plain(message))


def to_plain(message: Message) -> Any:
    """Lists, dicts and numbers. A field without a value is None where the message can tell."""
    return _reader(message.DESCRIPTOR)(message)


def problem_of(request: pb.SolveRequest | pb.CheckRequest) -> Problem:
    if not request.HasField("problem"):
        raise InputError("problem: is missing; give one with jobs and workers")
    return from_message(Problem, request.problem)


def batch_in(request: pb.SolveManyRequest) -> Batch:
    given = to_plain(request.options)
    options = variant_options(given) if request.variants else Options.from_dict(given)
    problems = each("problems", request.problems, partial(from_message, Problem))
    return Batch(
        problems=problems, options=options, variants=tuple(Variant(**to_plain(one)) for one in request.variants)
    )


@cache
def is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def _as_dict(values: Any) -> dict[str, Any]:
    """`dict` would walk a message's map through Python's abstract classes, which takes twice as long."""
    return values if type(values) is dict else {key: values[key] for key in values}


def _over(field: Any, for_message: Callable[[Any], Any], for_double: Any) -> Callable[[Any], Any]:
    """A converter for the field's whole value, from those for one element."""
    element = field.message_type.fields_by_name["value"] if is_map(field) else field
    one: Any = for_message(element.message_type) if element.message_type else None
    if is_map(field):
        return (lambda values: {key: one(values[key]) for key in sorted(values)}) if one else _as_dict
    one = one or (for_double if element.type == element.TYPE_DOUBLE else lambda value: value)
    return (lambda values: [one(value) for value in values]) if field.is_repeated else one


@cache
def _writer(descriptor: Any) -> Callable[[Any], dict[str, Any]]:
    if descriptor is Struct.DESCRIPTOR:
        return dict
    fields = [(f.name, _over(f, _writer, lambda x: math.nan if x is None else x)) for f in descriptor.fields]

    def write(record: Any) -> dict[str, Any]:
        if descriptor.name in _WRAPPERS:
            record = {_WRAPPERS[descriptor.name]: record}
        get = record.get if isinstance(record, dict) else record.__getattribute__
        return {name: convert(value) for name, convert in fields if (value := get(name)) not in _ABSENT}

    return write


@cache
def _reader(descriptor: Any) -> Callable[[Any], Any]:
    if descriptor is Struct.DESCRIPTOR:
        return _json_of
    number = (lambda x: None if math.isnan(x) else x) if descriptor.name == "Row" else tidy
    converters = {field.name: _over(field, _reader, number) for field in descriptor.fields}
    unset = {} if descriptor.name in _ENTRIES else {field.name: _unset(field) for field in descriptor.fields}

    def read(message: Any) -> Any:
        values = unset | {field.name: converters[field.name](value) for field, value in message.ListFields()}
        return values[_WRAPPERS[descriptor.name]] if descriptor.name in _WRAPPERS else values

    return read


def _json_of(value: Any) -> Any:
    if isinstance(value, Struct):
        return {key: _json_of(value[key]) if value.fields[key].WhichOneof("kind") else None for key in sorted(value)}
    if isinstance(value, ListValue):
        return [_json_of(value[index]) if one.WhichOneof("kind") else None for index, one in enumerate(value.values)]
    return tidy(value) if isinstance(value, float) else value


def _unset(field: Any) -> Any:
    """The value of a field that a message does not hold. All messages share it, so nobody may change it."""
    if field.is_repeated:
        return {} if is_map(field) else ()
    if field.has_presence:
        return None
    return tidy(field.default_value) if field.type == field.TYPE_DOUBLE else field.default_value
