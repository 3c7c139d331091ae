"""A beam search for the cheapest bundles that cover each job once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.exact.bundles.listing import Bundles
from wfjax.exact.bundles.pricing import Priced
from wfjax.model.instance import Instance
from wfjax.model.numbers import Flags, Floats, Indices

Sets = NDArray[np.uint64]  # with a bit for each job, or for each worker
SET_SIZE = 64
_BUNDLES_EACH = 3  # that take part, for each draft that the beam holds
_MOST_TRIES = 500_000  # of a draft with a bundle, in one step; this bounds its time and memory


class Outcome(NamedTuple):
    chosen: Bundles | None
    bound: float  # on every plan of bundles, the ones that the beam dropped included


class _Drafts(NamedTuple):
    """Plans that cover some of the jobs."""

    jobs: Sets
    workers: Sets
    seats: Indices  # that are still free
    regret: Floats
    parent: Indices  # among the drafts of the step before
    bundle: Indices  # that was added to the parent, or -1

    def take(self, which: Indices | Flags) -> "_Drafts":
        return _Drafts._make(part[which] for part in self)


class Beam:
    """It covers one job after another, and keeps the least regretted drafts that cost at most `ceiling`."""

    def __init__(self, instance: Instance, priced: Priced, width: int, ceiling: float) -> None:
        self._instance, self._priced = instance, priced
        self._most_regret = ceiling - priced.safe(priced.base)
        self._least_dropped = math.inf  # the regret of the best draft or bundle that was given up

        count = min(int(np.searchsorted(priced.regret, self._most_regret, "right")), _BUNDLES_EACH * width)
        self._note_dropped(priced.regret[count:])
        self._bundles = priced.bundles.take(np.arange(count))
        self._job_bits = self._bundles.jobs @ _bits(np.arange(len(instance.demand)))
        self._worker_bits = _bits(self._bundles.worker)
        self._takes_seat = ~instance.committed[self._bundles.worker]

        members, open_jobs = self._bundles.jobs, np.flatnonzero(instance.demand)
        self._scarcest_first = open_jobs[np.argsort(members[:, open_jobs].sum(0), kind="stable")]
        self._step = members[:, self._scarcest_first].argmax(1)  # a bundle can only be added at the first of its jobs
        self._width = min(width, _MOST_TRIES // int(np.bincount(self._step).max(initial=1)))

    def search(self, go_on: Callable[[], bool]) -> Outcome:
        nothing, nobody = np.zeros(1, np.uint64), np.full(1, -1)
        steps = [_Drafts(nothing, nothing, np.full(1, self._instance.open_seats), np.zeros(1), nobody, nobody)]
        for step, job_bit in enumerate(_bits(self._scarcest_first)):
            if not go_on():
                return Outcome(None, self._priced.safe(self._priced.base))
            steps.append(self._narrowed(self._covering(steps[-1], job_bit, np.flatnonzero(self._step == step))))

        chosen = self._cheapest(steps)
        cost = math.inf if chosen is None else math.fsum([self._instance.offset, *chosen.cost])
        bound = min(cost, self._priced.base + self._least_dropped)
        return Outcome(chosen, self._priced.safe(bound) if bound < math.inf else bound)

    def _covering(self, drafts: _Drafts, job_bit: np.uint64, choices: Indices) -> _Drafts:
        """The drafts that have the job already, and each of the others with each of the `choices` that fits it."""
        has_job = drafts.jobs & job_bit != 0
        done, lacking = np.flatnonzero(has_job), np.flatnonzero(~has_job)
        clashes = drafts.jobs[lacking, None] & self._job_bits[choices]
        clashes |= drafts.workers[lacking, None] & self._worker_bits[choices]
        row, column = np.nonzero(clashes == 0)
        parent, bundle = lacking[row], choices[column]
        grown = _Drafts(
            jobs=drafts.jobs[parent] | self._job_bits[bundle],
            workers=drafts.workers[parent] | self._worker_bits[bundle],
            seats=drafts.seats[parent] - self._takes_seat[bundle],
            regret=drafts.regret[parent] + self._priced.regret[bundle],
            parent=parent,
            bundle=bundle,
        )
        unchanged = drafts.take(done)._replace(parent=done, bundle=np.full(len(done), -1))
        return _Drafts._make(np.concatenate(parts) for parts in zip(unchanged, grown, strict=True))

    def _narrowed(self, drafts: _Drafts) -> _Drafts:
        is_possible = drafts.seats >= 0
        is_cheap = drafts.regret <= self._most_regret
        self._note_dropped(drafts.regret[is_possible & ~is_cheap])
        kept = np.flatnonzero(is_possible & is_cheap)
        if len(kept) > self._width:
            kept = kept[np.argpartition(drafts.regret[kept], self._width)]
            self._note_dropped(drafts.regret[kept[self._width :]])
        return drafts.take(kept[: self._width])

    def _note_dropped(self, regrets: Floats) -> None:
        self._least_dropped = float(regrets.min(initial=self._least_dropped))

    def _cheapest(self, steps: list[_Drafts]) -> Bundles | None:
        """Of the last drafts, which cover every job. It must use each worker who has a floor."""
        needed = np.bitwise_or.reduce(_bits(np.flatnonzero(self._instance.floor)))
        draft = np.flatnonzero(steps[-1].workers & needed == needed)
        if not len(draft):
            return None
        added = []
        for drafts in reversed(steps[1:]):
            added.append(drafts.bundle[draft])
            draft = drafts.parent[draft]
        plans = np.stack(added, 1)  # [drafts, steps]
        best = plans[np.where(plans >= 0, self._bundles.cost[plans], 0).sum(1).argmin()]
        return self._bundles.take(best[best >= 0])


def _bits(indices: Indices) -> Sets:
    return np.uint64(1) << indices.astype(np.uint64)
