"""The cells of one grid or column of prices, whose own units may say what kind of price they are."""

from collections.abc import Iterable
from typing import Any

from wfjax.formats.cells.cell import Row, is_blank, plain_number, unit_of
from wfjax.formats.cells.marks import says_not_qualified, says_yes
from wfjax.formats.cells.number_formats import Formatted
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import NO_UNIT, Unit
from wfjax.formats.tables.declared import NEGATIVE_PRICES, read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.quantities import QUANTITIES, check_unit, number_spot, read_in_range
from wfjax.model.errors import quote
from wfjax.model.record import tidy
from wfjax.model.schema import WORKER_MAPS

NOT_QUALIFIED_FIX = "where a worker is not qualified, leave the cell empty or type -"

_MOST_KNOWN = 1 << 16


class PriceCells:
    def __init__(self, draft: Draft, sheet: Sheet, stated_kind: str) -> None:
        self.sheet, self._draft = sheet, draft
        self.known: dict[Any, float] = {}  # a grid has millions of cells, and far fewer values
        self._stated_kind = stated_kind
        self._what = "duration" if stated_kind == "durations" else "price"
        self._allowed = WORKER_MAPS["durations" if stated_kind == "durations" else "costs"]
        self._units: dict[Unit, Spot] = {}  # where each was first met
        self._has_hidden_zero = False
        self._negative: dict[float, Spot] = {}
        if self._what == "price" and draft.has_crews:
            self._allowed = self._allowed._replace(least=-self._allowed.most)

    def read(self, row: Row, column: int) -> float | None:
        """None where the worker is not qualified, and for a faulty cell."""
        cell = row.cell(column)
        if type(cell) is not bool and cell in self.known:
            return self.known[cell]
        simple = self.sheet.simple_number(cell)
        if simple and NO_UNIT in self._units and max(self._allowed.least, 0) <= simple <= self._allowed.most:
            return self._keep(cell, tidy(simple))
        if is_blank(cell):
            return None
        number = plain_number(cell)
        if number is None and says_not_qualified(cell):
            return None
        if number is None and says_yes(cell):
            fix = f"give its {self._what}, or, {NOT_QUALIFIED_FIX}"
            self.sheet.fault(row, column, f"{quote(self.sheet.text(row, column))} stands among numbers; {fix}")
            return None
        if number is not None and number < 0 <= self._allowed.least:
            crews = ", and only a job with a crew may have a negative price" * (self._what == "price")
            self.sheet.fault(row, column, f"must not be negative, but is {number:g}; {NOT_QUALIFIED_FIX}{crews}")
            return None
        if number is not None and number > self._allowed.most:
            self.sheet.fault(
                row, column, f"{number:g} is past the limit of {self._allowed.most:,.15g}; {NOT_QUALIFIED_FIX}"
            )
            return None
        value = read_in_range(self.sheet, row, column, f"a {self._what}", self._allowed)
        if value is not None:
            self._remember(row, column, value)
        return value

    def state_units(self, units: Iterable[tuple[Unit, Spot]]) -> None:
        """Units that together hold for all the cells, as those in the names of a grid's columns."""
        self._units = {unit: spot for unit, spot in self._units.items() if unit.per or unit.measure}
        for unit, spot in units:
            self._units.setdefault(unit, spot)

    def settle_kind(self) -> str:
        """Once all cells are read: costs, rates or durations."""
        hourly = next((spot for unit, spot in self._units.items() if unit.per == "hour"), None)
        kind = "rates" if hourly and self._what == "price" else self._stated_kind or "costs"
        if hourly and kind != self._stated_kind:
            others = (spot for unit, spot in self._units.items() if not unit.per)
            self._refuse_mix(hourly, next(others, None), "give all by the hour, or put each kind in its own table")
        measured = list({unit.measure: spot for unit, spot in self._units.items() if unit.measure}.values())
        if len(measured) > 1:
            self._refuse_mix(measured[0], measured[1], "give all in one unit")
        for unit, spot in self._units.items():
            check_unit(self.sheet, spot, unit, QUANTITIES[kind])
        self._doubt_negative_mark()
        return kind

    def _doubt_negative_mark(self) -> None:
        """As the only negative number, -1 or -999 more often says "not qualified" than it is a price."""
        if len(self._negative) == 1 and not self._draft.has_negative_prices:
            ((value, spot),) = self._negative.items()
            if is_negative_mark(value):
                fix = f"{NOT_QUALIFIED_FIX}, or give {read_flag(*NEGATIVE_PRICES)} if it is a price"
                self.sheet.fault(
                    spot.row, spot.column, f"{value:g} is the only negative number, and may be a mark; {fix}"
                )

    def _keep(self, cell: Any, value: float) -> float:
        if len(self.known) < _MOST_KNOWN:
            self.known[cell] = value
        return value

    def _remember(self, row: Row, column: int, value: float) -> None:
        cell = row.cell(column)
        self._keep(cell, value)
        if value < 0 and len(self._negative) < 2:
            self._negative.setdefault(value, self.sheet.spot(row, column))
        unit = unit_of(cell)
        # A plain 0 is free in any unit.
        if value and unit not in self._units:
            self._units[unit] = number_spot(self.sheet, row, column)
        if isinstance(cell, Formatted) and cell.format.hides_zero and not value and not self._has_hidden_zero:
            self._has_hidden_zero = True
            self.sheet.note(row, column, f"holds 0, which its format hides, and was read as free; {NOT_QUALIFIED_FIX}")

    def _refuse_mix(self, one: Spot, other: Spot | None, fix: str) -> None:
        if other:
            where = self.sheet.place(one.row, one.column).removeprefix(f"{self.sheet.title}, ")
            clash = f"{quote(other.text)} is not in the unit of {quote(one.text)} in {where}"
            self.sheet.fault(other.row, other.column, f"{clash}; {fix}")


def is_negative_mark(value: float) -> bool:
    return value == -1 or (value < -9 and set(f"{value:.15g}") == {"-", "9"})


def report_second_price(sheet: Sheet, row: Row, column: int, worker: str, job: str) -> None:
    sheet.fault(row, column, f"is a second value for {quote(worker)} on {quote(job)}; keep one")


def add_prices(draft: Draft, sheet: Sheet, kind: str, by_worker: dict[str, dict[str, float]]) -> None:
    table = draft.prices[kind]
    for worker, prices in by_worker.items():
        if not table[worker]:
            table[worker] = prices
            continue
        for job in sorted(table[worker].keys() & prices.keys())[:1]:
            clash = f"{quote(worker)} on {quote(job)} is among the {kind} already"
            sheet.fault(None, 0, f"holds {kind}, but {clash}; keep one")
        table[worker] |= prices
    earlier = draft.origins.get(kind, sheet.title)
    draft.origins[kind] = sheet.title if earlier == sheet.title else f"{earlier} and {sheet.title}"
