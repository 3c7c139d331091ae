"""The process's cores, and its threads: for compiled searches, for compiling them, and for small MILPs."""

import math
import os
import queue
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.fields import number_faults
from wfjax.model.limits import MAX_THREADS
from wfjax.runtime.quota import cpu_quota

T = TypeVar("T")

_own_quota = cache(cpu_quota)


def cores() -> int:
    """Those that the process may use: WFJAX_THREADS, or else those in sight, within its quota."""
    if named := os.environ.get("WFJAX_THREADS", "").strip():
        if not named.isdecimal() or not 1 <= int(named) <= MAX_THREADS:
            raise InputError(f"WFJAX_THREADS: is {quote(named)}; give a whole number from 1 to {MAX_THREADS}")
        return int(named)
    in_sight = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(in_sight, _own_quota()))


def chosen_threads(threads: int | None) -> int:
    if threads is None:
        return cores()
    raise_faults(number_faults("threads", threads, MAX_THREADS, least=1, whole=True))
    return int(threads)


def run_side_by_side(calls: Sequence[Callable[[], T]], threads: int) -> list[T]:
    """Their results, in order. The calling thread is one of the `threads`."""

    def run_share(first: int) -> list[T]:
        return [call() for call in calls[first::threads]]

    others = [_search_threads().submit(run_share, first) for first in range(1, min(threads, len(calls)))]
    shares = [run_share(0), *(other.result() for other in others)]
    return [shares[index % threads][index // threads] for index in range(len(calls))]


@cache
def _search_threads() -> ThreadPoolExecutor:
    """A pool starts a thread only when all of its own are busy, so each solve keeps to its own number."""
    return ThreadPoolExecutor(MAX_THREADS, "wfjax-search")


@cache
def compile_threads() -> ThreadPoolExecutor:
    """Few of them compile at once. The rest are there so that loading from the disk waits for none of those."""
    return ThreadPoolExecutor(MAX_THREADS, "wfjax-compile")


@cache
def milp_threads() -> ThreadPoolExecutor:
    """More than the cores, so that a MILP which an ended solve left behind holds up no other."""
    return ThreadPoolExecutor(MAX_THREADS, "wfjax-milp")


def forget_threads() -> None:
    """For a forked child, which inherits the pools and none of their threads."""
    for pool in _search_threads, compile_threads, milp_threads:
        pool.cache_clear()


def in_background(work: Callable[[Callable[[], bool]], Iterator[T]]) -> Generator[T | None, None, None]:
    """What the work yields on a thread of its own, and None at once while there is nothing.

    The work is given a function to ask whether to go on, which says no once this iterator is closed.
    """
    results: queue.SimpleQueue[T] = queue.SimpleQueue()
    is_closed = threading.Event()

    def run() -> None:
        for result in work(lambda: not is_closed.is_set() and threading.main_thread().is_alive()):
            results.put(result)

    pool = ThreadPoolExecutor(1, "wfjax-source")
    outcome = pool.submit(run)
    try:
        while not outcome.done() or not results.empty():
            yield None if results.empty() else results.get()
        outcome.result()
    finally:
        is_closed.set()
        pool.shutdown(wait=False)
