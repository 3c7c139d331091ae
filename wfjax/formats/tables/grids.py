"""A grid of workers by jobs, whose cells hold prices, durations, or marks for who is qualified."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from wfjax.formats.cells.cell import BadCell, Row, is_blank, is_value, plain_number
from wfjax.formats.cells.marks import says_not_qualified, says_yes
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import Unit, unit_in
from wfjax.formats.tables.captions import Captions, corner_side
from wfjax.formats.tables.columns import HEADER_ROWS
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.price_cells import PriceCells, add_prices, report_second_price
from wfjax.formats.tables.settings import setting_in
from wfjax.formats.tables.skills import Pair, qualify
from wfjax.formats.tables.totals import without_total_columns, without_total_rows
from wfjax.formats.tables.words import SERIAL
from wfjax.model.errors import quote

LEADING_COLUMNS = 50  # the names down a grid stand among these

_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_CLOSING = ")", "]"


class Edges(NamedTuple):
    """Where a grid's names stand."""

    header: Row
    name_column: int
    workers_in_rows: bool


class Grid(NamedTuple):
    """With the id of each row and column. An id is empty where its cell has a fault."""

    sheet: Sheet
    edges: Edges
    rows: list[tuple[Row, str]]
    columns: dict[int, str]

    def use(self) -> None:
        self.sheet.use([row for row, _ in self.rows], [self.edges.name_column, *self.columns])
        self.sheet.use([self.edges.header], self.columns)

    def corner(self) -> Spot:
        header, column, _ = self.edges
        return self.sheet.spot(header, column) if header.number and column >= 0 else Spot("")


def find_edges(sheet: Sheet, workers: Names, jobs: Names) -> list[Edges]:
    """The likeliest, or both ways round where workers and jobs have the same ids and the corner does not say."""
    found = [_best_edges(sheet, workers, jobs, True), _best_edges(sheet, jobs, workers, False)]
    scored = [entry for entry in found if entry]
    for _, edges in scored if len(scored) > 1 else ():
        if corner_side(sheet.text(edges.header, edges.name_column)) == ("worker" if edges.workers_in_rows else "job"):
            return [edges]
    best = max((score for score, _ in scored), default=0)
    return [edges for score, edges in scored if score == best]


def grid_at(sheet: Sheet, edges: Edges, down: Names, across: Names, *, known_only: bool = False) -> Grid:
    """A name that matches nothing is a fault, unless it heads no numbers, or totals, or `known_only` is given."""
    header, name_column, _ = edges

    def is_known(names: Names, row: Row, column: int) -> bool:
        return names.get(sheet.text(row, column)) is not None

    rows = [
        row
        for row in sheet.below(header)
        if is_known(down, row, name_column) or (_has_value(row, name_column) and not setting_in(sheet, row))
    ]
    columns = [
        column
        for column in range(max(len(row.cells) for row in (header, *rows)))
        if column != name_column
        and (is_known(across, header, column) or not known_only and may_hold_prices(sheet, edges, rows, column))
    ]
    all_rows, all_columns = rows, columns
    columns = without_total_columns(
        sheet, header, rows, name_column, columns, lambda line: is_known(across, header, all_columns[line])
    )
    rows = without_total_rows(
        sheet, header, rows, name_column, columns, lambda line: is_known(down, all_rows[line], name_column)
    )
    named_columns = {column: across.find(sheet, header, column) for column in columns}
    grid = Grid(sheet, edges, [(row, down.find(sheet, row, name_column)) for row in rows], named_columns)
    grid.use()
    return grid


def may_hold_prices(sheet: Sheet, edges: Edges, rows: list[Row], column: int) -> bool:
    """One with no number is only notes, and one beside the names may only number the rows."""
    if column <= edges.name_column + 1:
        text = sheet.text(edges.header, column)
        if text in SERIAL or (column < edges.name_column and not text):
            return False
    return any(is_value(row.cell(column)) for row in rows)


def read_grid(draft: Draft, grid: Grid, captions: Captions) -> str:
    """The kind of table that it turned out to be."""
    kind = captions.kind()
    if _holds_skills(draft, grid, kind):
        kind = "skills"
        qualify(draft, marked_pairs(grid), grid.sheet.title)
    else:
        cells = PriceCells(draft, grid.sheet, kind)
        prices = _read_prices(grid, cells)
        _add_units_in_names(grid, cells)
        kind = cells.settle_kind()
        add_prices(draft, grid.sheet, kind, prices)
    captions.account_for(draft, kind)
    return kind


def marked_pairs(grid: Grid) -> Iterator[Pair]:
    sheet, has_levels = grid.sheet, False
    for row, row_name in grid.rows:
        for column, column_name in grid.columns.items():
            cell = row.cell(column)
            if is_blank(cell) or says_not_qualified(cell):
                continue
            level = 1 if says_yes(cell) else plain_number(cell)
            if isinstance(cell, BadCell):
                sheet.fault(row, column, cell.fault)
            elif level is None or level < 0:
                fix = "type x or 1 where the worker is qualified, and leave the cell empty where not"
                sheet.fault(row, column, f"{quote(sheet.text(row, column))} is neither yes nor no; {fix}")
            elif level and row_name and column_name:
                yield (row_name, column_name) if grid.edges.workers_in_rows else (column_name, row_name)
            if level is not None and level not in (0, 1) and not has_levels:
                has_levels = True
                sheet.note(row, column, f"{level:g} was read as qualified, like every other level of skill above 0")


