"""A rate card: a table with a rate for each role or grade of the staff list."""

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.labels import Declared, caseless_key, label
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import kind_named
from wfjax.formats.tables.columns import HEADER_ROWS, holds_numbers
from wfjax.formats.tables.draft import Cell, Draft, RateCells
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.worker_rates import ask_for_rate, names_a_rate, possible_rates
from wfjax.model.errors import quote, suggest

_WIDEST_CARD = 12  # columns
_SPARE_ROWS = 1000  # for grades that nobody has; a longer table is no card


def take_rate_card(draft: Draft, sheet: Sheet, workers: Listing) -> bool:
    """Whether the sheet is one. Its rates are one column, or a grid with more of the staff's words across it."""
    for header in sheet.rows[:HEADER_ROWS] if len(sheet.rows) <= len(workers.rows) + _SPARE_ROWS else ():
        if header.has_number() or not 1 < len(header.filled(_WIDEST_CARD + 1)) <= _WIDEST_CARD:
            continue
        texts = {column: sheet.text(header, column) for column in header.filled()}
        if any(draft.jobs.get(text) or text in words.JOB for text in texts.values()):
            return False  # prices for each job
        keys = _keys(sheet, header, workers)
        others = {column: text for column, text in texts.items() if column not in keys}
        numeric = [column for column in others if holds_numbers(sheet.below(header), column)]
        across = _columns_by_worker(sheet, header, numeric, workers) if kind_named(sheet.name) == "rates" else {}
        plain = [column for column in numeric if names_a_rate(others[column])]
        rates = [column for column in plain if isinstance(header.cells[column], Declared)] or plain
        rates = rates or possible_rates(sheet, header, numeric) or numeric * (kind_named(sheet.name) == "rates")
        if not keys or not rates:
            continue
        if len(rates) > 1 and not across:
            ask_for_rate(sheet, header, rates)
        lines = _lines_by_worker(sheet, header, keys, workers)
        sheet.use([header, *sheet.below(header)], [*keys, *(numeric if across else rates[:1])])
        by_worker: dict[str, Cell] = {name: (row, across.get(name, rates[0])) for name, row in lines.items()}
        cells = RateCells(sheet, (header, rates[0]), by_worker)
        draft.rate_cells, draft.possible_rates = (cells, []) if plain or across else (None, [cells])
        return True
    return False


def _keys(sheet: Sheet, header: Row, workers: Listing) -> dict[int, int]:
    """From the card's columns to those of the staff list. Numbers may match by chance, so they need the same header."""
    keys, rows = dict[int, int](), sheet.below(header)
    for column in header.filled():
        text, values = sheet.text(header, column), {caseless_key(sheet.text(row, column)) for row in rows} - {""}
        for own in workers.header.filled() if not names_a_rate(text) else ():
            is_same = label(text) == label(workers.sheet.text(workers.header, own))
            if is_same or not holds_numbers(rows, column):
                found = sum(word in values for word in _words(workers, own).values())
                keys |= {column: own} if found and (is_same or 2 * found >= len(workers.rows)) else {}
    return keys


def _columns_by_worker(sheet: Sheet, header: Row, numeric: list[int], workers: Listing) -> dict[str, int]:
    """Empty unless the card's headers are the words of a column of the staff list."""
    columns = {caseless_key(sheet.text(header, column)): column for column in numeric}
    for own in workers.header.filled():
        if (by_worker := _words(workers, own)) and all(word in columns for word in by_worker.values()):
            workers.sheet.use([workers.header, *workers.rows.values()], [own])
            return {name: columns[word] for name, word in by_worker.items()}
    return {}


def _words(workers: Listing, column: int) -> dict[str, str]:
    return {name: caseless_key(workers.sheet.text(row, column)) for name, row in workers.rows.items()}


def _lines_by_worker(sheet: Sheet, header: Row, keys: dict[int, int], workers: Listing) -> dict[str, Row]:
    lines: dict[str, Row] = {}
    for row in (row for row in sheet.below(header) if len(row.filled(2)) > 1):
        key = " ".join(sheet.text(row, column) for column in keys)
        if lines.setdefault(caseless_key(key), row) is not row:
            sheet.fault(row, min(keys), f"{quote(key)} has a second rate; keep one")
    workers.sheet.use([workers.header, *workers.rows.values()], keys.values())
    found = {}
    for name, row in workers.rows.items():
        key = " ".join(workers.sheet.text(row, own) for own in keys.values())
        if line := lines.get(caseless_key(key)):
            found[name] = line
        elif not any(workers.sheet.has_error(row, own) for own in keys.values()):
            unknown = f"{quote(key)} has no rate in {quote(sheet.name)}{suggest(key, lines) or '; add it there'}"
            empty = f"is empty; give one of those that have a rate in {quote(sheet.name)}"
            workers.sheet.fault(row, min(keys.values()), unknown if key.strip() else empty)
    return found
