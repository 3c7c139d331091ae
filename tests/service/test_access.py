import sqlite3
from contextlib import closing

import grpc
import pytest
import trustme
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from support import EXAMPLES
from support.processes import Server, run

import wfjax
from wfjax_client import AccessError, Client, UnavailableError
from wfjax_server.settings import Settings

TOKEN = "s3cret-token"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("guarded"), env={"WFJAX_TOKEN": TOKEN}) as running:
        yield running


def test_the_token_guards_every_call_but_health(guarded):
    for token in None, "wrong":
        with Client(guarded.address, token=token) as client:
            for call in lambda: client.solve({}), client.list_operations, lambda: client.check({}, []):
                with pytest.raises(AccessError):
                    call()
    request = reflection_pb2.ServerReflectionRequest(list_services="")
    with grpc.insecure_channel(guarded.address) as channel, pytest.raises(grpc.RpcError) as caught:
        list(reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(iter([request])))
    assert caught.value.code() == grpc.StatusCode.UNAUTHENTICATED
    run("health", "--server", guarded.address)
    run("solve", EXAMPLES / "workshop.json", "--server", guarded.address, status=3)
    run("operations", "list", "--server", guarded.address, env={"WFJAX_TOKEN": TOKEN})
    assert TOKEN not in guarded.log.read_text()


def test_an_internal_error_reaches_only_the_log(guarded):
    with closing(sqlite3.connect(guarded.data / "operations.db")) as database:
        database.execute("DROP TABLE parts")
    with Client(guarded.address, token=TOKEN) as client, pytest.raises(wfjax.WfjaxError) as caught:
        client.get_operation("any")
    (logged,) = guarded.events("internal_error")
    assert logged["reference"] in str(caught.value)
    assert "parts" in logged["traceback"]
    assert "parts" not in str(caught.value)


def test_mutual_tls_lets_in_only_known_clients(tmp_path):
    authority, files = trustme.CA(), {}
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    for name, issuer in ("server", authority), ("client", authority), ("stranger", trustme.CA()):
        issuer.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / name)
        files[name] = {"client_cert": tmp_path / name, "client_key": tmp_path / name}
    flags = "--tls-cert", tmp_path / "server", "--tls-key", tmp_path / "server", "--tls-client-ca", ca
    with Server(tmp_path, *flags) as server:
        assert Client(server.address, ca=ca, **files["client"]).solve({}).cost == 0
        for access in {}, {"ca": ca}, {"ca": ca, **files["stranger"]}:
            with pytest.raises(UnavailableError):
                Client(server.address, **access).check({}, [], timeout=1)


def test_an_open_address_needs_tls_and_a_check(tmp_path, monkeypatch):
    tls = {"tls_cert": tmp_path, "tls_key": tmp_path}
    for settings in {}, tls:
        with pytest.raises(wfjax.InputError, match="--insecure"):
            Settings(host="0.0.0.0", **settings)
    Settings(host="0.0.0.0", insecure=True)
    Settings(host="0.0.0.0", tls_client_ca=tmp_path, **tls)
    monkeypatch.setenv("WFJAX_TOKEN", TOKEN)
    Settings(host="0.0.0.0", **tls)
    with pytest.raises(wfjax.InputError, match="--insecure"):
        Settings(host="0.0.0.0")


def test_the_client_sends_no_token_in_the_clear_beyond_loopback():
    with pytest.raises(wfjax.InputError, match="in the clear"):
        Client("planner.invalid:50051", token=TOKEN)
