"""For `ablation.py`: how to turn each part of the search off, and how to see that it is at work."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple
from unittest import mock

import jax.numpy as jnp

from wfjax.engine import pacing
from wfjax.engine.exchange import colony as trade_walk
from wfjax.engine.exchange.encoding import TradeEncoding
from wfjax.engine.rows.zones import Zones
from wfjax.engine.shares import annealing as share_annealing
from wfjax.engine.shares import colony as share_walk
from wfjax.engine.shares import encoding as share_encoding
from wfjax.engine.shortlists import Shortlists
from wfjax.exact import greedy, loop, parts
from wfjax.model import reduction
from wfjax.runtime.task import RunLog
from wfjax.solver import whole_milp
from wfjax.solver.keeper import Keeper
from wfjax.solver.rosters.near import NearDives
from wfjax.solver.sources import colony

Note = Callable[[], None]


class Switch(NamedTuple):
    turned_off: Callable[[], AbstractContextManager[Any]]
    watching: Callable[[Note], AbstractContextManager[Any]]
    is_compiled: bool = False


def watch(owner: Any, name: str, counts: Callable[..., Any] = lambda *_: True) -> Callable[[Note], Any]:
    """The part is at work when this function is called, and its result and its arguments count."""

    def watching(note: Note) -> Any:
        real = getattr(owner, name)

        def spy(*arguments: Any) -> Any:
            result = real(*arguments)
            if counts(result, *arguments):
                note()
            return result

        return mock.patch.object(owner, name, spy)

    return watching


def replace(owner: Any, name: str, value: Any) -> Callable[[], Any]:
    return lambda: mock.patch.object(owner, name, value)


def function(owner: Any, name: str, stand_in: Any, counts: Callable[..., Any] = lambda *_: True) -> Switch:
    return Switch(replace(owner, name, stand_in), watch(owner, name, counts))


def source(name: str) -> Switch:
    real = Keeper.follow

    def follow(keeper: Keeper, leader: Any, helpers: Any = ()) -> Any:
        return iter(()) if leader.name == name else real(keeper, leader, [one for one in helpers if one.name != name])

    return Switch(replace(Keeper, "follow", follow), watch(Keeper, "take", lambda *told: told[-1] == name))


def neighbourhood(name: str) -> Switch:
    def is_its_turn(_: None, owner: loop.Loop, scene: Any, *more: Any) -> bool:
        return loop.KINDS[name].gate.admits(scene.instance.features) and loop.KINDS[name].is_ready(scene)

    never = loop.KINDS[name]._replace(is_ready=lambda _: False)
    if name == "related workers":  # the loop needs one kind that is always ready
        never = loop.KINDS["whom to use"]._replace(is_ready=lambda _: True)
    if name == "a few workers":
        never = loop.KINDS["a stretch of days"]._replace(is_ready=lambda _: True)
    return Switch(lambda: mock.patch.dict(loop.KINDS, {name: never}), watch(loop.Loop, "improve", is_its_turn))


def ants(kind: type, counts: Callable[[Any], Any] = lambda _: True) -> Callable[[Note], Any]:
    """At work wherever this kind of ant has an instance that counts."""
    return watch(kind, "__init__", lambda _, encoding, instance, *more: counts(instance))


_GUIDE = Shortlists.guide
_CHOOSING_SHARES = ants(share_encoding.ShareEncoding, lambda instance: instance.chooses_staff)

SWITCHES = {
    "the LP": source("the LP"),
    "rounding": source("rounding"),
    "its ejection chains": function(
        greedy, "make_room", lambda _, plan, *more: plan, lambda mended, _, plan, *more: mended is not plan
    ),
    "the beams over bundles": source("the beams over bundles"),
    "the choice of staff": source("the choice of staff"),
    "the search with weights": source("the search with weights"),
    "the knapsacks": source("the knapsacks"),
    "the auction": source("the auction"),
    "the matchings": source("the matchings"),
    "column generation": source("column generation"),
    "its dives near the best plan": function(NearDives, "updates", lambda *_: iter(())),
    "the mending of the ants' last draft": function(RunLog, "mend", lambda *_: None),
    "zones": Switch(replace(Zones, "count", lambda *_: 1), watch(Zones, "count", lambda count, *_: count > 1)),
    "the colony": Switch(replace(colony, "fits_ants", lambda _: False), source("the colony").watching),
    "all small MILPs": source("small MILPs"),
    **{f"those of {name}": neighbourhood(name) for name in loop.KINDS},
    "the whole MILP": source("the whole MILP"),
    "its independent parts": function(
        whole_milp, "independent_parts", lambda instance: [parts.whole_of(instance)], lambda found, _: len(found) > 1
    ),
    "usable hours": function(reduction, "_with_usable_hours", lambda given: given, lambda cut, given: cut is not given),
    "ants that move shares": function(pacing, "suits_shares", lambda *_: False, lambda suits, *_: suits),
    "ants that send hours round chains": function(pacing, "suits_chains", lambda *_: False, lambda suits, *_: suits),
    "more heat where a move takes a hire": Switch(
        replace(share_annealing, "SHARES", share_annealing.SHARES._replace(many_lone=math.inf)),
        watch(share_encoding, "find_stakes", lambda stakes, *_: stakes.lone_share),
    ),
    "new ants from the best plan": function(colony._OtherWork, "take_start", lambda _: None, lambda plan, _: plan),
    "the pheromone": Switch(
        replace(Shortlists, "guide", lambda *given: _GUIDE(*given)._replace(a=jnp.float32(0))),
        watch(Shortlists, "guide"),
    ),
    "the move that restaffs seats": Switch(
        replace(trade_walk, "restaff", lambda board, state, *_: state), ants(TradeEncoding), is_compiled=True
    ),
    "the move that hands over all shares": Switch(
        replace(
            share_walk, "restaff", lambda board, owner, workers, *_: (owner, workers, jnp.arange(len(board.hours)))
        ),
        _CHOOSING_SHARES,
        is_compiled=True,
    ),
}
