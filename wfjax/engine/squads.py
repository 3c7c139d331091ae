"""What the three kinds of `aco-exchange` ants have in common, so that one loop drives them all.

A run has several squads of ants, which meet only between iterations.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from jax import Array
from numpy.typing import NDArray

from wfjax.engine.anneals import Anneals
from wfjax.engine.shortlists import Shortlists
from wfjax.model.instance import Stints
from wfjax.model.pairs import Flags

Tree = Any  # of arrays; each kind of ant has its own


class Squad(NamedTuple):
    key: Array
    ants: Tree
    pheromone: Array  # [jobs, choices]


class Report(NamedTuple):
    """Per ant: its best plan of the iteration, and how well placed it is to go on."""

    uncovered: Array
    cost: Array  # on the board's scale, without the pins; infinite without a plan
    energy: Array  # its mean cost and fines
    plans: Tree


class Setting(NamedTuple):
    """What a schedule decides for one iteration."""

    pace: Tree  # for all runs
    pressure: Tree  # for each run
    rebuilds: bool  # whether new ants are built
    ends: bool  # whether their anneal ends


class Schedule(Protocol):
    anneals: Anneals

    def next(self, iteration: int, rounds: int, rounds_left: float, has_plan: Flags) -> Setting:
        """`rounds_left` counts this iteration's; `has_plan` says which runs saw a plan in the last one."""


class Encoding(Protocol):
    """An instance as one kind of ant sees it."""

    board: Tree
    lists: Shortlists
    money: float  # what 1 on the board is worth
    is_timed_roughly: bool  # whether an LP may find better hours for its plans
    needs_timing: bool  # whether the hours of its plans may be a hair off
    culled: float  # the share of ants that the leader replaces, each iteration
    cpu_options: Mapping[str, object]  # for the compiler, beside the usual ones

    @property
    def iterate(self) -> Callable[[Tree, Tree, Tree, Squad], tuple[Squad, Report]]:
        """Pure JAX, of a board, a pace, a pressure and a squad."""

    def usual_ants(self, *, is_cpu: bool) -> int:
        """In one squad."""

    def work(self, ants: int) -> float:
        """Of one round, where a usual squad of a small problem has 1."""

    def schedule(self) -> Schedule: ...

    def blank_ants(self, shape: tuple[int, ...], ants: int) -> Tree:
        """For squads in this shape, before they are built."""

    def by_ant(self, tree: Tree, ants: int) -> list[NDArray[np.generic]]:
        """Views of one squad's ants or plans, with the ants on the first axis."""

    def stints(self, plan: list[NDArray[np.generic]]) -> Stints:
        """From one ant's entries of `by_ant`."""

    def starting_from(self, stints: Stints) -> Tree:
        """The board, with new ants built from this plan."""
