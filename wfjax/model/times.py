"""Dates and times as a problem states them, which is in ISO 8601."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from wfjax.model.errors import quote, suggest

_FORM = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.0+)?)?(Z|[+-]\d\d(:?\d\d)?)?)?", re.ASCII)
_YEARS = range(1000, 9000)  # far enough from the ends of `datetime` for any sum of days
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = "January February March April May June July August September October November December"


def iso_text(when: Any) -> Any:
    """A `date` or a `datetime` in ISO, and a typed space as a T. Anything else stays as it is."""
    if isinstance(when, date):
        return when.isoformat()
    return when.strip().replace(" ", "T", 1) if isinstance(when, str) else when


def has_time(text: str | None) -> bool:
    return text is not None and "T" in text


def zone_of(name: str | None) -> tzinfo:
    """Without a name, the clocks never change."""
    return UTC if name is None else ZoneInfo(name)


@lru_cache(maxsize=1 << 16)
def instant(text: str, zone: tzinfo) -> int:
    """In seconds since 1970. A date is its midnight."""
    when = datetime.fromisoformat(text)
    return int((when if when.tzinfo else when.replace(tzinfo=zone)).timestamp())


def midnight(day: int, zone: tzinfo) -> int:
    """The instant at which the day with this ordinal begins."""
    return int(datetime.combine(date.fromordinal(day), time(), zone).timestamp())


def end_instant(text: str, zone: tzinfo) -> int:
    """A date as an end means the whole of that day."""
    return instant(text, zone) if has_time(text) else midnight(day_of(text, zone) + 1, zone)


@lru_cache(maxsize=1 << 16)
def day_of(text: str, zone: tzinfo) -> int:
    """Its ordinal, in the zone."""
    when = datetime.fromisoformat(text)
    return (when.astimezone(zone) if when.tzinfo else when).toordinal()


def day_words(day: date) -> str:
    """As in "Tuesday 9 March". `strftime` would follow the host program's locale."""
    return f"{_WEEKDAYS[day.weekday()]} {day.day} {_MONTHS.split()[day.month - 1]}"


def zone_faults(name: Any) -> Iterator[str]:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        zones = available_timezones()
        by_city = {zone.rpartition("/")[2].casefold(): zone for zone in sorted(zones)}
        hint = suggest(by_city.get(str(name).casefold().replace(" ", "_"), name), zones)
        yield f"time_zone: {quote(name)} is unknown{hint or '; give an IANA name, such as Europe/Berlin'}"


def time_fault(given: Any, zone_name: str | None) -> str:
    """What is wrong with a date or a time, or nothing. The zone must be known."""
    text = iso_text(given)
    fix = "write a date as 2027-03-01, and a time as 2027-03-01T22:00"
    if not isinstance(text, str) or not _FORM.fullmatch(text):
        return f"{quote(given)} is not a date or a time; {fix}"
    try:
        when = datetime.fromisoformat(text)
    except ValueError as error:
        return f"{quote(given)} does not exist ({error}); {fix}, or midnight as 00:00 of the next day"
    if when.year not in _YEARS:
        return f"{quote(given)} is not in the years {_YEARS[0]} to {_YEARS[-1]}; {fix}"
    if when.tzinfo and zone_name is None:
        return f"{quote(given)} has an offset; give the problem a time_zone, or leave the offset out"
    if when.tzinfo or zone_name is None or not has_time(text):
        return ""
    first, second = (when.replace(tzinfo=ZoneInfo(zone_name), fold=fold) for fold in (0, 1))
    if first.timestamp() > second.timestamp():
        return f"{quote(given)} does not exist in {zone_name}, as the clocks skip it; give a time before or after"
    if first.timestamp() < second.timestamp():
        choices = " or ".join(one.isoformat(timespec="minutes") for one in (first, second))
        return f"{quote(given)} comes twice in {zone_name}, as the clocks go back; write {choices}"
    return ""
