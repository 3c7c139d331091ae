"""The planning problem of Eq. 1 to 7, with the rules that real ones add. A `Problem` that exists is valid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from wfjax.model.arrays import array_data
from wfjax.model.entries import Job, ProblemFields, Worker, given_numbers
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import RepeatedKeys, key_faults
from wfjax.model.pairs import Pairs, collect_pairs
from wfjax.model.plan import as_plan
from wfjax.model.record import tidy
from wfjax.model.schema import JOB_NUMBERS, PROBLEM_NUMBERS, WORKER_MAPS, WORKER_NUMBERS
from wfjax.model.validation import clash_faults, field_faults, place_of


@dataclass(frozen=True, kw_only=True)
class Problem(ProblemFields):
    """Workers, jobs and limits. A limit of None is no limit. Raises `InputError` with every fault."""

    _pairs: ClassVar[Pairs]  # each problem's own prices as arrays; no field, so it is not compared or shown

    def __post_init__(self) -> None:
        raise_faults(field_faults(self))
        # Copies, so that a later change to the caller's own lists cannot undo the validation.
        settled: dict[str, Any] = {
            "maximize": bool(self.maximize),
            "jobs": tuple(map(_settled_job, self.jobs)),
            "workers": tuple(map(_copy_of_worker, self.workers)),
            "pinned": as_plan(self.pinned),
        }
        for name, value in (settled | _tidied(self, PROBLEM_NUMBERS)).items():
            object.__setattr__(self, name, value)
        raise_faults(clash_faults(self))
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
        data |= given_numbers(self, PROBLEM_NUMBERS) | ({"maximize": True} if self.maximize else {})
        data["jobs"] = [job.to_dict() for job in self.jobs]
        data["workers"] = [_worker_json(worker) for worker in self.workers]
        return data | ({"pinned": [pin.to_dict() for pin in self.pinned]} if self.pinned else {})


ProblemLike = Problem | Mapping[str, Any]

_ALWAYS_GIVEN = {"id", "hours"}  # and all that most jobs have
_KEYS = ("name", *PROBLEM_NUMBERS, "maximize", "jobs", "workers", "pinned")


def _tidied(record: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: tidy(value) for name, value in given_numbers(record, names).items()}


def _settled_job(job: Job) -> Job:
    """The usual one is frozen and tidy already."""
    if type(job) is Job and type(job.hours) is int and not given_numbers(job, JOB_NUMBERS):
        return job
    return Job(job.id, tidy(job.hours), **_tidied(job, JOB_NUMBERS))


def _copy_of_worker(worker: Worker) -> Worker:
    maps: dict[str, Any] = {name: dict(getattr(worker, name, {})) for name in WORKER_MAPS}
    return Worker(worker.id, tidy(worker.hours), **maps, **_tidied(worker, WORKER_NUMBERS))


def _worker_json(worker: Worker) -> dict[str, Any]:
    data = {"id": worker.id, "hours": worker.hours} | given_numbers(worker, WORKER_NUMBERS)
    for name in WORKER_MAPS:
        if by_job := getattr(worker, name):
            data[name] = {job: tidy(value) for job, value in by_job.items()}
    return data


def _entry(kind: Any, field: str, index: int, row: Any, faults: list[str]) -> Any:
    if not isinstance(row, dict | Mapping):
        return row
    if type(row) is dict and row.keys() == _ALWAYS_GIVEN:
        return kind(**row)
    keys = kind.__match_args__
    if row.keys() - keys or isinstance(row, RepeatedKeys):
        faults += key_faults(place_of(field, index, row.get("id")), row, keys)
    return kind(**{"id": None, "hours": None} | {key: value for key in keys if (value := row.get(key)) is not None})


def pairs_of(problem: Problem) -> Pairs:
    """All that are qualified. This is no method, so that it stays out of the public names."""
    return problem._pairs


def as_problem(problem: object) -> Problem:
    """Take a `Problem`, or Problem JSON as a dict."""
    if isinstance(problem, Problem):
        return problem
    if not isinstance(problem, Mapping):
        fix = "wfjax.read_problem(path) reads a file, and Problem.from_arrays(costs) takes a matrix"
        raise InputError(f"problem: give a Problem or a dict, not a {type(problem).__name__}; {fix}")
    return Problem.from_dict(problem)
