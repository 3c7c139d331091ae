"""A problem while its tables are being read."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.names import Names
from wfjax.model.schema import WORKER_MAPS

Cell = tuple[Row, int]


class RateCells(NamedTuple):
    """Where each worker's one hourly rate stands. It is read only if no table has the prices."""

    sheet: Sheet
    header: Cell
    by_worker: dict[str, Cell]


class Draft:
    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.overrides = overrides  # the caller's settings, which replace the file's
        self.settings: dict[str, Any] = {}
        self.workers, self.jobs = Names("worker"), Names("job")
        self.numbers: dict[str, dict[str, dict[str, float | None]]] = {  # by side, id and field
            "worker": defaultdict(dict),
            "job": defaultdict(dict),
        }
        self.prices: dict[str, dict[str, dict[str, float]]] = {kind: defaultdict(dict) for kind in WORKER_MAPS}
        self.rate_cells: RateCells | None = None
        self.has_hours = True  # a bare matrix has none
        self.has_price_table = False  # also one that is at fault
        self.origins: dict[str, str] = {}  # where the workers, the jobs and each kind of price were found
        self.remarks: list[str] = []  # more on how the file was understood

    def sides(self, workers_in_rows: bool) -> tuple[Names, Names]:
        """The names down a grid, and those across it."""
        return (self.workers, self.jobs) if workers_in_rows else (self.jobs, self.workers)

    def setting(self, name: str) -> Any:
        return self.overrides.get(name, self.settings.get(name))

    def data(self) -> dict[str, Any]:
        """Problem JSON."""
        jobs = [{"id": job} | self.numbers["job"][job] for job in self.jobs]
        workers = [
            {"id": worker} | self.numbers["worker"][worker] | {kind: self.prices[kind][worker] for kind in self.prices}
            for worker in self.workers
        ]
        return self.settings | dict(self.overrides) | {"jobs": jobs, "workers": workers}
