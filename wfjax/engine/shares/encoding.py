"""From an instance to the arrays of the ants that move whole shares, and from their owners back to stints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import GRID_MARGIN, coarse_bucket, padded, table_bucket, tame
from wfjax.engine.cooling import Cooling
from wfjax.engine.fines import NO_FLOOR
from wfjax.engine.shares.climate import at_stake, climate
from wfjax.engine.shares.colony import iterate
from wfjax.engine.shares.start import first_owners, open_seats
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
    staff = np.count_nonzero(instance.committed & (instance.slots > 0)) + open_seats(instance)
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
        tables = self._tables(advice, options) | self._added_rules()
        self.board = Board(**tables, **self._start(start or advice.stints or NO_STINTS))

    def usual_ants(self, *, is_cpu: bool) -> int:
        return max((_CPU_SQUAD_SHARES if is_cpu else _GPU_SQUAD_SHARES) // self._lanes, 1)

    def work(self, ants: int) -> float:
        return ants * self._lanes / _CPU_SQUAD_SHARES

    def schedule(self) -> Cooling:
        return Cooling(climate(self._instance, self._used, float(self.board.dearest)))

    def blank_ants(self, shape: tuple[int, ...], ants: int) -> Ant:
        blank: Any = (
            np.zeros((*shape, ants, self._lanes), np.int32),
            np.zeros((*shape, ants, self._workers), np.float32),
        )
        return Ant._make(blank)

    def by_ant(self, tree: Tree, ants: int) -> list[NDArray[np.generic]]:
        return list(tree)

    def stints(self, plan: list[NDArray[Any]]) -> Stints:
        pair = self.lists.pairs(plan[0][: len(self._job)], self._job)
        return Stints(pair, self._instance.shortest[pair])

    def starting_from(self, stints: Stints) -> Board:
        return self.board._replace(**self._start(stints))

    def _start(self, stints: Stints) -> dict[str, Any]:
        return {"start": padded(first_owners(self._instance, self.lists, stints), self._lanes, self._workers - 1)}

    def _tables(self, advice: Advice, options: Options) -> dict[str, Any]:
        instance, lists, units = self._instance, self.lists, self._units
        assert units.durations is not None
        shape, stint = (self._workers, self._jobs + GRID_MARGIN), max(self._stint / units.unit, 1)
        hands = np.bincount(instance.pairs.job, minlength=len(instance.demand)).clip(1)
        usual_need = np.bincount(instance.pairs.job, units.durations, len(hands)) // hands
        cost = lists.grid(tame(instance.pairs.cost / self.money), np.inf, shape, np.float32)
        need = lists.grid(units.durations, padded(usual_need[lists.job_list].clip(1), shape[1]), shape, np.int32)
        cost[-1], need[-1] = 0, 0
        hour_price = np.abs(advice.hour_price) + _HIRE_PRICE * instance.hire / instance.hours.clip(units.unit)
        dearest = (np.abs(instance.pairs.cost).max() + instance.hire.max()) / self.money
        return {
            "cost": cost,
            "need": need,
            "job": padded(self._job, self._lanes),
            "shares": np.int32(len(self._job)),
            "hours": self._by_worker(units.hours),
            "base_price": self._by_worker(tame(hour_price * units.unit / self.money)),
            "stint": np.float32(stint),
            "dearest": np.float32(max(tame(dearest), 1)),
            "guide": lists.guide(self._appeal(), self._jobs, options, _RHO),
        }

    def _added_rules(self) -> dict[str, Any]:
        instance, units = self._instance, self._units
        span = np.where(instance.floor > 0, units.hours - units.floor, NO_FLOOR)
        is_counted = (instance.free_jobs < np.bincount(instance.pairs.worker, minlength=len(span))).any()
        idle_room = np.where(instance.committed, ALWAYS_USED, units.hours)
        return {
            "mates": self._mates(),
            "span": self._by_worker(span, NO_FLOOR) if instance.floor.any() else None,
            "max_jobs": self._by_worker(instance.free_jobs, self._lanes) if is_counted else None,
            "hire": self._by_worker(tame(instance.hire / self.money)) if instance.hire.any() else None,
            "idle_room": self._by_worker(idle_room) if instance.chooses_staff else None,
            "seats": np.int32(open_seats(instance)) if instance.has_bench else None,
        }

    def _by_worker(self, values: NDArray[Any], fill: float = 0) -> NDArray[Any]:
        return padded(values[self.lists.roster], self._workers, fill)

    def _mates(self) -> NDArray[np.int32] | None:
        crew, first = np.bincount(self._job)[self._job], np.searchsorted(self._job, self._job)
        if crew.max() == 1:
            return None
        share, onward = np.arange(len(self._job)), np.arange(1, crew.max())[:, None]
        mates = np.tile(np.arange(self._lanes, dtype=np.int32), (len(onward), 1))
        mates[:, share] = np.where(onward < crew, first + (share - first + onward) % crew, share)
        return mates

    def _appeal(self) -> Floats:
        """It falls with a worker's place on the list, past as many as the crew takes."""
        crew = self._instance.shares[self.lists.job_list, None]
        place = np.maximum(np.arange(self.lists.workers.shape[1]) - (crew - 1), 0)
        return np.asarray((1 + place / _APPEAL_RANKS) ** -2.0)
