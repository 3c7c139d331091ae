"""The one loop of small MILPs. It gives its work to whichever generator of neighbourhoods gains most for its cost."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfjax.exact.formulations import formulate, settle
from wfjax.exact.highs import Setting, load
from wfjax.exact.neighbourhoods import Neighbourhood, Scene, related_workers, several_plans, whom_to_use
from wfjax.exact.program import Shortfall
from wfjax.exact.rows.neighbourhoods import few_workers, has_days, stretch_of_days
from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.features import HOURS_MODEL, TABLE_MODEL, TABLES, Gate
from wfjax.model.instance import Instance, Stints, joined
from wfjax.model.rows.instance import TableInstance

_SHORTFALL_PRICE = 30  # for an uncovered hour, in dearest pairs
_QUICK: dict[str, Setting] = {"mip_heuristic_run_feasibility_jump": False}
_SMALL = _QUICK | {
    "mip_max_nodes": NEIGHBOURHOODS.most_nodes,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class Kind(NamedTuple):
    """Of neighbourhood."""

    gate: Gate
    generate: Callable[[Scene, float, Generator], Neighbourhood]
    is_ready: Callable[[Scene], bool]
    settings: dict[str, Setting]
    easy_pivots: float  # a MILP that is settled within so many calls for a larger one


def _has_samples(scene: Scene) -> bool:
    return len(scene.samples) >= NEIGHBOURHOODS.fewest_samples and len(scene.plan.pair) <= NEIGHBOURHOODS.largest_plan


KINDS = {
    "several plans": Kind(
        Gate(HOURS_MODEL | TABLE_MODEL), several_plans, _has_samples, _QUICK | {"mip_max_nodes": 100}, math.inf
    ),
    "related workers": Kind(Gate(HOURS_MODEL), related_workers, lambda _: True, _SMALL, NEIGHBOURHOODS.easy_pivots),
    "whom to use": Kind(
        Gate(HOURS_MODEL), whom_to_use, lambda scene: scene.instance.chooses_staff, _SMALL, NEIGHBOURHOODS.easy_pivots
    ),
    "a few workers": Kind(TABLES, few_workers, lambda _: True, _SMALL, NEIGHBOURHOODS.easy_pivots),
    "a stretch of days": Kind(TABLES, stretch_of_days, has_days, _SMALL, NEIGHBOURHOODS.easy_pivots),
}


@dataclass
class _Record:
    """How one kind has done."""

    kind: Kind
    size: float = NEIGHBOURHOODS.first_size
    gains: float = 1.0  # of late; a kind begins as if it had just gained
    work: float = NEIGHBOURHOODS.easy_pivots  # of late
    turn: float = 0.0  # the kind with the lowest goes next


class Loop:
    """Its work is counted in simplex iterations, which no clock affects. Under a time limit, seconds stand for them."""

    def __init__(self, step: float, seed: int) -> None:
        self._step, self._random = step, np.random.default_rng(seed)
        self._records = [_Record(kind) for kind in KINDS.values()]
        self.work = 0.0

    def improve(self, scene: Scene, seconds: float = math.inf) -> Stints:
        """The plan after one small MILP. It is no worse than the scene's."""
        admitted = (record for record in self._records if record.kind.gate.admits(scene.instance.features))
        ready = [record for record in admitted if record.kind.is_ready(scene)]
        record, began = min(ready, key=lambda record: record.turn), time.monotonic()
        kept, offered = record.kind.generate(scene, record.size, self._random)
        part = scene.instance.restrict(offered, kept)
        start = part.own(scene.plan)
        found, is_settled, pivots = _solve(part.instance, start, self._step, record.kind.settings, seconds)

        is_easy = is_settled and pivots < record.kind.easy_pivots
        added = len(offered) + len(kept.pair) - len(scene.plan.pair)
        size = max(record.size, added) * NEIGHBOURHOODS.growth if is_easy else record.size * NEIGHBOURHOODS.shrinkage
        record.size = float(np.clip(size, *NEIGHBOURHOODS.sizes))
        timed = NEIGHBOURHOODS.pivots_a_second * (time.monotonic() - began)
        work = NEIGHBOURHOODS.call_pivots + pivots if seconds == math.inf else timed
        before, after = (_rank(part.instance, plan or start) for plan in (start, found))
        self._note(record, ready, work, has_gained=after < before and not np.allclose(after, before, rtol=1e-9))
        return joined(kept, part.whole(found)) if found is not None and after <= before else scene.plan

    def _note(self, record: _Record, ready: list[_Record], work: float, *, has_gained: bool) -> None:
        """Each kind's share of the work follows its recent gains for its work, above a least share."""
        self.work += work
        record.gains = NEIGHBOURHOODS.memory * record.gains + has_gained
        record.work = NEIGHBOURHOODS.memory * record.work + work
        best_rate = max(other.gains / other.work for other in ready)
        share = max(record.gains / record.work / max(best_rate, 1e-300), NEIGHBOURHOODS.least_share)
        for other in self._records:  # one that was not ready saves up no turns
            other.turn = max(other.turn, record.turn)
        record.turn += work / share


def _rank(part: Instance, plan: Stints) -> tuple[float, float, float]:
    return part.owed(plan), part.uncovered(plan), part.cost(plan)


def _solve(
    part: Instance, start: Stints, step: float, settings: dict[str, Setting], seconds: float
) -> tuple[Stints | None, bool, int]:
    """The best plan found, whether it is proved to be the best, and the simplex iterations."""
    if not len(part.pairs.job) or (
        len(part.pairs.job) <= len(start.pair) and not isinstance(part, TableInstance) and part.is_all_crews
    ):
        return None, True, 0
    formulation = formulate(part)
    highs = load(formulation.program(_shortfall(part, start)), formulation.columns(start))
    finding = highs.run(step, time_limit=seconds, **settings)
    found = None if finding.columns is None else settle(part, formulation, finding.columns)
    return found, finding.status == "optimal", finding.iterations


def _shortfall(part: Instance, start: Stints) -> Shortfall:
    """No more than the start's, and so dear that less of it always pays."""
    uncovered, owed = float(part.lacking(start).sum()), part.owed(start)
    if not uncovered and not owed:
        return Shortfall()
    if isinstance(part, TableInstance):
        price = _SHORTFALL_PRICE * (part.table.dearest or 1)
        return Shortfall(
            float(part.demand.sum()) if owed else uncovered,
            price / min(uncovered or 1, 1),
            owed,
            2 * price * part.table.job_unit.max(),
        )
    costs = np.abs(part.pairs.cost) + part.pairs.rate * part.longest + part.hire[part.pairs.worker]
    price = _SHORTFALL_PRICE * (float(costs.max()) or 1)
    return Shortfall(uncovered, price / min(uncovered or 1, 1), owed, price / min(owed or 1, 1))
