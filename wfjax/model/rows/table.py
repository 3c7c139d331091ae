"""The table of rows, and how a plan stands in it.

The columns are a switch for each pair, the hours of each pair whose stint can vary, and the flags. A flag is on
when its own sum of pairs passes a threshold: a day that is worked, a worker who is used, a project that is begun.
Every rule is a row that sums columns, but for one: two shifts of a worker must not overlap.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wfjax.model.instance import Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.timeline import Timeline

Matrix = Any  # a sparse array of SciPy's, which is imported only once there is a table

HARD = math.inf  # the price of a row that must hold
NONE = -1  # in place of a job, a band or a worker


class Rows(NamedTuple):
    low: Floats
    high: Floats
    under: Floats  # the price for each unit under `low`
    over: Floats
    job: Indices  # if what it lacks is this job's uncovered work
    band: Indices  # if it is one of a spread's sums; `low` and `high` then count from that band's ends
    rule: Indices  # what it stems from: a limit's place in the problem, or a negative number for a basic rule
    worker_of: Indices  # these three say which of its rule's sums it is, for messages
    job_of: Indices
    day_of: Indices

    def take(self, which: Indices | Flags) -> "Rows":
        return Rows._make(part[which] for part in self)


class Bands(NamedTuple):
    """Each is a spread: a range that may lie anywhere, and must hold all its sums."""

    width: Floats
    price: Floats  # for each unit more of width


class Standing(NamedTuple):
    """Of one plan."""

    columns: Floats
    sums: Floats  # per row
    under: Floats  # per row; 0 within the tolerance
    over: Floats
    spread: Floats  # per band: how much too wide it is
    cost: float
    faults: float  # the amounts by which it breaks hard rules, but for uncovered work
    lacking: Floats  # per job: uncovered hours


@dataclass(frozen=True, kw_only=True)
class Table:
    timeline: Timeline
    shortest: Floats  # per pair
    longest: Floats
    cost: Floats  # per column
    offset: float
    terms: Matrix  # [rows, columns]
    rows: Rows
    flag_terms: Matrix  # [flags, switches and hours]; none is negative
    threshold: Floats  # per flag; with 0, it is on if any of its pairs is
    bands: Bands
    job_unit: Floats  # per job: the hours for a unit of its row

    @cached_property
    def varies(self) -> Indices:
        """The pairs that have a column of hours."""
        return np.flatnonzero(self.longest > self.shortest)

    @property
    def pairs(self) -> int:
        return len(self.shortest)

    @property
    def first_flag(self) -> int:
        return self.pairs + len(self.varies)

    @cached_property
    def upper(self) -> Floats:
        """Per column."""
        return np.concatenate([np.ones(self.pairs), self.longest[self.varies], np.ones(len(self.threshold))])

    @cached_property
    def by_column(self) -> Matrix:
        return self.terms.tocsc()

    @cached_property
    def flags_by_column(self) -> Matrix:
        return self.flag_terms.tocsc()

    @cached_property
    def reach(self) -> tuple[Floats, Floats]:
        """Per row: no plan has a lower sum than the first, or a higher one than the second."""
        total, size = self.terms @ self.upper, abs(self.terms) @ self.upper
        return (total - size) / 2, (total + size) / 2

    @cached_property
    def has_one_shift_a_day(self) -> Flags:
        """Per pair: whether it is a shift, and no plan gives its worker another on the same day."""
        timeline, rows = self.timeline, self.rows
        pair = np.flatnonzero(timeline.is_shift)
        _, day = np.unique(
            timeline.worker[pair] * (timeline.first_day.max(initial=0) + 1) + timeline.first_day[pair],
            return_inverse=True,
        )
        days, sizes = day.max(initial=-1) + 1, np.bincount(day)
        last_start, first_end = np.zeros(days, np.intp), np.full(days, np.iinfo(np.intp).max)
        np.maximum.at(last_start, day, timeline.start[pair])
        np.minimum.at(first_end, day, timeline.until[pair])
        is_single = last_start < first_end

        # Or a hard row that allows only one pair has all of that day's.
        own = self.terms[(rows.high < 2) & (rows.over == HARD) & (rows.band == NONE) & (self.reach[0] == 0)]
        day_of = np.full(len(self.cost), NONE)
        day_of[pair] = day
        is_term = (own.data >= 1) & (day_of[own.indices] != NONE)
        keys, counts = np.unique(row_of_terms(own)[is_term] * days + day_of[own.indices[is_term]], return_counts=True)
        is_single[keys[counts == sizes[keys % max(days, 1)]] % max(days, 1)] = True
        return np.asarray(np.append(is_single, False)[day_of[: self.pairs]])

    @cached_property
    def most_at_once(self) -> int:
        """The places in shifts that must all be filled at one moment, each by another worker."""
        timeline, is_cover, jobs = self.timeline, self.rows.job != NONE, len(self.job_unit)
        shifts, pair = np.unique(timeline.job[timeline.is_shift], return_index=True)
        crew = np.bincount(self.rows.job[is_cover], self.rows.low[is_cover].clip(0), jobs)[shifts]
        until = np.full(jobs, np.iinfo(np.intp).max)
        np.minimum.at(until, timeline.job, timeline.until)
        order = np.argsort(np.append(until[shifts], timeline.start[timeline.is_shift][pair]), kind="stable")
        return round(float(np.cumsum(np.append(-crew, crew)[order]).max(initial=0)))

    @cached_property
    def dearest(self) -> float:
        """The most that one column, or one unit past a row's end, can cost or earn."""
        prices = np.concatenate([np.abs(self.cost) * self.upper, self.rows.under, self.rows.over, self.bands.price])
        return float(prices.max(initial=0, where=prices < HARD))

    @property
    def least_cost(self) -> float:
        return self.offset + float(np.minimum(self.cost, 0) @ self.upper)

    def columns(self, stints: Stints) -> Floats:
        hours = np.bincount(stints.pair, stints.hours, self.pairs)
        own = np.concatenate([hours > 0, hours[self.varies]], dtype=float)
        return np.append(own, self.flag_terms @ own > self.threshold)

    def stints(self, columns: Floats) -> Stints:
        """Of a solution whose switches are whole."""
        hours = self.shortest.copy()
        hours[self.varies] = columns[self.pairs : self.first_flag].clip(hours[self.varies], self.longest[self.varies])
        return Stints(np.arange(self.pairs), hours).take((columns[: self.pairs] > 0.5) & (hours > 0))

    def standing(self, stints: Stints) -> Standing:
        columns, rows = self.columns(stints), self.rows
        sums, is_free = self.terms @ columns, rows.band == NONE
        under, over = _significant(rows.low - sums) * is_free, _significant(sums - rows.high) * is_free
        bottom, top = self.band_ends(sums)
        spread, is_cover = _significant(top - bottom - self.bands.width), rows.job != NONE
        amounts = np.concatenate([under * ~is_cover, over, spread])
        prices = np.concatenate([rows.under, rows.over, self.bands.price])
        is_priced = (amounts > 0) & (prices < HARD)
        costs = np.append((self.cost * columns)[columns > 0], amounts[is_priced] * prices[is_priced])
        faults = float(amounts[prices == HARD].sum()) + self.timeline.count_overlaps(stints.pair)
        lacking = np.bincount(rows.job[is_cover], under[is_cover], len(self.job_unit)) * self.job_unit
        return Standing(columns, sums, under, over, spread, math.fsum([self.offset, *costs.tolist()]), faults, lacking)

    def band_ends(self, sums: Floats) -> tuple[Floats, Floats]:
        """Per band: the lowest of its sums and the highest."""
        member = np.flatnonzero(self.rows.band != NONE)
        bottom, top = np.full(len(self.bands.width), np.inf), np.full(len(self.bands.width), -np.inf)
        np.minimum.at(bottom, self.rows.band[member], sums[member] - self.rows.low[member])
        np.maximum.at(top, self.rows.band[member], sums[member] - self.rows.high[member])
        return bottom, top


def _significant(amounts: Floats) -> Floats:
    return np.where(amounts > HOURS_TOLERANCE, amounts, 0)


def fingerprints(matrix: Matrix) -> Indices:
    """Per row: a number that only rows with the same terms share. It has 64 bits, so no two meet by chance."""
    values = np.ascontiguousarray(matrix.data, float).view(np.uint64)
    words = _mixed(_mixed(matrix.indices.astype(np.uint64) + np.uint64(1)) ^ values)
    totals = np.append(np.uint64(0), np.cumsum(words))
    return np.asarray(np.diff(totals[matrix.indptr]).view(np.int64))


def _mixed(word: Any) -> Any:
    """The last step of Steele, Lea and Flood's SplitMix64."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


def row_of_terms(matrix: Matrix) -> Indices:
    """Per term of a matrix that is stored by rows."""
    return np.repeat(np.arange(len(matrix.indptr) - 1), np.diff(matrix.indptr))
