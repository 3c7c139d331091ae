"""Problems of one size bucket that the paper's ants search in the same compiled calls."""

import dataclasses
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wfjax.engine import gates
from wfjax.engine.paper.sizes import CPU_TILE, bucket, cpu_tile
from wfjax.model.options import EXCHANGE, PAPER_ANTS, Options
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.runtime.control import Control
from wfjax.runtime.loading import load_colonies
from wfjax.runtime.task import Step
from wfjax.solver.answer import make_result
from wfjax.solver.keeper import Keeper
from wfjax.solver.order import work
from wfjax.solver.sources import colony, obstacles, start
from wfjax.solver.view import Source, Update

_GROUP_RUNS = 2 * CPU_TILE  # in larger groups, a core would be left idle for longer at the end
_FEWEST_RUNS = 4  # that are quicker in a padded tile than one by one
_FINISHED_COLONY = Source("the colony", gates.PAPER_ANTS, lambda _: (update for update in [Update()]))


def groups(problems: Mapping[int, Problem], options: Options) -> Iterator[list[int]]:
    """The keys of those that are solved together. A squad of `aco-exchange` fills a core's cache by itself."""
    needs_bound = options.bound or options.prove or options.gap is not None
    may_share = options.algorithm != EXCHANGE and not options.time_limit and not needs_bound
    by_bucket = defaultdict(list)
    for index, problem in problems.items():
        by_bucket[bucket(len(problem.workers)), bucket(len(problem.jobs))].append(index)
    for (workers, jobs), indices in by_bucket.items():
        is_tiled = may_share and cpu_tile(workers * jobs * (options.ants or PAPER_ANTS)) > options.runs
        size = _GROUP_RUNS // options.runs if is_tiled else 1
        for group in (indices[first : first + size] for first in range(0, len(indices), size)):
            yield from [group] if len(group) * options.runs >= _FEWEST_RUNS else ([index] for index in group)


def solve_together(problems: Sequence[Problem], options: Options, control: Control) -> list[Result]:
    """Each result is that of a solve of its own, but for the seconds, of which each has an equal part.

    The ants go first. The LP that tests whether a plan exists takes longer, and a plan of theirs makes it needless.
    """
    keepers = [Keeper(problem, options, control) for problem in problems]
    for keeper in keepers:
        keeper.take_all(start.given_plans(()))
        keeper.take_all(obstacles.TESTS_WITHOUT_LP)
    unsettled = [keeper for keeper in keepers if not keeper.is_done]
    for keeper, step in zip(unsettled, _search(unsettled, options, control), strict=False):
        keeper.take(Update(step=step, is_out_of_time=control.seconds_left(None) <= 0), _FINISHED_COLONY.name)
        deque(work(keeper, None, ants=_FINISHED_COLONY), 0)
    seconds = {"search_seconds": control.seconds, "compile_seconds": control.compile_seconds}
    shares: Any = {name: whole / len(problems) for name, whole in seconds.items()}
    return [dataclasses.replace(make_result(keeper), **shares) for keeper in keepers]


def _search(keepers: Sequence[Keeper], options: Options, control: Control) -> list[Step]:
    if not keepers:
        return []
    loading = load_colonies(options.device)
    deque(control.wait_for(loading, is_compiling=False), 0)
    if control.stop_reason:
        return []
    loading.result()
    from wfjax.runtime.paper_batch import search_together

    return search_together([colony.colony_task(keeper.view) for keeper in keepers], control)
