"""Each run's better plans, as a trial's progress events tell of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wfjax.model.result import Iteration, Progress, Run
from wfjax.studies.records import Improvement


class Improvements:
    def __init__(self) -> None:
        self.iterations = 0  # the most that a run made
        self._rows: dict[int, list[Iteration]] = defaultdict(list)  # by seed

    def take(self, progress: Progress) -> None:
        for row in progress.rows:
            self.iterations = max(self.iterations, row.iteration)
            earlier = self._rows[row.seed]
            if row.best_cost is not None and (not earlier or row.best_cost != earlier[-1].best_cost):
                earlier.append(row)

    def of(self, runs: Sequence[Run]) -> Iterator[Improvement]:
        for run in runs:
            for row in self._rows[run.seed]:
                assert row.best_cost is not None
                yield Improvement(run.seed, row.iteration, row.best_cost, seconds_at(row.iteration, run))


def seconds_at(iteration: int, run: Run) -> float:
    """A run's iterations take about equally long, and the time of its best one is known."""
    return (run.seconds_to_best or 0) * min(iteration / (run.best_iteration or 1), 1)
