"""The columns of a list that say when: dates, times and weekdays, in any mix."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import BadCell, Row, is_blank, is_value, text_of
from wfjax.formats.cells.clocks import DAY, Clock, Span, clock_in, split_span
from wfjax.formats.cells.dates import Dates, typed_stretches
from wfjax.formats.cells.day_names import weekdays_in
from wfjax.formats.cells.labels import Declared
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.typed_dates import TypedDate, numbered_date, typed_date
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.columns import is_day, mostly
from wfjax.model.errors import quote
from wfjax.model.times import day_words

_TIME = words.Words("time, times, shift time, shift hours, uhrzeit, horaire, horario, orario", words.HOURS)
_NOT_PLANNED = words.Words("actual, real, original, baseline")


class When(NamedTuple):
    first: date | None = None
    last: date | None = None
    start: Clock | None = None
    end: Clock | None = None
    weekdays: tuple[int, ...] = ()

    @property
    def has_times(self) -> bool:
        return self.start is not None or self.end is not None

    def on(self, day: date) -> "When":
        return self._replace(first=day, last=None, weekdays=())

    def ends(self) -> tuple[str, str]:
        """In ISO 8601. An end before the start is the next morning."""
        assert self.first is not None
        last = self.last or self.first
        if self.start and self.end and last == self.first and self.end <= self.start and not self.end.has_offset:
            last += timedelta(1)
        return _moment(self.first, self.start), _moment(last, self.end)


class WhenColumns(NamedTuple):
    at: dict[str, int]  # by the part of a `When` that each holds; a date may hold a time too, and `span` holds two

    @property
    def has_days(self) -> bool:
        return not self.at.keys().isdisjoint(("first", "weekdays"))

    @property
    def has_times(self) -> bool:
        return "span" in self.at or self.at.keys() >= {"start", "end"}

    @property
    def has_both_ends(self) -> bool:
        return self.has_times or self.at.keys() >= {"first", "last"}


def day_columns(sheet: Sheet, header: Row) -> list[int]:
    """Those that are headed by a date or by weekdays."""
    rows, found = sheet.below(header), [column for column in header.filled() if is_day(header.cells[column])]
    # "Weekday" heads the days themselves, and a lone "WO" is no Wednesday.
    found = [
        column
        for column in found
        if sheet.text(header, column) not in calendar_words.DAYS_BELOW or mostly(rows, column, is_value)
    ]
    return found if len(found) > 1 or any(len(sheet.text(header, column)) > 2 for column in found) else []


def find_when(sheet: Sheet, header: Row, rows: Sequence[Row], *, has_days: bool = False) -> WhenColumns:
    """A header alone is not enough: the cells must hold dates or times. `has_days` if other columns give the days."""
    found: dict[str, list[int]] = {part: [] for part in ("first", "last", "start", "end", "weekdays", "span")}
    ends = {}
    for column in sorted({*header.filled(), rows[0].first_filled()} if rows else ()):
        text = sheet.text(header, column)
        is_end = calendar_words.END.occur_in(text) and not calendar_words.START.occur_in(text)
        is_named = is_end or calendar_words.START.occur_in(text)
        is_dated = not text or text in calendar_words.DATE or "date" in words.words_of(text)
        if (is_named or is_dated) and mostly(rows, column, _holds_date if text else typed_date):
            found["last" if is_end else "first"].append(column)
        elif is_dated and mostly(rows, column, lambda cell: weekdays_in(text_of(cell))):
            found["weekdays"].append(column)
        elif text in _TIME and mostly(rows, column, _holds_span):
            found["span"].append(column)
        elif is_named:
            ends[column] = "end" if is_end else "start"
    takes_numbers = has_days or bool(found["first"] or found["weekdays"]) or sheet.name in calendar_words.SHIFT
    for column, part in ends.items():
        if mostly(rows, column, partial(clock_in, takes_numbers=takes_numbers)):
            found[part].append(column)
    if not (found["start"] and found["end"]):  # alone, such a header may well mean something else
        found["end"] = []
        found["start"] = [one for one in found["start"] if mostly(rows, one, partial(clock_in, takes_numbers=False))]
    return WhenColumns({part: _only(sheet, header, columns) for part, columns in found.items() if columns})


def _only(sheet: Sheet, header: Row, columns: list[int]) -> int:
    """Where "Date" and "Start" both hold the date, the latter has the time too. The others get a note as unread."""

    def doubt(column: int) -> tuple[bool, bool, bool]:
        text = sheet.text(header, column)
        is_end = calendar_words.START.occur_in(text) or calendar_words.END.occur_in(text)
        return not isinstance(text, Declared), not is_end, _NOT_PLANNED.occur_in(text)

    return min(columns, key=doubt)


def _holds_date(cell: Any) -> bool:
    return bool(typed_stretches(cell) or numbered_date(cell))


def _holds_span(cell: Any) -> bool:
    beside, span = split_span(text_of(cell))
    return span is not None and not beside


class WhenReader:
    def __init__(self, sheet: Sheet, columns: WhenColumns, dates: Dates) -> None:
        self._sheet, self._at, self._dates = sheet, columns.at, dates

    def read(self, row: Row) -> When | None:
        """None, with a fault, if a cell cannot be read."""
        faults = len(self._sheet.faults)
        first, last, start, end = self._days(row)
        span = self._cell(row, "span", lambda cell: split_span(text_of(cell))[1], "two times, as in 9:00-17:00")
        start = self._cell(row, "start", clock_in, "a time, as in 9:00") or (span.start if span else start)
        end = self._cell(row, "end", clock_in, "a time, as in 17:00") or (span.end if span else end)
        weekdays = self._cell(row, "weekdays", lambda cell: weekdays_in(text_of(cell)), "weekdays, as in Mon-Fri") or ()
        if (
            start
            and end
            and end.minutes == 60
            and "end" in self._at
            and _is_fraction(row.cell(self._at.get("start", 0)))
        ):
            end = Clock(DAY) if text_of(row.cell(self._at["end"])) == "1" else end
        if start and end and last in (None, first):
            check_span(self._sheet, row, self._at.get("span", self._at.get("end", 0)), Span(start, end))
        if first and len(weekdays) == 1 and last in (None, first):
            if weekdays != (first.weekday(),):
                self._sheet.fault(row, self._at["weekdays"], f"is not the weekday of {day_words(first)}; mend one")
            weekdays = ()
        return When(first, last, start, end, weekdays) if len(self._sheet.faults) == faults else None

    def _days(self, row: Row) -> tuple[date | None, date | None, Clock | None, Clock | None]:
        typed: dict[str, tuple[int, TypedDate | None]] = {}
        for part in "last", "first":
            if (column := self._at.get(part)) is None or _is_empty(cell := row.cell(column)):
                continue
            stretches = typed_stretches(cell)
            typed[part] = column, stretches[0][0] if len(stretches) == 1 else numbered_date(cell)
            if len(stretches) == 1 and stretches[0][0] != stretches[0][1]:
                typed.setdefault("last", (column, stretches[0][1]))
        days = {part: self._dates.day(self._sheet, row, *place) for part, place in typed.items()}
        clocks = {part: one.clock for part, (_, one) in typed.items() if one}
        first, last = days.get("first"), days.get("last")
        if first and last and last < first:
            self._sheet.fault(row, typed["last"][0], f"{last} is before the start, {first}; swap or mend them")
        return first, last, clocks.get("first"), clocks.get("last")

    def _cell(self, row: Row, part: str, read: Callable[[Any], Any], wanted: str) -> Any:
        if (column := self._at.get(part)) is None or _is_empty(cell := row.cell(column)):
            return None
        if value := read(cell):
            return value
        unknown = f"cannot read {quote(self._sheet.text(row, column))}; type {wanted}"
        self._sheet.fault(row, column, cell.fault if isinstance(cell, BadCell) else unknown)
        return None


def check_span(sheet: Sheet, row: Row, column: int, span: Span) -> None:
    if span.is_doubtful:
        later = Clock(span.end.minutes + DAY // 2)
        fix = f"type {later} if it ends on the same day, or else give the end with its date"
        sheet.fault(row, column, f"{span} would last until the next morning; {fix}")


def days_of_header(sheet: Sheet, row: Row, column: int, dates: Dates) -> When:
    """Of a cell that `is_day`."""
    typed = typed_date(row.cell(column))
    return When(dates.day(sheet, row, column, typed)) if typed else When(weekdays=weekdays_in(sheet.text(row, column)))


def days_between(first: date, last: date, weekdays: Sequence[int] = range(7)) -> list[date]:
    days = (first + timedelta(step) for step in range((last - first).days + 1))
    return [day for day in days if day.weekday() in weekdays]


def _moment(day: date, clock: Clock | None) -> str:
    return str(day) if clock is None else f"{day + timedelta(clock.minutes // DAY)}T{clock}"


def _is_empty(cell: Any) -> bool:
    return is_blank(cell) or says_no_value(cell)


def _is_fraction(cell: Any) -> bool:
    return text_of(cell).startswith(("0.", "0,"))
