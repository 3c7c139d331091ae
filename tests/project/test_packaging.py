import os
import subprocess
import sys
from pathlib import Path

from support import ROOT
from support.processes import Server

from wfjax_client import Client


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site, wheel = tmp_path / "site", next(tmp_path.glob("*.whl"))
    subprocess.run([sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, wheel], check=True)
    for name in "wfjax/v1/planner_pb2.py", "wfjax_server/serve.py", "wfjax_client/py.typed", "wfjax_cli/main.py":
        assert (site / name).exists()
    command, env = str(site / "bin" / "wfjax"), {"PYTHONPATH": str(site)}
    for words in "template rota.xlsx --kind roster", "solve rota.xlsx --out plan.html --out plan.ics":
        subprocess.run([command, *words.split()], cwd=tmp_path, env=os.environ | env, check=True)
    assert "People by days" in (tmp_path / "plan.html").read_text()
    with Server(tmp_path, command=command, env=env) as server, Client(server.address) as client:
        assert client.solve({}).status == "optimal"


def test_the_committed_stubs_are_those_of_the_proto(tmp_path):
    plugin = f"--plugin={Path(sys.executable).with_name('protoc-gen-mypy')}"
    outputs = [f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}", f"--mypy_out=quiet:{tmp_path}"]
    command = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto", plugin, *outputs, "proto/wfjax/v1/planner.proto"]
    subprocess.run(command, cwd=ROOT, check=True)
    made = list((tmp_path / "wfjax" / "v1").iterdir())
    assert [path.read_text() == (ROOT / "wfjax" / "v1" / path.name).read_text() for path in made] == [True] * 3
