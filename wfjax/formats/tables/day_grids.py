"""A grid of people by days, whose cells say who is off and who can work."""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, is_blank, plain_number
from wfjax.formats.cells.clocks import Span, spans_in
from wfjax.formats.cells.labels import Declared, caseless_key
from wfjax.formats.cells.marks import says_no, says_no_value, says_yes
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import calendar_words
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.time_away import TimeAway
from wfjax.formats.tables.when import When, check_span
from wfjax.formats.tables.word_lists import split_words
from wfjax.model.errors import quote

ShiftTimes = Mapping[str, set[Span]]  # by the caseless name of a shift


class Says(Enum):
    """What a table lists, or what a cell of it means."""

    AWAY = "away"
    AVAILABLE = "availability"


class DayCell(NamedTuple):
    worker: str
    day: When
    row: Row
    column: int


def table_says(name: str) -> Says | None:
    if calendar_words.AWAY.occur_in(name):
        return Says.AWAY
    return Says.AVAILABLE if calendar_words.AVAILABLE.occur_in(name) else None


def word_says(text: str) -> Says | None:
    """Of a word that means the same in any table."""
    if text in calendar_words.OFF or calendar_words.AWAY.occur_in(text):
        return Says.AWAY
    return Says.AVAILABLE if text in calendar_words.ON else None


def read_day_grid(draft: Draft, sheet: Sheet, cells: Iterable[DayCell], says: Says, shifts: ShiftTimes) -> None:
    """An empty cell is the opposite of the filled ones. Where they are of both kinds, it is available."""
    cells, away = list(cells), TimeAway(draft)
    meanings: dict[object, Says | list[Span] | None] = {}
    for _, _, row, column in cells:
        if (cell := row.cell(column)) not in meanings:
            meanings[cell] = None if is_blank(cell) else _meaning(sheet, row, column, says, shifts)
    kinds = {says if isinstance(meaning, list) else meaning for meaning in meanings.values()}
    if says is Says.AVAILABLE and len(kinds) == 3:
        sheet.note(None, 0, "has both days off and days that are available, and an empty cell was read as available")
    is_empty_away = says is Says.AVAILABLE and Says.AWAY not in kinds and Says.AVAILABLE in kinds
    for worker, day, row, column in cells:
        meaning = meanings[row.cell(column)]
        if isinstance(meaning, list) and says is Says.AWAY:
            for span in meaning:
                away.close(worker, day._replace(start=span.start, end=span.end))
        elif isinstance(meaning, list):
            away.close_day(worker, day, but_for=meaning)
        elif meaning is Says.AWAY or (meaning is None and is_empty_away):
            away.close_day(worker, day)
        elif day.weekdays and says is Says.AVAILABLE:
            away.open_only(worker, [day])
    away.finish()


def _meaning(sheet: Sheet, row: Row, column: int, says: Says, shifts: ShiftTimes) -> Says | list[Span] | None:
    cell, text = row.cell(column), sheet.text(row, column)
    if sheet.has_error(row, column):
        return None
    names = [caseless_key(word) for word in split_words(text.replace("/", ","))]
    if names and all(name in shifts for name in names):
        return [span for name in names for span in shifts[name]]
    if text.casefold() == "x" and says is Says.AVAILABLE and not isinstance(sheet.name, Declared):
        fix = f"if it is crossed out, give {read_flag(sheet.name, Says.AWAY.value)}"
        sheet.note(row, column, f"{quote(text)} was read as available; {fix}")
    if says_yes(cell) or plain_number(cell) == 1:
        return says
    if says_no(cell) or says_no_value(cell) or plain_number(cell) == 0:
        return Says.AVAILABLE if says is Says.AWAY else Says.AWAY
    if spans := spans_in(text):
        for span in spans:
            check_span(sheet, row, column, span)
        return spans
    if (meaning := word_says(text)) is None:
        fix = "type off, yes, times such as 9:00-17:00, or the name of a shift"
        sheet.fault(row, column, f"{quote(text)} does not say whether they can work; {fix}")
    return meaning
