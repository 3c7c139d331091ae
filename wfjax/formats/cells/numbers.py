"""Numbers as people type them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from wfjax.formats.cells.units import HOUR, NO_UNIT, Unit, unit_of_header

_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")  # three decimals, or thousands
_PLAIN = re.compile(rf"(?!{_TWO_WAYS.pattern}\Z)[0-9]+(?:\.[0-9]+)?")  # most cells
_NAME = re.compile(r"[A-Za-z][A-Za-z_ ]*[0-9]*")  # unless it begins with a currency
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₽₩₺₪₴¤]|EUR|USD|GBP|CHF|JPY|BGN|PLN|SEK|NOK|DKK|CZK|CAD|AUD|INR|kr\.?|zł|Kč|лв\.?|Fr\.)"
)
_LEADING_CURRENCY = re.compile(_CURRENCY)
_HOURS = rf"(?i:(?:{HOUR})\.?)"
_WRAPPED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<before>{_CURRENCY}) ?)?(?P<later_sign>[-+]?)(?P<digits>.*?) ?"
    rf"(?P<after>{_CURRENCY}|{_HOURS})?(?P<hourly> ?(?:/ ?|per |pro |an ){_HOURS}| ?p/?h)?"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_ISO_DURATION = re.compile(r"PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S")  # as an .ods file holds one of a day or more
_BY_MARK = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{re.escape(group)}\d\d)+{re.escape(group)}\d{{3}})"
        rf"(?:{re.escape(mark)}(\d*))?([eE][-+]?\d{{1,3}})?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_LONGEST = 100


class Reading(NamedTuple):
    """What a text means where the decimal mark is a point, and where it is a comma. None: nothing."""

    point: float | None
    comma: float | None
    unit: Unit = NO_UNIT


NOT_A_NUMBER = Reading(None, None)


@lru_cache(1 << 14)
def read_number(text: str) -> Reading:
    if len(text) > _LONGEST:
        return NOT_A_NUMBER
    if _PLAIN.fullmatch(text):
        return Reading(float(text), None if "." in text else float(text))
    if _TWO_WAYS.fullmatch(text):
        return Reading(float(text), float(text.replace(".", "")))
    if _NAME.fullmatch(text) and not _LEADING_CURRENCY.match(text):
        return NOT_A_NUMBER
    text = unicodedata.normalize("NFKC", text).strip(" \t\r\n\u200b\ufeff").removeprefix("'")
    parts = _WRAPPED.fullmatch(text.replace("\u2212", "-").replace("\u2019", "'"))
    if parts is None or (parts["sign"] and parts["later_sign"]):
        return NOT_A_NUMBER
    sign = -1 if "-" in (parts["sign"], parts["later_sign"]) else 1
    digits, unit = parts["digits"], _unit(parts)
    if clock := _CLOCK.fullmatch(digits) or _ISO_DURATION.fullmatch(digits):
        hours = sign * (int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / 3600
        return Reading(hours, hours, unit)

    def value(mark: str) -> float | None:
        found = _BY_MARK[mark].fullmatch(digits)
        if found is None or not (found[1] or found[2]):
            return None
        return sign * float(f"{re.sub(r'[^0-9]', '', _ascii(found[1])) or 0}.{found[2] or 0}{found[3] or ''}")

    point, comma = value("."), value(",")
    return NOT_A_NUMBER if point is None and comma is None else Reading(point, comma, unit)


def is_plain_decimal(text: str) -> bool:
    """As 12.5 is, whose point cannot part thousands."""
    return _PLAIN.fullmatch(text) is not None and len(text) <= _LONGEST


def _unit(parts: re.Match[str]) -> Unit:
    beside = [parts["before"], parts["after"], "per hour" if parts["hourly"] else None]
    return unit_of_header(" ".join(filter(None, beside))) if any(beside) else NO_UNIT


def _ascii(digits: str) -> str:
    return "".join(str(unicodedata.decimal(c, c)) for c in digits)
