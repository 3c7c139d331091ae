"""A plan, or a problem's pins, from a table of worker, job and hours."""

from typing import Any

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import words
from wfjax.formats.tables.columns import find_header, name_columns, ranked_columns, report_no_header
from wfjax.formats.tables.long_prices import pair_rows
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.quantities import check_header_unit, read_required

_COLUMNS = {"worker": words.WORKER, "job": words.JOB, "hours": words.HOURS}
_WORKED_OUT = words.Words("cost, worth, date, shift")  # what wfjax writes beside a plan follows from it


def plan_header(sheet: Sheet) -> Row | None:
    return find_header(sheet, _COLUMNS.values())


def read_assignments(sheet: Sheet, workers: Names | None = None, jobs: Names | None = None) -> list[dict[str, Any]]:
    """Without `Names`, any name is taken."""
    header = plan_header(sheet)
    if header is None:
        report_no_header(sheet, *_COLUMNS)
        return []
    columns = name_columns(sheet, header, _COLUMNS)
    index, rows = columns.at, pair_rows(columns)
    check_header_unit(sheet, header, index["hours"], "hours")
    sheet.use([header, *rows], ranked_columns(header, _WORKED_OUT))

    def name(row: Row, what: str, names: Names | None) -> str:
        return sheet.name_in(row, index[what], what) if names is None else names.find(sheet, row, index[what])

    return [
        {
            "worker": name(row, "worker", workers),
            "job": name(row, "job", jobs),
            "hours": read_required(sheet, row, index["hours"], "hours", empty="give the hours, or delete the row"),
        }
        for row in rows
    ]
