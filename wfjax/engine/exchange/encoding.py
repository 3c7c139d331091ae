"""From an instance to the arrays of the ants that trade between seats, and from their slots back to stints."""

from typing import Any, TypedDict

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import (
    QUICK_CODE_GENERATOR,
    as_input,
    coarse_bucket,
    flag,
    padded,
    real,
    table_bucket,
    tame,
    whole,
    zeros,
)
from wfjax.engine.exchange.amounts import MOST_BITS, measure
from wfjax.engine.exchange.annealing import schedule
from wfjax.engine.exchange.colony import walk
from wfjax.engine.exchange.scales import money_scales
from wfjax.engine.exchange.sizes import seats_and_depth
from wfjax.engine.exchange.start import Rows, fitted, seated
from wfjax.engine.exchange.state import DEEP, Board, StoredAnts, amount_bits
from wfjax.engine.fines import NO_FLOOR
from wfjax.engine.pair_tables import Layout
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.skeleton import Kind
from wfjax.engine.tuning import TRADES
from wfjax.engine.units import in_units, may_be_generous
from wfjax.model.features import PAPER_MODEL
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.options import Options

_SEATED = -1e30  # the reluctance of a worker in the start
_SMALL_SEATS = 10


class _Start(TypedDict):
    """The fields of the board that say how a new ant begins."""

    start: Array
    open_jobs: Array
    job_order: Array
    reluctance: Array


