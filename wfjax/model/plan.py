"""A plan is a list of assignments."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import key_faults, number_faults, repeated_key_faults, text_faults
from wfjax.model.limits import MAX_HOURS
from wfjax.model.record import Record, tidy


@dataclass(frozen=True, slots=True)
class Assignment(Record):
    """One worker's hours on one job."""

    worker: str
    job: str
    hours: float


Plan = tuple[Assignment, ...]


def assignment_faults(field: str, rows: Iterable[Any]) -> Iterator[str]:
    for index, row in enumerate(rows):
        place = f"{field}[{index}]"
        values = row.to_dict() if isinstance(row, Assignment) else row
        if not isinstance(values, Mapping):
            yield f"{place}: must be an object with worker, job and hours"
            continue
        yield from key_faults(place, values, ("worker", "job", "hours"))
        yield from text_faults(f"{place}.worker", values.get("worker"))
        yield from text_faults(f"{place}.job", values.get("job"))
        yield from number_faults(f"{place}.hours", values.get("hours"), MAX_HOURS)


def as_plan(source: Any, field: str = "assignments") -> Plan:
    """The plan in a `Result`, in Result JSON, or in a list of assignments or their dicts."""
    raise_faults(repeated_key_faults(field, source))
    rows = source.get("assignments") if isinstance(source, Mapping) else getattr(source, "assignments", source)
    if not isinstance(rows, list | tuple):
        raise InputError(f"{field}: no plan here; give a result, or a list of {{worker, job, hours}}")
    raise_faults(assignment_faults(field, rows))
    values = (row.to_dict() if isinstance(row, Assignment) else row for row in rows)
    return tuple(Assignment(row["worker"], row["job"], tidy(row["hours"])) for row in values)
