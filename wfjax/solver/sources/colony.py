"""The ant colony, here or on a cluster."""

import dataclasses
import math
from collections.abc import Iterator

from wfjax.model.options import Options
from wfjax.runtime.control import Allowance
from wfjax.runtime.loading import compile_ahead, is_jax_loaded, load_colonies, note_missed
from wfjax.runtime.task import Cluster, Step, Task
from wfjax.solver.keeper import Keeper, News, Tidings

_SHARE_BEFORE_PROOF = 0.3  # of the time that is left
# Loading JAX can hold up every thread for over a second, so it does not begin this close to a deadline.
_LOADING_SECONDS = 2.5
_CLOSE_LOADING_SECONDS = 6  # where the MILPs do well, it is not worth slowing them for a colony that comes so late


def check_device(options: Options, cluster: Cluster | None) -> None:
    """A missing GPU is an error, even for a problem that would not have needed it."""
    if options.device == "gpu" and not cluster:
        load_colonies(options.device).result()


def prepare(keeper: Keeper, cluster: Cluster | None) -> Tidings:
    """Compile in the background, while the sources before the colony are at work."""
    if keeper.options.uses_exact_side and keeper.is_close and not cluster:
        compile_ahead(_task(keeper), keeper.control.threads)
    yield News()


def search(keeper: Keeper, cluster: Cluster | None) -> Tidings:
    allowance = keeper.allow(_SHARE_BEFORE_PROOF if keeper.options.prove else 1)
    if cluster:
        keeper.device, keeper.cores.colony_needs = "cluster", 0
        steps = cluster.search(_task(keeper), keeper.seeds, keeper.control, allowance)
        yield from (News(step=step) for step in steps)
    elif is_jax_loaded() or keeper.control.seconds_left(None) > _loading_seconds(keeper):
        for step in _steps(keeper, allowance):
            keeper.cores.colony_needs = 1 if step.is_waiting else None
            yield News(step=step)
    else:
        yield from _stay_away(keeper, allowance)
    keeper.limit_reached = allowance.spent >= 1


def _stay_away(keeper: Keeper, allowance: Allowance) -> Tidings:
    """Leave the time and the cores to the exact side, if there is one."""
    keeper.cores.colony_needs = 0
    if not keeper.options.uses_exact_side:
        keeper.control.stop("deadline")
    while allowance.spent < 1:
        keeper.control.rest()
        yield News()
    if keeper.stage.until == math.inf or keeper.control.stop_reason:  # and not just one stage of a solve
        note_missed(keeper.options.device)


def _loading_seconds(keeper: Keeper) -> float:
    return _CLOSE_LOADING_SECONDS if keeper.options.uses_exact_side and keeper.is_close else _LOADING_SECONDS


def _steps(keeper: Keeper, allowance: Allowance) -> Iterator[Step]:
    loading = load_colonies(keeper.options.device)
    yield from (Step(is_waiting=True) for _ in keeper.control.wait_for(loading, is_compiling=False))
    if keeper.control.stop_reason:
        return
    loading.result()
    from wfjax.runtime import search as runtime

    has_company = keeper.is_clocked and keeper.options.uses_exact_side
    yield from runtime.search(_task(keeper), keeper.seeds, keeper.control, allowance, keeper if has_company else None)


def _task(keeper: Keeper) -> Task:
    task = keeper.task_now()
    if task.options.prove:  # HiGHS makes better use of spare time than the search does
        return dataclasses.replace(task, options=dataclasses.replace(task.options, time_limit=None))
    return task
