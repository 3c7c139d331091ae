"""Each run's better plans, as a trial's progress events tell of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wfjax.model.result import Iteration, Progress, Run
from wfjax.studies.records import Improvement


class Improvements:
    def __init__(self, *, shares_one_clock: bool) -> None:
        """On a cluster, each run's seconds count from the start of its own task."""
        self.iterations = 0  # the most that a run made
        self._shares_one_clock = shares_one_clock
        self._rows: dict[int, list[Iteration]] = defaultdict(list)  # by seed
        self._began: dict[int, float] = {}
        self._last_heard = 0.0

    def take(self, progress: Progress) -> None:
        for row in progress.rows:
            self.iterations = max(self.iterations, row.iteration)
            self._began.setdefault(row.seed, self._last_heard if self._shares_one_clock else 0)
            earlier = self._rows[row.seed]
            if row.best_cost is not None and (not earlier or row.best_cost != earlier[-1].best_cost):
                earlier.append(row)
        self._last_heard = progress.seconds

    def of(self, runs: Sequence[Run]) -> Iterator[Improvement]:
        for run in runs:
            for row in self._rows[run.seed]:
                assert row.best_cost is not None
                seconds = seconds_at(row.iteration, run, self._began[run.seed])
                yield Improvement(run.seed, row.iteration, row.best_cost, seconds)


def seconds_at(iteration: int, run: Run, began: float = 0) -> float:
    """A run's iterations take about equally long, and the time of its best one is known."""
    best_seconds = run.seconds_to_best or 0
    began = min(began, best_seconds)
    return began + (best_seconds - began) * min(iteration / (run.best_iteration or 1), 1)
