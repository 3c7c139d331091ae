"""What one cell says about a date and a time. The rest of the file settles what it leaves open."""

import datetime
import re
from functools import lru_cache
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import text_of
from wfjax.formats.cells.clocks import Clock, clock_in
from wfjax.formats.cells.day_names import MONTH_NUMBERS, WEEKDAY_NUMBERS
from wfjax.formats.cells.labels import without_accents

_ISO_TIME = re.compile(
    r"(\d{4}-\d\d-\d\d)(?:T| (?=\S*[Z+-]))(\d\d:\d\d)((?::\d\d(?:\.0+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)"
)
_LAST_CLOCK = re.compile(r"(.+?)[ ,]+(?:at )?(\d{1,2}(?::\d\d){1,2}(?: ?[ap]\.?m\.?| uhr)?|\d{1,2} ?[ap]\.?m\.?)")
_NUMERIC = re.compile(r"(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})\.?|(\d{1,2})(?:/(\d{1,2})|\.(\d{1,2})\.)")
_COMPACT = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|the|de|den)\b")
_WORD, _NUMBER = re.compile(r"[^\W\d_]+"), re.compile(r"\d+")
_LONGEST_TEXT = 60
_CENTURY = 2000  # of a year with two digits
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = range(36_526, 73_051)  # the years 2000 to 2099


class TypedDate(NamedTuple):
    day: int
    month: int
    year: int | None
    may_be_swapped: bool = False  # whether it was typed as 3/4, and not with the month's name or in ISO
    weekday: int | None = None
    clock: Clock | None = None

    def swapped(self) -> "TypedDate":
        return self._replace(day=self.month, month=self.day)

    def in_year(self, year: int) -> datetime.date | None:
        """None if there is no such day, or if it falls on another weekday."""
        try:
            found = datetime.date(year, self.month, self.day)
        except ValueError:
            return None
        return found if self.weekday in (None, found.weekday()) else None


def typed_date(cell: Any) -> TypedDate | None:
    if isinstance(cell, datetime.datetime):
        clock = clock_in(cell.time())
        return TypedDate(cell.day, cell.month, cell.year, clock=clock if clock != Clock(0) else None)
    if isinstance(cell, datetime.date):
        return TypedDate(cell.day, cell.month, cell.year)
    return _from_text(text_of(cell)) if isinstance(cell, str) and len(cell) <= _LONGEST_TEXT else None


def numbered_date(cell: Any) -> TypedDate | None:
    """One that is a mere number: 20270301, or a spreadsheet's count of days whose format was lost."""
    text = text_of(cell).replace(",", ".")
    if parts := _COMPACT.fullmatch(text):
        return TypedDate(int(parts[3]), int(parts[2]), int(parts[1]))
    if not re.fullmatch(r"\d{5}(\.\d+)?", text) or int(days := float(text)) not in _SERIALS:
        return None
    midnight = datetime.datetime.combine(_EXCEL_EPOCH, datetime.time())
    return typed_date(midnight + datetime.timedelta(minutes=round(24 * 60 * days)))


@lru_cache(1 << 16)
def _from_text(typed: str) -> TypedDate | None:
    if not _NUMBER.search(typed):
        return None
    if parts := _ISO_TIME.fullmatch(typed):
        text, clock = parts[1], (clock_in(parts[2]) or Clock(0))._replace(rest=parts[3])
    else:
        text, clock = " ".join(without_accents(typed.casefold()).split()), None
        if parts := _LAST_CLOCK.fullmatch(text):
            text, clock = parts[1], clock_in(parts[2])
            if clock is None:
                return None
            # Programs write a plain day so.
            clock = None if parts[2] in ("00:00:00", "12:00:00 am") else clock
    day = _day_from_text(_ORDINAL.sub(" ", text))
    return day and day._replace(clock=clock)


def _day_from_text(text: str) -> TypedDate | None:
    names = _WORD.findall(text)
    weekdays = [WEEKDAY_NUMBERS[name] for name in names if name in WEEKDAY_NUMBERS]
    months = [MONTH_NUMBERS[name] for name in names if name in MONTH_NUMBERS]
    if len(weekdays) + len(months) < len(names) or len(weekdays) > 1 or len(months) > 1:
        return None
    if months:
        day = _beside_month(months[0], _NUMBER.findall(text))
    else:
        day = _from_numbers(_WORD.sub("", text).strip(" ,()").lstrip(". ,"))
    return day._replace(weekday=weekdays[0]) if day and weekdays else day


def _beside_month(month: int, numbers: list[str]) -> TypedDate | None:
    day, *year = reversed(numbers) if len(numbers[0]) > 2 else numbers
    if len(day) > 2 or len(year) > 1 or (year and len(year[0]) not in (2, 4)):
        return None
    return TypedDate(int(day), month, _year(year[0]) if year else None)


def _from_numbers(text: str) -> TypedDate | None:
    """With dots, the day comes first wherever they are used."""
    if not _NUMERIC.fullmatch(text):
        return None
    first, second, *year = _NUMBER.findall(text)
    if len(first) == 4:
        return TypedDate(int(year[0]), int(second), int(first)) if len(year[0]) <= 2 else None
    if len(first) > 2 or (year and len(year[0]) not in (2, 4)) or not int(first) or not int(second):
        return None
    day = TypedDate(int(first), int(second), _year(year[0]) if year else None, "." not in text or int(second) > 12)
    return day if min(day[:2]) <= 12 and max(day[:2]) <= 31 else None


def _year(digits: str) -> int:
    return int(digits) + _CENTURY * (len(digits) == 2)
