"""The service under a crowd, after a burst of cancelled calls, through kills and held locks, and over many calls.

usage: endurance.py [crowd] [burst] [faults] [levels]
"""

import random
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import numpy as np
from common import table, timed
from crowd import crowd
from servers import SMALL, SMALL_ITERATIONS, Row, free_address, serving, usage

import wfjax
from wfjax_client import BusyError, Client, Operation, UnavailableError

_KILLS, _LOCKS = 50, 5
_BATCH, _BATCH_EVERY, _BURST = 3, 4, 16
_LONGEST_LIFE, _LONGEST_LOCK = 1.0, 13.0  # seconds
_CALLS, _BLOCKS, _CLIENTS = 10_000, 5, 4
_SHARES = {"matrix": 0.4, "colony": 0.15, "crews": 0.08, "paper": 0.1, "proof": 0.01}
_SHARES |= {"operation": 0.1, "dropped": 0.05, "icra": 0.06, "fault": 0.05}
_RESOURCES = "Memory in MiB", "Threads", "Child processes", "Open files"


def hold_lock(folder: str, seconds: float) -> None:
    with closing(sqlite3.connect(f"{folder}/operations.db", timeout=30)) as database:
        database.execute("BEGIN IMMEDIATE")
        time.sleep(seconds)


def submit(client: Client, seed: int) -> Operation:
    if seed % _BATCH_EVERY:
        return client.submit_solve(SMALL, iterations=SMALL_ITERATIONS, seed=seed)
    return client.submit_many([SMALL] * _BATCH, iterations=SMALL_ITERATIONS, seed=seed)


def has_valid_plans(end: Operation) -> bool:
    results, count = ([one.result for one in end.answers], _BATCH) if end.kind == "solve_many" else ([end.result], 1)
    return end.state == "done" and len(results) == count and all(wfjax.check(SMALL, one).valid for one in results)


def burst(folder: str, address: str) -> Iterator[Row]:
    """A solve that has to compile, alone and after calls that each wanted a compilation of their own."""

    def seconds_after(cancelled: int) -> float:
        with serving(folder, address, {"WFJAX_CACHE_DIR": "off"}), Client(address) as client:
            for ants in range(2, 2 + cancelled):
                with closing(client.solve_stream(SMALL, algorithm="aco", ants=ants)) as events:
                    next(events)
            return timed(lambda: client.solve(SMALL, algorithm="aco", ants=50, iterations=1))

    alone, after = seconds_after(0), seconds_after(_BURST)
    yield f"A solve that compiles, after {_BURST} cancelled calls", f"{after / alone:.1f} times its {alone:.1f} s alone"


def faults(folder: str, address: str) -> Iterator[Row]:
    ids, chance = [], random.Random(0)
    with_lock = set(chance.sample(range(_KILLS), _LOCKS))
    for life in range(_KILLS):
        with serving(folder, address) as server, Client(address) as client:
            seconds = chance.uniform(0.05, _LONGEST_LIFE)
            if life in with_lock:
                held = chance.uniform(1, _LONGEST_LOCK)
                threading.Timer(chance.uniform(0, seconds), hold_lock, (folder, held)).start()
                seconds += chance.uniform(0, 1.2 * held)  # it may die under the lock, or after it
            threading.Timer(seconds, server.kill).start()
            while server.poll() is None:
                with suppress(BusyError, UnavailableError):
                    ids.append(submit(client, len(ids)).id)
                time.sleep(chance.uniform(0, 0.15))
    with serving(folder, address), Client(address) as client:
        ends = [list(client.watch_operation(id_))[-1] for id_ in ids]
    valid, batches = sum(map(has_valid_plans, ends)), sum(end.kind == "solve_many" for end in ends)
    outcome = f"{valid:,} of {len(ids):,} operations, {batches} of them batches, end with valid plans"
    yield f"{_KILLS} kills and {_LOCKS} held locks", outcome
    yield from (("An operation without one", f"{end.state}: {end.error}") for end in ends if end.state != "done")


def mixed_call(client: Client, seed: int) -> None:
    chance = np.random.default_rng(seed)
    size = int(chance.integers(4, 41))
    kind = chance.choice(list(_SHARES), p=list(_SHARES.values()))
    if kind == "matrix":
        client.solve(wfjax.Problem.from_arrays(chance.integers(1, 99, (2 * size, size))))
    elif kind == "icra":
        client.icra(chance.random((size, 4)))
    elif kind == "fault":
        with suppress(wfjax.InputError):
            client.solve(SMALL, runs=50_000)
    elif kind == "operation":
        id_ = client.submit_solve(SMALL, iterations=1, seed=seed).id
        list(client.watch_operation(id_))
        client.delete_operation(id_)
    elif kind == "dropped":
        with closing(client.solve_stream(SMALL, time_limit=60, seed=seed)) as events:
            next(events)
    elif kind == "proof":
        client.solve(SMALL, prove=True, time_limit=0.3)
    else:
        problem = wfjax.generate(size, load=0.7, seed=seed, crew=1 if kind == "crews" else None)
        client.solve(problem, algorithm="aco" if kind == "paper" else "aco-exchange", iterations=1)


def levels(folder: str, address: str) -> Iterator[Row]:
    samples = []
    with serving(folder, address) as server, Client(address) as client, ThreadPoolExecutor(_CLIENTS) as threads:
        for seeds in np.array_split(np.arange(_CALLS), _BLOCKS):
            list(threads.map(lambda seed: mixed_call(client, seed), seeds.tolist()))
            time.sleep(1)
            samples.append(usage(server))
    for name, counts in zip(_RESOURCES, zip(*samples, strict=True), strict=True):
        yield f"{name}, after each fifth of {_CALLS:,} calls", ", ".join(map(str, counts))


def trials(names: list[str]) -> Iterator[Row]:
    for trial in crowd, burst, faults, levels:
        if trial.__name__ in names or not names:
            with tempfile.TemporaryDirectory() as folder:
                yield from trial(folder, free_address())


if __name__ == "__main__":
    table(("Trial", "Result"), trials(sys.argv[1:]))
