"""A MILP over all workers, but only the pairs of a few good plans. It takes the best parts of each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import Setting, load
from wfjax.exact.program import Formulation, Shortfall
from wfjax.exact.timing import settle
from wfjax.model.instance import Instance, Stints
from wfjax.model.pairs import Indices

_FIRST_SIZE, _LEAST_SIZE = 90, 30  # in pairs that the best plan does not use
_LARGEST_PLAN = 1500  # in pairs; past this, even the root of the MILP may take long
_GROWTH, _SHRINKAGE = 1.2, 0.8
_SETTINGS: dict[str, Setting] = {"mip_max_nodes": 100, "mip_heuristic_run_feasibility_jump": False}


class Sample(NamedTuple):
    """A full plan that an ant has met on its way."""

    iteration: int
    cost: float  # on the ants' own scale
    pairs: Indices


class Merger:
    """It takes in more plans while HiGHS settles its MILPs, and fewer when it does not."""

    def __init__(self, instance: Instance, step: float) -> None:
        self._instance, self._step = instance, step
        self._size = float(_FIRST_SIZE)
        self._seen_until = 0  # an iteration

    def count_new(self, samples: Sequence[Sample]) -> int:
        return sum(sample.iteration > self._seen_until for sample in samples)

    def choose(self, plan: Stints, samples: Sequence[Sample]) -> Indices | None:
        """The plan's pairs and those of the samples that fit, new and cheap ones first. None if none adds a pair."""
        seen_until, self._seen_until = self._seen_until, max((sample.iteration for sample in samples), default=0)
        if len(plan.pair) > _LARGEST_PLAN:
            return None
        chosen = np.sort(plan.pair)
        for sample in sorted(samples, key=lambda sample: (sample.iteration <= seen_until, sample.cost)):
            joined = np.union1d(chosen, sample.pairs)
            if len(joined) - len(plan.pair) <= self._size:
                chosen = joined
        return chosen if len(chosen) > len(plan.pair) else None

    def merge(self, plan: Stints, chosen: Indices, seconds: float) -> Stints:
        """No worse than the plan, which must be a full one."""
        formulation = Formulation(self._instance, chosen)
        highs = load(formulation.program(Shortfall()), formulation.columns(plan))
        finding = highs.run(self._step, time_limit=seconds, **_SETTINGS)

        added = len(chosen) - len(plan.pair)
        if finding.status == "optimal":
            self._size = max(self._size, _GROWTH * added)
        else:
            self._size = max(_SHRINKAGE * added, _LEAST_SIZE)
        merged = None if finding.columns is None else settle(self._instance, formulation, finding.columns)
        return plan if merged is None else merged
