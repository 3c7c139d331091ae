"""The JSON form of the frozen records."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from types import UnionType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast, get_args, get_origin, get_type_hints

R = TypeVar("R")


class Record:
    """A dataclass whose fields are named as in its JSON."""

    __slots__ = ()
    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, dicts and numbers, ready for `json.dumps`."""
        return {field.name: plain(getattr(self, field.name)) for field in dataclasses.fields(self)}


def build(kind: type[R], data: Any) -> R:
    """The record that `to_dict` gave this data for. A record that users write checks it in its own `from_dict`."""
    return cast(R, _builder(cast(Hashable, kind))(data))


@cache
def _builder(hint: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return _builder(arguments[0]) if arguments[0] not in (int, float) else _same
    if origin is tuple:
        element = _builder(arguments[0])
        return lambda values: tuple(map(element, values))
    if origin is Mapping:
        entry = _builder(arguments[1])
        return lambda values: {key: entry(value) for key, value in values.items()}
    if hasattr(hint, "from_dict") or not dataclasses.is_dataclass(hint):
        return getattr(hint, "from_dict", _same)
    fields = {name: _builder(field) for name, field in get_type_hints(hint).items()}
    make: Any = hint
    return lambda data: make(**{name: fields[name](value) for name, value in data.items() if value is not None})


def _same(value: Any) -> Any:
    return value


def plain(value: Any) -> Any:
    if isinstance(value, str | int | float):  # most values, and far quicker to tell than a mapping
        return value
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value


def tidy(number: float) -> float:
    """A plain Python number, whole where it can be, so that JSON shows 30 and not 30.0."""
    return int(number) if number % 1 == 0 and abs(number) < 2**53 else float(number)


def money(total: float) -> float:
    """A sum without the noise in its last digits: 0.3, not 0.30000000000000004."""
    return tidy(total if total % 1 == 0 else float(f"{total:.15g}"))
