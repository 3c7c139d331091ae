"""Tiles of runs of `aco-exchange`, as the search loop drives them. Each squad of a run is one compiled call."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np

from wfjax.engine.chance import seed_words
from wfjax.engine.exchange.colony import Ant, Pressure, Report, iterate
from wfjax.engine.exchange.cooling import Cooling
from wfjax.engine.exchange.encoding import encode
from wfjax.exact.timing import retime
from wfjax.model.instance import Stints
from wfjax.model.limits import MAX_ITERATIONS
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import programs, share
from wfjax.runtime.task import RunLog, Task

_FIXED_SQUADS = 2  # under an iteration limit, where the plan must not depend on the number of cores
_CPU_SQUAD_SEATS, _GPU_SQUAD_SEATS = 128, 4096
_ROUNDS = 32  # in an iteration; fewer where a round takes long
_CULLED = 0.1  # the share of ants that the leader replaces, each iteration


def exchange_kernel(shared: Any, tile: Any) -> Any:
    if len(tile[-1]) > 1:
        return jax.vmap(partial(iterate, *shared))(*tile)
    return jax.tree.map(lambda x: x[None], iterate(*shared, *jax.tree.map(lambda x: x[0], tile)))


class ExchangeSearch:
    def __init__(self, task: Task, place: Place, control: Control) -> None:
        assert task.relaxation is not None
        self.task, self.place, self.control, options = task, place, control, task.options
        self.encoded = encode(task.instance, options, *task.relaxation[1:], task.start)
        self.board = share(self.encoded.board, place)
        seats, size = self.encoded.seats, task.instance.seats + len(self.encoded.job_list)
        self.iterations = options.iterations or (MAX_ITERATIONS if options.time_limit else min(20 + size, 600))
        squads = _FIXED_SQUADS if place.is_cpu else 1
        if options.time_limit:
            squads = max(place.threads // options.runs // len(place.devices), 1)
        self.calls_per_tile = max(k for k in range(1, squads + 1) if (options.ants or k) % k == 0)
        squad_seats = _CPU_SQUAD_SEATS if place.is_cpu else _GPU_SQUAD_SEATS
        self.ants = options.ants // self.calls_per_tile if options.ants else max(squad_seats // seats, 1)
        work = self.ants * seats * max(self.encoded.depth / 10, 1) * _CPU_SQUAD_SEATS / squad_seats
        self.rounds = int(np.clip(4 * _ROUNDS * _CPU_SQUAD_SEATS / work, 1, _ROUNDS))
        self.round_seconds = 2e-6 * work  # a first guess

    def tile_size(self, runs: int) -> int:
        """Runs for each device. On a CPU one squad fills the cache, and a second run would only slow it."""
        board = self.encoded.board
        run_bytes = 2000 * self.ants * self.encoded.seats + 8 * self.ants * board.start.shape[0] * board.shortlist.size
        return 1 if self.place.is_cpu else min(1 << (runs - 1).bit_length(), self.place.runs_that_fit(run_bytes))

    def tile(self, runs: list[RunLog], size: int) -> "ExchangeTile":
        return ExchangeTile(self, runs, size)

    def stints(self, slots: Any, worker: Any) -> Stints | None:
        """An ant's plan, unless it fitted only by rounding."""
        stints, instance = self.encoded.stints(slots, worker), self.task.instance
        if not self.encoded.needs_timing:
            return stints
        timed = retime(instance, stints, np.zeros(len(instance.demand)))
        return timed if timed and self.task.allows(self.task.assess(timed)) else None


