"""The server's database beside other programs: locks, faults, space and backups."""

import shutil
import sqlite3
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from support import ROOT
from support.oracle import assert_valid
from support.problems import OPEN, TWENTY
from support.processes import Server, run, script, until

import wfjax
from wfjax_client import BusyError, Client
from wfjax_server.store import Store

BULKY = wfjax.Problem.from_arrays([[(7 * w + 3 * j) % 101 for j in range(150)] for w in range(150)])


@contextmanager
def locked(server):
    with closing(sqlite3.connect(server.data / "operations.db", timeout=30)) as database:
        database.execute("BEGIN IMMEDIATE")
        yield


def ended(client, id_):
    return list(client.watch_operation(id_))[-1]


def size_of(server):
    return sum(path.stat().st_size for path in server.data.glob("operations.db*"))


def test_a_held_lock_ends_neither_the_server_nor_an_operation(tmp_path):
    with Server(tmp_path, "--keep-hours", 0.003) as server, Client(server.address) as client:
        client.solve(OPEN, iterations=1)
        operation = client.submit_solve(OPEN, time_limit=1)
        with locked(server):
            with pytest.raises(BusyError, match="locked") as caught:
                client.submit_solve(TWENTY)
            assert caught.value.retry_after > 0
            until(lambda: "waiting to be stored" in client.get_operation(operation.id).error)
            assert client.solve({}).cost == 0
        done = ended(client, operation.id)
        assert (done.state, done.error) == ("done", "")
        assert_valid(OPEN, done.result)
        assert len(client.list_operations().operations) == 1


def test_a_server_starts_under_a_held_lock_and_stops_under_one(tmp_path):
    with Server(tmp_path) as server, Client(server.address) as client:
        operation = client.submit_solve(OPEN, time_limit=0.5)
        server.kill()
        with locked(server):
            server.start()
            until(lambda: "waiting to be stored" in client.get_operation(operation.id).error)
            server.process.terminate()
            assert server.process.wait(30) == 0
        server.start()
        assert_valid(OPEN, ended(client, operation.id).result)


def test_any_other_error_of_the_store_fails_only_that_operation(tmp_path):
    refusal = "CREATE TRIGGER no BEFORE INSERT ON parts WHEN NEW.name = 'result' BEGIN SELECT RAISE(ABORT, 'no'); END"
    with Server(tmp_path) as server, Client(server.address) as client:
        with closing(sqlite3.connect(server.data / "operations.db")) as database:
            database.execute(refusal)
            failed = ended(client, client.submit_solve({}).id)
            database.execute("DROP TRIGGER no")
        assert (failed.state, "cannot be stored" in failed.error) == ("failed", True)
        assert ended(client, client.submit_solve({}).id).state == "done"


@pytest.mark.parametrize("is_released", [False, True])
def test_deleting_gives_the_space_back(tmp_path, is_released):
    if is_released:
        (tmp_path / "data").mkdir()
        shutil.copy(ROOT / "tests/compatibility/version_1/operations.db", tmp_path / "data")
    with Server(tmp_path, "--keep-hours", 1e9) as server, Client(server.address) as client:
        kept = client.list_operations().operations
        ids = [ended(client, client.submit_solve(BULKY, seed=seed).id).id for seed in range(10)]
        full = size_of(server)
        for id_ in ids:
            client.delete_operation(id_)
        until(lambda: size_of(server) < full / 10)
        assert [one.id for one in client.list_operations().operations] == [one.id for one in kept]


def test_a_backup_under_load_restores_every_operation_before_it(tmp_path):
    ids, is_busy = [], threading.Event()

    def submit(client):
        while is_busy.is_set():
            ids.append(client.submit_solve(BULKY, seed=len(ids)).id)
            time.sleep(0.05)

    (tmp_path / "restored" / "data").mkdir(parents=True)
    copy = tmp_path / "restored" / "data" / "operations.db"
    with Server(tmp_path) as server, Client(server.address) as client:
        is_busy.set()
        (load := threading.Thread(target=submit, args=(client,))).start()
        before = until(lambda: len(ids) > 5 and list(ids))
        assert "Wrote" in run("backup", copy, "--data-dir", server.data).stderr
        is_busy.clear()
        load.join()
        assert "in use" in run("backup", server.data / "operations.db", "--data-dir", server.data, status=2).stderr
    assert copy.stat().st_mode & 0o077 == 0
    with Server(tmp_path / "restored") as server, Client(server.address) as client:
        assert all(wfjax.check(BULKY, ended(client, id_).result).valid for id_ in before)
    assert "holds no operations.db" in run("backup", "copy.db", "--data-dir", tmp_path, status=2).stderr


def stored_database(folder):
    (folder / "data").mkdir()
    return Path(shutil.copy(ROOT / "tests/compatibility/with_rules/operations.db", folder / "data"))


def run_sql(path, text):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(text)


HARMS = {
    "is damaged": [
        lambda path: path.write_text("no database, but long enough to have a header " * 9),
        lambda path: path.write_bytes(path.read_bytes()[:10_000]),
        lambda path: path.write_bytes((whole := path.read_bytes())[:8192] + b"\xff" * (len(whole) - 8192)),
    ],
    "is not a database of wfjax": [
        lambda path: run_sql(path, "DROP TABLE parts"),
        lambda path: path.unlink() or run_sql(path, "CREATE TABLE invoices (number)"),
    ],
}


@pytest.mark.parametrize(("message", "harm"), [(text, harm) for text, harms in HARMS.items() for harm in harms])
def test_a_damaged_database_is_named_and_left_as_it_is(tmp_path, message, harm):
    harm(path := stored_database(tmp_path))
    before = path.read_bytes()
    with pytest.raises(wfjax.InputError, match=f"operations.db {message}, and was left as it is; move"):
        Store(path.parent)
    assert path.read_bytes() == before


def test_the_commands_say_what_to_do_about_damage(tmp_path):
    HARMS["is damaged"][-1](path := stored_database(tmp_path))
    assert "restore a backup" in run("serve", "--port", 0, "--data-dir", path.parent, status=2).stderr
    assert "earlier backup" in run("backup", tmp_path / "copy.db", "--data-dir", path.parent, status=2).stderr


def test_damage_while_it_runs_is_named(tmp_path):
    path = stored_database(tmp_path)
    with closing(Store(path.parent)) as store:
        HARMS["is damaged"][-1](path)
        with pytest.raises(wfjax.WfjaxError, match="database is damaged; stop the server"):
            store.unfinished()


@pytest.mark.parametrize(("name", "said"), [("", "the folder"), ("operations.db", "operations.db")])
def test_what_is_read_only_is_not_called_full(name, said):
    with tempfile.TemporaryDirectory() as folder:  # which, unlike pytest's, another user may enter
        path = stored_database(Path(folder))
        for one in Path(folder), path.parent, path:
            one.chmod(0o777)
        (path.parent / name).chmod(0o555)
        printed = script(f"""
import os, pathlib, wfjax
from wfjax_server.store import Store
if os.getuid() == 0:
    os.setuid(65534)
try:
    Store(pathlib.Path({str(path.parent)!r}))
except wfjax.InputError as error:
    print(error)
""").stdout
    assert f"({said} is read-only for it); give --data-dir a folder that it may write to" in printed
