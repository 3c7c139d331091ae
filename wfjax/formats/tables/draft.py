"""A problem while its tables are being read."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.dates import Dates
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.names import Names
from wfjax.model.schema import WORKER_MAPS
from wfjax.model.times import has_time

Cell = tuple[Row, int]


class RateCells(NamedTuple):
    """Where each worker's one hourly rate stands. It is read once it is known which tables have prices."""

    sheet: Sheet
    header: Cell
    by_worker: dict[str, Cell]


class Draft:
    def __init__(self, overrides: Mapping[str, Any], dates: Dates, *, has_negative_prices: bool) -> None:
        self.overrides = overrides  # the caller's settings, which replace the file's
        self.settings: dict[str, Any] = {}
        self.workers, self.jobs = Names("worker"), Names("job")
        self.fields: dict[str, dict[str, dict[str, Any]]] = {  # by side, id and field
            "worker": defaultdict(dict),
            "job": defaultdict(dict),
        }
        self.limits: list[dict[str, Any]] = []
        self.dates = dates
        self.is_dated = self.has_limits_table = False
        self.has_negative_prices = has_negative_prices  # as the user has said, so that a -1 is one too
        self.prices: dict[str, dict[str, dict[str, float]]] = {kind: defaultdict(dict) for kind in WORKER_MAPS}
        self.rate_cells: RateCells | None = None
        self.possible_rates: list[RateCells] = []  # columns that are taken for it only if nothing else has prices
        self.rates: dict[str, float] = {}  # by worker, once they are read
        self.has_hours = True  # a bare matrix has none
        self.has_price_table = False  # also one that is at fault
        self.origins: dict[str, str] = {}  # where the workers, the jobs and each kind of price were found
        self.remarks: list[str] = []  # more on how the file was understood

    @property
    def keeps_words(self) -> bool:
        """Whether rates, skills and tags stay fields. Otherwise they become prices, which every algorithm takes."""
        return self.is_dated or self.has_limits_table

    @property
    def has_crews(self) -> bool:
        jobs = self.fields["job"].values()
        has_own = any(job.get("crew") is not None or has_time(job.get("start")) for job in jobs)
        return has_own or not self.has_hours or self.setting("crew") is not None

    def span(self) -> tuple[date, date] | None:
        """The calendar's first and last day, by the settings and the jobs so far."""
        dated = [job for job in self.fields["job"].values() if job.get("start")]
        firsts = [self.settings["start"]] if "start" in self.settings else [job["start"] for job in dated]
        own_ends = [job["start" if has_time(job["start"]) else "end"] for job in dated]
        lasts = [self.settings["end"]] if "end" in self.settings else own_ends
        return (date.fromisoformat(min(firsts)[:10]), date.fromisoformat(max(lasts)[:10])) if firsts and lasts else None

    def sides(self, workers_in_rows: bool) -> tuple[Names, Names]:
        """The names down a grid, and those across it."""
        return (self.workers, self.jobs) if workers_in_rows else (self.jobs, self.workers)

    def setting(self, name: str) -> Any:
        return self.overrides.get(name, self.settings.get(name))

    def data(self) -> dict[str, Any]:
        """Problem JSON."""
        jobs = [{"id": job} | self.fields["job"][job] for job in self.jobs]
        workers = [
            {"id": worker} | self.fields["worker"][worker] | {kind: self.prices[kind][worker] for kind in self.prices}
            for worker in self.workers
        ]
        return self.settings | dict(self.overrides) | {"jobs": jobs, "workers": workers, "limits": self.limits}
