"""Each worker's one hourly rate: which column holds it, and its reading."""

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.labels import Declared
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.cells.units import unit_in, without_unit
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import check_rate_titles
from wfjax.formats.tables.columns import Columns, holds_numbers, ranked_columns
from wfjax.formats.tables.declared import IGNORE, read_flag
from wfjax.formats.tables.draft import Draft, RateCells
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.quantities import check_header_unit, read_required
from wfjax.model.errors import quote
from wfjax.model.limits import MAX_MONEY

_MONEY = words.Words(words.COST, words.PAY)
_PAY = words.Words(words.RATE, "wage, wages, pay, lohn, loon")
_NO_BASE_RATE = words.Words("overtime, ot, night, weekend, holiday, sunday, bonus, centre, center, code, grade, scale")


def names_a_rate(header: str) -> bool:
    """As "Rate" does, or money by the hour such as "Wage (€/h)" or "£/hour"."""
    unit = unit_in(header)
    is_money = header in _MONEY or bool(unit.currency and not words.words_of(without_unit(header)))
    return header in words.RATE or (is_money and unit.per == "hour")


def claim_rate(columns: Columns) -> None:
    """Two columns that are both plainly the rate must agree."""
    sheet, header, index = columns
    found = [column for column in columns.free() if names_a_rate(sheet.text(header, column))]
    found = [column for column in found if isinstance(header.cells[column], Declared)] or found
    hourly = [column for column in found if unit_in(sheet.text(header, column)).per in ("", "hour")]
    if len({tuple(row.cell(column) for row in sheet.below(header)) for column in hourly}) > 1:
        ask_for_rate(sheet, header, hourly)
    if found:
        index["rate"] = next(
            iter([one for one in ranked_columns(header, words.RATE) if one in hourly] or hourly or found)
        )


def rate_cells(listing: Listing, column: int) -> RateCells:
    return RateCells(
        listing.sheet, (listing.header, column), {name: (row, column) for name, row in listing.rows.items()}
    )


def possible_rates(sheet: Sheet, header: Row, columns: list[int]) -> list[int]:
    """Those of these columns that hold numbers and speak of money."""
    texts = {column: sheet.text(header, column) for column in columns}
    return [
        column
        for column, text in texts.items()
        if (_PAY.occur_in(text) or words.COST.occur_in(text) or unit_in(text).per == "hour")
        and not _NO_BASE_RATE.occur_in(text)
        and holds_numbers(sheet.below(header), column)
    ]


def read_rates(draft: Draft, *, may_be_empty: bool = False) -> bool:
    """Into `draft.rates`. False if the workers have none."""
    cells = draft.rate_cells or _likely_rate(draft.possible_rates)
    draft.rate_cells, draft.possible_rates = None, []
    if cells is None:
        return False
    sheet = cells.sheet
    check_header_unit(sheet, *cells.header, "rate")
    use_rate_cells(cells)
    check_rate_titles(sheet)
    for worker, (row, column) in cells.by_worker.items():
        if not (may_be_empty and is_blank(row.cell(column))):
            draft.rates[worker] = (
                read_required(sheet, row, column, "rate", most=MAX_MONEY, empty="give the hourly rate") or 0
            )
    draft.origins["rate"] = sheet.title
    return True


def use_rate_cells(cells: RateCells) -> None:
    """They are one row or one column."""
    places = [cells.header, *cells.by_worker.values()]
    cells.sheet.use({row.number: row for row, _ in places}.values(), {column for _, column in places})


def _likely_rate(possible: list[RateCells]) -> RateCells | None:
    """Without it all work would be free, so one that is in doubt is asked about."""
    if not possible:
        return None
    sheet, (header, column), _ = possible[0]
    text = sheet.text(header, column)
    if len(possible) > 1:
        ask_for_rate(sheet, header, [cells.header[1] for cells in possible])
    elif _PAY.occur_in(text) or unit_in(text).per:
        sheet.note(
            header, column, f"{quote(text)} was read as the pay for an hour; {read_flag(text, 'rate')} confirms that"
        )
    else:
        choices = ", ".join(read_flag(text, meaning) for meaning in ("rate", "hire_cost"))
        fix = f"give {choices} or {read_flag(text, IGNORE)}"
        sheet.fault(header, column, f"{quote(text)} may be paid by the hour, or once if the worker is used; {fix}")
    return possible[0]


def ask_for_rate(sheet: Sheet, header: Row, columns: list[int]) -> None:
    texts = [sheet.text(header, column) for column in columns]
    fix = " or ".join(read_flag(text, "rate") for text in texts)
    sheet.fault(header, columns[0], f"{' and '.join(map(quote, texts))} could each be the rate; say which, with {fix}")
