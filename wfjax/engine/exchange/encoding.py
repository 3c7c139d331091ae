"""From an instance to the exchange search's arrays, and from its slots back to stints."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import bucket, padded
from wfjax.engine.exchange.state import Ants, Board, Squad
from wfjax.engine.units import Units, in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Flags, Floats, Indices

_CHOICES = 32
_BLOCK = 32  # jobs at a time, which stay in the cache
_DEAREST = 1e20  # keeps fines inside float32
_SEAT_BUCKETS = (4, 10, 16, 20, 24, 32)
_GENEROUS_PAIRS = 400  # past this, timing every plan by LP is dear, and false near misses get likely
_RHO = 0.93
_APPEAL_RANKS = 12  # a worker this far down a shortlist has a quarter of the first one's appeal
_OUTLIER = 30
_RIVALS = 8  # the top of each shortlist sets the scales of money


class Encoded(NamedTuple):
    board: Board
    instance: Instance
    units: Units
    roster: Indices  # the instance's worker for each of the board's
    job_list: Indices  # the same for jobs
    seats: int  # padded
    depth: int  # slots in a seat
    money: float  # what 1 on the board is worth
    grain: float  # how much rival assignments differ in cost, on the board's scale
    needs_timing: bool  # whether the hours of its plans may be a hair off

    def squad(self, key: NDArray[np.uint32], ants: int, tau0: float) -> Squad:
        """Squads without ants as yet, in the shape of `key`."""

        def full(value: Any, *shape: int) -> Any:
            return np.full(key.shape + shape, value)

        seats, workers, whole, real = ants * self.seats, len(self.board.hours), np.int32(0), np.float32(0)
        empty = Ants(
            full(whole, self.depth, seats), full(whole, seats), full(whole, ants, workers), full(real, ants, workers)
        )
        return Squad(full(key), empty, full(np.float32(tau0), *self.board.shortlist.shape))

    def stints(self, slots: NDArray[np.int32], worker: NDArray[np.int32]) -> Stints:
        """One ant's plan, without its stand-ins."""
        row, seat = np.nonzero((slots != 0) & (worker < len(self.roster)))
        held: Any = slots[row, seat].astype(np.intp)
        pair = self.instance.locate(self.roster[worker[seat]], self.job_list[self.board.job_of(held)])
        return Stints(pair, np.maximum(self.board.hours_of(held) * self.units.unit, self.instance.min_hours))


