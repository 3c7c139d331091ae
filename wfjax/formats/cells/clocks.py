"""Times of day as people type them, alone or as a span."""

import datetime
import re
from functools import lru_cache
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import text_of

NOON, DAY = 12 * 60, 24 * 60  # in minutes

_HALF = r"[ap]\.?m?\.?(?![a-z])"
CLOCK = rf"(?:noon|midday|midnight|\d{{1,2}}(?:[:.h]?[0-5]\d(?::[0-5]\d)?)?(?: ?(?:{_HALF}|uhr|h(?:rs)?\b))?)"
_PARTS = re.compile(r"(\d{1,2}?)(?:[:.h]?([0-5]\d)(:[0-5]\d)?)? ?([ap])?[. a-z]*")
_SPAN = re.compile(
    rf"(?<![\w:./-])\(?({CLOCK}) ?(?:[-–—]|to|until|till|bis|à) ?({CLOCK})\)?(?![\w:./-])", re.IGNORECASE
)
_WHOLE_CLOCK = re.compile(CLOCK)
_FRACTION = re.compile(r"0[.,]\d+")
_BARE_NUMBER = re.compile(r"(?:0|[1-9]\d*|\d+\.\d+)(?: ?h(?:rs)?)?")
_NAMED = {"noon": NOON, "midday": NOON, "midnight": 0}
_LONGEST_TEXT = 200
_LONGEST_LIKELY_NIGHT = 16 * 60


class Clock(NamedTuple):
    minutes: int  # since midnight; 24:00 is the next one
    rest: str = ""  # any seconds and offset, as in ISO 8601

    def __str__(self) -> str:
        return f"{self.minutes // 60 % 24:02}:{self.minutes % 60:02}{self.rest}"

    @property
    def has_offset(self) -> bool:
        return self.rest.strip(":.0123456789") != ""


class Span(NamedTuple):
    start: Clock
    end: Clock

    def __str__(self) -> str:
        return f"{self.start}-{self.end}"

    @property
    def is_doubtful(self) -> bool:
        """As 9-5 is, which hardly means twenty hours."""
        is_before_noon = 60 <= self.end.minutes < self.start.minutes < NOON + 60
        return (
            is_before_noon
            and self.end.minutes + DAY - self.start.minutes > _LONGEST_LIKELY_NIGHT
            and not self.end.has_offset
        )


def clock_in(cell: Any, *, takes_numbers: bool = True) -> Clock | None:
    """A bare number, such as 9, 900 or 9.30, is a time only with `takes_numbers`."""
    if isinstance(cell, datetime.time):
        return _clock_at(3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, datetime.timedelta):
        return _clock_at(cell.total_seconds()) if 0 <= cell.days < 2 else None
    return _typed_clock(text_of(cell)[:_LONGEST_TEXT], takes_numbers) if type(cell) is not bool else None


@lru_cache(1 << 12)
def split_span(text: str) -> tuple[str, Span | None]:
    """As in "Early (6:00-14:00)": what stands beside the span, and the span."""
    found = _SPAN.search(" ".join(text.split())) if len(text) <= _LONGEST_TEXT else None
    start, end = (_typed_clock(part, True) for part in found.groups()) if found else (None, None)
    if found is None or start is None or end is None:
        return text, None
    # In "1-5pm", the start takes its half of the day from the end.
    if "p" in found[2].lower() and not re.search("^0|[a-z]", found[1].lower()) and start.minutes + NOON < end.minutes:
        start = Clock(start.minutes + NOON)
    beside = found.string[: found.start()] + " " + found.string[found.end() :]
    return " ".join(beside.split()).strip(":,; "), Span(start, end)


def spans_in(text: str) -> list[Span]:
    """Those of a cell that holds nothing else, as in "9-12, 14-18"."""
    parts = [split_span(part) for part in re.split(r"[,;&\n]| and ", text)]
    return [span for _, span in parts if span] if all(span and not beside for beside, span in parts) else []


def _clock_at(seconds: float) -> Clock:
    minutes, left = divmod(round(seconds), 60)
    return Clock(minutes, f":{left:02}" if left else "")


@lru_cache(1 << 12)
def _typed_clock(typed: str, takes_numbers: bool) -> Clock | None:
    text = " ".join(typed.lower().split())
    if not takes_numbers and _BARE_NUMBER.fullmatch(text):
        return None
    if _FRACTION.fullmatch(text):
        return Clock(round(DAY * float(text.replace(",", "."))))
    if text in _NAMED:
        return Clock(_NAMED[text])
    if not _WHOLE_CLOCK.fullmatch(text) or not (parts := _PARTS.fullmatch(text)):
        return None
    hour, minute, seconds, half = int(parts[1]), int(parts[2] or 0), parts[3] or "", parts[4]
    if half and not 1 <= hour <= 12 or 60 * hour + minute > DAY:
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return Clock(60 * hour + minute, "" if seconds == ":00" else seconds)
