"""The service under load, on loopback.

usage: service.py [throughput] [assignments] [sharing]
"""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median, quantiles

import grpc
import numpy as np
import psutil
from common import INSTANCES, table, timed
from grpc_health.v1 import health_pb2, health_pb2_grpc
from servers import SMALL, SMALL_ITERATIONS, Row, free_address, serving

import wfjax
from wfjax_client import Client

LONG = wfjax.read_problem(INSTANCES / "n60" / "S60_02.json")
MATRIX = wfjax.Problem.from_arrays(np.random.default_rng(0).integers(1, 1000, (50, 50)))
_SOLVES, _CLIENTS, _BLOCKS, _ASSIGNMENTS = 1000, 16, 5, 500


def small(source: object, seed: int = 0) -> wfjax.Result:
    return source.solve(SMALL, iterations=SMALL_ITERATIONS, seed=seed)


def throughput(address: str, _: psutil.Popen) -> Iterator[Row]:
    """In alternating blocks, so that a change in the machine's speed falls on both sides."""
    clients, latencies, loaded = [Client(address) for _ in range(_CLIENTS)], [], threading.Event()
    here = there = equal = 0

    def probe() -> None:
        health = health_pb2_grpc.HealthStub(grpc.insecure_channel(address))
        while loaded.wait():
            latencies.append(timed(lambda: health.Check(health_pb2.HealthCheckRequest())))
            time.sleep(0.1)

    threading.Thread(target=probe, daemon=True).start()
    for block in range(_BLOCKS):
        seeds, began = range(block, _SOLVES, _BLOCKS), time.perf_counter()
        local = [small(wfjax, seed) for seed in seeds]
        here, began = here + time.perf_counter() - began, time.perf_counter()
        loaded.set()
        with ThreadPoolExecutor(_CLIENTS) as threads:
            remote = list(threads.map(lambda seed: small(clients[seed % _CLIENTS], seed), seeds))
        loaded.clear()
        there += time.perf_counter() - began
        equal += sum(one.assignments == other.assignments != () for one, other in zip(local, remote, strict=True))
    yield f"{_SOLVES:,} small solves from {_CLIENTS} clients", f"{equal:,} plans equal to those in process"
    yield "Their throughput", f"{_SOLVES / there:.1f} a second, {here / there:.0%} of that in process"
    yield "Health checks under that load", f"p99 {1000 * quantiles(latencies, n=100)[98]:.0f} ms, of {len(latencies)}"


def long_search(client: Client) -> Iterator[object]:
    stream = client.solve_stream(LONG, time_limit=600)
    next(event for event in stream if event.rows and event.best_cost)
    return stream


def assignments(address: str, _: psutil.Popen) -> Iterator[Row]:
    """Call by call in turn, for the same reason."""
    with Client(address) as client:
        pairs = [(timed(lambda: wfjax.solve(MATRIX)), timed(lambda: client.solve(MATRIX))) for _ in range(_ASSIGNMENTS)]
        here, alone = (1000 * median(times) for times in zip(*pairs, strict=True))
        yield "A 50 x 50 assignment", f"a median of {alone:.1f} ms, which is {alone - here:.1f} ms more than in process"
        with closing(long_search(client)), closing(long_search(client)):
            times = [1000 * timed(lambda: client.solve(MATRIX)) for _ in range(_ASSIGNMENTS)]
        slow = quantiles(times, n=100)[98]
        yield "The same, beside two long searches", f"p99 {slow:.1f} ms, {slow / alone:.1f} times its median alone"


def sharing(address: str, server: psutil.Popen) -> Iterator[Row]:
    def until_idle() -> None:
        while server.cpu_percent(0.05) > 25:
            pass

    ratios, freed, client = [], [], Client(address)
    for _ in range(5):
        alone = median(timed(lambda: small(client)) for _ in range(7))
        with closing(long_search(client)):
            ratios.append(median(time.sleep(0.1) or timed(lambda: small(client)) for _ in range(7)) / alone)
        freed.append(timed(until_idle))
    yield "Cancelling a search", f"its cores are free within {max(freed):.2f} s, the worst of 5"
    yield "A small solve beside a long one", f"{median(ratios):.1f} times its time alone"


def trials(names: list[str]) -> Iterator[Row]:
    address = free_address()
    with tempfile.TemporaryDirectory() as folder, serving(folder, address) as server, Client(address) as client:
        for source in wfjax, client:
            small(source)
        client.solve(LONG, exact=False, iterations=1, time_limit=60)
        for trial in throughput, assignments, sharing:
            if trial.__name__ in names or not names:
                yield from trial(address, server)


if __name__ == "__main__":
    table(("Trial", "Result"), trials(sys.argv[1:]))
