"""Solve a `Program` with HiGHS, here or in a child process that can be stopped at any moment."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from wfjax.exact.program import Program
from wfjax.model.pairs import Floats


class Finding(NamedTuple):
    status: str = "open"  # or optimal, or infeasible
    bound: float = -math.inf
    columns: Floats | None = None


def optimise(
    program: Program, start: Floats | None = None, tell: Callable[[Finding], None] | None = None, **options: Any
) -> Finding:
    """`options` are HiGHS's own. `tell` hears of each better plan and bound."""
    import highspy  # only some solves need it

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0} | options).items():
        highs.setOptionValue(name, value)
    # HiGHS's tolerances are absolute, so costs far from 1 are brought closer.
    largest = float(np.abs(program.cost).max(initial=0)) or 1.0
    money = 1.0 if 1 <= largest <= 1e6 else 2.0 ** round(math.log2(largest / 1000))
    kept = np.flatnonzero(program.value)
    kept = kept[np.argsort(program.row[kept], kind="stable")]
    rows, columns = len(program.limit), len(program.cost)
    highs.addVars(columns, program.lower, program.upper)
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), program.cost / money)
    highs.changeObjectiveOffset(program.offset / money)
    starts = np.searchsorted(program.row[kept], np.arange(rows)).astype(np.int32)
    entries = program.column[kept].astype(np.int32), program.value[kept].astype(float)
    highs.addRows(rows, np.full(rows, -np.inf), program.limit.astype(float), len(kept), starts, *entries)
    if program.whole.any():
        highs.changeColsIntegrality(columns, np.arange(columns, dtype=np.int32), program.whole.astype(np.uint8))
    if start is not None:
        highs.setSolution(columns, np.arange(columns, dtype=np.int32), start)
    if tell is not None:
        told = [-math.inf]

        def on_bound(event: Any) -> None:
            if (bound := event.data_out.mip_dual_bound * money) > told[0]:
                told[0] = bound
                tell(Finding(bound=bound))

        highs.cbMipInterrupt.subscribe(on_bound)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: tell(Finding(columns=np.array(event.data_out.mip_solution)))
        )
    highs.run()
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # every column is bounded
        return Finding("infeasible")
    solved = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return Finding(
        "optimal" if status == "kOptimal" else "open",
        info.mip_dual_bound * money if program.whole.any() and "Error" not in status else -math.inf,
        np.array(highs.getSolution().col_value) if solved else None,
    )


def optimise_apart(
    program: Program, start: Floats | None, go_on: Callable[[], bool], **options: Any
) -> Iterator[Finding]:
    """Findings as they come. HiGHS hears no interrupt inside an LP, which can take minutes; a process always ends."""
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent
    )
    findings: queue.SimpleQueue[Finding | None] = queue.SimpleQueue()

    def talk() -> None:
        assert child.stdin
        assert child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), child.stdin, child.stdout:
            pickle.dump((program, start, options), child.stdin)
            child.stdin.flush()
            while True:
                findings.put(Finding(*pickle.load(child.stdout)))
        findings.put(None)

    threading.Thread(target=talk, daemon=True).start()
    try:
        while go_on():
            with suppress(queue.Empty):
                if (finding := findings.get(timeout=0.02)) is None:
                    return
                yield finding
    finally:
        child.kill()
        child.wait()


def _serve_parent() -> None:
    program, start, options = pickle.load(sys.stdin.buffer)
    # HiGHS sometimes prints though told not to, so the findings get a channel of their own.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def tell(finding: Finding) -> None:
        pickle.dump(tuple(finding), channel)
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    tell(optimise(program, start, tell, **options))
    os._exit(0)


if __name__ == "__main__":
    _serve_parent()
