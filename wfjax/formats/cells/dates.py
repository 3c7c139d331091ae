"""Cells as dates. All the dates of a file together settle whether the day comes first, and any missing year."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from statistics import median_low

from wfjax.formats.cells.cell import BadCell, Row
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.typed_dates import TypedDate, typed_date
from wfjax.model.errors import InputError, quote
from wfjax.model.times import day_words

DAY_FIRST, MONTH_FIRST = "day_first", "month_first"

_LIST_MARK = re.compile(r"[;\n]")
_RANGE_MARK = re.compile(r"\s+(?:-|to|until|bis)\s+|\s*[–—]\s*|(?<=[./]\d{4})-|(?<=\d\.)-|(?<=\d)-(?=\d+/)")
_LONGEST_LIST = 10_000  # characters


class Dates:
    def __init__(self, sheets: Sequence[Sheet], stated_order: str = "") -> None:
        self._sheets, self._stated_order = sheets, stated_order
        self._known: dict[TypedDate, date] = {}

    @property
    def has_any(self) -> bool:
        return bool(self._typed)

    def day(self, sheet: Sheet, row: Row, column: int, typed: TypedDate | None) -> date | None:
        """`typed` is what the cell says. None, with a fault, if that is no date."""
        if typed in self._known:
            return self._known[typed]
        cell, text = row.cell(column), quote(sheet.text(row, column))
        if typed is None:
            unknown = f"{text} is not a date; type one, as in 2027-03-01 or 1 Mar 2027"
            sheet.fault(row, column, cell.fault if isinstance(cell, BadCell) else unknown)
            return None
        if typed.year is None and self._usual_day is None:
            raise InputError(f"{sheet.place(row, column)}: {text} has no year, nor has any other date; add it to one")
        is_swapped = (
            typed.may_be_swapped and typed.day != typed.month and self._is_month_first(sheet, row, column, typed)
        )
        meant = typed.swapped() if is_swapped else typed
        if (found := self._in_its_year(meant)) is not None:
            return self._known.setdefault(typed, found)
        if (real := self._in_its_year(meant._replace(weekday=None))) is not None:
            sheet.fault(row, column, f"{text} has the wrong weekday, as that is {day_words(real)} {real.year}; mend it")
        else:
            order = f", with the {'month' if is_swapped else 'day'} first as in the rest" * typed.may_be_swapped
            sheet.fault(row, column, f"{text} is a day that does not exist{order}; mend it")
        return None

    def _in_its_year(self, typed: TypedDate) -> date | None:
        if typed.year is not None or (usual := self._usual_day) is None:
            return typed.in_year(typed.year or 0)
        near = (typed._replace(weekday=None).in_year(usual.year + step) for step in (-1, 0, 1))
        nearest = min(filter(None, near), key=lambda day: abs(day - usual), default=None)
        return nearest and typed.in_year(nearest.year)

    def _is_month_first(self, sheet: Sheet, row: Row, column: int, typed: TypedDate) -> bool:
        orders = {self._stated_order: ""} if self._stated_order else self._proved_orders
        if len(orders) > 1:
            both = f"{orders[DAY_FIRST]} has the day first, but {orders[MONTH_FIRST]} has the month first"
            raise InputError(f"{both}; type all dates in one way")
        if orders or max(typed[:2]) > 12:
            return MONTH_FIRST in orders or (not orders and typed.month > 12)
        one, other = (day_words(date(2000, *pair)).split(" ", 1)[1] for pair in (typed[1::-1], typed[:2]))
        raise InputError(
            f"{sheet.place(row, column)}: {quote(sheet.text(row, column))} may mean {one} or {other}, and no other "
            f"date shows whether the day or the month is first; "
            f"give --read dates={DAY_FIRST} or --read dates={MONTH_FIRST}"
        )

    @cached_property
    def _proved_orders(self) -> dict[str, str]:
        """Each with a cell that can be read in no other way."""
        orders: dict[str, str] = {}
        for typed, (sheet, spot) in self._typed.items():
            readings = {DAY_FIRST: typed, MONTH_FIRST: typed.swapped()} if typed.may_be_swapped else {}
            # Without its year, a weekday proves nothing.
            possible = [order for order, one in readings.items() if one.year and one.in_year(one.year)]
            possible = possible or [order for order, one in readings.items() if one.month <= 12]
            if len(possible) == 1:
                orders.setdefault(possible[0], f"{sheet.place(spot.row, spot.column)} ({quote(spot.text)})")
        return orders

    @cached_property
    def _usual_day(self) -> date | None:
        days = [one._replace(weekday=None) for one in self._typed if one.year]
        full = [day for one in days if (day := one.in_year(one.year or 0) or one.swapped().in_year(one.year or 0))]
        return median_low(full) if full else None  # type: ignore[type-var]

    @cached_property
    def _typed(self) -> dict[TypedDate, tuple[Sheet, Spot]]:
        """Every date of the file, with its first cell."""
        found: dict[TypedDate, tuple[Sheet, Spot]] = {}
        for sheet in self._sheets:
            seen: set[object] = set()
            for row in sheet.rows:
                for cell in [
                    cell for cell in dict.fromkeys(row.cells) if isinstance(cell, str | date) and cell not in seen
                ]:
                    seen.add(cell)
                    for typed in (typed for ends in typed_stretches(cell) for typed in ends):
                        found.setdefault(typed._replace(clock=None), (sheet, sheet.spot(row, row.cells.index(cell))))
        return found


def typed_stretches(cell: object) -> list[tuple[TypedDate, TypedDate]]:
    """The first and the last day of each, as in "1 Mar; 8 Mar - 12 Mar". Empty if the cell holds anything else."""
    if typed := typed_date(cell):
        return [(typed, typed)]
    if not isinstance(cell, str) or len(cell) > _LONGEST_LIST:
        return []
    for parts in _LIST_MARK.split(cell), cell.split(","):
        ends = [[typed_date(end) for end in _RANGE_MARK.split(part.strip())] for part in parts if part.strip()]
        if all(len(pair) <= 2 and all(pair) for pair in ends):
            return [(pair[0], pair[-1]) for pair in ends if pair[0] and pair[-1]]
    return []
