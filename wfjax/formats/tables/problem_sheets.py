"""A problem as tables, to be written."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from wfjax.formats.cells.labels import BLANK, caseless_key, is_totals, name_key
from wfjax.formats.cells.sheet import Tables
from wfjax.formats.cells.xlsx_writer import MOST_COLUMNS
from wfjax.formats.tables.calendar_words import CALENDAR_SETTINGS
from wfjax.formats.tables.declared import NEGATIVE_PRICES
from wfjax.formats.tables.one_sheet import LIKELY_IDS
from wfjax.formats.tables.price_cells import is_negative_mark
from wfjax.formats.tables.quantities import NUMBERS_OF
from wfjax.formats.tables.settings import RULES, SETTINGS
from wfjax.formats.tables.skills import parts_of
from wfjax.formats.tables.word_lists import joined_words
from wfjax.formats.tables.words import PLAIN_HOURS, field_named
from wfjax.model.calendar import calendar_of
from wfjax.model.entries import Job, Worker, given_fields
from wfjax.model.errors import InputError, quote
from wfjax.model.limits import MAX_PAIRS
from wfjax.model.problem import Problem
from wfjax.model.rules import added_rules
from wfjax.model.schema import LIMIT_FIELDS, WORKER_MAPS

_USUAL_SETTINGS = ("name", "min_hours", "max_jobs", "max_workers")  # these are listed even if they are empty
_COLUMNS = {
    "worker": ("hours", "rate", *NUMBERS_OF["worker"], "skills", "tags", "min_rest", "workdays"),
    "job": ("start", "end", "hours", *NUMBERS_OF["job"], "skills", "tags", "project"),
}
_SMALL_GRID, _CELLS_EACH = 1_000_000, 20  # past both, prices are written with a row for each pair


def problem_sheets(problem: Problem, *, with_blanks: bool = False) -> Tables:
    """`with_blanks` adds an empty place for every rule that the problem does not use."""
    has_words = _needs_limits_table(problem)
    tables = {f"{what}s": _list_sheet(problem, what, with_blanks) for what in ("worker", "job")}
    is_priced_by_rates = all(
        one.rate is not None and not (one.costs or one.rates or one.durations) for one in problem.workers
    )
    kinds = WORKER_MAPS if with_blanks else _used_kinds(problem)
    for kind in kinds if problem.jobs and not is_priced_by_rates else ():
        tables[kind] = _price_sheet(problem, kind)
    if away := [[one.id, _moment(own.start), _moment(own.end)] for one in problem.workers for own in one.away]:
        tables["away"] = [["worker", "start", "end"], *away]
    if has_words:
        tables["limits"] = [
            list(LIMIT_FIELDS),
            *([_cell(limit, name) for name in LIMIT_FIELDS] for limit in problem.limits),
        ]
    settings = (row for row in _settings(problem) if with_blanks or row[0] in _USUAL_SETTINGS or row[1] is not None)
    calendar = ([name, value] for name, value in given_fields(problem, CALENDAR_SETTINGS).items())
    tables["settings"] = [["setting", "value"], *settings, *calendar]
    tables["pinned"] = [["worker", "job", "hours"], *([pin.worker, pin.job, pin.hours] for pin in problem.pinned)]
    return tables


def _needs_limits_table(problem: Problem) -> bool:
    """Even an empty one tells the reader to keep rates, skills and tags as fields."""
    plain = {"durations", *SETTINGS, *(f"a {what}'s {name}" for what, names in NUMBERS_OF.items() for name in names)}
    return not plain.issuperset(added_rules(problem))


def _list_sheet(problem: Problem, what: str, with_blanks: bool) -> list[list[Any]]:
    entries, is_dated = getattr(problem, f"{what}s"), calendar_of(problem) is not None
    wanted = {*NUMBERS_OF[what]} if with_blanks else set()
    wanted |= {"hours"} if not is_dated else set()
    # Without that column, a job would need the skill that it is named for.
    wanted |= {"skills"} if any(worker.skills for worker in problem.workers) else set()
    fields = [name for name in _COLUMNS[what] if name in wanted or any(given_fields(one, [name]) for one in entries)]
    header = ["total hours" if name == "hours" and is_dated else name for name in fields]
    return [["id", *header], *([entry.id, *(_cell(entry, name) for name in fields)] for entry in entries)]


def _cell(entry: object, field: str) -> Any:
    value = getattr(entry, field)
    if field in ("start", "end"):
        return value and _moment(value)
    return joined_words(value) if isinstance(value, tuple) else value


def _moment(text: str) -> str:
    """With a space for the T, unless it has seconds or an offset."""
    return text.replace("T", " ") if len(text) == len("2027-03-01T22:00") else text


def one_sheet(problem: Problem, table_name: str) -> list[list[Any]]:
    """`table_name` is the table that the file's name stands for, if any."""
    kinds = _used_kinds(problem)
    if _needs_limits_table(problem):
        raise InputError("one CSV file has no place for dates, skills or limits; write .xlsx, or a folder (no suffix)")
    if len(kinds) > 1 or problem.pinned or _has_reserved_id(problem) or table_name not in ("", *kinds):
        raise InputError(
            "one CSV file holds costs or rates or durations, and no pins; write .xlsx, or a folder (no suffix)"
        )
    if len(problem.workers) * len(problem.jobs) > MAX_PAIRS:
        raise InputError(f"one CSV file holds at most {MAX_PAIRS:,} workers x jobs; write a folder (no suffix)")
    header, *rows = _grid(problem, kinds[0])
    fields = ["hours", *_used_fields("worker", problem.workers)]
    lines = [row for row in _settings(problem) if row[1] not in (None, "")]
    lines.append([f"worker / {kinds[0]}", *fields, *header[1:]])
    for worker, row in zip(problem.workers, rows, strict=True):
        lines.append([worker.id, *(getattr(worker, field) for field in fields), *row[1:]])
    for field in "hours", *_used_fields("job", problem.jobs):
        lines.append([field, *[None] * len(fields), *(getattr(job, field) for job in problem.jobs)])
    return lines


