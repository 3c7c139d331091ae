"""What the user says that a column or a sheet means, with `--read` or in the settings."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.dates import DAY_FIRST, MONTH_FIRST
from wfjax.formats.cells.labels import Declared, caseless_key, label
from wfjax.formats.cells.notices import notify
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.calendar_words import LIMIT_COLUMNS, OVERTIME
from wfjax.formats.tables.columns import HEADER_ROWS
from wfjax.formats.tables.rule_words import rule_named
from wfjax.model.errors import InputError, printable, quote, raise_faults, suggest
from wfjax.model.fields import text_faults
from wfjax.model.schema import JOB_NUMBERS, PROBLEM_NUMBERS, WORKER_NUMBERS

IGNORE = "ignore"
NEGATIVE_PRICES = "negative", "price"  # says that a -1 is a real price, and no mark for "not qualified"

_TABLES = (
    *("workers", "jobs", "costs", "rates", "durations", "skills", "settings", "pinned"),
    *("limits", "away", "availability", "shifts", "demand"),
)
_FIELDS = (
    *("id", "hours", "total_hours", "people", "role", "tags", "project", "date", "start", "end", "workdays"),
    *("worker", "job", "cost", "duration", "time_zone", "maximize"),
)
_MEANINGS = (IGNORE, *_FIELDS, *WORKER_NUMBERS, *JOB_NUMBERS, *PROBLEM_NUMBERS, *OVERTIME, *_TABLES, *LIMIT_COLUMNS)
_ABOUT_THE_FILE = {"dates": (DAY_FIRST, MONTH_FIRST), NEGATIVE_PRICES[0]: NEGATIVE_PRICES[1:]}
_NEEDS_SINGLE_QUOTES = re.compile(r'["$`\\!]')
_LONGEST_HEADER = 200


class Declarations(NamedTuple):
    sheets: list[Sheet]  # with the meanings in place, and without what is ignored
    date_order: str
    has_negative_prices: bool


def read_flag(header: str, meaning: str) -> str:
    """As it is typed in a shell."""
    pair = printable(f"{header[:_LONGEST_HEADER]}={meaning}")
    return "--read " + (shlex.quote(pair) if _NEEDS_SINGLE_QUOTES.search(pair) else f'"{pair}"')


def split_pair(text: str) -> tuple[str, str]:
    header, sign, meaning = text.rpartition("=")
    if not sign or not header.strip():
        raise InputError(f'read: cannot read {quote(text)}; write it as HEADER=FIELD, as in "Cap=hours"')
    return header.strip(), meaning.strip()


def checked_meanings(given: Any) -> dict[str, str]:
    """By header."""
    if not isinstance(given, Mapping):
        raise InputError('read: must map headers to their meanings, as in {"Cap": "hours"}')
    raise_faults(fault for pair in given.items() for text in pair for fault in text_faults("read", text))
    meanings = {header: label(meaning).replace(" ", "_") for header, meaning in given.items()}
    for header, meaning in meanings.items():
        if meaning not in (*_MEANINGS, *_ABOUT_THE_FILE.get(label(header), ())) and not rule_named(meaning):
            choices = _ABOUT_THE_FILE.get(label(header)) or tuple(dict.fromkeys(_MEANINGS))
            hint = suggest(meaning, choices) or f"; choose from {', '.join(choices)}"
            raise InputError(f"read: {quote(given[header])} is no meaning for {quote(header)}{hint}")
    return meanings


def take_remembered(sheets: list[Sheet]) -> tuple[list[Sheet], dict[str, str]]:
    """The sheets without their rows such as `read, Cap=hours`, and what those say."""
    meanings, left = dict[str, str](), []
    for sheet in sheets:
        ends = sheet.rows[:HEADER_ROWS] + sheet.rows[HEADER_ROWS:][-HEADER_ROWS:]
        pairs = {row.number: own for row in ends if (own := _pairs_in(sheet, row))}
        for row in (row for row in ends if row.number in pairs):
            try:
                meanings |= checked_meanings(dict(map(split_pair, pairs[row.number])))
            except InputError as error:
                raise InputError(f"{sheet.place(row, row.first_filled())}: {error}") from None
        left.append(sheet.part([row for row in sheet.rows if row.number not in pairs]) if pairs else sheet)
    return [sheet for sheet in left if sheet.rows], meanings


def _pairs_in(sheet: Sheet, row: Row) -> list[str]:
    if label(sheet.text(row, row.first_filled())) != "read":
        return []
    texts = [sheet.text(row, column) for column in row.filled()[1:]]
    return texts if all("=" in text for text in texts) else []


def declare(sheets: list[Sheet], meanings: Mapping[str, str], origin: str) -> Declarations:
    """A header may name its sheet, as in `Staff!Hours`."""
    about = {
        key: meaning for header, meaning in meanings.items() if meaning in _ABOUT_THE_FILE.get(key := label(header), ())
    }
    wanted = {caseless_key(header): meaning for header, meaning in meanings.items() if meaning not in about.values()}
    met: dict[str, str] = {}
    declared = [_with_meanings(sheet, wanted, met) for sheet in sheets] if wanted else sheets
    for header in (header for header in meanings if caseless_key(header) in wanted.keys() - met.keys()):
        notify(f"{origin}: has no header or sheet {quote(header)}, which --read names{suggest(header, met.values())}")
    return Declarations(
        [sheet for sheet in declared if sheet.rows], about.get("dates", ""), NEGATIVE_PRICES[0] in about
    )


def _with_meanings(sheet: Sheet, wanted: Mapping[str, str], met: dict[str, str]) -> Sheet:
    """`met` gains the texts that were looked at, by their keys."""

    def meaning_of(text: str) -> str:
        keys = caseless_key(f"{sheet.name}!{text}"), caseless_key(text)
        met.update(dict.fromkeys(keys, text))
        return wanted.get(keys[0]) or wanted.get(keys[1], "")

    own = meaning_of(sheet.name)
    rows, ignored = [], set[int]()
    for position, row in enumerate(sheet.rows if own != IGNORE else ()):
        cells, first = list(row.cells), row.first_filled()
        for column in row.filled() if position < HEADER_ROWS else [first]:
            meaning = meaning_of(text := sheet.text(row, column))
            if meaning == IGNORE and column == first and position and row.has_number():
                cells = []
                break
            if meaning == IGNORE:
                ignored.add(column)
            elif meaning:
                cells[column] = Declared(text, meaning)
        cells = ["" if column in ignored else cell for column, cell in enumerate(cells)] if ignored else cells
        rows += [] if all(map(is_blank, cells)) else [Row(row.number, cells)]
    return sheet.part(rows, Declared(sheet.name, own) if own in _TABLES else None)
