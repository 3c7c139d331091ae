"""The process that `child.py` starts. It reads one order, and writes what HiGHS finds."""

import os
import pickle
import threading
from typing import BinaryIO

import highspy  # noqa: F401  # while the parent is still at other work

from wfjax.exact.child import GREETING
from wfjax.exact.highs import Finding, run_order


def _take_over(stream: int, mode: str) -> BinaryIO:
    """The standard stream then leads nowhere.

    HiGHS sometimes prints though told not to. On Windows, a library that loads waits for any read of standard input.
    """
    own: BinaryIO = os.fdopen(os.dup(stream), mode)  # type: ignore[assignment]
    os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    return own


def _serve_parent() -> None:
    orders, findings = _take_over(0, "rb"), _take_over(1, "wb")

    def send(message: bytes) -> None:
        findings.write(message)
        findings.flush()

    def tell(finding: Finding) -> None:
        send(pickle.dumps(finding))

    def end_with_parent() -> None:
        os.read(orders.fileno(), 1)
        os._exit(0)

    send(GREETING)
    order = pickle.load(orders)
    threading.Thread(target=end_with_parent, daemon=True).start()
    run_order(order, tell, lambda: True)
    os._exit(0)


if __name__ == "__main__":
    _serve_parent()
