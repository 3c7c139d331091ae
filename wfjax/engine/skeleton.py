"""One iteration of one squad, for every kind of `aco-exchange` ant: cool, walk, compare, and lay pheromone.

It is pure JAX, and a squad stays on its device from one iteration to the next. A kind of ant brings only its
encoding and its walk. A run has several squads, so that it can use several cores.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.chance import branch
from wfjax.engine.cooling import AnnealingSchedule, Pace, Urgency, cool
from wfjax.engine.pheromone import deposit
from wfjax.engine.shortlists import Shortlists
from wfjax.model.instance import Stints

Tree = Any  # of arrays; each kind of ant has its own


class Squad(NamedTuple):
    key: Array
    ants: Tree  # with the ants on the first axis of each array
    pheromone: Array  # [jobs, choices]
    urgency: Urgency


class Walk(NamedTuple):
    """What a kind's moves make of a squad's ants in one iteration. All arrays have the ants on their first axis."""

    ants: Tree
    plans: Tree  # each ant's best on the way
    uncovered: Array  # of those
    cost: Array  # on the board's scale, without the pins; infinite without a plan
    worker: Array  # these three list the stints that the ants end with
    job: Array
    is_stint: Array


class Report(NamedTuple):
    """The squad's best plan of an iteration, of which the host reads the figures, and the plan if it needs it."""

    uncovered: Array
    cost: Array
    feasible_ants: Array
    plan: Tree


class Kind(NamedTuple):
    """Of ant."""

    walk: Callable[[Tree, Pace, Tree, Array, Array], Walk]  # of a board, a pace, the ants, the pheromone and a key
    squad_lanes: tuple[int, int]  # that a usual squad fills, on a CPU and on a GPU
    cpu_options: Mapping[str, object]  # for the compiler, beside the usual ones


class Encoding(Protocol):
    """An instance as one kind of ant sees it."""

    kind: Kind
    board: Tree  # with a `guide`
    lists: Shortlists
    schedule: AnnealingSchedule
    lanes: int  # of one ant
    lane_work: float  # in a round, where that of a small problem is 1
    money: float  # what 1 on the board is worth
    is_timed_roughly: bool  # whether an LP may find better hours for its plans
    needs_timing: bool  # whether the hours of its plans may be a hair off

    def blank_ants(self, *shape: int) -> Tree:
        """Ants in this shape, before they are built."""

    def stints(self, plan: tuple[NDArray[np.generic], ...]) -> Stints: ...

    def starting_from(self, stints: Stints) -> Tree:
        """The board, with new ants built from this plan."""


class Turn(NamedTuple):
    """What the host gives all squads for one iteration. Each array costs a transfer, so numbers travel together."""

    board: Tree
    schedule: Array  # an `AnnealingSchedule`
    stage: Array  # a `Stage`
    iteration: Array


def iterate(kind: Kind, fixed_rounds: int | None, turn: Turn, squad: Squad) -> tuple[Squad, Report]:
    pace, urgency = cool(turn.schedule, turn.stage, squad.urgency)
    pace = pace._replace(rounds=fixed_rounds or pace.rounds)
    walk = kind.walk(turn.board, pace, squad.ants, squad.pheromone, branch(squad.key, turn.iteration))

    share = walk.is_stint.ravel() / len(walk.cost)
    pheromone = deposit(turn.board.guide, squad.pheromone, walk.worker.ravel(), walk.job.ravel(), share)
    report = _best_of(walk)
    return Squad(squad.key, walk.ants, pheromone, urgency.after(report.feasible_ants > 0)), report


def _best_of(walk: Walk) -> Report:
    has_plan = walk.cost < jnp.inf
    uncovered = jnp.where(has_plan, walk.uncovered, jnp.inf)
    best = jnp.where(uncovered == uncovered.min(), walk.cost, jnp.inf).argmin()
    return Report(uncovered[best], walk.cost[best], has_plan.sum(), jax.tree.map(lambda part: part[best], walk.plans))
