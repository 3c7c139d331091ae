"""Who is qualified for what at which price and speed: from a grid, a long table, or skills."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

from wfjax.formats.cells.files import notify
from wfjax.formats.cells.sheet import Row, Sheet, is_numeric, label, name_key
from wfjax.formats.tables.columns import (
    COST,
    DURATION,
    HEADER_ROWS,
    HOURS,
    JOB,
    RATE,
    WORKER,
    Columns,
    Names,
    find_columns,
)
from wfjax.formats.tables.rule_cells import read_field
from wfjax.model.errors import quote, suggest
from wfjax.model.limits import MAX_HINTS, MAX_MONEY
from wfjax.model.schema import WORKER_MAPS


class Prices:
    def __init__(self, workers: Names, jobs: Names) -> None:
        self.workers, self.jobs = workers, jobs
        self.tables: dict[str, dict[str, dict[str, float]]] = {kind: defaultdict(dict) for kind in WORKER_MAPS}

    def put(self, kind: str, worker: str, job: str, sheet: Sheet, row: Row, column: int) -> bool:
        """Whether the cell holds a price, or a duration."""
        what = "duration" if kind == "durations" else "price"
        if (price := read_field(sheet, row, column, f"a {what}", WORKER_MAPS[kind])) is not None and worker and job:
            if job in self.tables[kind][worker]:
                sheet.fault(row, column, f"is a second {what} for {quote(worker)} on {quote(job)}; keep one")
            self.tables[kind][worker][job] = price
        return price is not None


class Grid(NamedTuple):
    header: Row
    name_column: int
    workers_in_rows: bool


def read_prices(sheet: Sheet, kind: str, prices: Prices) -> None:
    if not sheet.rows:
        return
    hours = DURATION + HOURS if kind == "durations" else DURATION
    long = find_columns(sheet, {"worker": WORKER, "job": JOB}, {"costs": COST, "rates": RATE, "durations": hours})
    if long and len(long.at) > 2:
        _read_long(long, prices)
    elif grid := _find_grid(sheet, prices):
        across = prices.jobs if grid.workers_in_rows else prices.workers
        down = prices.workers if grid.workers_in_rows else prices.jobs
        rows = [row for row in sheet.rows if row.number > grid.header.number]
        columns = price_columns(sheet, grid, rows, across)
        named = {column: across.find(sheet, grid.header, column) for column in columns}
        read_grid(sheet, kind, prices, grid, named, [(row, down.find(sheet, row, grid.name_column)) for row in rows])


def price_columns(sheet: Sheet, grid: Grid, rows: list[Row], known: Names) -> list[int]:
    """The columns that hold prices. One with neither a known name nor a number is only notes."""
    width = max(len(row.cells) for row in (grid.header, *rows))
    wanted = {column for column in range(width) if known.get(sheet.text(grid.header, column)) is not None}
    for column in set(range(width)) - wanted:
        if any(cell != "" and is_numeric(cell) for cell in (row.cell(column) for row in rows)):
            wanted.add(column)
    return sorted(wanted - {grid.name_column})


def read_grid(
    sheet: Sheet, kind: str, prices: Prices, grid: Grid, columns: Mapping[int, str], rows: list[tuple[Row, str]]
) -> None:
    table, known = prices.tables[kind], dict[Any, float]()  # a grid has millions of cells, and far fewer values
    for row, row_name in rows:
        for column, cell in enumerate(row.cells):
            if cell != "" and column in columns:
                worker, job = (row_name, columns[column]) if grid.workers_in_rows else (columns[column], row_name)
                if cell in known and type(cell) is not bool and job not in table[worker]:
                    table[worker][job] = known[cell]
                elif prices.put(kind, worker, job, sheet, row, column) and worker and job and len(known) < 1 << 16:
                    known[cell] = table[worker][job]


def corner_says(sheet: Sheet, header: Row, column: int) -> bool | None:
    """Whether the corner cell puts the workers in the rows, as "worker" or "worker / job" does."""
    first = re.split(r"\s*[\\/]\s*", label(sheet.text(header, column)))[0]
    return True if first in WORKER else False if first in JOB else None


def _find_grid(sheet: Sheet, prices: Prices) -> Grid | None:
    scored: list[tuple[int, Grid]] = []
    for in_rows, down, across in (True, prices.workers, prices.jobs), (False, prices.jobs, prices.workers):
        for position, header in enumerate(sheet.rows[:HEADER_ROWS]):
            filled, body = header.filled(), sheet.rows[position + 1 :]
            names = [column for column in filled if across.get(sheet.text(header, column)) is not None]
            if not names:
                continue
            # The names stand in the column that matches most often, and never right of the first price.
            hits = Counter(c for row in body for c in range(min(names[0] + 1, 50)) if down.get(sheet.text(row, c)))
            column = max(hits, key=lambda c: (c not in names, hits[c]), default=0)
            if set(names) - {column} and (hits or not body):
                scored.append((hits[column] + len(set(names) - {column}), Grid(header, column, in_rows)))
                break
    if len(scored) == 2:  # workers and jobs share ids, such as 1, 2, 3
        stated = [grid for _, grid in scored if corner_says(sheet, *grid[:2]) == grid.workers_in_rows]
        if not stated and scored[0][0] == scored[1][0]:
            fix = "type worker in this corner if the rows are workers, or job if they are jobs"
            sheet.fault(*scored[0][1][:2], f"workers and jobs have the same ids; {fix}")
            return None
        return stated[0] if stated else max(scored, key=lambda entry: entry[0])[1]
    if not scored:
        fix = "give a grid with the workers' and jobs' ids along its edges, or the columns worker, job and cost or rate"
        sheet.fault(None, 0, f"no names here match the workers and the jobs; {fix}")
    return scored[0][1] if scored else None


def _read_long(columns: Columns, prices: Prices) -> None:
    sheet, index = columns.sheet, columns.at
    for row in columns.rows():
        names = prices.workers.find(sheet, row, index["worker"]), prices.jobs.find(sheet, row, index["job"])
        kinds, faults = [kind for kind in prices.tables if kind in index], len(sheet.faults)
        if not sum(prices.put(kind, *names, sheet, row, index[kind]) for kind in kinds) and faults == len(sheet.faults):
            sheet.fault(row, index[kinds[0]], "is empty; give a price (0 is free), or delete the row")


def read_rates(
    workers: Columns, worker_rows: dict[str, Row], jobs: Columns, job_rows: dict[str, Row], prices: Prices
) -> None:
    """Each worker's one rate, on the jobs for which they have the skills or a duration."""
    column = workers.at["rate"]
    rates = {
        worker: workers.sheet.number(row, column, most=MAX_MONEY, empty="give the hourly rate") or 0
        for worker, row in worker_rows.items()
    }
    skilled = _skilled_pairs(workers, worker_rows, jobs, job_rows) if "skills" in workers.at else ()
    timed = ((worker, job) for worker, durations in prices.tables["durations"].items() for job in durations)
    for worker, job in chain(skilled, timed):
        prices.tables["rates"][worker][job] = rates[worker]


