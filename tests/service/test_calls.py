"""The library and a real server give the same answers and the same errors."""

import asyncio
import inspect
import json
import subprocess
import sys
from pathlib import Path

import grpc
import pytest
from google.protobuf import json_format
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status
from support import EXAMPLES
from support.mixes import RULES, mixed
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY, tiny

import wfjax
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax_client import AsyncClient, Client


def timeless(record):
    """Without the clock's readings."""
    clocks = ("search_seconds", "compile_seconds", "seconds_to_best")
    return json.loads(json.dumps(record.to_dict()), object_hook=lambda o: {k: o[k] for k in o if k not in clocks})


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (TWENTY, {"algorithm": "aco-half", "runs": 5, "seed": 2, "rho": 0.7}),
        (TWENTY, {"iterations": 5}),
        ({}, {}),
        (tiny([9], {"x": 1}, max_workers=0), {}),
        (tiny([9], {"x": 12}), {"partial": True}),
        (tiny([9, 9], {"x": 5}), {"start": [wfjax.Assignment("c", "x", 5)], "change_cost": 2, "prove": True}),
        (mixed(RULES, 1), {}),
        (mixed(RULES, 1), {"extra_cost": 0.1}),
    ],
)
def test_solve(client, problem, options):
    assert timeless(client.solve(problem, **options)) == timeless(wfjax.solve(problem, **options))


def test_the_stream_has_every_iteration_of_every_run(client):
    def rows(source):
        events = list(source.solve_stream(TWENTY, algorithm="aco", runs=30))[:-1]
        return sorted((row for event in events for row in event.rows), key=lambda row: (row.seed, row.iteration))

    assert len(rows(client)) == 3000
    assert rows(client) == rows(wfjax)


def test_analyze_check_and_study(client):
    table, plan = EXAMPLES / "paper_seconds.csv", [wfjax.Assignment("W1", "J1", 1)]
    assert client.icra(table, variant="weighted", resamples=20) == wfjax.icra(table, variant="weighted", resamples=20)
    assert client.check(TWENTY, plan) == wfjax.check(TWENTY, plan)
    problems = [TWENTY, OPEN, wfjax.generate(load=0.8)]
    remote, local = (source.study(problems, runs=4, iterations=10) for source in (client, wfjax))
    assert (remote.tables["cost"], remote.icra["cost"]) == (local.tables["cost"], local.icra["cost"])


def test_bad_input_is_invalid_argument_with_the_librarys_message(server):
    data = {"jobs": [{"id": "焊", "hours": -1}], "workers": [{"id": "a", "costs": {"y": 1}}]}
    with pytest.raises(wfjax.InputError) as local:
        wfjax.solve(data)
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as remote:
        list(PlannerStub(channel).Solve(pb.SolveRequest(problem=json_format.ParseDict(data, pb.Problem()))))
    assert (remote.value.code(), remote.value.details()) == (grpc.StatusCode.INVALID_ARGUMENT, str(local.value))


@pytest.mark.parametrize(
    ("request_", "paths"),
    [
        (
            {"problem": {"jobs": [{"id": "x", "hours": 1}, {"id": "a: 'b'", "hours": -1}], "max_jobs": -2}},
            ["problem.max_jobs", "problem.jobs[1].hours"],
        ),
        (
            {"problem": {"jobs": [{"id": "x", "hours": 1}], "workers": [{"id": "a", "hours": 1, "costs": {"x": -1}}]}},
            ["problem.workers[0].costs['x']"],
        ),
        ({"problem": {}, "options": {"rho": 3}}, ["options.rho"]),
        (
            {"problem": {}, "options": {"start": {"assignments": [{"worker": "a", "job": "x"}]}}},
            ["options.start.assignments[0].hours"],
        ),
        ({}, ["problem"]),
    ],
)
def test_bad_input_carries_the_path_of_each_field(server, request_, paths):
    assert [one.field for one in violations(server, request_)] == paths


def test_a_thousand_faults_still_fit_a_status(server):
    jobs = [{"id": f"焊{index}", "hours": -1} for index in range(1000)]
    found = violations(server, {"problem": {"jobs": jobs}})
    assert [one.field for one in found[:20]] == [f"problem.jobs[{index}].hours" for index in range(20)]
    assert found[0].description == "must not be negative, but is -1"


def violations(server, request):
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as remote:
        list(PlannerStub(channel).Solve(json_format.ParseDict(request, pb.SolveRequest())))
    details = error_details_pb2.BadRequest()
    assert rpc_status.from_call(remote.value).details[0].Unpack(details)
    return details.field_violations


def test_a_call_near_its_deadline_gets_the_best_plan_so_far(client):
    client.solve(OPEN, iterations=1)
    result = client.solve(OPEN, time_limit=600, timeout=3)
    assert result.stop_reason == "deadline"
    assert_valid(OPEN, result)


def test_the_asyncio_client_has_the_same_calls(server, client):
    def calls(kind):
        found = inspect.getmembers(kind, inspect.isfunction)
        return {name: inspect.signature(call).parameters for name, call in found if not name.startswith("_")}

    async def use():
        async with AsyncClient(server.address) as other:
            operation = await other.submit_solve(TWENTY, algorithm="aco")
            *_, ended = [event async for event in other.watch_operation(operation.id)]
            return ended.result, await other.solve(TWENTY, algorithm="aco"), await other.check(TWENTY, ended.result)

    stored, streamed, verdict = asyncio.run(use())
    assert calls(AsyncClient) == calls(Client)
    assert timeless(stored) == timeless(streamed) == timeless(client.solve(TWENTY, algorithm="aco"))
    assert verdict.valid


def test_health(server):
    with grpc.insecure_channel(server.address) as channel:
        for service in "", "wfjax.v1.Planner":
            reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
            assert reply.status == reply.SERVING


def test_buf_curl_solves_by_reflection_alone(server):
    request = json.dumps({"problem": json.loads((EXAMPLES / "workshop.json").read_text())})
    flags = ["--protocol", "grpc", "--http2-prior-knowledge", "-d", request]
    command = [Path(sys.executable).with_name("buf"), "curl", *flags, f"http://{server.address}/wfjax.v1.Planner/Solve"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert json.loads(printed[printed.rindex('{\n  "result"') :])["result"]["cost"] == 278
