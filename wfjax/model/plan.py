"""A plan is a list of assignments."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.fields import id_text, key_faults, number_faults, repeated_key_faults, text_faults
from wfjax.model.limits import MAX_HOURS
from wfjax.model.record import Record, tidy


@dataclass(frozen=True, slots=True)
class Assignment(Record):
    """One worker's hours on one job. Only in a result does it have a `cost`, which is never compared or read back."""

    worker: str
    job: str
    hours: float
    cost: float | None = dataclasses.field(default=None, compare=False)  # its worth, with `maximize`

    def to_dict(self) -> dict[str, Any]:
        data = {"worker": self.worker, "job": self.job, "hours": self.hours}
        return data if self.cost is None else data | {"cost": self.cost}


Plan = tuple[Assignment, ...]

_KEYS = ("worker", "job", "hours")
_PLAN_FORMS = "a result, a list of {worker, job, hours} or a data frame with those columns; read_plan reads a file"


def assignment_faults(field: str, rows: Iterable[Any]) -> Iterator[str]:
    for index, row in enumerate(rows):
        place = f"{field}[{index}]"
        values = row.to_dict() if isinstance(row, Assignment) else row
        if not isinstance(values, Mapping):
            yield f"{place}: must be an object with worker, job and hours"
            continue
        yield from key_faults(place, values, (*_KEYS, "cost"))
        yield from text_faults(f"{place}.worker", values.get("worker"))
        yield from text_faults(f"{place}.job", values.get("job"))
        yield from number_faults(f"{place}.hours", values.get("hours"), MAX_HOURS)


def as_plan(source: Any, field: str = "assignments") -> Plan:
    """The plan in a `Result`, in Result JSON, in a data frame, or in a list of assignments or their dicts."""
    if hasattr(source, "columns"):
        source = _rows_of_frame(source, field)
    raise_faults(repeated_key_faults(field, source))
    rows = source.get("assignments") if isinstance(source, Mapping) else getattr(source, "assignments", source)
    if not isinstance(rows, list | tuple):
        raise InputError(f"{field}: no plan here; give {_PLAN_FORMS}")
    raise_faults(assignment_faults(field, rows))
    values = (row.to_dict() if isinstance(row, Assignment) else row for row in rows)
    return tuple(Assignment(row["worker"], row["job"], tidy(row["hours"])) for row in values)


def _rows_of_frame(frame: Any, field: str) -> list[dict[str, Any]]:
    """Other columns, such as the costs beside a written plan, are not part of it."""
    names = [str(name).strip().casefold() for name in frame.columns]
    if not names:
        return []
    for key in _KEYS:
        if names.count(key) != 1:
            found = f"has the columns {quote([str(name) for name in frame.columns])}"
            raise InputError(f"{field}: {found}; give one each named worker, job and hours, and a row for each pair")
    workers, jobs, hours = (list(frame[frame.columns[names.index(key)]]) for key in _KEYS)
    rows = zip(map(_id_or_none, workers), map(_id_or_none, jobs), hours, strict=True)
    return [dict(zip(_KEYS, row, strict=True)) for row in rows]


def _id_or_none(cell: Any) -> str | None:
    is_id = isinstance(cell, str) or (isinstance(cell, Real) and math.isfinite(cell))
    return id_text(cell) if is_id else None
