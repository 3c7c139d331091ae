"""The plain records of a problem. The rules and the validation take these, and `Problem` calls them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar, cast

from wfjax.model.plan import Assignment
from wfjax.model.record import Record, plain
from wfjax.model.schema import JOB_EXTRAS, LIMIT_FIELDS, WORKER_EXTRAS

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Job(Record):
    """Work to be staffed. With a `crew`, that many workers do it, in equal shares.

    With times as its `start` and `end` it is a shift. With dates, its hours are spread over those days.
    """

    id: str
    hours: float | None = None  # only a shift may leave them out
    crew: int | None = None
    _: KW_ONLY
    max_crew: int | None = None  # up to so many may take a share
    skills: Sequence[str] = ()  # a worker must have them all
    tags: Sequence[str] = ()
    start: str | None = None
    end: str | None = None
    shortage_rate: float | None = None  # it may be left short, at this price for each hour
    drop_cost: float | None = None  # it may be left out altogether, at this price
    project: str | None = None  # the jobs of one project are dropped together or not at all

    def to_dict(self) -> dict[str, Any]:
        return given_json(self, ("id", "hours", *JOB_EXTRAS))


@dataclass(frozen=True, slots=True)
class Away(Record):
    """A stretch in which a worker does not work. A date as its end means the whole of that day."""

    start: str
    end: str


@dataclass(frozen=True, slots=True)
class Worker(Record):
    """Someone qualified for each job in `costs` (paid once), `rates` (paid per hour) or `durations`.

    A `rate` qualifies them for all other jobs too. In either case they must have the job's skills.
    """

    id: str
    hours: float | None = None  # with a calendar they may be left out, and are then no limit
    costs: Mapping[str, float] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    durations: Mapping[str, float] = field(default_factory=dict)  # this worker's hours for all of a job
    hire_cost: float | None = None  # paid once if they are used at all
    min_total_hours: float | None = None
    max_jobs: int | None = None  # in place of the problem's
    _: KW_ONLY
    rate: float | None = None  # for each hour of any job that is not in `rates`
    skills: Sequence[str] = ()
    tags: Sequence[str] = ()
    min_rest: float | None = None  # in place of the problem's
    away: Sequence[Away] = ()
    workdays: Sequence[str] | None = None  # from "mon" to "sun"

    def to_dict(self) -> dict[str, Any]:
        data = given_json(self, ("id", "hours", *WORKER_EXTRAS))
        data |= {"costs": dict(self.costs), "rates": dict(self.rates)}
        return data | ({"durations": dict(self.durations)} if self.durations else {})


@dataclass(frozen=True, slots=True, kw_only=True)
class Limit(Record):
    """For `each` worker and week, the `count` of these `workers` on these `jobs` is at most `max`, or costs `price`."""

    name: str | None = None
    workers: Sequence[str] | None = None  # ids, tags or skills; None is all
    jobs: Sequence[str] | None = None  # ids, tags, skills or projects; None is all
    each: Sequence[str] = ()  # any of worker and job, and one of day, week, month and "N days"
    count: str | None = None  # None is hours
    min: float | None = None
    max: float | None = None
    max_spread: float | None = None  # between the largest of the sums and the smallest
    when: Sequence[str] | None = None  # `min` holds only for a sum in which one of these workers has an assignment
    price: float | None = None  # for each unit over or under; without it, the limit is never broken

    def to_dict(self) -> dict[str, Any]:
        return given_json(self, LIMIT_FIELDS)


@dataclass(frozen=True, kw_only=True)
class ProblemFields(Record):
    """They may not be valid yet."""

    name: str = ""
    min_hours: float | None = None
    max_jobs: int | None = None
    max_workers: int | None = None
    crew: int | None = None  # for each job without its own
    maximize: bool = False  # prices are what assignments are worth, and the plan worth most wins
    start: str | None = None  # the calendar's first day; without it, that of the first job
    end: str | None = None  # and its last
    time_zone: str | None = None  # an IANA name
    min_rest: float | None = None  # hours between two shifts of one worker
    jobs: Sequence[Job] = ()
    workers: Sequence[Worker] = ()
    pinned: Sequence[Assignment] = ()
    limits: Sequence[Limit] = ()


_EXTRAS = {Job: attrgetter(*JOB_EXTRAS), Worker: attrgetter(*WORKER_EXTRAS)}
_BARE = {kind: (extras, extras(kind(""))) for kind, extras in _EXTRAS.items()}


def given_fields(record: object, names: Iterable[str]) -> dict[str, Any]:
    """Those that are given. A caller's own class may lack the field altogether."""
    values = ((name, getattr(record, name, None)) for name in names)
    return {name: value for name, value in values if value is not None and (type(value) is not tuple or value)}


def is_bare(entry: Job | Worker) -> bool:
    """Whether it has no field but its id, its hours and any prices. That is the usual one, and quick to tell."""
    extras, absent = _BARE[type(entry)]
    try:
        return bool(extras(entry) == absent)
    except ValueError:  # an array, which is no valid value
        return False


def given_json(record: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: plain(value) for name, value in given_fields(record, names).items()}


def once_for_each_problem(derive: Callable[[ProblemFields], T]) -> Callable[[ProblemFields], T]:
    """The problem keeps what is derived from it. That is no field, so it is not compared or shown."""

    @wraps(derive)
    def derived(problem: ProblemFields) -> T:
        known, key = vars(problem), f"_{derive.__name__}"
        if key not in known:
            known[key] = derive(problem)
        return cast(T, known[key])

    return derived
