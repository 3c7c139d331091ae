"""A limit for each worker as a header or a setting names it, as in "Max shifts per week"."""

from typing import Any, NamedTuple

from wfjax.formats.cells.labels import meant
from wfjax.formats.cells.units import unit_in, without_unit
from wfjax.formats.tables import words

NIGHT = "night"  # the tag of the shifts that such a limit takes for nights

_PERIODS = ("day", "week", "month")
_MOST = {"max", "maximum", "most", "limit"}
_LEAST = {"min", "minimum", "least", "guaranteed"}
_RUNNING = {"consecutive", "row", "running"}
_FILLERS = {"the", "number", "no", "of", "at", "in", "a", "worked", "work", "working"}
_FILLERS |= {"contract", "contracted", "normal", "regular", "standard"}
_COUNTS = {"shifts": "assignments", "days": "days", "weekends": "weekends", "nights": "assignments"}


class Rule(NamedTuple):
    unit: str  # what it counts
    period: str  # empty for the whole calendar
    end: str  # min or max
    is_for_nights: bool = False
    counts_days_off: bool = False  # in a week, which the limit counts as the other days

    def limit(self, value: float) -> dict[str, Any]:
        end, value = ({"min": "max", "max": "min"}[self.end], 7 - value) if self.counts_days_off else (self.end, value)
        limit = {"each": ["worker", *filter(None, [self.period])], "count": self.unit, end: value}
        return limit | ({"jobs": [NIGHT]} if self.is_for_nights else {})


def rule_named(text: str) -> Rule | None:
    period = unit_in(text).per
    if (period and period not in _PERIODS) or any(map(str.isdigit, meant(text))):
        return None
    given = " ".join(words.words_of(without_unit(text))).replace("night shifts", "nights").split()
    end = "max" if _LEAST.isdisjoint(given) else "min"
    noun = " ".join(word for word in given if word not in _MOST | _LEAST | _RUNNING | _FILLERS)
    if not _RUNNING.isdisjoint(given):
        count = {"days off": "days_off_in_a_row"} | dict.fromkeys(("days", "shifts", "nights"), "days_in_a_row")
        return Rule(count[noun], "", end, noun == "nights") if noun in count and not period else None
    if noun == "days off" and period == "week":
        return Rule("days", period, "min" if _MOST.isdisjoint(given) else "max", counts_days_off=True)
    if noun in _COUNTS and (period or not (_MOST | _LEAST).isdisjoint(given)):
        return Rule(_COUNTS[noun], period, end, noun == "nights")
    return Rule("hours", period, end) if period and noun in words.LIST_HOURS["worker"] else None
