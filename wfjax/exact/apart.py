"""HiGHS in the background: on a thread for a small program, and else in a child process.

HiGHS hears no interrupt in the LPs and heuristics inside a MILP. Small ones are short, and a process can be ended.
"""

import logging
import queue
import threading
import time
from contextlib import closing

from wfjax.exact.child import ChildProcess, can_start_python
from wfjax.exact.highs import Finding, Findings, Order, run_order

_SMALL_ENTRIES = 3000  # of a program whose LPs are all over in a moment
_PATIENCE = 5.0  # seconds without a look at the findings, after which nobody seems to read the solve's stream
_PATIENCE_FOR_AN_ORDER = 60.0
_REST_SECONDS = 0.05

_log = logging.getLogger(__name__)
_children_fail = threading.Event()


def optimise_apart(order: Order) -> Findings:
    """Findings as they come, and None at once while there is none. Closing the iterator ends the work."""
    if len(order.program.entries.row) <= _SMALL_ENTRIES:
        yield from optimise_on_thread(order)
    else:
        yield from Child().optimise(order)


def optimise_on_thread(order: Order) -> Findings:
    """As `optimise_apart`. It rests while nobody looks at its findings."""
    findings: queue.SimpleQueue[Finding] = queue.SimpleQueue()
    is_closed, looked_at = threading.Event(), time.monotonic()

    def go_on() -> bool:
        while threading.main_thread().is_alive() and not is_closed.is_set():
            if time.monotonic() < looked_at + _PATIENCE:
                return True
            time.sleep(_REST_SECONDS)
        return False

    worker = threading.Thread(target=run_order, args=(order, findings.put, go_on), name="wfjax-proof")
    worker.start()
    try:
        while worker.is_alive() or not findings.empty():
            yield None if findings.empty() else findings.get()
            looked_at = time.monotonic()
    finally:
        is_closed.set()


class Child:
    """A process for one program. It takes a while to start, so it may be made before the program is known.

    Where no child can start, the work is done on a thread.
    """

    def __init__(self) -> None:
        self._process = _start()

    def optimise(self, order: Order) -> Findings:
        """As `optimise_apart`. A child that nobody has looked at is ended, and begins anew at the next look."""
        patience = _PATIENCE
        with closing(self):
            while (process := self._process) is not None:
                yield from process.findings(order, patience)
                process.close()
                if process.was_left:
                    self._process, patience = _start(), 2 * patience
                elif process.has_started:
                    if process.fault:
                        _log.warning("the child process for HiGHS failed, so a proof may be missing: %s", process.fault)
                    return
                else:
                    self._process = None
                    _give_up_children(process.fault)
        yield from optimise_on_thread(order)

    def close(self) -> None:
        if self._process:
            self._process.close()


def _start() -> ChildProcess | None:
    if _children_fail.is_set() or not can_start_python():
        return None
    try:
        return ChildProcess(_PATIENCE_FOR_AN_ORDER)
    except OSError as error:
        _give_up_children(str(error))
        return None


def _give_up_children(why: str) -> None:
    _children_fail.set()
    _log.warning("HiGHS works on a thread from now on, as its child process did not start: %s", why)
