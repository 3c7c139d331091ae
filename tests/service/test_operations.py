import resource
import sqlite3
import time
from contextlib import closing

import pytest
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY
from support.processes import Server, run, until

import wfjax
from wfjax_client import BusyError, Client, ConflictError, NotFoundError


def ended(client, operation):
    return list(client.watch_operation(operation.id))[-1]


def with_plan(client, operation):
    return until(lambda: client.get_operation(operation.id).best_cost)


def test_submit_watch_get_list_and_delete(client):
    first, second, third = (client.submit_solve(TWENTY, algorithm="aco", seed=seed) for seed in range(3))
    done = ended(client, first)
    assert (done.state, done.result.assignments) == ("done", wfjax.solve(TWENTY, algorithm="aco").assignments)
    assert ended(client, first) == client.get_operation(first.id) == done
    page = client.list_operations(2)
    assert [one.id for one in page.operations] == [third.id, second.id]
    assert client.list_operations(2, page.next_page_token).operations[0].id == first.id
    client.delete_operation(first.id)
    with pytest.raises(NotFoundError):
        client.get_operation(first.id)


def test_a_request_id_stands_for_one_request(client):
    first = client.submit_study([TWENTY], runs=3, iterations=5, request_id="once")
    assert ended(client, first).study.complete
    assert client.submit_study([TWENTY], runs=3, iterations=5, request_id="once").id == first.id
    with pytest.raises(ConflictError):
        client.submit_study([TWENTY], runs=4, iterations=5, request_id="once")


def test_a_late_watcher_gets_the_plan_and_cancelling_keeps_it(client):
    operation = client.submit_solve(OPEN, time_limit=600)
    cost = with_plan(client, operation)
    assert next(client.watch_operation(operation.id)).assignments
    cancelled = client.cancel_operation(operation.id)
    assert (cancelled.state, cancelled.result.stop_reason) == ("cancelled", "cancelled")
    assert cancelled.result.cost <= cost
    assert_valid(OPEN, cancelled.result)


def test_accepted_work_outlives_kill_9(tmp_path):
    with Server(tmp_path) as server, Client(server.address) as client:
        finished = ended(client, client.submit_solve(TWENTY, algorithm="aco"))
        running, deadly = (client.submit_solve(OPEN, time_limit=600) for _ in range(2))
        with_plan(client, deadly)
        cost, watcher = with_plan(client, running), client.watch_operation(running.id)
        next(watcher)
        fresh = client.submit_solve(TWENTY, iterations=20)
        server.kill()
        with closing(sqlite3.connect(server.data / "operations.db")) as database, database:
            database.execute("UPDATE operations SET tries = 5 WHERE id = ?", (deadly.id,))
        server.start()
        assert client.get_operation(finished.id) == finished
        assert client.cancel_operation(running.id).result.cost <= cost
        assert list(watcher)[-1].state == "cancelled"
        assert_valid(TWENTY, ended(client, fresh).result)
        failed = ended(client, deadly)
        assert (failed.state, "the server died 5 times" in failed.error) == ("failed", True)
        assert wfjax.check(OPEN, failed.result).valid


def test_kills_soon_after_each_start_do_not_use_up_an_operations_tries(tmp_path):
    with Server(tmp_path) as server, Client(server.address) as client:
        operation = client.submit_solve(OPEN, time_limit=1)
        server.kill()
        with closing(sqlite3.connect(server.data / "operations.db")) as database, database:
            database.execute("UPDATE operations SET tries = 4")
        for _ in range(2):
            server.start()
            time.sleep(0.3)
            server.kill()
        server.start()
        finished = ended(client, operation)
        assert finished.state == "done"
        assert_valid(OPEN, finished.result)


def test_a_full_disk_refuses_work_and_damages_nothing(tmp_path):
    with Server(tmp_path) as server, Client(server.address) as client:
        kept = ended(client, client.submit_solve({}))
        size = (server.data / "operations.db-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        with pytest.raises(BusyError, match="disk is full"):
            client.submit_solve(TWENTY)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert [one.id for one in client.list_operations().operations] == [kept.id]
        assert ended(client, client.submit_solve({})).result.cost == 0


def test_a_second_server_on_the_folder_or_the_port_is_refused(server, tmp_path):
    assert "another server uses" in run("serve", "--port", 0, "--data-dir", server.data, status=2).stderr
    assert "port may be in use" in run("serve", "--port", server.port, "--data-dir", tmp_path, status=2).stderr


def test_a_database_from_a_newer_version_is_left_alone(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "operations.db")) as database:
        database.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    assert "newer version" in run("serve", "--port", 0, "--data-dir", tmp_path, status=2).stderr
    assert path.read_bytes() == before
