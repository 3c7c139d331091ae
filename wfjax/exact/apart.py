"""HiGHS in the background: on a thread for a small program, and else in a child process.

HiGHS hears no interrupt in the LPs and heuristics inside a MILP. Small ones are short, and a process can be ended.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from typing import Any

from wfjax.exact.highs import Finding, load
from wfjax.exact.program import Program
from wfjax.model.pairs import Floats

_SMALL_ENTRIES = 3000


def optimise_apart(
    program: Program, start: Floats | None, settings: dict[str, Any]
) -> Generator[Finding | None, None, None]:
    """Findings as they come, and None at once while there is none. Closing the iterator ends the work.

    `settings` are the arguments of `Highs.run`.
    """
    run = _on_thread if len(program.entries.row) <= _SMALL_ENTRIES else optimise_in_child
    return run(program, start, settings)


def _on_thread(
    program: Program, start: Floats | None, settings: dict[str, Any]
) -> Generator[Finding | None, None, None]:
    findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()
    is_closed = threading.Event()

    def work() -> None:
        highs = load(program, start)
        highs.tell(findings.put, lambda: not is_closed.is_set() and threading.main_thread().is_alive())
        findings.put(highs.run(**settings))

    worker = threading.Thread(target=work, name="wfjax-proof")
    worker.start()
    try:
        while worker.is_alive() or not findings.empty():
            yield None if findings.empty() else findings.get()
    finally:
        is_closed.set()


def optimise_in_child(
    program: Program, start: Floats | None, settings: dict[str, Any]
) -> Generator[Finding | None, None, None]:
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent
    )
    findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()

    def talk() -> None:
        assert child.stdin
        assert child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), child.stdin, child.stdout:
            pickle.dump((program, start, settings), child.stdin)
            child.stdin.flush()
            while True:
                findings.put(pickle.load(child.stdout))

    listener = threading.Thread(target=talk, daemon=True)
    listener.start()
    try:
        while listener.is_alive() or not findings.empty():
            yield None if findings.empty() else findings.get()
    finally:
        child.kill()
        child.wait()


def _serve_parent() -> None:
    program, start, settings = pickle.load(sys.stdin.buffer)
    # HiGHS sometimes prints though told not to, so the findings get a channel of their own.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def tell(finding: Finding) -> None:
        pickle.dump(finding, channel)
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    highs = load(program, start)
    highs.tell(tell, lambda: True)
    tell(highs.run(**settings))
    os._exit(0)


if __name__ == "__main__":
    _serve_parent()