def _skilled_pairs(
    workers: Columns, worker_rows: dict[str, Row], jobs: Columns, job_rows: dict[str, Row]
) -> Iterator[tuple[str, str]]:
    """A worker is qualified for each job whose skills they all have. Without that column, a job's skill is its id."""
    holders: dict[str, set[str]] = defaultdict(set)
    for worker, row in worker_rows.items():
        for skill in _skills(workers, row):
            holders[skill].add(worker)
    offered, needed, hints = set(holders), set(), MAX_HINTS
    for job, row in job_rows.items():
        skills = _skills(jobs, row) if "skills" in jobs.at else {name_key(job).casefold()}
        needed |= skills
        for skill in sorted(skills - offered):
            hints -= 1
            fix = (suggest(skill, offered) if hints >= 0 else "") or "; give it to a worker, or delete it here"
            jobs.sheet.fault(row, jobs.at.get("skills", jobs.at["id"]), f"no worker has the skill {quote(skill)}{fix}")
        for worker in set.intersection(*(holders[skill] for skill in skills)) if skills else worker_rows:
            yield worker, job
    for skill in sorted(offered - needed)[:MAX_HINTS]:
        if hint := suggest(skill, needed):
            notify(f"{workers.sheet.title}: no job needs the skill {quote(skill)}{hint}")


def _skills(columns: Columns, row: Row) -> set[str]:
    column = columns.at["skills"]
    if column not in row.filled():
        return set()
    text = columns.sheet.name_in(row, column, "skill")
    return {name_key(skill).casefold() for skill in re.split(r"[,;|\n]", text)} - {""}
