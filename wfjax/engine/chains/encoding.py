"""From an instance to the arrays of the ants that trade in chains, and from their trees back to stints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.anneals import Anneals
from wfjax.engine.arrays import CHAIN_OPTIONS, as_input, flag, padded, real, whole, zeros
from wfjax.engine.chains.colony import Pace, iterate
from wfjax.engine.chains.forest import Ant, Board, arc, head_of, tail_of
from wfjax.engine.gates import CHAINS
from wfjax.engine.shortlists import Advice, Shortlists
from wfjax.engine.squads import Setting, Tree
from wfjax.engine.units import in_units
from wfjax.model.instance import Instance, Stints
from wfjax.model.options import Options
from wfjax.model.pairs import Flags, Floats, Indices

_NODE_BUCKETS = (64, 96, 160, 256)  # workers and jobs together; a step's work grows with the square of these
_HOUR_BITS = 22  # so that the hours of all nodes add up inside 31 bits
_LEAST_SPLIT = 0.25  # the share of the LP's stints that must be parts of jobs
_TIGHT = 1.03  # the most hours for each one that is needed
_WIDEST_RANGE = 1e4  # of costs, which share float32 sums here
_UNQUALIFIED = 1e28
_CPU_SQUAD_NODES, _GPU_SQUAD_NODES = 160, 8192
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.09  # in the one-off costs of the LP's stints
# These are shared among the nodes and added: a small ant meets the best plan while warm, and freezing wastes time.
_FIRST_WARMTH, _LAST_WARMTH = 9, 6
_RHO = 0.99  # pheromone that followed the few ants closely would only suggest the arcs that they have
_LONGEST_ROUNDS = 0.002  # times the cube of the nodes
_REACH = 8  # pairs for each node that are offered often; dear pairs still open good chains
_TIGHT_IDLE_SHARE, _IDLE_SHARE = 2, 24


def suits_chains(instance: Instance, options: Options, advice: Advice) -> bool:
    """Small problems in which jobs are split, each stint has a one-off cost, and only hours set limits."""
    pairs, stints = instance.pairs, advice.stints
    nodes = int(np.count_nonzero(instance.slots) + np.count_nonzero(instance.demand))
    if stints is None or nodes > _NODE_BUCKETS[-1] or options.partial or not CHAINS.admits(instance.features):
        return False
    is_part = stints.hours < instance.demand[pairs.job[stints.pair]] * (1 - 1e-6)
    dearest = (pairs.cost + pairs.rate * instance.longest).max()
    is_narrow = dearest < _WIDEST_RANGE * _usual_cost(instance, stints)
    return bool(is_narrow and is_part.mean() >= _LEAST_SPLIT and _hours_are_awkward(instance, nodes))


def _hours_are_awkward(instance: Instance, nodes: int) -> bool:
    """Trades between two seats do better with hours to spare, or where many stints are equally long."""
    units = in_units(instance, _HOUR_BITS)
    is_tight = instance.hours[instance.slots > 0].sum() <= _TIGHT * instance.demand.sum()
    are_varied = nodes <= _NODE_BUCKETS[0] or units.demand[units.demand > 0].mean() >= nodes / 2
    return bool(units.exact and is_tight and are_varied)


class ChainEncoding:
    """`start` is the user's. Without one, new ants are built from the LP's solution."""

    iterate = staticmethod(iterate)
    culled = 0.0  # there are few ants, and copies of one would all end in the same valley
    cpu_options: Mapping[str, object] = CHAIN_OPTIONS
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
            guide=lists.guide(self._appeal(), self._nodes, options, _RHO),
            workers=whole(self._workers),
            jobs=whole(jobs),
            start_arcs=whole(len(arcs)),
            idle_share=whole(_TIGHT_IDLE_SHARE if is_tight else _IDLE_SHARE),
            uncovered_price=real(self._nodes * dearest),  # more than any chain could save
        )

    def usual_ants(self, *, is_cpu: bool) -> int:
        return max(int(_CPU_SQUAD_NODES if is_cpu else _GPU_SQUAD_NODES) // self._nodes, 1)

    def work(self, ants: int) -> float:
        return ants * self._nodes / _CPU_SQUAD_NODES

    def schedule(self) -> "ChainCooling":
        return ChainCooling(self._workers + len(self.lists.job_list))

    def blank_ants(self, shape: tuple[int, ...], ants: int) -> Ant:
        by_arc = *shape, ants, self._nodes
        return Ant(
            path=zeros(np.int8, *shape, ants, self._nodes + 1, self._nodes),
            ends=zeros(np.int32, *by_arc),
            hours=zeros(np.int32, *by_arc),
            cost=zeros(np.float32, *by_arc),
            rate=zeros(np.float32, *by_arc),
        )

    def by_ant(self, tree: Tree, ants: int) -> list[NDArray[np.generic]]:
        return list(tree)

    def stints(self, plan: list[NDArray[Any]]) -> Stints:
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
        reach = _REACH * (self._workers + len(lists.job_list)) / len(lists.job_list)
        return (1 + np.arange(lists.workers.shape[1]) / np.maximum(reach, lists.hands[:, None])) ** -2.0


class ChainCooling:
    def __init__(self, nodes: int) -> None:
        self.anneals = Anneals(_LONGEST_ROUNDS * nodes**3)
        self._first_heat, self._last_heat = _FIRST_HEAT + _FIRST_WARMTH / nodes, _LAST_HEAT + _LAST_WARMTH / nodes

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> Setting:
        stage = self.anneals.advance(rounds, rounds_left)
        heat = self._first_heat * (self._last_heat / self._first_heat) ** stage.after
        pace = Pace(whole(iteration), whole(rounds), flag(stage.is_new), real(heat))
        return Setting(pace, None, stage.is_new, stage.ends)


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
