"""The process's threads: for compiled searches, for compiling them, and for small MILPs."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def search_threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), "wfjax-search")


@cache
def compile_threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(2, "wfjax-compile")


@cache
def milp_threads() -> ThreadPoolExecutor:
    """More than the cores, so that a MILP which an ended solve left behind holds up no other."""
    return ThreadPoolExecutor(2 * cores(), "wfjax-milp")
