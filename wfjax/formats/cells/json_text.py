"""JSON that keeps a record of repeated keys, and fails with a place and a fix."""

import json
from collections import Counter
from typing import Any

from wfjax.model.errors import InputError
from wfjax.model.fields import RepeatedKeys
from wfjax.model.record import Record

_DEEPEST = 50


def parse_json(text: str) -> Any:
    try:
        if text[:10_000].translate(str.maketrans("", "", " \t\r\n")).startswith("[" * _DEEPEST):
            raise RecursionError
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        fix = "the file seems cut short" if error.pos >= len(text.rstrip()) else "check the commas, quotes and brackets"
        raise InputError(f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}); {fix}") from None
    except RecursionError:
        raise InputError("the JSON is nested far too deep to be a problem or a plan; check the file") from None
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits; check the file") from None


def to_json(record: Record | dict[str, Any], indent: int | None = 1) -> str:
    data = record.to_dict() if isinstance(record, Record) else record
    return json.dumps(data, indent=indent, allow_nan=False) + "\n"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) == len(pairs):
        return result
    marked = RepeatedKeys(result)
    marked.repeated = tuple(key for key, times in Counter(key for key, _ in pairs).items() if times > 1)
    return marked
