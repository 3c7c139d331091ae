"""When to let HiGHS try the whole problem, which gives proofs and sometimes plans."""

import math
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

from wfjax.exact.apart import optimise_apart
from wfjax.exact.highs import optimise_here
from wfjax.runtime.task import NO_RUN, Found
from wfjax.solver.bundle_milp import solve_bundles, suits_bundles
from wfjax.solver.keeper import Keeper, News, Tidings
from wfjax.solver.whole_milp import WholeMilp, open_pairs


class _Reach(NamedTuple):
    """A proof is in reach under this gap, with at most so many pairs that a better plan could use."""

    gap: float
    pairs: int


_REACHES = _Reach(0.01, 3000), _Reach(0.03, 600), _Reach(math.inf, 100)
_CREWS_REACH = _Reach(0.02, 2500)  # where every column is a switch, HiGHS gets further
_STALLED_REACH, _STALLED_SECONDS = _Reach(1, 1000), 3.0  # once the other sources have long found nothing
_PARTIAL_PAIRS, _LARGEST_PAIRS = 400, 300_000
_TINY_PAIRS, _TINY_NODES, _TINY_SHARE = 40, 300, 0.5
_BRIEF_NODES, _BRIEF_ITERATIONS = 200, 100  # a colony with fewer iterations is in a hurry
_BRIEF_STAFF_PAIRS = 1000  # each then has a row that ties it to a hire, and past this the root alone takes a minute
_QUIET_SECONDS = 0.25  # since the last better plan
_LEAST_SECONDS = 1.0  # as a child process takes time to start
_AMPLE = 4  # times the work that is lost
_BUNDLES = 2000, 8000  # in a first MILP, and in a second
_BUNDLES_GAP, _QUIET_BUNDLES_GAP = 0.007, 0.03  # under which they begin at once, and once no better plan comes
_AT_WORK = "HiGHS is at work"


def of_tiny_problem(keeper: Keeper) -> Tidings:
    """On a handful of pairs HiGHS is done sooner than a colony could start. For a colony alone it gives the bound."""
    if len(keeper.instance.pairs.job) > _TINY_PAIRS or keeper.task.relaxation is None:
        return
    settings = {"mip_max_nodes": _TINY_NODES, "time_limit": max(keeper.allow(_TINY_SHARE).seconds_left, 0.0)}
    shared = keeper.best if keeper.best and keeper.best.seed is None else None
    for news in WholeMilp(keeper, optimise_here, settings, seed=None).solve(shared):
        yield news if keeper.options.uses_exact_side or news is None else news._replace(found=None)


def when_in_reach(keeper: Keeper) -> Tidings:
    """Beside the colony, on a core of its own."""
    control, refused = keeper.control, None
    wants_bundles = suits_bundles(keeper)
    while keeper.options.uses_exact_side and keeper.seconds_left > _LEAST_SECONDS:
        best = keeper.best
        quiet = control.seconds - best.seconds if best else 0
        is_stalled = quiet > max(_STALLED_SECONDS, control.seconds / 2)
        bundles_gap = _BUNDLES_GAP if quiet < _QUIET_SECONDS else _QUIET_BUNDLES_GAP
        if wants_bundles and _is_within(keeper, best, keeper.bound, bundles_gap):
            wants_bundles = False
            yield from _over_bundles(keeper)
        elif best is None or quiet < _QUIET_SECONDS or refused == (best.rank, is_stalled):
            yield None
        elif not _is_in_reach(keeper, best, keeper.bound, _clocked_reaches(keeper, is_stalled)):
            refused = best.rank, is_stalled
        else:
            milp = WholeMilp(keeper, optimise_apart, {}, best.seed)
            began, halfway = control.seconds, (best.cost + (keeper.bound or 0)) / 2
            with keeper.cores.proving(), closing(milp.solve(best)) as tidings:
                for news in tidings:
                    yield news
                    if _is_worth_restarting(keeper, milp, began, halfway):
                        break
                else:
                    return