def marks_in(grid: Grid) -> set[str] | None:
    """Which of yes, 0 and 1 the cells hold; None once one holds another number."""
    marks = set()
    for row, _ in grid.rows:
        for cell in {row.cell(column) for column in grid.columns}:
            number = plain_number(cell)
            if number not in (None, 0, 1):
                return None
            if number is not None or says_yes(cell):
                marks.add("yes" if number is None else f"{number:.0f}")
    return marks


def _holds_skills(draft: Draft, grid: Grid, stated_kind: str) -> bool:
    if stated_kind in ("skills", "durations") or (
        stated_kind and draft.keeps_words and "yes" not in (marks_in(grid) or ())
    ):
        return stated_kind == "skills"
    marks = marks_in(grid) or set()
    if "yes" in marks or "1" not in marks:
        return "yes" in marks
    if draft.rate_cells is not None and not stated_kind:
        return True
    if draft.setting("maximize") or ("0" not in marks and draft.rate_cells is None):
        return False
    if stated_kind and draft.rate_cells is None:
        fix = "if 1 means qualified and 0 does not, name the table skills"
        grid.sheet.note(None, 0, f"holds only 0 and 1, which were read as {stated_kind}, so that 0 is free; {fix}")
        return False
    fix = "" if stated_kind else "; if they are prices, type costs in the corner"
    grid.sheet.note(None, 0, f"holds only 0 and 1, which were read as skills, so that 1 means qualified{fix}")
    return True


def _read_prices(grid: Grid, cells: PriceCells) -> dict[str, dict[str, float]]:
    """By worker and job."""
    by_row: dict[str, dict[str, float]] = defaultdict(dict)
    known, columns = cells.known, grid.columns
    for row, row_name in grid.rows:
        line = by_row[row_name] if row_name else {}
        for column, cell in enumerate(row.cells):
            if cell == "" or column not in columns:
                continue
            price = known.get(cell)
            if price is None or type(cell) is bool:  # True is equal to 1
                price = cells.read(row, column)
                if price is None:
                    continue
            column_name = columns[column]
            if column_name in line and column_name:
                report_second_price(grid.sheet, row, column, row_name, column_name)
            line[column_name] = price
    if grid.edges.workers_in_rows:
        return by_row
    by_worker: dict[str, dict[str, float]] = defaultdict(dict)
    for job, line in by_row.items():
        for worker, price in line.items():
            by_worker[worker][job] = price
    return by_worker


def _add_units_in_names(grid: Grid, cells: PriceCells) -> None:
    """As in "wiring (€/h)". The name keeps its brackets."""
    sheet, (header, name_column, _) = grid.sheet, grid.edges
    across = [Spot(name, header, column) for column, name in grid.columns.items() if name.endswith(_CLOSING)]
    down = [Spot(name, row, name_column) for row, name in grid.rows if name.endswith(_CLOSING)]
    for spots, names in (across, len(grid.columns)), (down, len(grid.rows)):
        stated = [(unit, spot) for spot in spots if (unit := _unit_in_name(spot.text)).per]
        if stated and len(stated) == names:
            cells.state_units(stated)
        elif stated:
            _, spot = stated[0]
            fix = "give all prices in one unit, and state it in the corner"
            sheet.note(spot.row, spot.column, f"the unit in the name {quote(spot.text)} was not used; {fix}")


def _unit_in_name(name: str) -> Unit:
    brackets = _BRACKETS.search(name)
    is_a_price = brackets is not None and ("/" in brackets[0] or "per " in brackets[0].casefold())
    return unit_in(brackets[0])._replace(unknown="") if brackets and is_a_price else Unit()


def _has_value(row: Row, name_column: int) -> bool:
    return any(is_value(cell) for column, cell in enumerate(row.cells) if column != name_column)


def _best_edges(sheet: Sheet, down: Names, across: Names, workers_in_rows: bool) -> tuple[int, Edges] | None:
    """The first row with names from `across` over a column with names from `down`, and how many names match."""
    for position, header in enumerate(sheet.rows[:HEADER_ROWS]):
        names = across.columns_in(sheet, header)
        if not names:
            continue
        # The names stand in the column that matches most often, and never right of the first price.
        body, leading = sheet.rows[position + 1 :], range(min(names[0] + 1, LEADING_COLUMNS))
        hits = Counter(column for row in body for column in leading if down.get(sheet.text(row, column)))
        name_column = max(hits, key=lambda column: (column not in names, hits[column]), default=0)
        price_columns = set(names) - {name_column}
        if price_columns and (hits or not body):
            return hits[name_column] + len(price_columns), Edges(header, name_column, workers_in_rows)
    return None
