"""Tiles of runs of `aco-exchange`, as the search loop drives them. Each squad of a run is one compiled call."""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import jax
import numpy as np

from wfjax.engine.anneals import Anneals, Stage
from wfjax.engine.arrays import as_input, whole, zeros
from wfjax.engine.cooling import Urgency
from wfjax.engine.pacing import Pacing, encode
from wfjax.engine.rows.encoding import RowEncoding
from wfjax.engine.seeds import seed_words
from wfjax.engine.shortlists import Advice
from wfjax.engine.skeleton import Kind, Report, Squad, Tree, Turn, iterate
from wfjax.exact.neighbourhoods import Sample
from wfjax.model.instance import Stints
from wfjax.model.numbers import Floats
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import Kernel, programs, share
from wfjax.runtime.task import MOST_SAMPLES, Moment, OtherWork, RunLog, Task, Trails
from wfjax.runtime.tile_log import Outcome, TileLog

_SAMPLE_ITERATIONS = 2  # between two samples of the ants' plans
_TRAIL_ITERATIONS = 16  # between two reports of the pheromone


class ExchangeSearch:
    def __init__(self, task: Task, place: Place, control: Control, other_work: OtherWork | None) -> None:
        self.task, self.place, self.control, options = task, place, control, task.options
        self.other_work = other_work if options.runs == 1 else None
        self.encoding = encoding = encode(task.instance, options, _advice(task), task.start)
        self.board, self.schedule = share(encoding.board, place), as_input(np.array(encoding.schedule, np.float32))
        threads = place.threads // options.runs // len(place.devices)
        self.pacing = Pacing(task.instance, options, encoding, threads, is_cpu=place.is_cpu)
        self.calls_per_tile = self.pacing.squads

    def squads_now(self) -> int:
        """Against a clock, one for each core that is free. Else the plan must not depend on the cores."""
        if self.other_work:
            return self.other_work.free_cores
        options = self.task.options
        return self.control.cores // options.runs if options.time_limit else self.calls_per_tile

    def cpu_tile(self) -> int:
        """One squad fills the cache, and a second run would only slow it."""
        return 1

    @property
    def run_bytes(self) -> int:
        """At the least."""
        squad = self.encoding.blank_ants(self.pacing.ants), self.encoding.board.guide.shortlist
        return sum(part.nbytes for part in jax.tree.leaves(squad))

    def tile(self, runs: list[RunLog], size: int) -> "ExchangeTile":
        return ExchangeTile(self, runs, size)


