"""Hours as a flow from jobs to workers: how many can be covered at most, and which groups of jobs fall short."""

from collections.abc import Iterator

import numpy as np

from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Floats, Indices

_SHARING_ROUNDS = 8
_LEAST_COVER = 1e-9  # of a job; with less, its weight would overflow
_FULL = 2**30  # SciPy's capacities have 32 bits


def short_groups(instance: Instance, need: Floats) -> Iterator[tuple[Indices, Indices]]:
    """The jobs and the workers of each group that needs more hours than it has."""
    if not _hours_can_be_shared(instance, need):
        yield from MaximumFlow(instance, need).short_groups()


class MaximumFlow:
    """It knows the hours and who is qualified, but no other rule."""

    def __init__(self, instance: Instance, need: Floats) -> None:
        # SciPy takes as long to import as a small solve takes to run.
        from scipy.sparse import csgraph, csr_array

        self._instance, self._need = instance, need
        jobs, workers, pairs = len(need), len(instance.hours), instance.pairs
        self._source, sink = jobs + workers, jobs + workers + 1
        is_whole = instance.pairs.duration is None and instance.unit and need.sum() < _FULL * instance.unit
        self._scale = 1 / instance.unit if is_whole else 2.0 ** np.floor(np.log2(_FULL / need.sum()))
        # Rounded in favour of a plan, so that every cut found is a true one.
        capacity = (
            np.floor(need * self._scale + 1e-6),
            np.full(len(pairs.job), _FULL),
            np.ceil(np.minimum(instance.hours * self._scale - 1e-6, _FULL)),
        )
        tails = np.concatenate([np.full(jobs, self._source), pairs.job, jobs + np.arange(workers)])
        heads = np.concatenate([np.arange(jobs), jobs + pairs.worker, np.full(workers, sink)])
        arcs = tails.astype(np.int32), heads.astype(np.int32)
        self._network = csr_array((np.concatenate(capacity).astype(np.int32), arcs), (sink + 1, sink + 1))
        self._flow = csgraph.maximum_flow(self._network, self._source, sink).flow

    def stints(self) -> Stints:
        jobs = len(self._need)
        arcs = (self._flow[:jobs, jobs : self._source].maximum(0)).tocoo()
        pair = self._instance.locate(arcs.col.astype(np.intp), arcs.row.astype(np.intp))
        return Stints(pair, arcs.data / self._scale).take(arcs.data > 0)

    def short_groups(self) -> Iterator[tuple[Indices, Indices]]:
        """The parts of a minimum cut."""
        from scipy.sparse import csgraph

        residual = (self._network - self._flow) > 0
        reached = np.sort(csgraph.breadth_first_order(residual, self._source, return_predecessors=False))[:-1]
        if not len(reached):
            return
        count, labels = csgraph.connected_components(self._network[reached][:, reached], directed=False)
        jobs = len(self._need)
        for label in range(count):
            group = reached[labels == label]
            their_jobs, their_workers = group[group < jobs], group[group >= jobs] - jobs
            needed = self._need[their_jobs].sum()
            available = (self._instance.hours + self._instance.leeway.worker)[their_workers].sum()
            if needed - available > HOURS_TOLERANCE * len(group) + 1e-12 * needed:
                yield their_jobs, their_workers

    def least_uncovered(self) -> float:
        hours = self._instance.hours
        return float(sum(self._need[jobs].sum() - hours[workers].sum() for jobs, workers in self.short_groups()))


def _hours_can_be_shared(instance: Instance, need: Floats) -> bool:
    """Spread each worker's hours over their jobs by weight. If that covers every job, no group is short."""
    worker, job, weight = instance.pairs.worker, instance.pairs.job, need
    for _ in range(_SHARING_ROUNDS):
        wanted = np.bincount(worker, weight[job], len(instance.hours))
        per_weight = instance.hours / np.where(wanted > 0, wanted, np.inf)
        covered = weight * np.bincount(job, per_weight[worker], len(need))
        if (covered >= need * (1 - 1e-12)).all():
            return True
        if (covered <= need * _LEAST_COVER)[need > 0].any():
            return False
        weight = weight * need / np.maximum(covered, 1e-300)
    return False
