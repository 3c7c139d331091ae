"""A variant: what is to be different about a problem, for the question "what if?"."""

import dataclasses
import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Limit
from wfjax.model.errors import InputError, quote, raise_faults, suggest
from wfjax.model.fields import key_faults, repeated_key_faults, text_faults, word_faults
from wfjax.model.limit_scope import Words, describe, scopes_of
from wfjax.model.problem import Problem
from wfjax.model.record import Record, tidy
from wfjax.model.rules import crew_of, full_stint
from wfjax.model.schema import WORKER_MAPS

Json = dict[str, Any]

_REMOVALS = ("without_workers", "without_jobs", "without_limits")
_MERGED_BY = {"workers": "id", "jobs": "id", "limits": "name"}
_DEEPEST = 6  # levels of Problem JSON


@dataclass(frozen=True, slots=True, kw_only=True)
class Variant(Record):
    name: str = ""
    set: Json | None = None  # a part of Problem JSON, in which null takes a field or a price away
    without_workers: tuple[str, ...] = ()
    without_jobs: tuple[str, ...] = ()
    without_limits: tuple[str, ...] = ()

    @classmethod
    def from_dict(cls, data: Any) -> "Variant":
        """It checks the form. Whether the variant suits a problem shows in `applied_to`."""
        if not isinstance(data, Mapping):
            raise InputError('variant: must be an object, as in {"name": "no clerk", "without_workers": ["clerk"]}')
        faults = list(key_faults("variant", data, [field.name for field in dataclasses.fields(cls)]))
        given = {name: value for name, value in data.items() if value is not None}
        faults += text_faults("name", given["name"]) if given.get("name", "") != "" else ()
        faults += [fault for name in _REMOVALS for fault in word_faults(name, given.get(name, ()))]
        if not isinstance(given.get("set", {}), Mapping):
            faults.append('set: must be a part of a problem, as in {"max_workers": 5}')
        raise_faults(faults)
        removals: Any = {name: tuple(sorted(given.get(name, ()))) for name in _REMOVALS}
        return cls(name=given.get("name", ""), set=_as_json("set", given.get("set", {}), _DEEPEST), **removals)

    def applied_to(self, problem: Problem) -> Problem:
        """First the removals, then `set`. Raises `InputError` if the outcome is no valid problem."""
        data, part = self._without(problem), dict(self.set or {})
        pins = _listed("pinned", part.pop("pinned", None) or [])
        for field, value in part.items():
            data[field] = _merged_list(field, data.get(field, []), value) if field in _MERGED_BY else value
        if not pins:
            return Problem.from_dict(data)
        earlier = data.pop("pinned", [])
        unpinned, repinned = Problem.from_dict(data), [(pin.get("worker"), pin.get("job")) for pin in pins]
        kept = [pin for pin in earlier if (pin["worker"], pin["job"]) not in repinned]
        return dataclasses.replace(unpinned, pinned=[*kept, *(_with_hours(unpinned, pin) for pin in pins)])

    def _without(self, problem: Problem) -> Json:
        names = [scope.name for scope in scopes_of(problem)]
        ids = [one.id for one in problem.workers], [one.id for one in problem.jobs], names
        raise_faults(
            f"{field}: the problem has no {quote(name)}{suggest(name, known)}"
            for field, known in zip(_REMOVALS, map(dict.fromkeys, ids), strict=True)
            for name in getattr(self, field)
            if name not in known
        )
        data, workers, jobs = problem.to_dict(), {*self.without_workers}, {*self.without_jobs}
        data["workers"] = [worker for worker in data["workers"] if worker["id"] not in workers]
        data["jobs"] = [job for job in data["jobs"] if job["id"] not in jobs]
        data["pinned"] = [
            one for one in data.get("pinned", ()) if one["worker"] not in workers and one["job"] not in jobs
        ]
        for worker in data["workers"] if jobs else ():
            for name in worker.keys() & WORKER_MAPS:
                worker[name] = {job: value for job, value in worker[name].items() if job not in jobs}
        if jobs and (calendar := calendar_of(problem)):  # it may have taken its first and last day from those jobs
            data = {"start": calendar.date(0).isoformat(), "end": calendar.date(calendar.days - 1).isoformat()} | data

        worker_words = Words([one for one in problem.workers if one.id not in workers]).meaning
        job_words = Words([one for one in problem.jobs if one.id not in jobs]).meaning
        limits = [limit for limit, name in zip(problem.limits, names, strict=True) if name not in self.without_limits]
        data["limits"] = [left.to_dict() for limit in limits for left in _narrowed(limit, worker_words, job_words)]
        return data


