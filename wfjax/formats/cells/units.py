"""The unit that a header, a title, a cell or a number format states."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from wfjax.formats.cells.labels import LONGEST_LABEL, meant


class Unit(NamedTuple):
    """Each part is empty where the text does not state it."""

    currency: str = ""
    per: str = ""  # a span of time such as hour or day, or job for a price that is paid once
    measure: str = ""  # what the numbers count: hours, minutes, days, percent and so on
    scale: str = ""  # thousands or millions
    unknown: str = ""  # what stands in a unit's place, and is none of these


NO_UNIT = Unit()

HOUR = r"h|hrs?|hours?|std|stunden?|heures?|horas?|ora|ore|uur|uren|godz|ч|час(?:а|ов)?"
_SPANS = {
    "hour": HOUR,
    "minute": r"mins?|minutes?|minuten|minutos?|minuti",
    "second": r"s|secs?|seconds?|sekunden?",
    "day": r"d|days?|diem|tag(?:en?)?|jours?|d[ií]as?|giorn[oi]|dag(?:en)?|ден|день|дн(?:и|ей)",
    "shift": r"shifts?|schicht(?:en)?|turnos?",
    "week": r"wk|weeks?|wochen?|semaines?|semanas?|settiman[ae]|weken",
    "month": r"mo|months?|monat(?:en?)?|mois|mes(?:es|e|i)?|maand(?:en)?",
    "year": r"yr|years?|annum|jahr(?:en?)?|años?|anno|jaar",
}
_ADJECTIVES = {
    "hour": r"hourly\b|horaires?\b|orari[ao]\b|p/h\b|stunden(?=s[aä]tz|l[oö]hn|kosten|preis)|uur(?=tarie|loon)",
    "day": r"daily\b|day(?= rates?\b)|journaliers?\b|diari[ao]\b|tages(?=s[aä]tz)|dag(?=tarie)",
    "week": r"weekly\b|hebdomadaires?\b|semanal(?:es)?\b|wochen(?=stunden|lohn)",
    "month": r"monthly\b|mensuel(?:le)?s?\b|mensual(?:es)?\b|monats(?=stunden|lohn|gehalt)",
    "year": r"yearly\b|annual\b|jahres(?=stunden|lohn|gehalt)",
}
_SHARES = {"percent": r"%|per ?cent(?:age)?|pct|prozent", "FTE": r"ftes?"}
_SIGNS = {"eur": "€", "euro": "€", "gbp": "£", "jpy": "¥", "inr": "₹", "pln": "zł", "czk": "kč", "bgn": "лв"}
_SIGNS |= {"chf": "fr", "dollar": "$"}
_SHARED_SIGNS = {"usd": "$", "cad": "$", "aud": "$", "sek": "kr", "nok": "kr", "dkk": "kr"}


def _named(patterns: dict[str, str]) -> str:
    return "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())


_START, _END = r"(?<![^\W\d])", r"(?!\w)"  # of a word, which may follow a number at once
_CODES = "|".join([*_SIGNS, *_SHARED_SIGNS, "kr", "zł", "kč", "лв", r"fr(?=\.)"])
_MONEY = rf"[$€£¥₹₽₩₺₪₴]|{_START}(?:{_CODES})(?=s?{_END})"
_BEFORE_SLASH = rf"^|[\d(\[]|{_MONEY}|\b(?:{HOUR}|costs?|rates?|prices?|wages?|pay|kosten|preis|lohn|satz|coût|tarif)"
_IN = r"\b(?:in|en|as)\s+"
_WORK = r"(?:(?:person|man|work|working|personen)[ -]?)?"

# Elsewhere a slash parts two names, as in the corner "nurse / shift".
_SLASH = re.compile(rf"({_BEFORE_SLASH})\s*/\s*(?=(?:{'|'.join(_SPANS.values())}){_END})")
_PER = re.compile(
    rf"\b(?:(?:per|by the|pro|par|por|je|an?|на|в)\s+|(?:de l|à l|all)['’])"
    rf"(?:{_named(_SPANS | {'job': 'job|task|assignment|project'})}){_END}"
)
_ADJECTIVE = re.compile(rf"\b(?:{_named(_ADJECTIVES)})")
_LONE_SPAN = re.compile(r"[(\[]\s*(?:(?P<week>week)|(?P<month>month)|(?P<year>year))\s*[)\]]")
_MEASURES = _named({f"{span}s": pattern for span, pattern in _SPANS.items()} | _SHARES)
_MEASURE = re.compile(rf"(?:[(\[]\s*(?:{_IN})?|{_IN}){_WORK}(?:{_MEASURES})\.?(?:\s*[)\]]|{_END}(?!\s*\d))")
_ANY_MEASURE = re.compile(rf"(?:{_START}|(?=%))(?<!['’]){_WORK}(?:{_MEASURES}){_END}(?!['’])")
_SCALE = re.compile(
    rf"(?:{_IN})?(?:(?P<thousands>\bthousands?\b|\btausend\b|\bteur\b|\bk(?={_MONEY})|(?<=[$€£(])\s?k\b|^k$"
    r"|(?<![\d,. ]\d)(?<![\d,.])'?000s?\b|\b1,?000s\b)|(?P<millions>\bmillions?\b|\bmio\b|(?<=[$€£])m\b))"
)
_CURRENCY = re.compile(rf"(?:{_IN})?({_MONEY})s?")
_LEADING_WORDS = "per", "by", "pro", "par", "por", "je", "a", "an", "на", "в", "in", "en", "as"
_UNIT_WORDS = {*_LEADING_WORDS, *_SIGNS, *_SHARED_SIGNS, "euros", "dollars", "thousands", "millions", "teur"}
_PER_HEAD = re.compile(r"\bper (?:worker|person|head|employee)\b")
_UNKNOWN = re.compile(r"[(\[]([^()\[\]]*[^\W_][^()\[\]]*)[)\]]|\b(per \w+)")


def unit_in(text: str) -> Unit:
    """Of a title or a corner, in which "days" is a unit only as in "(days)" or "in days"."""
    return _split(text, _MEASURE)[0]


def unit_of_header(text: str) -> Unit:
    """Of a column's header, or of what stands beside a number."""
    return _split(text, _ANY_MEASURE)[0]


