"""Clients and servers of different versions never answer another problem than the one that was asked."""

import asyncio
import io
import os
import subprocess
import sys
import tarfile

import grpc
import pytest
from support import ROOT
from support.problems import tiny
from support.processes import Server
from support.rotas import shop

import wfjax
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax_client import AsyncClient, Client

FIRST_RELEASE, WITHOUT_CALENDARS = "ef8b2bf", "6e3d6af"
PLAIN = tiny([9, 9], {"x": 5}, [{"x": 3}, {"x": 4}])
FIELD_999 = b"\xb8\x3e\x01"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return environment_of(FIRST_RELEASE, tmp_path_factory.mktemp("released"))


def environment_of(release, folder):
    """The one in which a process imports that release."""
    archive = subprocess.run(["git", "archive", release, "wfjax", "server", "client"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this copy has no history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return {"PYTHONPATH": ":".join(str(folder / part) for part in ("", "server", "client"))}


def test_this_client_notices_a_server_that_would_drop_fields(released, tmp_path):
    with Server(tmp_path, env=released) as old, Client(old.address) as client:
        assert client.check(PLAIN, [wfjax.Assignment("a", "x", 5)]).cost == 3
        crewed, waged = PLAIN | {"crew": 2}, PLAIN | {"workers": [PLAIN["workers"][0] | {"hire_cost": 5}]}

        async def solve_asynchronously():
            async with AsyncClient(old.address) as other:
                await other.solve(crewed)

        for field, call in [
            ("crew", lambda: client.solve(crewed)),
            ("crew", lambda: asyncio.run(solve_asynchronously())),
            ("balance", lambda: client.solve(PLAIN, balance=True)),
            ("hire_cost", lambda: client.check(waged, [])),
            ("crew", lambda: client.study([crewed], "aco-exchange")),
            ("hire_cost", lambda: client.submit_solve(waged)),
        ]:
            with pytest.raises(wfjax.InputError, match=f"{field}: the server at .* is too old"):
                call()
        assert client.list_operations().operations == ()


@pytest.mark.parametrize("release", [FIRST_RELEASE, WITHOUT_CALENDARS])
def test_no_old_server_drops_dates_or_limits(release, tmp_path):
    limited = PLAIN | {"limits": [{"each": ["worker"], "max": 3}]}
    skilled = PLAIN | {"jobs": [PLAIN["jobs"][0] | {"skills": ["welder"]}]}
    with Server(tmp_path, env=environment_of(release, tmp_path / "source")) as old, Client(old.address) as client:
        for problem in limited, skilled, shop():
            for call in client.solve, client.submit_solve, lambda problem: client.check(problem, []):
                with pytest.raises(wfjax.InputError, match=r"too old|does not know"):
                    call(problem)


def test_this_client_works_with_a_released_server(released, tmp_path):
    with Server(tmp_path, env=released) as old, Client(old.address) as client:
        client.check_health()
        operation = client.submit_solve(PLAIN, algorithm="aco", iterations=2)
        *_, ended = client.watch_operation(operation.id)
        assert ended.result.cost == client.solve(PLAIN, algorithm="aco", iterations=2).cost == 3
        study = client.study([PLAIN], "aco,aco-half", runs=2, iterations=2, out=tmp_path / "study")
        assert study.tables["best_cost"].values == ((3, 3),)
        assert "aco-half" in (tmp_path / "study" / "report.html").read_text()
        assert client.icra([[1, 2], [2, 3], [3, 4]]).pairs[0].mu == 1


def test_a_released_client_works_with_this_server(released, server, tmp_path):
    script = f"""
import wfjax, wfjax_client
assert "crew" not in wfjax.Job.__match_args__
with wfjax_client.Client({server.address!r}) as client:
    *_, ended = client.watch_operation(client.submit_solve({PLAIN}).id)
    print(client.solve({PLAIN}).cost, ended.result.cost, client.check({PLAIN}, ended.result).valid)
    study = client.study([{PLAIN}], "aco,aco-half", runs=2, iterations=2, out={str(tmp_path)!r})
    print(study.complete, len(study.trials), client.icra([[1, 2], [2, 3], [3, 4]]).pairs[0].mu == 1)
"""
    printed = subprocess.check_output([sys.executable, "-P", "-c", script], env=os.environ | released, text=True)
    assert printed == "3 3 True\nTrue 2 True\n"


def test_this_server_refuses_fields_that_it_does_not_know(server):
    problem = pb.Problem(workers=[pb.Worker.FromString(pb.Worker(id="a", hours=1).SerializeToString() + FIELD_999)])
    with grpc.insecure_channel(server.address) as channel:
        stub = PlannerStub(channel)
        for place, call in [
            ("problem.workers[0]", lambda: list(stub.Solve(pb.SolveRequest(problem=problem)))),
            ("problem.workers[0]", lambda: stub.StrictCheck(pb.CheckRequest(problem=problem))),
            (
                "solve.problem.workers[0]",
                lambda: stub.SubmitOperation(pb.SubmitOperationRequest(solve={"problem": problem})),
            ),
            ("request", lambda: stub.ListOperations(pb.ListOperationsRequest.FromString(FIELD_999))),
        ]:
            with pytest.raises(grpc.RpcError) as refusal:
                call()
            assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
            assert f"{place}: has a field numbered 999" in refusal.value.details()
