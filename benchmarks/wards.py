"""A hospital of 10 wards beside one of 100: the time to the first plan, the last plan, and the memory.

Each runs in a process of its own, once compiled.
"""

import json
import sys

import numpy as np
from common import output_of, peak_mib, scratch, shown, table, warm_up
from shapes.calendars import wards

import wfjax

_SECONDS = {10: 10, 100: 60}


def measure(count: int) -> list[object]:
    problem, first = wards(np.random.default_rng(1), count), None
    warm_up(problem)
    for event in wfjax.solve_stream(problem, time_limit=_SECONDS[count]):
        if isinstance(event, wfjax.Progress) and first is None and event.best_cost is not None:
            first = f"{event.seconds:.1f} s"
    assert isinstance(event, wfjax.Result)
    sizes = count, f"{len(problem.workers):,}", f"{len(problem.jobs):,}"
    return [*sizes, f"{_SECONDS[count]} s", first or "–", shown(event.cost), f"{peak_mib():,.0f} MiB"]


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(int(sys.argv[1]))))
    else:
        header = "Wards", "Workers", "Shifts", "Limit", "First plan", "Cost", "Memory"
        rows = (json.loads(output_of(sys.executable, __file__, count)) for count in _SECONDS)
        scratch("wards.md").write_text(table(header, rows))
