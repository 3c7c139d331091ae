"""From an instance to the arrays of the ants that move whole shares, and from their owners back to stints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jax import Array
from numpy.typing import ArrayLike, DTypeLike, NDArray

from wfjax.engine.arrays import GRID_MARGIN, as_input, coarse_bucket, padded, real, table_bucket, tame, whole, zeros
from wfjax.engine.cooling import Cooling
from wfjax.engine.fines import NO_FLOOR
from wfjax.engine.shares.climate import at_stake, climate
from wfjax.engine.shares.colony import iterate
from wfjax.engine.shares.start import first_owners
from wfjax.engine.shares.state import ALWAYS_USED, Ant, Board
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.squads import Tree
from wfjax.engine.units import in_units, may_be_generous
from wfjax.model.instance import NO_STINTS, Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Floats

_LARGEST_CREW = 8  # a move compares its worker with each of the others
_MOST_SHARES, _FEWEST_LANES = 1 << 15, 64
_HOUR_BITS = 22
_CPU_SQUAD_SHARES, _GPU_SQUAD_SHARES = 256, 16384
_RHO = 0.93
_APPEAL_RANKS = 2  # a worker this far down a shortlist has a quarter of the first one's appeal
_HIRE_PRICE = 2  # overload costs at least so many times a worker's hire for those hours, or it would replace hiring


def suits_shares(instance: Instance, options: Options) -> bool:
    """Every job has a small crew, and there are workers enough for each."""
    if not instance.is_all_crews or options.partial or instance.shares.sum() > _MOST_SHARES:
        return False
    staff = np.count_nonzero(instance.committed & (instance.slots > 0)) + instance.open_seats
    return bool(instance.shares.max() <= min(_LARGEST_CREW, staff))


class ShareEncoding:
    """`start` is the user's. Without one, new ants begin with the LP's solution."""

    iterate = staticmethod(iterate)
    cpu_options: Mapping[str, object] = {}
    culled = 0.0  # there are few ants, and copies of one would all end in the same valley
    is_timed_roughly = False

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        self._instance = instance
        self.lists = lists = Shortlists(instance, advice)
        self._job = np.repeat(np.arange(len(lists.job_list)), instance.shares[lists.job_list])
        self._lanes = coarse_bucket(max(len(self._job), _FEWEST_LANES))
        self._workers = table_bucket(len(lists.roster) + 1)  # the last one holds the padding
        self._jobs = coarse_bucket(max(len(lists.job_list), _FEWEST_LANES))

        is_generous = may_be_generous(instance, options)
        bits = min(_HOUR_BITS, 30 - (len(self._job) - 1).bit_length())
        self._units = in_units(instance, bits, generous=is_generous)
        self.needs_timing = not self._units.exact

        owners = first_owners(instance, lists, advice.stints or NO_STINTS)
        self._used = len(np.unique(owners))
        pair = lists.pairs(owners, self._job)
        pair = pair[pair >= 0] if (pair >= 0).any() else np.arange(len(instance.pairs.job))
        self._stint = float(instance.shortest[pair].mean())
        self.money = at_stake(instance, lists, advice.hour_price, owners, pair)
        self.board = self._board(advice, options, start or advice.stints or NO_STINTS)

    def usual_ants(self, *, is_cpu: bool) -> int:
        return max((_CPU_SQUAD_SHARES if is_cpu else _GPU_SQUAD_SHARES) // self._lanes, 1)

    def work(self, ants: int) -> float:
        return ants * self._lanes / _CPU_SQUAD_SHARES

    def schedule(self) -> Cooling:
        return Cooling(climate(self._instance, self._used, float(self.board.dearest)))

    def blank_ants(self, shape: tuple[int, ...], ants: int) -> Ant:
        return Ant(zeros(np.int32, *shape, ants, self._lanes), zeros(np.float32, *shape, ants, self._workers))

    def by_ant(self, tree: Tree, ants: int) -> list[NDArray[np.generic]]:
        return list(tree)

    def stints(self, plan: list[NDArray[Any]]) -> Stints:
        pair = self.lists.pairs(plan[0][: len(self._job)], self._job)
        return Stints(pair, self._instance.shortest[pair])

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(start=self._start(stints))

    def _start(self, stints: Stints) -> Array:
        return padded(first_owners(self._instance, self.lists, stints), self._lanes, self._workers - 1)

    def _board(self, advice: Advice, options: Options, start: Stints) -> Board:
        instance, units = self._instance, self._units
        hour_price = np.abs(advice.hour_price) + _HIRE_PRICE * instance.hire / instance.hours.clip(units.unit)
        dearest = (np.abs(instance.pairs.cost).max() + instance.hire.max()) / self.money
        span = np.where(instance.floor > 0, units.hours - units.floor, NO_FLOOR)
        is_counted = (instance.free_jobs < np.bincount(instance.pairs.worker, minlength=len(span))).any()
        idle_room = np.where(instance.committed, ALWAYS_USED, units.hours)
        return Board(
            cost=self._grid(tame(instance.pairs.cost / self.money), np.inf, np.float32),
            need=self._needs(),
            job=padded(self._job, self._lanes),
            shares=whole(len(self._job)),
            hours=self._by_worker(units.hours),
            base_price=self._by_worker(tame(hour_price * units.unit / self.money)),
            stint=real(max(self._stint / units.unit, 1)),
            dearest=real(max(float(tame(dearest)), 1)),
            start=self._start(start),
            guide=self.lists.guide(self._appeal(), self._jobs, options, _RHO),
            mates=self._mates(),
            span=self._by_worker(span, NO_FLOOR) if instance.floor.any() else None,
            max_jobs=self._by_worker(instance.free_jobs, self._lanes) if is_counted else None,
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
        return self._grid(durations, padded(usual[self.lists.job_list].clip(1), self._jobs + GRID_MARGIN), np.int32)

    def _grid(self, values: NDArray[Any], unqualified: ArrayLike, kind: DTypeLike) -> Array:
        table = self.lists.grid(values, unqualified, (self._workers, self._jobs + GRID_MARGIN), kind)
        table[-1] = 0  # for the worker who holds the padding
        return as_input(table)

    def _by_worker(self, values: NDArray[Any], fill: float = 0) -> Array:
        return padded(values[self.lists.roster], self._workers, fill)

    def _mates(self) -> Array | None:
        crew, first = np.bincount(self._job)[self._job], np.searchsorted(self._job, self._job)
        if crew.max() == 1:
            return None
        share, onward = np.arange(len(self._job)), np.arange(1, crew.max())[:, None]
        mates = np.tile(np.arange(self._lanes, dtype=np.int32), (len(onward), 1))
        mates[:, share] = np.where(onward < crew, first + (share - first + onward) % crew, share)
        return as_input(mates)

    def _appeal(self) -> Floats:
        """It falls with a worker's place on the list, past as many as the crew takes."""
        crew = self._instance.shares[self.lists.job_list, None]
        place = np.maximum(np.arange(self.lists.workers.shape[1]) - (crew - 1), 0)
        return np.asarray((1 + place / _APPEAL_RANKS) ** -2.0)
