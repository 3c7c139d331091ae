"""Tiles of runs of `aco-exchange`, as the search loop drives them. Each squad of a run is one compiled call."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from wfjax.engine.chains.encoding import ChainEncoding, suits_chains
from wfjax.engine.chance import seed_words
from wfjax.engine.exchange.encoding import TradeEncoding
from wfjax.engine.shares.encoding import ShareEncoding, suits_shares
from wfjax.engine.shortlists import Advice
from wfjax.engine.squads import Encoding, Report, Setting, Squad, Tree
from wfjax.exact.neighbourhoods import Sample
from wfjax.exact.timing import retime
from wfjax.model.features import PAPER_MODEL
from wfjax.model.instance import Stints
from wfjax.model.limits import MAX_ITERATIONS
from wfjax.model.result import Iteration
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import Kernel, programs, share
from wfjax.runtime.task import Found, OtherWork, RunLog, Task, Trails

_FIXED_SQUADS = 2  # under an iteration limit, where the plan must not depend on the number of cores
_ROUNDS = 32  # in an iteration; fewer where a round takes long
_BRIEF_ROUNDS, _BRIEF_SECONDS = 16, 0.25  # under a brief time limit, the schedule must see the clock more often
_LONGEST_ITERATION = 4  # in those of a small problem
_FEWEST_ITERATIONS = 4  # into which a short time is cut
_FEWEST_USUAL, _MOST_USUAL = 20, 180  # iterations, where no limit is given
_FIRST_GUESS = 6e-4  # seconds for a round of a small problem; too low a guess would end a brief search while hot
_SAMPLE_ITERATIONS = 2  # between two samples of the ants' plans
_TRAIL_ITERATIONS = 16  # between two reports of the pheromone


class ExchangeSearch:
    def __init__(self, task: Task, place: Place, control: Control, company: OtherWork | None) -> None:
        self.task, self.place, self.control, options = task, place, control, task.options
        self.company = company if options.runs == 1 else None
        self.encoding = encoding = _encode(task)
        self.board = share(encoding.board, place)
        self.kernel = _kernel(encoding)

        squads = _FIXED_SQUADS if place.is_cpu else 1
        if options.time_limit:
            squads = max(place.threads // options.runs // len(place.devices), 1)
        self.calls_per_tile = max(k for k in range(1, squads + 1) if (options.ants or k) % k == 0)
        usual_ants = encoding.usual_ants(is_cpu=place.is_cpu)
        self.ants = options.ants // self.calls_per_tile if options.ants else usual_ants
        work = encoding.work(self.ants if place.is_cpu else math.ceil(self.ants / usual_ants))
        most_rounds = _BRIEF_ROUNDS if (options.time_limit or math.inf) < _BRIEF_SECONDS else _ROUNDS
        self.rounds = int(np.clip(_LONGEST_ITERATION * _ROUNDS / work, 1, most_rounds))
        self.round_seconds = _FIRST_GUESS * work
        self.iterations = options.iterations or (MAX_ITERATIONS if options.time_limit else self._usual_iterations())

    def _usual_iterations(self) -> int:
        """More for a larger problem, until they take long."""
        size = self.task.instance.seats + len(self.encoding.lists.job_list)
        length = np.clip(self.encoding.work(self.encoding.usual_ants(is_cpu=True)), 1, _LONGEST_ITERATION)
        return min(_FEWEST_USUAL + size, int(_MOST_USUAL / math.sqrt(length)))

    def squads_now(self) -> int:
        """Against a clock, one for each core that is free. Else the plan must not depend on the cores."""
        if self.company:
            return self.company.free_cores
        options = self.task.options
        return self.control.cores // options.runs if options.time_limit else self.calls_per_tile

    def tile_size(self, runs: int) -> int:
        """Runs for each device. On a CPU one squad fills the cache, and a second run would only slow it."""
        if self.place.is_cpu:
            return 1
        squad = self.encoding.blank_ants((), self.ants), self.encoding.board.guide.shortlist
        run_bytes = 100 * sum(part.nbytes for part in jax.tree.leaves(squad))
        return min(1 << (runs - 1).bit_length(), self.place.runs_that_fit(run_bytes))

    def tile(self, runs: list[RunLog], size: int) -> "ExchangeTile":
        return ExchangeTile(self, runs, size)

    def stints(self, plan: list[NDArray[np.generic]]) -> Stints | None:
        """An ant's plan, unless it fitted only by rounding."""
        stints, instance = self.encoding.stints(plan), self.task.instance
        if not self.encoding.needs_timing:
            return stints
        if not instance.features <= PAPER_MODEL and self._is_answer(stints):
            return stints
        timed = retime(instance, stints, instance.lacking(stints) * self.task.options.partial)
        return timed if timed is not None and self._is_answer(timed) else None

    def _is_answer(self, stints: Stints) -> bool:
        found = self.task.assess(stints, "colony")
        return not self.task.is_draft(found) and self.task.allows(found)


