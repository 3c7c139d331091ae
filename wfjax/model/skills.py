"""Which jobs a worker has the skills for."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wfjax.model.entries import Job, Worker
from wfjax.model.numbers import Flags, Indices


class Skills:
    """Jobs that ask for the same skills are of one kind, and each kind is looked at once."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        kinds: dict[frozenset[str], int] = {}
        self._kind = np.array([kinds.setdefault(frozenset(job.skills), len(kinds)) for job in jobs], np.intp)
        self._skills_asked = np.array([len(skills) for skills in kinds], np.intp)
        self._jobs_of_kind = np.bincount(self._kind, minlength=len(kinds))
        self._asking: dict[str, list[int]] = defaultdict(list)
        for skills, kind in kinds.items():
            for skill in skills:
                self._asking[skill].append(kind)

    def jobs_of(self, worker: Worker) -> Indices:
        return np.flatnonzero(self._suits(worker)[self._kind])

    def count(self, worker: Worker) -> int:
        return int(self._jobs_of_kind[self._suits(worker)].sum())

    def allow(self, worker: Worker, job: Indices) -> Flags:
        return self._suits(worker)[self._kind[job]]

    def _suits(self, worker: Worker) -> Flags:
        """Per kind of job."""
        held = np.zeros(len(self._skills_asked), np.intp)
        for skill in set(worker.skills):
            held[self._asking.get(skill, [])] += 1
        return np.asarray(held == self._skills_asked)
