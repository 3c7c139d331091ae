"""The forms in which headers and names are compared."""

import re
import unicodedata
from functools import lru_cache

BLANK = " \t\r\n\xa0\u2007\u202f\u200b\u3000\ufeff"
LONGEST_LABEL = 200

_BRACKETS_AND_MARKS = re.compile(r"\(.*?\)|\[.*?\]|[_\-:*]")
_TOTALS = re.compile(r"(grand |sub ?)?totals?( hours| costs?)?|sum|summe|gesamt")


class Declared(str):
    """A header or a sheet's name whose meaning the user has given. It shows as it was typed, and is read as that."""

    meaning: str

    def __new__(cls, text: str, meaning: str) -> "Declared":
        declared = super().__new__(cls, text)
        declared.meaning = meaning
        return declared

    # Caches must not take it for the plain text.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Declared) and (str(self), self.meaning) == (str(other), other.meaning)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((str(self), self.meaning))

    def strip(self, _: str | None = None, /) -> "Declared":
        return self


def meant(text: str) -> str:
    return text.meaning if isinstance(text, Declared) else text


@lru_cache(1 << 16)
def label(text: str) -> str:
    """A header or sheet name without its case, its spacing or its brackets."""
    folded = unicodedata.normalize("NFKC", meant(text)[:LONGEST_LABEL]).casefold().replace("\u200b", "")
    return " ".join(_BRACKETS_AND_MARKS.sub(" ", folded).split())


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def name_key(name: str) -> str:
    """Names that look the same match, whichever spaces and accents they were typed with."""
    return name if name.isascii() and name.isalnum() else " ".join(unicodedata.normalize("NFC", name).split())


def caseless_key(name: str) -> str:
    return name_key(name).casefold()


def is_totals(name: str) -> bool:
    """Whether it is a word for totals, which no table takes as an id."""
    return not name[-1:].isdigit() and _TOTALS.fullmatch(label(name)) is not None