def brief(keeper: Keeper) -> Tidings:
    """Limited by a count of nodes, and from each run's own plan, so that no run depends on its batch."""
    options, bound = keeper.options, keeper.bound
    if not options.uses_exact_side or options.prove or (options.iterations or math.inf) < _BRIEF_ITERATIONS:
        return
    reaches: tuple[_Reach, ...] = _REACHES
    if keeper.instance.chooses_staff:
        reaches = tuple(_Reach(gap, min(pairs, _BRIEF_STAFF_PAIRS)) for gap, pairs in reaches)
    for seed in keeper.seeds:
        best = keeper.best_of(seed)
        if best is not None and suits_bundles(keeper) and not keeper.task.goal_met(best, keeper.bound):
            best = yield from _briefly_over_bundles(keeper, best._replace(seed=seed), bound)
        if best is None or keeper.task.goal_met(best, keeper.bound) or not _is_in_reach(keeper, best, bound, reaches):
            continue
        milp = WholeMilp(keeper, optimise_apart, {"mip_max_nodes": _BRIEF_NODES}, seed)
        with closing(milp.solve(best)) as tidings:
            for news in tidings:
                yield news
                if keeper.task.goal_met(milp.best, keeper.bound):
                    break


def on_request(keeper: Keeper) -> Tidings:
    """With `prove`, until there is a proof or no time."""
    allowance = keeper.allow(1)
    if not keeper.options.prove:
        return
    if allowance.spent < 1:
        yield News(message=_AT_WORK)
        with closing(WholeMilp(keeper, optimise_apart, {}, NO_RUN).solve(keeper.best)) as tidings:
            for news in tidings:
                yield news and news._replace(message=_AT_WORK)
                if allowance.spent >= 1 or keeper.is_settled:
                    break
    keeper.limit_reached = allowance.spent >= 1


def _over_bundles(keeper: Keeper) -> Tidings:
    with keeper.cores.proving():
        for count in _BUNDLES:
            assert keeper.best is not None
            yield from solve_bundles(keeper, keeper.best, count, {})


def _briefly_over_bundles(keeper: Keeper, best: Found, bound: float | None) -> Generator[News | None, None, Found]:
    if not _is_within(keeper, best, bound, _QUIET_BUNDLES_GAP):
        return best
    return (yield from solve_bundles(keeper, best, _BUNDLES[0], {"mip_max_nodes": _BRIEF_NODES}))


def _is_within(keeper: Keeper, best: Found | None, bound: float | None, gap: float) -> bool:
    return best is not None and best.is_full and keeper.task.gap(best.cost, bound or 0) <= gap


def _clocked_reaches(keeper: Keeper, is_stalled: bool) -> tuple[_Reach, ...]:
    reaches = [*_REACHES]
    if keeper.instance.is_all_crews:
        reaches.append(_CREWS_REACH)
    if is_stalled:
        reaches.append(_STALLED_REACH)
    return tuple(reaches)


def _is_worth_restarting(keeper: Keeper, milp: WholeMilp, began: float, halfway: float) -> bool:
    """Another source has halved the gap, and there is ample time to redo the work that HiGHS would lose."""
    is_outdone = keeper.best is not None and keeper.best.beats(milp.best) and keeper.best.cost < halfway
    return is_outdone and keeper.seconds_left > _AMPLE * (keeper.control.seconds - began)


def _is_in_reach(keeper: Keeper, best: Found, bound: float | None, reaches: tuple[_Reach, ...]) -> bool:
    pairs = len(keeper.instance.pairs.job)
    if best.uncovered:
        return pairs <= _PARTIAL_PAIRS
    gap = keeper.task.gap(best.cost, bound or 0)
    most = max((reach.pairs for reach in reaches if gap <= reach.gap), default=0)
    return most > 0 and pairs <= _LARGEST_PAIRS and len(open_pairs(keeper, best)) <= most
