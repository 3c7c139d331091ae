"""Each job's most promising workers, by the regrets that the LP's prices give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfjax.engine.arrays import as_input, real
from wfjax.engine.pheromone import Guide
from wfjax.engine.tuning import LISTS
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.options import Options
from wfjax.model.ranking import lowest, untied

_MOST_CELLS = 1 << 17  # jobs x choices, where lists are widened
NOISE = 1e-10  # of an amount of money; rounding leaves that where two choices cost the same


class Advice(NamedTuple):
    """What the lower bound's prices say about each choice."""

    pair_regret: Floats
    worker_regret: Floats
    job_price: Floats
    hour_price: Floats
    stints: Stints | None  # the LP's solution


class Shortlists:
    """Workers and jobs are numbered by their places in `roster` and `job_list`, which leave out the idle ones."""

    def __init__(self, instance: Instance, advice: Advice, job_list: Indices | None = None) -> None:
        self._instance = instance
        self.roster, self._worker_place = np.flatnonzero(instance.slots > 0), np.cumsum(instance.slots > 0) - 1
        self.job_list = np.flatnonzero(instance.demand > 0) if job_list is None else job_list
        self._job_place = np.zeros(len(instance.demand), np.intp)
        self._job_place[self.job_list] = np.arange(len(self.job_list))
        self.hands = self._hands(advice.stints)
        self.choices = self._length(advice.stints)
        self.noise = NOISE * np.abs(advice.job_price * instance.demand)[self.job_list]  # in each job's regrets
        pair, place = lowest(
            untied(advice.pair_regret, advice.job_price * instance.demand), instance.pairs.job, self.choices
        )
        worker, job = self.places(pair)
        shape = len(self.job_list), min(self.choices, len(self.roster))
        self.workers, self.regret = np.full(shape, -1), np.full(shape, np.inf, np.float32)  # past the qualified ones
        self.workers[job, place], self.regret[job, place] = worker, advice.pair_regret[pair]
        self.is_listed = self.workers >= 0

    def places(self, pair: Indices | slice) -> tuple[Indices, Indices]:
        """The workers and the jobs of the instance's pairs."""
        pairs = self._instance.pairs
        return self._worker_place[pairs.worker[pair]], self._job_place[pairs.job[pair]]

    def pairs(self, worker: Indices, job: Indices) -> Indices:
        """The instance's pairs of these workers and jobs."""
        return self._instance.locate(self.roster[worker], self.job_list[job])

    def guide(self, appeal: Floats, jobs: int, options: Options, rho: float) -> Guide:
        """`appeal` has the shape of the lists, and `jobs` is the padded number. `rho` is the default."""
        margins = (0, jobs - len(self.job_list)), (0, self.choices - self.workers.shape[1])
        weight = np.where(self.is_listed, appeal ** (1 if options.b is None else options.b), 0)
        return Guide(
            shortlist=as_input(np.pad(self.workers.clip(0), margins).astype(np.int32)),
            appeal=as_input(np.pad(weight, margins).astype(np.float32)),
            rho=real(rho if options.rho is None else options.rho),
            a=real(1 if options.a is None else options.a),
        )

    def trails(self, pheromone: NDArray[np.float32]) -> Indices:
        """The instance's pairs that the pheromone favours."""
        own = pheromone[: len(self.job_list), : self.workers.shape[1]]
        job, place = np.nonzero((own > LISTS.trail * own.max(1, keepdims=True)) & self.is_listed)
        return self.pairs(self.workers[job, place], job)

    def _length(self, stints: Stints | None) -> int:
        """Of each list. It grows where a job takes many workers, or where few of those listed will be used."""
        wanted = max(2 * self.hands.max(), LISTS.staff_listed / self._used_share(stints))
        choices, longest = LISTS.choices[0], min(wanted, len(self.roster), LISTS.choices[1])
        while choices < longest and choices * 4 * len(self.job_list) <= _MOST_CELLS:
            choices *= 4
        return choices

    def _used_share(self, stints: Stints | None) -> float:
        if stints is None or not self._instance.chooses_staff:
            return 1.0
        return max(int(np.count_nonzero(self._instance.booked(stints))), 1) / len(self.roster)

    def _hands(self, stints: Stints | None) -> Indices:
        """Per job: how many workers it takes, by the LP or else by its hours."""
        instance = self._instance
        if stints is None:
            by_hours = np.ceil(instance.demand / instance.usual_speed / instance.hours[self.roster].mean())
            return np.where(instance.is_crewed, instance.shares, by_hours).astype(np.intp)[self.job_list]
        hands = np.bincount(instance.pairs.job[stints.pair], minlength=len(instance.demand))
        return np.maximum(hands[self.job_list], 1)