def _narrowed(limit: Limit, workers: Mapping[str, object], jobs: Mapping[str, object]) -> Iterator[Limit]:
    """The limit on those who are left, unless it then says nothing. These are the words that still name somebody."""
    known = {"workers": workers, "when": workers, "jobs": jobs}
    listed = {side: getattr(limit, side) for side in known if getattr(limit, side) is not None}
    left: dict[str, Any] = {side: [word for word in words if word in known[side]] for side, words in listed.items()}
    if left.get("when") == []:
        left |= {"when": None, "min": None}
    limit, name = dataclasses.replace(limit, **left), limit.name or describe(limit)
    emptied = [side for side in ("worker", "job") if left.get(f"{side}s") == []]
    if emptied and limit.min and not any(side in limit.each for side in emptied):
        raise InputError(
            f"the limit {quote(name)} asks for a least amount, but none of its {emptied[0]}s is left; "
            "add it to without_limits to see the rest"
        )
    if not emptied and (limit.min, limit.max, limit.max_spread) != (None, None, None):
        yield limit


def _merged_list(field: str, entries: list[Json], changes: Any) -> list[Json]:
    key = _MERGED_BY[field]
    places = {entry.get(key): place for place, entry in enumerate(entries)}
    merged = list(entries)
    for change in _listed(field, changes or []):
        if isinstance(change.get(key), str) and (place := places.get(change[key])) is not None:
            merged[place] = _merged(merged[place], change)
        else:
            merged.append(change)
    return merged


def _merged(entry: Json, change: Json) -> Json:
    merged = entry | change
    for name in change.keys() & WORKER_MAPS:
        if isinstance(change[name], dict):
            by_job = entry.get(name, {}) | change[name]
            merged[name] = {job: value for job, value in by_job.items() if value is not None}
    if isinstance(change.get("away"), list):
        merged["away"] = [*entry.get("away", ()), *change["away"]]
    return merged


def _listed(field: str, entries: Any) -> list[Json]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"set.{field}: must be a list of objects, as in [{{...}}, {{...}}]")
    return entries


def _with_hours(problem: Problem, pin: Json) -> Any:
    """A pin without hours takes a share of a crew, or as much of a job as the worker has hours for."""
    if pin.get("hours") is not None:
        return pin
    worker, job = (_named(side, pin.get(side), getattr(problem, f"{side}s")) for side in ("worker", "job"))
    hours = full_stint(problem, worker, job)
    is_cut = crew_of(problem, job) is None and worker.hours
    return pin | {"hours": min(hours, worker.hours) if is_cut else hours}


def _named(side: str, name: Any, entries: Sequence[Any]) -> Any:
    raise_faults(text_faults(f"set.pinned.{side}", name))
    by_id = {entry.id: entry for entry in entries}
    if name not in by_id:
        raise InputError(f"set.pinned: unknown {side} {quote(name)}{suggest(name, by_id)}")
    return by_id[name]


def _as_json(place: str, value: Any, depth: int) -> Any:
    """A copy that holds only what JSON can, so that a server is asked just the same."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str):
        raise_faults(text_faults(place, value) if value.strip() else ())
        return value
    if isinstance(value, int | float) and abs(value) < 2**63:
        return tidy(float(value))
    if isinstance(value, Record):
        return _as_json(place, value.to_dict(), depth)
    if isinstance(value, Mapping) and depth:
        raise_faults([*repeated_key_faults(place, value), *(one for key in value for one in text_faults(place, key))])
        return {key: _as_json(f"{place}.{key}", item, depth - 1) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset) and depth:
        items = value if isinstance(value, list | tuple) else sorted(value, key=str)
        return [_as_json(f"{place}[{index}]", item, depth - 1) for index, item in enumerate(items)]
    raise InputError(f"{place}: {quote(value)} cannot be part of a problem; give text or a number within its limits")
