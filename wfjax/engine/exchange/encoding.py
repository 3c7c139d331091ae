"""From an instance to the arrays of the ants that trade between seats, and from their slots back to stints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import coarse_bucket, padded, power_of_two, table_bucket
from wfjax.engine.exchange.colony import iterate
from wfjax.engine.exchange.cooling import Cooling
from wfjax.engine.exchange.scales import money_scales
from wfjax.engine.exchange.start import Rows, fitted, seated
from wfjax.engine.exchange.state import DEEP, Board, Crew, hour_bits
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.squads import Tree
from wfjax.engine.units import in_units
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Floats, Indices

_DEAREST = 1e20  # keeps fines inside float32
_SEATED = -1e30  # the reluctance of a worker in the start
_SMALL_SEATS, _SHALLOW_DEPTHS = 10, (5, 10)
_GENEROUS_PAIRS = 400  # past this, timing every plan by LP is dear, and false near misses get likely
_APPEAL_RANKS = 12  # a worker this far down a shortlist has a quarter of the first one's appeal
_CPU_SQUAD_SEATS, _GPU_SQUAD_SEATS = 128, 4096
_MARGIN = 16  # columns; rows whose length is a power of two would fight for the same lines of the cache
_RHO = 0.93
_DEPTH_MARGIN = 1.25  # over the most jobs that the LP gives one worker


class TradeEncoding:
    """`start` is the user's. Without one, new ants are built from the LP's solution."""

    iterate = staticmethod(iterate)
    culled = 0.1
    cpu_options: Mapping[str, object] = {"xla_cpu_use_fusion_emitters": False}  # these compile in half the time

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance, self._options = instance, options
        self.lists = lists = Shortlists(instance, advice)
        jobs, real = len(lists.job_list), len(lists.roster)
        self._real_seats = instance.seats - int(np.count_nonzero(instance.committed & (instance.slots == 0)))
        self._depth = _depth(instance, self._real_seats, advice.stints, start)
        self._stand_ins = -(-jobs // self._depth) if options.partial else 0
        seats = self._real_seats + self._stand_ins
        self._seats = _SMALL_SEATS if seats <= _SMALL_SEATS else coarse_bucket(seats)
        # The last worker is always padding.
        self._workers, self._jobs = table_bucket(max(real + self._stand_ins, self._seats)) + 1, table_bucket(jobs)

        is_generous = len(instance.pairs.job) <= _GENEROUS_PAIRS and not options.partial
        bits = min(hour_bits(self._jobs), 30 - (self._depth - 1).bit_length())
        self._units = in_units(instance, bits, generous=is_generous)
        self.needs_timing = is_generous and not self._units.exact
        self.is_timed_roughly = bool(instance.pairs.rate.any()) or not self._units.exact

        stint = max(float(instance.demand.sum()) / (jobs + self._real_seats / 2), instance.min_hours)
        self._stint = min(stint, float(instance.longest.mean()))
        self._scales = money_scales(instance, lists, advice.stints, self._stint)
        self.money = self._scales.money
        self._max_slots = np.minimum(_free_slots(instance)[lists.roster], self._depth)
        self._reluctance = np.where(instance.committed, -np.inf, advice.worker_regret / self.money)[lists.roster]
        self.board = Board(**self._tables(advice), **self._start(start or advice.stints or NO_STINTS))

    def usual_ants(self, *, is_cpu: bool) -> int:
        lanes = _CPU_SQUAD_SEATS if is_cpu else _GPU_SQUAD_SEATS
        return max(lanes // self._seats, 1)

    def work(self, ants: int) -> float:
        return ants * self._seats / _CPU_SQUAD_SEATS * max(self._depth / 20, 1)

    def schedule(self) -> Cooling:
        return Cooling(int(self.board.seats), float(self.board.dearest), self._scales)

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
        hours = np.maximum(self.board.hours_of(held) * self._units.unit, self._instance.min_hours)
        return Stints(self.lists.pairs(worker[seat], self.board.job_of(held)), hours)

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(**self._start(stints))

    def _start(self, stints: Stints) -> dict[str, Any]:
        demand, stand_ins = self._units.demand[self.lists.job_list], self._stand_ins
        rows = Rows(*self.lists.places(stints.pair), np.rint(stints.hours / self._units.unit).astype(np.intp))
        fewest_slots = int(np.sort(self._max_slots)[: self._real_seats].sum()) + stand_ins * self._depth
        is_seated = seated(rows, self._reluctance, self._real_seats)
        rows = fitted(rows, demand, self._max_slots, is_seated, fewest_slots - len(demand), self._units.min_hours)

        slots = np.zeros((self._depth, self._workers), np.int32)
        place = np.arange(len(rows.worker)) - np.searchsorted(rows.worker, rows.worker)
        slots[place, rows.worker] = rows.job << hour_bits(self._jobs) | rows.hours
        is_open, reluctance = np.ones(len(demand), bool), self._reluctance.copy()
        is_open[rows.job], reluctance[rows.worker] = False, np.minimum(reluctance[rows.worker], _SEATED)
        return {
            "start": slots,
            "open_jobs": np.int32(is_open.sum()),
            "job_order": padded(np.argsort(-demand * is_open, kind="stable"), self._jobs),
            "reluctance": padded(np.append(reluctance, np.full(stand_ins, -np.inf)), self._workers, np.inf),
        }

    def _tables(self, advice: Advice) -> dict[str, Any]:
        instance, lists, units, pairs = self._instance, self.lists, self._units, self._instance.pairs
        dearest = (np.abs(pairs.cost) + pairs.rate * instance.longest).max() / self.money
        is_scarce = np.sort(instance.hours[lists.roster])[-self._real_seats :].sum() < instance.demand.sum()
        hour_price = (
            np.zeros(len(lists.roster)) if self._options.partial else _hour_worth(instance, advice)[lists.roster]
        )
        return {
            "cost": self._grid(pairs.cost, np.inf),
            "rate": self._grid(pairs.rate * units.unit, self._going_rates(advice)) if pairs.rate.any() else None,
            "hours": padded(units.hours[lists.roster], self._workers),
            "max_slots": padded(np.append(self._max_slots, np.full(self._stand_ins, self._depth)), self._workers),
            "base_price": padded(hour_price * units.unit / self.money, self._workers),
            "demand": padded(units.demand[lists.job_list], self._jobs),
            "guide": lists.guide(self._appeal(), self._jobs, self._options, _RHO),
            "workers": np.int32(len(lists.roster)),
            "seats": np.int32(self._real_seats + self._stand_ins),
            "min_hours": np.int32(units.min_hours),
            "stint": np.float32(max(self._stint / units.unit, 1)),
            "dearest": np.float32(np.clip(dearest, 1, _DEAREST)),
            "scarcity": np.float32(self._options.partial and is_scarce),
            "restaffs": np.bool_(True) if self._depth <= DEEP or instance.has_bench else None,
        }

    def _grid(self, values: Floats, absent: float | Floats) -> NDArray[np.float32]:
        instance, real, width = self._instance, len(self.lists.roster), self._jobs + _MARGIN
        row_start, column = (np.cumsum(instance.slots > 0) - 1) * width, np.cumsum(instance.demand > 0) - 1
        table = np.full((self._workers, width), absent, np.float32)
        cells = row_start[instance.pairs.worker] + column[instance.pairs.job]
        table.ravel()[cells] = np.clip(values / self.money, -_DEAREST, _DEAREST)
        table[real : real + self._stand_ins] = 0
        return table

    def _going_rates(self, advice: Advice) -> Floats:
        """Per job: what the unqualified are paid. Otherwise one fine would buy any number of free hours."""
        rates = np.minimum(advice.job_price[self.lists.job_list], self._instance.pairs.rate.max())
        return padded(np.minimum(rates * self._units.unit / self.money, _DEAREST), self._jobs + _MARGIN)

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
    """Per worker: what one more hour would earn. The LP may have put that on the worker's slots instead."""
    worth = advice.hour_price.copy()
    if advice.stints is not None:
        pairs, longest = instance.pairs.take(advice.stints.pair), instance.longest[advice.stints.pair]
        is_cut = longest < instance.demand[pairs.job]
        np.maximum.at(worth, pairs.worker, (advice.job_price[pairs.job] - pairs.rate) * is_cut)
    return worth


