"""The cells that hold a problem's optional fields. Their names and ranges follow the problem's schema."""

from collections.abc import Iterable

from wfjax.formats.cells.sheet import Row, Sheet, is_blank, label
from wfjax.model.errors import quote
from wfjax.model.schema import JOB_NUMBERS, WORKER_NUMBERS, Range
from wfjax.model.validation import range_faults

NUMBERS_OF = {"worker": WORKER_NUMBERS, "job": JOB_NUMBERS}
Entries = dict[str, dict[str, float | None]]  # the numbers of each worker or job, by its id

_OTHER_SPELLINGS = {
    "crew": ("crew size",),
    "hire_cost": ("hire costs", "hiring cost"),
    "min_total_hours": ("minimum total hours",),
    "maximize": ("maximise",),
}
_YES = ("yes", "y", "true", "1", "x", "wahr", "vrai", "ja", "oui")
_NO = ("no", "n", "false", "0", "falsch", "faux", "nein", "non")


def spellings(name: str) -> tuple[str, ...]:
    return label(name), *_OTHER_SPELLINGS.get(name, ())


def field_named(text: str, names: Iterable[str]) -> str:
    """Empty if the text names none of them."""
    return next((name for name in names if label(text) in spellings(name)), "")


def read_field(sheet: Sheet, row: Row, column: int, name: str, allowed: Range) -> float | None:
    """None for an empty or faulty cell."""
    value = sheet.number(row, column, most=allowed.most)
    if value is None or allowed.least <= value and not (allowed.whole and value % 1):
        return value
    for fault in range_faults(name, value, allowed):
        sheet.fault(row, column, f"{fault.replace(': ', ' ', 1)}; change it, or leave the cell empty")
    return None


def read_switch(sheet: Sheet, row: Row, column: int, name: str) -> bool | None:
    if is_blank(row.cell(column)):
        return None
    text = sheet.text(row, column)
    if text.casefold() not in _YES + _NO:
        sheet.fault(row, column, f"{name} must be yes or no, not {quote(text)}")
    return text.casefold() in _YES