class TradeEncoding:
    kind = Kind(walk, TRADES.squad_lanes, QUICK_CODE_GENERATOR)

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance, self._options = instance, options
        self.lists = lists = Shortlists(instance, advice)
        jobs, staff = len(lists.job_list), len(lists.roster)
        self._real_seats, self._depth = seats_and_depth(instance, advice.stints, start)
        self._shares = int(instance.shares.sum())
        self._stand_ins = -(-self._shares // self._depth) + int(instance.shares.max()) - 1 if options.partial else 0
        seats = self._real_seats + self._stand_ins
        self._seats = _SMALL_SEATS if seats <= _SMALL_SEATS else coarse_bucket(seats)
        # The last worker is always padding.
        self._workers, self._jobs = table_bucket(max(staff + self._stand_ins, self._seats)) + 1, table_bucket(jobs)
        self._layout = Layout(lists, self._workers, self._jobs)

        is_generous = may_be_generous(instance, options)
        bits = min(amount_bits(self._jobs), 30 - (self._depth - 1).bit_length())
        bits = bits if instance.pairs.duration is None else min(bits, MOST_BITS)
        self._units = in_units(instance, bits, generous=is_generous)
        self._amounts = measure(instance, self._units, bits)
        self._leeway = self._amounts.slack if is_generous and instance.has_speeds else 0
        self.needs_timing = not self._units.exact and (is_generous or not instance.features <= PAPER_MODEL)
        self.is_timed_roughly = bool(instance.pairs.rate.any()) or not self._units.exact

        stint = float(instance.demand.sum()) / instance.usual_speed / (self._shares + self._real_seats / 2)
        self._stint = min(max(stint, instance.min_hours), float(instance.longest.mean()))
        self._scales = money_scales(instance, lists, advice.stints, self._stint)
        self.money = self._scales.money
        self._max_slots = np.minimum(instance.free_jobs[lists.roster], self._depth)
        self._reluctance = np.where(instance.committed, -np.inf, advice.worker_regret / self.money)[lists.roster]
        self.board = self._board(advice, self._start(start or advice.stints or NO_STINTS))
        self.schedule = schedule(int(self.board.seats), float(self.board.dearest), self._scales)
        self.lanes, self.lane_work = self._seats, max(self._depth / 20, 1)

    def blank_ants(self, *shape: int) -> StoredAnts:
        return StoredAnts(
            slots=zeros(np.int32, *shape, self._depth, self._seats),
            worker=zeros(np.int32, *shape, self._seats),
            price=zeros(np.float32, *shape, self._workers),
        )

    def stints(self, plan: tuple[NDArray[Any], ...]) -> Stints:
        """Without the stand-ins."""
        slots, worker = plan
        row, seat = np.nonzero((slots != 0) & (worker < len(self.lists.roster)))
        held: Indices = slots[row, seat].astype(np.intp)
        instance, pair = self._instance, self.lists.pairs(worker[seat], self.board.job_of(held))
        covered = self.board.amount_of(held) * self._amounts.portion[instance.pairs.job[pair]]
        return Stints(pair, np.maximum(covered / instance.speed[pair], instance.shortest[pair]))

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(**self._start(stints))

    def _start(self, stints: Stints) -> _Start:
        instance, lists = self._instance, self.lists
        booked = instance.booked(stints)[lists.roster]
        is_seated = seated(booked, self._reluctance, self._max_slots, self._real_seats, self._shares)
        # Where everybody has as many slots, each new ant may choose those of its staff who have no part in the start.
        is_staff_fixed = len(np.unique(self._max_slots[self._reluctance > -np.inf])) > 1
        free = np.append(self._max_slots * is_seated, np.full(self._stand_ins, self._depth))
        demand, is_crewed = self._amounts.demand[lists.job_list], instance.is_crewed[lists.job_list]
        rows, open_shares = fitted(*self._rows(stints), demand, is_crewed, free)

        slots = np.zeros((self._depth, self._workers), np.int32)
        place = np.arange(len(rows.worker)) - np.searchsorted(rows.worker, rows.worker)
        slots[place, rows.worker] = rows.job << amount_bits(self._jobs) | rows.amount
        stays = is_seated & (is_staff_fixed | (slots[0, : len(is_seated)] != 0))
        reluctance = np.minimum(self._reluctance, np.where(stays, _SEATED, np.inf))
        # Shares of crews come last, so that only they can be left without a slot.
        order = np.lexsort((-instance.demand[lists.job_list], instance.shares[lists.job_list] > 1))
        return _Start(
            start=as_input(slots),
            open_jobs=whole(open_shares.sum()),
            job_order=padded(np.repeat(order, open_shares[order]), table_bucket(self._shares)),
            reluctance=padded(np.append(reluctance, np.full(self._stand_ins, -np.inf)), self._workers, np.inf),
        )

    def _rows(self, stints: Stints) -> tuple[Rows, Flags]:
        """Those that cover the most come first. The flags are for the stints far under `min_hours`."""
        instance = self._instance
        stints = stints.take(np.argsort(-instance.cover(*stints), kind="stable"))
        amount = np.rint(instance.cover(*stints) / self._amounts.portion[instance.pairs.job[stints.pair]])
        return Rows(*self.lists.places(stints.pair), amount.astype(np.intp)), 2 * stints.hours < instance.min_hours

    def _board(self, advice: Advice, start: _Start) -> Board:
        instance, lists, units = self._instance, self.lists, self._units
        is_teamed = instance.is_crewed & (instance.shares > 1)
        return Board(
            pair_index=self._layout.index,
            cost=self._table(instance.pairs.cost / self.money, np.inf, 0),
            rate=self._rates(advice),
            hours=self._by_worker(units.hours + self._leeway),
            max_slots=padded(np.append(self._max_slots, np.full(self._stand_ins, self._depth)), self._workers),
            base_price=self._base_prices(advice),
            demand=padded(np.where(instance.is_crewed, 1, self._amounts.demand)[lists.job_list], self._jobs),
            guide=lists.guide(self._appeal(), self._jobs, self._options, TRADES.rho),
            workers=whole(len(lists.roster)),
            seats=whole(self._real_seats + self._stand_ins),
            min_hours=whole(units.min_hours),
            stint=real(max(self._stint / units.unit, 1)),
            dearest=real(self._dearest()),
            scarcity=real(self._options.partial and self._are_hours_scarce()),
            restaffs=flag(True) if self._depth <= DEEP or instance.chooses_staff else None,
            slow=self._slowness(),
            span=self._spans(),
            hire=self._by_worker(tame(instance.hire / self.money)) if instance.hire.any() else None,
            is_teamed=padded(is_teamed[lists.job_list], self._jobs) if is_teamed.any() else None,
            team_shares=whole(instance.shares[is_teamed].sum()),
            bans_padding=flag(True) if instance.is_strict and instance.min_hours else None,
            **start,
        )

    def _dearest(self) -> float:
        instance, pairs = self._instance, self._instance.pairs
        most = (np.abs(pairs.cost) + pairs.rate * instance.longest).max() + instance.hire.max()
        return max(float(tame(most / self.money)), 1)

    def _are_hours_scarce(self) -> bool:
        instance = self._instance
        most_hours = np.sort(instance.hours[self.lists.roster])[-self._real_seats :].sum()
        return bool(most_hours * instance.usual_speed < instance.demand.sum())

    def _base_prices(self, advice: Advice) -> Array:
        instance = self._instance
        hour_price = np.zeros(len(instance.hours)) if self._options.partial else _hour_worth(instance, advice)
        return self._by_worker(hour_price * self._units.unit / self.money)

    def _slowness(self) -> Array | None:
        if self._amounts.slow is None:
            return None
        # A stand-in's hours count the uncovered ones, at the usual speed.
        usual = tame(self._amounts.portion / self._instance.usual_speed / self._units.unit)
        return self._table(self._amounts.slow, usual, usual)

    def _spans(self) -> Array | None:
        instance, units = self._instance, self._units
        if not instance.floor.any():
            return None
        span = np.maximum(units.hours - units.floor + 2 * self._leeway, self._amounts.slack)
        return self._by_worker(np.where(instance.floor > 0, span, NO_FLOOR), NO_FLOOR)

    def _by_worker(self, values: Floats | Indices, fill: float = 0) -> Array:
        return padded(values[self.lists.roster], self._workers, fill)

    def _rates(self, advice: Advice) -> Array | None:
        instance, scale = self._instance, self._units.unit / self.money
        forgone = instance.forgone * instance.usual_speed * self._options.partial
        if not instance.pairs.rate.any() and not forgone.any():
            return None
        # The unqualified are paid the going rate. Otherwise one fine would buy any number of free hours.
        going = np.clip(advice.job_price * instance.usual_speed, 0, instance.pairs.rate.max())
        return self._table(instance.pairs.rate * scale, tame(going * scale), tame(forgone * scale))

    def _table(self, values: Floats, unqualified: float | Floats, stand_ins: float | Floats) -> Array:
        return self._layout.table(tame(values), unqualified, stand_ins, np.float32)

    def _appeal(self) -> Floats:
        """It falls with a worker's place on the list and with their regret, past as many as the job takes."""
        lists = self.lists
        place = np.maximum(np.arange(lists.workers.shape[1]) - (lists.hands[:, None] - 1), 0)
        by_place = (1 + place / np.maximum(TRADES.appeal_ranks, lists.hands[:, None])) ** -2.0
        regret = np.where(lists.is_listed, lists.regret, 0)
        last = np.take_along_axis(regret, np.minimum(lists.hands, lists.is_listed.sum(1)).clip(1)[:, None] - 1, 1)
        by_regret = (1 + np.maximum(regret - last, 0) / (self._scales.warmth * self.money)) ** -2.0
        return np.asarray(by_place * by_regret)


def _hour_worth(instance: Instance, advice: Advice) -> Floats:
    """Per worker: what one more hour would earn, or one less under a floor. The LP may have put that on their slots."""
    worth = np.abs(advice.hour_price)
    if advice.stints is not None:
        pair = advice.stints.pair
        pairs, speed = instance.pairs.take(pair), instance.speed[pair]
        is_cut = (instance.longest[pair] * speed < instance.demand[pairs.job]) & ~instance.is_crewed[pairs.job]
        np.maximum.at(worth, pairs.worker, (advice.job_price[pairs.job] * speed - pairs.rate) * is_cut)
    return worth
