"""The paper's colony on several problems of one size at once: their boards are one more axis for `vmap`."""

from collections.abc import Sequence

from wfjax.engine.paper.encoding import encode
from wfjax.engine.paper.sizes import CPU_TILE
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.devices import Place, even_tile, find_place
from wfjax.runtime.host_settings import own_settings
from wfjax.runtime.paper_tiles import PaperSearch, PaperTile
from wfjax.runtime.programs import StaleProgramError
from wfjax.runtime.search import wave
from wfjax.runtime.task import RunLog, Step, Task


@own_settings()
def search_together(tasks: Sequence[Task], control: Control) -> list[Step]:
    """What each task's runs come to. All have the same options, and few runs."""
    try:
        return _search(tasks, control)
    except StaleProgramError:
        return _search(tasks, control)


def _search(tasks: Sequence[Task], control: Control) -> list[Step]:
    options = tasks[0].options
    place = Place(find_place(options.device).devices[:1], 1)
    search, seeds = PaperSearch(tasks[0], place, control), range(options.seed, options.seed + options.runs)
    logs = [[RunLog(task, seed) for seed in seeds] for task in tasks]
    runs = [run for own in logs for run in own]
    encodings = [encoded for encoded in map(encode, (task.instance for task in tasks)) for _ in seeds]
    size = CPU_TILE if place.is_cpu else even_tile(len(runs), len(runs))
    firsts = range(0, len(runs), size)
    for index, first in enumerate(firsts):
        tile = PaperTile(search, runs[first : first + size], size, encodings[first : first + size])
        for _ in control.wait_for(tile.program):
            pass
        if control.stop_reason:
            break
        for _ in wave([tile], control, Allowance(control, control.seconds_left(None) / (len(firsts) - index)), None):
            pass
    return [Step(bests=tuple(run.best for run in own if run.best), done=1, device=place.name) for own in logs]
