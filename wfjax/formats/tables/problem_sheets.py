"""A problem as tables, to be written."""

from collections.abc import Sequence
from typing import Any

from wfjax.formats.cells.labels import BLANK, is_totals, name_key
from wfjax.formats.cells.sheet import Tables
from wfjax.formats.cells.xlsx_writer import MOST_COLUMNS
from wfjax.formats.tables.one_sheet import LIKELY_IDS
from wfjax.formats.tables.quantities import NUMBERS_OF
from wfjax.formats.tables.settings import SETTINGS
from wfjax.formats.tables.words import PLAIN_HOURS, field_named
from wfjax.model.entries import Job, Worker
from wfjax.model.errors import InputError, quote
from wfjax.model.limits import MAX_PAIRS
from wfjax.model.problem import Problem
from wfjax.model.rules import added_rules
from wfjax.model.schema import WORKER_MAPS

_USUAL_SETTINGS = ("name", "min_hours", "max_jobs", "max_workers")  # these are listed even if they are empty
_SMALL_GRID, _CELLS_EACH = 1_000_000, 20  # past both, prices are written with a row for each pair


def problem_sheets(problem: Problem, *, with_blanks: bool = False) -> Tables:
    """`with_blanks` adds an empty place for every rule that the problem does not use."""
    tables: Tables = {}
    for what, entries in ("worker", problem.workers), ("job", problem.jobs):
        fields = ["id", "hours", *(NUMBERS_OF[what] if with_blanks else _used_fields(what, entries))]
        tables[f"{what}s"] = [fields, *([getattr(entry, field) for field in fields] for entry in entries)]
    kinds = WORKER_MAPS if with_blanks else _used_kinds(problem)
    for kind in kinds if problem.workers and problem.jobs else ():
        tables[kind] = _price_sheet(problem, kind)
    settings = (row for row in _settings(problem) if with_blanks or row[0] in _USUAL_SETTINGS or row[1] is not None)
    tables["settings"] = [["setting", "value"], *settings]
    tables["pinned"] = [["worker", "job", "hours"], *([pin.worker, pin.job, pin.hours] for pin in problem.pinned)]
    return tables


def one_sheet(problem: Problem, table_name: str) -> list[list[Any]]:
    """`table_name` is the table that the file's name stands for, if any."""
    kinds = _used_kinds(problem)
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


def unfit_fields(problem: Problem) -> list[str]:
    """Those that no table has a place for."""
    placed = {"durations", *SETTINGS, *(f"a {what}'s {name}" for what, names in NUMBERS_OF.items() for name in names)}
    names = [name for name in added_rules(problem) if name not in placed]
    names += ["a crew of 0"] * any(job.crew == 0 for job in problem.jobs)
    prices = (by_job.values() for worker in problem.workers for by_job in (worker.costs, worker.rates))
    names += ["a negative price"] * any(min(values, default=0) < 0 for values in prices)
    return [f"a table has no place for {', '.join(names)}; write .json, which keeps everything"] if names else []


def unfit_names(problem: Problem) -> list[str]:
    """Ids that would not come back from a table as they are."""
    faults = []
    for entries in problem.workers, problem.jobs:
        seen = set()
        for entry in entries:
            if entry.id != entry.id.strip(BLANK) or is_totals(entry.id) or name_key(entry.id) in seen:
                faults.append(f"in a table, the id {quote(entry.id)} would read as another id or as totals; rename it")
            seen.add(name_key(entry.id))
    return faults


def _used_fields(what: str, entries: Sequence[Worker | Job]) -> list[str]:
    return [field for field in NUMBERS_OF[what] if any(getattr(entry, field) is not None for entry in entries)]


def _used_kinds(problem: Problem) -> list[str]:
    return [kind for kind in WORKER_MAPS if any(getattr(worker, kind) for worker in problem.workers)] or ["costs"]


def _settings(problem: Problem) -> list[list[Any]]:
    values = {name: getattr(problem, name) for name in SETTINGS} | {"maximize": "yes" if problem.maximize else None}
    return [[name, value] for name, value in values.items()]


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
