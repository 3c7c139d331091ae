"""From a table of rows to the board of its ants, and from their hours back to stints."""

import itertools
from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import CHAIN_OPTIONS, QUICK_CODE_GENERATOR, as_input, padded, real, tame, whole, zeros
from wfjax.engine.cooling import AnnealingSchedule
from wfjax.engine.rows.colony import walk
from wfjax.engine.rows.layout import Layout, padded_size
from wfjax.engine.rows.scales import extra_costs, find_scales, hours_quantum
from wfjax.engine.rows.state import FAR, Ant, Board, SplitJobs, Staffing, Timetable
from wfjax.engine.rows.sum_arrays import band_arrays, flag_arrays, needs, project_flags, row_arrays
from wfjax.engine.rows.zones import Zones
from wfjax.engine.shortlists import Advice
from wfjax.engine.skeleton import Kind
from wfjax.engine.tuning import ROWS
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.options import Options
from wfjax.model.ranking import group_order
from wfjax.model.rows.flags import worker_flags
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import NONE

_DECIMALS = 5  # of hours, past which a float32 has only noise


class RowEncoding:
    kind = Kind(walk, (ROWS.meetings, ROWS.gpu_lanes), CHAIN_OPTIONS | QUICK_CODE_GENERATOR)

    def __init__(self, instance: TableInstance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance, self._table = instance, instance.table
        self._layout, self._scales = Layout(instance, advice), find_scales(instance.table)
        self._origins = itertools.count(2)
        self.lists, self.money = self._layout.lists, self._scales.money
        self.is_timed_roughly = bool(len(self._table.varies))
        self.needs_timing = self.is_timed_roughly or bool(self._scales.rows.slack.any())

        self.board = self._board(options, start or advice.stints or NO_STINTS)
        row_room, flag_room, flip_room, self.lanes = self.board.room.shape
        entries, terms = (row_room + flag_room) * (ROWS.items + flip_room), self.board.terms.place.shape[1]
        self.lane_work = ROWS.lane_work * (1 + entries / ROWS.room_work + max(terms / ROWS.terms_work - 1, 0))
        self.schedule, self.zones = _schedule(instance.expected_stints), Zones(self.board)

    def blank_ants(self, *shape: int) -> Ant:
        layout, bands = self._layout, 1 if self.board.bands is None else len(self.board.bands.width)
        return Ant(
            hours=zeros(np.float32, *shape, layout.pairs),
            weight=zeros(np.float32, *shape, layout.rows),
            bottom=zeros(np.int32, *shape, bands),
            heat=zeros(np.float32, *shape),
            origin=zeros(np.int32, *shape),
            is_staff=zeros(bool, *shape, layout.workers),
            idle=zeros(np.int32, *shape),
            zone=zeros(np.int32, *shape, 2),
        )

    def stints(self, plan: tuple[NDArray[Any], ...]) -> Stints:
        table, hours = self._table, plan[0][: self._table.pairs]
        pair, hours = self._layout.pair[hours > 0], hours[hours > 0].astype(float).round(_DECIMALS)
        return Stints(pair, hours.clip(table.shortest[pair], table.longest[pair]))

    def starting_from(self, stints: Stints) -> Board:
        heat = real(ROWS.start_heat * self._scales.stakes.highest / self.money)
        return self.board._replace(start=self._start(stints), origin=whole(next(self._origins)), start_heat=heat)

    def _board(self, options: Options, start: Stints) -> Board:
        table, layout, scales = self._table, self._layout, self._scales
        (able, first_pair), members, by_job = layout.pair_index(), layout.members(), group_order(layout.job)
        lowest_heat, highest_heat, first_heat = ROWS.heats
        heats = lowest_heat, highest_heat * scales.stakes.highest / self.money, first_heat
        appeal = (1 + np.arange(self.lists.workers.shape[1]) / ROWS.appeal_ranks) ** -2.0
        return Board(
            able=able,
            first_pair=first_pair,
            worker=padded(layout.worker, layout.pairs, layout.workers - 1),
            job=padded(layout.job, layout.pairs, layout.jobs - 1),
            shortest=layout.by_pair(table.shortest),
            speed=layout.by_pair(self._instance.speed, 1),
            cost=layout.by_pair(tame(table.cost[: table.pairs] / self.money)),
            extra=layout.by_pair(tame(extra_costs(table, scales.stint) / self.money)),
            terms=layout.terms(table.by_column, scales.rows, layout.rows),
            pairs=whole(table.pairs),
            by_job=padded(by_job, layout.pairs),
            first_of_job=padded(np.searchsorted(layout.job[by_job], np.arange(layout.jobs + 1)), layout.jobs + 1),
            capacity=padded(self._instance.demand[self.lists.job_list], layout.jobs),
            needs=needs(layout),
            members=padded(members, padded_size(len(members))),
            rows=row_arrays(layout, scales, partial=options.partial),
            loose_share=real(self._loose_share()),
            start=self._start(start),
            origin=whole(1),
            start_heat=real(0),
            heats=as_input(np.array(heats, np.float32)),
            guide=self.lists.guide(appeal, layout.jobs, options, ROWS.rho),
            room=zeros(bool, *layout.room()),
            flags=flag_arrays(layout, scales) if len(table.threshold) else None,
            bands=band_arrays(layout, scales) if (table.rows.band != NONE).any() else None,
            timetable=_timetable(layout) if table.timeline.is_shift.any() else None,
            split=self._split_jobs() if len(table.varies) else None,
            projects=project_flags(layout) if (table.cost[table.first_flag :] < 0).any() else None,
            staffing=self._staffing(),
        )

    def _start(self, stints: Stints) -> Array:
        table = self._table
        pair, hours = stints.take(~table.timeline.overlap_earlier(stints.pair))
        hours = hours.clip(table.shortest[pair], table.longest[pair])
        return self._layout.by_pair(np.bincount(pair, hours, table.pairs).astype(float))

    def _loose_share(self) -> float:
        """It follows the share of the jobs that need not be covered exactly."""
        rows = self._table.rows
        is_exact = np.isin(self.lists.job_list, rows.job[(rows.job != NONE) & (rows.low == rows.high)])
        return float(np.interp(is_exact.mean(), (0, 1), ROWS.loose_shares))

    def _split_jobs(self) -> SplitJobs:
        table, hours_columns = self._table, slice(self._table.pairs, self._table.first_flag)
        usual = float(self._scales.stint[hours_columns].mean())
        rate = np.bincount(table.varies, table.cost[hours_columns], table.pairs)
        return SplitJobs(
            longest=self._layout.by_pair(table.longest),
            rate=self._layout.by_pair(tame(rate / self.money)),
            quantum=real(hours_quantum(table, self._instance.demand, usual)),
            usual=real(usual),
        )

    def _staffing(self) -> Staffing | None:
        """Only where hires are all that a move can put at stake."""
        table, stakes = self._table, self._scales.stakes
        flag = worker_flags(table, len(self._instance.hours))[self.lists.roster]
        hire = np.append(table.cost[table.first_flag :], 0)[flag]
        if np.median(hire) <= 0 or stakes.lowest < np.quantile(hire, 0.1) or stakes.highest > hire.max():
            return None
        hire = np.maximum(hire, hire.max() / ROWS.heaviest) / self.money
        return Staffing(padded(hire, self._layout.workers, 1), whole(table.most_at_once))


def _timetable(layout: Layout) -> Timetable:
    timeline = layout.table.timeline.take(layout.pair)
    shift = np.flatnonzero(timeline.is_shift)
    job, until = layout.job[shift], timeline.until[shift]
    start, end, day_end = np.full(layout.jobs, FAR), np.full(layout.jobs, FAR), np.full(layout.jobs, -FAR)
    start[job] = timeline.start[shift]
    # Only the sum of a shift's end and a worker's rest matters, so the shortest rest counts as part of the shift.
    np.minimum.at(end, job, until)
    rest = np.zeros(layout.workers, np.intp)
    np.maximum.at(rest, layout.worker[shift], until - end[job])
    if layout.table.has_one_shift_a_day.mean() > 1 / 2:
        day = timeline.first_day[shift]
        last_start = np.zeros(day.max() + 1, np.intp)
        np.maximum.at(last_start, day, timeline.start[shift])
        day_end[job] = last_start[day] + 1
    parts = start, np.where(end < FAR, end, -FAR), day_end, rest
    return Timetable._make(as_input(part.astype(np.int32)) for part in parts)


def _schedule(stints: int) -> AnnealingSchedule:
    """Its heats are shares of climbs, which each ant's own heat follows."""
    return AnnealingSchedule(
        shortest=ROWS.anneal_rounds[0] * stints,
        longest=ROWS.anneal_rounds[1] * stints,
        first_heat=ROWS.climbs[0],
        last_heat=ROWS.climbs[1],
        rise=ROWS.rise,
        least_rise=ROWS.least_rise,
        early_at_fault=ROWS.at_fault[0],
        late_at_fault=min(ROWS.at_fault[1] / stints, ROWS.at_fault[0]),
        first_hire_fade=ROWS.hire_fades[0],
        last_hire_fade=ROWS.hire_fades[1],
    )
