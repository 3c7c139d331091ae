"""Numbers that are hours, money or counts. A unit that does not fit them is refused, and one that may is noted."""

from collections.abc import Iterator, Sequence
from enum import Enum

from wfjax.formats.cells.cell import Row, is_blank, unit_of
from wfjax.formats.cells.labels import meant
from wfjax.formats.cells.marks import says_no, says_no_value, says_yes
from wfjax.formats.cells.number_formats import Formatted
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import NO_UNIT, Unit, is_same_currency, unit_of_header
from wfjax.model.errors import quote
from wfjax.model.fields import range_faults
from wfjax.model.limits import MAX_HOURS
from wfjax.model.record import tidy
from wfjax.model.schema import JOB_NUMBERS, WORKER_NUMBERS, Range

# Those that may stand beside the hours, in a list or along a grid.
NUMBERS_OF = {
    "worker": {name: WORKER_NUMBERS[name] for name in ("hire_cost", "min_total_hours", "max_jobs")},
    "job": JOB_NUMBERS,
}

_PERIODS = ("day", "shift", "week", "month", "year")
_LONG_PERIODS = ("week", "month", "year")  # a plan may well span one of these


class Quantity(Enum):
    HOURS = "hours"
    MONEY = "a price that is paid once"
    RATE = "a price by the hour"
    COUNT = "a count"


QUANTITIES = dict.fromkeys(("hours", "durations", "min_hours", "min_total_hours", "min_rest"), Quantity.HOURS)
QUANTITIES |= dict.fromkeys(("max_jobs", "max_workers", "crew", "max_crew"), Quantity.COUNT)
QUANTITIES |= dict.fromkeys(("costs", "hire_cost", "drop_cost"), Quantity.MONEY)
QUANTITIES |= dict.fromkeys(("rate", "rates", "shortage_rate"), Quantity.RATE)


def read_required(
    sheet: Sheet, row: Row, column: int, field: str, *, most: float = MAX_HOURS, empty: str = "give the hours"
) -> float | None:
    """None, with a fault, for an empty or faulty cell."""
    simple = sheet.simple_number(row.cell(column))
    if simple is not None and 0 <= simple <= most:
        return tidy(simple)
    check_cell_unit(sheet, row, column, QUANTITIES[field])
    return sheet.number(row, column, most=most, empty=empty)


def read_optional(sheet: Sheet, row: Row, column: int, field: str, allowed: Range) -> float | None:
    """None for an empty or faulty cell."""
    if says_no_value(row.cell(column)):
        return None
    check_cell_unit(sheet, row, column, QUANTITIES[field])
    return read_in_range(sheet, row, column, field, allowed)


def read_in_range(sheet: Sheet, row: Row, column: int, name: str, allowed: Range) -> float | None:
    value = sheet.number(row, column, least=min(allowed.least, 0), most=allowed.most)
    if value is None or allowed.least <= value and not (allowed.whole and value % 1):
        return value
    for fault in range_faults(name, value, allowed):
        sheet.fault(row, column, f"{fault.replace(': ', ' ', 1)}; change it, or leave the cell empty")
    return None


def read_switch(sheet: Sheet, row: Row, column: int, name: str) -> bool | None:
    cell, text = row.cell(column), sheet.text(row, column)
    if is_blank(cell):
        return None
    if not (says_yes(cell) or says_no(cell) or text in ("0", "1")):
        sheet.fault(row, column, f"{name} must be yes or no, not {quote(text)}")
    return says_yes(cell) or text == "1"


def number_spot(sheet: Sheet, row: Row, column: int) -> Spot:
    """The cell's text, with the unit that its format shows."""
    cell = row.cell(column)
    if not isinstance(cell, Formatted):
        return sheet.spot(row, column)
    value = 100 * cell.value if cell.format.unit.measure == "percent" else cell.value
    return Spot(f"{value:g} {cell.format.text}", row, column)


def check_cell_unit(sheet: Sheet, row: Row, column: int, quantity: Quantity) -> None:
    unit = unit_of(row.cell(column))
    if unit != NO_UNIT and (unit, quantity) not in sheet.units:
        check_unit(sheet, number_spot(sheet, row, column), unit, quantity)


def check_header_unit(sheet: Sheet, row: Row, column: int, field: str) -> None:
    spot, quantity = sheet.spot(row, column), QUANTITIES[field]
    # In "min hours" the first word is no unit, and nor is the last in "rest between shifts".
    text = meant(spot.text).casefold().removeprefix("min") if field.startswith("min_") else spot.text
    check_unit(sheet, spot, unit_of_header(text.replace("between shifts", "")), quantity)


def check_unit(sheet: Sheet, spot: Spot, unit: Unit, quantity: Quantity) -> None:
    """Each unit is judged once on a sheet, where it is first met."""
    if unit == NO_UNIT or sheet.units.setdefault((unit, quantity), spot) is not spot:
        return
    if refused := _refused_part(unit, quantity):
        fix = (
            "give a price that is paid once, or by the hour" if quantity is Quantity.MONEY else f"give {quantity.value}"
        )
        sheet.fault(spot.row, spot.column, f"in {quote(spot.text)} the unit is {refused}; {fix}")
        return
    for remark in _remarks(unit, quantity):
        sheet.note(spot.row, spot.column, f"{quote(spot.text)} {remark}")


def check_units_agree(sheets: Sequence[Sheet]) -> None:
    """Money in two currencies cannot be added up, nor can hours a day and hours a week."""
    first_met: dict[str, tuple[str, str]] = {}
    for sheet in sheets:
        for (unit, quantity), spot in sheet.units.items():
            period = f"per {unit.per}" if unit.per in _PERIODS and quantity is not Quantity.RATE else ""
            for aspect, stated in ("currency", unit.currency), ("span of time", period):
                if not stated:
                    continue
                other, place = first_met.setdefault(aspect, (stated, sheet.place(spot.row, spot.column)))
                if not is_same_currency(stated, other):
                    clash = f"the unit of {quote(spot.text)} is {stated}, but that of {place} is {other}"
                    sheet.fault(spot.row, spot.column, f"{clash}; give all in one {aspect}")


def _refused_part(unit: Unit, quantity: Quantity) -> str:
    measure = "percent (%)" if unit.measure == "percent" else unit.measure
    if quantity is Quantity.HOURS and (unit.measure not in ("", "hours") or unit.scale):
        return unit.scale or measure
    if quantity is Quantity.COUNT and (unit.measure or unit.scale):
        return unit.scale or measure
    fitting = {Quantity.RATE: ("hour",), Quantity.MONEY: ("job", *_LONG_PERIODS)}.get(quantity, ("job", *_PERIODS))
    return f"per {unit.per}" if unit.per and unit.per not in fitting else ""


def _remarks(unit: Unit, quantity: Quantity) -> Iterator[str]:
    is_price = quantity in (Quantity.MONEY, Quantity.RATE)
    if unit.per in _PERIODS:
        yield f"is per {unit.per}, so the whole problem was taken to be that of one {unit.per}"
    if is_price and unit.measure:
        yield f"is in {unit.measure}, and was read as {quantity.value}"
    if is_price and unit.scale:
        yield f"is in {unit.scale}. The numbers were kept as they are, so all prices must be in {unit.scale}"
    if unit.currency and not is_price:
        yield f"is money, but was read as {quantity.value}"
    if unit.unknown:
        yield f"was read as {quantity.value}, and {quote(unit.unknown)} was not used"
