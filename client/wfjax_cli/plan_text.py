"""A plan as the rows that the terminal shows."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from wfjax.formats.roster.views import Block, Cell, Mark, Roster
from wfjax.model.errors import printable
from wfjax.model.fields import figure_text
from wfjax.model.plan import Assignment
from wfjax.model.times import day_words

_KEYS = {
    Mark.AWAY: "A - is time away.",
    Mark.BREACH: "A ! passes a limit, at the price under penalty.",
}


class Table(NamedTuple):
    rows: list[list[Any]]
    title: str = ""
    gap_width: int = 2


def jobs_by_worker(plan: Iterable[Assignment]) -> list[list[Any]]:
    rows: list[list[Any]] = [["worker", "hours", "jobs"]]
    for worker, group in groupby(plan, lambda row: row.worker):
        own = list(group)
        jobs = ", ".join(f"{row.job} ({figure_text(row.hours)} h)" for row in own)
        rows.append([worker, sum(row.hours for row in own), jobs])
    return rows


def roster_tables(roster: Roster) -> Iterator[Table]:
    """The grids of people come last, so that they stay in sight."""
    if roster.kinds:
        yield Table(_shifts_by_days(roster))
    if dated := [row for row in roster.result.assignments if roster.job_index[row.job] not in roster.kind_of_job]:
        yield Table(jobs_by_worker(dated))
    for block in map(_without_empty_penalties, roster.people_by_days()):
        header = [block.corner, *(day_words(day)[:2] for day in block.days), *block.totals]
        dates = ["", *(str(day.day) for day in block.days), *[""] * len(block.totals)]
        yield Table([header, dates, *_lines(block)], _with_key(f"{block.title}.", block), 1)
    for block in map(_without_empty_penalties, roster.hours_by_weeks()):
        header = [block.corner, *(f"{day.day} {day_words(day).split()[-1][:3]}" for day in block.days), *block.totals]
        yield Table([header, *_lines(block)], _with_key("Hours in the week from each day, and their limit.", block))


def _without_empty_penalties(block: Block) -> Block:
    """They are the last of the totals."""
    if any(line.cells[-1].value is not None for line in block.lines):
        return block
    lines = [line._replace(cells=line.cells[:-1]) for line in block.lines]
    return block._replace(totals=block.totals[:-1], lines=lines)


def _with_key(title: str, block: Block) -> str:
    marks = {cell.mark for line in block.lines for cell in line.cells}
    return " ".join([title, *(key for mark, key in _KEYS.items() if mark in marks)])


def _shifts_by_days(roster: Roster) -> list[list[Any]]:
    rows: list[list[Any]] = [["day", "shift", "who is on"]]
    shifts = sorted((day, place, job) for place, kind in enumerate(roster.kinds) for day, job in kind.jobs.items())
    for day, own in groupby(shifts, lambda shift: shift[0]):
        name = day_words(roster.calendar.date(day))
        for count, (_, place, job) in enumerate(own):
            rows.append(["" if count else name, roster.heading(roster.kinds[place]), roster.staff_cell(job).value])
    return rows


def _lines(block: Block) -> Iterator[list[str]]:
    def text(cell: Cell, *, is_day: bool) -> str:
        if cell.mark is Mark.AWAY:
            return "-"
        shown = ("." if is_day else "") if cell.value is None else figure_text(cell.value).replace(", ", ",")
        return shown + "!" * (is_day and cell.mark is Mark.BREACH)

    for line in block.lines:
        yield [
            printable(line.name),
            *(text(cell, is_day=place < len(block.days)) for place, cell in enumerate(line.cells)),
        ]
