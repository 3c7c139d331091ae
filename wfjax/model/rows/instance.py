"""An instance whose rules and costs are all in a table of rows."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wfjax.model import features
from wfjax.model.features import Features
from wfjax.model.instance import NO_STINTS, Instance, Leeway, Part, Stints
from wfjax.model.limits import SLIVER
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.record import money
from wfjax.model.rows.simplify import fixed, simplified
from wfjax.model.rows.table import HARD, Standing, Table


@dataclass(frozen=True, kw_only=True)
class TableInstance(Instance):
    """Its other arrays only give sizes. There, a job's `demand` is the most that it can take."""

    table: Table

    @cached_property
    def features(self) -> Features:
        is_present = {
            features.ROWS: True,
            features.SPLIT_JOBS: len(self.table.varies),
            features.OVERLAPS: self.table.timeline.is_shift.any(),
            features.SPREADS: len(self.table.bands.width),
        }
        return self.added_features.union(name for name, present in is_present.items() if present)

    @cached_property
    def grain(self) -> float:
        return 0.0

    @cached_property
    def leeway(self) -> Leeway:
        """Each row has its own."""
        return self.no_leeway

    @property
    def one_off_cost(self) -> Floats:
        return self.table.cost[: self.table.pairs]

    @property
    def least_cost(self) -> float:
        return self.table.least_cost

    @cached_property
    def expected_stints(self) -> int:
        """About how many a plan has: those that the jobs could take, or that the workers have room for."""
        timeline = self.table.timeline
        by_jobs = np.where(self.is_crewed, self.shares, 2)[np.unique(timeline.job)].sum()
        by_workers = np.minimum(self.slots, self.hours / max(self.table.shortest.mean(), SLIVER))
        if self.table.has_one_shift_a_day.all():
            by_workers = np.minimum(by_workers, timeline.first_day.max() + 1)
        return max(int(min(by_jobs, by_workers.sum())), 1)

    def standing(self, stints: Stints) -> Standing:
        """A plan's cost, faults and uncovered work are asked for in turn, so the last answer is kept."""
        last: tuple[Stints, Standing] | None = vars(self).get("_last")
        if last is None or last[0] is not stints:
            last = vars(self)["_last"] = stints, self.table.standing(stints)
        return last[1]

    def cost(self, stints: Stints) -> float:
        return money(round(self.standing(stints).cost, 9))

    def lacking(self, stints: Stints) -> Floats:
        return self.standing(stints).lacking

    def owed(self, stints: Stints) -> float:
        return round(self.standing(stints).faults, 7)

    def is_broken(self, stints: Stints) -> Flags:
        """Per row: whether the plan passes a hard end of it, or it lies at an end of a hard band that is too wide."""
        table, rows, standing = self.table, self.table.rows, self.standing(stints)
        bottom, top = (np.append(end, np.nan)[rows.band] for end in table.band_ends(standing.sums))
        is_at_end = (standing.sums - rows.low == bottom) | (standing.sums - rows.high == top)
        is_too_wide = np.append((standing.spread > 0) & (table.bands.price == HARD), False)[rows.band]
        is_under, is_over = (standing.under > 0) & (rows.under == HARD), (standing.over > 0) & (rows.over == HARD)
        return np.asarray(is_under | is_over | (is_too_wide & is_at_end))

    def restrict(self, offered: Indices, kept: Stints = NO_STINTS) -> "Part[TableInstance]":
        """Its workers and jobs keep their numbers, and its offset has what the kept stints cost."""
        offered = offered[~self.table.timeline.overlap_any(offered, kept.pair)]
        table, usable = simplified(fixed(self.table, offered, kept))
        part = dataclasses.replace(self, pairs=self.pairs.take(offered[usable]), table=table, offset=table.offset)
        return Part(part, offered[usable], np.arange(len(self.hours)), np.arange(len(self.demand)))

    def _final_hours(self, stints: Stints) -> Floats:
        shortest, longest = self.table.shortest[stints.pair], self.table.longest[stints.pair]
        return np.where(longest > shortest, np.maximum(stints.hours.round(9), shortest), shortest)
