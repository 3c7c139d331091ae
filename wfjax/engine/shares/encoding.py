"""From an instance to the arrays of the ants that move whole shares, and from their owners back to stints."""

from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import as_input, coarse_bucket, padded, real, table_bucket, tame, whole, zeros
from wfjax.engine.fines import NO_FLOOR
from wfjax.engine.gates import SHARE_ANTS
from wfjax.engine.pair_tables import Layout
from wfjax.engine.shares.annealing import find_stakes, schedule
from wfjax.engine.shares.colony import walk
from wfjax.engine.shares.start import first_owners
from wfjax.engine.shares.state import ALWAYS_USED, Ant, Board
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.skeleton import Kind
from wfjax.engine.tuning import SHARES
from wfjax.engine.units import in_units, may_be_generous
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.numbers import Floats
from wfjax.model.options import Options

_MOST_SHARES, _FEWEST_LANES = 1 << 15, 64
_HOUR_BITS = 22


def suits_shares(instance: Instance, options: Options) -> bool:
    """Every job has a small crew, and there are workers enough for each."""
    if not SHARE_ANTS.admits(instance.features) or options.partial or instance.shares.sum() > _MOST_SHARES:
        return False
    staff = np.count_nonzero(instance.committed & (instance.slots > 0)) + instance.open_seats
    return bool(instance.shares.max() <= min(SHARES.largest_crew, staff))


class ShareEncoding:
    kind = Kind(walk, SHARES.squad_lanes, {})
    is_timed_roughly = False

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance = instance
        self.lists = lists = Shortlists(instance, advice)
        self._job = np.repeat(np.arange(len(lists.job_list)), instance.shares[lists.job_list])
        self.lanes = coarse_bucket(max(len(self._job), _FEWEST_LANES))
        self._workers = table_bucket(len(lists.roster) + 1)  # the last one holds the padding
        self._jobs = coarse_bucket(max(len(lists.job_list), _FEWEST_LANES))
        self._layout = Layout(lists, self._workers, self._jobs)

        is_generous = may_be_generous(instance, options)
        bits = min(_HOUR_BITS, 30 - (len(self._job) - 1).bit_length())
        self._units = in_units(instance, bits, generous=is_generous)
        self.needs_timing = not self._units.exact

        owners = first_owners(instance, lists, advice.stints or NO_STINTS)
        pair = lists.pairs(owners, self._job)
        pair = pair[pair >= 0] if (pair >= 0).any() else np.arange(len(instance.pairs.job))
        self._stint = float(instance.shortest[pair].mean())
        stakes = find_stakes(instance, lists, advice.hour_price, owners, pair)
        self.money = stakes.money
        self.board = self._board(advice, options, start or advice.stints or NO_STINTS)
        self.schedule = schedule(instance, stakes, len(np.unique(owners)), float(self.board.dearest))
        self.lane_work = 1.0

    def blank_ants(self, *shape: int) -> Ant:
        return Ant(zeros(np.int32, *shape, self.lanes), zeros(np.float32, *shape, self._workers))

    def stints(self, plan: tuple[NDArray[Any], ...]) -> Stints:
        pair = self.lists.pairs(plan[0][: len(self._job)], self._job)
        return Stints(pair, self._instance.shortest[pair])

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(start=self._start(stints))

    def _start(self, stints: Stints) -> Array:
        return padded(first_owners(self._instance, self.lists, stints), self.lanes, self._workers - 1)

    def _board(self, advice: Advice, options: Options, start: Stints) -> Board:
        instance, units = self._instance, self._units
        hour_price = np.abs(advice.hour_price) + SHARES.hire_price * instance.hire / instance.hours.clip(units.unit)
        dearest = (np.abs(instance.pairs.cost).max() + instance.hire.max()) / self.money
        span = np.where(instance.floor > 0, units.hours - units.floor, NO_FLOOR)
        is_counted = (instance.free_jobs < np.bincount(instance.pairs.worker, minlength=len(span))).any()
        idle_room = np.where(instance.committed, ALWAYS_USED, units.hours)
        return Board(
            pair_index=self._layout.index,
            cost=self._layout.table(tame(instance.pairs.cost / self.money), np.inf, 0, np.float32),
            need=self._needs(),
            job=padded(self._job, self.lanes),
            shares=whole(len(self._job)),
            hours=self._by_worker(units.hours),
            base_price=self._by_worker(tame(hour_price * units.unit / self.money)),
            stint=real(max(self._stint / units.unit, 1)),
            dearest=real(max(float(tame(dearest)), 1)),
            start=self._start(start),
            guide=self.lists.guide(self._appeal(), self._jobs, options, SHARES.rho),
            mates=self._mates(),
            span=self._by_worker(span, NO_FLOOR) if instance.floor.any() else None,
            max_jobs=self._by_worker(instance.free_jobs, self.lanes) if is_counted else None,
            hire=self._by_worker(tame(instance.hire / self.money)) if instance.hire.any() else None,
            idle_room=self._by_worker(idle_room) if instance.chooses_staff else None,
            seats=whole(instance.open_seats) if instance.has_bench else None,
        )

    def _needs(self) -> Array:
        """The unqualified need as long as the others do on average."""
        durations, job = self._units.durations, self._instance.pairs.job
        assert durations is not None
        hands = np.bincount(job, minlength=len(self._instance.demand)).clip(1)
        usual = np.bincount(job, durations, len(hands)) // hands
        return self._layout.table(durations, usual.clip(1), 0, np.int32)

    def _by_worker(self, values: NDArray[Any], fill: float = 0) -> Array:
        return padded(values[self.lists.roster], self._workers, fill)

    def _mates(self) -> Array | None:
        crew, first = np.bincount(self._job)[self._job], np.searchsorted(self._job, self._job)
        if crew.max() == 1:
            return None
        share, onward = np.arange(len(self._job)), np.arange(1, crew.max())[:, None]
        mates = np.tile(np.arange(self.lanes, dtype=np.int32), (len(onward), 1))
        mates[:, share] = np.where(onward < crew, first + (share - first + onward) % crew, share)
        return as_input(mates)

    def _appeal(self) -> Floats:
        """It falls with a worker's place on the list, past as many as the crew takes."""
        crew = self._instance.shares[self.lists.job_list, None]
        place = np.maximum(np.arange(self.lists.workers.shape[1]) - (crew - 1), 0)
        return np.asarray((1 + place / SHARES.appeal_ranks) ** -2.0)
