"""The planning problem of Eq. 1 to 7. A `Problem` that exists is valid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import key_faults
from wfjax.model.pairs import Pairs, collect_pairs
from wfjax.model.plan import Assignment, as_plan
from wfjax.model.record import Record, tidy
from wfjax.model.validation import place_of, problem_faults


@dataclass(frozen=True, slots=True)
class Job(Record):
    """Work to be staffed."""

    id: str
    hours: float


@dataclass(frozen=True, slots=True)
class Worker(Record):
    """Someone qualified for each job in `costs` (paid once) or `rates` (paid per hour)."""

    id: str
    hours: float
    costs: Mapping[str, float] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Problem(Record):
    """Workers, jobs and limits. A limit of None is no limit. Raises `InputError` with every fault."""

    name: str = ""
    min_hours: float | None = None
    max_jobs: int | None = None
    max_workers: int | None = None
    jobs: Sequence[Job] = ()
    workers: Sequence[Worker] = ()
    pinned: Sequence[Assignment] = ()
    _pairs: ClassVar[Pairs]  # each problem's own prices as arrays; no field, so it is not compared or shown

    def __post_init__(self) -> None:
        raise_faults(problem_faults(self))
        # Copies, so that a later change to the caller's own lists cannot undo the validation.
        settled: dict[str, Any] = {
            "jobs": tuple(Job(job.id, tidy(job.hours)) for job in self.jobs),
            "workers": tuple(Worker(w.id, tidy(w.hours), dict(w.costs), dict(w.rates)) for w in self.workers),
            "pinned": as_plan(self.pinned),
        }
        settled |= {name: tidy(value) for name in _LIMITS if (value := getattr(self, name)) is not None}
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "_pairs", collect_pairs(self))

    @classmethod
    def from_dict(cls, data: Any) -> "Problem":
        """Build a problem from parsed Problem JSON."""
        if not isinstance(data, Mapping):
            raise InputError("problem: must be an object with jobs and workers")
        faults = list(key_faults("problem", data, _KEYS))
        given = {key: data[key] for key in _KEYS if data.get(key) is not None}
        for key, kind in ("jobs", Job), ("workers", Worker):
            if isinstance(given.get(key), list | tuple):
                given[key] = [_entry(kind, key, index, row, faults) for index, row in enumerate(given[key])]
        try:
            problem = cls(**given)
        except InputError as error:
            raise InputError(*faults, *error.faults) from None
        raise_faults(faults)
        return problem

    def to_dict(self) -> dict[str, Any]:
        """Problem JSON, without the fields that are absent."""
        data: dict[str, Any] = {"name": self.name} if self.name else {}
        data |= {name: value for name in _LIMITS if (value := getattr(self, name)) is not None}
        data["jobs"] = [job.to_dict() for job in self.jobs]
        data["workers"] = [
            {"id": w.id, "hours": w.hours}
            | {key: {job: tidy(x) for job, x in pay.items()} for key in ("costs", "rates") if (pay := getattr(w, key))}
            for w in self.workers
        ]
        return data | ({"pinned": [pin.to_dict() for pin in self.pinned]} if self.pinned else {})


ProblemLike = Problem | Mapping[str, Any]

_LIMITS = ("min_hours", "max_jobs", "max_workers")
_KEYS = ("name", *_LIMITS, "jobs", "workers", "pinned")


def _entry(kind: Any, field: str, index: int, row: Any, faults: list[str]) -> Any:
    if not isinstance(row, Mapping):
        return row
    keys = kind.__match_args__
    faults += key_faults(place_of(field, index, row.get("id")), row, keys)
    return kind(**{"id": None, "hours": None} | {key: row[key] for key in keys if row.get(key) is not None})


def as_problem(problem: Any) -> Problem:
    """Take a `Problem`, or Problem JSON as a dict."""
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, Mapping):
        raise InputError("problem: give a Problem or a dict; wfjax.read_problem(path) reads a file")
    return Problem.from_dict(problem)
