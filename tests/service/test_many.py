"""`SolveMany`, through both clients, the command and a restart."""

import asyncio
import json

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status
from support import EXAMPLES
from support.batches import MIXED, WORKSHOP, alike
from support.problems import OPEN
from support.processes import Server, run

import wfjax
from wfjax.model.batch import Answer, BatchProgress
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax_client import AsyncClient, Client
from wfjax_server.feed import in_parts

FIRST = WORKSHOP.workers[0]
VARIANTS = [
    {"name": "ill", "without_workers": [FIRST.id]},
    {"nonsense": 1},
    {"set": {"max_workers": None, "workers": [{"id": FIRST.id, "costs": {next(iter(FIRST.costs)): 0.5}}]}},
    {"set": {"max_jobs": "two"}},
]


def answers(outcome):
    return alike(outcome.base), [(one.index, one.name, one.difference, alike(one.result)) for one in outcome.variants]


def test_both_clients_equal_the_library(server, client):
    async def ask():
        async with AsyncClient(server.address) as other:
            return await other.solve_many(MIXED, iterations=3), await other.what_if(WORKSHOP, VARIANTS, change_cost=1)

    many, outcome = asyncio.run(ask())
    expected = [alike(wfjax.solve(problem, iterations=3)) for problem in MIXED]
    assert list(map(alike, client.solve_many(MIXED, iterations=3))) == list(map(alike, many)) == expected
    expected = answers(wfjax.what_if(WORKSHOP, VARIANTS, change_cost=1))
    assert answers(client.what_if(WORKSHOP, VARIANTS, change_cost=1)) == answers(outcome) == expected
    assert client.solve_many([]) == []


def test_an_answer_comes_while_others_are_sought_and_a_deadline_answers_all(client):
    stream = client.solve_many_stream([OPEN, MIXED[0]], iterations=10**8)
    assert next(stream).index == 1
    stream.close()
    results = client.solve_many([OPEN] * 3, iterations=10**8, timeout=4)
    assert [result.stop_reason for result in results] == ["deadline"] * 3


def test_a_fault_has_the_path_of_its_problem(server):
    request = pb.SolveManyRequest(problems=[{}, {"jobs": [{"id": "a", "hours": 1}, {"id": "b", "hours": -1}]}])
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        list(PlannerStub(channel).SolveMany(request))
    details = error_details_pb2.BadRequest()
    rpc_status.from_call(caught.value).details[0].Unpack(details)
    assert [violation.field for violation in details.field_violations] == ["problems[1].jobs[1].hours"]


def test_answers_that_pile_up_go_out_in_parts():
    result = wfjax.solve(MIXED[0], runs=1000)
    parts = list(in_parts(BatchProgress(tuple(Answer(index=index, result=result) for index in range(50)))))
    assert [len(part.answers) for part in parts] == [19, 19, 12]


def test_a_batch_takes_one_place_keeps_to_the_limits_and_outlives_a_kill(tmp_path):
    problems, options = [MIXED[0]] * 2 + [OPEN] * 3, {"time_limit": 1.5}
    flags = "--max-queue", 1, "--max-problems", 200, "--max-workers", 20, "--max-seconds", 600
    with Server(tmp_path, *flags) as server, Client(server.address) as client:
        assert len(client.solve_many(MIXED[:1] * 200)) == 200
        with pytest.raises(wfjax.InputError, match=r"problems: 201 is past .* --max-problems"):
            client.solve_many(MIXED[:1] * 201)
        with pytest.raises(wfjax.InputError, match="workers: 21 is past"):
            client.what_if(OPEN, [{"set": {"workers": [{"id": "new", "hours": 1}, {"id": OPEN.workers[0].id}]}}])
        with pytest.raises(wfjax.InputError, match="time_limit: 1,000 is past"):
            client.solve_many(problems, time_limit=200)

        operation, before = client.submit_many(problems, **options), {}
        for event in client.watch_operation(operation.id):
            before |= {answer.index: answer.result for answer in event.answers}
            if 3 in before:  # by now the one before it has been saved
                break
        server.kill()
        server.start()
        *_, ended = client.watch_operation(operation.id)
        assert (ended.kind, ended.state) == ("solve_many", "done")
        assert [answer.index for answer in ended.answers] == list(range(5))
        assert ended.answers[2].result == before[2]
        assert all(wfjax.check(one, answer.result).valid for one, answer in zip(problems, ended.answers, strict=True))

        shown = run("operations", "get", operation.id, "--server", server.address, "--out", tmp_path / "all.json")
        assert "optimal" in shown.stdout
        assert len(json.loads((tmp_path / "all.json").read_text())["answers"]) == 5


def test_the_command_prints_differences_and_who_moves(server, tmp_path):
    base = wfjax.solve(WORKSHOP)
    used = base.assignments[0]
    other = next(one.id for one in WORKSHOP.workers if used.job in one.costs and one.id != used.worker)
    (tmp_path / "variants.json").write_text(json.dumps(VARIANTS[1:2]), encoding="utf-16")
    command = "what-if", EXAMPLES / "workshop.json", tmp_path / "variants.json"
    command += "--without", used.worker, "--give", f"{other}={used.job}"
    printed = run(*command).stdout
    assert printed == run(*command, "--server", server.address).stdout
    assert f"{used.worker} -{used.job}" in printed
    assert "variant 1: variant: unknown key 'nonsense'" in printed
    outcome = json.loads(run(*command, "--json").stdout)
    assert (other, used.job) in [(row["worker"], row["job"]) for row in outcome["variants"][2]["result"]["assignments"]]
    assert "did you mean" in run(*command[:2], "--without", used.worker + "x", status=2).stderr
