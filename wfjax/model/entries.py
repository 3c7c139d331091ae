"""The plain records of a problem. The rules and the validation take these, and `Problem` calls them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from wfjax.model.plan import Assignment
from wfjax.model.record import Record
from wfjax.model.schema import JOB_NUMBERS, WORKER_NUMBERS


@dataclass(frozen=True, slots=True)
class Job(Record):
    """Work to be staffed. With a `crew`, exactly that many workers do it, in equal shares."""

    id: str
    hours: float
    crew: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"id": self.id, "hours": self.hours} | given_numbers(self, JOB_NUMBERS)


@dataclass(frozen=True, slots=True)
class Worker(Record):
    """Someone qualified for each job in `costs` (paid once), `rates` (paid per hour) or `durations`."""

    id: str
    hours: float
    costs: Mapping[str, float] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    durations: Mapping[str, float] = field(default_factory=dict)  # this worker's hours for all of a job
    hire_cost: float | None = None  # paid once if they are used at all
    min_total_hours: float | None = None
    max_jobs: int | None = None  # in place of the problem's

    def to_dict(self) -> dict[str, Any]:
        data = {"id": self.id, "hours": self.hours} | given_numbers(self, WORKER_NUMBERS)
        data |= {"costs": dict(self.costs), "rates": dict(self.rates)}
        return data | ({"durations": dict(self.durations)} if self.durations else {})


@dataclass(frozen=True, kw_only=True)
class ProblemFields(Record):
    """They may not be valid yet."""

    name: str = ""
    min_hours: float | None = None
    max_jobs: int | None = None
    max_workers: int | None = None
    crew: int | None = None  # for each job without its own
    maximize: bool = False  # prices are what assignments are worth, and the plan worth most wins
    jobs: Sequence[Job] = ()
    workers: Sequence[Worker] = ()
    pinned: Sequence[Assignment] = ()


def given_numbers(record: object, names: Iterable[str]) -> dict[str, Any]:
    """Those that are given. A caller's own class may lack the field altogether."""
    return {name: value for name in names if (value := getattr(record, name, None)) is not None}
