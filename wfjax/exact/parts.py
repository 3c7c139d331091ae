"""The parts of an instance that share no worker and no job, and so can be solved one by one."""

import numpy as np

from wfjax.model.features import HEAD_COUNT, HOURS_MODEL, Gate
from wfjax.model.instance import Instance, Part
from wfjax.model.numbers import Indices
from wfjax.model.ranking import group_order

_GATE = Gate(HOURS_MODEL - {HEAD_COUNT})
_FEWEST_PAIRS, _MOST_PARTS = 60, 200  # smaller parts go together, as each call of HiGHS has a cost of its own


def whole_of(instance: Instance) -> Part[Instance]:
    return Part(instance, *(np.arange(len(by)) for by in (instance.pairs.job, instance.hours, instance.demand)))


def independent_parts(instance: Instance) -> list[Part[Instance]]:
    """The smallest first. It is the whole alone, where a rule ties all workers together."""
    if not _GATE.admits(instance.features):
        return [whole_of(instance)]
    component = _components(instance)[instance.pairs.worker]
    sizes = np.bincount(component)
    by_size = np.argsort(sizes, kind="stable")
    group = np.empty_like(sizes)
    group[by_size] = np.cumsum(sizes[by_size]) // max(_FEWEST_PAIRS, len(component) // _MOST_PARTS)
    order = group_order(group[component])
    members = np.split(order, np.flatnonzero(np.diff(group[component[order]])) + 1)
    return [instance.restrict(pair) for pair in members] if len(members) > 1 else [whole_of(instance)]


def _components(instance: Instance) -> Indices:
    """Per worker: the first worker whom a chain of jobs links them to. SciPy's would take longer to import."""
    worker, job, label = instance.pairs.worker, instance.pairs.job, np.arange(len(instance.hours))
    while True:
        by_job = np.full(len(instance.demand), len(label))
        np.minimum.at(by_job, job, label[worker])
        if np.array_equal(by_job[job], label[worker]):
            return label
        np.minimum.at(label, label[worker], by_job[job])
        while not np.array_equal(label[label], label):
            label = label[label]
