"""Prices in a long table, with a row for each pair of a worker and a job."""

from collections import defaultdict

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.marks import says_not_qualified
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.cells.units import Unit, unit_in
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import Captions
from wfjax.formats.tables.columns import (
    HEADER_ROWS,
    Columns,
    find_header,
    holds_numbers,
    ranked_columns,
)
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.price_cells import PriceCells, add_prices, report_second_price
from wfjax.formats.tables.quantities import QUANTITIES, check_unit
from wfjax.formats.tables.settings import setting_in
from wfjax.formats.tables.skills import qualify
from wfjax.formats.tables.totals import is_summary_name
from wfjax.model.errors import quote

UNNAMED = "prices"  # a column whose header does not say which kind it holds

_PRICE = words.Words(words.COST, words.RATE, words.PAY, words.SCORE)
_SAMPLE_ROWS = 200


def find_long(sheet: Sheet, named_kind: str) -> Columns | None:
    """By its header: a worker, a job, and at least one kind of price."""
    header = find_header(sheet, [words.WORKER, words.JOB])
    if header is None:
        return None
    found = {"worker": ranked_columns(header, words.WORKER)[0], "job": ranked_columns(header, words.JOB)[0]}
    for column in ranked_columns(header, _PRICE):
        text = header.cells[column]
        is_hourly = text in words.RATE or unit_in(text).per == "hour"
        otherwise = "costs" if text in words.COST else UNNAMED
        found.setdefault("rates" if is_hourly else otherwise, column)
    durations = words.Words(words.DURATION, words.HOURS) if named_kind == "durations" else words.DURATION
    if columns := ranked_columns(header, durations):
        found["durations"] = columns[0]
    if found.keys() & {"costs", "rates"}:
        found.pop(UNNAMED, None)
    return Columns(sheet, header, found) if len(found) > 2 else None


def match_long(sheet: Sheet, draft: Draft) -> Columns | None:
    """By its structure: a column of workers, a column of jobs, and at most one column of numbers."""
    sample = sheet.rows[:_SAMPLE_ROWS]
    width = min(max(len(row.cells) for row in sample), HEADER_ROWS)
    numeric = [column for column in range(width) if holds_numbers(sample, column)]
    texts = [column for column in range(width) if column not in numeric]
    found = {}
    for names in draft.workers, draft.jobs:
        hits = {column: sum(bool(names.get(sheet.text(row, column))) for row in sample) for column in texts}
        column = max(hits, key=hits.__getitem__, default=None)
        if column is None or hits[column] < max(len(sample) / 2, 2):
            return None
        found[names.what] = column
        texts.remove(column)
    if len(numeric) > 1:
        return None
    first = next(position for position, row in enumerate(sample) if draft.workers.get(sheet.text(row, found["worker"])))
    has_header = first > 0 and not sample[first - 1].has_number() and len(sample[first - 1].filled()) > 1
    header = sample[first - 1] if has_header else Row(sample[first].number - 1, ())
    if numeric and sheet.text(header, numeric[0]) in words.PLAIN_HOURS:  # a plan
        return None
    return Columns(sheet, header, found | {UNNAMED: numeric[0]} if numeric else found)


def pair_rows(columns: Columns, workers: Names | None = None) -> list[Row]:
    """The rows under the header, without those of totals, of remarks and of settings."""
    sheet, worker_column, job_column = columns.sheet, columns.at["worker"], columns.at["job"]
    rows, last_column = [], max(columns.at.values())
    for row in columns.rows():
        cells = row.cells
        if len(cells) > last_column and "" not in (cells[worker_column], cells[job_column], cells[last_column]):
            rows.append(row)
            continue
        worker, job = sheet.text(row, worker_column), sheet.text(row, job_column)
        if worker and job and not (workers and workers.get(worker) is None and setting_in(sheet, row)):
            rows.append(row)
        elif is_summary_name(worker or job):
            sheet.note(row, row.first_filled(), f"the row {quote(worker or job)} was not used, as it holds totals")
            sheet.use_rows([row])
        elif any(
            not is_blank(row.cell(column)) for what, column in columns.at.items() if what not in ("worker", "job")
        ):
            rows.append(row)
    sheet.use(rows, columns.at.values())
    sheet.use([columns.header] if columns.header.cells else [], columns.at.values())
    return rows


def read_long(draft: Draft, columns: Columns, rows: list[Row], named_kind: str, *, alone: bool) -> None:
    sheet = columns.sheet
    workers, jobs = (names.find_all(sheet, rows, columns.at[names.what]) for names in (draft.workers, draft.jobs))
    pairs = list(zip(workers, jobs, strict=True))
    price_columns = {kind: column for kind, column in columns.at.items() if kind not in ("worker", "job")}
    if not price_columns:
        qualify(draft, filter(all, pairs), sheet.title)
        return
    for kind, column in price_columns.items():
        head = sheet.spot(columns.header, column) if columns.header.cells else Spot("")
        stated = named_kind if kind == UNNAMED else kind
        captions = Captions(sheet, head, stated, alone=alone and len(price_columns) == 1)
        if captions.kind() == "skills":
            qualified = (pair for pair, row in zip(pairs, rows, strict=True) if _is_marked(row, column))
            qualify(draft, filter(all, qualified), sheet.title)
            continue
        cells = PriceCells(draft, sheet, captions.kind())
        prices = _read_column(cells, column, rows, pairs)
        settled = cells.settle_kind()
        add_prices(draft, sheet, settled, prices)
        captions.account_for(draft, settled)
        _check_header(sheet, head, settled, is_known=head.text in _PRICE or kind != UNNAMED)
    _refuse_empty_rows(sheet, rows, list(price_columns.values()))


def _read_column(
    cells: PriceCells, column: int, rows: list[Row], pairs: list[tuple[str, str]]
) -> dict[str, dict[str, float]]:
    prices: dict[str, dict[str, float]] = defaultdict(dict)
    for row, (worker, job) in zip(rows, pairs, strict=True):
        price = cells.read(row, column)
        if price is not None and worker and job:
            if job in prices[worker]:
                report_second_price(cells.sheet, row, column, worker, job)
            prices[worker][job] = price
    return prices


def _check_header(sheet: Sheet, head: Spot, kind: str, *, is_known: bool) -> None:
    if is_known:
        check_unit(sheet, head, Unit(unknown=unit_in(head.text).unknown), QUANTITIES[kind])
    else:
        column = f"the column {quote(head.text)}" if head.text else "the one column of numbers"
        sheet.note(head.row, head.column, f"{column} was read as the {kind}")


def _is_marked(row: Row, column: int) -> bool:
    cell = row.cell(column)
    return not (is_blank(cell) or says_not_qualified(cell) or cell in (0, "0"))


def _refuse_empty_rows(sheet: Sheet, rows: list[Row], columns: list[int]) -> None:
    for row in rows:
        if is_blank(row.cell(columns[0])) and all(is_blank(row.cell(column)) for column in columns):
            sheet.fault(row, columns[0], "is empty; give a price (0 is free), or delete the row")