class ExchangeTile:
    def __init__(self, search: ExchangeSearch, runs: list[RunLog], size: int) -> None:
        self.runs, self._search, self._board = runs, search, search.board
        self._shape = len(search.place.devices), size
        self._squads = [self._blank_squad(index) for index in range(search.calls_per_tile)]
        self._active = 0  # how many squads worked in the last iteration; the others lag behind
        self._schedule, self._has_plan = search.encoding.schedule(), np.zeros(self._shape, bool)
        self._iteration, self._rounds, self._began = 0, search.rounds, 0.0
        self._adopted: Found | None = None
        self._is_anneal_over = False
        example = search.encoding.schedule().next(0, 1, 1, self._has_plan)
        self.program = programs.request(search.kernel, *self._arguments(example, 0), search.place)

    @property
    def done(self) -> float:
        return 1.0 if all(run.over for run in self.runs) else self._iteration / self._search.iterations

    def calls(self, allowance: Allowance) -> list[Callable[[], Any]]:
        search, program = self._search, self.program.result()
        in_time = allowance.seconds_left / search.round_seconds
        self._rounds = int(np.clip(in_time / (1 if self._iteration else _FEWEST_ITERATIONS), 1, search.rounds))
        rounds_left = min(in_time, (search.iterations - self._iteration) * search.rounds)
        if self._needs_only_luck():
            self._schedule.anneals.shorten()
        setting = self._schedule.next(self._iteration, self._rounds, rounds_left, self._has_plan)
        if setting.rebuilds:
            self._adopt()
        self._is_anneal_over = setting.ends
        self._wake(search.squads_now())
        self._began = search.control.seconds

        def call(squad: int) -> tuple[Squad, Report]:
            ants, report = jax.tree.map(np.array, program(*self._arguments(setting, squad)))
            return ants, report

        return [partial(call, squad) for squad in range(self._active)]

    def absorb(self, outputs: list[Any]) -> list[Iteration]:
        search, now = self._search, self._search.control.seconds
        self._iteration += 1
        if self._rounds == search.rounds and self._iteration > 1:
            weight = max(1 / (self._iteration - 1), 0.05)
            search.round_seconds += weight * ((now - self._began) / self._rounds - search.round_seconds)
        self._squads[: len(outputs)] = [squad for squad, _ in outputs]
        reports, rows = [report for _, report in outputs], []
        for index, run in enumerate(self.runs):
            if not run.over:
                lane = divmod(index, self._shape[1])
                rows.append(self._read(run, lane, reports, now))
                self._cull(lane, reports)
                if self._is_sample_due():
                    run.samples += self._samples(lane, reports)
        if self._is_anneal_over:
            self._polish()
        if search.company and self._iteration % _TRAIL_ITERATIONS == 0:
            self._tell_trails()
        return rows

    def finish(self) -> None:
        if self._search.task.options.uses_exact_side:
            self._tell_trails()
        self._polish()

    def _polish(self) -> None:
        """Hours that are paid for, or that were rounded, may have a better timing than trades can reach."""
        if self._search.encoding.is_timed_roughly and not self._search.control.stop_reason:
            for run in self.runs:
                run.polish()

    def _blank_squad(self, index: int) -> Squad:
        search, shape = self._search, self._shape
        seeds = [run.seed for run in self.runs] + [0] * (math.prod(shape) - len(self.runs))
        key: Any = seed_words(seeds, index).reshape(shape)
        lists = search.encoding.board.guide.shortlist.shape
        pheromone: Any = np.full(shape + lists, search.task.options.tau0 or 0, np.float32)
        return Squad(key, search.encoding.blank_ants(shape, search.ants), pheromone)

    def _arguments(self, setting: Setting, squad: int) -> tuple[Tree, Tree]:
        return (self._board, setting.pace), (setting.pressure, self._squads[squad])

    def _needs_only_luck(self) -> bool:
        """So near the bound, a few choices are left to get right, and fresh tries beat a slow one.

        That does not hold where the ants also choose whom to use. Without a time limit, a run must not steer its tile.
        """
        task = self._search.task
        is_free = task.options.time_limit is not None and len(self.runs) == 1 and not task.instance.chooses_staff
        return is_free and task.is_near(self.runs[0].best, task.bound)

    def _adopt(self) -> None:
        """New ants are built from the best plan if a MILP has just improved it, or if there is no LP to build from."""
        search, relaxation = self._search, self._search.task.relaxation
        best = search.company.best if search.company else None
        sources = ("milp",) if relaxation and relaxation.stints else ("milp", "colony")
        if best is not None and best.found_by in sources and best is not self._adopted:
            self._adopted, self._board = best, share(search.encoding.starting_from(best.stints), search.place)
        else:
            self._board = search.board

    def _wake(self, cores: int) -> None:
        """As many squads work as there are cores. One that has rested goes on as a copy of the first."""
        active, first = int(np.clip(cores, 1, len(self._squads))), self._squads[0]
        for index in range(max(self._active, 1), active):
            self._squads[index] = first._replace(key=self._squads[index].key)
        self._active = active

    def _read(self, run: RunLog, lane: tuple[int, int], reports: list[Report], now: float) -> Iteration:
        search = self._search
        uncovered = np.concatenate([report.uncovered[lane] for report in reports])
        costs = np.concatenate([report.cost[lane] for report in reports])
        best = int(np.lexsort((costs, uncovered))[0])
        rough = float(uncovered[best]), float(costs[best])
        feasible_ants = int(np.count_nonzero(costs < np.inf))
        self._has_plan[lane] = feasible_ants > 0
        if feasible_ants and rough < run.rough_best:
            squad, ant = divmod(best, search.ants)
            if stints := search.stints(self._plan_of(ant, lane, reports[squad])):
                run.rough_best = rough
                run.offer(stints, self._iteration, now)
        total = float(costs[best]) * search.encoding.money + search.task.instance.offset
        return run.row(self._iteration, math.inf if uncovered[best] else total, feasible_ants)

    def _is_sample_due(self) -> bool:
        is_due = self._is_anneal_over or self._iteration % _SAMPLE_ITERATIONS == 0
        return is_due and self._search.task.options.uses_exact_side

    def _samples(self, lane: tuple[int, int], reports: list[Report]) -> Iterator[Sample]:
        """Each squad's best full plan of this iteration."""
        for report in reports:
            costs = np.where(report.uncovered[lane] == 0, report.cost[lane], np.inf)
            ant = int(costs.argmin())
            if costs[ant] < np.inf:
                stints = self._search.encoding.stints(self._plan_of(ant, lane, report))
                yield Sample(float(costs[ant]), stints.pair)

    def _plan_of(self, ant: int, lane: tuple[int, int], report: Report) -> list[NDArray[np.generic]]:
        return [part[ant] for part in self._by_ant(report.plans, lane)]

    def _cull(self, lane: tuple[int, int], reports: list[Report]) -> None:
        """The worst ants of all squads will start the next iteration as copies of the best."""
        count, culled = self._search.ants, self._search.encoding.culled
        order = np.argsort(np.concatenate([report.energy[lane] for report in reports]), kind="stable").tolist()
        squads = [self._by_ant(squad.ants, lane) for squad in self._squads[: len(reports)]]
        leader = [part[order[0] % count] for part in squads[order[0] // count]]
        for ant in order[max(len(order) - math.ceil(culled * len(order)), 1) :]:
            for part, copied in zip(squads[ant // count], leader, strict=True):
                part[ant % count] = copied

    def _by_ant(self, tree: Tree, lane: tuple[int, int]) -> list[NDArray[np.generic]]:
        return self._search.encoding.by_ant([part[lane] for part in tree], self._search.ants)

    def _tell_trails(self) -> None:
        pheromone = np.asarray(self._squads[0].pheromone)
        for index, run in enumerate(self.runs):
            scented = self._search.encoding.lists.trails(pheromone[divmod(index, self._shape[1])])
            run.trails = Trails(scented, tuple(run.samples))


def _encode(task: Task) -> Encoding:
    guide, instance, options = task.relaxation, task.instance, task.options
    assert guide is not None
    advice = Advice(guide.pair_regret, guide.staff.regret, *guide.guiding_prices, guide.stints)
    if suits_shares(instance, options):
        return ShareEncoding(instance, options, advice, task.start)
    if suits_chains(instance, options, advice):
        return ChainEncoding(instance, options, advice, task.start)
    return TradeEncoding(instance, options, advice, task.start)


def _kernel(encoding: Encoding) -> Kernel:
    iterate = encoding.iterate

    def on_tile(shared: Tree, tile: Tree) -> Tree:
        _, squads = tile
        if len(squads.key) > 1:
            return jax.vmap(partial(iterate, *shared))(*tile)
        return jax.tree.map(lambda x: x[None], iterate(*shared, *jax.tree.map(lambda x: x[0], tile)))

    return Kernel(iterate.__module__, on_tile, encoding.cpu_options)
