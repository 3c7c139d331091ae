"""Find a sheet's header and its named columns, and match the names in them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from wfjax.formats.cells.sheet import Row, Sheet, is_numeric, label, name_key
from wfjax.model.errors import quote, suggest
from wfjax.model.limits import MAX_HINTS, MAX_HOURS

HEADER_ROWS = 30  # a header is looked for among this many filled rows
WORKER = ("worker", "worker id", "workers", "employee", "staff")
JOB = ("job", "job id", "jobs", "task")
HOURS = (
    "hours",
    "available hours",
    "hours available",
    "hours needed",
    "needed hours",
    "required hours",
    "job hours",
    "worker hours",
    "demand",
    "availability",
)
COST = ("cost", "costs", "fixed cost")
RATE = ("rate", "rates", "hourly rate", "rate per hour", "cost per hour")
DURATION = ("duration", "durations")
SKILLS = ("skills", "skill", "required skills", "skills needed", "needs", "qualifications")

_OTHER_TIME = re.compile(r"[(\[]\s*(min|mins|minutes?|s|sec|seconds?|d|days?|weeks?)\.?\s*[)\]]", re.IGNORECASE)


class Columns(NamedTuple):
    sheet: Sheet
    header: Row
    at: dict[str, int]  # where each column is

    def rows(self) -> Iterator[Row]:
        """The rows under the header. A number under no header is a fault, as it would be lost."""
        named = set(self.header.filled())
        for row in self.sheet.rows:
            if row.number > self.header.number:
                for column in row.filled() if len(row.cells) > len(named) else ():
                    if column > min(named) and column not in named and is_numeric(row.cells[column]):
                        fix = "name the column, or put quotes round a number that has a comma"
                        self.sheet.fault(row, column, f"{quote(row.cells[column])} is under no header; {fix}")
                yield row


def find_columns(
    sheet: Sheet, required: Mapping[str, tuple[str, ...]], optional: Mapping[str, tuple[str, ...]] | None = None
) -> Columns | None:
    """Each column has several spellings, of which the first that is present counts."""
    for row in sheet.rows[:HEADER_ROWS]:
        labels = [label(cell) if isinstance(cell, str) else "" for cell in row.cells]
        if not all(set(spellings) & set(labels) for spellings in required.values()):
            continue
        index = {}
        for name, spellings in {**required, **(optional or {})}.items():
            if found := next((spelling for spelling in spellings if spelling in labels), ""):
                index[name], *others = (column for column, text in enumerate(labels) if text == found)
                for column in others:
                    sheet.fault(row, column, f"is a second column for {name}; rename or delete one")
                check_unit(sheet, row, index[name])
        return Columns(sheet, row, index)
    return None


def read_hours(sheet: Sheet, row: Row, column: int) -> float | None:
    return sheet.number(row, column, most=MAX_HOURS, empty="give the hours")


def check_unit(sheet: Sheet, row: Row, column: int) -> None:
    if unit := _OTHER_TIME.search(sheet.text(row, column)):
        sheet.fault(row, column, f"the unit is {unit[1]}; give hours")


def report_no_header(sheet: Sheet, *names: str) -> None:
    first = max(sheet.rows[:HEADER_ROWS], key=lambda row: len(row.filled()), default=Row(1, ()))
    seen = ", ".join(quote(sheet.text(first, column)) for column in first.filled()[:6]) or "nothing"
    sheet.fault(None, 0, f"needs a header row with the columns {', '.join(names)}, but row {first.number} has {seen}")


class Names:
    """The ids of the workers or of the jobs."""

    def __init__(self, what: str, ids: Iterable[str] = ()) -> None:
        self.what, self._hints = what, MAX_HINTS
        self._exact = set(ids := list(ids))
        self._by_key = {name_key(name): name for name in ids}

    def get(self, text: str) -> str | None:
        return text if text in self._exact else self._by_key.get(name_key(text))

    def add(self, sheet: Sheet, row: Row, column: int) -> str:
        """Take in the cell's name; empty, with a fault, if it is unusable or repeated."""
        name = sheet.name_in(row, column, self.what)
        if name and self.get(name) is not None:
            sheet.fault(row, column, f"the {self.what} {quote(name)} is repeated; give each its own id")
            return ""
        if name:
            self._exact.add(name)
            self._by_key[name_key(name)] = name
        return name

    def find(self, sheet: Sheet, row: Row, column: int) -> str:
        """The id that the cell names; empty, with a fault, if there is none."""
        if (known := self.get(sheet.text(row, column))) is not None:
            return known
        if name := sheet.name_in(row, column, self.what):
            self._hints -= 1
            hint = suggest(name, self._exact) if self._hints >= 0 else ""
            sheet.fault(
                row,
                column,
                f"unknown {self.what} {quote(name)}{hint or f'; add it to the {self.what}s, or delete it here'}",
            )
        return ""
