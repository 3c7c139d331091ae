"""From a table of rows to the arrays of its ants, and from their hours back to stints."""

import itertools
from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import (
    CHAIN_OPTIONS,
    QUICK_CODE_GENERATOR,
    as_input,
    coarse_bucket,
    padded,
    real,
    tame,
    whole,
    zeros,
)
from wfjax.engine.cooling import AnnealingSchedule
from wfjax.engine.rows.colony import walk
from wfjax.engine.rows.scales import Scale, extra_costs, find_stakes, hours_quantum, scale_sums
from wfjax.engine.rows.state import (
    FAR,
    WORD_BITS,
    Ant,
    BandArrays,
    Board,
    FlagArrays,
    RowArrays,
    SplitJobs,
    Staffing,
    Terms,
    Timetable,
    haste,
)
from wfjax.engine.rows.zones import Zones
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.skeleton import Kind
from wfjax.engine.tuning import ROWS
from wfjax.model.instance import NO_STINTS, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import Options
from wfjax.model.ranking import group_order
from wfjax.model.rows.flags import worker_flags
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.table import HARD, NONE, Matrix, row_of_terms
from wfjax.model.unit import common_unit

_NEEDS = 3  # rows of one job that are watched for a lack of people
_FEWEST = 64  # of each axis, so that small problems share one compiled search


