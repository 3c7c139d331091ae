"""From an instance to the exchange search's arrays, and from its slots back to stints."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import bucket
from wfjax.engine.exchange.state import Board
from wfjax.engine.units import Units, in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Floats, Indices

_CHOICES = 32
_SEAT_BUCKETS = (4, 10, 16, 20, 24, 32)
import os, json
KNOB = dict(fine=0.5, kick=0.03, tau=8, trail=0.1, price0=1.5, evap=0.1, decay=8, wreg=0.5, t0=0.2, t1=0.03, rise=1.02, fall=0.999, hold=0.5, low=0.3, cull=0.0, cycle=1e9, rounds=32, lanes=128, first=0, t0b=1, every=1)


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

    def stints(self, slots: NDArray[np.int32], worker: NDArray[np.int32]) -> Stints:
        """One ant's plan, without its stand-ins."""
        row, seat = np.nonzero((slots != 0) & (worker < len(self.roster)))
        held = slots[row, seat].astype(np.intp)
        pair = self.instance.locate(self.roster[worker[seat]], self.job_list[self.board.job_of(held)])
        return Stints(pair, np.maximum(self.board.hours_of(held) * self.units.unit, self.instance.min_hours))


def encode(instance: Instance, pair_regret: Floats, worker_regret: Floats, *, partial: bool = False) -> Encoded:
    """The regrets come from the lower bound's prices, and say which choices are promising."""
    pairs = instance.pairs
    roster, job_list = np.flatnonzero(instance.slots > 0), np.flatnonzero(instance.demand > 0)
    jobs, real = len(job_list), len(roster)
    seats = instance.seats - int(np.count_nonzero(instance.committed & (instance.slots == 0)))
    depth = _depth(instance, jobs, seats)
    stand_ins = -(-jobs // depth) if partial else 0
    padded_seats, padded_jobs = bucket(seats + stand_ins, _SEAT_BUCKETS), bucket(jobs)
    shape = max(bucket(real + stand_ins), padded_seats) + 1, padded_jobs
    units = in_units(instance, min(31 - (padded_jobs - 1).bit_length(), 30 - (depth - 1).bit_length()))
    row, column = np.searchsorted(roster, pairs.worker), np.searchsorted(job_list, pairs.job)

    stint = max(float(instance.demand.sum()) / (jobs + seats / 2), instance.min_hours)
    stint = min(stint, float(instance.longest.mean()))
    regret = pair_regret + KNOB["wreg"] * np.maximum(worker_regret, 0)[pairs.worker]
    shortlist, listed = _shortlists(regret, row, column, real, jobs)
    typical, grain = _money_scales(instance, listed, stint)
    money = 2.0 ** round(math.log2(typical))
    money = typical

    def grid(values: Floats, absent: float) -> NDArray[np.float32]:
        table = np.full(shape, absent, np.float32)
        table[row, column] = values / money
        table[real : real + stand_ins] = 0
        return table

    def padded(values: Indices | Floats, size: int, fill: float = 0) -> NDArray[np.int32 | np.float32]:
        kind = np.float32 if values.dtype.kind == "f" else np.int32
        return np.pad(values, (0, size - len(values)), constant_values=fill).astype(kind)

    reluctance = np.where(instance.committed, -np.inf, worker_regret / money)[roster]
    appeal = np.where(listed >= 0, 1 / (1 + np.arange(listed.shape[1]) / KNOB["decay"]) ** 2, 1e-9)
    choices = min(_CHOICES, shape[0] - 1)
    margins = (0, padded_jobs - jobs), (0, choices - listed.shape[1])
    board = Board(
        cost=grid(pairs.cost, np.inf),
        rate=grid(pairs.rate * units.unit, 0) if pairs.rate.any() else None,
        hours=padded(units.hours[roster], shape[0]),
        max_slots=padded(np.append(np.minimum(_free_slots(instance)[roster], depth), np.full(stand_ins, depth)), shape[0]),
        reluctance=padded(np.append(reluctance, np.full(stand_ins, -np.inf)), shape[0], np.inf),
        demand=padded(units.demand[job_list], padded_jobs),
        job_order=padded(np.argsort(-units.demand[job_list], kind="stable"), padded_jobs),
        shortlist=np.pad(shortlist, margins).astype(np.int32),
        appeal=np.pad(appeal, margins, constant_values=1e-9).astype(np.float32),
        jobs=np.int32(jobs),
        workers=np.int32(real),
        seats=np.int32(seats + stand_ins),
        min_hours=np.int32(units.min_hours),
        stint=np.float32(max(stint / units.unit, 1)),
        dearest=np.float32((pairs.cost + pairs.rate * instance.longest).max() / money),
        knob=np.array(list(KNOB.values()), np.float32),
    )
    return Encoded(board, instance, units, roster, job_list, padded_seats, depth, money, grain / money)


def _free_slots(instance: Instance) -> Indices:
    """What `max_jobs` leaves each worker. The tighter `instance.slots` could leave a new ant without room."""
    problem = instance.problem
    free = np.full(len(instance.hours), len(instance.demand) if problem.max_jobs is None else problem.max_jobs)
    index = {worker.id: i for i, worker in enumerate(problem.workers)} if problem.pinned else {}
    np.subtract.at(free, [index[pin.worker] for pin in problem.pinned], 1)
    return free


def _depth(instance: Instance, jobs: int, seats: int) -> int:
    """Slots for each seat: as many as the rules allow, or as the data could plausibly use."""
    shortest_first = np.cumsum(np.sort(np.maximum(instance.demand[instance.demand > 0], instance.min_hours)))
    fit = int(np.searchsorted(shortest_first, instance.hours.max(), "right")) + 2
    wanted = max(min(int(instance.slots.max()), fit), -(-jobs // max(seats, 1)))
    return bucket(wanted, (5, 10, 16))


def _shortlists(regret: Floats, row: Indices, column: Indices, workers: int, jobs: int) -> tuple[Indices, Indices]:
    """Each job's most promising workers, best first, and their pairs (-1 where too few are qualified)."""
    table = np.full((jobs, workers), np.inf, np.float32)
    # A little noise spreads equal choices over all workers.
    table[column, row] = regret + np.random.default_rng(0).random(len(row), np.float32) * 1e-4 * regret.std()
    choices = min(_CHOICES, workers)
    best = np.argpartition(table, choices - 1, axis=1)[:, :choices]
    best = np.take_along_axis(best, np.take_along_axis(table, best, 1).argsort(1), 1)
    pair = np.searchsorted(row * jobs + column, best * jobs + np.arange(jobs)[:, None])
    return best, np.where(np.isfinite(np.take_along_axis(table, best, 1)), pair, -1)


def _money_scales(instance: Instance, listed: Indices, stint: float) -> tuple[float, float]:
    """What a promising assignment costs, and how much such assignments differ."""
    top = listed[:, :8]
    pairs = instance.pairs.take(top[top >= 0])
    cost = pairs.cost + pairs.rate * stint
    centred = cost
    for group in pairs.job, pairs.worker, pairs.job:
        centred = centred - (np.bincount(group, centred) / np.maximum(np.bincount(group), 1))[group]
    grain = float(np.median(np.abs(centred)))
    typical = max(float(np.median(np.abs(pairs.cost))), grain) or float(np.abs(cost).mean()) or 1.0
    return typical, grain or typical / 20
