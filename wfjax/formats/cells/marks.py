"""The words and signs that people type for yes, for no, and for "there is no value"."""

from typing import Any

from wfjax.formats.cells.labels import BLANK


def _set_of(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


_YES = _set_of("x yes y true ok ✓ ✔ ☑ ✅ • ●", "ja j wahr oui vrai si sí sì sim tak да х")
_NO = _set_of("no n false ✗ ✘ ☐ ❌", "nein falsch non faux nee não nie нет не")
_NO_VALUE = _set_of("- -- --- – — − . /", "na n/a n.a. n.a <na> nan none null nil n.v. k.a.")
_NEVER = frozenset(["inf", "infinity", "∞", "never", "not qualified", "unqualified"])
_NOT_QUALIFIED = _NO | _NO_VALUE | _NEVER
_EMOJI_STYLE = "\ufe0f"


def says_yes(cell: Any) -> bool:
    return cell is True or _word(cell) in _YES


def says_no(cell: Any) -> bool:
    return cell is False or _word(cell) in _NO


def says_no_value(cell: Any) -> bool:
    return _word(cell) in _NO_VALUE


def says_not_qualified(cell: Any) -> bool:
    return cell is False or _word(cell) in _NOT_QUALIFIED


def _word(cell: Any) -> str:
    return cell.strip(BLANK + _EMOJI_STYLE).removeprefix("'").casefold() if isinstance(cell, str) else ""
