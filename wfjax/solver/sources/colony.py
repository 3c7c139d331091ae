"""The ant colony, here or on a cluster."""

import dataclasses
import math
from collections.abc import Iterator

from wfjax.engine.gates import fits_ants, gate_of
from wfjax.model.instance import Stints
from wfjax.model.options import Options
from wfjax.model.rows.instance import TableInstance
from wfjax.runtime.control import Allowance
from wfjax.runtime.loading import compile_ahead, is_jax_loaded, load_colonies, note_missed
from wfjax.runtime.task import Cluster, Found, Step, Task
from wfjax.solver.cores import Cores
from wfjax.solver.tuning import LOADING, SHARES, TIMED_STINTS_A_SECOND
from wfjax.solver.view import Source, Update, Updates, View


def check_device(options: Options, cluster: Cluster | None) -> None:
    """A missing GPU is an error, even for a problem that would not have needed it."""
    if options.device == "gpu" and not cluster:
        load_colonies(options.device).result()


def prepare(view: View, cluster: Cluster | None) -> None:
    """Compile in the background, while the sources before the colony are at work."""
    if view.options.uses_exact_side and view.is_near_bound and fits_ants(view.instance) and not cluster:
        compile_ahead(colony_task(view), view.control)


def colony(options: Options, cluster: Cluster | None, cores: Cores) -> Source:
    def run(view: View) -> Updates:
        allowance = view.allow(SHARES.colony_before_proof if view.options.prove else 1 - _timing_share(view))
        yield Update(shared_seconds=view.control.seconds)
        if not fits_ants(view.instance):
            yield from _stay_away(view, cores, allowance)
        elif cluster:
            cores.colony_needs = 0
            yield Update(step=Step(device="cluster"))
            yield from (
                Update(step=step) for step in cluster.search(colony_task(view), view.seeds, view.control, allowance)
            )
        elif is_jax_loaded() or view.control.seconds_left(None) > _loading_seconds(view):
            for step in _steps(view, cores, allowance):
                cores.colony_needs = 1 if step.is_waiting else None
                yield Update(step=step)
        else:
            yield from _stay_away(view, cores, allowance)
            if view.stage.until == math.inf or view.control.stop_reason:  # and not just one stage of a solve
                note_missed(view.options.device)
        yield Update(is_out_of_time=allowance.spent >= 1)

    return Source("the colony", gate_of(options), run)


class _OtherWork:
    def __init__(self, view: View, cores: Cores) -> None:
        self._view, self._cores = view, cores
        self._taken: Found | None = None
        self._taken_draft: Stints | None = None

    def take_start(self) -> Stints | None:
        """The best plan if a MILP has just improved it, or if there is no LP to build from."""
        best, relaxation = self._view.best, self._view.task.relaxation
        sources = ("milp",) if relaxation and relaxation.stints else ("milp", "colony")
        if best is None or best.found_by not in sources or best is self._taken:
            return None
        self._taken = best
        return best.stints

    def take_draft(self) -> Stints | None:
        guide = self._view.task.row_guide
        if guide is None or guide.draft is None or guide.draft is self._taken_draft:
            return None
        self._taken_draft = guide.draft
        return guide.draft

    @property
    def free_cores(self) -> int:
        return self._cores.free


def _timing_share(view: View) -> float:
    """Of the time that is left, for the LP that gives the hours of the ants' last plan in a table."""
    instance = view.instance
    if not isinstance(instance, TableInstance) or not len(instance.table.varies) or view.seconds_left <= 0:
        return 0
    return min(instance.expected_stints / TIMED_STINTS_A_SECOND / view.seconds_left, SHARES.last_timing)


def _stay_away(view: View, cores: Cores, allowance: Allowance) -> Updates:
    """Leave the time and the cores to the exact side, if there is one."""
    cores.colony_needs = 0
    if not view.options.uses_exact_side:
        view.control.stop("deadline")
    while view.is_clocked and allowance.spent < 1:
        view.control.rest()
        yield Update()


def _loading_seconds(view: View) -> float:
    return LOADING.near_seconds if view.options.uses_exact_side and view.is_near_bound else LOADING.seconds


def _steps(view: View, cores: Cores, allowance: Allowance) -> Iterator[Step]:
    loading = load_colonies(view.options.device)
    yield from (Step(is_waiting=True) for _ in view.control.wait_for(loading, is_compiling=False))
    if view.control.stop_reason:
        return
    loading.result()
    from wfjax.runtime import search as runtime

    other_work = _OtherWork(view, cores) if view.is_clocked and view.options.uses_exact_side else None
    yield from runtime.search(colony_task(view), view.seeds, view.control, allowance, other_work)


def colony_task(view: View) -> Task:
    """For a colony that begins now."""
    task = dataclasses.replace(view.task, bound=view.known.bound, incumbent=view.known.shared)
    if task.options.prove:  # HiGHS makes better use of spare time than the search does
        return dataclasses.replace(task, options=dataclasses.replace(task.options, time_limit=None))
    return task