def unfit_names(problem: Problem) -> list[str]:
    """Ids that would not come back from a table as they are."""
    faults = []
    for entries in problem.workers, problem.jobs:
        seen = set()
        for entry in entries:
            if entry.id != entry.id.strip(BLANK) or is_totals(entry.id) or name_key(entry.id) in seen:
                faults.append(f"in a table, the id {quote(entry.id)} would read as another id or as totals; rename it")
            elif calendar_of(problem) and field_named(entry.id, RULES) not in ("", "crew"):
                faults.append(f"in a table, the id {quote(entry.id)} would read as a setting; rename it")
            seen.add(name_key(entry.id))
    return faults + _unfit_skills(problem)


def _unfit_skills(problem: Problem) -> list[str]:
    """A table matches skills in any case, and finds "a" in "a/b"."""
    skills = sorted(
        {skill for entries in (problem.workers, problem.jobs) for entry in entries for skill in entry.skills}
    )
    keys = Counter(map(caseless_key, skills))
    alike = [
        one
        for one in skills
        if keys[caseless_key(one)] > 1 or any(caseless_key(part) in keys for part in parts_of(one) if part != one)
    ]
    return [f"in a table, the skill {quote(skill)} would read as another; rename it" for skill in alike]


def _used_fields(what: str, entries: Sequence[Worker | Job]) -> list[str]:
    return [field for field in NUMBERS_OF[what] if any(getattr(entry, field) is not None for entry in entries)]


def _used_kinds(problem: Problem) -> list[str]:
    return [kind for kind in WORKER_MAPS if any(getattr(worker, kind) for worker in problem.workers)] or ["costs"]


def _settings(problem: Problem) -> list[list[Any]]:
    values = {name: getattr(problem, name) for name in SETTINGS} | {"maximize": "yes" if problem.maximize else None}
    prices = (
        price
        for worker in problem.workers
        for by_job in (worker.costs, worker.rates)
        if min(by_job.values(), default=0) < 0
        for price in by_job.values()
    )
    has_doubtful_price = any(map(is_negative_mark, prices))
    return [[name, value] for name, value in values.items()] + [
        ["read", "=".join(NEGATIVE_PRICES)]
    ] * has_doubtful_price


def _price_sheet(problem: Problem, kind: str) -> list[list[Any]]:
    if _is_mostly_empty(problem, kind):
        pairs = ([worker.id, *entry] for worker in problem.workers for entry in getattr(worker, kind).items())
        return [["worker", "job", kind.removesuffix("s")], *pairs]
    if len(problem.jobs) < MOST_COLUMNS:
        return _grid(problem, kind)
    turned = [list(column) for column in zip(*_grid(problem, kind), strict=True)]
    turned[0][0] = "job"
    return turned


def _is_mostly_empty(problem: Problem, kind: str) -> bool:
    """Whether its grid would be large, and nearly all blank."""
    filled = sum(len(getattr(worker, kind)) for worker in problem.workers)
    return len(problem.workers) * len(problem.jobs) > max(_SMALL_GRID, _CELLS_EACH * filled)


def _grid(problem: Problem, kind: str) -> list[list[Any]]:
    jobs = [job.id for job in problem.jobs]
    return [["worker", *jobs], *([worker.id, *map(getattr(worker, kind).get, jobs)] for worker in problem.workers)]


def _has_reserved_id(problem: Problem) -> bool:
    """One that a single grid would take for a setting, or for a field along its edge."""
    for worker in problem.workers:
        setting = field_named(worker.id, SETTINGS)
        has_prices = any(getattr(worker, kind) for kind in WORKER_MAPS)
        if worker.id in PLAIN_HOURS or (setting not in ("", "name") and not (setting in LIKELY_IDS and has_prices)):
            return True
    return any(job.id in PLAIN_HOURS for job in problem.jobs)
