"""The planning problem of Eq. 1 to 7, with the rules that real ones add. A `Problem` that exists is valid."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from wfjax.model.arrays import array_data
from wfjax.model.entries import Away, Job, Limit, ProblemFields, Worker, given_fields, given_json, is_bare
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import RepeatedKeys, key_faults, place_of
from wfjax.model.pairs import pairs_of
from wfjax.model.plan import as_plan
from wfjax.model.record import tidy
from wfjax.model.schema import CALENDAR_FIELDS, JOB_EXTRAS, LIMIT_FIELDS, PROBLEM_NUMBERS, WORKER_EXTRAS, WORKER_MAPS
from wfjax.model.times import iso_text
from wfjax.model.validation import clash_faults, field_faults


@dataclass(frozen=True, kw_only=True)
class Problem(ProblemFields):
    """Workers, jobs and limits. A limit of None is no limit. Raises `InputError` with every fault."""

    def __post_init__(self) -> None:
        raise_faults([*self._read_dicts(), *field_faults(self)])
        # Copies, so that a later change to the caller's own lists cannot undo the validation.
        settled: dict[str, Any] = {
            "maximize": bool(self.maximize),
            "jobs": tuple(map(_settled_job, self.jobs)),
            "workers": tuple(map(_copy_of_worker, self.workers)),
            "pinned": as_plan(self.pinned),
            "limits": tuple(Limit(**_settled(limit, LIMIT_FIELDS)) for limit in self.limits),
        }
        for name, value in (settled | _settled(self, _SETTINGS)).items():
            object.__setattr__(self, name, value)
        raise_faults(clash_faults(self))
        pairs_of(self)

    def _read_dicts(self) -> list[str]:
        """Put a record in the place of each dict among the entries. Returns the faults in their keys."""
        faults: list[str] = []
        for field, kind in ("jobs", Job), ("workers", Worker), ("limits", Limit):
            if isinstance(rows := getattr(self, field), list | tuple):
                entries = [_entry(kind, field, index, row, faults) for index, row in enumerate(rows)]
                object.__setattr__(self, field, entries)
        return faults

    @classmethod
    def from_dict(cls, data: Any) -> "Problem":
        """Build a problem from parsed Problem JSON."""
        if not isinstance(data, Mapping):
            raise InputError("problem: must be an object with jobs and workers")
        faults = list(key_faults("problem", data, _KEYS))
        given = {key: data[key] for key in _KEYS if data.get(key) is not None}
        try:
            problem = cls(**given)
        except InputError as error:
            raise InputError(*faults, *error.faults) from None
        raise_faults(faults)
        return problem

    @classmethod
    def from_arrays(
        cls,
        costs: Any = None,
        *,
        rates: Any = None,
        durations: Any = None,
        worker_hours: Any = None,
        job_hours: Any = None,
        workers: Iterable[Any] | None = None,
        jobs: Iterable[Any] | None = None,
        **rules: Any,
    ) -> "Problem":
        """Build a problem from matrices of workers x jobs: nested lists, NumPy, SciPy sparse or data frames.

        NaN, inf, None, a masked cell and an absent sparse entry mean not qualified. The ids are `workers` and `jobs`,
        or a data frame's labels, or else "0", "1" and so on. The hours and the `rules`, which are the problem's other
        fields, are one value for all or one each; a Series or a dict is matched by its labels.
        Without any hours, each job goes to one worker, and each worker takes one job unless a rule says more.
        """
        matrices = {"costs": costs, "rates": rates, "durations": durations}
        hours = {"worker": worker_hours, "job": job_hours}
        return cls.from_dict(array_data(matrices, hours, {"worker": workers, "job": jobs}, rules))

    def to_dict(self) -> dict[str, Any]:
        """Problem JSON, without the fields that are absent."""
        data: dict[str, Any] = {"name": self.name} if self.name else {}
        data |= given_fields(self, _SETTINGS) | ({"maximize": True} if self.maximize else {})
        data["jobs"] = [job.to_dict() for job in self.jobs]
        data["workers"] = [_worker_json(worker) for worker in self.workers]
        return data | given_json(self, ("pinned", "limits"))


ProblemLike = Problem | Mapping[str, Any]

_USUAL_KEYS = {Job: [{"id", "hours"}], Worker: [{"id", "hours", "costs"}, {"id", "hours"}]}
_SETTINGS = (*PROBLEM_NUMBERS, *CALENDAR_FIELDS)
_KEYS = ("name", *_SETTINGS, "maximize", "jobs", "workers", "pinned", "limits")
_KEYS_OF = {kind: tuple(field.name for field in dataclasses.fields(kind)) for kind in (Job, Worker, Limit, Away)}
_REQUIRED: dict[type, dict[str, None]] = {Job: {"id": None}, Worker: {"id": None}, Away: {"start": None, "end": None}}


def _settled(record: object, names: Iterable[str]) -> dict[str, Any]:
    """The given fields of a valid record, as plain and frozen values."""
    return {name: _settled_value(name, value) for name, value in given_fields(record, names).items()}


def _settled_value(name: str, value: Any) -> Any:
    if name == "away":
        return tuple(Away(iso_text(entry.start), iso_text(entry.end)) for entry in value)
    if name in ("start", "end") or isinstance(value, str):
        return iso_text(value) if name in ("start", "end") else value
    if isinstance(value, list | tuple | set | frozenset):
        return tuple(value if isinstance(value, list | tuple) else sorted(value))
    return tidy(value)


def _settled_job(job: Job) -> Job:
    """The usual one is frozen and tidy already."""
    if type(job) is Job and type(job.hours) is int and is_bare(job):
        return job
    return Job(job.id, **_settled(job, ("hours", *JOB_EXTRAS)))


def _copy_of_worker(worker: Worker) -> Worker:
    if type(worker) is Worker and type(worker.hours) is int and is_bare(worker):
        return Worker(worker.id, worker.hours, dict(worker.costs), dict(worker.rates), dict(worker.durations))
    maps: dict[str, Any] = {name: dict(getattr(worker, name, {})) for name in WORKER_MAPS}
    return Worker(worker.id, **maps, **_settled(worker, ("hours", *WORKER_EXTRAS)))


def _worker_json(worker: Worker) -> dict[str, Any]:
    data = given_json(worker, ("id", "hours", *WORKER_EXTRAS))
    for name in WORKER_MAPS:
        if by_job := getattr(worker, name):
            data[name] = {job: tidy(value) for job, value in by_job.items()}
    return data


def _entry(kind: Any, field: str, index: int, row: Any, faults: list[str]) -> Any:
    if type(row) is dict and row.keys() in _USUAL_KEYS.get(kind, ()) and row.get("costs", {}) is not None:
        return kind(**row)
    if type(row) is not kind and isinstance(row, Mapping):
        keys = _KEYS_OF[kind]
        if row.keys() - keys or isinstance(row, RepeatedKeys):
            faults += key_faults(place_of(field, index, row.get("name" if kind is Limit else "id")), row, keys)
        row = kind(**_REQUIRED.get(kind, {}) | {key: row[key] for key in keys if row.get(key) is not None})
    if type(row) is Worker and isinstance(row.away, list | tuple) and row.away:
        place = f"{place_of(field, index, row.id)}.away"
        away = [_entry(Away, place, index, entry, faults) for index, entry in enumerate(row.away)]
        return dataclasses.replace(row, away=away)
    return row


def as_problem(problem: object) -> Problem:
    """Take a `Problem`, or Problem JSON as a dict."""
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, Mapping):
        fix = "wfjax.read_problem(path) reads a file, and Problem.from_arrays(costs) takes a matrix"
        raise InputError(f"problem: give a Problem or a dict, not a {type(problem).__name__}; {fix}")
    return Problem.from_dict(problem)
