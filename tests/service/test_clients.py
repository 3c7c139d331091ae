"""What clients meet on a real network: restarts, certificates, pings, late requests and bad bytes."""

import asyncio
import datetime
import threading
import time

import grpc
import pytest
import trustme
from support.oracle import assert_valid
from support.problems import TWENTY
from support.processes import Server, free_port, run, until

import wfjax
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax_client import AsyncClient, Client, DeadlineError, UnavailableError, connection


@pytest.mark.parametrize("is_async", [False, True])
def test_a_watch_that_has_heard_nothing_joins_again(tmp_path, monkeypatch, is_async):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.5)
    events = []

    async def watch_async(id_):
        async with AsyncClient(server.address) as watcher:
            events.extend([event async for event in watcher.watch_operation(id_)])

    def watch(id_):
        asyncio.run(watch_async(id_)) if is_async else events.extend(Client(server.address).watch_operation(id_))

    with Server(tmp_path, env={"WFJAX_CACHE_DIR": "off"}) as server, Client(server.address) as client:
        operation = client.submit_solve(TWENTY, algorithm="aco-half")
        (watcher := threading.Thread(target=watch, args=(operation.id,))).start()
        until(lambda: any(call["method"].endswith("ListOperations") for call in server.events("call")))
        time.sleep(0.1)
        server.kill()
        time.sleep(1)
        server.start()
        watcher.join()
    assert_valid(TWENTY, events[-1].result)


def test_a_watch_of_no_server_gives_up_soon(monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.5)
    monkeypatch.setattr(connection, "_REJOIN_SECONDS", 1e6)
    with pytest.raises(UnavailableError):
        list(Client(f"127.0.0.1:{free_port()}").watch_operation("any"))


def test_tls_trusts_the_systems_authorities_and_names_each_fault(tmp_path, server):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    (folder := tmp_path / "authorities").mkdir()
    authority.cert_pem.write_to_path(folder / "0123abcd.0")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem := tmp_path / "server.pem")
    with Server(tmp_path, "--tls-cert", pem, "--tls-key", pem) as secure:
        health = "health", "--tls", "--server", secure.address
        for env in {"SSL_CERT_FILE": str(ca)}, {"SSL_CERT_DIR": str(folder)}:
            assert run(*health, env=env).stdout == "serving\n"
        assert "certificate is not trusted" in run(*health, status=3).stderr
        assert "for another name" in run("health", "--ca", ca, "--server", f"localhost:{secure.port}", status=3).stderr
        assert "SSL_CERT_FILE" in run(*health, env={"SSL_CERT_FILE": str(tmp_path / "absent")}, status=2).stderr
    assert "does not speak TLS" in run("health", "--tls", "--server", server.address, status=3).stderr
    expired = authority.issue_cert("127.0.0.1", not_after=datetime.datetime(2020, 1, 1))
    expired.private_key_and_cert_chain_pem.write_to_path(pem)
    with Server(tmp_path, "--tls-cert", pem, "--tls-key", pem) as secure:
        assert "expired" in run("health", "--ca", ca, "--server", secure.address, status=3).stderr


def test_the_timeout_counts_while_the_request_is_built(client):
    class Slow(dict):
        def __iter__(self):
            time.sleep(0.6)
            return super().__iter__()

    for call in lambda: client.solve(Slow(), timeout=0.5), lambda: client.check(Slow(), [], timeout=0.5):
        with pytest.raises(DeadlineError):
            call()
    assert client.solve({}, timeout=0.5).cost == 0


def test_pings_are_allowed_on_an_idle_connection(server):
    """gRPC hangs up at the third ping that comes too soon. The floor is 5 s, and the docs promise 10."""
    options = [
        ("grpc.keepalive_time_ms", 5500),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    states = []
    with grpc.insecure_channel(server.address, options) as channel:
        PlannerStub(channel).ListOperations(pb.ListOperationsRequest())
        channel.subscribe(states.append)
        time.sleep(24)
        assert set(states) == {grpc.ChannelConnectivity.READY}


@pytest.mark.parametrize("method", ["wfjax.v1.Planner/GetOperation", "grpc.health.v1.Health/Check"])
@pytest.mark.parametrize("content", [b"\x0a\x02\xff\xfe", b"\xff"], ids=["not UTF-8", "not protobuf"])
def test_a_request_that_cannot_be_read_is_an_invalid_argument(server, method, content):
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary(f"/{method}")(content)
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert "UTF-8" in caught.value.details()


def test_the_client_refuses_text_that_is_not_unicode(client):
    for call in lambda: client.get_operation("\udcff"), lambda: client.submit_solve({}, request_id="\udcff"):
        with pytest.raises(wfjax.InputError, match="not valid Unicode"):
            call()
