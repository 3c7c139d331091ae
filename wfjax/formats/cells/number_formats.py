"""What a workbook's number formats add to the numbers: a unit, or a dash in place of 0."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from wfjax.formats.cells.units import NO_UNIT, Unit, unit_of_header, without_unit

# A section of a format code, as ECMA-376 part 1, 18.8.31 defines it, is a row of these.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].'
    r"|(?P<digit>[0#]|General)|[eE][-+]|(?P<plain>.)",
    re.DOTALL | re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?\d[\d\s.,'’]*(?:[eE][-+]?\d+)?")
_PUNCTUATION = " \xa0\u202f.,?@()+-−–—"
_ZERO_SECTION = 2


class Format(NamedTuple):
    unit: Unit = NO_UNIT
    text: str = ""  # what it shows beside the digits
    hides_zero: bool = False


PLAIN = Format()


class Formatted(NamedTuple):
    """A number whose format says something about it."""

    value: float
    format: Format


def formatted(value: Any, format_: Format) -> Any:
    if type(value) is float and (format_.unit != NO_UNIT or (format_.hides_zero and value == 0)):
        return Formatted(value, format_)
    return value


@lru_cache(1 << 10)
def format_of_code(code: str) -> Format:
    """Of a code as .xlsx and .xls files hold it, with its sections for positive and negative numbers and for 0."""
    literals, has_digits = [""], [False]
    for token in _TOKEN.finditer(code):
        if token["plain"] == ";":
            literals.append("")
            has_digits.append(False)
        elif token["digit"]:
            has_digits[-1] = True
        elif token.lastgroup:
            literals[-1] += token[token.lastgroup]
    hides_zero = len(has_digits) > _ZERO_SECTION and not has_digits[_ZERO_SECTION]
    return _format(literals[0] if has_digits[0] else "", hides_zero)


def format_of_shown(shown: str) -> Format:
    """Of a number as an .ods file shows it."""
    beside, numbers = _NUMBER.subn(" ", shown)
    return _format(beside if numbers else "", hides_zero=not numbers)


@lru_cache(1 << 10)
def _format(literal: str, hides_zero: bool) -> Format:
    text = literal.strip(_PUNCTUATION)
    unit = unit_of_header(text)
    if unit == NO_UNIT and any(map(str.isalpha, without_unit(text))):
        unit = Unit(unknown=text)
    return Format(unit, text, hides_zero)
