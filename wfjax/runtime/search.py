"""The one search loop. Runs go through in waves of tiles, and the waves share the time."""

import math
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from itertools import islice

from jax.errors import JaxRuntimeError

from wfjax.model.errors import InputError
from wfjax.model.options import EXCHANGE
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place, even_tile, find_place
from wfjax.runtime.exchange_tiles import ExchangeSearch, ExchangeTile
from wfjax.runtime.host_settings import own_settings, with_own_settings
from wfjax.runtime.paper_tiles import PaperSearch, PaperTile
from wfjax.runtime.programs import Program, StaleProgramError, bytes_used, is_out_of_memory
from wfjax.runtime.task import OtherWork, RunLog, Step, Task
from wfjax.runtime.threads import run_side_by_side

_COPIES = 2  # of a run's state: a call takes one and returns another


def search(
    task: Task, seeds: Sequence[int], control: Control, allowance: Allowance, other_work: OtherWork | None = None
) -> Iterator[Step]:
    """`other_work` is given where the exact side works at the same time."""
    place = find_place(task.options.device, control.threads).for_runs(len(seeds))
    return search_at(place, task, seeds, control, allowance, other_work)


def search_at(
    place: Place, task: Task, seeds: Sequence[int], control: Control, allowance: Allowance, other_work: OtherWork | None
) -> Iterator[Step]:
    return with_own_settings(_waves(place, task, seeds, control, allowance, other_work))


def _waves(
    place: Place, task: Task, seeds: Sequence[int], control: Control, allowance: Allowance, other_work: OtherWork | None
) -> Generator[Step, None, None]:
    colony = _colony(task, place, control, other_work)
    runs_each = math.ceil(len(seeds) / len(place.devices))
    size, finished = tile_size(colony, runs_each), 0
    tiles_at_once = max(place.threads // (colony.calls_per_tile * len(place.devices)), 1)
    # The first chunk runs however little time is left, so that even a tiny limit may give a plan.
    while finished < len(seeds) and not control.stop_reason and not (finished and allowance.spent >= 1):
        per_tile = size * len(place.devices)
        runs = [RunLog(task, seed) for seed in seeds[finished : finished + per_tile * tiles_at_once]]
        try:
            tiles = [colony.tile(runs[first : first + per_tile], size) for first in range(0, len(runs), per_tile)]
            yield from (Step(is_waiting=True) for tile in tiles for _ in control.wait_for(tile.program))
            if not all(_is_ready(tile.program, control) for tile in tiles):
                return
            if not place.is_cpu and (most := place.runs_that_fit(bytes_used(tiles[0].program.result()) / size)) < size:
                size = even_tile(runs_each, most)
                continue
            waves = math.ceil((len(seeds) - finished) / len(runs))
            for step in wave(tiles, control, Allowance(control, allowance.seconds_left / waves), other_work):
                done = None if step.done is None else (finished + step.done * len(runs)) / len(seeds)
                yield step._replace(done=done, device=place.name)
        except StaleProgramError:
            continue
        except JaxRuntimeError as error:
            if not is_out_of_memory(error):
                raise
            if size == 1:
                raise InputError(f"one run does not fit the memory of the {place.name}; use fewer ants") from None
            size = even_tile(runs_each, size // 2)
        else:
            finished += len(runs)


def _is_ready(program: Future[Program], control: Control) -> bool:
    """For a solve that is stopped, its compilation may have been dropped."""
    return program.done() and not (control.stop_reason and program.exception())


@own_settings()
def compile_search(task: Task, control: Control) -> None:
    """Begin to compile what `search` will need for this task."""
    place = find_place(task.options.device, control.threads).for_runs(task.options.runs)
    colony = _colony(task, place, control, None)
    colony.tile([], tile_size(colony, math.ceil(task.options.runs / len(place.devices))))


def tile_size(colony: ExchangeSearch | PaperSearch, runs: int) -> int:
    """Runs for each device. On an accelerator it is a first try, which the compiler's analysis may then lower."""
    if colony.place.is_cpu:
        return colony.cpu_tile()
    return even_tile(runs, colony.place.runs_that_fit(_COPIES * colony.run_bytes))


def _colony(task: Task, place: Place, control: Control, other_work: OtherWork | None) -> ExchangeSearch | PaperSearch:
    if task.options.algorithm == EXCHANGE:
        return ExchangeSearch(task, place, control, other_work)
    return PaperSearch(task, place, control)


def wave(
    tiles: Sequence[PaperTile | ExchangeTile], control: Control, allowance: Allowance, other_work: OtherWork | None
) -> Iterator[Step]:
    runs = [run for tile in tiles for run in tile.runs]
    told = {run.seed: run.best for run in runs}
    while True:
        while other_work and not other_work.free_cores and allowance.spent < 1:
            control.rest()
            yield Step()
        active = [tile for tile in tiles if tile.done < 1]
        calls = [tile.calls(allowance) for tile in active]
        outputs = iter(run_side_by_side([own_settings()(call) for group in calls for call in group], control.cores))
        rows = [
            row for tile, own in zip(active, calls, strict=True) for row in tile.absorb([*islice(outputs, len(own))])
        ]
        done = max(min(tile.done for tile in tiles), allowance.spent)
        if done >= 1:
            for tile in tiles:
                tile.finish()
        bests = {run.seed: run.best for run in runs if run.best is not None and run.best is not told[run.seed]}
        told |= bests
        trails = tuple((run.seed, run.trails) for run in runs if run.trails is not None)
        yield Step(tuple(rows), tuple(bests.values()), trails, done)
        if done >= 1:
            return
        control.checkpoint()
