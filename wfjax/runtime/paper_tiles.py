"""Tiles of runs of the paper's colony, as the search loop drives them."""

import dataclasses
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np

from wfjax.engine.arrays import whole
from wfjax.engine.paper.chunks import MOST_ITERATIONS, Log, Order, Runs, some_steps, whole_iterations
from wfjax.engine.paper.colony import first_state
from wfjax.engine.paper.construction import no_ants, path_length
from wfjax.engine.paper.encoding import Encoded, encode, params_of
from wfjax.engine.paper.sizes import cpu_tile
from wfjax.engine.seeds import seed_words
from wfjax.model.instance import Stints
from wfjax.model.limits import MAX_ITERATIONS
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import Kernel, programs, share
from wfjax.runtime.task import Moment, RunLog, Task
from wfjax.runtime.tile_log import Outcome, TileLog

_CHUNK_SECONDS = 0.04
_CHUNK_SCORES = 2e7  # of pairs, in a first chunk
_LONG_ITERATION_SCORES = 2e8  # past this, a CPU works on an iteration in stretches
_SAMPLING_WORK = 16  # of a score that is sampled, beside one that is not
_WHOLE_ITERATIONS, _SOME_STEPS = Kernel("paper", whole_iterations, {}), Kernel("paper's steps", some_steps, {})


class PaperSearch:
    calls_per_tile = 1

    def __init__(self, task: Task, place: Place, control: Control) -> None:
        options = task.options
        self.options, self.place, self.control = options, place, control
        self.encoded, self.params = encode(task.instance), params_of(options, is_cpu=place.is_cpu)
        self.ants: int = options.parameters()["ants"]
        self.iterations: int = options.parameters()["iterations"] or MAX_ITERATIONS
        self.cells: int = self.encoded.board.cost.size * self.ants
        self.run_bytes = self.encoded.board.cost.nbytes  # at the least

    def cpu_tile(self) -> int:
        return cpu_tile(self.cells) if self.options.runs > 2 else 1

    def scores(self, runs: int) -> float:
        """The work of one step."""
        return self.cells * runs * (_SAMPLING_WORK if self.options.sample else 1)

    def is_long(self, runs: int) -> bool:
        """Whether one iteration of so many runs would keep the solve from stopping in good time."""
        is_one_cpu = self.place.is_cpu and len(self.place.devices) == 1  # several would not end an iteration together
        return is_one_cpu and self.scores(runs) * path_length(self.encoded.board) / 2 > _LONG_ITERATION_SCORES

    def tile(self, runs: list[RunLog], size: int) -> "PaperTile":
        return PaperTile(self, runs, size)


class PaperTile:
    """Its runs are those of the search's own problem, or else each has one of the `encodings`, all of its size."""

    def __init__(self, search: PaperSearch, runs: list[RunLog], size: int, encodings: Sequence[Encoded] = ()) -> None:
        self.runs, self._search, self.size = runs, search, size
        self._encodings = encodings or [search.encoded] * len(runs)
        self._log, self._in_stretches = TileLog(runs, may_wait=not encodings), search.is_long(size) and not encodings
        self._state = self._first_state(encodings)
        self._order = Order(None if encodings else share(search.encoded.board, search.place), search.params, whole(0))
        kernel = _SOME_STEPS if self._in_stretches else _WHOLE_ITERATIONS
        self.program = programs.request(kernel, self._order, self._state, search.place, search.control)
        steps = 1 if self._in_stretches else path_length(search.encoded.board) / 2
        self._amount = _CHUNK_SCORES / (search.scores(size) * steps)  # for the next chunk, of steps or of iterations
        self._iteration, self._own_seconds = 0, 0.0

    @property
    def done(self) -> float:
        return 1.0 if all(run.over for run in self.runs) else self._iteration / self._search.iterations

    def calls(self, allowance: Allowance) -> list[Callable[[], Any]]:
        search, program = self._search, self.program.result()
        amount = max(int(self._amount * min(allowance.seconds_left / _CHUNK_SECONDS, 1)), 1)
        if not self._in_stretches:
            amount = min(amount, MOST_ITERATIONS, search.iterations - self._iteration)

        def call() -> tuple[Runs, Log, int, float]:
            began = time.monotonic()
            state, log = jax.block_until_ready(program(self._order._replace(amount=whole(amount)), self._state))
            return state, log, amount, time.monotonic() - began

        return [call]

    def absorb(self, outputs: list[Any]) -> list[Iteration]:
        ((self._state, log, amount, seconds),) = outputs
        self._amount = amount * min(_CHUNK_SECONDS / max(seconds, 1e-6), 8)
        before, self._iteration = self._iteration, int(np.asarray(self._state.state.iteration).flat[0])
        count, now = self._iteration - before, self._search.control.seconds
        costs, feasible_ants = (np.asarray(part).swapaxes(0, 1).reshape(part.shape[1], -1) for part in log.info)
        self._own_seconds += seconds / self.size
        rows, runs = [], len(self.runs)
        for row in range(count):
            to_come = seconds * (1 - (row + 1) / count)
            moment = Moment(before + row + 1, now - to_come, self._own_seconds - to_come / self.size)
            cost, stints = costs[row, :runs].astype(float), partial(self._stints, log, row)
            rows += self._log.take(Outcome(moment, np.zeros(runs), cost, feasible_ants[row, :runs], stints))
        return rows

    def finish(self) -> None:
        self._log.settle()

    def _stints(self, log: Log, row: int, index: int) -> Stints:
        device, lane = divmod(index, self.size)
        path, hours = (np.asarray(part)[device, row, lane] for part in (log.best_path, log.best_hours))
        return self._encodings[index].stints(path, hours)

    def _first_state(self, encodings: Sequence[Encoded]) -> Runs:
        search, board = self._search, self._search.encoded.board
        shape = len(search.place.devices), self.size
        padding = shape[0] * shape[1] - len(self.runs)
        state = first_state(board, search.params.tau0, np.uint32(0), search.ants)
        state = jax.tree.map(lambda part: np.broadcast_to(part, shape + part.shape), state)
        keys = seed_words([run.seed for run in self.runs] + [0] * padding).reshape(shape)
        runs = Runs(dataclasses.replace(state, key=keys))
        if encodings:
            boards = [encoded.board for encoded in encodings] + [board] * padding
            return runs._replace(boards=jax.tree.map(lambda *parts: np.reshape(parts, shape + parts[0].shape), *boards))
        if self._in_stretches:
            return runs._replace(
                ants=jax.tree.map(lambda part: part[None], no_ants(board, search.ants * self.size, np.zeros))
            )
        return runs
