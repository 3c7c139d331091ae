"""Cells that list words, such as skills and tags."""

import re
from collections.abc import Iterable, Sequence

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.labels import BLANK
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet

_WORD = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[,;|\n]|$)|([^,;|\n]+)')
_NEEDS_QUOTES = re.compile(r'[,;|\n]|^["#]')


def words_in(sheet: Sheet, row: Row, columns: Iterable[int]) -> list[str]:
    """Those of all these cells. A word in double quotes may hold a comma."""
    found = []
    for column in columns:
        cell = row.cell(column)
        if is_blank(cell) or says_no_value(cell) or sheet.has_error(row, column):
            continue
        found += split_words(sheet.text(row, column))
    return list(dict.fromkeys(found))


def split_words(text: str) -> list[str]:
    words = (quoted.replace('""', '"') or plain.strip(BLANK) for quoted, plain in _WORD.findall(text))
    return [word for word in words if word]


def joined_words(words: Sequence[str] | None) -> str | None:
    """For a cell from which `words_in` gives them back."""

    def written(word: str) -> str:
        is_plain = word == word.strip(BLANK) and not _NEEDS_QUOTES.search(word) and not says_no_value(word)
        return word if is_plain else '"' + word.replace('"', '""') + '"'

    return ", ".join(map(written, words)) if words else None