def without_unit(text: str) -> str:
    return _split(text, _MEASURE)[1]


def may_have_unit(text: str) -> bool:
    """A quick test that spares most names the whole search."""
    words = meant(text).casefold().split()
    is_plain = all(word.isalpha() and word not in _UNIT_WORDS for word in words)
    return not is_plain or any(_ADJECTIVE.match(word) or word == "day" for word in words)


def is_same_currency(one: str, other: str) -> bool:
    """A sign such as $ goes with each of the currencies that share it."""
    return one == other or _SHARED_SIGNS.get(one.lower()) == other or _SHARED_SIGNS.get(other.lower()) == one


@lru_cache(1 << 16)
def _split(text: str, measures: re.Pattern[str]) -> tuple[Unit, str]:
    """The unit, and the rest of the text."""
    rest = unicodedata.normalize("NFKC", meant(text)[:LONGEST_LABEL]).casefold().replace("_", " ").strip()
    rest = _PER_HEAD.sub(" ", _SLASH.sub(r"\1 per ", rest)).strip()

    def take(pattern: re.Pattern[str]) -> str:
        """Cuts all matches out of the rest, and names the first."""
        nonlocal rest
        found = pattern.search(rest)
        if found is None:
            return ""
        rest = pattern.sub(" ", rest)
        return found.lastgroup or found[1]

    per = take(_PER) or take(_ADJECTIVE) or take(_LONE_SPAN)
    scale = take(_SCALE)
    currency = take(_CURRENCY)
    # In "hours (min)" the second word is the unit.
    other_measures = (found.lastgroup for found in measures.finditer(rest) if found.lastgroup != "hours")
    measure = next(other_measures, None) or ("hours" if measures.search(rest) else "")
    take(measures)
    leftover = _UNKNOWN.search(rest)
    unknown = (leftover[1] or leftover[2]).strip() if leftover else ""
    sign = currency.upper() if currency in _SHARED_SIGNS else _SIGNS.get(currency, currency)
    return Unit(sign, per, measure, scale, unknown), rest
