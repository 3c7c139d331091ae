"""A study on one Dask worker and on two, each pinned to a core, and what one task costs the scheduler."""

import os
from collections.abc import Iterator

import dask
import psutil
from common import INSTANCES, table, timed
from distributed import Client, LocalCluster, get_task_stream

import wfjax

PROBLEMS = [wfjax.read_problem(path) for path in sorted((INSTANCES / "n20").glob("S*.json"))[:4]]


def pin(pid: int, core: int) -> None:
    for thread in psutil.Process(pid).threads():
        os.sched_setaffinity(thread.id, {core})


def measure(workers: int) -> tuple[float, list[float], float]:
    """Seconds in all, those of each task, and the processor time that the scheduler and the client took together."""
    dask.config.set({"distributed.worker.profile.enabled": False})
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **settings) as cluster, Client(cluster) as client:
        for pid, core in zip(client.run(os.getpid).values(), sorted(os.sched_getaffinity(0)), strict=False):
            pin(pid, core)
        wfjax.study(PROBLEMS[:2], "aco-half", runs=128, cluster=client)
        before = sum(psutil.Process().cpu_times()[:2])
        with get_task_stream(client) as stream:
            seconds = timed(lambda: wfjax.study(PROBLEMS, "aco,aco-half", runs=256, cluster=client))
        tasks = [span["stop"] - span["start"] for task in stream.data for span in task["startstops"][-1:]]
        return seconds, tasks, sum(psutil.Process().cpu_times()[:2]) - before


def rows() -> Iterator[list[object]]:
    alone = 0.0
    for workers in 1, 2:
        seconds, tasks, central = measure(workers)
        alone = alone or seconds
        each = f"{1000 * sum(tasks) / len(tasks):.0f} ms", f"{1000 * central / len(tasks):.1f} ms"
        yield [workers, f"{seconds:.1f} s", f"{alone / seconds:.2f}", len(tasks), *each]


if __name__ == "__main__":
    table(("Workers", "Time", "Speed-up", "Tasks", "A task on its worker", "On the scheduler and client"), rows())
