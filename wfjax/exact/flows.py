"""Groups of jobs that need more hours than all who are qualified for them have: a minimum cut."""

from collections.abc import Iterator

import numpy as np

from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Floats, Indices

_SHARING_ROUNDS = 8


def short_groups(instance: Instance, need: Floats) -> Iterator[tuple[Indices, Indices]]:
    """The jobs and the workers of each such group."""
    if _hours_can_be_shared(instance, need):
        return
    # SciPy takes as long to import as a small solve takes to run.
    from scipy.sparse import csgraph, csr_array

    jobs, workers, pairs = len(need), len(instance.hours), instance.pairs
    source, sink, scale = jobs + workers, jobs + workers + 1, 2**30 / need.sum()
    scale = 2.0 ** np.floor(np.log2(scale))
    # Rounded in favour of a plan, so that every cut found is a true one.
    capacity = (
        np.floor(need * scale),
        np.full(len(pairs.job), 2**30),
        np.ceil(np.minimum(instance.hours * scale, 2**30)),
    )
    tails = np.concatenate([np.full(jobs, source), pairs.job, jobs + np.arange(workers)]).astype(np.int32)
    heads = np.concatenate([np.arange(jobs), jobs + pairs.worker, np.full(workers, sink)]).astype(np.int32)
    network = csr_array((np.concatenate(capacity).astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
    residual = (network - csgraph.maximum_flow(network, source, sink).flow) > 0
    reached = np.sort(csgraph.breadth_first_order(residual, source, return_predecessors=False))[:-1]
    if not len(reached):
        return
    count, labels = csgraph.connected_components(network[reached][:, reached], directed=False)
    for label in range(count):
        group = reached[labels == label]
        their_jobs, their_workers = group[group < jobs], group[group >= jobs] - jobs
        needed = need[their_jobs].sum()
        if needed - instance.hours[their_workers].sum() > HOURS_TOLERANCE * len(group) + 1e-12 * needed:
            yield their_jobs, their_workers


def _hours_can_be_shared(instance: Instance, need: Floats) -> bool:
    """Spread each worker's hours over their jobs by weight. If that covers every job, no group is short."""
    worker, job, weight = instance.pairs.worker, instance.pairs.job, need
    for _ in range(_SHARING_ROUNDS):
        per_weight = instance.hours / np.maximum(np.bincount(worker, weight[job], len(instance.hours)), 1e-300)
        covered = weight * np.bincount(job, per_weight[worker], len(need))
        if (covered >= need * (1 - 1e-12)).all():
            return True
        weight = weight * need / np.maximum(covered, 1e-300)
    return False
