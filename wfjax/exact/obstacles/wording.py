"""The user's own ids and limits, for the sentences of obstacles."""

from collections.abc import Sequence

from wfjax.model.errors import printable
from wfjax.model.instance import Instance
from wfjax.model.numbers import Indices

MOST_OBSTACLES = 100  # of one kind; more would only repeat the cause
_NAMED = 6  # ids in one message


def beside_pins(instance: Instance) -> str:
    return " beside the pins" if instance.problem.pinned else ""


def job_ids(instance: Instance, jobs: Indices) -> tuple[str, ...]:
    return tuple(instance.problem.jobs[job].id for job in jobs)


def worker_ids(instance: Instance, workers: Indices) -> tuple[str, ...]:
    return tuple(instance.problem.workers[worker].id for worker in workers)


def listed(names: Sequence[str]) -> str:
    shown = [printable(name) for name in names[:_NAMED]]
    shown += [f"{len(names) - _NAMED} more"] if len(names) > _NAMED else []
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
