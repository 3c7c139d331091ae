import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

WFJAX = str(Path(sys.executable).with_name("wfjax"))


def run(*arguments, status=0, env=None, cwd=None):
    command = [WFJAX, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), cwd=cwd, timeout=200)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(condition, seconds=90):
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.02)
    return value


class Server:
    """A real `wfjax serve` on loopback, which comes back on the same port and folder."""

    def __init__(self, folder, *flags, env=None, command=WFJAX):
        self.data, self.log, self.port = folder / "data", folder / "server.log", free_port()
        self.address, self._env = f"127.0.0.1:{self.port}", os.environ | (env or {})
        self._command = [command, "serve", "--port", str(self.port), "--data-dir", str(self.data), *map(str, flags)]

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self._command, stderr=log, env=self._env, cwd=self.log.parent)
        until(lambda: self.events("serving") or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def kill(self, *_):
        self.process.kill()
        self.process.wait()

    def events(self, kind):
        lines = [json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith("{")]
        return [line for line in lines if line["event"] == kind]

    __enter__, __exit__ = start, kill


def script(text, **env):
    """Runs Python in a process of its own."""
    command = [sys.executable, "-c", text]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, env=os.environ | env)
    assert done.returncode == 0, done.stderr
    return done