class RowEncoding:
    kind = Kind(walk, (ROWS.meetings, ROWS.gpu_lanes), CHAIN_OPTIONS | QUICK_CODE_GENERATOR)

    def __init__(self, instance: TableInstance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance, self._table = instance, instance.table
        table, timeline = self._table, instance.table.timeline
        self.lists = lists = Shortlists(instance, advice, _jobs_in_order(instance))
        worker, job = lists.places(slice(None))
        self._pair = np.lexsort((job, worker))  # the table's, in the board's order
        self._place = np.argsort(self._pair)
        self._worker, self._job = worker[self._pair], job[self._pair]
        self._pairs, self._rows, self._flags, self._workers = (
            _size(count) for count in (table.pairs, len(table.rows.low), len(table.threshold), len(lists.roster))
        )
        self._jobs = WORD_BITS * coarse_words(len(lists.job_list) + 1)

        # A split job is taken to go to a few people.
        self._stint = np.append(np.ones(table.pairs), np.ones(len(table.cost) - table.pairs))
        self._stint[table.pairs : table.first_flag] = np.maximum(table.longest / ROWS.usual_parts, table.shortest)[
            table.varies
        ]
        self._scale = scale_sums(table, table.terms, self._stint, table.rows.band)
        self._stakes = find_stakes(table, self._stint, self._scale.usual)
        self.money = self._stakes.lowest
        self.is_timed_roughly = bool(len(table.varies))
        self.needs_timing = bool(len(table.varies) or self._scale.slack.any())
        self._origins = itertools.count(2)
        self._stints_expected = instance.expected_stints

        appeal = (1 + np.arange(lists.workers.shape[1]) / ROWS.appeal_ranks) ** -2.0
        by_job = group_order(self._job)
        members, first_member = self._members()
        self.board = Board(
            **self._pair_index(),
            worker=padded(self._worker, self._pairs, self._workers - 1),
            job=padded(self._job, self._pairs, self._jobs - 1),
            shortest=self._by_pair(table.shortest),
            speed=self._by_pair(instance.speed, 1),
            cost=self._by_pair(tame(table.cost[: table.pairs] / self.money)),
            extra=self._by_pair(tame(extra_costs(table, self._stint) / self.money)),
            terms=self._terms(table.by_column, self._scale, self._rows),
            pairs=whole(table.pairs),
            by_job=padded(by_job, self._pairs),
            first_of_job=padded(np.searchsorted(self._job[by_job], np.arange(self._jobs + 1)), self._jobs + 1),
            capacity=padded(instance.demand[lists.job_list], self._jobs),
            needs=self._needs(),
            members=padded(members, _size(len(members))),
            rows=self._row_arrays(options, first_member),
            loose_share=real(self._loose_share()),
            start=self._start(start or advice.stints or NO_STINTS),
            origin=whole(1),
            heats=as_input(
                np.array([ROWS.heats[0], ROWS.heats[1] * self._stakes.highest / self.money, ROWS.heats[2]], np.float32)
            ),
            guide=lists.guide(appeal, self._jobs, options, ROWS.rho),
            room=zeros(bool, *self._room()),
            flags=self._flag_arrays() if len(table.threshold) else None,
            bands=self._bands() if (table.rows.band != NONE).any() else None,
            timetable=self._timetable() if timeline.is_shift.any() else None,
            split=self._split_jobs() if len(table.varies) else None,
            projects=self._projects() if (table.cost[table.first_flag :] < 0).any() else None,
            staffing=self._staffing(),
        )
        row_room, flag_room, flip_room, self.lanes = self.board.room.shape
        entries = (row_room + flag_room) * (ROWS.items + flip_room)
        self.lane_work = ROWS.lane_work * (1 + entries / ROWS.room_work) * haste(self.board)
        self.schedule, self.zones = self._schedule(), Zones(self.board)

    def blank_ants(self, *shape: int) -> Ant:
        bands = 1 if self.board.bands is None else len(self.board.bands.width)
        return Ant(
            zeros(np.float32, *shape, self._pairs),
            zeros(np.float32, *shape, self._rows),
            zeros(np.int32, *shape, bands),
            zeros(np.float32, *shape),
            zeros(np.int32, *shape),
            zeros(bool, *shape, self._workers),
            zeros(np.int32, *shape),
            zeros(np.int32, *shape, 2),
        )

    def stints(self, plan: tuple[NDArray[Any], ...]) -> Stints:
        hours = plan[0][: self._table.pairs]
        pair = self._pair[np.flatnonzero(hours)]
        return Stints(
            pair, hours[hours > 0].astype(float).round(5).clip(self._table.shortest[pair], self._table.longest[pair])
        )

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(start=self._start(stints), origin=whole(next(self._origins)))

    def _start(self, stints: Stints) -> Array:
        table = self._table
        pair, hours = stints.take(~table.timeline.overlap_earlier(stints.pair))
        return self._by_pair(
            np.bincount(pair, hours.clip(table.shortest[pair], table.longest[pair]), table.pairs).astype(float)
        )

    def _by_pair(self, values: NDArray[Any], fill: float = 0) -> Array:
        return padded(values[self._pair], self._pairs, fill)

    def _pair_index(self) -> dict[str, Any]:
        words = self._jobs // WORD_BITS
        cell = self._worker * words + self._job // WORD_BITS
        able = np.bincount(cell, 2.0 ** (self._job % WORD_BITS), self._workers * words).astype(np.uint32)
        first = np.searchsorted(cell, np.arange(len(able))).astype(np.int32)
        return {"able": able.reshape(-1, words), "first_pair": first.reshape(-1, words)}

    def _terms(self, by_column: Matrix, scale: Scale, sums: int) -> Terms:
        """Of the pairs, in a matrix of sums. A pair's switch and its hours have a term each."""
        table = self._table
        owner = self._place[np.append(np.arange(table.pairs), table.varies)]
        own = by_column[:, : table.first_flag]
        column, row = row_of_terms(own), own.indices
        value, is_hours = own.data * scale.units[row], column >= table.pairs
        if not is_hours.any():
            order = group_order(owner[column])
            return Terms(*_lists(owner[column][order], self._pairs, row[order], sums - 1, value[order].round()))
        keys, term = np.unique(owner[column] * sums + row, return_inverse=True)
        switch, hours = (np.bincount(term, value * is_part).astype(float) for is_part in (~is_hours, is_hours))
        return Terms(*_lists(keys // sums, self._pairs, keys % sums, sums - 1, switch.round(), hours))

    def _row_arrays(self, options: Options, first_member: Indices) -> RowArrays:
        table, rows, (units, usual, slack) = self._table, self._table.rows, self._scale
        band_price = np.append(table.bands.price, HARD)[rows.band]
        heaviest = ROWS.heaviest * self._stakes.dearest / usual
        is_cover = (rows.job != NONE) & options.partial
        heaviest = np.where(is_cover, heaviest / ROWS.cover_discount, heaviest)
        heaviest = np.minimum(heaviest, band_price)
        lightest = self._reward_rates()

        def by_row(values: Floats, fill: float = 0) -> Array:
            return padded(values, self._rows, fill)

        def price(values: Floats) -> Array:
            return by_row(np.where(values < HARD, tame(values / units / self.money), np.inf))

        uncovered = np.where(is_cover, table.job_unit[rows.job] / units, 0)
        return RowArrays(
            low=by_row(np.ceil(rows.low * units - slack - 1e-3).clip(-FAR, FAR // 2).astype(np.int32), -FAR),
            high=by_row(np.floor(rows.high * units + slack + 1e-3).clip(-FAR // 2, FAR).astype(np.int32), FAR),
            under=price(rows.under),
            over=price(rows.over),
            stiffness=by_row(ROWS.stiffness / usual / units),
            lightest=price(np.minimum(lightest, heaviest)),
            heaviest=price(heaviest),
            uncovered=by_row(uncovered) if options.partial else None,
            first_member=padded(first_member, self._rows + 1, first_member[-1]),
        )

    def _reward_rates(self) -> Floats:
        """Per row: a flag's reward for each unit that it asks of its rows. A lower weight would overpay it."""
        table = self._table
        own = table.by_column[:, table.first_flag :]
        flag, reward = row_of_terms(own), np.maximum(-table.cost[table.first_flag :], 0)
        asks = np.maximum(-own.data, 0) * (table.rows.job[own.indices] != NONE)
        rate = reward / np.bincount(flag, asks, len(reward)).clip(1e-9)
        return np.bincount(own.indices, rate[flag] * (asks > 0), len(table.rows.low)).astype(float)

    def _members(self) -> tuple[Indices, Indices]:
        """For each row's terms, a pair each. And where each row's begin."""
        table, own = self._table, self._table.flag_terms
        pair_of = np.append(np.arange(table.pairs), table.varies)
        middle = pair_of[own.indices[(own.indptr[:-1] + own.indptr[1:]) // 2]]
        return self._place[np.append(pair_of, middle)[table.terms.indices]], table.terms.indptr

    def _needs(self) -> Array:
        table, own = self._table, self._table.terms
        job_of = np.append(self._job[self._place], self._job[self._place[table.varies]])
        row = np.flatnonzero((table.rows.low > -np.inf) & (table.rows.band == NONE) & (np.diff(own.indptr) > 0))
        row = row[own.indices[own.indptr[row]] < table.first_flag]
        job = job_of[own.indices[own.indptr[row]]]
        is_other = (own.indices < table.first_flag) & (
            job_of.take(own.indices, mode="clip") != np.bincount(row, job, own.shape[0])[row_of_terms(own)]
        )
        is_alone = np.bincount(row_of_terms(own), is_other, own.shape[0])[row] == 0
        order = group_order(job[is_alone])
        lists = _lists(job[is_alone][order], self._jobs, row[is_alone][order], self._rows - 1)[0]
        return as_input(np.pad(lists, ((0, 0), (0, _NEEDS)), constant_values=self._rows - 1)[:, :_NEEDS])

    def _loose_share(self) -> float:
        """It follows the share of the jobs that need not be covered exactly."""
        rows, jobs = self._table.rows, self.lists.job_list
        is_exact = np.isin(jobs, rows.job[(rows.job != NONE) & (rows.low == rows.high)])
        return float(np.interp(is_exact.mean(), (0, 1), ROWS.loose_shares))

    def _room(self) -> tuple[int, int, int, int]:
        """For the rows and the flags of one meeting. Enough for two items at least, and seldom for all."""
        table = self._table
        flags = np.diff(table.flags_by_column.indptr)
        flag_room = 0
        if len(table.threshold):
            flag_room = _room_for(
                ROWS.items * 1.5 * flags.mean() * len(flags) / table.pairs,
                4 * flags.max(),
                len(table.threshold),
                ROWS.flag_rooms,
            )
        terms = np.diff(table.by_column.indptr)
        own, by_flags = terms[: table.first_flag], terms[table.first_flag :]
        flip_room = min(flag_room, max(ROWS.flip_room, flag_room // 2)) if by_flags.any() else 0
        usual = ROWS.items * own.sum() / table.pairs + flip_room * by_flags.sum() / max(len(by_flags), 1) / 2
        least = 2.5 * (own.max(initial=0) + flags.max(initial=0) * by_flags.max(initial=0))
        return _room_for(usual * 0.6, least, len(table.rows.low), ROWS.row_rooms), flag_room, flip_room, ROWS.meetings

    def _flag_arrays(self) -> FlagArrays:
        table = self._table
        scale = scale_sums(table, table.flag_terms, self._stint)
        is_count = np.bincount(row_of_terms(table.flag_terms), table.flag_terms.data != 1, len(table.threshold)) == 0
        is_count &= scale.slack == 0
        scale = scale._replace(units=np.where(is_count, 1, scale.units))
        own = table.by_column[:, table.first_flag :]
        value = (own.data * self._scale.units[own.indices]).round()
        return FlagArrays(
            threshold=padded(np.floor(table.threshold * scale.units).clip(max=FAR).astype(np.int32), self._flags, FAR),
            cost=padded(tame(table.cost[table.first_flag :] / self.money), self._flags),
            of_pair=self._terms(table.flags_by_column, scale, self._flags),
            terms=Terms(*_lists(row_of_terms(own), self._flags, own.indices, self._rows - 1, value)),
        )

    def _bands(self) -> BandArrays:
        table = self._table
        row = np.flatnonzero(table.rows.band != NONE)
        band, count = table.rows.band[row], len(table.bands.width)
        units, stride = np.ones(count), np.ones(count)
        units[band] = self._scale.units[row]
        for index in np.unique(band):
            own = table.terms[row[band == index]]
            is_fixed = ((own.indices < table.pairs) | (own.indices >= table.first_flag)).all()
            unit = common_unit(np.unique(np.abs(own.data)).tolist()) if is_fixed else 0
            stride[index] = max(unit, self._scale.usual[row[band == index]].mean() / ROWS.band_steps)
        bands, members = _size(count, 4), _size(len(row))
        return BandArrays(
            row=padded(row, members, self._rows - 1),
            band=padded(band, members, bands - 1),
            width=padded(np.floor(table.bands.width * units + 1e-3).clip(max=FAR // 2).astype(np.int32), bands),
            price=padded(
                np.where(table.bands.price < HARD, tame(table.bands.price / units / self.money), np.inf), bands
            ),
            stride=padded((stride * units).round().clip(1).astype(np.int32), bands, 1),
        )

    def _timetable(self) -> Timetable:
        timeline = self._table.timeline.take(self._pair)
        shift = np.flatnonzero(timeline.is_shift)
        job, until = self._job[shift], timeline.until[shift]
        start, end, day_end = np.full(self._jobs, FAR), np.full(self._jobs, FAR), np.full(self._jobs, -FAR)
        start[job] = timeline.start[shift]
        # Only the sum of a shift's end and a worker's rest matters, so the shortest rest counts as part of the shift.
        np.minimum.at(end, job, until)
        rest = np.zeros(self._workers, np.intp)
        np.maximum.at(rest, self._worker[shift], until - end[job])
        if self._table.has_one_shift_a_day.mean() > 1 / 2:
            day = timeline.first_day[shift]
            last_start = np.zeros(day.max() + 1, np.intp)
            np.maximum.at(last_start, day, timeline.start[shift])
            day_end[job] = last_start[day] + 1
        return Timetable(
            *(as_input(part.astype(np.int32)) for part in (start, np.where(end < FAR, end, -FAR), day_end, rest))
        )

    def _split_jobs(self) -> SplitJobs:
        table = self._table
        usual = float(self._stint[table.pairs : table.first_flag].mean())
        rate = np.bincount(table.varies, table.cost[table.pairs : table.first_flag], table.pairs)
        return SplitJobs(
            longest=self._by_pair(table.longest),
            rate=self._by_pair(tame(rate / self.money)),
            quantum=real(hours_quantum(table, self._instance.demand, usual)),
            usual=real(usual),
        )

    def _projects(self) -> Array:
        table = self._table
        rewarded = np.flatnonzero(table.cost[table.first_flag :] < 0)
        own, project = table.flag_terms[rewarded], np.full(table.first_flag, self._flags - 1)
        is_wide = np.diff(own.indptr)[row_of_terms(own)] > 0
        project[own.indices[is_wide]] = rewarded[row_of_terms(own)][is_wide]
        return self._by_pair(project, self._flags - 1)

    def _staffing(self) -> Staffing | None:
        table, roster = self._table, self.lists.roster
        hire = np.append(table.cost[table.first_flag :], 0)[worker_flags(table, len(self._instance.hours))][roster]
        if np.median(hire) <= 0 or self._stakes.lowest < np.quantile(hire, 0.1) or self._stakes.highest > hire.max():
            return None
        return Staffing(
            padded(np.maximum(hire, hire.max() / ROWS.heaviest) / self.money, self._workers, 1),
            whole(table.most_at_once),
        )

    def _schedule(self) -> AnnealingSchedule:
        stints = self._stints_expected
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


def coarse_words(jobs: int) -> int:
    words = -(-jobs // WORD_BITS)
    return 4 if words <= 4 else 8 if words <= 8 else coarse_bucket(words)


def _size(count: int, fewest: int = _FEWEST) -> int:
    """With one more for padding, and a multiple of 32 from 64 on."""
    return fewest if count < fewest else coarse_bucket(count + 1)


def _room_for(usual: float, least: float, at_most: int, rooms: tuple[int, ...]) -> int:
    wanted = min(max(min(usual, rooms[-1]), least), at_most)
    return next((room for room in rooms if room >= wanted), coarse_bucket(int(wanted)))


def _lists(owner: Indices, owners: int, place: Indices, padding: int, *values: Floats) -> list[Array]:
    """[owners, terms] arrays of places and of values, from terms in order of owner."""
    position = np.arange(len(owner)) - np.searchsorted(owner, owner)
    width = -(-(int(position.max(initial=0)) + 1) // 2) * 2
    lists: list[NDArray[Any]] = [
        np.full((owners, width), padding, np.int32),
        *(np.zeros((owners, width), np.float32) for _ in values),
    ]
    for filled, given in zip(lists, (place, *values), strict=True):
        filled[owner, position] = given
    return [as_input(filled) for filled in lists]


def _jobs_in_order(instance: TableInstance) -> Indices:
    """Those that have a pair: shifts by their start, and then the others by their first day."""
    timeline = instance.table.timeline
    jobs, pair = np.unique(timeline.job, return_index=True)
    return jobs[np.lexsort((timeline.first_day[pair], timeline.start[pair], ~timeline.is_shift[pair]))]
