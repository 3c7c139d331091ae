"""A real server on loopback, for the benchmarks of the service."""

import os
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import grpc
import psutil
from common import INSTANCES, WFJAX

import wfjax

SMALL = wfjax.read_problem(INSTANCES / "n20" / "S20_02.json")
SMALL_ITERATIONS = 3

Row = tuple[str, str]

_RECONNECT = [("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 100)]


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


@contextmanager
def serving(folder: str, address: str, env: dict[str, str] | None = None) -> Iterator[psutil.Popen]:
    command = [WFJAX, "serve", "--port", address.rpartition(":")[2], "--data-dir", folder]
    process = psutil.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | (env or {}))
    try:
        with grpc.insecure_channel(address, _RECONNECT) as channel:
            grpc.channel_ready_future(channel).result(60)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


def usage(server: psutil.Process) -> tuple[int, int, int, int]:
    """Memory in MiB, threads, child processes and open files."""
    return server.memory_info().rss >> 20, server.num_threads(), len(server.children(True)), server.num_fds()
