"""Tiles of runs of the paper's colony, as the search loop drives them."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jax import Array

from wfjax.engine.paper.colony import advance
from wfjax.engine.paper.encoding import encode
from wfjax.engine.paper.state import Colony, Graph, Log
from wfjax.model.limits import MAX_ITERATIONS
from wfjax.model.options import PAPER_ITERATIONS
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import Kernel, programs, share
from wfjax.runtime.task import RunLog, Task

_CHUNK_SECONDS = 0.04
CPU_TILE = 16  # runs: two vectors of AVX2, and the ants of a 20-worker problem still fit the cache
_CPU_TILE_CELLS = 64 * 64 * 32


def _advance(shared: tuple[Graph, Array, Array], colony: Colony) -> tuple[Colony, Log]:
    graph, steps, last_iteration = shared
    return advance(graph, steps, last_iteration, colony)


_KERNEL = Kernel("paper", _advance, {})


class PaperSearch:
    def __init__(self, task: Task, place: Place, control: Control) -> None:
        self.task, self.place, self.control = task, place, control
        self.encoded = encode(task.instance, task.options)
        self.graph = share(self.encoded.graph, place)
        options = task.options
        self.iterations = options.iterations or (MAX_ITERATIONS if options.time_limit else PAPER_ITERATIONS)
        self.cells = self.encoded.graph.cost.size * self.encoded.ants
        self.calls_per_tile = 1

    def tile_size(self, runs: int) -> int:
        """Runs for each device."""
        if self.place.is_cpu:
            return CPU_TILE if self.task.options.runs > 2 and self.cells <= _CPU_TILE_CELLS else 1
        return min(1 << (runs - 1).bit_length(), self.place.runs_that_fit(4 * self.cells))

    def tile(self, runs: list[RunLog], size: int) -> "PaperTile":
        return PaperTile(self, runs, size)


class PaperTile:
    def __init__(self, search: PaperSearch, runs: list[RunLog], size: int) -> None:
        self.runs, self._search, self._size = runs, search, size
        seeds = [run.seed for run in runs] + [0] * (size * len(search.place.devices) - len(runs))
        colonies = [search.encoded.colony(seeds[first : first + size]) for first in range(0, len(seeds), size)]
        self._colonies = jax.tree.map(lambda *parts: np.stack(parts), *colonies)
        shared = search.graph, np.int32(0), np.int32(0)
        self.program = programs.request(_KERNEL, shared, self._colonies, search.place)
        self._steps = max(2e7 / (search.cells * size), 1)
        self._iteration = np.zeros(len(colonies), int)
        self._began = 0.0

    @property
    def done(self) -> float:
        return 1.0 if all(run.over for run in self.runs) else float(self._iteration.min()) / self._search.iterations

    def calls(self, allowance: Allowance) -> list[Callable[[], Any]]:
        search = self._search
        steps = self._steps * min(allowance.seconds_left / _CHUNK_SECONDS, 1)
        shared = search.graph, np.int32(max(steps, 1)), np.int32(search.iterations)
        self._began = search.control.seconds
        program = self.program.result()
        return [lambda: (jax.block_until_ready(program(shared, self._colonies)), search.control.seconds)]

    def absorb(self, outputs: list[Any]) -> list[Iteration]:
        (self._colonies, log), ended = outputs[0]
        self._steps = min(self._steps * min(_CHUNK_SECONDS / max(ended - self._began, 1e-6), 8), 1e6)
        before, self._iteration = self._iteration, np.asarray(self._colonies.iteration)
        costs, feasible, paths, hours = map(np.asarray, log)
        rows = []
        for index, run in enumerate(self.runs):
            device, lane = divmod(index, self._size)
            first, count = int(before[device]), int(self._iteration[device] - before[device])
            records = costs[device, :count, lane].tolist(), feasible[device, :count, lane].tolist()
            for row, (cost, ants) in enumerate(zip(*records, strict=True)):
                if run.over:
                    break
                if cost < np.inf and (0, cost) < run.rough_best:
                    stints = self._search.encoded.stints(paths[device, row, :, lane], hours[device, row, :, lane])
                    run.rough_best = (0, cost)
                    run.offer(stints, first + row + 1, self._began + (ended - self._began) * (row + 1) / count)
                rows.append(run.row(first + row + 1, cost, ants))
        return rows

    def finish(self) -> None:
        """The paper's plans stand as the ants left them."""
