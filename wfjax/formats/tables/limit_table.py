"""A table of limits, with one to a row."""

import dataclasses
import re
from typing import Any

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.labels import label
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.calendar_words import LIMIT_COLUMNS, SHIFT
from wfjax.formats.tables.columns import Columns, find_header, name_columns
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.quantities import read_in_range
from wfjax.formats.tables.word_lists import words_in
from wfjax.formats.tables.worker_limits import words_of_entry
from wfjax.model.entries import Limit
from wfjax.model.errors import quote, suggest
from wfjax.model.limit_validation import limit_faults
from wfjax.model.limits import MAX_HINTS
from wfjax.model.schema import LIMIT_NUMBERS

_ENDS = words.Words(*(LIMIT_COLUMNS[name] for name in ("min", "max", "max_spread")))
_SUMS = words.Words(*(LIMIT_COLUMNS[name] for name in ("each", "per", "count")))
_EVERYONE = words.Words("all, any, everyone, everybody, anyone, all staff, all workers, all jobs, all shifts")
_EACH_MARK = re.compile(r"[,;&+/]|\b(?:and|per|each|any|every)\b")
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "fortnight": "14 days"}
_COUNTS = {"shifts": "assignments", "jobs": "assignments", "people": "workers", "staff": "workers"}
_COUNTS |= {"consecutive_days": "days_in_a_row", "consecutive_days_off": "days_off_in_a_row"}


def limits_header(sheet: Sheet) -> Row | None:
    header = find_header(sheet, [_ENDS, _SUMS])
    is_named = sheet.name in words.SETTINGS_SHEET
    return header if header and (is_named or not find_header(sheet, [words.HOURS, words.ID["worker"]])) else None


def read_limits(draft: Draft, sheet: Sheet) -> list[dict[str, Any]]:
    header = limits_header(sheet)
    assert header is not None
    columns = name_columns(sheet, header, LIMIT_COLUMNS)
    rows = [row for row in columns.rows() if len(row.filled(2)) > 1 or row.has_number()]
    sheet.use([header, *rows], columns.at.values())
    known = {ids.what: _choosing_words(draft, ids) for ids in (draft.workers, draft.jobs)}
    limits = [_limit(columns, row, known) for row in rows]
    for row, limit in zip(rows, limits, strict=True):
        for fault in limit_faults([dataclasses.replace(Limit(**limit), name=None)]) if not sheet.faults else ():
            field, _, text = fault.removeprefix("limits[0]").partition(": ")
            sheet.fault(row, columns.at.get(field[1:], row.first_filled()), text)
    return limits


def _choosing_words(draft: Draft, ids: Names) -> Names:
    listed = (word for name in ids for word in (name, *words_of_entry(draft.fields[ids.what][name])))
    return Names(ids.what, dict.fromkeys(listed))


def _limit(columns: Columns, row: Row, known: dict[str, Names]) -> dict[str, Any]:
    sheet = columns.sheet
    given = {name: column for name, column in columns.at.items() if not is_blank(row.cell(column))}
    texts = {name: sheet.text(row, column) for name, column in given.items() if not says_no_value(row.cell(column))}
    limit: dict[str, Any] = {"name": sheet.text(row, given["name"]) if "name" in given else None}
    for name in texts.keys() & LIMIT_NUMBERS:
        limit[name] = read_in_range(sheet, row, given[name], name, LIMIT_NUMBERS[name])
    for name in texts.keys() & {"workers", "when", "jobs"}:
        limit[name] = _chosen(sheet, row, given[name], known["job" if name == "jobs" else "worker"])
    if "count" in texts:
        count = label(texts["count"]).replace(" ", "_")
        limit["count"] = _COUNTS.get(count, count)
    each = [
        _each_word(part.strip()) for name in ("each", "per") for part in _EACH_MARK.split(label(texts.get(name, "")))
    ]
    limit["each"] = [word for word in each if word]
    # Under the header "per", a week alone means each worker's week.
    if "per" in columns.at and {"worker", "job"}.isdisjoint(each) and limit.get("count") != "workers":
        limit["each"].insert(0, "worker")
    return limit


def _each_word(word: str) -> str:
    if word in words.WORKER:
        return "worker"
    return "job" if word in words.JOB or word in SHIFT else _PERIODS.get(word, word)


def _chosen(sheet: Sheet, row: Row, column: int, known: Names) -> list[str] | None:
    """None is all."""
    chosen = []
    for word in words_in(sheet, row, [column]):
        if (found := known.get(word) or known.get(word.removesuffix("s"))) is not None:
            chosen.append(found)
        elif word in _EVERYONE:
            return None
        else:
            hint = suggest(word, known) if len(sheet.faults) < MAX_HINTS else ""
            fix = hint or "; add it to one, or delete it here"
            sheet.fault(row, column, f"{quote(word)} is no {known.what}'s id, tag or skill{fix}")
    return chosen
