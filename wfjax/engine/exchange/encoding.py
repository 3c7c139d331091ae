"""From an instance to the arrays of the ants that trade between seats, and from their slots back to stints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import GRID_MARGIN, coarse_bucket, padded, table_bucket, tame
from wfjax.engine.cooling import Cooling
from wfjax.engine.exchange.amounts import MOST_BITS, measure
from wfjax.engine.exchange.climate import climate
from wfjax.engine.exchange.colony import iterate
from wfjax.engine.exchange.scales import money_scales
from wfjax.engine.exchange.sizes import seats_and_depth
from wfjax.engine.exchange.start import Rows, fitted, seated
from wfjax.engine.exchange.state import DEEP, Board, Crew, amount_bits
from wfjax.engine.fines import NO_FLOOR
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.squads import Tree
from wfjax.engine.units import in_units, may_be_generous
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Flags, Floats, Indices

_SEATED = -1e30  # the reluctance of a worker in the start
_SMALL_SEATS = 10
_APPEAL_RANKS = 12  # a worker this far down a shortlist has a quarter of the first one's appeal
_CPU_SQUAD_SEATS, _GPU_SQUAD_SEATS = 128, 4096
_RHO = 0.93


class TradeEncoding:
    """`start` is the user's. Without one, new ants are built from the LP's solution."""

    iterate = staticmethod(iterate)
    culled = 0.1
    cpu_options: Mapping[str, object] = {"xla_cpu_use_fusion_emitters": False}  # these compile in half the time

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance, self._options = instance, options
        self.lists = lists = Shortlists(instance, advice)
        jobs, real = len(lists.job_list), len(lists.roster)
        self._real_seats, self._depth = seats_and_depth(instance, advice.stints, start)
        self._shares = int(instance.shares.sum())
        self._stand_ins = -(-self._shares // self._depth) + int(instance.shares.max()) - 1 if options.partial else 0
        seats = self._real_seats + self._stand_ins
        self._seats = _SMALL_SEATS if seats <= _SMALL_SEATS else coarse_bucket(seats)
        # The last worker is always padding.
        self._workers, self._jobs = table_bucket(max(real + self._stand_ins, self._seats)) + 1, table_bucket(jobs)

        is_generous = may_be_generous(instance, options)
        bits = min(amount_bits(self._jobs), 30 - (self._depth - 1).bit_length())
        bits = bits if instance.pairs.duration is None else min(bits, MOST_BITS)
        self._units = in_units(instance, bits, generous=is_generous)
        self._amounts = measure(instance, self._units, bits)
        self._leeway = self._amounts.slack if is_generous and instance.has_speeds else 0
        self.needs_timing = not self._units.exact and (is_generous or not instance.is_plain)
        self.is_timed_roughly = bool(instance.pairs.rate.any()) or not self._units.exact

        stint = float(instance.demand.sum()) / instance.usual_speed / (self._shares + self._real_seats / 2)
        self._stint = min(max(stint, instance.min_hours), float(instance.longest.mean()))
        self._scales = money_scales(instance, lists, advice.stints, self._stint)
        self.money = self._scales.money
        self._max_slots = np.minimum(instance.free_jobs[lists.roster], self._depth)
        self._reluctance = np.where(instance.committed, -np.inf, advice.worker_regret / self.money)[lists.roster]
        self.board = Board(
            **self._tables(advice), **self._added_rules(), **self._start(start or advice.stints or NO_STINTS)
        )

    def usual_ants(self, *, is_cpu: bool) -> int:
        lanes = _CPU_SQUAD_SEATS if is_cpu else _GPU_SQUAD_SEATS
        return max(lanes // self._seats, 1)

    def work(self, ants: int) -> float:
        return ants * self._seats / _CPU_SQUAD_SEATS * max(self._depth / 20, 1)

    def schedule(self) -> Cooling:
        return Cooling(climate(int(self.board.seats), float(self.board.dearest), self._scales))

    def blank_ants(self, shape: tuple[int, ...], ants: int) -> Crew:
        lanes = ants * self._seats
        blank: Any = (
            np.zeros((*shape, self._depth, lanes), np.int32),
            np.zeros((*shape, lanes), np.int32),
            np.zeros((*shape, ants, self._workers), np.float32),
        )
        return Crew._make(blank)

    def by_ant(self, tree: Tree, ants: int) -> list[NDArray[np.generic]]:
        slots, *others = tree
        return [slots.reshape(self._depth, ants, -1).swapaxes(0, 1), *(part.reshape(ants, -1) for part in others)]

    def stints(self, plan: list[NDArray[Any]]) -> Stints:
        """Without the stand-ins."""
        slots, worker = plan
        row, seat = np.nonzero((slots != 0) & (worker < len(self.lists.roster)))
        held: Indices = slots[row, seat].astype(np.intp)
        instance, pair = self._instance, self.lists.pairs(worker[seat], self.board.job_of(held))
        covered = self.board.amount_of(held) * self._amounts.portion[instance.pairs.job[pair]]
        return Stints(pair, np.maximum(covered / instance.speed[pair], instance.shortest[pair]))

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(**self._start(stints))

    def _start(self, stints: Stints) -> dict[str, Any]:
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
        return {
            "start": slots,
            "open_jobs": np.int32(open_shares.sum()),
            "job_order": padded(np.repeat(order, open_shares[order]), table_bucket(self._shares)),
            "reluctance": padded(np.append(reluctance, np.full(self._stand_ins, -np.inf)), self._workers, np.inf),
        }

    def _rows(self, stints: Stints) -> tuple[Rows, Flags]:
        """Those that cover the most come first. The flags are for the stints far under `min_hours`."""
        instance = self._instance
        stints = stints.take(np.argsort(-instance.cover(*stints), kind="stable"))
        amount = np.rint(instance.cover(*stints) / self._amounts.portion[instance.pairs.job[stints.pair]])
        return Rows(*self.lists.places(stints.pair), amount.astype(np.intp)), 2 * stints.hours < instance.min_hours

    def _tables(self, advice: Advice) -> dict[str, Any]:
        instance, lists, units, pairs = self._instance, self.lists, self._units, self._instance.pairs
        dearest = ((np.abs(pairs.cost) + pairs.rate * instance.longest).max() + instance.hire.max()) / self.money
        most_hours = np.sort(instance.hours[lists.roster])[-self._real_seats :].sum()
        is_scarce = most_hours * instance.usual_speed < instance.demand.sum()
        hour_price = np.zeros(len(instance.hours)) if self._options.partial else _hour_worth(instance, advice)
        return {
            "cost": self._grid(pairs.cost / self.money, np.inf, 0),
            "rate": self._rates(advice),
            "hours": padded(units.hours[lists.roster] + self._leeway, self._workers),
            "max_slots": padded(np.append(self._max_slots, np.full(self._stand_ins, self._depth)), self._workers),
            "base_price": padded(hour_price[lists.roster] * units.unit / self.money, self._workers),
            "demand": padded(np.where(instance.is_crewed, 1, self._amounts.demand)[lists.job_list], self._jobs),
            "guide": lists.guide(self._appeal(), self._jobs, self._options, _RHO),
            "workers": np.int32(len(lists.roster)),
            "seats": np.int32(self._real_seats + self._stand_ins),
            "min_hours": np.int32(units.min_hours),
            "stint": np.float32(max(self._stint / units.unit, 1)),
            "dearest": np.float32(max(tame(dearest), 1)),
            "scarcity": np.float32(self._options.partial and is_scarce),
            "restaffs": np.bool_(True) if self._depth <= DEEP or instance.chooses_staff else None,
        }

    def _added_rules(self) -> dict[str, Any]:
        instance, roster, units, amounts = self._instance, self.lists.roster, self._units, self._amounts
        # A stand-in's hours count the uncovered ones, at the usual speed.
        usual_slow = self._by_job(amounts.portion / instance.usual_speed / units.unit, 1)
        span = np.maximum(units.hours - units.floor + 2 * self._leeway, amounts.slack)
        span = np.where(instance.floor > 0, span, NO_FLOOR)
        is_teamed = instance.is_crewed & (instance.shares > 1)
        return {
            "slow": None if amounts.slow is None else self._grid(amounts.slow, usual_slow, usual_slow),
            "span": padded(span[roster], self._workers, NO_FLOOR) if instance.floor.any() else None,
            "hire": padded(tame(instance.hire / self.money)[roster], self._workers) if instance.hire.any() else None,
            "is_teamed": padded(is_teamed[self.lists.job_list], self._jobs) if is_teamed.any() else None,
            "team_shares": np.int32(instance.shares[is_teamed].sum()),
            "bans_padding": np.bool_(True) if instance.is_strict and instance.min_hours else None,
        }

    def _rates(self, advice: Advice) -> NDArray[np.float32] | None:
        instance, scale = self._instance, self._units.unit / self.money
        forgone = instance.forgone * instance.usual_speed * self._options.partial
        if not instance.pairs.rate.any() and not forgone.any():
            return None
        # The unqualified are paid the going rate. Otherwise one fine would buy any number of free hours.
        going = np.clip(advice.job_price * instance.usual_speed, 0, instance.pairs.rate.max())
        return self._grid(instance.pairs.rate * scale, self._by_job(going * scale), self._by_job(forgone * scale))

    def _by_job(self, values: Floats, fill: float = 0) -> Floats:
        """As a row of a grid."""
        return padded(tame(values)[self.lists.job_list], self._jobs + GRID_MARGIN, fill)

    def _grid(self, values: Floats, unqualified: float | Floats, stand_ins: float | Floats) -> NDArray[np.float32]:
        real = len(self.lists.roster)
        table = self.lists.grid(tame(values), unqualified, (self._workers, self._jobs + GRID_MARGIN), np.float32)
        table[real : real + self._stand_ins] = stand_ins
        return table

    def _appeal(self) -> Floats:
        """It falls with a worker's place on the list and with their regret, past as many as the job takes."""
        lists = self.lists
        place = np.maximum(np.arange(lists.workers.shape[1]) - (lists.hands[:, None] - 1), 0)
        by_place = (1 + place / np.maximum(_APPEAL_RANKS, lists.hands[:, None])) ** -2.0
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