def encode(
    instance: Instance, options: Options, pair_regret: NDArray[np.float32], worker_regret: Floats, start: Stints | None
) -> Encoded:
    """The regrets come from the lower bound's prices, and say which choices are promising."""
    pairs = instance.pairs
    roster, job_list = np.flatnonzero(instance.slots > 0), np.flatnonzero(instance.demand > 0)
    jobs, real = len(job_list), len(roster)
    seats = instance.seats - int(np.count_nonzero(instance.committed & (instance.slots == 0)))
    depth = _depth(instance, jobs, seats, start)
    stand_ins = -(-jobs // depth) if options.partial else 0
    padded_jobs = bucket(jobs)
    # All small problems share one compiled search.
    padded_seats = bucket(seats + stand_ins, _SEAT_BUCKETS[padded_jobs == bucket(1) :])
    workers = max(bucket(real + stand_ins), padded_seats) + 1
    hour_bits = 31 - (padded_jobs - 1).bit_length()
    generous = len(pairs.job) <= _GENEROUS_PAIRS and not options.partial
    units = in_units(instance, min(hour_bits, 30 - (depth - 1).bit_length()), generous=generous)
    row, column = (np.cumsum(instance.slots > 0) - 1)[pairs.worker], (np.cumsum(instance.demand > 0) - 1)[pairs.job]

    stint = max(float(instance.demand.sum()) / (jobs + seats / 2), instance.min_hours)
    stint = min(stint, float(instance.longest.mean()))
    shortlist, qualified = _shortlists(pair_regret, roster, job_list)
    job, rank = np.nonzero(qualified[:, :_RIVALS])
    listed = instance.locate(roster[shortlist[job, rank]], job_list[job])
    money, grain = _money_scales(instance, listed, stint)

    def grid(values: Floats, absent: float) -> NDArray[np.float32]:
        table = np.full((workers, padded_jobs), absent, np.float32)
        table.ravel()[row * padded_jobs + column] = np.clip(values / money, -_DEAREST, _DEAREST)
        table[real : real + stand_ins] = 0
        return table

    max_slots = np.minimum(_free_slots(instance)[roster], depth)
    reluctance = worker_regret[roster] / money
    demand, slots = units.demand[job_list], np.zeros((depth, workers), np.int32)
    is_open = np.ones(jobs, bool)
    if start is not None:
        fewest_slots = int(np.sort(max_slots)[:seats].sum()) + stand_ins * depth
        who, job, hours = _whole_jobs(
            row[start.pair], column[start.pair], start.hours / units.unit, demand, fewest_slots
        )
        slots[np.arange(len(who)) - np.searchsorted(who, who), who] = job << hour_bits | hours
        is_open[job], reluctance[who] = False, -1e30
    reluctance[instance.committed[roster]] = -np.inf
    appeal = (1 + np.arange(shortlist.shape[1]) / _APPEAL_RANKS) ** (-2.0 * (1 if options.b is None else options.b))
    margins = (0, padded_jobs - jobs), (0, min(_CHOICES, workers - 1) - shortlist.shape[1])
    fields: dict[str, Any] = {
        "cost": grid(pairs.cost, np.inf),
        "rate": grid(pairs.rate * units.unit, 0) if pairs.rate.any() else None,
        "hours": padded(units.hours[roster], workers),
        "max_slots": padded(np.append(max_slots, np.full(stand_ins, depth)), workers),
        "reluctance": padded(np.append(reluctance, np.full(stand_ins, -np.inf)), workers, np.inf),
        "demand": padded(demand, padded_jobs),
        "job_order": padded(np.argsort(-demand * is_open, kind="stable"), padded_jobs),
        "shortlist": np.pad(shortlist, margins).astype(np.int32),
        "appeal": np.pad(np.where(qualified, appeal, 0), margins).astype(np.float32),
        "open_jobs": np.int32(is_open.sum()),
        "workers": np.int32(real),
        "seats": np.int32(seats + stand_ins),
        "min_hours": np.int32(units.min_hours),
        "stint": np.float32(max(stint / units.unit, 1)),
        "dearest": np.float32(np.clip((np.abs(pairs.cost) + pairs.rate * instance.longest).max() / money, 1, _DEAREST)),
        "scarcity": np.float32(
            options.partial and np.sort(instance.hours[roster])[-seats:].sum() < instance.demand.sum()
        ),
        "start": slots,
        "rho": np.float32(_RHO if options.rho is None else options.rho),
        "a": np.float32(1 if options.a is None else options.a),
    }
    scales = money, grain / money, generous and not units.exact
    return Encoded(Board(**fields), instance, units, roster, job_list, padded_seats, depth, *scales)


def _whole_jobs(
    who: Indices, job: Indices, hours: Floats, demand: Indices, slots: int
) -> tuple[Indices, Indices, Indices]:
    """A start, stretched or cut so that each job in it is covered exactly and a slot is left for each other job."""
    kept: dict[int, list[list[int]]] = {}
    spare = slots - len(demand)
    for index in np.argsort(-hours, kind="stable"):
        stints = kept.setdefault(job[index], [])
        need = demand[job[index]] - sum(stint[2] for stint in stints)
        if need and (not stints or spare > 0):
            spare -= bool(stints)
            stints.append([who[index], job[index], min(max(round(hours[index]), 1), need)])
    for index, stints in kept.items():
        stints[-1][2] += demand[index] - sum(stint[2] for stint in stints)
    return tuple(np.array(sorted(stint for stints in kept.values() for stint in stints), np.intp).reshape(-1, 3).T)  # type: ignore[return-value]


def _free_slots(instance: Instance) -> Indices:
    """What `max_jobs` leaves each worker. The tighter `instance.slots` could leave a new ant without room."""
    problem = instance.problem
    free = np.full(len(instance.hours), len(instance.demand) if problem.max_jobs is None else problem.max_jobs)
    index = {worker.id: i for i, worker in enumerate(problem.workers)} if problem.pinned else {}
    np.subtract.at(free, [index[pin.worker] for pin in problem.pinned], 1)
    return free


def _depth(instance: Instance, jobs: int, seats: int, start: Stints | None) -> int:
    """Slots for each seat: as many as the rules allow, or as the data could plausibly use."""
    shortest_first = np.cumsum(np.sort(np.maximum(instance.demand[instance.demand > 0], instance.min_hours)))
    fit = int(np.searchsorted(shortest_first, instance.hours.max(), "right")) + 2
    wanted = max(min(int(instance.slots.max()), fit), -(-jobs // max(seats, 1)))
    if start is not None:
        wanted = max(wanted, int(np.bincount(instance.pairs.worker[start.pair], minlength=1).max()))
    return bucket(wanted, (5, 10, 16))


def _shortlists(regret: NDArray[np.float32], roster: Indices, job_list: Indices) -> tuple[Indices, Flags]:
    """Each job's most promising workers on the board, best first, and which of them are qualified."""
    choices, lists, sample = min(_CHOICES, len(roster)), [], regret[roster[:: len(roster) // 16 + 1]]
    # A little noise spreads equal choices over all workers.
    noise = np.random.default_rng(0).random((_BLOCK, len(regret) + len(job_list)), np.float32)
    noise *= 1e-4 * np.median(np.abs(sample[sample < np.inf]))
    for first in range(0, len(job_list), _BLOCK):
        table = regret.take(job_list[first : first + _BLOCK], 1).T.copy()
        table += noise[: len(table), first : first + len(regret)]
        best = np.argpartition(table, choices - 1, axis=1)[:, :choices]
        lists.append(np.take_along_axis(best, np.take_along_axis(table, best, 1).argsort(1), 1))
    best = np.concatenate(lists)
    qualified = regret[best, job_list[:, None]] < np.inf
    return np.searchsorted(roster, best) * qualified, qualified


def _money_scales(instance: Instance, listed: Indices, stint: float) -> tuple[float, float]:
    """What a promising assignment costs, and how much such assignments differ."""
    pairs = instance.pairs.take(listed)
    cost = pairs.cost + pairs.rate * stint
    if cost.any():  # a cost that only says "never" must not set the temperature
        usual = np.abs(cost) <= _OUTLIER * np.quantile(np.abs(cost[cost != 0]), 0.3)
        pairs, cost = pairs.take(usual), cost[usual]
    centred = cost
    for group in pairs.job, pairs.worker, pairs.job:
        centred = centred - (np.bincount(group, centred) / np.maximum(np.bincount(group), 1))[group]
    grain = float(np.median(np.abs(centred)))
    typical = max(float(np.median(np.abs(pairs.cost))), grain) or float(np.abs(cost).mean()) or 1.0
    return typical, grain or typical / 20
