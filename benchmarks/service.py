"""The service under load, on loopback."""

import random
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from statistics import median, quantiles

import grpc
import psutil
from common import INSTANCES, WFJAX, table, timed
from grpc_health.v1 import health_pb2, health_pb2_grpc

import wfjax
from wfjax_client import BusyError, Client, UnavailableError

SMALL = wfjax.read_problem(INSTANCES / "n20" / "S20_02.json")
LONG = wfjax.read_problem(INSTANCES / "n60" / "S60_02.json")
_SMALL_ITERATIONS, _SOLVES, _CLIENTS, _BLOCKS = 3, 1000, 16, 5

Row = tuple[str, str]


@contextmanager
def serving(folder: str, port: int) -> Iterator[psutil.Popen]:
    process = psutil.Popen([WFJAX, "serve", "--port", str(port), "--data-dir", folder], stderr=subprocess.DEVNULL)
    try:
        with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.max_reconnect_backoff_ms", 100)]) as channel:
            grpc.channel_ready_future(channel).result(60)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


def small(source: object, seed: int = 0) -> wfjax.Result:
    return source.solve(SMALL, iterations=_SMALL_ITERATIONS, seed=seed)


def throughput(address: str, server: psutil.Popen) -> Iterator[Row]:
    """In alternating blocks, so that a change in the machine's speed falls on both sides."""
    clients, latencies, memory, loaded = [Client(address) for _ in range(_CLIENTS)], [], [], threading.Event()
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
        memory.append(f"{server.memory_info().rss >> 20}")
    yield f"{_SOLVES:,} small solves from {_CLIENTS} clients", f"{equal:,} plans equal to those in process"
    yield "Their throughput", f"{_SOLVES / there:.1f} a second, {here / there:.0%} of that in process"
    yield "The server's memory after each fifth", f"{', '.join(memory)} MiB"
    yield "Health checks under that load", f"p99 {1000 * quantiles(latencies, n=100)[98]:.0f} ms, of {len(latencies)}"


def long_search(client: Client) -> Iterator[object]:
    stream = client.solve_stream(LONG, time_limit=600)
    next(event for event in stream if event.best_cost)
    return stream


def sharing(client: Client, server: psutil.Popen) -> Iterator[Row]:
    def until_idle() -> None:
        while server.cpu_percent(0.05) > 25:
            pass

    ratios, freed = [], []
    for _ in range(5):
        alone = median(timed(lambda: small(client)) for _ in range(7))
        stream = long_search(client)
        ratios.append(median(time.sleep(0.1) or timed(lambda: small(client)) for _ in range(7)) / alone)
        stream.close()
        freed.append(timed(until_idle))
    yield "Cancelling a search", f"its cores are free within {max(freed):.2f} s, the worst of 5"
    yield "A small solve beside a long one", f"{median(ratios):.1f} times its time alone"


def kills(folder: str, port: int) -> Row:
    ids, chance = [], random.Random(0)
    for _ in range(20):
        with serving(folder, port) as server, Client(f"127.0.0.1:{port}") as client:
            threading.Timer(chance.uniform(0.05, 2), server.kill).start()
            while server.poll() is None:
                with suppress(BusyError, UnavailableError):
                    ids.append(client.submit_solve(SMALL, iterations=_SMALL_ITERATIONS, seed=len(ids)).id)
                time.sleep(chance.uniform(0, 0.15))
    with serving(folder, port), Client(f"127.0.0.1:{port}") as client:
        results = [list(client.watch_operation(id_))[-1].result for id_ in ids]
    valid = sum(bool(result) and wfjax.check(SMALL, result).valid for result in results)
    return "20 kills during submissions", f"{valid} of {len(ids)} acknowledged operations end with a valid plan"


def trials() -> Iterator[Row]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        with serving(folder, port) as server, Client(f"127.0.0.1:{port}") as client:
            for source in wfjax, client:
                small(source)
            yield from throughput(f"127.0.0.1:{port}", server)
            yield from sharing(client, server)
        yield kills(folder, port)


if __name__ == "__main__":
    table(("Trial", "Result"), trials())