class ExchangeTile:
    def __init__(self, search: ExchangeSearch, runs: list[RunLog], size: int) -> None:
        self.runs, self._search, self._board = runs, search, search.board
        self.size, self._shape = size, (len(search.place.devices), size)
        self._squads = [self._blank_squad(index) for index in range(search.calls_per_tile)]
        self._active = 0  # how many squads worked in the last iteration; the others lag behind
        schedule = search.encoding.schedule
        self._anneals, self._stage = Anneals(schedule.longest, schedule.shortest), Stage()
        self._zones = search.encoding.zones if isinstance(search.encoding, RowEncoding) else None
        self._sharing = 1  # how many squads work on one plan
        self._without_plan: list[int] = []  # the runs whose ants had none in the last iteration
        self._log = TileLog(runs, may_wait=not search.encoding.needs_timing)
        self._unsampled: deque[list[Report]] = deque(maxlen=MOST_SAMPLES)  # of iterations, with plans on the device
        self._iteration, self._began, self._own_seconds = 0, 0.0, 0.0
        kernel = _kernel(search.encoding.kind, search.pacing.fixed_rounds)
        self.program = programs.request(kernel, self._turn(), self._squads[0], search.place, search.control)

    @property
    def done(self) -> float:
        return 1.0 if all(run.over for run in self.runs) else self._iteration / self._search.pacing.iterations

    def calls(self, allowance: Allowance) -> list[Callable[[], Any]]:
        search, program = self._search, self.program.result()
        if (draft := self._take_draft()) is not None:
            self._board = self._board_from(draft)
            self._anneals.resume()
        self._stage = search.pacing.next_stage(self._anneals, self._iteration, allowance.seconds_left)
        if self._stage.is_new:
            start = search.other_work.take_start() if search.other_work else None
            usual = self._board if search.task.row_guide else search.board  # ants for a table keep their plans
            self._board = usual if start is None else self._board_from(start)
        self._wake(search.squads_now())
        self._share_out()
        self._began = search.control.seconds

        def call(turn: Turn, squad: Squad) -> tuple[Squad, Report, float]:
            began = time.monotonic()
            squad, (*figures, plan) = program(turn, squad)
            uncovered, cost, feasible_ants = (as_input(np.asarray(part).ravel()[: len(self.runs)]) for part in figures)
            return squad, Report(uncovered, cost, feasible_ants, plan), time.monotonic() - began

        return [partial(call, self._turn(), squad) for squad in self._squads[: self._active]]

    def absorb(self, outputs: list[Any]) -> list[Iteration]:
        search, now = self._search, self._search.control.seconds
        search.pacing.note_time(self._stage, self._iteration, now - self._began)
        self._iteration += 1
        squads, reports, seconds = map(list, zip(*outputs, strict=True))
        self._squads[: len(squads)] = squads
        self._own_seconds += sum(seconds) / self.size
        self._join()
        outcome = self._outcome(reports)
        rows = self._log.take(outcome)
        self._without_plan = np.flatnonzero(outcome.cost == np.inf).tolist()
        if search.task.options.uses_exact_side and (self._stage.ends or self._iteration % _SAMPLE_ITERATIONS == 0):
            self._unsampled.append(reports)
        if self._stage.ends and not self._log.is_lazy:
            self._polish()
        if search.other_work and self._iteration % _TRAIL_ITERATIONS == 0:
            self._tell_trails()
        return rows

    def finish(self) -> None:
        self._log.settle()
        if self._search.task.options.uses_exact_side:
            self._tell_trails()
        self._polish()

    def _take_draft(self) -> Stints | None:
        search, guide = self._search, self._search.task.row_guide
        if search.other_work:
            return search.other_work.take_draft()
        return guide.draft if guide and not self._iteration else None

    def _polish(self) -> None:
        """Hours that are paid for, or that were rounded, may have a better timing than trades can reach."""
        if self._search.encoding.is_timed_roughly and not self._search.control.stop_reason:
            for run in self.runs:
                run.polish()
            self._mend()

    def _mend(self) -> None:
        """In a large table, an anneal may end with a few rows a little broken, which an LP puts right."""
        search, without_plan, self._without_plan = self._search, self._without_plan, []
        going = [index for index in without_plan if not self.runs[index].over]
        for index in going if isinstance(search.encoding, RowEncoding) else ():
            hours = np.asarray(self._squads[0].ants.hours)[divmod(index, self.size)]
            self.runs[index].mend(search.encoding.stints((hours[0],)), self._moment())

    def _blank_squad(self, index: int) -> Squad:
        search, shape = self._search, self._shape
        seeds = [run.seed for run in self.runs] + [0] * (math.prod(shape) - len(self.runs))
        lists, ants = search.encoding.board.guide.shortlist.shape, search.pacing.ants
        return Squad(
            key=as_input(seed_words(seeds, index).reshape(shape)),
            ants=search.encoding.blank_ants(*shape, ants),
            pheromone=as_input(np.full(shape + lists, search.task.options.tau0 or 0, np.float32)),
            urgency=Urgency(as_input(np.ones(shape, np.float32)), zeros(bool, *shape), zeros(bool, *shape)),
        )

    def _turn(self) -> Turn:
        stage = as_input(np.array(self._stage, np.float32))
        return Turn(self._board, self._search.schedule, stage, whole(self._iteration))

    def _board_from(self, start: Stints) -> Tree:
        """Only the arrays that differ go to the device again."""
        search = self._search
        parts = zip(search.encoding.starting_from(start), search.encoding.board, search.board, strict=True)
        return search.board._make(shared if new is old else share(new, search.place) for new, old, shared in parts)

    def _wake(self, cores: int) -> None:
        """As many squads work as there are cores. One that has rested goes on as a copy of the first."""
        active, first = int(np.clip(cores, 1, len(self._squads))), self._squads[0]
        for index in range(max(self._active, 1), active):
            self._squads[index] = first._replace(key=self._squads[index].key)
        self._active = active

    def _share_out(self) -> None:
        self._sharing = self._zones.count(self._active, self._stage) if self._zones else 1
        if self._zones and self._sharing > 1:
            self._give(self._zones.share_out(self._squads[0].ants, self._sharing, self._iteration))

    def _join(self) -> None:
        if self._zones and self._sharing > 1:
            self._give([self._zones.joined([squad.ants for squad in self._squads[: self._sharing]])] * self._sharing)

    def _give(self, ants: list[Tree]) -> None:
        """To the first squads."""
        self._squads[: len(ants)] = [squad._replace(ants=own) for squad, own in zip(self._squads, ants, strict=False)]

    def _moment(self) -> Moment:
        return Moment(self._iteration, self._search.control.seconds, self._own_seconds)

    def _outcome(self, reports: list[Report]) -> Outcome:
        """With the best of each run's squads."""
        search, run = self._search, np.arange(len(self.runs))
        uncovered, costs = (
            np.array([one.uncovered for one in reports], float),
            np.array([*map(self._in_money, reports)]),
        )
        best = np.lexsort((costs, uncovered), axis=0)[0]

        def stints(index: int) -> Stints | None:
            plan = self._stints(reports[best[index]], index)
            return search.task.timed(plan) if search.encoding.needs_timing else plan

        feasible_ants = np.sum([one.feasible_ants for one in reports], 0)
        return Outcome(self._moment(), uncovered[best, run], costs[best, run], feasible_ants, stints)

    def _stints(self, report: Report, index: int) -> Stints:
        lane = divmod(index, self.size)
        return self._search.encoding.stints(tuple(np.asarray(part)[lane] for part in report.plan))

    def _in_money(self, report: Report) -> Floats:
        search = self._search
        return np.asarray(np.asarray(report.cost, float) * search.encoding.money + search.task.instance.offset)

    def _tell_trails(self) -> None:
        for report in chain.from_iterable(self._unsampled):
            for index, cost in enumerate(self._in_money(report).tolist()):
                if not report.uncovered[index]:
                    self.runs[index].samples.append(Sample(cost, self._stints(report, index).pair))
        self._unsampled.clear()
        pheromone = np.asarray(self._squads[0].pheromone)
        for index, run in enumerate(self.runs):
            scented = self._search.encoding.lists.trails(pheromone[divmod(index, self.size)])
            run.trails = Trails(scented, tuple(run.samples), self._own_seconds)


def _advice(task: Task) -> Advice:
    if (guide := task.relaxation) is not None:
        return Advice(guide.pair_regret, guide.staff.regret, *guide.guiding_prices, guide.stints)
    assert task.row_guide is not None
    by_worker, by_job = np.zeros(len(task.instance.hours)), np.zeros(len(task.instance.demand))
    return Advice(task.row_guide.regret, by_worker, by_job, by_worker, task.row_guide.stints)


def _kernel(kind: Kind, rounds: int | None) -> Kernel:
    def on_tile(turn: Turn, tile: Squad) -> Tree:
        if len(tile.key) > 1:
            return jax.vmap(partial(iterate, kind, rounds, turn))(tile)
        return jax.tree.map(lambda x: x[None], iterate(kind, rounds, turn, jax.tree.map(lambda x: x[0], tile)))

    return Kernel(f"{kind.walk.__module__} {rounds}", on_tile, kind.cpu_options)
