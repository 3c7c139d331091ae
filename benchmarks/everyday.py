"""The shapes that planners bring: wfjax, its colony alone, and the peers, one after another.

usage: everyday.py [SEED [FAMILY or SHAPE...]]   (default: seed 1 of the family `everyday`)
"""

import sys

from common import PEERS, cost_at, peer_runs, scratch, shown, shown_result, table, warm_up
from shapes import FAMILIES, make

import wfjax

_SECONDS = 5


def compare(name: str, seed: int) -> list[object]:
    problem, path = make(name, seed), scratch("everyday.json")
    wfjax.write_problem(problem, path)
    warm_up(problem)
    both, alone = (wfjax.solve(problem, time_limit=_SECONDS, exact=exact) for exact in (True, False))
    peers = [shown(cost_at(run), run["proved"]) for run in peer_runs(path).values()]
    took = f"{both.search_seconds:.1f} s"
    return [
        f"`{name}`",
        shown_result(both),
        took,
        both.found_by,
        shown(both.upper_bound if problem.maximize else both.lower_bound),
        shown_result(alone),
        *peers,
    ]


if __name__ == "__main__":
    chosen_seed = int(sys.argv[1]) if sys.argv[1:] else 1
    header = "Shape", "wfjax", "Took", "Found by", "Its bound", "Colony alone", *PEERS
    names = [name for given in sys.argv[2:] or ["everyday"] for name in FAMILIES.get(given, [given])]
    scratch("everyday.md").write_text(table(header, (compare(name, chosen_seed) for name in names)))
