"""What a corner, a title or a sheet's name says about the numbers of a table."""

import re

from wfjax.formats.cells.cell import is_numeric
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import Unit, unit_in, without_unit
from wfjax.formats.tables import words
from wfjax.formats.tables.columns import HEADER_ROWS
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.quantities import QUANTITIES, Quantity, check_unit
from wfjax.model.errors import quote

_SLASH = re.compile(r"\s*[\\/]\s*")
_SIDES = words.Words(words.WORKER, words.JOB, words.NAME, words.SERIAL)
_MONEY = words.Words(words.COST, words.RATE, words.PAY)
_KNOWN = words.Words(
    _SIDES,
    _MONEY,
    words.HOURS,
    words.DURATION,
    words.SKILLS,
    words.SCORE,
    "all, are, is, by, for, of, and, to, the, x, vs, fixed, matrix, table, list, times, values, labour, labor",
)


def corner_side(text: str) -> str:
    """What the rows are, by a corner such as "worker" or "job / worker"; or else empty."""
    first = _SLASH.split(without_unit(text))[0]
    if first in words.WORKER:
        return "worker"
    return "job" if first in words.JOB else ""


def kind_named(text: str) -> str:
    """The one kind of table that the text speaks of, if there is one."""
    kinds = [kind for kind, spellings in words.KINDS.items() if spellings.occur_in(text)]
    return kinds[0] if len(kinds) == 1 else ""


def is_understood(text: str) -> bool:
    """Whether it holds nothing but units and the usual words."""
    rest = without_unit(text)
    if any(map(str.isdigit, rest)) or unit_in(text).unknown:
        return False
    return text in _KNOWN or all(word in _KNOWN for word in words.words_of(rest))


def titles(sheet: Sheet) -> list[Spot]:
    """The texts in the rows above and below a table."""
    rows = sheet.ledger.free_rows()[:HEADER_ROWS]
    return [sheet.spot(row, column) for row in rows for column in row.filled() if not is_numeric(row.cells[column])]


def check_hours_titles(sheet: Sheet) -> None:
    """A title such as "All times in minutes" holds for the sheet's hours."""
    for spot in [*titles(sheet), Spot(sheet.name)]:
        measure = unit_in(spot.text).measure
        if measure and not _is_about_money(spot.text):
            check_unit(sheet, spot, Unit(measure=measure), Quantity.HOURS)
            _use_if_understood(sheet, spot)


def check_rate_titles(sheet: Sheet) -> None:
    """A title such as "Rates per day" holds for a column of rates."""
    for spot in titles(sheet):
        if _is_about_money(spot.text):
            check_unit(sheet, spot, _money_unit(spot.text), Quantity.RATE)
            _use_if_understood(sheet, spot)


class Captions:
    """Of a table of prices. `named_kind` is the kind that its sheet, or its column, is named for."""

    def __init__(
        self, sheet: Sheet, head: Spot, named_kind: str = "", *, alone: bool = True, may_be_durations: bool = True
    ) -> None:
        """`head` is a grid's corner, or a column's header. Titles count only for a table that is `alone`."""
        self.sheet, self.head, self._named_kind = sheet, head, named_kind
        self._may_be_durations = may_be_durations
        self._titles = titles(sheet) if alone else []
        # wfjax's own corner, as in "worker / costs", holds whatever the file is called.
        is_final = head.text.removeprefix("worker / ") in words.KINDS and head.text.startswith("worker / ")
        self._names = [Spot(sheet.name)] if alone and not is_final else []
        self._about_money = [spot for spot in (*self._titles, *self._names) if _is_about_money(spot.text)]

    def kind(self) -> str:
        """costs, rates, durations or skills; or empty where nothing says."""
        kind = self._stated_kind()
        return "costs" if kind == "durations" and not self._may_be_durations else kind

    def _stated_kind(self) -> str:
        in_head = kind_named(self.head.text)
        if self._named_kind in ("durations", "skills"):
            return self._named_kind
        if not self._named_kind and in_head in ("durations", "skills"):
            return in_head
        for spot in self.head, *self._about_money:
            if (per := unit_in(spot.text).per) in ("hour", "job"):
                return "rates" if per == "hour" else "costs"
        if "rates" in (self._named_kind, in_head):
            return "rates"
        elsewhere = (kind_named(spot.text) for spot in self._about_money)
        return self._named_kind or in_head or next((kind for kind in elsewhere if kind in ("costs", "rates")), "")

    def account_for(self, draft: Draft, kind: str) -> None:
        """Check their units against the kind that the table was read as, and count those that were understood."""
        sheet = self.sheet
        if kind in QUANTITIES:
            check_unit(sheet, self.head, unit_in(self.head.text)._replace(unknown=""), QUANTITIES[kind])
        if kind in ("costs", "rates"):
            self._check_money(kind)
            self._check_scores(draft)
        elif kind == "durations":
            check_hours_titles(sheet)
        for spot in self._titles:
            if spot in self._about_money or kind_named(spot.text) == kind:
                _use_if_understood(sheet, spot)
        _use_if_understood(sheet, self.head)

    def _check_money(self, kind: str) -> None:
        for spot in self._about_money:
            unit = _money_unit(spot.text)
            is_hourly = kind == "rates" and (unit.per == "hour" or kind_named(spot.text) == "rates")
            if is_hourly and not self._named_kind and not is_understood(spot.text):
                self.sheet.note(
                    spot.row, spot.column, f"{quote(spot.text)} was only used to tell that prices are hourly"
                )
                self.sheet.use([spot.row] if spot.row else [], [spot.column])
            # A file of "daily costs" may well hold the costs of one day.
            if spot.row is None and kind == "costs" and unit.per not in ("", "hour", "job"):
                self.sheet.note(None, 0, f"its name says per {unit.per}, but the prices were read as paid once")
            else:
                check_unit(self.sheet, spot, unit, QUANTITIES[kind])

    def _check_scores(self, draft: Draft) -> None:
        spot = next((one for one in (self.head, *self._titles, *self._names) if words.SCORE.occur_in(one.text)), None)
        if spot and draft.setting("maximize") is None:
            fix = "for the highest total, give the setting maximize (--maximize)"
            self.sheet.note(spot.row, spot.column, f"{quote(spot.text)} was read as costs to keep low; {fix}")


def _is_about_money(text: str) -> bool:
    unit = unit_in(text)
    is_only_a_unit = bool(unit.per or unit.scale) and not words.words_of(without_unit(text))
    is_hourly = unit.per == "hour" and (is_understood(text) or " " in text)
    return bool(unit.currency) or _MONEY.occur_in(text) or is_hourly or (is_only_a_unit and " " in text.strip())


def _money_unit(text: str) -> Unit:
    """A title's brackets hold all sorts of things, and are named with it."""
    return unit_in(text)._replace(unknown="")


def _use_if_understood(sheet: Sheet, spot: Spot) -> None:
    if spot.row and is_understood(spot.text):
        sheet.use([spot.row], [spot.column])