def _free_slots(instance: Instance) -> Indices:
    """What `max_jobs` leaves each worker. The tighter `instance.slots` could leave a new ant without room."""
    problem = instance.problem
    free = np.full(len(instance.hours), len(instance.demand) if problem.max_jobs is None else problem.max_jobs)
    index = {worker.id: i for i, worker in enumerate(problem.workers)} if problem.pinned else {}
    np.subtract.at(free, [index[pin.worker] for pin in problem.pinned], 1)
    return free


def _depth(instance: Instance, seats: int, fractional: Stints | None, start: Stints | None) -> int:
    """Slots for each seat: as many as the rules allow, or as the data could plausibly use."""

    def most_jobs(stints: Stints) -> int:
        return int(np.bincount(instance.pairs.worker[stints.pair], minlength=1).max())

    shortest_first = np.cumsum(np.sort(np.maximum(instance.demand[instance.demand > 0], instance.min_hours)))
    fit = int(np.searchsorted(shortest_first, instance.hours.max(), "right")) + 2
    wanted = min(int(instance.slots.max()), fit)
    if fractional is not None and not instance.has_bench:
        wanted = min(wanted, max(int(_DEPTH_MARGIN * most_jobs(fractional)), _SHALLOW_DEPTHS[-1]))
    wanted = max(wanted, -(-len(shortest_first) // max(seats, 1)), most_jobs(start or NO_STINTS))
    return next((depth for depth in _SHALLOW_DEPTHS if wanted <= depth), power_of_two(wanted, DEEP))
