"""HiGHS in the background: on a thread for a small program, and else in a child process.

HiGHS hears no interrupt in the LPs and heuristics inside a MILP. Small ones are short, and a process can be ended.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import closing, suppress

from wfjax.exact.highs import Finding, Findings, Highs, Order, load

_SMALL_ENTRIES = 3000  # of a program whose LPs are all over in a moment


def optimise_apart(order: Order) -> Findings:
    """Findings as they come, and None at once while there is none. Closing the iterator ends the work."""
    if len(order.program.entries.row) <= _SMALL_ENTRIES:
        yield from _on_thread(order)
    else:
        yield from Child().optimise(order)


def _on_thread(order: Order) -> Findings:
    findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()
    is_closed = threading.Event()

    def work() -> None:
        highs = load(order.program, order.start)
        highs.tell(findings.put, lambda: not is_closed.is_set() and threading.main_thread().is_alive())
        findings.put(_run(highs, order))

    worker = threading.Thread(target=work, name="wfjax-proof")
    worker.start()
    try:
        while worker.is_alive() or not findings.empty():
            yield None if findings.empty() else findings.get()
    finally:
        is_closed.set()


def _run(highs: Highs, order: Order) -> Finding:
    finding = highs.run(**order.settings)
    return highs.with_prices(finding) if order.settings.get("solver") == "pdlp" else finding


class Child:
    """A process for one program. It takes a while to start, so it may be made before the program is known."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent
        )
        self._orders: queue.SimpleQueue[Order | None] = queue.SimpleQueue()
        self._findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._speak, daemon=True).start()

    def optimise(self, order: Order) -> Findings:
        """As `optimise_apart`."""
        self._orders.put(order)
        with closing(self):
            while self._listener.is_alive() or not self._findings.empty():
                yield None if self._findings.empty() else self._findings.get()

    def close(self) -> None:
        self._orders.put(None)
        self._process.kill()
        self._process.wait()

    def _speak(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as channel:
            while (order := self._orders.get()) is not None:
                pickle.dump(order, channel)
                channel.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as channel:
            while True:
                self._findings.put(pickle.load(channel))


def _serve_parent() -> None:
    import highspy  # noqa: F401  # while the parent is still at other work

    # HiGHS sometimes prints though told not to, so the findings get a channel of their own.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError), os.fdopen(os.dup(0), "rb") as parent:
            while True:
                orders.put(pickle.load(parent))
        os._exit(0)  # the parent is gone

    def tell(finding: Finding) -> None:
        pickle.dump(finding, channel)
        channel.flush()

    threading.Thread(target=listen, daemon=True).start()
    order = orders.get()
    highs = load(order.program, order.start)
    highs.tell(tell, lambda: True)
    tell(_run(highs, order))
    os._exit(0)


if __name__ == "__main__":
    _serve_parent()
