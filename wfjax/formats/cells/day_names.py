"""The names of weekdays and months, in the languages that the tables know."""

import re
from functools import lru_cache

from wfjax.formats.cells.labels import without_accents

_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes lunedi maandag ma",
    "tuesday tues tue tu dienstag di mardi martes martedi dinsdag",
    "wednesday weds wed we mittwoch mi mercredi mer miercoles mie mercoledi woensdag wo",
    "thursday thurs thur thu th donnerstag do jeudi jeu jueves jue giovedi gio donderdag",
    "friday fri fr freitag vendredi ven viernes vie venerdi vrijdag vr",
    "saturday sat sa samstag sonnabend samedi sam sabado sab sabato zaterdag za",
    "sunday sun su sonntag so dimanche dim domingo dom domenica zondag zo",
)
_MONTHS = (
    "january jan januar janvier janv enero ene gennaio gen januari",
    "february feb februar fevrier fevr fev febrero febbraio februari",
    "march mar marz mrz mars marzo maart mrt",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio mag mei",
    "june jun juni juin junio giugno giu",
    "july jul juli juillet juil julio luglio lug",
    "august aug aout agosto ago augustus",
    "september sept sep septembre septiembre settembre set",
    "october oct oktober okt octobre octubre ottobre ott",
    "november nov novembre noviembre",
    "december dec dezember dez decembre diciembre dic dicembre",
)
WEEKDAY_NUMBERS = {name: number for number, names in enumerate(_WEEKDAYS) for name in names.split()}
MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
EVERY_DAY = tuple(range(7))

_GROUPS = dict.fromkeys(("daily", "every day", "everyday", "all", "any", "all week", "taglich"), EVERY_DAY)
_GROUPS |= dict.fromkeys(("weekday", "weekdays", "workdays", "werktags"), EVERY_DAY[:5])
_GROUPS |= dict.fromkeys(("weekend", "weekends", "wochenende"), EVERY_DAY[5:])
_LIST_MARK = re.compile(r"[,;/&+\n]| and | und ")
_RANGE_MARK = re.compile(r"\s*[-–—]\s*|\s+(?:to|through|thru|bis|a|au)\s+")
_LONGEST_TEXT = 200


@lru_cache(1 << 12)
def weekdays_in(text: str) -> tuple[int, ...]:
    """From Monday as 0, for a text such as "Mon-Wed, Sat" or "daily". Empty if it holds anything else."""
    days: list[int] = []
    for part in filter(str.strip, _LIST_MARK.split(without_accents(text[:_LONGEST_TEXT].casefold()))):
        if not (own := _weekdays_in_part(part.replace(".", " ").strip())):
            return ()
        days += own
    return tuple(dict.fromkeys(days))


def _weekdays_in_part(text: str) -> tuple[int, ...]:
    if text in _GROUPS:
        return _GROUPS[text]
    is_range = len(ends := _RANGE_MARK.split(text)) == 2
    names = [name.strip().replace("days", "day") for name in (ends if is_range else text.split())]
    if not all(name in WEEKDAY_NUMBERS for name in names):
        return ()
    days = tuple(WEEKDAY_NUMBERS[name] for name in names)
    return tuple((days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1)) if is_range else days
