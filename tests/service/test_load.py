import asyncio
import re
import signal
import urllib.request

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY
from support.processes import Server, free_port, run, until

import wfjax
from wfjax.model.result import Iteration
from wfjax_client import BusyError, Client
from wfjax_server.feed import Feed

METRICS_PORT = free_port()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flags = "--max-workers", 30, "--max-message-mb", 1, "--max-memory-mb", 60, "--metrics-port", METRICS_PORT
    env = {"WFJAX_MAX_QUEUE": "2", "WFJAX_MAX_SECONDS": "900", "WFJAX_KEEP_HOURS": "0.0003"}
    with Server(tmp_path_factory.mktemp("limited"), *flags, env=env) as running:
        yield running


def metric(name):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    text = opener.open(f"http://127.0.0.1:{METRICS_PORT}/metrics").read().decode()
    return float(re.search(rf"^{re.escape(name)} (\S+)", text, re.MULTILINE)[1])


def long_search(client):
    stream = client.solve_stream(OPEN, time_limit=600)
    next(event for event in stream if event.rows and event.best_cost)
    return stream


def test_a_full_queue_says_when_to_retry_and_a_dropped_client_frees_its_place(client):
    streams = [long_search(client) for _ in range(2)]
    with pytest.raises(BusyError) as caught:
        client.solve(TWENTY)
    assert caught.value.retry_after > 0
    assert metric("wfjax_running_searches") == 2
    for stream in streams:
        stream.close()
    until(lambda: metric("wfjax_running_searches") == metric("wfjax_queue_depth") == 0)


def test_a_small_solve_passes_a_long_one_whose_reader_is_asleep(client):
    stream, compilations = long_search(client), metric("wfjax_compilations_total")
    assert (
        client.solve(TWENTY, iterations=3, seed=8).assignments == wfjax.solve(TWENTY, iterations=3, seed=8).assignments
    )
    assert metric("wfjax_compilations_total") == compilations
    stream.close()


@pytest.mark.parametrize(
    ("problem", "options", "flag"),
    [
        (wfjax.generate(31), {}, "--max-workers"),
        (TWENTY, {"runs": 10_001}, "--max-runs"),
        (TWENTY, {"ants": 2000}, "--max-ants"),
        (TWENTY, {"time_limit": 901}, "--max-seconds"),
        (TWENTY, {"ants": 1000}, "--max-memory-mb"),
        ({"name": "x" * (2 << 20)}, {}, "--max-message-mb"),
    ],
)
def test_each_limit_names_its_flag(client, problem, options, flag):
    with pytest.raises(wfjax.InputError, match=flag):
        client.solve(problem, **options)


def test_old_operations_expire(client):
    until(lambda: metric("wfjax_running_searches") == 0)
    client.submit_solve({})
    assert until(lambda: not client.list_operations().operations)


def test_each_call_is_logged_and_counted(server, client):
    client.check({}, [])
    assert until(lambda: [e for e in server.events("call") if e["method"].endswith("Check")])[0]["code"] == "OK"
    assert metric('wfjax_calls_total{code="OK",method="/wfjax.v1.Planner/Check"}') == 1
    assert metric('wfjax_call_seconds_count{method="/wfjax.v1.Planner/Check"}') == 1


def test_a_reader_that_lags_loses_only_rows_and_is_told_how_many():
    async def read_late():
        feed = Feed()
        feed.put(wfjax.Progress(assignments=(wfjax.Assignment("a", "x", 1),)))
        for _ in range(30):
            feed.put(wfjax.Progress(rows=(Iteration(0, 1),) * 1000))
        feed.end("result")
        return [event async for event in feed]

    progress, last = asyncio.run(read_late())
    assert (len(progress.rows), progress.dropped_rows, len(progress.assignments), last) == (20_000, 10_000, 1, "result")


def test_sigterm_ends_streams_with_their_plans_and_keeps_operations(tmp_path):
    with Server(tmp_path) as server, Client(server.address) as client, grpc.insecure_channel(server.address) as channel:
        health = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        stream, operation = long_search(client), client.submit_solve(OPEN, time_limit=600)
        assert next(health).status == health_pb2.HealthCheckResponse.SERVING
        server.process.send_signal(signal.SIGTERM)
        assert next(health).status == health_pb2.HealthCheckResponse.NOT_SERVING
        health.cancel()
        *_, result = stream
        assert result.stop_reason == "shutdown"
        assert_valid(OPEN, result)
        assert server.process.wait(30) == 0
        server.start()
        assert client.get_operation(operation.id).state in ("queued", "running")


def test_the_health_check_follows_the_servers_port(server):
    nowhere = {"WFJAX_PORT": str(free_port())}
    assert run("health", env={"WFJAX_PORT": str(server.port)}).stdout == "serving\n"
    assert run("health", env=nowhere | {"WFJAX_DATA_DIR": str(server.data)}).stdout == "serving\n"


def test_a_proof_ends_with_a_stream_that_was_dropped_unread(server, client):
    def children():
        return psutil.Process(server.process.pid).children()

    stream = client.solve_stream(wfjax.generate(30, seed=1), prove=True, iterations=1)
    next(stream)
    until(children)
    stream.close()
    until(lambda: not children())
