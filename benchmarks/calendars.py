"""Problems with dates and limits: wfjax, its colony alone, wfjax with no flags, and the peers, one after another.

usage: calendars.py [SEED [SHAPE...]]   (default: seed 1 of all shapes)
"""

import sys

from common import PEER_SECONDS, PEERS, cost_at, peer_runs, scratch, shown, shown_result, table, warm_up
from shapes import FAMILIES, make

import wfjax


def compare(name: str, seed: int) -> list[object]:
    problem, path = make(name, seed), scratch("calendar.json")
    wfjax.write_problem(problem, path)
    warm_up(problem)
    both, alone = (wfjax.solve(problem, time_limit=PEER_SECONDS, exact=exact) for exact in (True, False))
    unclocked = wfjax.solve(problem)
    return [
        f"`{name}`",
        shown_result(both),
        shown(both.upper_bound if problem.maximize else both.lower_bound),
        shown_result(alone),
        f"{shown_result(unclocked)} in {unclocked.search_seconds:.0f} s",
        *(shown(cost_at(run), run["proved"]) for run in peer_runs(path).values()),
    ]


if __name__ == "__main__":
    chosen_seed = int(sys.argv[1]) if sys.argv[1:] else 1
    header = "Shape", "wfjax", "Its bound", "Colony alone", "No flags", *PEERS
    rows = (compare(name, chosen_seed) for name in sys.argv[2:] or FAMILIES["calendars"])
    scratch("calendars.md").write_text(table(header, rows))
