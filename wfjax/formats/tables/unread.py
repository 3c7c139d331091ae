"""Notes for the columns of a list that were not understood, each with the `--read` that settles it."""

from collections.abc import Collection, Iterable

from wfjax.formats.cells.cell import Row, is_numeric, text_of
from wfjax.formats.cells.clocks import clock_in
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.columns import is_day, mostly
from wfjax.formats.tables.declared import IGNORE, read_flag
from wfjax.formats.tables.quantities import NUMBERS_OF
from wfjax.formats.tables.settings import note_setting_as_field
from wfjax.formats.tables.word_lists import split_words
from wfjax.model.errors import quote

_NUMBERS = {
    "worker": ("hours", "rate", *NUMBERS_OF["worker"], "max_hours_per_week", "overtime_rate"),
    "job": ("hours", "people", *NUMBERS_OF["job"]),
}
_DAYS = {"worker": ("away", "workdays", "start", "end"), "job": ("date", "start", "end"), "away": ("start", "end")}


def note_unread_columns(
    sheet: Sheet, header: Row, rows: Iterable[Row], what: str, shared: Collection[str] = ()
) -> None:
    """`shared` are the caseless words of the other list. A column that has some of them may hold skills."""
    rows = list({row.number: row for row in rows}.values())
    for column in header.filled():
        if sheet.ledger.is_used(header, column) or any(sheet.ledger.is_used(row, column) for row in rows[:1]):
            continue
        sheet.use([header, *rows], [column])
        if note_setting_as_field(sheet, header, column):
            continue
        text = sheet.text(header, column)
        kind, fields = _kind(rows, column, what, shared, is_skills=words.SKILLS.occur_in(text) or text in words.ROLE)
        drop = read_flag(text, IGNORE)
        if fields == ("skills",):
            fix = f"give {read_flag(text, 'skills')} if a job needs a worker with its words, or else {drop}"
        elif fields:
            fix = (
                f"give {drop} if it does not matter, or else put its meaning in place of {IGNORE}: {', '.join(fields)}"
            )
        else:
            fix = f"{drop} drops it without this note"
        sheet.note(header, column, f"the column {quote(text)}{kind} was not used; {fix}")


def _kind(
    rows: list[Row], column: int, what: str, shared: Collection[str], *, is_skills: bool
) -> tuple[str, tuple[str, ...]]:
    """In words, and the fields that it could be."""
    if mostly(rows, column, lambda cell: is_day(cell) or clock_in(cell, takes_numbers=False)):
        return ", with dates or times,", _DAYS[what]
    if mostly(rows, column, is_numeric):
        return ", with numbers,", _NUMBERS.get(what, ())
    if is_skills or mostly(
        rows, column, lambda cell: any(caseless_key(word) in shared for word in split_words(text_of(cell)))
    ):
        return ", which may hold skills,", ("skills",) * (what != "away")
    return "", ()
