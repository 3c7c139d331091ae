"""From an instance to the arrays of the ants that trade in chains, and from their trees back to stints."""

from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.arrays import CHAIN_OPTIONS, as_input, padded, real, whole, zeros
from wfjax.engine.chains.colony import walk
from wfjax.engine.chains.forest import Ant, Board, arc, head_of, tail_of
from wfjax.engine.cooling import AnnealingSchedule
from wfjax.engine.gates import CHAIN_ANTS
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.skeleton import Kind
from wfjax.engine.tuning import CHAINS
from wfjax.engine.units import in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import Options

_NODE_BUCKETS = (64, 96, 160, 256)  # workers and jobs together; a step's work grows with the square of these
_HOUR_BITS = 22  # so that the hours of all nodes add up inside 31 bits
_WIDEST_RANGE = 1e4  # of costs, which share float32 sums here
_UNQUALIFIED = 1e28


def suits_chains(instance: Instance, options: Options, advice: Advice) -> bool:
    """Small problems in which jobs are split, each stint has a one-off cost, and only hours set limits."""
    pairs, stints = instance.pairs, advice.stints
    nodes = int(np.count_nonzero(instance.slots) + np.count_nonzero(instance.demand))
    if stints is None or nodes > _NODE_BUCKETS[-1] or options.partial or not CHAIN_ANTS.admits(instance.features):
        return False
    is_part = stints.hours < instance.demand[pairs.job[stints.pair]] * (1 - 1e-6)
    dearest = (pairs.cost + pairs.rate * instance.longest).max()
    is_narrow = dearest < _WIDEST_RANGE * _usual_cost(instance, stints)
    return bool(is_narrow and is_part.mean() >= CHAINS.least_split and _hours_are_awkward(instance, nodes))


def _hours_are_awkward(instance: Instance, nodes: int) -> bool:
    """Trades between two seats do better with hours to spare, or where many stints are equally long."""
    units = in_units(instance, _HOUR_BITS)
    is_tight = instance.hours[instance.slots > 0].sum() <= CHAINS.tight * instance.demand.sum()
    are_varied = nodes <= _NODE_BUCKETS[0] or units.demand[units.demand > 0].mean() >= nodes / 2
    return bool(units.exact and is_tight and are_varied)


class ChainEncoding:
    kind = Kind(walk, CHAINS.squad_lanes, CHAIN_OPTIONS)
    is_timed_roughly = needs_timing = False

    def __init__(self, instance: Instance, options: Options, advice: Advice, start: Stints | None) -> None:
        assert advice.stints is not None
        self.lists = lists = Shortlists(instance, advice)
        self._instance = instance
        self._workers, jobs = len(lists.roster), len(lists.job_list)
        self._nodes = next(size for size in _NODE_BUCKETS if self._workers + jobs <= size)
        self._units = units = in_units(instance, _HOUR_BITS)
        self.money = _usual_cost(instance, advice.stints)
        pairs, hours = instance.pairs, np.append(units.hours[lists.roster], units.demand[lists.job_list])
        is_tight = instance.hours[lists.roster].sum() <= instance.demand.sum()
        dearest = (pairs.cost + pairs.rate * instance.longest).max() / self.money
        arcs = self._arcs(start or advice.stints)
        self.board = Board(
            cost=self._grid(pairs.cost, _UNQUALIFIED),
            rate=self._grid(pairs.rate * units.unit, 0),
            hours=padded(hours, self._nodes),
            start=padded(arcs, self._nodes),
            guide=lists.guide(self._appeal(), self._nodes, options, CHAINS.rho),
            workers=whole(self._workers),
            jobs=whole(jobs),
            start_arcs=whole(len(arcs)),
            idle_share=whole(CHAINS.idle_shares[bool(is_tight)]),
            uncovered_price=real(self._nodes * dearest),  # more than any chain could save
        )
        nodes = self._workers + jobs
        heats = (heat + warmth / nodes for heat, warmth in zip(CHAINS.heats, CHAINS.warmths, strict=True))
        self.schedule = AnnealingSchedule(CHAINS.longest_rounds * nodes**3, next(heats), next(heats))
        self.lanes, self.lane_work = self._nodes, 1.0

    def blank_ants(self, *shape: int) -> Ant:
        return Ant(
            path=zeros(np.int8, *shape, self._nodes + 1, self._nodes),
            ends=zeros(np.int32, *shape, self._nodes),
            hours=zeros(np.int32, *shape, self._nodes),
            cost=zeros(np.float32, *shape, self._nodes),
            rate=zeros(np.float32, *shape, self._nodes),
        )

    def stints(self, plan: tuple[NDArray[Any], ...]) -> Stints:
        packed_ends, hours = plan
        ends: Indices = packed_ends.astype(np.intp)
        job = head_of(ends) - self._workers
        is_stint = (hours > 0) & (job < len(self.lists.job_list))
        return Stints(self.lists.pairs(tail_of(ends)[is_stint], job[is_stint]), hours[is_stint] * self._units.unit)

    def starting_from(self, stints: Stints) -> Board:
        arcs = self._arcs(stints)
        return self.board._replace(start=padded(arcs, self._nodes), start_arcs=whole(len(arcs)))

    def _arcs(self, stints: Stints) -> Indices:
        worker, job = self.lists.places(stints.pair[_outside_in(self._instance, stints)])
        return arc(worker, self._workers + job)[: self._nodes]

    def _grid(self, values: Floats, absent: float) -> Array:
        table = np.full((self._nodes, self._nodes + 1), absent, np.float32)
        worker, job = self.lists.places(np.arange(len(values)))
        table[worker, self._workers + job] = values / self.money
        table[:, -1] = 0  # idle hours are free
        return as_input(table)

    def _appeal(self) -> Floats:
        lists = self.lists
        reach = CHAINS.reach * (self._workers + len(lists.job_list)) / len(lists.job_list)
        return (1 + np.arange(lists.workers.shape[1]) / np.maximum(reach, lists.hands[:, None])) ** -2.0


def _usual_cost(instance: Instance, stints: Stints) -> float:
    return float(np.median(instance.pairs.cost[stints.pair])) if len(stints.pair) else 0.0


def _outside_in(instance: Instance, stints: Stints) -> list[int]:
    """An order in which each stint is the last of its job, or of a worker without idle hours, where there is one.

    Taken in this order, each with all the hours that it can get, the stints get their own hours back.
    """
    pairs, workers = instance.pairs.take(stints.pair), len(instance.hours)
    is_idle = np.bincount(pairs.worker, stints.hours, workers) < instance.hours - 1e-6
    left, order = np.ones(len(stints.pair), bool), []
    while left.any():
        is_last_of_job = np.bincount(pairs.job, left)[pairs.job] == 1
        is_last_of_worker = (np.bincount(pairs.worker, left, workers) + is_idle)[pairs.worker] == 1
        outer = left & (is_last_of_job | is_last_of_worker)
        taken = np.flatnonzero(outer) if outer.any() else np.flatnonzero(left)[:1]
        order += taken.tolist()
        left[taken] = False
    return order