class ExchangeTile:
    def __init__(self, search: ExchangeSearch, runs: list[RunLog], size: int) -> None:
        self.runs, self._search, encoded = runs, search, search.encoded
        self._shape = len(search.place.devices), size
        seeds = [run.seed for run in runs] + [0] * (math.prod(self._shape) - len(runs))
        self._squads = [
            encoded.squad(seed_words(seeds, squad).reshape(self._shape), search.ants, search.task.options.tau0 or 0)
            for squad in range(search.calls_per_tile)
        ]
        ants = self._squads[0].ants
        self._leader = Ant(ants.slots[..., : encoded.seats], ants.worker[..., : encoded.seats], ants.price[..., 0, :])
        self._replaced = np.zeros((search.calls_per_tile, *self._shape, search.ants), bool)
        self._cooling, self._has_plan = Cooling(encoded), np.zeros(self._shape, bool)
        self._iteration, self._rounds, self._began = 0, search.rounds, 0.0
        pace, pressure = Cooling(encoded).next(0, 1, 1, self._has_plan)
        example = (search.board, pace), self._arguments(pressure, 0)
        self._program = programs.get(exchange_kernel, *example, search.place, search.control)

    @property
    def done(self) -> float:
        return 1.0 if all(run.over for run in self.runs) else self._iteration / self._search.iterations

    def calls(self, allowance: Allowance) -> list[Callable[[], Any]]:
        search = self._search
        in_time = allowance.seconds_left / search.round_seconds
        self._rounds = int(np.clip(in_time / (1 if self._iteration else 4), 1, search.rounds))
        rounds_left = min(in_time, (search.iterations - self._iteration) * search.rounds)
        pace, pressure = self._cooling.next(self._iteration, self._rounds, rounds_left, self._has_plan)
        if pace.rebuild:
            self._replaced[:] = False
        self._began = search.control.seconds

        def call(squad: int) -> tuple[Any, Report]:
            state, report = self._program((search.board, pace), self._arguments(pressure, squad))
            return state, jax.tree.map(np.asarray, report)

        return [partial(call, squad) for squad in range(len(self._squads))]

    def absorb(self, outputs: list[Any]) -> list[Iteration]:
        search, now = self._search, self._search.control.seconds
        self._iteration += 1
        if self._rounds == search.rounds and self._iteration > 1:
            search.round_seconds += max(1 / (self._iteration - 1), 0.05) * (
                (now - self._began) / self._rounds - search.round_seconds
            )
        self._squads = [state for state, _ in outputs]
        report = jax.tree.map(lambda *parts: np.stack(parts), *(report for _, report in outputs))
        self._select(report)
        self._has_plan = report.feasible_ants.any(0)
        rows = []
        for index, run in enumerate(self.runs):
            if run.over:
                continue
            own = (slice(None), *divmod(index, self._shape[1]))
            uncovered, cost, squad = min(zip(report.uncovered[own], report.cost[own], range(len(outputs)), strict=True))
            is_better = cost < math.inf and (run.rough_best == math.inf or (uncovered, cost) < run.rough_best)
            if is_better and (stints := search.stints(report.slots[own][squad], report.worker[own][squad])):
                run.rough_best = uncovered, cost
                run.offer(stints, self._iteration, now)
            total = math.inf if uncovered else float(cost) * search.encoded.money + search.task.instance.offset
            rows.append(run.row(self._iteration, total, int(report.feasible_ants[own].sum())))
        return rows

    def finish(self) -> None:
        """Hours that are paid for, or that were rounded, may have a better timing than trades can reach."""
        search = self._search
        if search.encoded.board.rate is not None or not search.encoded.units.exact:
            for run in self.runs:
                run.best = run.best and search.task.polish(run.best)

    def _arguments(self, pressure: Pressure, squad: int) -> tuple[Any, ...]:
        return pressure, self._squads[squad], self._leader, self._replaced[squad]

    def _select(self, report: Report) -> None:
        """In each run, the worst ants of all squads will start the next iteration as copies of the best."""
        by_squad = np.asarray(report.energy)
        energy = np.moveaxis(by_squad, 0, 2).reshape(*self._shape, -1)
        device, lane = np.indices(self._shape)
        squad = energy.argmin(-1) // self._search.ants
        self._leader = Ant._make(part[squad, device, lane] for part in report.leader)
        worst_kept = np.sort(energy)[..., -1 - min(math.ceil(_CULLED * energy.shape[-1]), energy.shape[-1] - 1), None]
        self._replaced = by_squad > worst_kept
